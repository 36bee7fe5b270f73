"""A mother may have a second and a third child, at most one in a period.

The search starts at the defaults. With these steps, `load("later_births")` gives its end.
"""

from typing import Any

import numpy as np

from fertmodel.models import timing
from fertmodel.models.timing.states import AFTER_BIRTH, HAS_OLDER_CHILD, States


def can_conceive(s: States) -> object:
    """A mother of fertile age who has had no birth yet in this period."""
    return s.fertile & ~s.childless & ~s.newborn


def taste_for_another(p: timing.Params, s: States) -> object:
    """What a later birth adds to the utility of any birth."""
    order = np.where(s.later == 1, p.second_taste, p.third_taste)
    by_quartile = np.array([p.later_taste_q1, p.later_taste_q2, p.later_taste_q3, 0])
    ability = by_quartile[s.quartile]
    age = p.later_taste_age * (s.age - 26) / 4
    is_later_birth = s.newborn & HAS_OLDER_CHILD[s.family]
    return is_later_birth * (order + ability + age)


def later_birth(name: str, order: int, **declared: Any) -> timing.Effort:
    """The risk of a birth of this order, with the first birth's technology."""
    return timing.Effort(
        name,
        after="birth",
        when=lambda s: can_conceive(s) & (s.later == order - 2),
        to=lambda s: {"family": AFTER_BIRTH[s.family], "later": order - 1},
        chance=lambda p, s: p.at_risk * (order <= p.most_children),
        shock="later_shock",
        **declared,
    )


second = later_birth(
    "second_birth",
    2,
    states={"later": 3},  # her births after the first: 0, 1 or 2
    adds={"state_taste": taste_for_another},
    parameters={
        "most_children": (3, 1, 3, "most children that she can have", True),
        "at_risk": (0.9, 0, 1, "chance that a mother can conceive"),
        "later_shock": (0.005, 1e-4, 1, "scale of her taste shock"),
        "second_taste": (-0.03, -1, 1, "added utility of a second birth"),
        "third_taste": (-0.03, -1, 1, "added utility of a third birth"),
        "later_taste_age": (0.0, -1, 1, "its change with each period"),
        "later_taste_q1": (0.0, -1, 1, "its addition in quartile 1"),
        "later_taste_q2": (0.0, -1, 1, "its addition in quartile 2"),
        "later_taste_q3": (0.0, -1, 1, "its addition in quartile 3"),
    },
)
STEPS = [second, later_birth("third_birth", 3)]
