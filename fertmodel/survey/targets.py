"""The moments as targets for the estimator, with their covariance from the bootstrap."""

import numpy as np
import pandas as pd

from fertmodel._files import DATA
from fertmodel.survey import own_ages
from fertmodel.survey.sample import Sample, prices
from fertmodel.survey.sums import Sums
from fertmodel.survey.tables import (
    MARRIED_BY,
    MOTHER_BY,
    TABLES,
    moment_tables,
    paper_targets,
    printed,
)

OLD_ENOUGH = 0.25  # a target needs this share of the cohort to have reached its age
INVESTMENT_ERROR = 0.2  # assumed, as a share of the ratio: the paper prints none
BOOTSTRAP = "se: bootstrap over women"
_AGES = {
    "mother": ("mother", [MOTHER_BY]),
    "married": ("married_if_ever", [MARRIED_BY]),
    "work": ("employed_with_leavers", [0, 1, 2, 3]),
}


def estimation_targets(
    sums: Sums, sample: Sample, employment: str, marriage: str
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The `value`, `se` and `source` of each target in the model's order, and their covariance.

    A moment that does not vary across draws is left out, as it would get an infinite weight.
    """
    columns = {}
    for table in moment_tables(employment, marriage):
        _, cells_of = TABLES[table]
        for name, _, statistic in cells_of(sums):
            if np.isfinite(statistic.draws[0]) and _reached(sums, name):
                columns[name] = statistic.draws
    draws = pd.DataFrame(columns)
    for name in draws.filter(like="mother_q") if sample.name else ():  # by life table
        _, quartile, age = name.split("_")
        draws[name] = own_ages.mothers_by(sums, int(age) + MOTHER_BY, quartile)
    draws = draws.loc[:, draws[1:].std() > 1e-12]
    values = draws.max(axis=0) if draws.empty else draws.iloc[0]
    covariance = draws[1:].fillna(values).cov()
    ways = {"work": f", {employment} convention", "married": f", {marriage} convention"}
    label = sample.name or sample.cohort
    sources = [
        f"{label}{ways.get(n.partition('_')[0], '')}; {BOOTSTRAP}" for n in draws
    ]
    errors = np.sqrt(np.diag(covariance))
    found = pd.DataFrame(
        {"value": values, "se": errors, "source": sources}, draws.columns
    )
    if len(found):
        for name, row in _borrowed(sums, sample.cohort, found, employment).items():
            found.loc[name] = row

    order = [name for name in paper_targets().index if name in found.index]
    return _with_covariance(found.loc[order], covariance)


def own_age_targets(
    sums: Sums, sample: Sample, more: pd.DataFrame | None = None
) -> tuple[pd.DataFrame, pd.DataFrame, list[str]]:
    """The targets "survey" that the files give, their covariance, and the names of the others.

    The NLSY79 also gets the paper's contraception and Dynarski's response to a grant.
    `more` has a column for each further moment, and a row for the sample and each of its draws.
    """
    draws = pd.concat([pd.DataFrame(dict(own_ages.moments(sums))), more], axis=1)
    given = draws.iloc[0].notna() & (draws[1:].std() > 1e-12)
    left_out = list(draws.columns[~given])
    draws = draws.loc[:, given].fillna(draws.iloc[0])
    said = f"{sample.name or sample.cohort}, on the model's ages; {BOOTSTRAP}"
    found = pd.DataFrame(
        {"value": draws.iloc[0], "se": draws[1:].std(), "source": said}
    )
    if sample.name or sample.cohort != "NLSY79" or found.empty:
        return *_with_covariance(found, draws[1:].cov()), left_out
    for name, row in _borrowed(sums, sample.cohort, found, "paper").items():
        if name.startswith("contraception"):
            found.loc[name] = row
    hers = pd.read_csv(DATA / "timing" / "outside.csv", index_col="name")["value"]
    cpi = prices()
    response = (
        hers[["grant_response", "grant_response_se"]] * cpi[2000] / cpi[2016] / 100
    )
    said = "Dynarski (2003), in 2016 dollars; se: approximate, see outside.csv"
    found.loc["attend_per_grant"] = *response, said
    return *_with_covariance(found, draws[1:].cov()), left_out


def _with_covariance(
    found: pd.DataFrame, covariance: pd.DataFrame
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Targets that the bootstrap does not cover are taken as independent of all others."""
    found = found.rename_axis("name")
    order = list(found.index)
    matrix = (
        covariance.reindex(index=order, columns=order)
        .fillna(0)
        .to_numpy(float, copy=True)
    )
    np.fill_diagonal(matrix, found["se"].to_numpy(float) ** 2)
    return found, pd.DataFrame(matrix, found.index, order)


def _reached(sums: Sums, name: str) -> bool:
    """Whether enough of the cohort is old enough, judged against the age with the most women."""
    kind, _, age = name.split("_") if name.partition("_")[0] in _AGES else ("", "", "")
    if not kind:
        return True
    measure, offsets = _AGES[kind]
    counts = sums.keys.iloc[sums.rows(measure)].groupby("at")["n"].sum()
    return bool(
        counts.reindex(np.add(offsets, int(age))).max() >= OLD_ENOUGH * counts.max()
    )


def _borrowed(
    sums: Sums, cohort: str, found: pd.DataFrame, employment: str
) -> dict[str, tuple[float, float, str]]:
    """The paper's numbers for what no download gives, each with a stated approximate error."""
    paper = (
        paper_targets()
        if cohort == "NLSY79"
        else printed("12", cohort).droplevel("column")
    )
    rows = {}
    for name, value in paper.items():
        kind, group, *_ = str(name).split("_")
        if kind == "invest":
            said = f"the paper's; se: assumed, {INVESTMENT_ERROR:.0%} of the value"
            rows[str(name)] = value, INVESTMENT_ERROR * value, said
        elif kind == "contraception" and (women := sums.mean("women", group).n):
            said = (
                "the paper's; se: approximate, binomial on our women of this education"
            )
            rows[str(name)] = value, np.sqrt(value * (1 - value) / women), said
        elif name == f"work_{group}_62" and name not in found.index:
            if (before := f"work_{group}_58") not in found.index:
                continue
            rows[str(name)] = (
                value,
                found["se"][before],
                "the paper's; se: approximate, that at 58",
            )
            if employment == "corrected":
                ways = ("employed", "employed_with_leavers")
                followed, everyone = (
                    sums.mean(m, group, at=range(58, 62)).draws[0] for m in ways
                )
                scaled = min(value * followed / everyone, 1)
                said = "the paper's, scaled by the correction at 58; se: assumed, half that change"
                rows[str(name)] = (
                    scaled,
                    max((scaled - value) / 2, found["se"][before]),
                    said,
                )
    return rows


def target_files(targets: pd.DataFrame, covariance: pd.DataFrame) -> tuple[str, str]:
    """The text of a targets file and of its covariance file."""
    # Its package imports matplotlib, which is slow.
    from fertmodel.display.tables import as_text

    targets = targets.assign(source=targets["source"].map(as_text))
    return (
        targets.to_csv(float_format="%.5g", lineterminator="\n"),
        covariance.to_csv(float_format="%.5g", lineterminator="\n"),
    )
