"""The likelihood of `adaptive`, against a plain twin and against what it is for."""

import numpy as np
import pytest
from scipy.special import logsumexp
from scipy.stats import multivariate_normal

import sitefx

FREQUENCY = np.geomspace(0.3, 10, 70)
POSITION = np.log(FREQUENCY)


def likelihood(kind, value, covariance=None):
    plugin = sitefx.Registry().misfits["adaptive"]
    observed = sitefx.Observed(kind, value, FREQUENCY, covariance, True)
    return plugin.prepare(observed, plugin.options()).log_likelihood


def peak(height, at=1.5):
    return 1.4 * height ** np.exp(-0.5 * (np.log(FREQUENCY / at) / 0.25) ** 2)


def plain_twin(errors, value, covariance, predicted):
    distance = np.abs(POSITION[:, None] - POSITION)
    growth = np.sqrt(np.outer(*[1 + errors.corner / FREQUENCY] * 2))
    lag = 3**0.5 * distance / errors.smooth_length
    smooth = errors.level**2 + errors.smooth**2 * growth * (1 + lag) * np.exp(-lag)
    brief = 0.8 * np.exp(-distance / errors.rough_length) + 0.2 * (distance == 0)
    rough = errors.rough**2 * growth * brief + covariance
    weights = np.exp(-0.5 * (distance / errors.blur_length) ** 2)
    detail = np.log(predicted) - weights @ np.log(predicted) / weights.sum(axis=1)
    mean = np.log(predicted) - errors.blur * detail
    blurring = errors.blur_spread**2 * np.outer(detail, detail)
    return logsumexp(
        [
            multivariate_normal.logpdf(
                np.log(value), mean, np.exp(2 * a) * smooth + np.exp(2 * b) * rough + blurring
            )
            - 0.5 * (a / errors.smooth_spread) ** 2
            - b / errors.rough_spread
            for a in np.linspace(-1.2, 1.2, 7)
            for b in np.linspace(0, 2, 6)
        ]
    )


@pytest.mark.parametrize("kind", ["hv", "earthquake-hv"])
def test_it_is_a_sum_of_plain_gaussians(kind):
    value = peak(3) * np.exp(np.random.default_rng(0).normal(0, 0.05, 70))
    covariance = 0.04**2 * np.exp(-np.abs(POSITION[:, None] - POSITION) / 0.03)
    predictions = np.array([peak(3), peak(8), peak(3, 2.5), peak(1)])
    errors = sitefx.Observed(kind, value, FREQUENCY, None, True).errors
    twin = [plain_twin(errors, value, covariance, each) for each in predictions]
    ours = likelihood(kind, value, covariance)(predictions)
    assert np.diff(ours) == pytest.approx(np.diff(twin), abs=1e-6)


@pytest.mark.parametrize("kind", ["hv", "earthquake-hv", "transfer"])
def test_a_clear_peak_is_no_cheap_error_and_a_taller_one_costs_more(kind):
    costs = [
        -np.diff(likelihood(kind, peak(height))(np.array([peak(height), peak(1)])))[0]
        for height in (3, 5, 10)
    ]
    assert 8 < costs[0] < costs[1] < costs[2]


def test_a_velocity_of_zero_has_a_likelihood():
    plugin, value = sitefx.Registry().misfits["adaptive"], np.linspace(-20, 325, 70)
    assert 0 in value
    observed = sitefx.Observed("dispersion", value, FREQUENCY, None, False)
    logs = plugin.prepare(observed, plugin.options()).log_likelihood(np.array([value, value + 9]))
    assert -np.inf < logs[1] < logs[0]
