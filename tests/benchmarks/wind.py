"""Whether f0 holds, or says that it is in doubt: cuts of real records, wind, and deep basins.

No real noise record entered the fit. The added humps and gusts are not made as in the fit either.
"""

from functools import cache

import numpy as np
from scipy.signal import butter, sosfilt, welch

import sitefx
from tests.support import measured
from tests.support.spoilt_records import record_of
from tests.support.windy_records import Footsteps

from .scorecard import field_file

SAME = np.log(1.2)


@cache
def whole(path):
    stream = sitefx.read_record(path)
    return stream, sitefx.hvsr(stream).f0


def judged(stream, truth):
    hv = sitefx.hvsr(stream)
    return abs(np.log(hv.f0 / truth)), hv.f0_in_doubt


def cuts(path):
    stream, f0 = whole(path)
    start, end = min(t.stats.starttime for t in stream), max(t.stats.endtime for t in stream)
    firsts = np.arange(0, end - start - 599, 300)
    return [judged(stream.slice(start + first, start + first + 601), f0) for first in firsts]


def with_hump(stream, rng, frequency, size, is_gusty):
    """On the horizontals, at `size` times their amplitude there."""
    stream, rate = stream.copy(), stream[0].stats.sampling_rate
    band = butter(2, [frequency / 1.3, frequency * 1.3], "band", fs=rate, output="sos")
    steps = rng.lognormal(0, 0.7 * is_gusty, 1000)
    for trace in stream.select(component="[NE]"):
        if len(trace) < 60 * rate:
            continue
        hump = sosfilt(band, rng.standard_normal(len(trace)))
        hump *= np.interp(trace.times() / 15, range(len(steps)), steps)
        at, powers = welch(
            np.array([trace.data, hump]), rate, nperseg=int(60 * rate), average="median"
        )
        own, added = powers[:, np.abs(at / frequency - 1) < 0.15].mean(axis=1)
        trace.data = trace.data + size * np.sqrt(own / added) * hump
    return stream


def spoilt(job):
    path, kind, seed = job
    (stream, f0), rng = whole(path), np.random.default_rng([4, seed])
    if kind == "footsteps":
        steps = Footsteps(rng.uniform(1, 5), rng.uniform(4, 12), 0.6, rng.uniform(1, 5))
        return judged(steps.on(stream, rng), f0)
    if kind == "steady":
        return judged(with_hump(stream, rng, 0.25, rng.choice([1, 2]), False), f0)
    return judged(with_hump(stream, rng, rng.uniform(0.2, 0.5), rng.uniform(1, 4), True), f0)


def deep_basin(seed):
    rng = np.random.default_rng([5, seed])
    f0, vs = rng.uniform(0.2, 0.4), rng.uniform(400, 800)
    rock = vs * rng.uniform(3, 5)
    model = sitefx.LayeredModel([vs / 4 / f0], [1900, 1.75 * rock], [vs, rock], [1900, 2500])
    stream = record_of(model, rng, rng.choice([0, 0.1]), q=40, seconds=1800, rate=40.0)
    return judged(stream, f0)


def slowed(job):
    """A real resonance, played so slowly that it lies at this frequency."""
    path, frequency = job
    stream, f0 = whole(path)
    stream = stream.copy()
    for trace in stream:
        trace.stats.sampling_rate *= frequency / f0
    return judged(stream.slice(endtime=stream[0].stats.starttime + 1800), frequency)


def shares(rows):
    """In percent: silently wrong, in doubt, and right."""
    error, in_doubt = np.transpose(list(rows))
    is_right = error < SAME
    return 100 * np.mean([~is_right & (in_doubt == 0), in_doubt, is_right], axis=1)


def run(card, workers):
    _, in_doubt, right = shares(workers.map(deep_basin, range(60)))
    card.at_least("60 basins that resonate at 0.2 to 0.4 Hz: f0 within 20%", right, 90, "%")
    card.note("  in doubt", in_doubt, "%")
    with card.skippable():
        field_file("measured/illinois")
        paths = [p for p in measured.noise_files() if p.suffix not in (".hv", ".asc")]
        single = [path for path in paths if "wghs" not in path.parts]
        jobs = [(path, f) for path in single for f in (0.2, 0.25, 0.3, 0.35, 0.4)]
        wrong, in_doubt, right = shares(workers.map(slowed, jobs))
        card.at_least(f"{len(jobs)} real resonances slowed to 0.2 to 0.4 Hz: found", right, 90, "%")
        card.note("  in doubt", in_doubt, "%")
        card.note("  missed, with no doubt", wrong, "%")
        found = dict(zip(paths, workers.map(cuts, paths), strict=True))
        for name, own in (("real records", paths), ("those but WGHS", single)):
            rows = [row for path in own for row in found[path]]
            wrong, in_doubt, right = shares(rows)
            card.at_most(
                f"{len(rows)} ten-minute cuts of {name}: off 20%, with no doubt", wrong, 0, "%"
            )
            card.at_most("  in doubt", in_doubt, 10, "%")
            card.note("  right", right, "%")
            card.note("  off 10%, with no doubt", sum(e > np.log(1.1) and not d for e, d in rows))
        for kind in ("steady", "gusty", "footsteps"):
            jobs = [(path, kind, seed) for seed, path in enumerate(single * 8)]
            wrong, in_doubt, right = shares(workers.map(spoilt, jobs))
            card.at_most(f"{len(jobs)} records, {kind}: f0 moves, with no doubt", wrong, 5, "%")
            card.note("  f0 holds", right, "%")
            card.note("  in doubt", in_doubt, "%")
