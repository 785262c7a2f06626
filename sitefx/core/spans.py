"""Options that list stretches of time or frequency, as a user's edits do."""

from collections.abc import Collection
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .frozen import FloatArray

_MOST, _HIGHEST_MODE = 10_000, 11
OPEN_END = 1e6  # Hz or s, for a span that has no end


def as_rows(value: Any, width: int, form: str) -> list[list[float]]:
    """From rows, or from their numbers in turn, as a command line gives them."""
    try:
        numbers = np.array(() if value is None else value, float)
    except (TypeError, ValueError):
        numbers = np.zeros((1, width + 1))
    if (
        numbers.size % width
        or numbers.ndim > 2
        or (numbers.ndim == 2 and numbers.shape[1] != width)
    ):
        raise ValueError(f"must be a list of {form}, not {value!r:.60}")
    if numbers.size > _MOST * width:
        raise ValueError(f"has more than the limit of {_MOST:,} entries")
    return list(numbers.reshape(-1, width).tolist())


def as_spans(value: Any) -> list[list[float]]:
    spans = as_rows(value, 2, "(from, to)")
    for low, high in spans:
        if not 0 <= low < high:
            raise ValueError(f"each span must run upward from 0 or more, not {low:g} to {high:g}")
    return spans


def as_marks(value: Any, least_mode: int = 0) -> list[list[float]]:
    marks = as_rows(value, 3, "(frequency, velocity, mode)")
    if any(min(mark[:2]) <= 0 or not least_mode <= mark[2] <= _HIGHEST_MODE for mark in marks):
        raise ValueError(
            f"each needs a frequency, a velocity, and a mode from {least_mode} to {_HIGHEST_MODE}"
        )
    return marks


def within(values: FloatArray, spans: Collection[tuple[float, float]]) -> NDArray[np.bool_]:
    low, high = np.reshape(list(spans), (-1, 2)).T
    return np.asarray(np.any((values[:, None] >= low) & (values[:, None] <= high), axis=1))
