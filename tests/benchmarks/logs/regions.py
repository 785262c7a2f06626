"""H/V with a depth at the logs of three regions, each with a prior that has not seen its region."""

from functools import cache

import numpy as np

import sitefx
from sitefx.inversion.prior.fitting import Logs, fitted_statistics
from sitefx.inversion.regional import WEIGHT_OF_DEFAULT
from tests.support import real_ground
from tests.support.measured import REGIONS, logs_of
from tools.fit_prior import fitted_without, gains_from_few

from ..scorecard import field_file
from .sites import Score, inverted, report, unseen_prior

_SOFT, _STIFF, _FEW = 200, 450, 20
_MOST = {"soft": 10, "middling": 8, "stiff": 10}  # of each region


@cache
def chosen(region, start=0):
    """Spread evenly over Vs30, with more than their share of the soft and the stiff."""
    logs = real_ground.measured_logs(region)
    logs = {name: log for name, log in logs.items() if np.any(np.diff(log[1]) > 0)}
    vs30 = {
        name: 30 / np.interp(30, np.cumsum(np.r_[0, h]), np.cumsum(np.r_[0, h / vs]))
        for name, (h, vs) in logs.items()
    }
    found = {}
    for group, most in enumerate(_MOST.values()):
        names = [
            n for n in sorted(vs30, key=vs30.get) if np.digitize(vs30[n], [_SOFT, _STIFF]) == group
        ]
        places = (np.arange(most) + 0.25 + start) * len(names) // most
        found |= {names[i]: logs[names[i]] for i in np.unique(places.astype(int)) if names}
    return found


def jobs_of(region, is_continued, prior, start=0, seed=0):
    for number, (name, (thickness, vs)) in enumerate(chosen(region, start).items(), 200):
        rng = np.random.default_rng([seed, REGIONS.index(region), number])
        layers = real_ground.continued(thickness, vs, rng) if is_continued else (thickness[:-1], vs)
        truth = real_ground.ground(*layers, real_ground.water_table(rng), rng)
        key = number + 100 * REGIONS.index(region) + 1000 * seed
        yield f"log {name} of {region}", ("H/V with a depth", key, truth, prior)


def _own_prior(region):
    """From logs that are not scored, by the fit that `fit_prior` makes."""
    others = [log for name, log in logs_of(region).items() if name not in chosen(region)]
    others.sort(key=lambda log: log[0].sum() < 29.85)
    pool = max(_FEW, sum(log[0].sum() > 29.85 for log in others))
    logs = Logs.of([others[i] for i in np.random.default_rng(0).choice(pool, _FEW, replace=False)])
    statistics = fitted_statistics(logs, fitted_without(region), WEIGHT_OF_DEFAULT)
    return sitefx.FittedPrior(statistics.rounded(), _FEW, 30.0, region)


def run_form(card, pool, label, is_continued, prior_of, **choice):
    jobs = dict(job for r in REGIONS for job in jobs_of(r, is_continued, prior_of(r), **choice))
    scores = list(pool.map(inverted, jobs.values()))
    report(card, f"{label}, at {len(jobs)} logs", list(jobs), scores, "H/V with a depth")
    every = Score(*np.transpose(scores))
    for words, some in (
        (f"under {_SOFT}", every.truth < _SOFT),
        (f"over {_STIFF}", every.truth > _STIFF),
    ):
        bias = 100 * np.median(every.error[some])
        card.at_most(f"  bias at the {some.sum()} {words} m/s, {bias:+.1f}%", abs(bias), 5, "%")
    for region in REGIONS:
        own = Score(*np.transpose(scores)[:, np.char.endswith(list(jobs), region)])
        said = f"{np.mean(own.outside == 0):.0%} held, width {np.median(own.width):.0%}"
        card.note(f"  {region}: {said}, median error", 100 * np.median(np.abs(own.error)), "%")


def run(card, pool):
    field_file("profiles/utah.csv")
    run_form(card, pool, "as they end", False, unseen_prior)
    run_form(card, pool, "continued to rock", True, unseen_prior)
    run_form(
        card, pool, f"continued, with a prior of {_FEW} of the region's logs", True, _own_prior
    )
    for region in REGIONS:
        gains = gains_from_few(region, WEIGHT_OF_DEFAULT)
        label = f"{region}: gain in ln likelihood of an unseen log; worst draw {min(gains):.2f}"
        card.at_least(label, np.mean(gains), 0)
