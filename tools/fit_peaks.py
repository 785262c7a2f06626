"""Fits the networks that tell a resonance from wind and chance: `python -m tools.fit_peaks`.

They learn from simulated records whose true H/V is known, and the simulation gives the labels. The
shapes are those of flat layers, of bells and plateaus, and of New Zealand's earthquake H/V, moved
in frequency. No real noise record enters the fit; `make bench NAME=peaks` scores it on those.
"""

import json
import warnings
from functools import cache

import numpy as np
from obspy import Stream
from scipy.ndimage import gaussian_filter1d
from scipy.optimize import minimize
from scipy.special import log_softmax

import sitefx
from sitefx import FloatArray
from sitefx.core.peaks import bases, local_maxima
from sitefx.methods.hv.evidence import RESONANCE, TILT, WEAK, WEIGHTS, chances
from sitefx.methods.hv.measurement import Measurement
from sitefx.methods.hv.options import HVOptions
from sitefx.methods.hv.peak_kinds import CLEAR_HEIGHT, CLEAR_RISE
from tests.benchmarks.scorecard import pool
from tests.support import measured
from tests.support.records import stream_of
from tests.support.windy_records import random_footsteps, random_wind, swelling

CREDIT = "Some shapes were those of C. Van Houtte's earthquake H/V (CC BY 4.0)."
RECORDS, _NETWORKS, _HIDDEN, _DECAY, _RATE = 10_000, 4, 12, 0.3, 40.0
_WEAK = 1.5, 1.2  # the least height and rise of a weak peak
_GRID = np.geomspace(0.02, _RATE / 2, 500)
_STEP = np.log(_GRID[1] / _GRID[0])
_Random = np.random.Generator


def _between(rng: _Random, low: float, high: float) -> float:
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def _wiggles(rng: _Random, size: float, length: float) -> FloatArray:
    noise = gaussian_filter1d(rng.standard_normal(4 * len(_GRID)), length / _STEP, mode="wrap")
    return np.exp(size * noise[: len(_GRID)] / noise.std())


@cache
def _real_shapes() -> list[sitefx.Curve]:
    return [station.curve for station in measured.stations()]


def _layered(rng: _Random, f0: float) -> FloatArray:
    count = rng.choice([1, 2, 3, 6])
    steps = [_between(rng, 1.1, 7 / count**0.5) for _ in range(count)]
    vs = np.minimum(_between(rng, 100, 400) * np.cumprod([1, *steps]), 3400)
    times = np.cumprod([1, *(_between(rng, 1, 8 ** min(1, 2 / count)) for _ in range(count - 1))])
    thickness = vs[:-1] * times / times.sum() / 4 / f0
    vp = np.maximum(1.8 * vs, 1500 * (rng.random() < 0.6))
    model = sitefx.LayeredModel(thickness, vp, vs, np.interp(vs, [100, 2500], [1700, 2500]))
    return sitefx.forward("dfa-fullwave", model, _GRID, q=_between(rng, 10, 60)).value / np.sqrt(2)


def true_ratio(rng: _Random) -> FloatArray:
    f0, kind = _between(rng, 0.18, 12), rng.random()
    if kind < 0.45:
        ratio = _layered(rng, f0)
    elif kind < 0.7:
        curve = _real_shapes()[rng.integers(len(_real_shapes()))]
        at = np.log(curve.frequency * _between(rng, 0.4, 2))
        ratio = np.exp(np.interp(np.log(_GRID), at, np.log(curve.value)))
        ratio /= max(1.0, ratio[0] / 1.3)
    elif kind < 0.82:  # a basin's peaks, merged into a plateau
        offset = np.log(_GRID / _between(rng, 0.4, 6)) / rng.uniform(0.5, 1.1)
        plateau = np.exp(-(np.abs(offset) ** rng.uniform(3, 6)))
        ratio = (
            np.interp(offset, [-1, 1], [1, rng.uniform(0.6, 1.2)]) + rng.uniform(1.2, 4) * plateau
        )
    else:  # bells, with no trough beside them
        ratio = np.ones(len(_GRID))
        for at in f0 * np.cumprod([1, *(_between(rng, 2.5, 12) for _ in range(rng.integers(3)))]):
            bell = np.exp(-0.5 * (np.log(_GRID / at) / _between(rng, 0.1, 0.5)) ** 2)
            ratio += _between(rng, 0.4, 7) * bell
    blurred = gaussian_filter1d(np.log(ratio), rng.uniform(0.02, 0.12) / _STEP, mode="nearest")
    return np.exp(blurred) * _wiggles(rng, rng.uniform(0, 0.12), 0.25) * _between(rng, 0.85, 1.2)


