"""Every paper's headline claims in one plot of ours ÷ paper. It is HTML, so that rows can link."""

import html
import math

import pandas as pd

from fertmodel.replication.browse import anchor
from fertmodel.replication.scorecard import PAPERS, as_text, claim_rows
from fertmodel.replication.verdicts import TOLERANCES

# The ends of the axis. A ratio beyond one is drawn as an arrow there.
_LOW, _HIGH = -1, 3
_MARKS = {"reproduced": "●", "targeted": "○", "differs": "◆"}
_STYLE = """<style>
.ratios {font-size:.85em; line-height:1.3}
.ratios p {margin:1.1em 0 .2em; font-weight:bold}
.ratios .claim {display:flex; flex-wrap:wrap; column-gap:1.5em; border-top:1px solid #8883}
.ratios .words {flex:1 1 19em; padding:.3em 0}
.ratios .words small {display:block; font-size:.92em}
.ratios .axis {flex:1 1 15em; position:relative; min-height:1.9em; margin:0 1em}
.ratios .axis * {position:absolute; top:50%; transform:translate(-50%,-50%); white-space:nowrap}
.ratios .axis i {height:100%; width:1px; background:#8886}
.ratios .axis .band {background:#2a9d7033}
.ratios .axis small {margin-left:2.1em}
.ratios .axis .before {margin-left:-2.1em}
.ratios .reproduced {color:#1b9e77} .ratios .differs {color:#d95f02}
</style>"""


class RatioPlot:
    """A row for each claim, linked to its exhibit and its cause on the pages in `folder`."""

    def __init__(self, folder: str = "readings") -> None:
        self.frame = pd.concat(
            {model: claim_rows(model) for model in PAPERS}, names=["model"]
        )
        self._folder = folder

    def __repr__(self) -> str:
        return self.frame[["ratio", "status"]].to_string(float_format="{:.2f}".format)

    def _repr_html_(self) -> str:
        key = ", ".join(
            f'<span class="{s}">{mark}</span> {s}' for s, mark in _MARKS.items()
        )
        parts = [
            f"{key}. The shaded band is within {TOLERANCES['effect'].fraction:.0%}."
        ]
        for model, title in PAPERS.items():
            parts += [f"<p>{html.escape(title)}</p>", _line("", _ticks())]
            for claim, row in self.frame.loc[model].iterrows():
                words = _words(claim, row, f"{self._folder}/{model}.html")
                parts.append(_line(words, _grid() + _dot(row)))
        return f'{_STYLE}<div class="ratios tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def _line(words: str, axis: str) -> str:
    both = f'<div class="words">{words}</div><div class="axis">{axis}</div>'
    return f'<div class="claim">{both}</div>'


def _words(claim: str, row: pd.Series, page: str) -> str:
    """The claim, both numbers, the verdict, and the links."""
    source = (
        f'<a href="{page}#{anchor(row["exhibit"])}">{html.escape(row["exhibit"])}</a>'
    )
    numbers = [
        f"{side} {text}" for side in ("paper", "ours") if (text := as_text(row, side))
    ]
    said = ", ".join([*numbers, row["status"]])
    if row["status"] == "differs":
        cause = "see the cause" if "Cause: " in row["note"] else "cause unknown"
        said += f' (<a href="{page}#{anchor(row["exhibit"], row["note_number"])}">{cause}</a>)'
    return f"{html.escape(claim)}<small>{source}: {said}</small>"


def _at(ratio: float) -> str:
    return f"left:{100 * (ratio - _LOW) / (_HIGH - _LOW):.1f}%"


def _ticks() -> str:
    labels = {tick: str(tick).replace("-", "−") for tick in range(_LOW, _HIGH + 1)}
    return "".join(
        f'<span style="{_at(tick)}">{label}×</span>' for tick, label in labels.items()
    )


def _grid() -> str:
    width = 200 * TOLERANCES["effect"].fraction / (_HIGH - _LOW)
    band = f'<i class="band" style="{_at(1)};width:{width:.1f}%"></i>'
    return band + "".join(f'<i style="{_at(tick)}"></i>' for tick in (0, 1))


def _dot(row: pd.Series) -> str:
    ratio = row["ratio"]
    if math.isnan(ratio):
        return ""
    drawn = min(max(ratio, _LOW), _HIGH)
    mark = _MARKS[row["status"]] if drawn == ratio else {_LOW: "◄", _HIGH: "►"}[drawn]
    side = "before" if drawn > _HIGH - 1 else "after"
    number = f"{ratio:.2f}".replace("-", "−")
    return (
        f'<span class="{row["status"]}" style="{_at(drawn)}">{mark}</span>'
        f'<small class="{side}" style="{_at(drawn)}">{number}</small>'
    )
