"""The tables and figures of Adda, Dustmann and Stevens (2011)."""

from fertmodel.replication.careers import experiments, fit, inputs

EXHIBITS = inputs.EXHIBITS | fit.EXHIBITS | experiments.EXHIBITS
