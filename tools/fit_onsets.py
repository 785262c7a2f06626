"""Fits the network that finds first breaks: `python -m tools.fit_onsets`, in about four minutes.

It sees only simulated traces. Their ranges are judgements, meant to be wider than the field's.
"""

import json
from itertools import pairwise

import numpy as np
from scipy.signal import butter, lfilter, resample_poly

from sitefx import FloatArray
from sitefx.methods.refraction.onsets import (
    PER_PERIOD,
    WEIGHTS,
    Single,
    activations,
    chances_from,
    features_of,
)

_TRACES, _UNSEEN, _EPOCHS, _BATCH = 30_000, 2000, 10, 48
_HIDDEN = (48, 24)
_FINER, _SOUGHT, _PERIODS = 4, 5 * PER_PERIOD, 16
_TIME = np.arange(_FINER * PER_PERIOD * _PERIODS) / (_FINER * PER_PERIOD)  # in periods
_VISIBLE = 1.3  # times the noise


def _between(rng: np.random.Generator, low: float, high: float) -> float:
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def _coloured(rng: np.random.Generator, low: float, high: float) -> FloatArray:
    band = butter(1, [low, min(high, 60)], "bandpass", fs=_FINER * PER_PERIOD)
    noise = lfilter(*band, lfilter(*band, rng.standard_normal(2 * len(_TIME))))[len(_TIME) :]
    return noise / noise.std()


def _arrival(rng: np.random.Generator, onset: float, frequency: float, rise: float) -> FloatArray:
    """A Berlage wavelet, which has nothing before its onset, and a coda."""
    cycles = (_TIME - onset).clip(0) * frequency
    peak, power = rise * rng.uniform(0.7, 1.4), rng.uniform(0.3, 1) + rise
    envelope = (cycles / peak) ** power * np.exp(power * (1 - cycles / peak))
    wave = envelope * np.sin(2 * np.pi * cycles + rng.uniform(-0.3, 0.8))
    coda = _coloured(rng, frequency / 1.5, frequency * 1.5) * rng.uniform(0, 0.7)
    return wave + coda * (1 - np.exp(-(cycles**3))) * np.exp(-cycles / _between(rng, 1, 8))


def simulated(rng: np.random.Generator) -> tuple[FloatArray, float]:
    """A trace, and the sample of its first break; NaN if the noise hides that."""
    onset = rng.uniform(0.03, 0.6) if rng.random() < 0.25 else rng.uniform(0.1, 4.6)
    frequency, size = _between(rng, 0.6, 4), _between(rng, 0.7, 30 if rng.random() < 0.6 else 3000)
    trace = size * _arrival(rng, onset, frequency, _between(rng, 0.25, 1.2))
    for _ in range(rng.integers(3)):
        later = onset + _between(rng, 0.4, 4) / frequency
        own = _arrival(rng, later, frequency * _between(rng, 0.5, 1.3), _between(rng, 0.3, 1.5))
        trace += size * _between(rng, 0.5, 5) * own
    roll = _arrival(
        rng, onset * rng.uniform(1.2, 4) + 0.2, _between(rng, 0.5, 1.4), rng.uniform(1, 3)
    )
    trace += max(size, 2) * _between(rng, 1, 60) * roll
    if rng.random() < 0.2:  # sound in air, which may come first
        sound = _arrival(
            rng, onset * rng.uniform(0.5, 3), _between(rng, 7, 20), rng.uniform(0.5, 3)
        )
        trace += size * _between(rng, 0.05, 1) * sound
    centre, width = _between(rng, 0.3, 6), _between(rng, 1.2, 6)
    noise = _coloured(rng, centre / width, centre * width) + _between(rng, 0.01, 0.7) * _coloured(
        rng, 1, 60
    )
    noise += (
        (rng.random() < 0.3)
        * rng.uniform(0, 2)
        * np.sin(_between(rng, 1, 25) * _TIME + rng.uniform(0, 7))
    )
    trace += noise / noise.std() * np.exp(rng.uniform(0, 0.5) * _coloured(rng, 0.05, 0.3))
    if rng.random() < 0.2:  # the trigger's cross-talk
        trace += _between(rng, 1, 10) * _arrival(rng, 0, _between(rng, 4, 20), 0.3)
    if rng.random() < 0.15:
        trace = trace.clip(*size * _between(rng, 0.5, 10) * np.array([-1, 1]))
    if is_dead := rng.random() < 0.03:
        trace = noise
    is_seen = size > _VISIBLE and not is_dead
    return resample_poly(
        trace, 1, _FINER, padtype="edge"
    ), onset * PER_PERIOD if is_seen else np.nan


def _examples(seed: int, count: int) -> tuple[Single, FloatArray]:
    rng = np.random.default_rng(seed)
    traces, onsets = map(np.array, zip(*(simulated(rng) for _ in range(count)), strict=True))
    parts = np.array_split(traces, count // 200)
    return np.vstack([features_of(part, _SOUGHT).astype(np.float16) for part in parts]), onsets


def _gradients(features: Single, onsets: FloatArray, layers: list[Single]) -> list[Single]:
    """Of the cross-entropy. An onset is shared between the two samples around it."""
    found = activations(features.reshape(-1, features.shape[-1]).astype(np.float32), layers)
    wanted = np.nan_to_num((1 - np.abs(np.arange(_SOUGHT) - onsets[:, None])).clip(0))
    error = (chances_from(found[-1].reshape(len(onsets), -1)) - wanted).reshape(-1, 1)
    error, slopes = (error / len(onsets)).astype(np.float32), []
    for layer, given in zip(layers[::-1], found[-2::-1], strict=True):
        slopes.append(np.vstack([given.T @ error, error.sum(axis=0)]))
        error = (error @ layer[:-1].T) * (given > 0) if layer is not layers[0] else error
    return slopes[::-1]


def fitted(features: Single, onsets: FloatArray, rng: np.random.Generator) -> list[Single]:
    """By Adam (Kingma and Ba 2015), with a step that dies away."""
    sizes = (features.shape[-1], *_HIDDEN, 1)
    layers = [
        (rng.standard_normal((a + 1, b)) / a**0.5).astype(np.float32) for a, b in pairwise(sizes)
    ]
    means, squares = ([0 * layer for layer in layers] for _ in range(2))
    steps = _EPOCHS * len(onsets) // _BATCH
    for step in range(1, steps + 1):
        rows, rate = rng.integers(len(onsets), size=_BATCH), 6e-3 * (1 - step / steps)
        slopes = _gradients(features[rows], onsets[rows], layers)
        for layer, mean, square, slope in zip(layers, means, squares, slopes, strict=True):
            mean += 0.1 * (slope - mean)
            square += 0.01 * (slope**2 - square)
            layer -= rate * mean / (np.sqrt(square / (1 - 0.99**step)) + 1e-8)
    return layers


if __name__ == "__main__":
    layers = fitted(*_examples(0, _TRACES), np.random.default_rng(1))
    rounded = [layer.astype(float).round(4).tolist() for layer in layers]
    WEIGHTS.write_text(json.dumps(rounded, separators=(",", ":")) + "\n", encoding="utf-8")
    features, onsets = _examples(2, _UNSEEN)
    picks = activations(features.astype(np.float32), layers)[-1][..., 0].argmax(axis=1)
    misses = np.abs(picks - onsets)[np.isfinite(onsets)] / PER_PERIOD
    print(f"Of {len(misses)} unseen onsets, {np.mean(misses < 0.1):.1%} are within 0.1 period.")
