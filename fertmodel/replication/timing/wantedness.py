"""Which first births the women wanted: the survey's answers, and what follows with no model."""

import numpy as np
import pandas as pd

from fertmodel.display import plot_dots, table
from fertmodel.models import timing
from fertmodel.models.timing.moments import ASKED_AGES, UNINTENDED
from fertmodel.replication.exhibits import Exhibit, alone, beside, builds
from fertmodel.replication.timing.searches import searches
from fertmodel.replication.timing.shared import OURS, by_group_and_age, codings, solved

_QUARTILES = ("q1", "q2", "q3", "q4")
_DRAWS = 20_000


def _band(age: int) -> str:
    return f"{age} to {age + 3}"


@builds("Unintended births")
def unintended() -> Exhibit:
    """The twelve shares in the survey, and in our fits with and without them as targets."""
    names = list(UNINTENDED)
    data = timing.targets("wantedness")[names]
    errors = np.sqrt(np.diag(timing.covariance("wantedness").loc[names, names]))
    ours, without = (
        solved(name).further_moments()[names] for name in (OURS, "preferred")
    )
    columns = {"data": data, "low": data - 2 * errors, "high": data + 2 * errors}
    frame = pd.DataFrame({**columns, "ours": ours, "preferred": without})
    frame = (
        by_group_and_age(frame, "unintended")
        .swaplevel()
        .sort_index()
        .rename(_band, level=0)
    )
    picture = plot_dots(
        100 * frame.rename(columns={"ours": OURS}),
        x="Percent of first births that were unintended",
        whiskers="Data ± two standard errors",
    )
    within = ((ours - data).abs() <= 2 * errors).sum()
    note = f"Ours is within two standard errors in {within} of the {len(names)} cells."
    return Exhibit(table(frame, 2), beside(data, ours), note, picture)


@builds("Codings")
def by_coding() -> Exhibit:
    """Under each coding of the answers: the shares by age, and the effects after a refit."""
    cells = codings()
    ages = cells.index.get_level_values("name").str[-2:].astype(int)
    totals = cells.assign(unintended=cells["share"] * cells["answers"], age=ages)
    totals = totals.groupby(["coding", "age"])[["unintended", "answers"]].sum()
    shares = (
        100
        * (totals["unintended"] / totals["answers"]).unstack("age")[list(ASKED_AGES)]
    )

    order = cells.index.unique("coding")
    shipped = searches(OURS).nsmallest(1, "loss").assign(coding=order[0])
    fits = pd.concat([shipped, searches("recoded")]).set_index("coding")
    columns = [f"{name}: births_by_18" for name in ("control", "opportunity", "taste")]
    effects = fits[columns]
    effects = effects.rename(columns=lambda name: name.partition(":")[0])
    bounds = {coding: _bound_under(cells.loc[coding, "share"]) for coding in order}
    frame = (
        shares.rename(columns=_band).assign(bound=bounds).join([effects, fits["loss"]])
    )
    return Exhibit(
        table(frame.loc[order], 0), alone(frame["control"][order], "control, {}")
    )


def _bound_under(shares: pd.Series) -> float:
    targets = pd.concat([timing.targets("survey"), shares])
    return without_a_model(targets.to_frame().T).iloc[0, 0]


def without_a_model(targets: pd.DataFrame) -> pd.DataFrame:
    """For each row of targets, two percentages that split teenage births by the mother's answer."""
    births = targets[[f"mother_{q}_14" for q in _QUARTILES]].to_numpy()
    unwanted = births * targets[[f"unintended_{q}_14" for q in _QUARTILES]].to_numpy()
    wanted = births - unwanted
    equalised = wanted + unwanted[:, [-1]]
    change = equalised.sum(axis=1) / births.sum(axis=1) - 1
    wanted_gap = wanted[:, 0] - wanted[:, -1]
    whole_gap = births[:, 0] - births[:, -1]
    part = wanted_gap / whole_gap
    return 100 * pd.DataFrame(
        {
            "change in births by 18, at the top quartile's rate of unintended births": change,
            "wanted births' part of the gap between quartiles 1 and 4": part,
        }
    )


@builds("Bound")
def bound() -> Exhibit:
    """`without_a_model` at the survey's numbers, with errors from redrawing those numbers."""
    data = timing.targets("wantedness").filter(regex=r"^(mother|unintended)_q\d_14$")
    covariance = timing.covariance("wantedness").loc[data.index, data.index]
    noise = np.random.default_rng(0).multivariate_normal(
        data, covariance, _DRAWS, method="cholesky"
    )
    redrawn = without_a_model(pd.DataFrame(noise, columns=data.index))
    frame = pd.DataFrame(
        {"estimate": without_a_model(data.to_frame().T).iloc[0], "se": redrawn.std()}
    )
    return Exhibit(table(frame, 0), alone(frame))
