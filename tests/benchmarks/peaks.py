"""Whether H/V curves are read rightly: real records, added machines, and sites with tilt."""

from functools import cache

import numpy as np

import sitefx
from tests.support.arrays import plane_waves, scattered, with_machine
from tests.support.spoilt_records import layered_ground, random_tone, record_of, with_tone

from . import wind
from .logs.field import RECORDS
from .scorecard import field_file, pool

SEED = 0  # the rules were developed with seeds 7 and 8
TONES_PER_RECORD, SITES = 40, 200


@cache
def untouched(path):
    stream = sitefx.read_record(path)
    return stream, sitefx.hvsr(stream)


def record_with_machine(job):
    """None unless the tone makes a peak, as the old rule sees it beside the untouched curve."""
    path, number = job
    stream, before = untouched(path)
    tone = random_tone(np.random.default_rng([SEED, number]), 0.7, 0.85 * before.frequency[-1])
    spoilt = with_tone(stream, tone)
    after = sitefx.hvsr(spoilt)
    band = tone.frequency / 1.07, tone.frequency * 1.07
    top = sitefx.hvsr(spoilt, peak="highest", band=band, keep_machines=True).f0
    at = np.abs(after.frequency - top).argmin() if np.isfinite(top) else None
    if at is None or after.value[at] < 1.3 * before.value[at]:
        return None
    named = any(p.kind == "machine" and band[0] < p.frequency < band[1] for p in after.peaks)
    return named, abs(after.f0 / before.f0 - 1), abs(np.log(tone.frequency / before.f0)), tone


def counted(number):
    rng = np.random.default_rng([SEED, 1, number])
    model, peaks = layered_ground(rng, number % 3)
    tilt = np.exp(rng.uniform(np.log(0.15), np.log(min(1.5, 0.7 * min(peaks, default=9)))))
    hv = sitefx.hvsr(record_of(model, rng, tilt, rng.choice([None, 60, 25])))
    found = [peak.frequency for peak in hv.peaks if peak.kind == "resonance"]
    is_near = len(found) == len(peaks) and np.allclose(found, peaks, rtol=0.3)
    return len(found) == len(peaks), is_near, len(hv.machines), (peaks, tilt, hv.peaks)


def sharp(number):
    rng = np.random.default_rng([SEED, 2, number])
    model, [peak] = layered_ground(rng, 1, contrasts=(8, 15))
    hv = sitefx.hvsr(record_of(model, rng, seconds=rng.choice([600, 1800, 7200])))
    return any(p.kind == "machine" for p in hv.peaks), abs(hv.f0 / peak - 1), (peak, hv.machines)


def array_with_machine(number):
    rng, points = np.random.default_rng([SEED, 3, number]), scattered(7, 40, number)
    stream = plane_waves(points, seconds=900, noise=0.02, seed=number)
    before = sitefx.array_dispersion(stream, points)
    band = before.frequency[np.isfinite(before.value)]
    spoilt = with_machine(stream, points, random_tone(rng, band[2], band[-3]))
    curves = [sitefx.array_dispersion(spoilt, points, keep_machines=k).value for k in (True, False)]
    shifts = (np.nanmax(np.abs(value / before.value - 1)) for value in curves)
    return *shifts, 1 - np.isfinite(curves[1]).sum() / len(band)


def real_records(card, paths, stations):
    f0 = [untouched(path)[1].f0 for path in stations]
    card.at_least("WGHS, nine stations: the lowest f0", min(f0), 0.4, "Hz")
    card.at_most("  the highest", max(f0), 2.2, "Hz")
    ranges = [untouched(path)[1].peaks[0].plateau for path in stations]
    card.at_least("  that report a plateau", sum(map(bool, ranges)), 9)
    for path in paths[:2]:
        stream, hv = untouched(path)
        change = 100 * abs(hv.f0 / sitefx.hvsr(stream, peak="highest").f0 - 1)
        card.at_most(f"{path.name}: f0 beside the highest peak", change, 0, "%")
    false = sum(p.kind == "machine" for path in paths for p in untouched(path)[1].peaks)
    card.at_most(f"{len(paths)} untouched records: peaks called machines", false, 0)


def machines(card, workers, paths):
    jobs = [(path, n) for n, path in enumerate(np.repeat(paths, TONES_PER_RECORD))]
    rows = [row[:3] for row in workers.map(record_with_machine, jobs, chunksize=20) if row]
    named, shift, distance = np.transpose(rows)
    label = f"of {len(jobs)} added tones, {len(rows)} make a peak; named as machines"
    card.at_least(label, 100 * named.mean(), 95, "%")
    holds, is_far = shift <= 0.03, distance > np.log(1.25)
    card.at_least("  f0 within 3%", 100 * holds.mean(), 95, "%")
    card.note(f"  the same, for {is_far.sum()} over 25% from f0", 100 * holds[is_far].mean(), "%")
    card.note("  the largest shift of f0", 100 * shift.max(), "%")


def synthetic_sites(card, workers):
    right, near, lines = np.transpose([r[:3] for r in workers.map(counted, range(SITES))])
    card.at_least(
        f"{SITES} sites with tilt: the right count of resonances", 100 * right.mean(), 95, "%"
    )
    card.note("  and each within 30% of its quarter-wave frequency", 100 * near.mean(), "%")
    card.note("  sites at which a machine is listed", np.count_nonzero(lines))
    false, error = np.transpose([row[:2] for row in workers.map(sharp, range(60))])
    card.at_most("60 elastic sites of contrast 8 to 15: called machines", false.sum(), 0)
    card.note("  the largest error of f0", 100 * error.max(), "%")
    thin = sitefx.LayeredModel([3], [450, 2700], [180, 1500], [1700, 2400])
    f0 = sitefx.hvsr(record_of(thin, np.random.default_rng(SEED), tilt=0.8, q=30)).f0
    card.at_most(
        "thin soil on rock at 15 Hz, with tilt: error of f0", abs(f0 / 0.15 - 100), 10, "%"
    )


def arrays(card, workers):
    kept, muted, lost = np.transpose(list(workers.map(array_with_machine, range(30))))
    card.note(
        "30 arrays with a machine: the median of the largest shifts of velocity",
        100 * np.median(muted),
        "%",
    )
    card.note("  the worst", 100 * muted.max(), "%")
    card.note("  the median with the machine left in", 100 * np.median(kept), "%")
    card.note("  the worst", 100 * kept.max(), "%")
    card.note("  the most points of the curve that are lost", 100 * lost.max(), "%")


def real_paths():
    noise, wghs = field_file("data/noise"), field_file("data/array/wghs")
    stations = sorted(wghs.glob("*.miniseed"))
    return [*(path for pattern in RECORDS for path in sorted(noise.glob(pattern))), *stations]


def run(card):
    with pool() as workers:
        with card.skippable():
            paths = real_paths()
            real_records(card, paths, paths[-9:])
            machines(card, workers, paths)
        wind.run(card, workers)
        synthetic_sites(card, workers)
        arrays(card, workers)
