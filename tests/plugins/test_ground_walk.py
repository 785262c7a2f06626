"""The compiled walk, against the prior's own density and draws."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import ks_2samp

import sitefx
from sitefx.inversion.prior.knowledge import KnownDepth, KnownLog
from sitefx.inversion.prior.statistics import default_statistics
from sitefx.inversion.prior.transdimensional import TransdimensionalPrior
from sitefx_plugins.optimizers._ground._features import FEATURES
from sitefx_plugins.optimizers._ground._moves import MOVES
from sitefx_plugins.optimizers._ground.surrogate import fitted_surrogate, means_of
from sitefx_plugins.optimizers._ground.walkers import GroundWalkers
from tests.support.records import TWO_LAYERS

HV = sitefx.Target(sitefx.forward("ehvsr", TWO_LAYERS, np.geomspace(0.5, 20, 60)))


def ln_vs30(prior, points):
    return np.log(sitefx.Ensemble(prior.transform(points).arrays).vs30)


def walkers_of(prior, count, error=np.inf, seed=0):
    """The one datum is a Vs30 of 200 m/s."""

    def estimate(points, _exactly=False):
        rows = (ln_vs30(prior, points)[:, None] - np.log(200)) / error
        return -(rows[:, 0] ** 2) / 2, rows

    problem = SimpleNamespace(
        prior=prior,
        names=prior.names,
        band=None,
        estimate=estimate,
        whitened=lambda rows: rows,
        log_likelihood=lambda points: estimate(points)[0],
    )
    return GroundWalkers(problem, count, np.random.default_rng(seed))


def summaries(prior, points):
    arrays = prior.transform(points).arrays
    ensemble, top = sitefx.Ensemble(arrays), arrays[:, 0]
    layers, deep = np.count_nonzero(arrays[..., 0], axis=1), arrays[:, -1, 2]
    return ensemble.vs30, ensemble.depth, layers, top[:, 0], top[:, 2], deep, *points[:, :2].T


def assert_alike(prior, points, others):
    for ours, theirs in zip(summaries(prior, points), summaries(prior, others), strict=True):
        assert ks_2samp(ours, theirs, method="asymp").pvalue > 1e-4


@settings(max_examples=12)
@given(st.floats(60, 1e5), st.sampled_from([None, [], [2.0], [2.0, 0.7]]), st.floats(0.5, 2))
def test_the_tables_give_the_priors_own_density(bottom, peaks, rate):
    statistics = replace(default_statistics(), rate=rate * default_statistics().rate)
    known = [] if peaks is None else [KnownDepth((25, 28), peaks, HV), KnownLog(TWO_LAYERS)]
    own = sitefx.FittedPrior(statistics.rounded(), 1, 30.0)
    walkers = walkers_of(TransdimensionalPrior(bottom, known, prior=own), 64)
    errors = np.abs(walkers.log_correction(walkers.points))
    assert np.quantile(errors, 0.9) < 0.03


@pytest.mark.parametrize("rayleigh", [False, True])
@pytest.mark.parametrize("move", range(MOVES))
def test_each_move_leaves_the_prior_as_it_was(move, rayleigh):
    """It fails for a wrong Hastings ratio or Jacobian."""
    prior = TransdimensionalPrior(300.0, anchor=40.0, rayleigh=rayleigh)
    walkers, rng = walkers_of(prior, 16), np.random.default_rng(move)
    walkers._sequence, start = np.array([move]), prior.draw(rng, 6000)
    ends = walkers._walk(start, np.full(len(start), 41))[0]
    assert np.mean(np.abs(ends - start).max(axis=1) > 1e-3) > 0.1
    assert_alike(prior, ends, prior.draw(rng, 6000))


@pytest.mark.parametrize("is_misled", [False, True])
def test_the_surrogate_only_proposes(is_misled):
    """The posterior is that of rejection sampling, even if the surrogate is of other data."""
    prior, rng = TransdimensionalPrior(100.0), np.random.default_rng(1)
    drawn = prior.draw(rng, 30_000)
    walkers = walkers_of(prior, 16, error=0.15)
    logs = walkers._estimate(drawn)
    kept = np.log(rng.random(len(drawn))) < logs
    (exact, walkers.points), walkers.beta = np.array_split(drawn[kept], 2), 1.0
    walkers.likelihood, walkers._prior = walkers._estimate(walkers.points), 0 * walkers.points[:, 0]
    features = walkers._walk(drawn[:3000], np.zeros(3000, np.intp))[1]
    rows = (ln_vs30(prior, drawn[:3000])[:, None] - np.log(260 if is_misled else 200)) / 0.15
    walkers._surrogate = fitted_surrogate(features, rows, -(rows[:, 0] ** 2) / 2)
    walkers.evaluations = 0
    for _ in range(3):
        walkers.sweep()
    acceptance = walkers.accepted / walkers.evaluations
    assert 0.2 < acceptance < 0.8 if is_misled else acceptance > 0.85
    assert_alike(prior, walkers.points, exact)


def test_a_surrogate_recovers_a_linear_model():
    rng = np.random.default_rng(0)
    features = rng.standard_normal((4000, FEATURES)).astype(np.float32)
    residuals = features @ rng.normal(0, 0.1, (FEATURES, 5)) + [1, 0, 0, -2, 0]
    logs = -np.sum(residuals**2, axis=1) / 2
    surrogate = fitted_surrogate(features, residuals, logs)
    weights = surrogate[:-FEATURES].reshape(FEATURES + 1, -1)
    outputs = (features - means_of(surrogate)) @ weights[:-1] + weights[-1]
    assert np.std(outputs[:, 0] - np.sum(outputs[:, 1:] ** 2, axis=1) / 2 - logs) < 0.01


def test_a_log_of_rock_past_the_priors_limit_still_gives_a_result():
    log = sitefx.LayeredModel(
        [5, 10, 10], [600, 9000, 9500, 9900], [300, 5600, 5800, 6000], [2000] * 4
    )
    curve = sitefx.forward("ehvsr", log, np.geomspace(2, 30, 20), q=20)
    brief = {"smc": {"walkers": 32, "evaluations": 3000}}
    assert np.isfinite(sitefx.invert(curve, start=log, plugin_options=brief).vs30)
