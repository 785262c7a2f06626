"""How the loudest waves of a blow move along its spread."""

import numpy as np
from scipy.ndimage import median_filter, uniform_filter1d

from ...core.frozen import FloatArray

_SMOOTHING = 0.03  # s
_MOST_CHANNELS = 48
_FEWEST_TOWARD, _IN_STEP = 6, 0.8  # channels; and Kendall's tau
_CLEAR = 3.0  # standard deviations of that tau


def _arrivals(
    traces: FloatArray, offsets: FloatArray, rate: float
) -> tuple[FloatArray, FloatArray]:
    every = len(traces) // _MOST_CHANNELS + 1
    traces = traces[::every] - traces[::every].mean(axis=1, keepdims=True)
    power = uniform_filter1d(traces**2, max(1, round(_SMOOTHING * rate)), axis=1)
    return offsets[::every], power.argmax(axis=1) / rate


def _slopes(offsets: FloatArray, times: FloatArray) -> FloatArray:
    first, second = np.triu_indices(len(times), 1)
    return (times[second] - times[first]) / (offsets[second] - offsets[first] + 1e-9)


def energy_slowness(traces: FloatArray, offsets: FloatArray, rate: float) -> float:
    """In s/m, by Theil's median of slopes."""
    return float(np.median(_slopes(*_arrivals(traces, offsets, rate))))


def comes_from_beyond(traces: FloatArray, offsets: FloatArray, rate: float) -> bool:
    """Whether the waves reach a further geophone first, and then run back toward the source."""
    if len(traces) < _FEWEST_TOWARD:
        return False
    offsets, times = _arrivals(traces, offsets, rate)
    count = len(times) - int(median_filter(times, 3, mode="nearest")[::-1].argmin())
    if count < max(_FEWEST_TOWARD, len(times) / 4):
        return False
    tau = -np.sign(_slopes(offsets[:count], times[:count])).mean()
    chance = np.sqrt((4 * count + 10) / (9 * count * (count - 1)))
    return bool(tau > max(_IN_STEP, min(_CLEAR * chance, 0.99)))
