"""The searches that test the timing model's default: other accounts, assumptions and targets."""

from collections.abc import Callable
from typing import Any

import loky
import pandas as pd

from fertmodel.estimation import Estimate, Loss
from fertmodel.models import timing
from fertmodel.models.timing.moments import EXPERIMENT, UNINTENDED
from fertmodel.models.timing.params import EARLY_TASTES
from fertmodel.models.timing.recipe import WANTEDNESS_BOX
from fertmodel.replication.timing import policy
from fertmodel.replication.timing.experiments import control_effects
from fertmodel.replication.timing.searches import at, losses, params_of, searches
from fertmodel.replication.timing.shared import ACCOUNTS, OURS, codings
from tools.estimates import ship
from tools.estimates.preferred import KEPT_IN_FULL as KEPT
from tools.estimates.preferred import assumed
from tools.estimates.searches import Row, params_at

# What a refit changes in the parameters, and in the call to `estimate`.
Change = tuple[dict[str, float], dict[str, Any]]

SHOCK_SCALES = (0.002, 0.006, 0.02, 0.06, 0.2)
PROFILES = {
    "shock_birth": (0.001, 0.002, 0.004, 0.008, 0.016),
    "control_q4_step_14": (0.01, 0.1, 0.5, 1.0, 3.0),
    "risk_college_14": (5.0, 20.0, 200.0, 2_000.0, 20_000.0),
}
_ABILITY = "control_q?_step_*"
_OWN_SCALE = "shock_birth_factor_14"
_TEENAGERS = {"early_birth_last_age": 14.0}
_ONE_TASTE = dict.fromkeys(EARLY_TASTES, 0.0)
_NO_TASTE = {**_ONE_TASTE, "teen_birth_taste": 0.0}
_ACCOUNTS: dict[str, Change] = {
    "control": (_TEENAGERS | _NO_TASTE, {"fixed": list(_NO_TASTE)}),
    "opportunity": (_TEENAGERS, {}),
    # The scale is assumed: the loss is flat from 5 to 60.
    "taste": (_TEENAGERS | {_OWN_SCALE: 20.0}, {}),
}


def _best(start: timing.Params, *others: timing.Params, **options: Any) -> Estimate:
    """The best fit from these parameters, from any others, and from neutral values."""
    options = {
        "covariance": timing.covariance("wantedness"),
        "rounds": 30,
        "like": OURS,
        **options,
    }
    ways = [(p, False) for p in (start, *others)] + [(start, True)]
    fits = [
        timing.estimate(
            p, neutral=neutral, starts=1, workers=1, progress=False, **options
        )
        for p, neutral in ways
    ]
    return min(fits, key=lambda fit: fit.loss)


def _refit(name: str, change: Change) -> Estimate:
    values, options = change
    return _best(timing.Params.load(name).replace(**values), **options)


def _scored(found: Estimate, name: str = OURS, **labels: Any) -> Row:
    """A search's end, with its loss on the survey's targets under the usual weights."""
    return KEPT.row(
        found.params,
        name,
        **labels,
        status=found.status,
        loss=losses(found.params).sum(),
    )


def _each(function: Callable[..., Any], *arguments: Any) -> list[Any]:
    with loky.ProcessPoolExecutor() as workers:
        return list(workers.map(function, *arguments))


def _ship_account(account: str) -> None:
    ship(
        ACCOUNTS[account],
        _refit(OURS, _ACCOUNTS[account]),
        "three_accounts",
        targets=OURS,
    )


def _account_with(account: str, held: str, value: float) -> Row:
    found = _refit(ACCOUNTS[account], ({held: value}, _ACCOUNTS[account][1]))
    return _scored(found, ACCOUNTS[account], held=held, at=value)


def three_accounts() -> None:
    """Ship each account. Then refit it with each assumed value elsewhere."""
    _each(_ship_account, ACCOUNTS)
    usual = timing.Params.load(OURS).shock_school
    cases = [
        (name, "shock_school", usual * factor)
        for name in ACCOUNTS
        for factor in (0.5, 2)
    ]
    cases += [("taste", _OWN_SCALE, value) for value in (5.0, 60.0)]
    KEPT.store("three_accounts", _each(_account_with, *zip(*cases, strict=True)))