def calm_record(rng: _Random, ratio: FloatArray, seconds: int) -> tuple[Stream, FloatArray]:
    """With the H/V that it holds, once the sensor's own noise is in."""
    time = np.arange(round(seconds * _RATE)) / _RATE
    frequency = np.fft.rfftfreq(len(time), 1 / _RATE)

    def noise(amplitude: FloatArray) -> FloatArray:
        white = rng.standard_normal((len(frequency), 2)) @ [1, 1j]
        return np.fft.irfft(white * np.interp(frequency, _GRID, amplitude), len(time))

    microseism = 1 + _between(rng, 0.1, 20) * np.exp(-0.5 * (np.log(_GRID / 0.2) / 0.45) ** 2)
    source = _wiggles(rng, rng.uniform(0, 0.6), _between(rng, 0.25, 0.8)) * microseism
    source *= 1 + _between(rng, 0.2, 15) / (1 + (_between(rng, 1.2, 6) / _GRID) ** 3)  # traffic
    corner = rng.choice([0.01, 0.5, 1, 2, 4.5], p=[0.5, 0.15, 0.15, 0.1, 0.1])
    source *= _GRID ** rng.uniform(-0.5, 0.5) / np.sqrt(1 + (corner / _GRID) ** 4)
    vertical = source * ratio ** -rng.choice([0, rng.uniform(0.1, 0.9)], p=[0.1, 0.9])
    floor = np.full(len(_GRID), vertical.max() * _between(rng, 1e-4, 0.03))
    loudness = swelling(rng, time, rng.uniform(0, 0.5), _between(rng, 10, 200))
    # The mixture of waves changes too, in its own way above some frequency.
    low, high, upward = (
        swelling(rng, time, rng.exponential(size), _between(rng, 20, 200))
        for size in (0.1, 0.12, 0.06)
    )
    share = 1 / (1 + (_GRID / _between(rng, 0.3, 10)) ** 4)
    lean = _wiggles(rng, rng.exponential(0.22), 0.4)  # the ground has its directions
    along, across = (
        loudness * (noise(each * share**0.5) * low + noise(each * (1 - share) ** 0.5) * high)
        for each in vertical * ratio * np.sqrt(2 / (1 + lean ** [[2], [-2]]))
    )
    turn = np.exp(1j * rng.uniform(0, np.pi)) * (along + 1j * across)
    channels = {"Z": noise(vertical) * loudness * upward, "N": turn.real, "E": turn.imag}
    stream = stream_of(_RATE, **{name: data + noise(floor) for name, data in channels.items()})
    return stream, np.hypot(vertical * ratio, floor) / np.hypot(vertical, floor)


def _on_peaks(ratio: FloatArray, height: float, rise: float) -> FloatArray:
    """Where the curve is on the top of a peak that is at least so high, and rises so far."""
    logs = gaussian_filter1d(np.log(1.06 * ratio), 0.05 / _STEP)
    on_top = np.zeros(len(_GRID), bool)
    for peak in np.flatnonzero(local_maxima(_GRID, logs, (0.15, np.inf))):
        if logs[peak] > max(np.log(height), np.log(rise) + max(bases(logs, int(peak)))):
            stretch = np.cumsum(logs < logs[peak] - np.log(1.25))
            on_top |= (stretch == stretch[peak]) | (np.abs(np.log(_GRID / _GRID[peak])) < 0.2)
    return on_top


def examples(number: int) -> tuple[list[str], FloatArray]:
    """The names of the evidence, and a row of it for each hump, with its label last."""
    rng = np.random.default_rng([1, number])
    seconds = int(rng.choice([200, 600, 1200, 2400], p=[0.1, 0.5, 0.25, 0.15]))
    calm, ratio = calm_record(rng, true_ratio(rng), seconds)
    stream = random_wind(rng).on(calm, rng) if rng.random() < 0.5 else calm
    stream = random_footsteps(rng).on(stream, rng) if rng.random() < 0.12 else stream
    options = HVOptions(
        window=rng.choice([25, 60, 100], p=[0.15, 0.75, 0.1]),
        bandwidth=rng.choice([20, 40, 80], p=[0.1, 0.8, 0.1]),
        nf=256,
    )
    try:
        seen = Measurement(stream, options, None, None).reading
        unspoilt = seen if stream is calm else Measurement(calm, options, None, None).reading
    except sitefx.InputError:
        return [], np.zeros((0, 0))
    index = seen.humps.index
    by_wind = seen.clean[0][index] / unspoilt.clean[0][index]
    at = np.searchsorted(_GRID, seen.frequency[index])
    is_clear, is_weak = (
        _on_peaks(ratio, *each)[at] for each in ((CLEAR_HEIGHT, CLEAR_RISE), _WEAK)
    )
    # A resonance that the wind buries is not what the hump shows.
    cases = np.array([by_wind > 2, is_clear, is_weak, by_wind > 1.2, by_wind > 0], bool)
    labels = np.array([TILT, RESONANCE, WEAK, TILT, WEAK])[cases.argmax(axis=0)]
    return [*seen.humps.evidence], np.column_stack([seen.humps.table, labels])


