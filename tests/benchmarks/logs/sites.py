"""Measured logs and other hard ground, with data that the inversion's own theory did not make.

The logs are of the Bay Area, and the prior is fitted without that region.
"""

import time
from typing import NamedTuple

import numpy as np

import sitefx
from tests.support import real_ground
from tests.support.dense_scan import sign_changes
from tests.support.hard_cases import CASES
from tests.support.pystrata_twin import pystrata_transfer
from tools.fit_prior import fitted_without

from ..scorecard import field_file

SEED = 0
DEPTHS = np.arange(0.5, 30)
# The most median error and width, in per cent.
MAIN = {
    "H/V with a depth": (6, 35),
    "dispersion": (3, 15),
    "H/V and dispersion": (3, 15),
    "dispersion and Love waves": (3, 15),
}
# The least share of intervals that hold.
OTHER = {"H/V alone": 80, "H/V with q = 40, and a depth": 80, "surface/borehole": 85}


class Score(NamedTuple):
    truth: float
    error: float
    width: float
    outside: float  # how far the truth lies from the interval
    band: float
    converged: bool
    unreliable: bool
    ends: float = np.inf  # the ratio of the interval's
    seconds: float = 0.0  # of one core


def scanned_velocity(model, frequency, wave):
    """The slowest mode, by the plain twin."""
    velocities = np.geomspace(0.7 * model.vs.min(), 0.9999 * model.vs[-1], 3000)
    found = (sign_changes(model.array, f, velocities, wave) for f in frequency)
    middles = np.sqrt(velocities[1:] * velocities[:-1])
    return np.array([middles[each.argmax()] if each.any() else np.nan for each in found])


def scored(truth, result):
    low, high = result.vs30_interval()
    vs = truth.vs[np.searchsorted(np.cumsum(truth.thickness[:-1]), DEPTHS)]
    lower, upper = np.percentile(result.ensemble.vs_at(DEPTHS), [5, 95], axis=0)
    return Score(
        truth.vs30,
        result.vs30 / truth.vs30 - 1,
        (high - low) / truth.vs30,
        max(low / truth.vs30 - 1, 1 - high / truth.vs30, 0),
        np.mean((lower <= vs) & (vs <= upper)),
        result.converged,
        result.grade == "unreliable",
        high / low,
    )


def unseen_prior(region):
    return sitefx.FittedPrior(fitted_without(region).rounded(), 0, 30.0, f"without {region}")


def inverted(job):
    data, number, truth, prior = job
    rngs = [np.random.default_rng([SEED, number, part]) for part in (1, 2, 3, 4)]
    curves, known = [], {"depth": real_ground.cause_of_peak(truth)} if "depth" in data else {}
    if "H/V" in data:
        curves.append(real_ground.hv_curve(truth, rngs[0], q=40 if "q = 40" in data else None))
    if "dispersion" in data or data == "ABIC":
        curves.append(real_ground.dispersion_curve(truth, rngs[1], scanned_velocity))
    if "Love" in data:
        curves.append(real_ground.dispersion_curve(truth, rngs[3], scanned_velocity, "love"))
    if "borehole" in data:
        curves.append(real_ground.field_borehole_curve(truth, rngs[2], pystrata_transfer))
    if data == "ABIC":
        result = sitefx.invert_abic(curves)
        return scored(truth, result), result.best.vs30 / truth.vs30 - 1
    try:
        start, result = time.process_time(), sitefx.invert(curves, prior=prior, **known)
        return scored(truth, result)._replace(seconds=time.process_time() - start)
    except sitefx.InputError:  # a refused depth is no better than an unreliable answer
        return Score(truth.vs30, 1, 1, 1, 0, False, True)


def hard_case(case):
    truth, curves, known = case(np.random.default_rng(1))
    return scored(truth, sitefx.invert(curves, **known))


def report(card, label, names, scores, data):
    every = Score(*np.transpose(scores))
    held, is_log = every.outside == 0, np.char.startswith(names, "log")
    card.at_least(f"{label}: intervals that hold Vs30", 100 * held.mean(), OTHER.get(data, 85), "%")
    error, width = 100 * np.median(np.abs(every.error)), 100 * np.median(every.width)
    if data in MAIN:
        card.at_most("  the same", 100 * held.mean(), 97, "%")
        card.at_least("  depths to 30 m in the band", 100 * every.band.mean(), 85, "%")
        card.at_least("  converged", 100 * every.converged.mean(), 90, "%")
        card.at_most("  median error", error, MAIN[data][0], "%")
        card.at_most("  median width", width, MAIN[data][1], "%")
    else:
        card.note("  depths to 30 m in the band", 100 * every.band.mean(), "%")
        card.at_least("  converged", 100 * every.converged.mean(), 90, "%")
        card.note("  median error", error, "%")
        card.note("  median width", width, "%")
    usual, slow = np.percentile(every.seconds, [50, 95])
    card.at_most(f"  the slowest twentieth over the median of {usual:.1f} s", slow / usual, 3, "x")
    if "borehole" in data:
        card.at_most("  median ratio of the interval's ends", np.median(every.ends), 1.6)
    if not is_log.all():
        card.note("  logs alone: intervals that hold", 100 * held[is_log].mean(), "%")
        card.note("  logs alone: median error", 100 * np.median(np.abs(every.error[is_log])), "%")
        card.note("  logs alone: median width", 100 * np.median(every.width[is_log]), "%")
    card.at_most("  graded unreliable", 100 * every.unreliable.mean(), 10, "%")
    outside = np.where(every.unreliable, 0, every.outside)
    card.at_most("  furthest of the rest outside its interval", 100 * outside.max(), 20, "%")
    card.note(
        f"  that is {names[outside.argmax()]}, whose error is",
        100 * every.error[outside.argmax()],
        "%",
    )


def run(card, pool, only=None):
    field_file("profiles/bay_area.csv")
    sites, prior = real_ground.sites(SEED), unseen_prior("bay_area")
    for data in only or (*MAIN, *OTHER):
        jobs = [(data, number, truth, prior) for number, truth in enumerate(sites.values())]
        some = slice(None, None, 3 if "borehole" in data else 1)
        report(card, data, list(sites)[some], list(pool.map(inverted, jobs[some])), data)


def run_stiff(card, pool):
    field_file("profiles/bay_area.csv")
    sites = enumerate(real_ground.sites(SEED).values())
    jobs = [("ABIC", number, truth, None) for number, truth in sites if truth.vs30 > 450]
    scores, papers = zip(*pool.map(inverted, jobs), strict=True)
    stiff = Score(*np.transpose(scores))
    label = f"ABIC at {len(jobs)} sites over 450 m/s: median error"
    card.at_most(label, 100 * np.median(np.abs(stiff.error)), 5, "%")
    card.note("  median signed error", 100 * np.median(stiff.error), "%")
    card.note("  that of the paper's own estimate", 100 * np.median(papers), "%")
    card.note("  intervals that hold Vs30", 100 * np.mean(stiff.outside == 0), "%")


def run_hard(card, pool):
    for case, score in zip(CASES, pool.map(hard_case, CASES), strict=True):
        label = f"{case.__name__}, {score.error:+.0%}: outside by"
        card.at_most(label, 100 * score.outside * (not score.unreliable), 0, "%")
        card.note("  unreliable", score.unreliable)
