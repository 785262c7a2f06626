"""Finds sensors whose coherencies fit other places far better than their stated ones."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np
from scipy.special import j0

from ...core.frozen import FloatArray
from ...records.array.positions import distances
from .cross_spectra import Matrices

_FEWEST_SENSORS, _GRID_STEPS, _MOST_FREQUENCIES = 5, 41, 12
_FAR_ENOUGH = 0.2  # of the mean distance to its three nearest neighbours
_MUCH_BETTER = 0.4  # the share of the suspects' misfit that is left there
_STANDS_OUT = 1.5  # its misfit over the median sensor's
_ONE_SIDED = 0.45  # such waves misfit J0 wherever the sensors stand


def _suspects(
    real: FloatArray, points: FloatArray, k: FloatArray, level: FloatArray
) -> Iterator[tuple[float, tuple[int, ...]]]:
    """Each with the misfit that moving it, or swapping the two, would save."""
    spacing, everyone = distances(points), np.arange(len(points))
    expected = level * j0(k * spacing)
    # Of the records of one sensor at the place of another, against a third.
    misfits = np.array([np.sum((real[:, [each]] - expected) ** 2, axis=0) for each in everyone])
    for pair in combinations(everyone.tolist(), 2):
        (a, b), others = pair, np.delete(everyone, pair)
        here, there = (misfits[[a, b], places][:, others].sum() for places in ([a, b], [b, a]))
        if there < _MUCH_BETTER * here:
            yield here - there, pair
    own = [misfits[each, each, np.delete(everyone, each)].sum() for each in everyone]
    for sensor in np.flatnonzero(own > _STANDS_OUT * np.median(own)).tolist():
        others = np.delete(everyone, sensor)
        low, high = points[others].min(axis=0), points[others].max(axis=0)
        reach = 0.9 * (high - low).max() * np.linspace(-1, 1, _GRID_STEPS)
        places = (low + high) / 2 + np.stack(np.meshgrid(reach, reach), axis=2).reshape(-1, 2)
        lengths = np.linalg.norm(places[:, None] - points[others], axis=2)
        there = np.sum(
            (real[:, sensor][:, None, others] - level * j0(k * lengths)) ** 2, axis=(0, 2)
        )
        here = own[sensor]
        shift = np.linalg.norm(places[there.argmin()] - points[sensor])
        is_far = shift > _FAR_ENOUGH * np.sort(spacing[sensor])[1:4].mean()
        if is_far and there.min() < _MUCH_BETTER * here:
            yield here - there.min(), (sensor,)


def misplaced_sensors(
    coherency: Matrices, points: FloatArray, wavenumber: FloatArray, signal: FloatArray
) -> tuple[int, ...]:
    """One that seems misplaced, two that seem swapped, or none."""
    valid = np.flatnonzero(np.isfinite(wavenumber))
    valid = valid[:: -(-len(valid) // _MOST_FREQUENCIES)]
    real, imaginary = coherency[valid].real, coherency[valid].imag
    if len(points) < _FEWEST_SENSORS or np.sum(imaginary**2) > _ONE_SIDED * np.sum(1 - real**2):
        return ()
    k, level = wavenumber[valid, None, None], signal[valid, None, None]
    return max(_suspects(real, points, k, level), default=(0, ()))[1]
