"""All that the exhibits use of the model, beyond its public names. It may change."""

from fertmodel.models.mobility.parents import planning_cost