def _network(scaled: FloatArray, truth: FloatArray, seed: int) -> list[FloatArray]:
    """By maximum likelihood, with a Gaussian prior on each weight."""
    shapes = (scaled.shape[1], _HIDDEN), (1, _HIDDEN), (_HIDDEN, 3), (1, 3)
    ends = np.cumsum([np.prod(shape) for shape in shapes])

    def unpacked(flat: FloatArray) -> list[FloatArray]:
        return list(map(np.reshape, np.split(flat, ends[:-1]), shapes))

    def cost(flat: FloatArray) -> tuple[float, FloatArray]:
        first, first_bias, second, second_bias = unpacked(flat)
        hidden = np.tanh(scaled @ first + first_bias)
        logs = log_softmax(hidden @ second + second_bias, axis=1)
        error = np.exp(logs) - truth
        back = error @ second.T * (1 - hidden**2)
        slopes = scaled.T @ back, back.sum(axis=0), hidden.T @ error, error.sum(axis=0)
        value = flat @ flat / 2 / _DECAY**2 - np.sum(logs * truth)
        return float(value), np.concatenate([each.ravel() for each in slopes]) + flat / _DECAY**2

    start = 0.1 * np.random.default_rng(seed).standard_normal(ends[-1])
    return unpacked(minimize(cost, start, jac=True, method="L-BFGS-B", options={"maxiter": 500}).x)


def fitted(rows: FloatArray) -> dict[str, FloatArray]:
    evidence, truth = rows[:, :-1], np.eye(3)[rows[:, -1].astype(int)]
    limits = np.percentile(evidence, [0.1, 99.9], axis=0)
    fixed = {"limits": limits, "mean": evidence.mean(axis=0), "scale": evidence.std(axis=0)}
    scaled = (evidence.clip(*limits) - fixed["mean"]) / fixed["scale"]
    networks = [_network(scaled, truth, seed) for seed in range(_NETWORKS)]
    names = "hidden", "hidden_bias", "output", "output_bias"
    return fixed | dict(zip(names, map(np.array, zip(*networks, strict=True)), strict=True))


def scores(rows: FloatArray, weights: dict[str, FloatArray]) -> None:
    chance, is_ground = chances(rows[:, :-1], weights)[:, RESONANCE], rows[:, -1] == RESONANCE
    print(f"{len(rows)} unseen humps: {np.mean((chance > 0.5) == is_ground):.1%} are told rightly")
    for low, high in ((0, 0.05), (0.05, 0.15), (0.15, 0.5), (0.5, 0.85), (0.85, 0.95), (0.95, 1)):
        inside = (chance >= low) & (chance <= high)
        print(f"  {inside.sum()} with a chance of {low} to {high}: {is_ground[inside].mean():.0%}")


def save(names: list[str], weights: dict[str, FloatArray]) -> None:
    rows = ",\n".join(f'  "{name}": {w.round(3).tolist()}' for name, w in weights.items())
    head = json.dumps({"credit": CREDIT, "evidence": names})[:-1]
    WEIGHTS.write_text(f'{head},\n "weights": {{\n{rows}\n}}}}\n', encoding="utf-8")


def main() -> None:
    warnings.simplefilter("ignore", sitefx.SitefxWarning)
    with pool() as workers:
        found = [each for each in workers.map(examples, range(RECORDS), chunksize=50) if each[0]]
    tables = [table for _, table in found]
    scores(np.vstack(tables[: RECORDS // 5]), fitted(np.vstack(tables[RECORDS // 5 :])))
    save(found[0][0], fitted(np.vstack(tables)))


if __name__ == "__main__":
    main()
