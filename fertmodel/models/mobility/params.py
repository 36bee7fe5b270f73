"""The mobility model's parameters. Income is in units of the national median.

Three of its inputs vary with income. Each runs from a value for the poorest to one for the
richest, at a speed that its `curve` sets (equation 2.10). The gains from waiting, ω, λ and δ, are
rates a year, which compound over `delay_years`.
"""

from typing import ClassVar

from fertmodel._errors import InputError
from fertmodel.models.common.params import Parameter, ParameterSet, Range

MOST_PERSISTENCE = 0.95  # at one, incomes have no stationary distribution


def _profile(
    name: str, meaning: str, symbol: str, allowed: Range
) -> dict[str, Parameter]:
    return {
        f"{name}_poor": Parameter(
            f"{meaning}, for the poorest", f"{symbol}_a", allowed
        ),
        f"{name}_rich": Parameter(
            f"{meaning}, for the richest", f"{symbol}_b", allowed
        ),
        f"{name}_curve": Parameter(
            f"how fast income moves {meaning}", f"{symbol}_c", Range(0, 10)
        ),
    }


_BAND = Range(0.01, 0.98)
DECLARED = {
    "productivity": Parameter("scale of a child's income", "Z", Range(0.01, 100)),
    "luck_sd": Parameter(
        "s.d. of luck in log income", r"\sigma_\epsilon", Range(0.1, 2)
    ),
    "inheritance": Parameter(
        "direct elasticity to the parent's income", r"\rho", Range(-0.5, 0.9)
    ),
    "altruism": Parameter("weight on the child's income", r"\theta", Range(0.01, 5)),
    "investment_return": Parameter(
        "elasticity to investment", r"\gamma", Range(0.01, 0.9)
    ),
    "late_boost": Parameter(
        "direct gain in income, a year of delay", r"\omega", Range(-0.5, 2)
    ),
    **_profile("growth", "the yearly growth of income", r"\lambda", Range(-0.5, 2)),
    **_profile(
        "career",
        "the career cost of a birth a year earlier",
        r"\delta",
        Range(-0.5, 0.9),
    ),
    **_profile("cost", "the cost of family planning", r"\chi", Range(0, 5)),
    "effectiveness": Parameter(
        "effectiveness of family planning", "p_c", Range(0.01, 100)
    ),
    "taste_mean": Parameter(
        "mean taste for an early birth", r"\mu_\iota", Range(-2, 2)
    ),
    "taste_sd": Parameter("s.d. of that taste", r"\sigma_\iota", Range(0.005, 2)),
    "high_school_share": Parameter(
        "poorest share, standing for high school or less", "", _BAND
    ),
    "college_share": Parameter(
        "richest share, standing for college graduates", "", _BAND
    ),
    "delay_years": Parameter(
        "years from an early birth to a late one", "", Range(0.5, 10), 1.0
    ),
    "birth_bonus": Parameter(
        "paid for a birth, in years of median income", "", Range(0, 3), 0.0
    ),
}


class Params(ParameterSet):
    """The mobility model's parameters: `Params.load().replace(cost_poor=0.03)`."""

    model = "mobility"
    declared = DECLARED
    inputs = ("external",)
    former_defaults: ClassVar = {1: "reestimated"}
    sets: ClassVar[dict[str, str]] = {
        "preferred": "our fit, with the printed gains from waiting counted for four years",
        "reconstructed": "the paper's Table 2.6, with its gains counted for four years",
        "reestimated": "the same fit as preferred, with the gains counted for one year",
        "amplified": "a one-year fit that imposes the inheritance that Table 2.7 implies",
        "published": "the paper's Table 2.6, with its gains counted for one year",
    }

    def _check_together(self) -> None:
        if (
            total := round(self.inheritance + self.investment_return, 9)
        ) > MOST_PERSISTENCE:
            raise InputError(
                f"inheritance + investment_return must be at most {MOST_PERSISTENCE}, not "
                f"{total:.10g}, for incomes to settle"
            )
        if self.high_school_share + self.college_share > 0.99:
            raise InputError("high_school_share + college_share must be at most 0.99")
