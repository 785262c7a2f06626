"""Ratios of power from blocks of time, and whether they differ from 1.

Arrays of power are (block, station, frequency).
"""

import numpy as np

from ....core.findings import Finding
from ....core.frozen import FloatArray

_FLIPS = 19_999
_AT_ONCE = 2000
_LEVEL, _LARGE_SWING = 0.05, 2.0  # for an array's warning; a 10% change of depth gives such a swing


def log_ratios(power: FloatArray, reference: int) -> tuple[FloatArray, FloatArray]:
    """Of the total powers, as (station, frequency), with the jackknife's standard error."""
    total = power.sum(axis=0)
    partial = np.log(total - power)
    partial -= partial[:, [reference]]
    return np.log(total / total[reference]), partial.std(axis=0) * np.sqrt(len(power) - 1)


def p_values(power: FloatArray, reference: int, ignore_gain: bool) -> FloatArray:
    """For each station, the chance of so large a departure at any station and frequency.

    On flat ground a station and the reference are interchangeable, so each block's log ratio is
    as likely to have either sign. Flipping those signs gives the exact distribution of the largest
    t statistic, whatever the correlation between frequencies. Bonferroni allows for stations.
    """
    logs = np.log(power / power[:, [reference]])
    logs -= logs.mean(axis=2, keepdims=True) if ignore_gain else 0
    # For a fixed sum of squares, t grows with the sum alone.
    scaled = logs / np.maximum(np.linalg.norm(logs, axis=0), 1e-12)
    signs = np.random.default_rng(0).choice([-1.0, 1.0], (_FLIPS, len(power)))
    chances = []
    for own in scaled.transpose(1, 0, 2):
        observed = np.abs(own.sum(axis=0)).max() * (1 - 1e-9)
        parts = np.array_split(signs, _FLIPS // _AT_ONCE)
        as_large = sum(np.sum(np.abs(part @ own).max(axis=1) >= observed) for part in parts)
        chances.append((as_large + 1) / (_FLIPS + 1))
    return np.minimum(1, np.array(chances) * (power.shape[1] - 1))


def flatness_warnings(power: FloatArray, names: list[str], points: FloatArray) -> list[str]:
    """For an array that assumes flat layers. Gains are ignored, and so are small departures."""
    centre = int(np.linalg.norm(points - points.mean(axis=0), axis=1).argmin())
    swings = np.exp(np.ptp(log_ratios(power, centre)[0], axis=1))
    uneven = np.flatnonzero(swings > _LARGE_SWING)
    if len(uneven):
        uneven = uneven[p_values(power, centre, ignore_gain=True)[uneven] <= _LEVEL]
    if not len(uneven):
        return []
    listed = ", ".join(names[index] for index in uneven.tolist())
    return [
        Finding(
            "ground-not-flat",
            f"The ground may not be flat: across the band, the vertical power of {listed} over "
            f"that of {names[centre]} swings by up to a factor of {swings[uneven].max():.1f}. "
            "Nearby sources do that too; the job for lateral changes shows more.",
        )
    ]
