"""The exhibits of Zhou (2022), chapter 1."""

from fertmodel.replication.exhibits import Exhibits
from fertmodel.replication.family_policy import calibration, dynamics, policies, warm_up

EXHIBITS: Exhibits = calibration.EXHIBITS | policies.EXHIBITS | dynamics.EXHIBITS | warm_up.EXHIBITS
