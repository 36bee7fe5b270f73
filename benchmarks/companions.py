"""The two slowest companion models, beside the last release on the same parameters."""

from collections.abc import Iterator

from benchmarks import Measure, release

_SET_UP = """
from threadpoolctl import threadpool_limits
from fertmodel.models import careers, family_policy
threadpool_limits(1)
women, economy = careers.Params.load("preferred"), family_policy.Params.load("printed_budget")
bonus = economy.replace(bonus=30_000)
"""
_TASKS = (
    ("careers: solve and moments", "careers.solve(women).moments()", 20, (0.33,)),
    (
        "family policy: transition",
        "family_policy.transition(economy, bonus)",
        3,
        (0.5,),
    ),
)


def run() -> Iterator[Measure]:
    return release.run(_TASKS, _SET_UP, release.RELEASES[-1:])
