"""Adda, Dustmann and Stevens (2011): what children cost a woman's career.

Read `states`, `primitives`, `market`, `backward`, `forward`, `moments` and `experiments`, in
that order.
"""

from fertmodel.models.careers.experiments import (
    birth_response,
    career_cost,
    compare,
    consumption_equivalent,
    transition,
)
from fertmodel.models.careers.params import Params
from fertmodel.models.careers.recipe import estimate, paper_moments
from fertmodel.models.careers.simulate import wage_regressions
from fertmodel.models.careers.solution import Solution, solve

__all__ = [
    "Params",
    "Solution",
    "birth_response",
    "career_cost",
    "compare",
    "consumption_equivalent",
    "estimate",
    "paper_moments",
    "solve",
    "transition",
    "wage_regressions",
]
