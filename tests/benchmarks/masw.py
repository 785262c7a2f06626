"""Shots: a real line, other people's synthetic ones, and full wavefields of hard ground."""

import time

import numpy as np
import swprocess

import sitefx
from tests.support import real_ground, shots

from .logs.sites import scanned_velocity
from .scorecard import field_file, median_seconds, pool

SEED, SITES = 0, 24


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
        if doubtful := [misses(b, modes).min(axis=0).max() for c in curves for b in c.branches]:
            card.at_most("  of the doubtful points, from the nearest mode", max(doubtful), 3, "%")


def top_of(model):
    """The top 60 m, which is all that these shots see."""
    count = np.searchsorted(np.cumsum(model.thickness[:-1]), 60) + 1
    return sitefx.LayeredModel(np.r_[model.thickness[: count - 1], 0], *model.array[:count, 1:].T)


def on_ground(job):
    """The misses of the fundamental's points, as they are and in their own errors."""
    number, model = job
    rng = np.random.default_rng([SEED, number])
    offsets = [near + shots.SPREAD for near in (5, 15)]
    traces = np.split(shots.of_ground(model, np.concatenate(offsets), rng.uniform(10, 40), 75), 2)
    blows = [
        shots.blow(each * rng.lognormal(0, 0.15, (24, 1)), rng, 0.02, rng.normal(0, 0.003))
        for each in traces
        for _ in range(3)
    ]
    try:
        curve = sitefx.masw(blows, np.repeat(offsets, 3, axis=0))
    except sitefx.InputError:
        return np.empty((2, 0))
    known = np.isfinite(curve.value)
    miss = np.abs(
        curve.value[known] / scanned_velocity(model, curve.frequency[known], "rayleigh") - 1
    )
    return np.array([100 * miss, miss / curve.sigma[known]])


def hard_ground(card):
    field_file("profiles/bay_area.csv")
    sites = list(real_ground.sites(SEED).items())
    sites = [sites[index] for index in np.linspace(0, len(sites) - 1, SITES).astype(int)]
    with pool() as workers:
        found = list(workers.map(on_ground, enumerate(top_of(model) for _, model in sites)))
    miss, in_errors = np.hstack(found)
    card.note(
        f"Full wavefields of {SITES} sites: those with no curve", sum(not f.size for f in found)
    )
    card.note("  median miss of the points given as the fundamental", np.nanmedian(miss), "%")
    card.at_least("  within two of their errors", 100 * np.mean(in_errors < 2), 90, "%")
    card.note("  within 10%", 100 * np.mean(miss < 10), "%")
    worst = [np.nanmax(each[0], initial=0) for each in found]
    for index in np.argsort(worst)[:-5:-1]:
        card.note(f"  largest at {sites[index][0]}", worst[index], "%")


def run(card):
    with card.skippable():
        wghs(card)
    with card.skippable():
        borrowed(card)
    hard_ground(card)
