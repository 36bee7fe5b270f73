"""Tables, figures and slider explorers that look the same in a notebook and in the book."""

from fertmodel.display.charts import plot
from fertmodel.display.dots import plot_dots, plot_fit
from fertmodel.display.explorer import Slider, explore
from fertmodel.display.labels import use_labels
from fertmodel.display.listings import source
from fertmodel.display.tables import table

__all__ = [
    "Slider",
    "explore",
    "plot",
    "plot_dots",
    "plot_fit",
    "source",
    "table",
    "use_labels",
]
