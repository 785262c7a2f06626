"""From ridges to branches of velocity, with their errors."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...core.frozen import FloatArray
from .image import Image, Peaks

STEP, FEWEST_POINTS = 0.04, 3  # in ln f
_LEAST_SURPRISE = 3.0  # of one position's peak, where the ridge is already known
_LEAST_ERROR, _LARGEST_ERROR = 0.01, 0.1
_UNSEEN_SCATTER = 0.025  # between positions, where there is only one
_NEAR_FIELD_ERROR = 0.03  # at a position's longest wavelength; it falls with the square
# Under the frequency at which the ground rings, its wave fades and others pull on the pick. This
# error is in lobes, for the share of the amplitude that is theirs and the power of that fading.
_PULL, _FADING_SPAN = 0.22, (-0.07, 0.17)
_LEAST_SLOPE = 0.3  # of ln wavenumber; leakage from a loud frequency has none


@dataclass(frozen=True)
class Branch:
    """Logarithms of velocity on the whole grid of frequency, and NaN where it has none."""

    logs: FloatArray
    error: FloatArray
    by_position: FloatArray  # (position, frequency)
    power: FloatArray
    doubt: str = ""  # why it may not be the fundamental mode
    mode: int = 0  # if there is no doubt

    @property
    def points(self) -> NDArray[np.intp]:
        return np.flatnonzero(np.isfinite(self.logs))

    @property
    def evidence(self) -> float:
        """How many points it has, each counted by the share of the power that it explains."""
        return float(self.power[self.points].sum())

    def where(self, kept: NDArray[np.bool_], doubt: str = "") -> "Branch":
        parts = (np.where(kept, part, np.nan) for part in (self.logs, self.error, self.by_position))
        logs, error, by_position = parts
        return Branch(logs, error, by_position, self.power, doubt or self.doubt, self.mode)


def _mean(values: FloatArray, weights: FloatArray) -> FloatArray:
    """Down the rows; NaN where they have no weight."""
    total = weights.sum(axis=0)
    return np.nansum(weights * values, axis=0) / np.where(total > 0, total, np.nan)


def _fading(image: Image, grid: FloatArray) -> FloatArray:
    """The power of frequency by which the records fade toward low frequency."""
    level = np.mean([np.log(each.level + 1e-300) for each in image.positions], axis=0)
    below, above = (np.interp(grid * np.exp(lag), image.frequency, level) for lag in _FADING_SPAN)
    return (above - below) / np.ptp(_FADING_SPAN)


def measured(ridge: Peaks, image: Image, grid: FloatArray) -> tuple[Branch, Branch]:
    """Where the spreads can measure it, and as it lies on the image.

    Each position picks its own peak by the ridge, and their scatter is the error.
    """
    frequency = image.frequency[ridge.bins]
    lag, spacing = np.log(frequency / grid[:, None]), np.gradient(image.frequency)
    width = np.maximum(1.5 * STEP, 1.6 * np.interp(grid, image.frequency, spacing) / grid)
    kernel = (1 - np.abs(lag) / width[:, None]).clip(0)
    inside = (grid >= frequency[0]) & (grid <= frequency[-1]) & (np.count_nonzero(kernel, 1) > 1)
    kernel = kernel[inside] / kernel[inside].sum(axis=1, keepdims=True)
    # A local line, as a mean would be biased at the ends of a steep ridge.
    middle = np.sum(kernel * lag[inside], axis=1)
    centred, pooled = lag[inside] - middle[:, None], np.log(ridge.wavenumber)
    slope = (kernel * centred) @ pooled / np.sum(kernel * centred**2, axis=1)
    trend = kernel @ pooled - slope * middle
    rows = []
    for each in image.positions:
        own, error, power = each.picks(ridge.bins, ridge.wavenumber)
        has = np.isfinite(own) & (each.surprise(power) > _LEAST_SURPRISE)
        error = np.hypot(error, _NEAR_FIELD_ERROR * (each.lowest / np.exp(own)) ** 2)
        weights = (kernel * has).T * (kernel @ has > 0.5)
        rows.append([_mean(values[:, None], weights) for values in (own - pooled, error)])
    shifts, errors = np.swapaxes(rows, 0, 1)
    weights = np.nan_to_num(1 / (errors**2 + _LEAST_ERROR**2))
    shift, count = _mean(shifts, weights), np.count_nonzero(weights, axis=0)
    scatter = _mean((shifts - shift) ** 2, weights) * count / (count - 1).clip(1)
    floor = _LEAST_ERROR**2 + (_UNSEEN_SCATTER / count.clip(1)) ** 2
    error = np.sqrt(np.maximum(scatter, _mean(errors**2, weights) / np.sqrt(count.clip(1))) + floor)
    whole = np.full((4 + len(shifts), len(grid)), np.nan)
    base = np.log(2 * np.pi * grid[inside]) - trend
    whole[:, inside] = np.vstack([base - shift, error, base, kernel @ ridge.power, base - shifts])
    logs, error, seen, power = whole[:4]
    rise = (logs[4:] - logs[:-4]) / (4 * STEP)
    is_leak = np.convolve(np.pad(rise > 1 - _LEAST_SLOPE, 2), np.ones(3), "same") > 0
    uneven = np.sqrt(np.mean([each.unevenness.var() for each in image.positions]))
    lobes = image.lobe * np.exp(seen) / (2 * np.pi * grid)  # as a share of the wavenumber
    error = np.maximum(error, _PULL * lobes * np.sqrt(1 - power) * _fading(image, grid))
    valid = Branch(logs, np.hypot(error, uneven), whole[4:], power)
    valid = valid.where((error < _LARGEST_ERROR) & ~is_leak)
    why = "the source is too near or the spread too short for it, or it fades too soon"
    return valid, Branch(seen, 0 * seen + _LARGEST_ERROR, whole[4:], power, why)


def joined(chain: list[Branch]) -> Branch:
    first = np.argmax([np.isfinite(each.logs) for each in chain], axis=0)
    logs, error, by_position, power = (
        np.select([first == index for index in range(len(chain))], [vars(b)[name] for b in chain])
        for name in ("logs", "error", "by_position", "power")
    )
    return Branch(logs, error, by_position, power, max(each.doubt for each in chain), chain[0].mode)
