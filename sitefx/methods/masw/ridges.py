"""Follows the ridges of an image: the paths through its peaks that have the most evidence."""

import numpy as np
from numpy.typing import NDArray

from ...core.frozen import FloatArray
from .image import Image, Peaks

_LEAST_EVIDENCE, _MOST_SURPRISE = 26.0, 11.0  # in ln of a chance
_SLACK = 0.3  # lobes
SLOPES = (0.55, 4.5)  # of ln wavenumber against ln f, which is phase over group velocity
_ACROSS_A_GAP = 2.0  # a steeper allowance would let a path step onto a slower mode
_AS_AN_ALIAS = 0.8
_GAP, _SHORTEST = 0.05, 0.12  # in ln f
_MOST_RIDGES = 40


def _links(image: Image) -> list[NDArray[np.intp]]:
    """For each peak, those at lower frequencies that a wave could run on from."""
    peaks, slack = image.peaks, _SLACK * image.lobe
    position = np.log(image.frequency[peaks.bins])
    span, skipped = position[:, None] - position, peaks.bins[:, None] - peaks.bins
    rise, last = peaks.wavenumber[:, None] - peaks.wavenumber, peaks.wavenumber
    steepest = np.where(skipped == 1, SLOPES[1], _ACROSS_A_GAP)
    is_linked = (skipped > 0) & ((skipped < 3) | (span < _GAP))
    is_linked &= (rise >= last * span - slack) & (rise <= steepest * last * span + slack)
    return [np.flatnonzero(row) for row in is_linked]


def _best_paths(links: list[NDArray[np.intp]], gains: FloatArray) -> list[list[int]]:
    """By dynamic programming. The best is taken first, and no two share a peak."""
    gains, paths = gains.copy(), list[list[int]]()
    before = [row.tolist() for row in links]
    while len(paths) < _MOST_RIDGES and np.isfinite(gains).any():
        totals, origins = gains.tolist(), [-1] * len(gains)
        for peak, others in enumerate(before):
            best = max(others, key=totals.__getitem__, default=-1)
            if best >= 0 and totals[best] > 0:
                totals[peak], origins[peak] = totals[peak] + totals[best], best
        path = [int(np.argmax(totals))]
        while origins[path[-1]] >= 0:
            path.append(origins[path[-1]])
        gains[path] = -np.inf
        paths.append(path[::-1])
    return paths


def ridges_of(image: Image) -> list[Peaks]:
    """Those that chance cannot explain, and whose energy travels away from the source."""
    peaks, duration = image.peaks, np.median([each.stack.duration for each in image.positions])
    independent = np.minimum(np.gradient(image.frequency) * duration, 1)[peaks.bins]
    evidence, ridges = independent * peaks.surprise.clip(max=_MOST_SURPRISE), []
    for path in _best_paths(_links(image), independent * peaks.power):
        ridge = peaks[np.array(path)]
        frequency, wavenumber = image.frequency[ridge.bins], ridge.wavenumber
        is_long = len(path) > 3 and np.log(frequency[-1] / frequency[0]) > _SHORTEST
        if not is_long or evidence[path].sum() < _LEAST_EVIDENCE:
            continue
        slope = np.polyfit(np.log(frequency), np.log(wavenumber), 1)[0]
        # An alias rises too steeply for its own wavenumber, and just so for the true one.
        rise = np.polyfit(frequency, wavenumber, 1)[0] * frequency.mean()
        is_alias = rise > _AS_AN_ALIAS * (wavenumber.mean() + image.wavenumber[-1])
        if not is_alias and SLOPES[0] < slope < SLOPES[1]:
            ridges.append(ridge)
    return ridges
