"""The default prior: its draws, its density and its moves are three accounts of one thing."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import quad
from scipy.stats import ks_2samp

import sitefx
from sitefx.inversion.batch import layered_model, unpadded
from sitefx.inversion.prior.knowledge import KnownDepth, KnownLog, water_table_of
from sitefx.inversion.prior.profiles import Profiles
from sitefx.inversion.prior.transdimensional import TransdimensionalPrior
from tests.support.measured import REGIONS
from tests.support.real_ground import measured_logs
from tests.support.records import TWO_LAYERS
from tests.support.shared import shared

PRIOR = TransdimensionalPrior(300.0, anchor=40.0, rayleigh=True)


def models(prior, count, seed=0):
    return sitefx.Ensemble(prior.transform(prior.draw(np.random.default_rng(seed), count)).arrays)


def summaries(points):
    ensemble = sitefx.Ensemble(PRIOR.transform(points).arrays)
    layers = np.count_nonzero(ensemble.arrays[..., 0], axis=1)
    top = ensemble.arrays[:, 0]
    return ensemble.vs30, ensemble.depth, layers, top[:, 0], top[:, 2], ensemble.arrays[:, -1, 2]


@pytest.mark.parametrize("number", range(len(PRIOR.moves)))
def test_each_move_leaves_the_draws_distributed_as_they_were(number):
    """It fails for a wrong Hastings ratio or Jacobian, or a density that is not the draws'."""
    rng = np.random.default_rng(number)
    points, fresh = PRIOR.draw(rng, 3000), PRIOR.draw(rng, 3000)
    density, moved = PRIOR.log_prior(points), 0
    for _ in range(25):
        trials, ratio = PRIOR.moves[number](points, 0.5 * rng.standard_normal(len(points)), rng)
        tried = PRIOR.log_prior(trials)
        taken = np.log(rng.random(len(points))) < tried - density + ratio
        points[taken], density[taken], moved = trials[taken], tried[taken], moved + taken.mean()
    assert moved > 4
    for ours, theirs in zip(summaries(points), summaries(fresh), strict=True):
        assert ks_2samp(ours, theirs, method="asymp").pvalue > 1e-4


@given(st.integers(0, 10_000), st.floats(60, 1e5))
def test_every_point_of_the_cube_is_a_model_or_is_marked(seed, bottom):
    prior, rng = TransdimensionalPrior(bottom, damped=True), np.random.default_rng(seed)
    placed = prior.transform(rng.uniform(-0.1, 1.1, (4, len(prior.names))))
    placed = prior.transform(np.vstack([placed.points[placed.valid], prior.draw(rng, 4)]))
    for padded, whole in zip(placed.arrays, unpadded(placed.arrays), strict=True):
        assert sitefx.LayeredModel(*whole.T).vs30 == pytest.approx(layered_model(padded).vs30)


def test_it_holds_the_measured_logs():
    shared("profiles/bay_area.csv")
    depths, logs = (
        np.arange(0.5, 30),
        [log for each in REGIONS for log in measured_logs(each).values()],
    )
    vs = np.array([v[np.searchsorted(np.cumsum(h[:-1]), depths)] for h, v in logs])
    drawn = models(PRIOR, 4000).vs_at(depths)
    for view in (np.log, lambda rows: np.log(rows[:, 10:] / rows[:, :-10])):
        low, high = np.percentile(view(drawn), [5, 95], axis=0)
        assert 0.85 < np.mean((low <= view(vs)) & (view(vs) <= high)) < 0.99


def test_it_draws_every_kind_of_ground():
    ensemble = models(TransdimensionalPrior(2000.0), 4000)
    top, shallow, middle, low, deep = ensemble.vs_at([0.1, 2, 8, 28, 400]).T
    kinds = {
        "peat": shallow < 70,
        "pavement": (top > 700) & (shallow < 300),
        "crust": shallow > 2 * middle,
        "thick and uniform": shallow == low,
        "thin soil on hard rock": (shallow < 300) & (middle > 1500),
        "rock": ensemble.vs30 > 1500,
        "deep basin": (deep < 800) & (ensemble.depth > 400),
    }
    assert [name for name, flags in kinds.items() if flags.mean() < 0.002] == []


def test_vp_is_that_of_water_just_under_a_known_table():
    for model in models(TransdimensionalPrior(100.0, water_table=(6.0, 6.0)), 100):
        tops = np.cumsum(model.thickness) - model.thickness
        assert np.all(model.vp[tops > 6 - 1e-9] > 950)
        assert np.all((model.vp < 3.5 * model.vs)[:-1][tops[:-1] < 5.99])


def test_the_resonance_of_a_layer_and_of_a_gradient():
    one = Profiles(np.log([[20.0]]), np.log([[200.0, 900]]))
    assert np.exp(one.ln_resonance()[0, 0]) == pytest.approx(200 / 80)
    depth = np.linspace(0, 50, 201)
    vs = 100 + 6 * (depth + 0.125)
    period = np.sqrt(32 * quad(lambda z: z / (100 + 6 * z) ** 2, 0, 50)[0])
    graded = Profiles(np.log(depth[None, 1:]), np.log(vs[None]))
    assert np.exp(graded.ln_resonance()[0, -1]) == pytest.approx(1 / period, rel=1e-3)


def test_a_known_depth_is_a_step_with_free_ground_beneath_it():
    ensemble = models(TransdimensionalPrior(300.0, [KnownDepth((40, 40), [], None)]), 300)
    above, below = ensemble.vs_at([36, 44]).T
    assert np.mean(below > 1.2 * above) > 0.8
    assert 0.2 < np.mean(ensemble.depth > 50) < 0.9


def test_a_log_becomes_a_prior_about_it():
    ensemble = models(TransdimensionalPrior(300.0, [KnownLog(TWO_LAYERS)]), 300)
    low, middle, high = np.percentile(ensemble.vs30, [5, 50, 95]) / TWO_LAYERS.vs30
    assert 0.6 < low < 0.88 < middle < 1.12 < high < 1.6
    assert np.mean(ensemble.depth > 40) > 0.2


def test_a_log_shows_its_water_table_unless_it_is_dry_or_rock():
    def table(vp):
        return water_table_of(sitefx.LayeredModel([4, 10], vp, [150, 250, 900], [1800] * 3))

    low, high = table([300, 1550, 2000])
    assert 2 < low < 4 < high < 7
    assert table([300, 500, 1700]) is None
