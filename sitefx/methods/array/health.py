"""Finds a sensor that disagrees with the rest at wavelengths where all must move together."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import median_filter, uniform_filter1d

from ...core.frozen import FloatArray
from ...records.array.positions import distances
from .cross_spectra import Matrices

_TOGETHER = 0.65  # the real coherency of the other sensors, at such a wavelength
_ALLOWED_LOSS = 0.12  # from the highest that they reach
_FEWEST_BINS, _SMOOTHING_BINS = 6, 5
_INCOHERENT = 0.3
_HARMFUL_PHASE = 0.15  # radians, in that band
_SLOWEST = 80.0  # m/s: a delay that such a wave could cause is no clock error
_OVERSAMPLING = 16


@dataclass(frozen=True)
class Fault:
    sensor: int
    kind: Literal["polarity", "clock", "incoherent"]
    delay: float
    agreement: float  # its coherency with the rest, as it stands


def _long_waves(
    real: FloatArray, spacing: FloatArray, group: NDArray[np.intp], sensor: int
) -> NDArray[np.bool_]:
    """Bins at which the other sensors agree, over a distance like this one's from them."""
    first, second = group[np.array(np.triu_indices(len(group), 1))]
    others = (first != sensor) & (second != sensor)
    lengths = spacing[first, second]
    own = np.sort(spacing[sensor, group])[1:4].max()
    reach = min(own, lengths[others].max())
    alike = np.flatnonzero(others)[np.argsort(np.abs(np.log(lengths[others] / reach)))]
    alike = alike[: max(6, len(alike) // 3)]
    level = np.median(np.abs(real[:, first[alike], second[alike]]), axis=1, overwrite_input=True)
    lasting = median_filter(level, 2 * _FEWEST_BINS + 1, mode="nearest")
    # If no others are as far apart, the phase that they show must be smaller in proportion.
    needed = max(_TOGETHER, lasting.max() - _ALLOWED_LOSS * (reach / own) ** 2)
    begun = np.maximum.accumulate(lasting >= needed)
    # At shorter wavelengths, a wave from one direction can agree again by chance.
    ended = np.maximum.accumulate(begun & (lasting < needed - _ALLOWED_LOSS))
    return (level >= needed) & begun & ~ended


def _interpolation(
    points: FloatArray, group: NDArray[np.intp], sensor: int
) -> tuple[FloatArray, float]:
    """Neighbours' weights that give a plane's value here, and the metres by which they miss."""
    offset = points - points[sensor]
    length = np.full(len(points), np.inf)
    length[group] = np.linalg.norm(offset[group], axis=1)
    length[sensor] = np.inf
    scale = length.min()
    length[length > 1.5 * np.sort(length[np.isfinite(length)])[:3].max()] = np.inf
    design = np.column_stack([np.ones(len(points)), offset / scale])
    weighted = design * ((scale / length) ** 2)[:, None]
    weights = weighted @ np.linalg.solve(design.T @ weighted + np.diag([0, 0.01, 0.01]), [1, 0, 0])
    return weights, float(np.linalg.norm(weights @ offset))


def _examine(
    coherency: Matrices,
    real: FloatArray,
    bins: FloatArray,
    points: FloatArray,
    group: NDArray[np.intp],
    sensor: int,
) -> Fault | bool:
    """True if the sensor agrees with its `group`, and false if there is no way to tell."""
    band = _long_waves(real, distances(points), group, sensor)
    if band.sum() < _FEWEST_BINS:
        return False
    weights, miss = _interpolation(points, group, sensor)
    used = weights != 0
    power = coherency[np.ix_(band, used, used)].real @ weights[used] @ weights[used]
    cross = np.zeros(len(bins), complex)
    cross[band] = coherency[band, sensor] @ weights / np.sqrt(power)
    size = 2 * _OVERSAMPLING * (np.flatnonzero(band)[-1] + 2)
    correlation = np.fft.irfft(np.r_[0, cross], size) * size / (2 * band.sum())
    lags = np.fft.fftfreq(size, bins[0])
    radians_per_second = 2 * np.pi * np.sqrt(np.mean(bins[band] ** 2))
    peak = np.abs(correlation).argmax()
    delay = float(lags[peak])
    agreement = float(real[band, sensor][:, group[group != sensor]].mean())
    if abs(correlation[peak]) < _INCOHERENT:
        return Fault(sensor, "incoherent", 0.0, agreement)
    if abs(delay) > _HARMFUL_PHASE / radians_per_second + miss / _SLOWEST:
        return Fault(sensor, "clock", delay, agreement)
    return Fault(sensor, "polarity", 0.0, agreement) if correlation[peak] < 0 else True


def _majority(real: FloatArray) -> NDArray[np.bool_]:
    """The largest group that moves together at long wavelengths; or all, if that is under half."""
    first, second = np.triu_indices(real.shape[1], 1)
    level = np.quantile(real[:, first, second], 0.8, axis=1)
    lasting = median_filter(level, 2 * _FEWEST_BINS + 1, mode="nearest")
    begun = np.maximum.accumulate(lasting >= lasting.max() - _ALLOWED_LOSS / 2)
    band = begun & ~np.maximum.accumulate(begun & (lasting < lasting.max() - _ALLOWED_LOSS))
    leading = np.linalg.eigh(real[band].mean(axis=0))[1][:, -1]
    leading *= np.sign(leading.sum())
    members = leading > 0.75 * leading.max()
    return members if members.sum() >= max(3, len(members) / 2) else np.ones(len(members), bool)


def worst_fault(
    coherency: Matrices, bins: FloatArray, points: FloatArray
) -> tuple[Fault | None, list[int]]:
    """Only the worst can be trusted, as one bad sensor makes its neighbours look bad.

    The list has the sensors that could not be checked.
    """
    real = uniform_filter1d(coherency.real, _SMOOTHING_BINS, axis=0)
    majority, faults, unchecked = _majority(real), [], []
    for sensor in range(len(points)):
        group = np.flatnonzero(majority | (np.arange(len(points)) == sensor))
        verdict = _examine(coherency, real, bins, points, group, sensor)
        if isinstance(verdict, Fault):
            faults.append(verdict)
        elif not verdict:
            unchecked.append(sensor)
    return min(faults, key=lambda fault: fault.agreement, default=None), unchecked
