"""What simulated lives have in common: their fixed draws, and their tidy panel."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from fertmodel._errors import InputError, random_seed, whole_number
from fertmodel.numerics.jit import Floats


class Draws:
    """Uniform draws for `n` women, with one stream for each decision and period.

    A woman keeps her luck when the parameters change, and when more women are simulated.
    """

    def __init__(self, n: int, seed: int, most: int, decisions: Sequence[str]) -> None:
        self.n = whole_number("n", n, 1, most)
        self.seed = random_seed(seed)
        self._streams = {name: [number] for number, name in enumerate(decisions)}

    def __call__(self, decision: str, t: int) -> Floats:
        # A user's event gets a stream from its name.
        own = [len(self._streams), *decision.encode()]
        stream = self._streams.get(decision, own)
        return np.random.default_rng([self.seed, *stream, t]).random(self.n)


def tidy(ages: Any, lives: Mapping[str, Any], **labels: Sequence[str]) -> pd.DataFrame:
    """A row for each woman and age, from arrays [period, woman]. `labels` name a column's codes."""
    columns = {name: np.transpose(history).ravel() for name, history in lives.items()}
    n = next(iter(columns.values())).size // len(ages)
    named = {
        c: pd.Categorical.from_codes(columns[c], pd.Index(labels[c])) for c in labels
    }
    keys = {"id": np.repeat(np.arange(n), len(ages)), "age": np.tile(ages, n)}
    return pd.DataFrame(keys | columns | named, copy=False)


def require_columns(panel: object, names: Iterable[str]) -> None:
    """Refuse anything but a panel with these columns."""
    if not isinstance(panel, pd.DataFrame):
        raise InputError(
            f"expected a panel from Solution.simulate(), not {panel!r:.40}"
        )
    if missing := [name for name in names if name not in panel]:
        raise InputError(f"the panel has no column {missing[0]!r}")
