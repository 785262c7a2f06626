"""The default penalty of the basin inversion."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import sitefx
from sitefx.methods.basin.basis import Basis
from sitefx.methods.basin.options import BasinOptions
from sitefx.methods.basin.prior import DepthPrior
from tests.support.sections import TABLE_2

DEPTHS, NODES = np.array([200.0, 800, 2000]), 9
FLAT = sitefx.SectionModel([0, 30e3], np.c_[DEPTHS, DEPTHS], **TABLE_2)
BASIS = Basis(FLAT, 20e3, BasinOptions(nodes=NODES, max_change=2))
ONES = np.ones((3, NODES))


def penalty(point, smoothing=1):
    rows, centre = DepthPrior(BASIS, smoothing).near(point)
    return np.sum((rows @ (point - centre)) ** 2), 2 * rows.T @ rows @ (point - centre)


def cost(logs, smoothing=1):
    """Of these changes in the logarithm of depth and opening, by interface and crest."""
    changes = 1.25 * DEPTHS[:, None] * np.expm1(logs)
    at_crests = [np.interp(BASIS.crests, BASIS.start.x, each) for each in BASIS.functions]
    point = 0.5 + changes @ np.linalg.inv(at_crests) / (2 * BASIS.limits[:, None])
    return penalty(point.ravel(), smoothing)[0]


@given(st.integers(0, 1000))
def test_deeper_and_shallower_by_one_factor_cost_alike(seed):
    logs = np.random.default_rng(seed).uniform(-0.5, 0.5, ONES.shape)
    assert cost(logs) == pytest.approx(cost(-logs), rel=1e-4)


@given(st.integers(0, 1000))
def test_its_rows_are_the_tangent(seed):
    point, step = np.random.default_rng(seed).uniform(0.42, 0.58, (2, ONES.size))
    step = 1e-5 * (step - 0.5)
    change = (penalty(point + step)[0] - penalty(point - step)[0]) / 2
    assert change == pytest.approx(penalty(point)[1] @ step, rel=1e-4)


def test_changes_that_are_smooth_and_alike_cost_least():
    rough = 0.1 * ONES * (-1) ** np.arange(NODES)
    assert cost(0 * ONES) == pytest.approx(0)
    odds = (1 + 0.7) / (1 - 0.7)  # of a chain in which neighbours are correlated by 0.7
    opposed = cost(0.1 * ONES * [[1], [-1], [1]])
    assert opposed / cost(0.1 * ONES) == pytest.approx((1 + 2 * odds) / (1 + 2 / odds), rel=1e-4)
    assert cost(rough, smoothing=3) > 3 * cost(rough) > 30 * cost(0.1 * ONES)


@pytest.mark.parametrize("smoothing", [1e-9, 1, 1000])
@pytest.mark.parametrize("nodes", [3, 100])
def test_it_holds_at_the_options_limits_and_above_the_surface(nodes, smoothing):
    basis = Basis(FLAT, 20e3, BasinOptions(nodes=nodes, max_change=5))
    rows, centre = DepthPrior(basis, smoothing).near(np.zeros(3 * nodes))
    assert np.isfinite(centre).all()
    assert np.linalg.cholesky(np.linalg.inv(rows.T @ rows)).trace() > 0
