"""Phase velocity along a line, and the curve that it gives to invert at each position."""

from dataclasses import dataclass

import numpy as np

from ...core.frozen import FloatArray

BAND = 0.1  # in ln f
LARGEST_ERROR = 0.1
_LEAST_ERROR = 0.01
_FELT = 0.5  # wavelengths; the deviation of the stretch from which a wave is scattered


def rows_at(places: FloatArray, known: FloatArray, rows: FloatArray) -> FloatArray:
    """Rows at ascending `known` places, interpolated linearly."""
    position = np.interp(places, known, np.arange(len(known)))
    low, high = np.floor(position).astype(int), np.ceil(position).astype(int)
    return rows[low] + (rows[high] - rows[low]) * (position - low)[:, None]


@dataclass(frozen=True)
class LineDispersion:
    """Velocities are (place, band), and NaN where there is none."""

    places: FloatArray
    frequency: FloatArray
    velocity: FloatArray  # given the whole line
    sigma: FloatArray  # of its logarithm
    measured: FloatArray  # from the place's own stretch alone

    def at(self, positions: FloatArray) -> "LineDispersion":
        """A wave feels the ground around it, so where that changes it measures no one column."""
        velocity, sigma, measured = (
            rows_at(positions, self.places, rows)
            for rows in (self.velocity, self.sigma, self.measured)
        )
        variance = sigma**2 + _LEAST_ERROR**2
        for place, own, row in zip(positions, velocity, variance, strict=True):
            apart = (self.places - place)[:, None] * self.frequency / (_FELT * own)
            changes = np.log(self.velocity / own)
            weights = np.where(np.isnan(changes), 0, np.exp(-0.5 * apart**2))
            row += np.nansum(weights * changes**2, axis=0) / (weights.sum(axis=0) + 1e-300)
        return LineDispersion(positions, self.frequency, velocity, np.sqrt(variance), measured)
