"""Díaz Casanueva (2026): how cognitive skill shapes the timing of a first birth.

Read the files in this order, from parameters to results.

1. The economics: `params`, `states`, `primitives` and `steps`.
2. The tables that the solver reads: `space` and `setting`.
3. The solver: `backward`, which calls on `household` and `contraception`, and then `forward`.
4. The results: `outcomes`, `moments`, `simulate` and `solution`.
5. Their uses: `experiments`, `answers` and `recipe`.

The rest can wait. `reference` checks the solver, `reuse` saves work between nearby solves, and the
folder `extending` takes a user's changes.
"""

from fertmodel.models.timing.experiments import (
    balance_budget,
    college_risk,
    compare,
    consumption_equivalent,
    shapley,
    top_control,
    top_opportunity,
    top_taste,
    with_policy,
)
from fertmodel.models.timing.extending.own import Event
from fertmodel.models.timing.params import Params, reconstruct
from fertmodel.models.timing.recipe import (
    covariance,
    draws,
    estimate,
    paper_moments,
    targets,
)
from fertmodel.models.timing.reference import reference_moments
from fertmodel.models.timing.simulate import panel_moments
from fertmodel.models.timing.solution import Solution, solve
from fertmodel.models.timing.steps import Chance, Choice, Effort, Types

__all__ = [
    "Chance",
    "Choice",
    "Effort",
    "Event",
    "Params",
    "Solution",
    "Types",
    "balance_budget",
    "college_risk",
    "compare",
    "consumption_equivalent",
    "covariance",
    "draws",
    "estimate",
    "panel_moments",
    "paper_moments",
    "reconstruct",
    "reference_moments",
    "shapley",
    "solve",
    "targets",
    "top_control",
    "top_opportunity",
    "top_taste",
    "with_policy",
]
