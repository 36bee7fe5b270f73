"""Seshadri and Zhou (Zhou 2022, chapter 2): how family planning shapes mobility.

Read `parents`, `dynasties`, `moments` and `experiments`, in that order.
"""

from fertmodel.models.mobility.experiments import (
    becker_tomes,
    compare,
    consumption_equivalent,
    decompose,
    lowest_cost,
    same_costs,
    transition,
)
from fertmodel.models.mobility.params import Params
from fertmodel.models.mobility.recipe import (
    calibrate,
    estimate,
    paper_moments,
    survey_facts,
)
from fertmodel.models.mobility.solution import Solution, solve

__all__ = [
    "Params",
    "Solution",
    "becker_tomes",
    "calibrate",
    "compare",
    "consumption_equivalent",
    "decompose",
    "estimate",
    "lowest_cost",
    "paper_moments",
    "same_costs",
    "solve",
    "survey_facts",
    "transition",
]
