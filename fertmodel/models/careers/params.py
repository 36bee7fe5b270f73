"""The careers model's parameters. Utility is linear in money, so both are in euros a day.

Rates are per half-year unless they say otherwise. A term for a second child is added to the
term for the first.
"""

from typing import ClassVar

from fertmodel._errors import InputError
from fertmodel.models.careers.states import BANDS, OCCUPATIONS, TYPES
from fertmodel.models.common.params import SHARE, SWITCH, Parameter, ParameterSet, Range

_UTILITY = Range(-10_000, 10_000)
_SCALE = Range(0, 100_000)
_MARRIAGE = Range(-50, 50)
_YOUNGEST = dict(zip(BANDS, ("under 3", "3 to 6", "6 to 10"), strict=False))
_LEISURE = {
    "part_time": "part-time work",
    "unemployed": "unemployment",
    "inactive": "inactivity",
}


def _each(name: str, meaning: str, symbol: str, allowed: Range) -> dict[str, Parameter]:
    """One parameter for each occupation, which replaces the `*` in its name."""
    return {
        name.replace("*", occupation): Parameter(
            f"{meaning}, {occupation}", symbol, allowed
        )
        for occupation in OCCUPATIONS
    }


def _beside_routine(name: str, meaning: str, allowed: Range) -> dict[str, Parameter]:
    """A term for the abstract and one for the manual occupation, both zero by default."""
    return {
        f"{name}_{o}_job": Parameter(f"{meaning} if her job is {o}", "", allowed, 0.0)
        for o in OCCUPATIONS[1:]
    }


def _leisure() -> dict[str, Parameter]:
    terms = {}
    for status, what in _LEISURE.items():
        terms[f"{status}_utility"] = Parameter(
            f"utility of {what}", r"\gamma^1", _UTILITY
        )
        mother = f"added utility of {what} for a mother"
        if status == "part_time":
            terms |= _each("part_time_mother_*", mother, r"\gamma_{o,PT}", _UTILITY)
        else:
            terms[f"{status}_mother"] = Parameter(mother, r"\gamma^1_N", _UTILITY)
        terms[f"{status}_second_child"] = Parameter(
            f"added utility of {what} with a second child", r"\gamma^2_N", _UTILITY
        )
        for band, ages in _YOUNGEST.items():
            terms[f"{status}_{band}"] = Parameter(
                f"added utility of {what} if the youngest is {ages}",
                r"\gamma_A",
                _UTILITY,
            )
    return terms


# Table B11.
TASTES = {
    **_leisure(),
    **_each(
        "mother_in_*",
        "utility of the occupation for a mother",
        r"\gamma_{o,FT}",
        _UTILITY,
    ),
    "first_child": Parameter("utility of a first child", r"\gamma^1_{N,i}", _UTILITY),
    "second_child": Parameter(
        "added utility of a second child", r"\gamma^2_{N,i}", _UTILITY
    ),
    "single_mother": Parameter(
        "utility of being a single mother", r"-\gamma_{NH}", _UTILITY
    ),
}

# Tables 4, 5, 6 and B12.
PRINTED = {
    **_each(
        "wage_level_*", "intercept of the log daily wage", r"\alpha_O", Range(0, 8)
    ),
    **_each(
        "wage_slope_*",
        "log wage per year of human capital",
        r"\alpha_X",
        Range(-0.3, 0.3),
    ),
    **_each(
        "wage_curve_*", "log wage per squared year", r"\alpha_{XX}", Range(-0.02, 0.005)
    ),
    **_each(
        "atrophy_*_0", "wage lost per year out of work, below 5 years", r"\rho", SHARE
    ),
    **_each("atrophy_*_5", "the same from 5 years of human capital", r"\rho", SHARE),
    **_each("atrophy_*_8", "the same from 8 years", r"\rho", SHARE),
    **_each(
        "return_*_5",
        "return that turns atrophy into years, below 8",
        "",
        Range(0.001, 1),
    ),
    **_each("return_*_10", "the same from 8 years", "", Range(0.001, 1)),
    **{
        f"type_{k}_share": Parameter(f"weight of type {k} among women", "", SHARE)
        for k in range(1, TYPES + 1)
    },
    "ability_premium": Parameter(
        "log wage premium of types 3 and 4", r"\alpha_i", Range(-2, 2)
    ),
    "child_taste_ratio": Parameter(
        "factor on child utility, types 2 and 4", "", Range(-10, 10)
    ),
    "offer_full_to_part": Parameter(
        "chance of a part-time offer in full time", r"\phi", SHARE
    ),
    "offer_part_to_full": Parameter(
        "chance of a full-time offer in part time", r"\phi", SHARE
    ),
    **_each(
        "offer_from_*",
        "chance that an offer is in a given other occupation",
        r"\phi",
        Range(0, 0.5),
    ),
}

