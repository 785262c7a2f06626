"""The broad shape of an H/V curve, and the plateaus in it."""

import math

import numpy as np
from scipy.ndimage import gaussian_filter1d

from ...core.frozen import FloatArray
from ...core.peaks import local_maxima

_STEP, _BLUR = 0.03, 0.07  # in ln f
_BULGE, _TREND, _LEAST_BULGE = 0.1, 0.45, 0.03  # two blurs in ln f; their difference in ln H/V
_FLAT = math.log(1.27)  # on either side of a plateau's level
_LEVELS = math.log(2.0), math.log(5.0)
_TROUGH, _TROUGH_REACH = math.log(1.8), math.log(2.5)
# The least widths: if the curve falls on both sides, or else with each kind of evidence.
_CLOSED, _OVER_TILT, _VERTICAL_DIP = math.log(3.5), math.log(3.0), math.log(2.0)


class Outline:
    """ln of a quadratic-mean H/V and of its components' amplitudes, at even steps in ln f."""

    def __init__(
        self, frequency: FloatArray, ratio: FloatArray, blocks: FloatArray, amplitudes: FloatArray
    ) -> None:
        count = 1 + math.ceil(math.log(frequency[-1] / frequency[0]) / _STEP)
        self.frequency = np.geomspace(frequency[0], frequency[-1], count)
        position = np.log(self.frequency)
        weights = np.exp(-0.5 * ((position[:, None] - position) / _BLUR) ** 2)
        weights /= weights.sum(axis=1, keepdims=True)
        rows = [np.interp(position, np.log(frequency), np.log(ratio))]
        rows += [np.interp(position, np.log(blocks), row) for row in np.log(amplitudes)]
        self.logs, self.north, self.east, self.vertical = np.einsum("ij,rj->ri", weights, rows)

    def index(self, frequency: float) -> int:
        return min(int(np.searchsorted(self.frequency, frequency)), len(self.frequency) - 1)

    @staticmethod
    def steps(span: float) -> int:
        return round(span / _STEP)

    def bulges(self) -> FloatArray:
        """The frequencies at which it stands out over its own trend, the boldest first."""
        near, far = (
            gaussian_filter1d(self.logs, b / _STEP, mode="nearest") for b in (_BULGE, _TREND)
        )
        height = near - far
        found = local_maxima(self.frequency, height, (0, math.inf)) & (height > _LEAST_BULGE)
        return self.frequency[found][np.argsort(-height[found])]

    def _flat_stretches(self) -> list[tuple[int, int, float]]:
        """First and last points with their level, the widest first."""
        levels = np.arange(*_LEVELS, 0.04)
        is_flat = np.abs(self.logs - levels[:, None]) < _FLAT
        rows, edges = np.nonzero(np.diff(is_flat, prepend=False, append=False))
        first, last = edges[::2], edges[1::2] - 1
        order = np.argsort(first - last, kind="stable")
        wide = order[(last - first)[order] >= self.steps(_VERTICAL_DIP)]
        return list(zip(first[wide], last[wide], levels[rows[::2][wide]], strict=True))

    def _is_plateau(self, first: int, last: int, level: float) -> bool:
        logs, width = self.logs, (last - first) * _STEP
        after = logs[last : last + self.steps(_TROUGH_REACH)]
        trough = last + int(after.argmin())
        if logs[trough] > level - _TROUGH or logs[last : trough + 1].max() > level + _FLAT:
            return False
        if first and logs[first - 1] < level:
            return width >= _CLOSED
        # It may be no more than tilt that the sensor's response has flattened. But the ground's
        # own resonance holds the vertical down, and tilt does not.
        rise = self.vertical[trough] - self.vertical[(first + last) // 2 : last + 1].min()
        has_dip = self.vertical[first : last + 1].min() < self.vertical[first] - _FLAT / 2
        if has_dip and rise > (level - logs[trough]) / 2:
            return True
        return width >= _OVER_TILT and logs[: first + 1].max() > level + math.log(2)

    def heart(self, low: float, high: float) -> float:
        """Of a plateau: where its vertical is least, as at a resonance; or else its top."""
        inside = slice(self.index(low), self.index(high) + 1)
        vertical = gaussian_filter1d(self.vertical, _BULGE / _STEP, mode="nearest")[inside]
        has_dip = vertical.min() < vertical[[0, -1]].min() - _FLAT
        at = vertical.argmin() if has_dip else self.logs[inside].argmax()
        return float(self.frequency[inside][at])

    def plateaus(self) -> list[tuple[float, float]]:
        """The ranges of high, flat stretches that end in a trough, from the lowest."""
        found: list[tuple[int, int]] = []
        for first, last, level in self._flat_stretches():
            is_new = all(last < low or first > high for low, high in found)
            if is_new and self._is_plateau(first, last, level):
                found.append((first, last))
        return [(self.frequency[first], self.frequency[last]) for first, last in sorted(found)]
