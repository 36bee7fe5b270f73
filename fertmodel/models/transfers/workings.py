"""All that the exhibits use of the model, beyond its public names. It may change."""

from fertmodel.models.transfers.household import MONTHS
from fertmodel.models.transfers.moments import birth_spacing, work_shares
from fertmodel.models.transfers.motion import binomial, pregnancy_success
from fertmodel.models.transfers.params import INFERTILITY_AGES, PAPER
from fertmodel.models.transfers.recipe import UNITS
from fertmodel.models.transfers.states import (
    AGES,
    BABIES,
    CHILDREN,
    FERTILE,
    FULL_TIME,
    HAS_BABY,
    HAS_PUPIL,
    PUPILS,
    SIZES,
)
