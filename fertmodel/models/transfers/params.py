"""The transfers model's parameters. Pay is monthly; all money is in euros.

Every utility term is added to utility, so a cost is negative.
"""

from typing import ClassVar

from fertmodel._errors import InputError
from fertmodel.models.common.params import SHARE, SWITCH, Parameter, ParameterSet, Range

INFERTILITY_AGES = (20, 30, 40, 45)
CONVERSION_YEARS = range(20)

_UTILITY = Range(-100, 100)
_CURVE = Range(0, 5)
_MONEY = Range(0, 1e6)
# Up to 1/√3, so that a mother of three who stays at home has some leisure.
_TIME = Range(0, 0.57)


def _pay(who: str, whose: str) -> dict[str, Parameter]:
    terms = {
        "level": ("with no experience", r"\eta_0", Range(0, 15)),
        "slope": ("per year of experience", r"\eta_1", Range(-0.2, 0.2)),
        "curve": ("per year of experience²", r"\eta_2", Range(-0.01, 0.01)),
        "age": ("per year of age, if age_terms is 1", "", Range(-0.1, 0.1)),
        "age_squared": ("per age², if age_terms is 1", "", Range(-0.001, 0.001)),
    }
    return {
        f"{who}_{term}": Parameter(
            f"log monthly pay {whose}, {meaning}", symbol, allowed
        )
        for term, (meaning, symbol, allowed) in terms.items()
    }


# The 12 that the paper calibrates (its Table 3).
PAPER = {
    "consumption_curve": Parameter(
        "curvature of utility in consumption", r"\gamma_c", _CURVE
    ),
    "leisure_curve": Parameter("curvature of utility in leisure", r"\gamma_l", _CURVE),
    "longing_age": Parameter(
        "age at which the gap has half its weight", r"\gamma_N", Range(0, 60)
    ),
    "leisure_weight": Parameter("weight on leisure", r"\delta_l", Range(0, 100)),
    "gap_weight": Parameter(
        "cost of a child too few or too many", r"\delta_{N1}", Range(0, 100)
    ),
    "third_child_discount": Parameter(
        "cut in it for a third child", r"\delta_{N2}", Range(-1, 1)
    ),
    "motherhood": Parameter("utility of being a mother", r"\zeta", _UTILITY),
    "time_baby": Parameter(
        "time that children take, youngest under 3", r"\xi_1", _TIME
    ),
    "time_school": Parameter(
        "time that children take, youngest 3 to 12", r"\xi_2", _TIME
    ),
    "strain_baby": Parameter(
        "utility of full time, youngest under 3", r"\kappa_1", _UTILITY
    ),
    "strain_school": Parameter(
        "utility of full time, youngest 3 to 12", r"\kappa_2", _UTILITY
    ),
    "part_time_penalty": Parameter(
        "cut in hourly pay for part-time work", r"\phi", SHARE
    ),
}

# Not in the paper. We fit them to its model's moments; data/transfers/README.md says how.
FITTED = {
    "shock_scale": Parameter("scale of the taste shocks", r"\sigma_\mu", Range(0, 100)),
    "her_pay_shift": Parameter("added to her log pay", "", Range(-5, 5)),
    "his_pay_shift": Parameter("added to his log pay", "", Range(-5, 5)),
}

POLICY = {
    "cheque": Parameter("paid for each birth", "", _MONEY),
    "surprise_cheque": Parameter(
        "the rise in it that the short-run moments measure", "", _MONEY
    ),
    "childcare_subsidy": Parameter("share of childcare that the state pays", "", SHARE),
    "single_contract": Parameter("1 gives both contracts one pay equation", "", SWITCH),
    "pooling_weight": Parameter(
        "weight of the permanent contract in that equation", "", SHARE
    ),
}

