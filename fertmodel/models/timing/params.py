"""The timing model's parameters. Money is in thousands of 2016 dollars.

Every utility term is added to utility, so a cost is negative. An age in a name is where its
age group starts.
"""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, ClassVar

from fertmodel._errors import InputError, listed, one_of, unknown
from fertmodel.models.common.params import SHARE, SWITCH, Parameter, ParameterSet, Range
from fertmodel.models.timing.states import EDUCATIONS

if TYPE_CHECKING:
    from fertmodel.models.timing.steps import Step

FERTILITY_AGES = (14, 22, 30)
WORK_AGES = (14, 30, 54)
# The age in a parameter's name, and the periods that it moves.
WORK_SHIFTS = {14: (14, 18), 50: (50,), 58: (58,), 62: (62,)}

FLOOR_TOO_HIGH = "conception_floor ({:g}) cannot exceed conception_ceiling ({:g})"
ENDS_TOO_SOON = "{} cannot start at age {:g} and end at {:g}"

_UTILITY = Range(-100, 100)
_SCALE = Range(0, 100)
_MONEY = Range(0, 10_000)
_SIGNED_MONEY = Range(-10_000, 10_000)
_LOG = Range(-10, 10)
_ODDS = Range(0, 1e6)
_FALL = Range(0, 10)
_SCHOOLING = {
    "school": "high school",
    "college": "college entry",
    "graduation": "a degree",
}
_WHO = dict(
    zip(
        EDUCATIONS,
        ("dropouts", "high-school graduates", "college graduates"),
        strict=True,
    )
)


def _each(name: str, meaning: str, symbol: str, allowed: Range) -> dict[str, Parameter]:
    """One parameter for each education, which replaces the `*` in its name."""
    return {
        name.replace("*", education): Parameter(f"{meaning}, {who}", symbol, allowed)
        for education, who in _WHO.items()
    }


def _conception() -> dict[str, Parameter]:
    odds = {
        "college": "conception odds without effort, college",
        "hs_step": "high school's conception odds above college's",
        "dropout_step": "dropouts' conception odds above high school's",
    }
    declared = {}
    for name, meaning in odds.items():
        for age in FERTILITY_AGES:
            from_age = f"{meaning}, from age {age}"
            declared[f"risk_{name}_{age}"] = Parameter(from_age, r"\lambda_h", _ODDS)
    for age in FERTILITY_AGES:
        for q in (2, 3, 4):
            declared[f"control_q{q}_step_{age}"] = Parameter(
                f"effectiveness of effort in quartile {q} above quartile {q - 1}, from age {age}",
                r"\delta_{q,g}",
                Range(0, 1e6),
            )
    return declared


def _earnings() -> dict[str, Parameter]:
    terms = {
        "earn_age": Parameter(
            "her annual earnings per year of age", r"\beta_1", _SIGNED_MONEY
        ),
        "earn_age_squared": Parameter(
            "her annual earnings per age²", r"\beta_2", _SIGNED_MONEY
        ),
    }
    for q in (1, 2, 3, 4):
        level = f"intercept of her earnings, quartile {q}"
        slope = f"her earnings per year of experience, quartile {q}"
        terms |= _each(f"earn_level_*_q{q}", level, r"\gamma_{eq}", _SIGNED_MONEY)
        terms |= _each(f"earn_slope_*_q{q}", slope, r"\delta_{eq}", _SIGNED_MONEY)
    return terms


