"""Treat a named tuple of arrays, however nested, as one array."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np


def mapped(function: Callable[..., Any], tree: Any, *others: Any) -> Any:
    """The same tree, with the function of its arrays, and of the others' in the same places."""
    if isinstance(tree, np.ndarray):
        return function(tree, *others)
    if isinstance(tree, tuple):
        return type(tree)(
            *[mapped(function, *each) for each in zip(tree, *others, strict=True)]
        )
    return tree


def rows_of(tree: Any, rows: Any) -> Any:
    """Some rows of every array."""
    if isinstance(tree, tuple):
        return type(tree)(*[rows_of(branch, rows) for branch in tree])
    return None if tree is None else tree[rows]


def leaves(tree: Any) -> Iterator[Any]:
    """Its arrays and numbers, in order."""
    if isinstance(tree, tuple):
        for branch in tree:
            yield from leaves(branch)
    else:
        yield tree