# Set outside the calibration. data/transfers/external.csv gives the source of each.
EXTERNAL = {
    "discount": Parameter("annual discount factor", r"\beta", Range(0, 1.2)),
    **{
        f"wish_{n}": Parameter(
            f"relative number of women who want a family of {n}", "N^*", SHARE
        )
        for n in range(4)
    },
    **{
        f"infertility_{age}": Parameter(
            f"chance that trying fails at {age}", r"1-\alpha_j", SHARE
        )
        for age in INFERTILITY_AGES
    },
    "baby_exit": Parameter(
        "chance that a baby reaches school age", r"\lambda_1", SHARE
    ),
    "school_exit": Parameter(
        "chance that a pupil becomes a teenager", r"\lambda_2", SHARE
    ),
    "needs_couple": Parameter("needs of a couple", r"\psi", Range(0.1, 10)),
    "needs_child": Parameter("needs that a child under 12 adds", r"\psi", Range(0, 10)),
    "needs_teen": Parameter("needs that a teenager adds", r"\psi", Range(0, 10)),
    "childcare_cost": Parameter(
        "annual price of full-time childcare", r"\lambda", _MONEY
    ),
    **_pay("temporary", "on a temporary contract"),
    **_pay("permanent", "on a permanent contract"),
    **_pay("husband", "of husbands"),
    "age_terms": Parameter("1 adds Table B.1's age terms to pay", "", SWITCH),
    "penalty_on_full_time": Parameter(
        "1 moves the part-time penalty to full time", "", SWITCH
    ),
    "her_persistence": Parameter(
        "persistence of her earnings shock", r"\phi^f", Range(0, 0.98)
    ),
    "his_persistence": Parameter(
        "persistence of his earnings shock", r"\phi^m", Range(0, 0.98)
    ),
    "her_shock_sd": Parameter(
        "standard deviation of news in hers", r"\sigma_{\nu^f}", SHARE
    ),
    "his_shock_sd": Parameter(
        "standard deviation of news in his", r"\sigma_{\nu^m}", SHARE
    ),
    "shock_correlation": Parameter(
        "correlation of their shocks", r"\rho", Range(-0.9, 0.9)
    ),
    "part_time_experience": Parameter(
        "chance that part time adds a year", r"\pi_x", SHARE
    ),
    "initial_permanent": Parameter("share with a permanent contract at 25", "", SHARE),
    **{
        f"conversion_{x}": Parameter(
            f"chance of a permanent contract after work with experience {x}",
            r"\pi_z",
            SHARE,
        )
        for x in CONVERSION_YEARS
    },
    "tax_threshold": Parameter(
        "monthly income below which no tax is due", r"\tilde I", _MONEY
    ),
    "tax_mean_income": Parameter(
        "mean monthly income, for the tax", r"\bar I", Range(1, 1e6)
    ),
    "tax_level": Parameter("share kept at that income", r"\tau_0", Range(0.01, 2)),
    "tax_progressivity": Parameter(
        "progressivity of the tax", r"\tau_1", Range(0, 0.99)
    ),
}


class Params(ParameterSet):
    """The transfers model's parameters: `Params.load("published").replace(cheque=2500)`."""

    model = "transfers"
    declared = PAPER | FITTED | POLICY | EXTERNAL
    inputs = ("external", "fitted")
    only_with: ClassVar = {"pooling_weight": "single_contract"} | {
        f"{who}_age*": "age_terms" for who in ("temporary", "permanent", "husband")
    }
    sets: ClassVar[dict[str, str]] = {
        "reestimated": "our fit of the paper's 12 parameters, with the fitted shifts in pay",
        "published": "the paper's Table 3, with a fitted taste-shock scale and shifts in pay",
        "printed_pay": "the paper's Table 3, with pay as printed",
        "one_shift": "the paper's Table 3, with a fitted scale and a shift in her pay only",
        "plausible_pay": "our fit of the 12 and the scale, with age terms in pay and no shifts",
    }

    def _check_together(self) -> None:
        if not any(self[f"wish_{n}"] for n in range(4)):
            raise InputError(
                "wish_0 to wish_3 cannot all be zero: every woman wants some number"
            )
