"""Each student's own numbers for the book's assignments, checks of her answers, and marking.

The checks compute the answers, so `questions.py` and `solver.py` spoil the assignments.
"""

from fertmodel.assignments.checks import Assignment

__all__ = ["Assignment"]
