"""The exhibits of Cruces and Rodríguez-Román (2023)."""

from fertmodel.replication.exhibits import Exhibits
from fertmodel.replication.transfers import experiments, fit, inputs

EXHIBITS: Exhibits = fit.EXHIBITS | experiments.EXHIBITS | inputs.EXHIBITS