# The 50 that the paper estimates (its Table A6).
PAPER = {
    **_conception(),
    "child_utility": Parameter("utility of a birth", r"\omega_0", _UTILITY),
    "invest_scale": Parameter("weight on investment in the child", r"\omega_1", _SCALE),
    "invest_curve": Parameter(
        "curvature of that investment", r"\omega_2", Range(0.001, 0.95)
    ),
    "newborn_in_school": Parameter(
        "utility of school with a newborn", r"-\kappa_{HS}", _UTILITY
    ),
    "mother_at_entry": Parameter(
        "utility of college entry as a mother", r"-\phi_{kbac}", _UTILITY
    ),
    "newborn_in_college": Parameter(
        "utility of a degree with a baby", r"-\kappa_{k,C}", _UTILITY
    ),
    "college_taste": Parameter(
        "utility of college entry in quartile 1", r"-\xi_c", _UTILITY
    ),
    "college_taste_curve": Parameter(
        "how fast it fades with ability", r"\omega_c", Range(-10, 10)
    ),
    **_each("meet_*", "probability of meeting a partner", r"\mu(e)", SHARE),
    "allowance_school": Parameter(
        "allowance in high school, per period", "w_{HS}", _MONEY
    ),
    "allowance_college": Parameter("allowance in college, per period", "w_C", _MONEY),
    **_each("work_*_14", "utility of work from age 14", r"\psi_l", _UTILITY),
    **_each("work_*_30", "utility of work from age 30", r"\psi_l", _UTILITY),
    **_each("work_*_54", "utility of work from age 54", r"\psi_l", _UTILITY),
    **_each(
        "work_newborn_*", "added utility of work with a newborn", r"\psi_{lk}", _UTILITY
    ),
    **_each("childless_*", "utility of never having a child", r"\mu_0(e)", _UTILITY),
    "shock_work": Parameter("scale of the taste shock to work", r"\sigma_l", _SCALE),
    "shock_entry": Parameter(
        "scale of the taste shock to college entry", r"\sigma_C", _SCALE
    ),
    "shock_graduation": Parameter(
        "scale of the taste shock to graduation", r"\sigma_{CD}", _SCALE
    ),
    "shock_school": Parameter(
        "scale of the taste shock to high school", r"\sigma_{HS}", _SCALE
    ),
}

# Ours. With all of them at zero, the model is the paper's.
ADDED = {
    "shock_birth": Parameter("scale of the taste shock to a birth", "", _SCALE),
    "school_taste": Parameter("utility of staying in high school", "", _UTILITY),
    "college_taste_base": Parameter(
        "utility of college entry in every quartile", "", _UTILITY
    ),
    **{
        f"work_shift_{age}": Parameter(
            f"added utility of work at {' and '.join(map(str, ages))}", "", _UTILITY
        )
        for age, ages in WORK_SHIFTS.items()
    },
    "work_minor": Parameter(
        "added utility of work at 14, when the law limits it", "", _UTILITY
    ),
    "risk_decline": Parameter(
        "fall in log conception odds per period after 30", "", _FALL
    ),
    "invest_hs": Parameter(
        "log weight on investment, high school over dropouts", "", _LOG
    ),
    "invest_college": Parameter(
        "log weight on investment, college over dropouts", "", _LOG
    ),
}

# Ours too, for the further moments. A quartile's taste is measured from the top quartile's.
QUARTILE_TASTES = {
    f"{choice}_taste_q{q}": Parameter(
        f"added utility of {what}, quartile {q}", "", _UTILITY, 0.0
    )
    for choice, what in _SCHOOLING.items()
    for q in (1, 2, 3)
}
FURTHER = {
    "marriage_decline": Parameter(
        "fall in log meeting rates per period after 22", "", _FALL, 0.0
    ),
    "graduation_taste": Parameter("utility of finishing college", "", _UTILITY, 0.0),
    **QUARTILE_TASTES,
}

# Ours, for the shares of births that were unintended. These tastes too are measured from the top's.
EARLY_TASTES = {
    f"early_birth_taste_q{q}": Parameter(
        f"added utility of an early birth, quartile {q}", "", _UTILITY, 0.0
    )
    for q in (1, 2, 3)
}
WANTEDNESS = {
    "teen_birth_taste": Parameter(
        "added utility of a birth at 14 to 17", "", _UTILITY, 0.0
    ),
    **EARLY_TASTES,
    "early_birth_last_age": Parameter(
        "last period of an early birth", "", Range(14, 46, 4), 18.0
    ),
    "shock_birth_factor_14": Parameter(
        "multiple of shock_birth at 14", "", Range(0, 1e4), 1.0
    ),
}


def _instrument(
    name: str, meaning: str, allowed: Range = _MONEY
) -> dict[str, Parameter]:
    """A policy that is off, and that reaches every quartile and age once it is on."""
    return {
        name: Parameter(meaning, "", allowed, 0.0),
        **{
            f"{name}_q{q}": Parameter(f"1 if for quartile {q}", "", SWITCH, 1.0)
            for q in range(1, 5)
        },
        f"{name}_from_age": Parameter("first age reached", "", Range(14, 78, 4), 14.0),
        f"{name}_to_age": Parameter("last age reached", "", Range(17, 81, 4), 81.0),
    }


