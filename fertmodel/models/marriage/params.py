"""The marriage model's parameters. A period is a year, and every term is added to utility."""

from typing import ClassVar

from fertmodel.models.common.params import SHARE, SWITCH, Parameter, ParameterSet, Range

FIRST_AGE = 18
YEARS = 27  # a cohort is followed from 18 to 44

_UTILITY = Range(-5, 5)
_YEAR = Range(1, YEARS, 1)
_CAP = Range(0.001, 1)
_BONUS = Range(0, 10)

# The eight that the paper fits to 1973 (its Table 4b).
FREE = {
    "stepchild_utility": Parameter(
        "a husband's utility of a stepchild", r"\alpha_M^2", _UTILITY
    ),
    "mother_intercept": Parameter(
        "her utility of having any child", r"\alpha_W^0", _UTILITY
    ),
    "mother_slope": Parameter("her utility of each child", r"\alpha_W^1", _UTILITY),
    "father_intercept": Parameter(
        "intercept of his utility of children", r"\alpha_H^0", _UTILITY
    ),
    "father_slope": Parameter(
        "slope of his utility of children", r"\alpha_M^1", _UTILITY
    ),
    "persistence": Parameter("persistence of match quality", r"\rho_q", SHARE),
    "effort_cost": Parameter(
        "cost of contraceptive effort", r"\eta_1", Range(0.001, 20)
    ),
    "single_bonus": Parameter(
        "utility of single life, to each sex", r"\alpha_S", _UTILITY
    ),
}

# Printed, and not fitted to 1973 (Table 4a and section 5).
FIXED = {
    "divorce_cost": Parameter("utility cost of parting", r"\chi", Range(0, 20)),
    "entry_cost": Parameter(
        "a man's cost of a year's courting", r"\gamma", Range(0.01, 20)
    ),
    "completion_rate": Parameter("chance that a matched pair may marry", "p_z", SHARE),
    "base_utility": Parameter(
        "utility that every household gets", r"\alpha_M", _UTILITY
    ),
    "quality_step": Parameter(
        "distance between the three match qualities", "q_3", Range(0, 10)
    ),
    "shock_sd": Parameter(
        "s.d. of a match's passing shock", r"\sigma_\epsilon", Range(0.1, 10)
    ),
    "discount": Parameter("annual discount factor", r"\beta", Range(0.5, 0.99)),
    "sterility": Parameter(
        "annual chance of becoming sterile", r"\delta", Range(0.005, 0.5)
    ),
    "married_fecundity": Parameter(
        "a couple's chance of a birth without effort", r"\hat\pi", _CAP
    ),
    "single_fecundity": Parameter("the same for a single woman", r"\hat\pi", _CAP),
    "effort_curve": Parameter(
        "curvature of the cost of effort", r"\eta_2", Range(0.01, 5)
    ),
    "married_at_18": Parameter("share of a cohort that starts married", "", SHARE),
}

# Our readings and amendments. data/marriage/external.csv gives the reason for each value.
READINGS = {
    "men_per_woman": Parameter("men per woman", "N_M/N_F", Range(0.05, 20)),
    "single_man_shift": Parameter("added to a single man's utility", "", _UTILITY),
    "target_year": Parameter("year of the cohort that stands for age 25", "", _YEAR),
    "pooled_years": Parameter(
        "years of the cohort that the aggregates pool", "", _YEAR
    ),
    "shock_in_value": Parameter(
        "1 if a marriage's value counts the passing shock", "", SWITCH
    ),
    "father_marginal": Parameter(
        "1 if his intercept and slope give marginal utility", "", SWITCH
    ),
    "stepchild_once": Parameter("1 if only the first stepchild counts", "", SWITCH),
}

# Ours. The paper's model has no money, so we assume that a year's income is worth `base_utility`.
POLICY = {
    "birth_bonus": Parameter(
        "paid for a birth, in years of household income", "", _BONUS, 0.0
    ),
    "income_utility": Parameter(
        "utility of a year's household income", "", Range(0.01, 100), 2.0
    ),
}


class Params(ParameterSet):
    """The marriage model's parameters: `Params.load("amended").replace(divorce_cost=1.5)`."""

    model = "marriage"
    declared = FREE | FIXED | READINGS | POLICY
    inputs = ("external",)
    sets: ClassVar[dict[str, str]] = {
        "amended": "our fit to 1973, with our amendment of the husband's utility",
        "reestimated": "our fit to 1973, with the paper's utility",
        "published": "the paper's Table 4, for 1973",
        "amended_1995": "amended, with three parameters refitted to 1995",
        "reestimated_1995": "reestimated, with three parameters refitted to 1995",
        "published_1995": "the paper's Table 4, for 1995",
    }