def _variants() -> dict[str, Change]:
    p = timing.Params.load(OURS)
    usual = timing.targets("wantedness")
    free = list(WANTEDNESS_BOX)

    def times(factor: float) -> dict[str, Any]:
        return {"targets": usual.mask(usual.index == EXPERIMENT, factor * usual)}

    survey = usual.drop(EXPERIMENT)
    steps = [name for name in p if "_step_" in name]
    equal = Loss(constant={**dict.fromkeys(survey.index, 0.03), EXPERIMENT: 0.001})
    no_control = {name: 0.0 for name in steps if name.startswith("control")}
    none_when_young = {name: 0.0 for name in no_control if name.endswith("_14")}
    return {
        "no experiment": ({}, {"targets": survey}),
        "experiment halved": ({}, times(0.5)),
        "experiment doubled": ({}, times(2)),
        "school shock halved": ({"shock_school": p.shock_school / 2}, {}),
        "school shock doubled": ({"shock_school": p.shock_school * 2}, {}),
        "school shock estimated": ({}, {"free": [*free, "shock_school"]}),
        "work shock estimated": ({}, {"free": [*free, "shock_work"]}),
        "price of effort estimated": ({}, {"free": [*free, "control_q1_*"]}),
        "all the paper's steps": ({}, {"free": [*free, *steps]}),
        "floor of 0.03": ({"conception_floor": 0.03}, {}),
        "the paper's taxes": (
            {"tax_level": timing.Params.load("published").tax_level},
            {},
        ),
        "equal weights": ({}, {"loss": equal}),
        "no contraception targets": (
            {},
            {"targets": usual.filter(regex="^(?!contraception)")},
        ),
        "one taste for all quartiles": (_ONE_TASTE, {"fixed": list(_ONE_TASTE)}),
        "quartiles' tastes at all ages": ({"early_birth_last_age": 38.0}, {}),
        "no ability channel": (no_control, {"fixed": _ABILITY}),
        "taste account, equal control to 21": (
            {**_TEENAGERS, **none_when_young, _OWN_SCALE: 20.0},
            {"free": [*free, _OWN_SCALE], "fixed": list(none_when_young)},
        ),
    }


def _variant(name: str) -> Row:
    return _scored(_refit(OURS, _variants()[name]), variant=name)


def variants() -> None:
    KEPT.store("variants", _each(_variant, _variants()))


def _recoded(coding: str) -> Row:
    """Fit another coding's shares. They keep their own errors, and are taken as independent."""
    shares = codings().loc[coding]
    usual = timing.covariance("survey")
    names = [*usual.index, *UNINTENDED]
    covariance = usual.reindex(index=names, columns=names, fill_value=0.0)
    for name in UNINTENDED:
        covariance.loc[name, name] = shares["se"][name] ** 2
    targets = pd.concat([timing.targets("survey"), shares["share"]])
    found = _refit(OURS, ({}, {"targets": targets, "covariance": covariance}))
    return KEPT.row(
        found.params, OURS, coding=coding, status=found.status, loss=found.loss
    )


def recoded() -> None:
    KEPT.store("recoded", _each(_recoded, codings().index.unique("coding")[1:]))


def _at_scale(price: str, scale: float) -> Row:
    """Fit the survey alone with one scale for the schooling shocks, also from equal control."""
    shocks = dict.fromkeys(("shock_school", "shock_entry", "shock_graduation"), scale)
    start = assumed().replace(**shocks)
    fixed = [*shocks, "effort_factor_14"] if price == "the paper's" else list(shocks)
    options: dict[str, Any] = {"targets": timing.targets("wantedness").drop(EXPERIMENT)}
    equal = {
        name: 0.0 for name in start if name.startswith("control") and "_step_" in name
    }
    others = _best(start.replace(**equal), fixed=[*fixed, _ABILITY], **options).params
    slight = others.replace(**{name: 0.05 for name in equal if name in WANTEDNESS_BOX})
    return _scored(_best(slight, fixed=fixed, **options), price=price, scale=scale)


def accounts() -> None:
    cases = [
        (price, scale)
        for price in ("the paper's", "estimated")
        for scale in SHOCK_SCALES
    ]
    KEPT.store("accounts", _each(_at_scale, *zip(*cases, strict=True)))


def _profile(name: str) -> list[Row]:
    found = at(OURS)
    return [
        KEPT.row(
            params_at(found, pd.Series({**ends, name: value})),
            OURS,
            held=name,
            loss=ends["loss"],
        )
        for value, ends in found.profile(name, PROFILES[name]).iterrows()
    ]


def profiles() -> None:
    KEPT.store("profiles", [end for ends in _each(_profile, PROFILES) for end in ends])


def policies() -> None:
    """The policy chapter's comparison at every bootstrap draw."""
    draws = [params_of(draw) for _, draw in searches("draws").iterrows()]
    KEPT.store("policies", pd.DataFrame(_each(policy.results, draws)))


def profile_intervals() -> None:
    found = at(OURS).interval(control_effects, method="profile", rounds=4)
    KEPT.store("profile_intervals", found.rename_axis("result").reset_index())


STEPS: dict[str, Callable[[], None]] = {
    step.__name__: step
    for step in (
        three_accounts,
        variants,
        recoded,
        accounts,
        profiles,
        policies,
        profile_intervals,
    )
}
