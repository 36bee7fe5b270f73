"""The exhibits of Díaz Casanueva (2026)."""

from fertmodel.replication.exhibits import Exhibits
from fertmodel.replication.timing import (
    cohorts,
    diagrams,
    experiments,
    facts,
    fit,
    held_out,
    identification,
    inference,
    nested,
    policy,
    preferred,
    readings,
    robustness,
)

_PAPERS = (facts, diagrams, readings, fit, experiments, identification, nested, cohorts)
_OURS = (preferred, held_out, inference, robustness, policy)
_PARTS = (*_PAPERS, *_OURS)
EXHIBITS: Exhibits = {name: build for part in _PARTS for name, build in part.EXHIBITS.items()}