# The paper estimates these or their like, but does not print them. Every set has our estimates.
UNPRINTED = {
    "job_loss": Parameter("probability of losing a job", r"\delta", SHARE),
    "offer_unemployed": Parameter(
        "probability of an offer if unemployed", r"\phi_U", SHARE
    ),
    "offer_inactive": Parameter(
        "probability of an offer if inactive", r"\phi_O", SHARE
    ),
    "offer_part_time": Parameter(
        "part-time share of offers to those out of work", "", SHARE
    ),
    "shock_work": Parameter("scale of the taste shock to each job", r"\eta", _SCALE),
    "shock_conception": Parameter(
        "scale of the taste shock to trying", r"\eta^C", _SCALE
    ),
    "initial_capital": Parameter("years of human capital at 18", "x_0", Range(0, 30)),
    "part_time_learning": Parameter(
        "human capital from a part-time year", r"\rho", SHARE
    ),
    "marriage_level": Parameter("log odds of marrying at 25", "", _MARRIAGE),
    "marriage_slope": Parameter("those log odds per decade from 25", "", _MARRIAGE),
    "marriage_curve": Parameter("those log odds per squared decade", "", _MARRIAGE),
    "entry_cost_abstract": Parameter(
        "cost of abstract over routine training", "-c", Range(-1e6, 1e6)
    ),
    "entry_cost_manual": Parameter(
        "cost of manual over routine training", "-c", Range(-1e6, 1e6)
    ),
}

# Set outside the estimation. data/careers/external.csv says which are printed and which assumed.
EXTERNAL = {
    "discount": Parameter("annual discount factor", r"\beta", Range(0.1, 1)),
    "child_benefit": Parameter("benefit per child, in euros a year", "", Range(0, 1e6)),
    "birth_bonus": Parameter(
        "paid once for each birth, in euros", "", Range(0, 1e6), 0.0
    ),
    "maternity_benefit": Parameter(
        "benefit on leave, in euros a day", "b_M", Range(0, 10_000)
    ),
    "replacement_rate": Parameter(
        "unemployment benefit over her wage", "b_U/w", Range(0, 2)
    ),
    "part_time_pay": Parameter(
        "part-time over full-time pay", r"\lambda_{PT}", Range(0.01, 1)
    ),
    "capital_cap": Parameter("most years of human capital", r"\bar x", Range(1, 30)),
    "divorce": Parameter(
        "probability of divorce, before the terms parting_*", "", SHARE
    ),
    "shock_entry": Parameter(
        "scale of the taste shock to training", r"\eta_{ij}", Range(1, 1e6)
    ),
    "fecundity": Parameter(
        "factor on the chance of conceiving; 0 is no children", "", SHARE
    ),
    **{
        f"conception_{age}": Parameter(
            f"chance of conceiving in a year at {age}", r"\pi", SHARE
        )
        for age in (20, 30, 45)
    },
    "first_fertile_age": Parameter(
        "first age at which she may try", "", Range(18, 50, 0.5)
    ),
    "infertile_share": Parameter(
        "share who cannot conceive, and never learn it", "", SHARE
    ),
}

# The paper's model has these parts, and it prints no value for any. At zero they drop out.
HUSBAND_AND_SHOCK = {
    "husband_pay": Parameter(
        "a husband's daily pay when she is 25", "w^H", Range(0, 10_000), 0.0
    ),
    "husband_growth": Parameter(
        "his log pay per decade of her age, to 40", "", Range(-2, 2), 0.0
    ),
    **_beside_routine("husband", "his added log pay", Range(-2, 2)),
    "wedding_if_children": Parameter(
        "added log odds that a mother marries", "", _MARRIAGE, 0.0
    ),
    **_beside_routine("wedding", "added log odds of marrying", _MARRIAGE),
    "parting_if_children": Parameter(
        "added log odds that a mother divorces", "", _MARRIAGE, 0.0
    ),
    "parting_per_decade": Parameter(
        "log odds of divorce per decade from 25", "", _MARRIAGE, 0.0
    ),
    **_beside_routine("parting", "added log odds of divorce", _MARRIAGE),
    "pay_shock": Parameter(
        "standard deviation of the log wage shock", "u^w", Range(0, 1), 0.0
    ),
    "pay_shock_seen": Parameter(
        "1 if she sees that shock before she chooses", "", SWITCH, 0.0
    ),
}
_GRID = Parameter(
    "1 for a default grid in half-years of human capital, not 12 points",
    "",
    SWITCH,
    0.0,
)


class Params(ParameterSet):
    """The careers model's parameters: `Params.load().replace(child_benefit=2440)`."""

    model = "careers"
    declared = (
        TASTES
        | PRINTED
        | UNPRINTED
        | EXTERNAL
        | HUSBAND_AND_SHOCK
        | {"half_year_grid": _GRID}
    )
    inputs = ("external", "unprinted")
    own_inputs: ClassVar = dict.fromkeys(
        ("anchored", "preferred", "unrestricted"), ("whole",)
    )
    only_with: ClassVar = {"husband_*": "husband_pay", "pay_shock_seen": "pay_shock"}
    former_defaults: ClassVar = {1: "reestimated", 2: "preferred"}
    sets: ClassVar[dict[str, str]] = {
        "anchored": "our fit of the whole model, with the printed utility of part-time work",
        "preferred": "an unconverged fit that frees that utility, with restricted tastes",
        "unrestricted": "the same, with every term of Table B11 free",
        # These leave out husbands' pay and the wage shock, and marriage depends on age alone.
        "reestimated": "our fit of a simpler model, with Table B11 and the unprinted parameters",
        "targeted": "the same, with the career cost and the birth responses as added targets",
        "published": "the paper's tables in the simpler model, with our fit of what they omit",
    }

    def _check_together(self) -> None:
        if self.initial_capital > self.capital_cap:
            raise InputError(
                f"initial_capital ({self.initial_capital:g}) cannot exceed "
                f"capital_cap ({self.capital_cap:g})"
            )
        if not any(self[f"type_{k}_share"] for k in range(1, TYPES + 1)):
            raise InputError("type_1_share to type_4_share cannot all be zero")
