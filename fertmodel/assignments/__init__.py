"""Each student's own numbers for the book's four assignments, and checks of her answers.

The checks compute the answers, so `questions.py` spoils the assignments.
"""

from fertmodel.assignments.checks import Assignment

__all__ = ["Assignment"]
