"""H/V as the root of a ratio of averaged powers (Wu et al.), with its standard error."""

from math import exp, lgamma, sqrt

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import uniform_filter1d

from ...core.curve import Horizontal
from ...core.errors import RecordError
from ...core.findings import Finding
from ...core.frozen import FloatArray
from ...records.spectra import horizontal_power, power
from .banded import one_blas_thread
from .measurement import Measurement
from .reading import COMPONENTS

FEWEST_WINDOWS = 3
_MOST_BLOCKS = 30
_LOUDEST, _OF_WINDOWS = 8.0, 30  # times the median power, among so many windows
_DOMINANT, _MOST_NAMED = 0.7, 3  # a window's share of the power; windows


def _loudness(measurement: Measurement) -> FloatArray:
    """Power over what a window may have, as (component, window, block)."""
    powers, kept = measurement.scan.clean_powers, measurement.kept
    powers = uniform_filter1d(powers / np.median(powers[:, kept], axis=1, keepdims=True), 3)
    usual = np.median(powers[:, kept], axis=1, keepdims=True)
    return np.asarray(powers / usual / _LOUDEST / sqrt(max(1, kept.sum() / _OF_WINDOWS)))


def _weights(measurement: Measurement) -> FloatArray:
    """As (window, block). All components share them, so they favour no ratio."""
    return np.asarray(np.maximum(_loudness(measurement).max(axis=0), 1) ** -2)


def loud_window_warnings(measurement: Measurement) -> list[str]:
    """Names the windows that a plain average would hang on, within the believed band."""
    scan, believed = measurement.scan, measurement.reading.believed
    numbers = np.flatnonzero(measurement.kept)
    loudness = _loudness(measurement)[:, numbers]
    shares = loudness / loudness.sum(axis=1, keepdims=True) * (loudness > 2)
    shares *= (scan.blocks >= believed.low) & (scan.blocks <= believed.high)
    largest, notes = shares.max(axis=(0, 2)), list[str]()
    for row in np.argsort(-largest)[: min(_MOST_NAMED, np.count_nonzero(largest > _DOMINANT))]:
        component, block = np.unravel_index(shares[:, row].argmax(), shares[:, row].shape)
        notes.append(
            Finding(
                "loud-window",
                f"Window {numbers[row] + 1}, from "
                f"{measurement.windowing.starts[numbers[row]]:.0f} s, holds {largest[row]:.0%} of "
                f"the {COMPONENTS[component]} power at {scan.blocks[block]:.2g} Hz, so the "
                "diffuse H/V gives it little weight there.",
                "note",
            )
        )
    return notes


def group_powers(
    measurement: Measurement,
    group_of: NDArray[np.intp],
    convention: Horizontal,
    azimuth: float | None,
) -> FloatArray:
    """Powers summed over the kept windows of each group, as (group, component, Fourier bin).

    The components are two horizontal powers, whose geometric mean is the one wanted, and the
    vertical. They differ only for the geometric convention, which must combine averages.
    """
    scan = measurement.scan
    sums = np.zeros((group_of.max() + 1, 3, len(scan.bins)))
    weights = _weights(measurement)
    for numbers, spectra in scan.spectra(measurement.kept, clean=True):
        powers = power(spectra)
        if convention != "geometric-mean":
            powers[:2] = horizontal_power(spectra, convention, azimuth, powers)
        powers *= np.repeat(weights[numbers], scan.block_sizes, axis=1)
        for group in np.unique(group_of[numbers]):
            sums[group] += powers[:, group_of[numbers] == group].sum(axis=1)
    return sums


def smoothed_ratio(measurement: Measurement, powers: FloatArray) -> FloatArray:
    """As in the paper, the ratio is smoothed and not the powers. So can a prediction be."""
    with one_blas_thread():
        return measurement.scan.smooth(
            np.sqrt(np.sqrt(powers[:, 0] / powers[:, 2] * powers[:, 1] / powers[:, 2]))
        )


def diffuse_ratio(
    measurement: Measurement, convention: Horizontal, azimuth: float | None
) -> tuple[FloatArray, FloatArray]:
    """The curve, and the standard error of its logarithm.

    The error is a jackknife over blocks of consecutive windows, so that it allows for overlap
    and for a wavefield that drifts with time.
    """
    kept, independent = measurement.kept, measurement.independent
    if independent < FEWEST_WINDOWS:
        raise RecordError(
            f"the diffuse H/V averages power over time and needs at least {FEWEST_WINDOWS} "
            f"separate windows, but has {independent:.3g}; use a shorter window or a longer record"
        )
    believed = measurement.reading.believed
    for low, high in measurement.reading.swamped:
        if low <= believed.low and high >= believed.high:
            raise RecordError(
                f"a machine outweighs the ground from {low:.2g} to {high:.2g} Hz, and cannot be "
                "taken out; record while it is off, or set keep_machines to see the curve as it is"
            )
    usable = independent / 2 if measurement.options.overlap else independent
    blocks = int(np.clip(usable, FEWEST_WINDOWS, _MOST_BLOCKS))
    block_of = np.maximum(np.cumsum(kept) - 1, 0) * blocks // kept.sum()
    sums = group_powers(measurement, block_of, convention, azimuth)
    total = sums.sum(axis=0, keepdims=True)
    value = smoothed_ratio(measurement, total)[0]
    others = np.array([np.delete(sums, block, axis=0).sum(axis=0) for block in range(blocks)])
    partial = np.log(smoothed_ratio(measurement, others))
    error = np.sqrt((blocks - 1) * partial.var(axis=0))
    return value, error


def short_record_warnings(measurement: Measurement) -> list[str]:
    """Noise in a denominator that is averaged over few windows inflates the ratio."""
    count = measurement.independent
    if count >= 10:
        return []
    # The mean of the root of an F variate with 4n and 2n degrees of freedom.
    logs = lgamma(2 * count + 0.5) - lgamma(2 * count) + lgamma(count - 0.5) - lgamma(count)
    return [
        Finding(
            "few-windows",
            f"With only {count:.3g} windows, the diffuse H/V is biased high by about "
            f"{exp(logs) / sqrt(2) - 1:.0%}; use a longer record or shorter windows.",
        )
    ]
