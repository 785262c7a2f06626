"""The chance that each sample of a trace is its first break, by a small fitted network.

`tools/fit_onsets.py` fits it to simulated traces. It sees only ratios of energy and the shape of
the trace, at a fixed number of samples to a period of the shot's waves, so it knows no unit or
scale.
"""

import json
from functools import cache
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy.signal import lfilter

from ...core.frozen import FloatArray

WEIGHTS = Path(__file__).with_name("onset_weights.json")
PER_PERIOD = 32
_EDGES = np.array(
    [-(10**6), -48, -16, -8, -4, -2, 0, 2, 4, 8, 16, 32, 96]
)  # of windows, in samples
_SHAPE = np.array([-8, -5, -3, -2, -1, 1, 2, 3, 4, 6, 8, 11])
_DRIFT = 0.93  # the pole of a causal filter that takes out slower noise
_FAINTEST = 1e-9  # of a trace's greatest energy
Single = NDArray[np.float32]


def _energies(traces: FloatArray, count: int) -> list[FloatArray]:
    """In each window, and at the trace's quietest and loudest, over that just before the sample."""
    sums = np.pad(np.cumsum(traces**2, axis=1), ((0, 0), (1, 0)))
    periods = np.diff(sums[:, ::PER_PERIOD], axis=1) / PER_PERIOD
    floor = _FAINTEST * periods.max(axis=1, keepdims=True) + 1e-300
    quiet = periods.min(axis=1, keepdims=True) + floor
    edges = (np.arange(count) + _EDGES[:, None]).clip(0, traces.shape[1])

    def mean(first: int, last: int) -> FloatArray:
        total, size = sums[:, edges[last]] - sums[:, edges[first]], edges[last] - edges[first]
        return np.where(size > 0, total.clip(0) / size.clip(1) + floor, quiet)

    level = mean(2, 7)
    windows = [mean(index, index + 1) for index in range(len(_EDGES) - 1)]
    return [np.log(each / level) / 4 for each in (*windows, quiet, floor / _FAINTEST)]


def features_of(traces: FloatArray, count: int) -> Single:
    """As (trace, sample, feature), for the first `count` samples."""
    steps = np.diff(traces, axis=1, prepend=traces[:, :1])
    traces = lfilter([1], [1, -_DRIFT], steps)
    time = np.arange(count)
    shape = (
        traces[:, (time + _SHAPE[:, None]).clip(0, traces.shape[1] - 1)] - traces[:, None, :count]
    )
    shape *= np.sign(shape[:, -4:-3]) / (np.abs(shape).max(axis=1, keepdims=True) + 1e-300)
    early = np.broadcast_to(np.exp(-time / 12), (len(traces), count))
    columns = [*_energies(traces, count), *_energies(steps, count), early]
    columns += list(np.cbrt(shape).swapaxes(0, 1))
    return np.stack(columns, axis=-1, dtype=np.float32)


def activations(features: Single, layers: list[Single]) -> list[Single]:
    """Of each layer in turn; the last has the scores. A layer's last row is its bias."""
    found = [features]
    for layer in layers:
        summed = found[-1] @ layer[:-1] + layer[-1]
        found.append(summed if layer is layers[-1] else np.maximum(summed, 0))
    return found


def chances_from(scores: Single) -> Single:
    """What each row lacks of 1 is the chance that it shows no first break."""
    top = np.maximum(scores.max(axis=1, keepdims=True), 0)
    odds = np.exp(scores - top)
    return odds / (odds.sum(axis=1, keepdims=True) + np.exp(-top))


@cache
def _layers() -> list[Single]:
    return [np.array(each, np.float32) for each in json.loads(WEIGHTS.read_text(encoding="utf-8"))]


def chances_of(traces: FloatArray, count: int) -> FloatArray:
    scores = [activations(features_of(row[None], count), _layers())[-1] for row in traces]
    return chances_from(np.vstack(scores)[..., 0]).astype(float)
