"""Shots: a real line, other people's synthetic ones, and full wavefields of hard ground."""

import resource
import time
from typing import NamedTuple

import numpy as np
import swprocess

import sitefx
from tests.support import real_ground, shots

from .logs.sites import unseen_prior
from .scorecard import field_file, median_seconds, pool

SEED, DEPTHS = 1, (5, 10)  # the picker was developed on the sites of seed 0


def misses(curve, modes):
    """Of each point, from each mode; infinite where the mode is absent."""
    known = np.isfinite(curve.value)
    frequency, value = curve.frequency[known], curve.value[known]
    truth = [np.interp(frequency, *mode.T, left=np.nan, right=np.nan) for mode in modes]
    return np.nan_to_num(100 * np.abs(value / truth - 1), nan=np.inf)


def by_swprocess(files):
    settings = swprocess.Masw.create_settings_dict(
        workflow="time-domain",
        trim=True,
        trim_begin=0,
        trim_end=0.7,
        pad=True,
        df=0.5,
        transform="phaseshift",
        fmin=2,
        fmax=100,
        vmin=30,
        vmax=4000,
        nvel=183,  # as many as our wavenumbers
    )
    groups = ([str(file) for file in files[start : start + 5]] for start in range(0, 30, 5))
    images = [swprocess.Masw.run(fnames=group, settings=settings) for group in groups]
    return [image.find_peak_power(by="frequency-maximum") for image in images]


def wghs(card):
    published = np.loadtxt(field_file("data/array/wghs/nz_wghs_rayleigh_0.txt"))[:, :2] ** (1, -1)
    files = sorted(field_file("data/shots/wghs").glob("*.dat"), key=lambda file: int(file.stem))
    curve = sitefx.masw(files)
    [miss], (low, high) = misses(curve, [published]), curve.summary()["band"]
    card.at_most("WGHS: median difference from the published curve", np.median(miss), 3, "%")
    card.at_most("  largest", miss.max(), 10, "%")
    card.at_most("  lowest frequency", low, 10, "Hz")
    card.at_least("  highest", high, 50, "Hz")
    each = [misses(sitefx.masw(file), [published])[0] for file in files]
    card.note("  each blow alone: the largest of all", max(map(max, each)), "%")
    ours, theirs = median_seconds(
        lambda: sitefx.masw(files, fmax=100, transform="phase-shift"),
        lambda: by_swprocess(files),
        rounds=3,
        clock=time.process_time,
    )
    card.at_least(
        f"  30 files to a curve, {ours:.2f} s; swprocess {theirs:.2f} s", theirs / ours, 5, "x"
    )


def borrowed(card):
    for name in ("model_0", "model_2"):
        folder = field_file(f"data/shots/{name}")
        modes, files = shots.true_modes(next(folder.glob("*.txt"))), sorted(folder.glob("*.su"))
        curves = [sitefx.masw(given) for given in (files, *files)]
        largest = max(misses(curve, modes)[0].max() for curve in curves)
        card.at_most(
            f"{name}, together and singly: largest miss of the fundamental", largest, 3, "%"
        )
        cut_off = max(mode[:, 1].max() for mode in modes)  # a faster wave leaks, and is not listed
        branches = [branch for curve in curves for branch in curve.branches]
        rows = [[misses(b, modes).min(axis=0), b.value, 100 * b.sigma] for b in branches]
        miss, value, error = np.hstack([np.empty((3, 0)), *rows])
        if (close := (value < cut_off) & (error < 10)).any():
            card.at_most(
                "  of the doubtful points, from the nearest mode", miss[close].max(), 3, "%"
            )
        if (long := (value < cut_off) & (error >= 10)).any():
            card.at_most("  of the longest waves, in their errors", (miss / error)[long].max(), 2)


def top_of(model):
    """The top 60 m, which is all that these shots see."""
    count = np.searchsorted(np.cumsum(model.thickness[:-1]), 60) + 1
    return sitefx.LayeredModel(np.r_[model.thickness[: count - 1], 0], *model.array[:count, 1:].T)


def hard_sites():
    sites = real_ground.sites(SEED)
    found = {n: top_of(m) for n, m in sites.items() if not n.startswith(("deep", "gradient"))}
    for number, kind in enumerate(["crust"] * 6 + ["reversal"] * 6):
        rng = np.random.default_rng([SEED, 200 + number])
        layers = real_ground.reversed_ground(kind, rng)
        found[f"{kind} {number % 6 + 1}"] = real_ground.ground(
            *layers, real_ground.water_table(rng), rng
        )
    return found


