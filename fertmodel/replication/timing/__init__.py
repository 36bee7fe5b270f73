"""The exhibits of Díaz Casanueva (2026)."""

from fertmodel.replication.exhibits import Exhibits
from fertmodel.replication.timing import experiments, fit

EXHIBITS: Exhibits = fit.EXHIBITS | experiments.EXHIBITS
