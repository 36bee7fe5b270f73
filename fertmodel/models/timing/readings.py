"""The six readings under which Table A6 gives the paper's results, and how to turn each off."""

from collections.abc import Iterable

from fertmodel._errors import InputError, listed, one_of, unknown
from fertmodel.models.timing.params import Params

# Each reading, and the parameters in which it sets `reconstructed` apart from `published`.
READINGS = {
    "rates_per_period": ("rates_per_period",),
    "swapped_labels": ("mother_at_entry", "newborn_in_college", "shock_graduation", "shock_school"),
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
    params, literal = Params.load(f"reconstructed{suffix}"), Params.load(f"published{suffix}")
    for reading in listed("without", without):
        one_of("reading", reading, READINGS)
        params = params.replace(**{name: literal[name] for name in READINGS[reading]})
    return params