def blows_on(number, model):
    rng = np.random.default_rng([SEED, number])
    offsets = rng.choice([0.5, 0.75, 1]) * shots.SPREAD + [[5], [15]]
    traces = np.split(shots.of_ground(model, offsets.ravel(), rng.uniform(10, 40), 75), 2)
    blows = [
        shots.blow(each * rng.lognormal(0, 0.15, (24, 1)), rng, 0.02, rng.normal(0, 0.003))
        for each in traces
        for _ in range(3)
    ]
    return blows, np.repeat(offsets, 3, axis=0)


class Outcome(NamedTuple):
    worst_pick: float  # from a wave that is there
    within_errors: float
    held: tuple[bool, ...]  # at each of the depths
    errors: tuple[float, ...]
    widths: tuple[float, ...]
    converged: bool
    unreliable: bool


def scored(model, curve, result):
    known = np.isfinite(curve.value)
    points = zip(curve.frequency[known], curve.value[known], strict=True)
    miss = np.array([np.abs(value / shots.waves_of(model, f) - 1).min() for f, value in points])
    truth = sitefx.Ensemble(model.array[None])
    ratios = [truth.travel_time(z) / result.ensemble.travel_time(z) for z in DEPTHS]
    low, middle, high = np.percentile(ratios, [5, 50, 95], axis=1)
    return Outcome(
        100 * miss.max(),
        np.mean(miss < 2 * curve.sigma[known]),
        tuple((low <= 1) & (high >= 1)),
        tuple(middle - 1),
        tuple(high - low),
        result.converged,
        result.grade == "unreliable",
    )


def on_ground(job):
    number, model, prior = job
    try:
        curve = sitefx.masw(*blows_on(number, model))
    except sitefx.InputError:
        return None
    return scored(model, curve, sitefx.invert_dispersion(curve, prior=prior))


def report(card, found):
    every = Outcome(*map(np.array, zip(*filter(None, found.values()), strict=True)))
    names = [name for name, outcome in found.items() if outcome]
    card.at_most(
        f"Full wavefields of {len(found)} sites: with no curve", len(found) - len(names), 3
    )
    label = f"  furthest confident pick from a wave, at {names[every.worst_pick.argmax()]}"
    card.at_most(label, every.worst_pick.max(), 10, "%")
    card.at_least("  picks within two of their errors", 100 * every.within_errors.mean(), 90, "%")
    for depth, held, errors, widths in zip(
        DEPTHS, every.held.T, every.errors.T, every.widths.T, strict=True
    ):
        card.at_least(f"  intervals that hold the mean Vs to {depth} m", 100 * held.mean(), 85, "%")
        card.note("    median error", 100 * np.median(np.abs(errors)), "%")
        card.note("    median width", 100 * np.median(widths), "%")
        worst = np.abs(errors * ~every.unreliable).argmax()
        card.note(f"    the worst that is not unreliable, {names[worst]}", 100 * errors[worst], "%")
    card.at_least("  converged", 100 * every.converged.mean(), 95, "%")
    card.at_most("  graded unreliable", 100 * every.unreliable.mean(), 10, "%")


def hard_ground(card):
    field_file("profiles/bay_area.csv")
    sites, prior = hard_sites(), unseen_prior("bay_area")
    jobs = [(number, model, prior) for number, model in enumerate(sites.values())]
    with pool() as workers:
        report(card, dict(zip(sites, workers.map(on_ground, jobs), strict=True)))


def long_spread(count):
    """In a process of its own, for its peak of memory."""
    offsets = 5 + 0.5 * np.arange(count)
    stream = shots.blow(shots.of_modes(offsets, q=200)).resample(2000)
    start = time.process_time()
    curve = sitefx.masw(stream, offsets)
    seconds, peak = time.process_time() - start, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return seconds, peak / 1e6, 100 * np.abs(shots.errors(curve)).max()


def size(card):
    found = []
    for count in (240, 1000):
        with pool() as fresh:
            found.append(fresh.submit(long_spread, count).result())
    (small, _, _), (seconds, memory, error) = found
    card.at_most("1,000 channels of 3,600 samples: peak memory", memory, 1, "GB")
    card.at_most(f"  time, {seconds:.1f} s, over that of 240 channels", seconds / small, 6, "x")
    card.at_most("  largest error", error, 3, "%")


def run(card):
    for part in (wghs, borrowed, size, hard_ground):
        with card.skippable():
            part(card)
