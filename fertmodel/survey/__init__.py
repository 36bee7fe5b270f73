"""The facts behind the timing model, from NLSY79 and NLSY97 records.

`load()` gives the shipped aggregates, and `build(FILE, ...)` makes them from your own download.
Read in the order of the data: sources, headers, parsing, then downloads, answers and cleaning (or
tidy), sample, measures and panel, sums, tables, earnings, targets and aggregates. `building` joins
them.
"""

from fertmodel.survey.aggregates import Aggregates, load
from fertmodel.survey.building import Survey, build
from fertmodel.survey.variables import tagset

__all__ = ["Aggregates", "Survey", "build", "load", "tagset"]
