"""The state space. Arrays over it are [family, job, cell].

A *job* is a work status in an occupation; a woman out of work keeps her last occupation.
A *cell* is a marital status, a wage shock, a point of human capital and a type, in that order.
The market treats all cells alike, so they lie in one row that the compiler can vectorise. The
single fill its first half, and the married its second.
"""

import numpy as np

from fertmodel.numerics.jit import kernel

PERIOD = 0.5  # years
ENTRY_AGE = 15
FIRST_AGE = 18
RETIREMENT_AGE = 60
LAST_AGE = 80
AGES = np.arange(FIRST_AGE, RETIREMENT_AGE, PERIOD)
PERIODS = AGES.size
TRAINING_YEARS = FIRST_AGE - ENTRY_AGE
TRAINING_PERIODS = round(TRAINING_YEARS / PERIOD)

OCCUPATIONS = ("routine", "abstract", "manual")
STATUSES = ("full_time", "part_time", "unemployed", "inactive")
FULL_TIME, PART_TIME, UNEMPLOYED, INACTIVE = range(4)
PER_STATUS = len(OCCUPATIONS)
JOBS = 4 * PER_STATUS
PAID_JOBS = 2 * PER_STATUS  # these come first
STATUS, OCCUPATION = np.divmod(np.arange(JOBS), PER_STATUS)

TYPES = 4
HIGH_ABILITY = np.array([False, False, True, True])
STRONG_TASTE = np.array([False, True, False, True])
SINGLE, MARRIED = range(2)

# Families: no child; one or two, by the age band of the youngest; then the two half-years of
# leave after each birth. On leave, `job` is the one that she will return to.
BANDS = ("infant", "preschool", "school", "older")
INFERTILE = 0
CHILDLESS = 1
ONE_CHILD = 2
TWO_CHILDREN = 6
FIRST_LEAVE = 10
SECOND_LEAVE = 12
FAMILIES = 14
CHILDREN = np.array([0, 0, 1, 1, 1, 1, 2, 2, 2, 2, 1, 1, 2, 2])
BAND = np.array([3, 3, 0, 1, 2, 3, 0, 1, 2, 3, 0, 0, 0, 0])
NEWBORN = np.isin(np.arange(FAMILIES), (FIRST_LEAVE, SECOND_LEAVE))
ON_LEAVE = np.arange(FAMILIES) >= FIRST_LEAVE
# A family moves on to OLDER with probability AGEING. So on average the youngest leaves the
# bands at 3, 6 and 10, and its exact age need not be a state.
OLDER = np.array([0, 1, 3, 4, 5, 5, 7, 8, 9, 9, 11, ONE_CHILD, 13, TWO_CHILDREN])
AGEING = np.array([0, 0, 1 / 4, 1 / 6, 1 / 8, 0, 1 / 4, 1 / 6, 1 / 8, 0, 1, 1, 1, 1])
# [family, job]: the job as her pay and her skills see it, and the data too. Leave is inactivity.
ACTIVITY = np.where(
    ON_LEAVE[:, None], INACTIVE * PER_STATUS + OCCUPATION, np.arange(JOBS)
)


def period_of(age: float) -> int:
    """The half-year that starts at this age."""
    return round((age - FIRST_AGE) / PERIOD)


@kernel
def job_of(status: int, occupation: int) -> int:
    """The job that has this status in this occupation."""
    return status * PER_STATUS + occupation


@kernel
def after_birth(family: int) -> int:
    """The family that a birth leads to: the first half-year of leave."""
    return FIRST_LEAVE if family < ONE_CHILD else SECOND_LEAVE
