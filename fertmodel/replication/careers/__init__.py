"""The tables and figures of Adda, Dustmann and Stevens (2011)."""

from fertmodel.replication.careers import experiments, fit, inference, inputs

EXHIBITS = inputs.EXHIBITS | fit.EXHIBITS | experiments.EXHIBITS | inference.EXHIBITS
