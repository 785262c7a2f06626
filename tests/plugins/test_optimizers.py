"""The optimizers on problems with known answers, and no seismology."""

import numpy as np
import pytest

import sitefx


class Toy:
    def __init__(self, size, residuals=None, log_likelihood=None):
        self.names = tuple(map(str, range(size)))
        self.best, self.lowest = np.full(size, 0.5), np.inf
        self._residuals, self.log_likelihood = residuals, log_likelihood

    def draw(self, rng, count):
        return rng.random((count, len(self.names)))

    def project(self, points):
        return points.clip(0, 1)

    def residuals(self, points):
        rows = self._residuals(points)
        misfit = np.sum(rows**2, axis=1)
        if misfit.min() < self.lowest:
            self.best, self.lowest = points[misfit.argmin()].copy(), misfit.min()
        return rows

    def misfit(self, points):
        return np.sum(self.residuals(points) ** 2, axis=1)

    def jacobian(self, point):
        rows = self._residuals(np.vstack([point, point + 1e-7 * np.eye(len(point))]))
        return (rows[1:] - rows[0]).T / 1e-7

    def log_prior(self, points):
        return np.where(np.all((points >= 0) & (points <= 1), axis=1), 0.0, -np.inf)

    def progress(self, fraction):
        assert 0 <= fraction <= 1


def run(name, problem, **options):
    optimizer = sitefx.Registry().optimizers.configure(sitefx.Choice(name, **options))
    return optimizer.plugin.run(problem, optimizer.options, np.random.default_rng(0))


@pytest.mark.parametrize("name", ["annealing", "differential-evolution"])
def test_global_searches_pass_local_minima(name):
    def rippled(points):
        offset = points - [0.81, 0.17]
        return np.hstack([2 * offset, 0.5 * np.sin(20 * offset)])

    problem = Toy(2, rippled)
    run(name, problem)
    np.testing.assert_allclose(problem.best, [0.81, 0.17], atol=2e-3)


@pytest.mark.parametrize("name", ["levenberg-marquardt", "gauss-newton"])
def test_least_squares_follows_a_curved_valley(name):
    problem = Toy(2, lambda p: np.column_stack([30 * (p[:, 1] - p[:, 0] ** 2), 0.9 - p[:, 0]]))
    run(name, problem)
    np.testing.assert_allclose(problem.best, [0.9, 0.81], atol=1e-6)


def test_gauss_newton_needs_few_jacobians_in_a_narrow_valley():
    """Straight steps that stay in it are about 0.02 long."""
    problem = Toy(2, lambda p: np.column_stack([300 * (p[:, 1] - p[:, 0] ** 2), 0.9 - p[:, 0]]))
    problem.best = np.array([0.5, 0.25])
    run("gauss-newton", problem, iterations=9)
    np.testing.assert_allclose(problem.best, [0.9, 0.81], atol=1e-3)


@pytest.mark.parametrize("name", ["levenberg-marquardt", "gauss-newton"])
def test_least_squares_slides_along_a_bound(name):
    problem = Toy(2, lambda p: np.column_stack([p[:, 0] - 1.5, 10 * (p[:, 1] - 0.3 * p[:, 0])]))
    run(name, problem)
    np.testing.assert_allclose(problem.best, [1, 0.3], atol=1e-3)


def test_mcmc_recovers_a_correlated_gaussian():
    covariance = 0.03**2 * (0.2 * np.eye(4) + 0.8)
    precision = np.linalg.inv(covariance)
    problem = Toy(4, None, lambda p: -0.5 * np.sum((p - 0.4) @ precision * (p - 0.4), axis=1))
    search = run("mcmc", problem)
    assert search.diagnostics["converged"]
    np.testing.assert_allclose(search.samples.mean(axis=0), 0.4, atol=0.005)
    np.testing.assert_allclose(np.cov(search.samples.T), covariance, rtol=0.2)


def test_mcmc_weighs_separate_modes():
    def two_modes(points):
        near, far = (np.sum((points - centre) ** 2, axis=1) / 0.02**2 / 2 for centre in (0.2, 0.8))
        return np.logaddexp(np.log(0.75) - near, np.log(0.25) - far)

    samples = run("mcmc", Toy(2, None, two_modes), walkers=512).samples
    assert np.mean(samples[:, 0] < 0.5) == pytest.approx(0.75, abs=0.06)


def test_mcmc_owns_up_to_a_mode_that_it_missed():
    problem = Toy(3, None, lambda p: 50.0 * (np.abs(p - 0.5).max(axis=1) < 1e-6))
    search = run("mcmc", problem, evaluations=10_000)
    assert not search.diagnostics["converged"]
    assert "missed another kind of profile" in search.diagnostics["remark"]


def test_smc_weighs_separate_modes_and_gives_the_evidence():
    def two_modes(points):
        squares = [np.sum((points - centre) ** 2, axis=1) / 0.03**2 for centre in (0.25, 0.75)]
        return np.logaddexp(np.log(0.25) - squares[0] / 2, np.log(0.75) - squares[1] / 2)

    search = run("smc", Toy(2, None, two_modes), walkers=1024)
    assert search.diagnostics["converged"]
    assert np.mean(search.samples[:, 0] > 0.5) == pytest.approx(0.75, abs=0.06)
    assert search.diagnostics["log_evidence"] == pytest.approx(np.log(2 * np.pi * 0.03**2), abs=0.2)


@pytest.mark.parametrize("offset", [0.02, 0.06, 0.2])
def test_smc_corrects_a_biased_estimate(offset):
    problem = Toy(1, None, lambda points: -((points[:, 0] - 0.5) ** 2) / (2 * 0.03**2))
    problem.estimate_log_likelihood = lambda points: problem.log_likelihood(points + offset)
    search = run("smc", problem, samples=3000)
    assert search.diagnostics["converged"]
    assert search.samples.mean() == pytest.approx(0.5, abs=0.004)
    assert search.samples.std() == pytest.approx(0.03, rel=0.1)
