"""Wu et al.'s procedure at several sites and seeds, from logs with three layers 30% off."""

import itertools
import time
from dataclasses import replace

import numpy as np

import sitefx
from tests.support.earthquakes import SENSOR_DEPTH, SITE, events, perturbed_log

from .scorecard import pool


def _site(thickness, vs):
    vs = np.array(vs, float)
    return replace(SITE, thickness=thickness, vs=vs, vp=vs * SITE.vp / SITE.vs)


SITES = {
    "graded": SITE,
    "soft": _site([3, 6, 12, 25, 44, 0], [110, 140, 200, 380, 560, 900]),
    "stiff": _site([2, 6, 14, 28, 40, 0], [220, 340, 480, 700, 950, 1600]),
}
SEEDS = range(3)


def identified(name, seed, signs, depth):
    """The error of Vs30 after and before, whether both validations improve, and the seconds."""
    site = SITES[name]
    earthquakes = sitefx.earthquake_ratios(
        events(10, model=site), units="m/s2", sensor_depth=SENSOR_DEPTH
    )
    noise, log = sitefx.synthetic_record(site, seed=seed), perturbed_log(signs, site)
    start = time.perf_counter()
    result = sitefx.site(
        noise, preset="wu2017", start=log, earthquakes=earthquakes, seed=seed, moderate_depth=depth
    )
    errors = (100 * abs(each.vs30 / site.vs30 - 1) for each in (result.inversion, log))
    improved = all(check.identified_em < check.initial_em for check in result.validations[1:])
    return *errors, improved, time.perf_counter() - start


def error_of_the_average(name, _seed, signs, depth):
    """In the log, down to the interface nearest to the depth."""
    site = SITES[name]
    count = np.abs(np.cumsum(site.thickness[:-1]) - (depth or 90)).argmin() + 1
    given, true = (m.vs[:count] @ m.thickness[:count] for m in (perturbed_log(signs, site), site))
    return 100 * abs(given / true - 1)


def run(card):
    sitefx.forward("dfa-caplayer", SITE, 1.0)  # compile
    patterns = list(itertools.product((1, -1), repeat=3))
    with pool() as workers:
        for (number, name), depth in itertools.product(enumerate(SITES), (None, 55)):
            # Each site takes every seed, with patterns of error that go round all eight.
            cases = [(name, seed, patterns[(3 * number + seed) % 8], depth) for seed in SEEDS]
            after, before, improved, seconds = np.transpose(
                list(workers.map(identified, *zip(*cases, strict=True)))
            )
            label = f"{name}, average held to {depth or 90} m"
            card.at_most(
                f"{label}: largest error in Vs30, from {before.max():.0f}%", after.max(), 5, "%"
            )
            card.note("  median", np.median(after), "%")
            card.note(
                "  largest error in the log's average",
                max(error_of_the_average(*case) for case in cases),
                "%",
            )
            card.at_least("  runs in which both validations improve", improved.sum(), len(cases))
            card.at_most("  time on one core", seconds.max(), 60, "s")