# Ours. No payment is taxed. `with_policy` sets an instrument and its reach together.
POLICY = {
    **_instrument("birth_bonus", "paid once, at a birth"),
    **_instrument("student_grant", "paid a year, in college"),
    **_instrument("pupil_grant", "paid a year, in high school"),
    **_instrument(
        "single_mother_benefit", "paid a year to a single mother of fertile age"
    ),
    **_instrument(
        "clinic_gain", "proportional rise in the effectiveness η", Range(-0.99, 1e4)
    ),
    "clinic_cost": Parameter(
        "annual public cost of that gain, per woman reached", "", _MONEY, 0.0
    ),
    "earnings_tax": Parameter(
        "flat tax on her earnings, before others", "", Range(-1, 1), 0.0
    ),
}
INSTRUMENTS = tuple(name for name in POLICY if f"{name}_to_age" in POLICY)

# Ways of reading the paper. Each default is the literal reading; `readings` has the others.
READ = {
    "rates_per_period": Parameter(
        "1 if discount and interest are not compounded", "", SWITCH, 0.0
    ),
    "euler_constant": Parameter(
        "1 if a schooling choice is worth γσ more", r"\gamma", SWITCH, 0.0
    ),
    "effort_at_root": Parameter(
        "1 if effort solves the first-order condition", "", SWITCH, 0.0
    ),
    "effort_factor_14": Parameter(
        "multiple of effort_cost that applies at 14", "", _ODDS, 1.0
    ),
    "use_after_birth": Parameter(
        "1 if contraception is counted after births", "", SWITCH, 0.0
    ),
}

# Set outside the estimation. data/README.md says which are printed and which are assumed.
EXTERNAL = {
    "discount": Parameter("annual discount factor", r"\beta_a", Range(0.1, 1.2)),
    "interest": Parameter("annual interest rate", "r_a", Range(-0.5, 0.5)),
    "risk_aversion": Parameter("relative risk aversion", r"\rho", Range(0.1, 10)),
    "tuition": Parameter("annual college tuition", "TC", _SIGNED_MONEY),
    "tax_level": Parameter(
        "share kept of the first thousand", r"\lambda", Range(0, 10)
    ),
    "tax_progressivity": Parameter(
        "progressivity of taxes", r"\tau", Range(-0.5, 0.99)
    ),
    "transfer_single": Parameter("annual transfer to a single woman", "T_S", _MONEY),
    "transfer_married": Parameter("annual transfer to a couple", "T_C", _MONEY),
    "needs_partner": Parameter("needs that a husband adds", r"\omega_m", Range(0, 10)),
    "needs_child": Parameter("needs that a newborn adds", r"\omega_{ch}", Range(0, 10)),
    "conception_floor": Parameter(
        "lowest probability of a birth", r"\lambda_{\min}", SHARE
    ),
    "conception_ceiling": Parameter(
        "highest probability of a birth", r"\lambda_{\max}", SHARE
    ),
    "effort_cost": Parameter("utility cost of a unit of effort", r"\phi_s", _SCALE),
    **{
        f"control_q1_{age}": Parameter(
            f"effectiveness of effort in quartile 1, from age {age}",
            r"\eta_{1,g}",
            Range(1e-6, 1e7),
        )
        for age in FERTILITY_AGES
    },
    "last_fertile_age": Parameter(
        "last period of births and weddings", "T_F", Range(22, 46, 4)
    ),
    "last_work_age": Parameter("last period of work", "", Range(50, 74, 4)),
    **_earnings(),
    "earn_floor": Parameter("least annual earnings of a worker", "", _MONEY),
    **_each("husband_*", "husbands' mean annual earnings", "w^h", _MONEY),
    **_each(
        "husband_lone_birth_*", "the same after a birth while single", "w^h", _MONEY
    ),
    "husband_shape_level": Parameter(
        "intercept of husbands' age profile", "", _SIGNED_MONEY
    ),
    "husband_shape_age": Parameter("that profile per year of age", "", _SIGNED_MONEY),
    "husband_shape_age_squared": Parameter("that profile per age²", "", _SIGNED_MONEY),
    **_each(
        "replacement_*", "pension as a share of final earnings", r"\phi_e", Range(0, 10)
    ),
    **_each(
        "pension_earnings_*", "her final earnings, for the pension", r"\bar w_e", _MONEY
    ),
}


