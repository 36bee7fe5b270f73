"""What all models have in common: parameter sets, recipes for estimation, and shapes of results."""
