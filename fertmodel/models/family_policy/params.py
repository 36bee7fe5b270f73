"""The family policy model's parameters. Money is in 2010 dollars, except where stated."""

from typing import ClassVar

from fertmodel._errors import InputError
from fertmodel.models.common.params import SWITCH, Parameter, ParameterSet, Range

MOST_CHILDREN = 5
FULL_TIME = 40  # hours of childcare a week

# The paper's Table 1.1.
PAPER = {
    "curvature": Parameter("curvature of utility", r"\gamma", Range(0.3, 0.95)),
    "child_satiation": Parameter(
        "how fast the wish for children is met", r"\psi", Range(0.2, 6)
    ),
    "quality_weight": Parameter(
        "weight on children's human capital", r"\theta", Range(0.1, 10)
    ),
    "transfer_weight": Parameter(
        "weight on transfers to children", r"\nu", Range(0.01, 2)
    ),
    "skill_scale": Parameter("scale of children's human capital", "Z", Range(1, 6)),
    "ability_sd": Parameter(
        "sd of a child's log ability", r"\sigma_\epsilon", Range(0.2, 0.8)
    ),
    "spillover": Parameter(
        "elasticity of a child's skill to a parent's", r"\rho", Range(0, 0.6)
    ),
    "education_exponent": Parameter(
        "CES exponent of education inputs", r"\xi", Range(0.4, 0.97)
    ),
    "education_return": Parameter(
        "elasticity of skill to education", r"\kappa", Range(0.01, 0.4)
    ),
    "care_need": Parameter(
        "care per child, as a share of time", r"\chi", Range(0.05, 0.2)
    ),
    "care_scale": Parameter(
        "elasticity of home care to children", r"\iota", Range(0.4, 1)
    ),
    "care_exponent": Parameter(
        "CES exponent of the kinds of care", r"\upsilon", Range(0.1, 0.8)
    ),
    "care_price": Parameter(
        "annual price of full-time care", "p_m", Range(1_000, 30_000)
    ),
    "learning_curve": Parameter(
        "curvature of learning on the job", r"\eta", Range(0.5, 1.4)
    ),
    "shock_mean": Parameter(
        "mean shock to log human capital", r"\mu_z", Range(-0.5, 0.1)
    ),
    "shock_sd": Parameter("sd of that shock", r"\sigma_z", Range(0.12, 0.6)),
    "discount": Parameter("annual discount factor", r"\beta", Range(0.93, 1.02)),
    "capital_share": Parameter("capital's share of output", r"\alpha", Range(0.2, 0.5)),
    "depreciation": Parameter(
        "annual depreciation of capital", r"\delta_K", Range(0, 0.15)
    ),
    "public_education": Parameter(
        "schooling per child and decade, in decades of median income",
        r"\mathcal{E}",
        Range(0.02, 0.6),
    ),
    "consumption_tax": Parameter(
        "consumption tax without any policy", r"\tau_c", Range(0, 0.5)
    ),
    "capital_tax": Parameter("tax on interest", r"\tau_a", Range(0, 0.8)),
    "pension": Parameter(
        "pension as a share of potential earnings", r"\pi", Range(0.05, 1)
    ),
}

# The paper uses these and does not print them. data/family_policy/external.csv has our values.
TAX_SCHEDULE = {
    f"tax_{name}_{n}": Parameter(
        f"{meaning}, with {n} children", f"{symbol}^{n}", allowed
    )
    for name, meaning, symbol, allowed in (
        ("level", "share of median income kept", r"\tau_y", Range(0.5, 1.5)),
        (
            "progressivity",
            "progressivity of the income tax",
            r"\lambda_y",
            Range(0, 0.5),
        ),
    )
    for n in range(MOST_CHILDREN + 1)
}
_LEARNING = {
    f"learning_{age}": Parameter(
        f"learning on the job from {age}", r"\zeta_j", Range(0, 0.8)
    )
    for age in (20, 30, 40, 50)
}
_SURVIVAL = {
    f"survival_{age}": Parameter(
        f"chance of living from {age} to {age + 10}", r"\delta_j", Range(0.2, 1)
    )
    for age in (40, 50, 60, 70)
}
LIFE_CYCLE = _LEARNING | _SURVIVAL

# All are zero in the baseline. The consumption tax moves to pay for them.
POLICIES = {
    "bonus": Parameter("baby bonus per birth", r"\mathcal{B}", Range(0, 150_000)),
    "free_care": Parameter(
        "free childcare, hours a week", r"\mathcal{S}", Range(0, 38)
    ),
    "school_boost": Parameter(
        "added schooling per child, over 20 years", "", Range(0, 300_000)
    ),
    "dividend": Parameter(
        "annual dividend to every adult and child", "", Range(0, 10_000)
    ),
    "fixed_fertility": Parameter(
        "1 holds each household's births at the baseline's", "", SWITCH
    ),
}

# Ways to keep the government's books. With all at zero, the budget is our closed one.
CONVENTIONS = {
    "drop_bequests": Parameter(
        "1 leaves the savings of the dead out of revenue", "", SWITCH
    ),
    "drop_retiree_tax": Parameter(
        "1 leaves retirees' capital tax out of revenue", "", SWITCH
    ),
    "school_per_pair": Parameter(
        "1 charges schooling once for two children", "", SWITCH
    ),
    "no_mortality": Parameter("1 lets everyone live to 90", "", SWITCH),
    "fast_growth": Parameter(
        "1 grows cohorts by N/2 a decade, not a generation", "", SWITCH
    ),
}
# This one matters only where care is free.
SUBSIDY = {
    "gross_subsidy": Parameter(
        "1 adds the consumption tax to free hours' cost", "", SWITCH, 0.0
    )
}
# The conventions of equation 1.4.
PRINTED_BUDGET = ("drop_bequests", "drop_retiree_tax", "school_per_pair", *SUBSIDY)


class Params(ParameterSet):
    """The family policy model's parameters: `Params.load().replace(bonus=30_000)`."""

    model = "family_policy"
    declared = PAPER | TAX_SCHEDULE | LIFE_CYCLE | POLICIES | CONVENTIONS | SUBSIDY
    inputs = ("external",)
    former_defaults: ClassVar = {1: "reestimated", 2: "printed_budget"}
    sets: ClassVar[dict[str, str]] = {
        "smooth_tax": "our fit to five targets, with the paper's budget and a tax with no kink",
        "reconstructed": "the paper's Table 1.1, with its budget and that tax",
        # In these the income tax has a kink at each whole number of children.
        "printed_budget": "our fit of ψ, θ, ν and Z to four targets, under the paper's budget",
        "reestimated": "the same fit, under our closed budget",
        "extended": "our fit of nine parameters to nine targets, under our closed budget",
        "published": "the paper's Table 1.1, under our closed budget",
    }

    def _check_together(self) -> None:
        if self.care_exponent > self.care_scale - 0.05:
            raise InputError(
                f"care_exponent ({self.care_exponent:g}) must be at least 0.05 below care_scale "
                f"({self.care_scale:g}), or parents would not mix home and market care"
            )
