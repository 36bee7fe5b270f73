"""All that the exhibits use of the model, beyond its public names. It may change."""

from fertmodel.models.family_policy.cohort import live
from fertmodel.models.family_policy.experiments import ALASKA_INCOME, IDENTIFIED, alaska
from fertmodel.models.family_policy.markets import lifetime_utility, welfare_gain
from fertmodel.models.family_policy.params import CONVENTIONS, PRINTED_BUDGET
from fertmodel.models.family_policy.primitives import AGES, YEARS
from fertmodel.models.family_policy.recipe import BOX, LEVELS, SHAPES
