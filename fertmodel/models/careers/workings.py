"""All that the exhibits use of the model, beyond its public names. It may change."""

from fertmodel.models.careers import primitives, states
from fertmodel.models.careers.moments import FURTHER, TABLE_AGES, TABLES
from fertmodel.models.careers.params import HUSBAND_AND_SHOCK, TASTES, UNPRINTED
from fertmodel.models.careers.primitives import DAYS
from fertmodel.models.careers.recipe import UNITS, targets
from fertmodel.models.careers.states import OCCUPATIONS, STATUSES
