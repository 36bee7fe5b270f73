"""All that the exhibits use of the model, beyond its public names. It may change."""

from fertmodel.models.marriage.economy import PARITIES, Economy, economy
from fertmodel.models.marriage.equilibrium import find_equilibrium
from fertmodel.models.marriage.households import blank_households, solve_households
from fertmodel.models.marriage.moments import AGGREGATES, RATES, aggregates, rates
from fertmodel.models.marriage.params import FREE
from fertmodel.models.marriage.population import CHILDREN, Cohort, follow_cohort, moves
from fertmodel.models.marriage.recipe import PROSPECTS, TARGETS_1995
