"""The spatial model against plain twins, and in made-up towns."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.distance import cdist
from scipy.stats import multivariate_normal

import sitefx
from sitefx.methods.town import kriging
from sitefx.methods.town.fitting import Modelled, _log_likelihood
from sitefx.methods.town.laws import law_of
from tests.support import towns

RANGES = np.array([0.4, 0.15])


def variables(rng, count):
    loadings = rng.uniform(0.2, 1, (4, count))
    return kriging.Variables(
        rng.random((count, 2)), loadings, rng.normal(size=(count, 2)), rng.uniform(0.1, 0.3, count)
    )


def plain_covariance(own):
    lag, other = cdist(own.points, own.points) / RANGES[:, None, None]
    fields = (1 + lag) * np.exp(-lag), np.exp(-lag), lag == 0, np.exp(-other)
    total = sum(np.outer(row, row) * field for row, field in zip(own.loadings, fields, strict=True))
    return total + own.features @ own.features.T + np.diag(own.noise)


@settings(max_examples=15, deadline=None, derandomize=True)
@given(st.integers(0, 10**6), st.integers(3, 12))
def test_kriging_is_gaussian_conditioning(seed, count):
    rng = np.random.default_rng(seed)
    own, values = variables(rng, count), rng.normal(size=(count, 1))
    whole, rest = plain_covariance(own), np.arange(1, count)
    weights = np.linalg.solve(whole[1:, 1:], whole[0, 1:])
    expected = [weights @ values[1:, 0], whole[0, 0] - weights @ whole[0, 1:]]
    mean, variance = kriging.Kriging(own[rest], values[1:], RANGES, rest > 0).at(own[rest[:1] - 1])
    assert [mean.item(), variance.item()] == pytest.approx(expected)
    excess, variance = kriging.Kriging(own, values, RANGES, own.noise > 0).left_out(np.array([0]))
    assert [values[0, 0] - excess.item(), variance.item()] == pytest.approx(expected)


def test_tiles_agree_with_the_whole(monkeypatch):
    rng = np.random.default_rng(0)
    own, targets = variables(rng, 1200), variables(rng, 50)
    values = np.linalg.cholesky(plain_covariance(own)) @ rng.normal(size=(1200, 1))
    model = kriging.Kriging(own, values, RANGES, own.noise < 0)
    tiled = model.at(targets)
    monkeypatch.setattr(kriging, "_ALL_AT_ONCE", 2000)
    mean, variance = model.at(targets)
    assert np.mean((tiled[0] - mean)[:, 0] ** 2 / variance) < 0.02
    assert np.all(tiled[1] >= variance)
    assert np.mean(tiled[1] / variance) < 1.02


def test_the_likelihood_and_its_gradient():
    rng = np.random.default_rng(1)
    own, weights = variables(rng, 9), np.r_[[0.3] * 6, 1, 1, 1]
    model = Modelled(own, rng.normal(size=9), RANGES, rng.uniform(1, 2, 9))
    distance, whole = cdist(own.points, own.points), plain_covariance(own)
    value, gradient = _log_likelihood(model, distance, weights)
    first, both = (
        multivariate_normal.logpdf(model.values[:n], cov=whole[:n, :n])
        + np.log(model.stretch[:n] * (2 * np.pi) ** 0.5).sum()
        for n in (6, 9)
    )
    assert value == pytest.approx(both - 0.7 * first)

    def nudged(array):
        return array * (1 + 1e-6 * rng.normal(size=array.shape))

    data = kriging.Variables(own.points, *map(nudged, (own.loadings, own.features, own.noise)))
    other = Modelled(data, *map(nudged, (model.values, RANGES, model.stretch)))
    change = _log_likelihood(other, distance, weights)[0] - value
    assert change == pytest.approx(gradient @ (other.flat() - model.flat()), rel=1e-3)


@pytest.fixture(scope="module")
def hills():
    own = towns.town("plane under hills", 1, 120)
    least, most = towns.drilled(own, 12, np.random.default_rng(0))
    return own, least, most, towns.bedrock_of(own, least, most)


def test_elevations_beat_the_law_and_hold():
    found = []
    for seed in range(4):
        own = towns.town("plane under hills", seed, 120)
        least, most = towns.drilled(own, 12, np.random.default_rng(0))
        depths = towns.bedrock_of(own, least, most).at_sites()
        found.append(np.array([own.depth, towns.by_one_law(own, least, 12), *depths])[:, 20:])
    truth, by_law, middle, low, high = np.hstack(found)
    assert np.abs(middle - truth).mean() < 0.5 * np.abs(by_law - truth).mean()
    assert np.mean((low < truth) & (truth < high)) > 0.8


def test_cross_validation_is_that_of_a_fit_without_the_hole(hills):
    own, least, most, bedrock = hills
    without = (np.where(np.arange(120) == 3, np.nan, each) for each in (least, most))
    expected = towns.bedrock_of(own, *without).at_sites()[:, 3]
    np.testing.assert_allclose(bedrock.cross_validation()[:, 3], expected, rtol=0.03)


def test_a_wrong_peak_and_a_depth_in_feet_are_found_and_left_out(hills):
    own, least, most, clean = hills
    factors = np.ones((2, 120))
    factors[0, 50], factors[1, 2] = 3, 3.28
    bedrock = towns.bedrock_of(
        replace(own, f0=own.f0 * factors[0]), least * factors[1], most * factors[1]
    )
    assert (set(bedrock.odd_f0) - set(clean.odd_f0), list(bedrock.odd_holes)) == ({50}, [2])
    assert np.median(np.abs(np.log(bedrock.at_sites() / clean.at_sites()))) < 0.02
    _, low, high = bedrock.at_sites()[:, 50]
    assert low < own.depth[50] / 3 < own.depth[50] < high


def test_a_hole_with_no_rock_pushes_the_bedrock_down_and_a_shallow_one_says_nothing():
    own = towns.town("filled valley", 2, 60)
    least, most = towns.drilled(own, 4, np.random.default_rng(0))
    middle, _, high = towns.bedrock_of(own, least, most).at_sites()[:, 30]
    found = []
    for limit in (middle / 5, high):
        least[30], most[30] = limit, np.inf
        found.append(towns.bedrock_of(own, least, most).at_sites()[0, 30])
    assert found[0] == pytest.approx(middle, rel=1e-3)
    assert found[1] > high


def test_it_depends_on_no_origin_or_datum(hills):
    own, least, most, bedrock = hills
    moved = replace(own, points=own.points + 4e6, elevation=own.elevation + 2000)
    np.testing.assert_allclose(
        towns.bedrock_of(moved, least, most).at_sites(), bedrock.at_sites(), rtol=0.01
    )


def test_the_next_hole_goes_where_there_are_none():
    own = towns.town("filled valley", 3, 100)
    is_drilled = own.points[:, 0] < np.percentile(own.points[:, 0], 35)
    depth = np.where(is_drilled, own.depth, np.nan)
    best, share = towns.bedrock_of(own, depth, depth).next_hole(
        own.points + 20, own.elevation, 0 * own.f0
    )
    assert own.points[best, 0] > np.median(own.points[:, 0])
    assert 0 < share < 1


@pytest.mark.parametrize(
    ("given", "a", "b"),
    [("Ibs-von Seht", 96, 1.388), ("80, -1.3", 80, 1.3), ((80, 1.3), 80, 1.3), ("240 m/s", 60, 1)],
)
def test_laws_as_they_are_typed(given, a, b):
    assert (law_of(given).a, law_of(given).b) == (a, b)


@pytest.mark.parametrize("given", ["smith", 3, (1.3, 80), "nan", [], {"a": 1}])
def test_what_is_no_law(given):
    with pytest.raises(sitefx.InputError, match="law must be"):
        law_of(given)


@pytest.mark.parametrize(("holes", "factor"), [(2, 3), (5, 3), (5, 1 / 3), (12, 4)])
def test_boreholes_overrule_a_law_that_is_far_off(holes, factor):
    own = towns.town("plane under hills", 3, 100)
    usual = np.median(towns.by_one_law(own, None, 0) / own.depth)
    own = replace(own, f0=own.f0 * (usual * factor) ** (1 / 1.2))
    bedrock = towns.bedrock_of(own, *towns.drilled(own, holes, np.random.default_rng(0)))
    assert not len(bedrock.odd_holes)
    assert np.median(bedrock.at_sites()[0] / own.depth) == pytest.approx(1, abs=0.15)
