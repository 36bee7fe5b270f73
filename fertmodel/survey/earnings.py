"""The earnings regressions of Appendix B.2 to B.4, and the model's parameters from them."""

from itertools import product
from typing import NamedTuple

import numpy as np
import pandas as pd

from fertmodel._files import DATA
from fertmodel.survey.measures import FEWEST_WOMEN, husband_years
from fertmodel.survey.sample import EDUCATIONS, LEAST_EARNINGS, Sample

EQUATIONS = ("women", "husbands", "husband_levels")
OUTCOME = "earnings"  # the last row and column of the cross-products
THOUSAND = 1000  # the model's unit of money

# The model's timing, which the parameters must match.
_LAST_WORK_AGE = 62
_PERIOD = 4
_FIRST_WORK_AGE = dict(zip(EDUCATIONS, (14, 18, 22), strict=True))
_HUSBAND_PEAK_AGE = 38
_HUSBAND_MEAN_AGES = np.arange(22, 59, _PERIOD)


class Design(NamedTuple):
    """A regression's rows: the terms, the outcome, and the woman whose year each is."""

    terms: pd.DataFrame
    outcome: pd.Series
    woman: pd.Series


class Fitted(NamedTuple):
    """A regression's `coefficient` and `se` by term, its cross-products, and its size."""

    table: pd.DataFrame
    products: pd.DataFrame
    years: int
    women: int


def regressions(
    sample: Sample, weights: pd.Series, age_profile: pd.Series | None
) -> dict[str, Fitted]:
    """Each regression that the sample allows. `age_profile` is NLSY79's, to impose on NLSY97."""
    traits = sample.women[["quartile", "education", "married_before_birth"]]
    years = sample.years.join(traits, on="id")
    years = years[years["id"].map(weights) > 0].dropna(subset=["age", "education"])
    jobs = years[(years["employed"] == 1) & (years["observed"] == 1)]
    jobs = jobs.dropna(subset=["quartile", "experience", "earnings"])
    wives = (
        husband_years(years)
        if years["married_before_birth"].notna().any()
        else years[:0]
    )
    found = {}
    for name, rows, keys, design in (
        (
            "women",
            jobs,
            ["education", "quartile"],
            lambda r, w: _women(r, w, age_profile),
        ),
        ("husbands", wives, ["education"], _husbands),
        ("husband_levels", wives, ["education"], lambda r, _: _husband_levels(r)),
    ):
        rows = rows[rows.groupby(keys)["id"].transform("nunique") >= FEWEST_WOMEN]
        weight = rows["id"].map(weights)
        if len(rows) and (fitted := _fit(design(rows, weight), weight)):
            found[name] = fitted
    return found


def _year_effects(rows: pd.DataFrame, weight: pd.Series) -> pd.DataFrame:
    """Dummies less their means, so that the other terms describe an average year."""
    dummies = pd.get_dummies(rows["year"], prefix="year", drop_first=True, dtype=float)
    return dummies - weight @ dummies / weight.sum()


def _women(
    rows: pd.DataFrame, weight: pd.Series, age_profile: pd.Series | None
) -> Design:
    """w = α_year + β₁ age + β₂ age² + γ_eq + δ_eq × experience (B.2).

    NLSY97 is seen only to its late thirties, so it takes NLSY79's β₁ and β₂ (B.4).
    """
    ages = pd.DataFrame({"age": rows["age"], "age_squared": rows["age"] ** 2})
    groups = pd.DataFrame(index=rows.index)
    for education, q in product(EDUCATIONS, (1, 2, 3, 4)):
        belongs = (rows["education"] == education) & (rows["quartile"] == q)
        groups[f"{education}_q{q}"] = belongs.astype(float)
    slopes = groups.mul(rows["experience"], axis=0)
    terms = [
        groups.add_prefix("level_"),
        slopes.add_prefix("slope_"),
        _year_effects(rows, weight),
    ]
    if age_profile is None:
        return Design(pd.concat([ages, *terms], axis=1), rows["earnings"], rows["id"])
    return Design(
        pd.concat(terms, axis=1), rows["earnings"] - ages @ age_profile, rows["id"]
    )


