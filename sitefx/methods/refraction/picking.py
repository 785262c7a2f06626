"""The first breaks along one side of a shot: the likeliest path through its traces' onsets."""

from fractions import Fraction

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import nnls
from scipy.signal import resample_poly

from ...core.frozen import FloatArray
from ..masw.moveout import energy_slowness
from .onsets import PER_PERIOD, chances_of

SOUND = (325.0, 355.0)  # m/s in air, from -10 to 40 °C
_SLOWEST, _FASTEST = 90.0, 7000.0  # m/s
_LATEST = 0.15  # s of delay, within which an onset is sought
_LEAD, _LONGEST = 3, 200  # periods: kept before the trigger, and in all
_OVERLOOKED = 1e-3  # the chance of an onset at a sample where the network sees none
# These are in samples, of which a period has PER_PERIOD.
_STRAY, _NEARBY, _OFF_TREND, _LEAST_ERROR = (6.0, 2.0, 1.0), 4, 12.0, 0.7
_LEAST_CHANCE, _HINGES = 0.1, 12
_WITH_THE_ROLL, _PARTED = 0.65, 3.0  # of its slowness; once it is so many periods late


def median_frequency(traces: FloatArray, rate: float) -> float:
    power = np.abs(np.fft.rfft(traces - traces.mean(axis=1, keepdims=True))) ** 2
    total = np.cumsum(np.sum(power / (power.sum(axis=1, keepdims=True) + 1e-300), axis=0))
    return max(int(np.searchsorted(total, total[-1] / 2)), 4) * rate / traces.shape[1]


def _best_path(scores: FloatArray, steps: FloatArray, cost: float) -> NDArray[np.intp]:
    """A sample of each trace, with the highest sum less the cost of leaving the expected steps."""
    time = np.arange(scores.shape[1])
    ramp, totals = cost * time, [scores[0]]
    for row, step in zip(scores[1:], steps, strict=True):
        early = np.maximum.accumulate(totals[-1] + ramp) - ramp
        late = np.maximum.accumulate((totals[-1] - ramp)[::-1])[::-1] + ramp
        totals.append(row + np.interp(time - step, time, np.maximum(early, late)))
    path = [int(totals[-1].argmax())]
    for total, step in zip(totals[-2::-1], steps[::-1], strict=True):
        path.append(int(np.argmax(total - cost * np.abs(path[-1] - step - time))))
    return np.array(path[::-1])


def concave_trend(
    offsets: FloatArray, times: FloatArray, trust: FloatArray, scale: float
) -> FloatArray:
    """As over flat layers, it rises ever more slowly. Misses beyond `scale` count for little."""
    hinges = np.quantile(offsets, np.linspace(0, 1, min(len(offsets), _HINGES)))
    design = np.c_[np.ones(len(offsets)), np.minimum(offsets[:, None], hinges) / hinges[-1]]
    weights = trust = np.sqrt(trust + 1e-3)
    for _ in range(8):
        trend = design @ nnls(design * weights[:, None], times * weights, maxiter=1000)[0]
        weights = trust / np.sqrt(1 + ((times - trend) / scale) ** 2)
    return trend


def picks_of(
    traces: FloatArray, offsets: FloatArray, rate: float, start: float, frequency: float
) -> tuple[FloatArray, FloatArray]:
    """Times after the trigger and their errors, in s; NaN where a trace shows no first break.

    The nearest trace is first, and its first sample is `start` seconds after the trigger.
    `frequency` is that of the shot's waves.
    """
    skipped = int(np.clip((-start - _LEAD / frequency) * rate, 0, traces.shape[1] / 2))
    traces = traces[:, skipped:][:, : round(_LONGEST * rate / frequency)]
    start, ratio = start + skipped / rate, Fraction(PER_PERIOD * frequency / rate)
    ratio = ratio.limit_denominator(max(12, round(8 / ratio)))
    traces = resample_poly(traces, ratio.numerator, ratio.denominator, axis=1, padtype="edge")
    interval, rate = 1 / rate, rate * float(ratio)
    count = round((offsets[-1] / _SLOWEST + _LATEST - min(start, 0)) * rate)
    chances = chances_of(traces, min(count, traces.shape[1]))
    time, trend = np.arange(chances.shape[1]), 0 * offsets
    for stray in _STRAY:
        path = _best_path(np.log(chances + _OVERLOOKED), np.diff(trend), 1 / stray)
        near = chances * (np.abs(time - path[:, None]) <= _NEARBY) + 1e-300
        trust = near.sum(axis=1)
        trend = concave_trend(offsets, path.astype(float), trust, _NEARBY)
    picks = near @ time / trust
    support = np.convolve(np.pad(trust, 2, mode="symmetric"), np.ones(5) / 5, "valid")
    is_kept = (trust * support > _LEAST_CHANCE**2) & (np.abs(picks - trend) < _OFF_TREND)
    if len(offsets) > 2:  # where noise hides the P wave, the first thing seen is the ground roll
        roll = rate * energy_slowness(traces, offsets, rate) * (offsets - offsets[0])
        is_kept &= (roll < _PARTED * PER_PERIOD) | (picks - trend[0] < _WITH_THE_ROLL * roll)
    misses = np.pad(path - trend, 1, mode="edge")
    variance = (near @ time**2 / trust - picks**2 + _LEAST_ERROR**2) / trust.clip(_LEAST_CHANCE)
    variance += (misses[1:-1] - (misses[2:] + misses[:-2]) / 2) ** 2 / 2
    error = np.hypot(np.sqrt(variance) / rate, interval / 2)
    time = start + picks / rate
    return np.where(is_kept & (time > offsets / _FASTEST), time, np.nan), error


def is_sonic(offsets: FloatArray, times: FloatArray, errors: FloatArray) -> NDArray[np.bool_]:
    """The picks that keep time with sound in air, from the source on. The nearest may be off."""
    is_near = (times > offsets / SOUND[1] - errors) & (times < offsets / SOUND[0] + errors)
    run = is_near & np.logical_and.accumulate(np.r_[True, is_near[1:]])
    return run & (run.sum() > 1)
