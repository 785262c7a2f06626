"""The options as typed keywords. `make stubs` writes this file from options.py."""

from typing import TypedDict


class LineKeywords(TypedDict, total=False):
    step: float | None
    """Between positions, in m. Default: two spacings, or more for at most 100."""
    contour: float | None
    """Draw the depth to this Vs, in m/s. Default: a round one that the data reach."""
