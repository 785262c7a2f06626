"""Neighbours inform each other, by as much as the data show that they are alike.

Each curve departs from the last by a random step that is smooth in frequency. A Kalman smoother
(Durbin and Koopman 2012, chapter 4) gives each place its curve and errors, given all the data. The
steps have no level of their own, so that is the whole line's likelihood of the place's curve.
The steps' size is fitted to the data by the evidence, first for the line and then place by place,
so that even ground is averaged far and a sudden change is kept.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import block_diag
from scipy.ndimage import gaussian_filter1d

from ...core.frozen import FloatArray

_SMOOTHNESS, _NOISE_PERSISTS = 0.7, 0.2  # in ln f: of the ground's changes, and of errors
_FIRST_STEP, _STEPS = 0.01, (0.0015, 0.3)  # deviations of one step, as shares of the slowness
_ROUNDS_FOR_LINE, _ROUNDS_FOR_PLACES = 5, 7
_POOLED, _DOUBT = 1.2, 0.25  # steps that share a size; and the evidence that the line's is worth
_LEAST_VARIETY = 0.01
_WILD = 3.0  # standard deviations


@dataclass(frozen=True)
class Readings:
    """Values near 1 as (place, band), and NaN where there is none.

    Each has an error of its `own`. Another, of size `shared`, is the error at one end of its cell
    less that at the other if `is_difference`; or else it persists from place to place. So does a
    third, which is the same at all frequencies, as from a geophone that is out of its place.
    """

    ln_frequency: FloatArray
    gaps: FloatArray  # before each place, in usual gaps
    value: FloatArray
    own: FloatArray
    shared: FloatArray
    is_difference: bool
    variety: FloatArray  # in each band, how much the ground seems to change; only its shape counts
    persistence: float = 0.0
    static: float = 0.003


@dataclass(frozen=True)
class _Smoothed:
    mean: FloatArray
    deviation: FloatArray
    # For the steps, and the shared, static and own errors, each as (2, place): how much of them the
    # data call for, and how much they should if the sizes are right (MacKay 1992).
    tallies: FloatArray
    surprise: FloatArray  # of each value given all the others, in standard deviations


def _smoothed(readings: Readings, steps: FloatArray) -> _Smoothed:
    """The state is the curve, this cell's shared and static errors, and the last one's."""
    count, size = readings.value.shape
    lag = np.abs(readings.ln_frequency[:, None] - readings.ln_frequency)
    ground = (1 + 3**0.5 * lag / _SMOOTHNESS) * np.exp(-(3**0.5) * lag / _SMOOTHNESS)
    ground *= np.outer(readings.variety, readings.variety)
    noise, eye, kept = np.exp(-lag / _NOISE_PERSISTS), np.eye(size), readings.persistence
    curve, shared, static = slice(size), slice(size, 2 * size), slice(2 * size, 2 * size + 1)
    fresh, carried = slice(size, 2 * size + 1), block_diag(noise, np.eye(1))
    move: FloatArray = block_diag(eye, np.kron(np.array([[kept, 0], [1, 0]]), np.eye(size + 1)))
    state, spread = (
        1.0 * (np.arange(len(move)) < size),
        block_diag(ground + eye / 100, carried, carried),
    )
    history = []
    for place in range(count):
        if place:
            state, spread = move @ state, move @ spread @ move.T
            spread[curve, curve] += steps[place] * readings.gaps[place] * ground
            spread[fresh, fresh] += (1 - kept**2) * carried
        seen = np.flatnonzero(np.isfinite(readings.value[place]))
        ends = np.c_[np.diag(readings.shared[place]), np.full(size, readings.static)][seen]
        view = np.hstack([eye[seen], ends, -ends * readings.is_difference])
        own = readings.own[place, seen]
        errors, gain = noise[np.ix_(seen, seen)] * np.outer(own, own), spread @ view.T
        precision = np.linalg.inv(view @ gain + errors)
        miss = readings.value[place, seen] - view @ state
        known = state[curve], spread[curve].copy()
        history.append((seen, view, errors, precision, miss, gain @ precision, known))
        state, spread = state + gain @ (precision @ miss), spread - gain @ precision @ gain.T
        spread = (spread + spread.T) / 2

    mean, variance, surprise = np.zeros((3, count, size))
    tallies = np.zeros((4, 2, count))
    pull, doubt = 0 * state, 0 * spread
    for place in reversed(range(count)):
        seen, view, errors, precision, miss, gain, (prior, rows) = history.pop()
        pull, doubt = move.T @ pull, move.T @ doubt @ move
        left, weighed = precision @ miss - gain.T @ pull, doubt @ gain
        scatter, cross = precision + gain.T @ weighed, weighed @ view
        pull, doubt = pull + view.T @ left, doubt - cross - cross.T + view.T @ scatter @ view
        doubt = (doubt + doubt.T) / 2  # or rounding would grow
        mean[place] = prior + rows @ pull
        variance[place] = np.diag(rows) - np.sum(rows @ doubt * rows, axis=1)
        surprise[place, seen] = left / np.sqrt(np.diag(scatter))
        parts = (
            (steps[place] * readings.gaps[place] * ground, pull[curve], doubt[curve, curve]),
            ((1 - kept**2) * noise, pull[shared], doubt[shared, shared]),
            ((1 - kept**2) * np.eye(1), pull[static], doubt[static, static]),
            (errors, left, scatter),
        )
        tallies[..., place] = [(r @ sizes @ r, np.sum(sizes * n)) for sizes, r, n in parts]
    return _Smoothed(mean, np.sqrt(variance.clip(0)), tallies, surprise)


def variety_of(logs: FloatArray) -> FloatArray:
    """From rough curves along the line, as (place, band)."""
    is_seen = np.isfinite(logs).any(axis=0)
    apart = np.abs(logs[:, is_seen] - np.nanmedian(logs[:, is_seen], axis=0))
    spread, bands = np.log(np.nanmean(apart, axis=0) + _LEAST_VARIETY), np.arange(logs.shape[1])
    spread = np.interp(bands, bands[is_seen], spread - spread.mean())
    return np.exp(gaussian_filter1d(spread, 2.0, mode="nearest"))


def shared_along(readings: Readings) -> tuple[FloatArray, FloatArray]:
    """Each place's curve, and its deviations. Errors may prove larger than given, never smaller."""
    steps = np.full(len(readings.value), usual := _FIRST_STEP**2)
    least, most = np.square(_STEPS)
    factors, wildness = np.ones(3), np.ones(readings.value.shape)
    for turn in range(_ROUNDS_FOR_LINE + _ROUNDS_FOR_PLACES + 1):
        shared, static, own = np.sqrt(factors)
        sized = replace(
            readings,
            shared=readings.shared * shared,
            static=readings.static * static,
            own=readings.own * own * np.sqrt(wildness),
        )
        found = _smoothed(sized, steps)
        called, due = np.sum(found.tallies, axis=2).T + 1e-9
        factors = (factors * called[1:] / due[1:]).clip(1, 1e4)
        if turn < _ROUNDS_FOR_LINE:
            usual = float(np.clip(usual * (called[0] / due[0]) ** 1.5, least, most))
            steps[:] = usual
        else:
            called, due = gaussian_filter1d(found.tallies[0], _POOLED, axis=1)
            steps *= ((called + _DOUBT * np.sqrt(usual / steps)) / (due + _DOUBT)) ** 1.5
            steps = steps.clip(least, most)
            wildness = (wildness * (found.surprise / _WILD) ** 2).clip(1, 1e4)
    return found.mean, found.deviation
