"""The commands that make the shipped estimates. Each model's module lists its `STEPS` in order."""

from collections.abc import Mapping
from typing import Any

from fertmodel._files import DATA, versions, write_atomically, write_json
from fertmodel._sheets import sheet_text
from fertmodel.estimation import Estimate
from fertmodel.models.common.params import shipped
from fertmodel.models.common.params import values_in as values_in


def ship(name: str, estimate: Estimate, step: str = "", **details: Any) -> None:
    """Store an estimate as the set `name`: what differs from `published`, and how it was made."""
    kind = type(estimate.params)
    published = kind.load("published")
    changed = {
        n: value for n, value in estimate.params.items() if value != published[n]
    }
    write_atomically(DATA / kind.model / f"{name}.csv", sheet_text(changed))
    record(kind.model, name, step or name, estimate.record | details)
    shipped.cache_clear()


def record(model: str, name: str, step: str, details: Mapping[str, Any]) -> None:
    """Write beside `data/MODEL/NAME.csv` the command that made it, and with what software."""
    command = f"python -m tools.estimates {model} {step}"
    write_json(
        DATA / model / f"{name}.json",
        {"command": command, **details, "versions": versions()},
    )
