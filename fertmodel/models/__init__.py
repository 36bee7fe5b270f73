"""The models. Import one by name: `from fertmodel.models import timing`.

Each paper's model offers `Params`, `solve`, `estimate` and `paper_moments`. `retirement` is a
small teaching model with no data to fit.
"""

from importlib import import_module
from types import ModuleType

from fertmodel._errors import one_of

__all__: list[str] = []

PAPERS = ("timing", "transfers", "careers", "marriage", "mobility", "family_policy")


def named(name: str) -> ModuleType:
    one_of("model", name, PAPERS)
    return import_module(f"{__name__}.{name}")