def _husbands(rows: pd.DataFrame, weight: pd.Series) -> Design:
    """w = α_year + γ_e + β₁e age + β₂e age² + κ_e [no birth before marriage], at her age (B.3)."""
    slopes = {
        "level": 1.0,
        "age": rows["age"],
        "age_squared": rows["age"] ** 2,
        "married_first": rows["married_before_birth"] != 0,
    }
    terms = pd.DataFrame(index=rows.index)
    for education in EDUCATIONS:
        belongs = (rows["education"] == education).astype(float)
        for name, regressor in slopes.items():
            terms[f"{name}_{education}"] = belongs * regressor
    return Design(
        terms.join(_year_effects(rows, weight)), rows["husband_earnings"], rows["id"]
    )


def _husband_levels(rows: pd.DataFrame) -> Design:
    """w = level × profile(age): the model's own form, on the age profile that it assumes."""
    external = pd.read_csv(DATA / "timing" / "external.csv", index_col="name")["value"]
    names = ["husband_shape_age_squared", "husband_shape_age", "husband_shape_level"]
    powers = external[names]

    def shape(age: np.ndarray) -> np.ndarray:
        quadratic = np.polyval(powers, np.minimum(age, _HUSBAND_PEAK_AGE))
        return np.maximum(quadratic, external["earn_floor"])

    profile = shape(rows["age"].to_numpy()) / shape(_HUSBAND_MEAN_AGES).mean()
    lone = rows["married_before_birth"] == 0
    terms = pd.DataFrame(index=rows.index)
    for name, who in (("husband", ~lone), ("husband_lone_birth", lone)):
        for education in EDUCATIONS:
            belongs = (rows["education"] == education) & who
            terms[f"{name}_{education}"] = belongs * profile
    return Design(terms, rows["husband_earnings"], rows["id"])


def _fit(design: Design, weight: pd.Series) -> Fitted | None:
    """Least squares with errors clustered by woman, or None if the terms cannot be told apart."""
    # Slow to import; the book does without.
    from statsmodels.regression.linear_model import WLS

    terms = design.terms.loc[:, design.terms.any()]
    both = terms.assign(**{OUTCOME: design.outcome})
    products = both.T @ both.mul(weight, axis=0)
    size = np.sqrt(np.diag(products))[:-1]
    scaled = products.to_numpy()[:-1, :-1] / np.outer(size, size)
    if len(terms) <= len(size) or np.linalg.matrix_rank(scaled, tol=1e-9) < len(size):
        return None
    clusters = {"groups": pd.factorize(design.woman)[0]}
    fit = WLS(design.outcome, terms, weight).fit(cov_type="cluster", cov_kwds=clusters)
    table = pd.DataFrame({"coefficient": fit.params, "se": fit.bse}).rename_axis("term")
    return Fitted(
        table, products.rename_axis("term"), len(terms), design.woman.nunique()
    )


def parameters(women: pd.Series, husband_levels: pd.Series) -> pd.Series:
    """The timing model's earnings parameters, in thousands, from the two sets of coefficients.

    The pension rests on her predicted earnings at 62, averaged over the quartiles and over each
    number of periods that she can have worked (B.5).
    """
    found = {
        f"earn_{term}": value
        for term, value in women.items()
        if "year" not in str(term)
    }
    for education, first in _FIRST_WORK_AGE.items():
        level, slope = (
            women.filter(like=f"{term}_{education}_").to_numpy()
            for term in ("level", "slope")
        )
        if len(level) == len(slope) == 4:
            worked = np.arange(0, _LAST_WORK_AGE - first + 1, _PERIOD)[:, None]
            by_age = (
                women["age"] * _LAST_WORK_AGE + women["age_squared"] * _LAST_WORK_AGE**2
            )
            final = np.maximum(by_age + level + slope * worked, LEAST_EARNINGS)
            found[f"pension_earnings_{education}"] = final.mean()
    values = pd.Series(found | husband_levels.to_dict(), name="value", dtype=float)
    return values.rename_axis("name") / THOUSAND
