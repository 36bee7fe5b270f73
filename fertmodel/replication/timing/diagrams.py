"""Our drawings of the model, which stand for the paper's Figures 1 and 2."""

import textwrap

import pandas as pd
from matplotlib.figure import FigureBase

from fertmodel.display import style, table
from fertmodel.display.charts import Chart, Sketch
from fertmodel.models import timing
from fertmodel.models.timing.states import AGES, YEARS
from fertmodel.replication.exhibits import Exhibit, builds

# Each step of a period: who faces it, and whether she chooses or chance does.
_STEPS = (
    ("Enter college?", "High-school graduates, at 18", "She chooses"),
    ("Meet a man", "Single women out of school, 18 to 41", "Chance"),
    ("Marry him?", "Those who meet one", "She chooses"),
    ("Effort against a birth", "Childless women, 14 to 41", "She chooses"),
    ("Birth", "The same women", "Chance"),
    ("Stay in school or college?", "Students, at 14 and 18", "She chooses"),
    (
        "Work, consume, save, invest",
        "Everyone, though students and the retired cannot work",
        "She chooses",
    ),
)
_FILLS = {"She chooses": "#dcecf6", "Chance": "#fbefd5"}


@builds("Figure 1")
def figure_1() -> Exhibit:
    """School ends by 22, first births and weddings by 42, and work at 66."""
    p = timing.Params.load()
    end = AGES[-1] + YEARS
    fertile = p.last_fertile_age + YEARS
    retired = p.last_work_age + YEARS
    spans = {
        "High school": (14, 18),
        "College": (18, 22),
        "First birth": (14, fertile),
        "Wedding": (18, fertile),
        "Work": (14, retired),
        "Pension": (retired, end),
        "Saving": (14, end),
    }
    frame = (
        pd.DataFrame(spans, ["from", "until"]).T.astype(int).rename_axis("open to her")
    )

    def painter(figure: FigureBase, width: float) -> None:
        ax = figure.subplots()
        years = frame["until"] - frame["from"]
        ax.barh(frame.index, years, 0.6, frame["from"], color=style.COLOURS[0])
        ax.set_xticks(range(14, end + 1, YEARS if width > 5 else 2 * YEARS))
        ax.set(xlim=(13, end + 1), ylim=(len(frame) - 0.5, -0.5))
        ax.set_xlabel("Age. A period is four years")
        ax.grid(axis="x")
        ax.grid(axis="y", visible=False)

    picture = Chart([Sketch("", painter, [])], "", {}, lambda _: 2.8)
    return Exhibit(table(frame), picture=picture)


@builds("Figure 2")
def figure_2() -> Exhibit:
    """The order of choices within a period."""
    frame = pd.DataFrame(
        _STEPS, range(1, len(_STEPS) + 1), ["what", "who", "decided by"]
    )

    def painter(figure: FigureBase, width: float) -> None:
        ax = figure.subplots()
        ax.set(xlim=(0, 1), ylim=(len(frame) + 0.5, 0.5))
        ax.set_axis_off()
        for step, what, who, decided in frame.itertuples():
            ax.barh(step, 0.48, 0.68, 0.01, color=_FILLS[decided], edgecolor=style.GREY)
            ax.text(
                0.25,
                step,
                textwrap.fill(what, int(4.6 * width)),
                ha="center",
                va="center",
            )
            said = textwrap.fill(f"{decided}. {who}.", int(6.9 * width))
            ax.text(0.52, step, said, va="center", size=8.5)
            if step > 1:
                arrow = {
                    "arrowstyle": "-|>",
                    "color": style.INK,
                    "shrinkA": 0,
                    "shrinkB": 0,
                }
                ax.annotate(
                    "", (0.25, step - 0.34), (0.25, step - 0.66), arrowprops=arrow
                )

    picture = Chart(
        [Sketch("", painter, [])], "", {}, lambda width: 3.6 if width > 5 else 4.2
    )
    return Exhibit(table(frame.rename_axis("step")), picture=picture)