class Params(ParameterSet):
    """The timing model's parameters: `Params.load().replace(tuition=5.0)`."""

    model = "timing"
    declared = PAPER | ADDED | EXTERNAL | READ | FURTHER | POLICY | WANTEDNESS
    inputs = ("external", "earnings")
    own_inputs: ClassVar[dict[str, tuple[str, ...]]] = {
        "published_nlsy97": ("earnings_nlsy97",),
        "reconstructed": ("earnings_reported",),
        "reconstructed_nlsy97": (
            "published_nlsy97",
            "earnings_reported_nlsy97",
            "reconstructed",
        ),
    }
    sets: ClassVar[dict[str, str]] = {
        "wantedness": "our fit to the survey, the births that women wanted, and one experiment",
        "preferred": "the same without wantedness, in which every teenage birth is unintended",
        "control_account": "a fit to the default's targets with no added taste for an early birth",
        "opportunity_account": "another, in which each quartile has a taste for a teenage birth",
        "taste_account": "that one, if teenagers differ far more than adults in wanting a birth",
        "reconstructed": "the paper's Table A6 under our six readings, NLSY79",
        "extended": "our fit to the paper's targets, of its 50 parameters and 10 of ours",
        "reestimated": "our fit of the paper's 50 parameters, under our six readings",
        "published": "the paper's Table A6 read literally, NLSY79",
        "corrected": "our extended fit to corrected employment and marriage targets",
        "nlsy97": "our extended fit to the NLSY97 cohort",
        "reconstructed_nlsy97": "the paper's Table A6 under our six readings, NLSY97",
        "published_nlsy97": "the paper's Table A6 read literally, NLSY97",
    }
    starts: ClassVar = {
        "wantedness": "wantedness",
        "survey": "preferred",
        "*": "extended",
    }
    former_defaults: ClassVar = {1: "extended", 2: "preferred"}
    revised: ClassVar = {1: ("extended", "reestimated", "corrected", "nlsy97")}
    only_with: ClassVar = {"college_taste_curve": "college_taste"} | {
        f"{name}_*": name for name in INSTRUMENTS
    }

    steps: ClassVar[tuple["Step", ...]] = ()  # a user's own

    def with_steps(self, *steps: "Step | Sequence[Step]") -> "Params":
        """Return a copy whose model has these steps too: see `Chance`, `Choice`, `Effort`, `Types`.

        The steps and their parameters go wherever the copy goes: into `solve`, `replace`,
        experiments and `estimate`. A file holds only values, so read it with the copy's own `load`.
        """
        # Imported here, since it needs this module.
        from fertmodel.models.timing.extending import attaching

        return attaching.with_steps(self, steps)

    def free_by_default(self) -> list[str]:
        ranges = {
            name: self.declared[name].allowed
            for step in self.steps
            for name in step.parameters
        }
        return [
            name
            for name, (low, high, step) in ranges.items()
            if low < high and not step
        ]

    def _check_together(self) -> None:
        if self.conception_floor > self.conception_ceiling:
            limits = self.conception_floor, self.conception_ceiling
            raise InputError(FLOOR_TOO_HIGH.format(*limits))
        for name in INSTRUMENTS:
            first = self[f"{name}_from_age"]
            last = self[f"{name}_to_age"]
            if first > last:
                raise InputError(ENDS_TOO_SOON.format(name, first, last))


# The six readings under which Table A6 gives the paper's results, and the parameters in which
# each sets `reconstructed` apart from `published`.
READINGS = {
    "rates_per_period": ("rates_per_period",),
    "swapped_labels": (
        "mother_at_entry",
        "newborn_in_college",
        "shock_graduation",
        "shock_school",
    ),
    "euler_constant": ("euler_constant",),
    "effort_at_root": ("effort_at_root",),
    "effort_factor_14": ("effort_factor_14",),
    "use_after_birth": ("use_after_birth",),
}
_SUFFIXES = {"nlsy79": "", "nlsy97": "_nlsy97"}


def reconstruct(without: str | Iterable[str] = (), *, cohort: str = "nlsy79") -> Params:
    """The set `reconstructed`, with the readings named in `without` put back to the literal ones.

    The readings are rates_per_period, swapped_labels, euler_constant, effort_at_root,
    effort_factor_14 and use_after_birth. `cohort` picks the column of Table A6.
    """
    if (suffix := _SUFFIXES.get(str(cohort).lower())) is None:
        raise InputError(unknown("cohort", cohort, _SUFFIXES))
    params = Params.load(f"reconstructed{suffix}")
    literal = Params.load(f"published{suffix}")
    for reading in listed("without", without):
        one_of("reading", reading, READINGS)
        params = params.replace(**{name: literal[name] for name in READINGS[reading]})
    return params
