"""Depths and mean velocities of a column of Vs. None depends on how its layers are cut."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from itertools import accumulate, pairwise

import numpy as np

from ..core.frozen import FloatArray

_DIGITS = 6  # so that rounding error cannot move a site off a boundary
_TOP, _THICKEST_LENS = 30.0, 10.0  # m


class Column:
    """Each layer's top and Vs. Plain lists are far quicker than arrays at this size."""

    def __init__(self, tops: Sequence[float], vs: Sequence[float]) -> None:
        self.tops, self.vs = tops, vs
        crossings = ((base - top) / v for (top, base), v in zip(pairwise(tops), vs, strict=False))
        self._times = list(accumulate(crossings, initial=0.0))

    @classmethod
    def of(cls, thickness: FloatArray, vs: FloatArray) -> "Column":
        tops = (np.cumsum(thickness) - thickness).round(_DIGITS + 3)
        return cls(tops.tolist(), vs.round(_DIGITS).tolist())

    def below(self, depth: float) -> "Column":
        first = bisect_right(self.tops, depth) - 1
        return (
            Column([max(0, top - depth) for top in self.tops[first:]], self.vs[first:])
            if depth
            else self
        )

    def ending_at(self, depth: float, vs: float | None = None) -> "Column":
        """With this velocity under that depth, or else the last one above it."""
        count = max(1, bisect_left(self.tops, depth))
        return Column([*self.tops[:count], depth], [*self.vs[:count], vs or self.vs[count - 1]])

    def travel_time(self, depth: float) -> float:
        layer = bisect_right(self.tops, depth) - 1
        return self._times[layer] + (depth - self.tops[layer]) / self.vs[layer]

    def depth_after(self, time: float) -> float:
        layer = bisect_right(self._times, time) - 1
        return self.tops[layer] + (time - self._times[layer]) * self.vs[layer]

    def mean(self, depth: float, start: float = 0.0) -> float:
        """By travel time; over no depth at all, the velocity there."""
        depth = max(depth, start + 1e-3)
        return round((depth - start) / (self.travel_time(depth) - self.travel_time(start)), _DIGITS)

    def depth_to(self, vs: float, inclusive: bool = False) -> float:
        """To the first ground that is faster, passing over a pavement or a lens; else infinite."""
        least = round(vs, _DIGITS) - 1e-7 * inclusive
        for top, (above, own) in zip(self.tops, pairwise([0.0, *self.vs]), strict=True):
            if above <= least < own and self.mean(max(_TOP, top + _THICKEST_LENS), top) > least:
                return round(top, _DIGITS)
        return math.inf

    @property
    def h800(self) -> float:
        """Ground of exactly 800 m/s is rock, as logs and models often give that very number."""
        return self.depth_to(800, inclusive=True)

    def measures(self, foundation_depth: float = 0.0) -> dict[str, float]:
        h800, under = self.h800, self.below(foundation_depth)
        return {
            "h800": h800,
            "z1.0": self.depth_to(1000, inclusive=True),
            "z2.5": self.depth_to(2500, inclusive=True),
            "site_period": 4 * self.travel_time(h800) if math.isfinite(h800) else math.inf,
            "vs_eq": under.mean(min(_TOP, under.h800)),
        }
