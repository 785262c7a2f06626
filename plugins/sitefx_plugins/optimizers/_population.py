"""The work of `smc`.

Walkers start from the prior, and the likelihood is switched on by degrees. They move by the
problem's own moves, and are judged by its quick estimate of the likelihood. The models that are
kept are then weighed by the exact likelihood over that estimate. If the groups of walkers disagree
after a fair time, it all starts again with more walkers and a slower rise.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from sitefx import FloatArray, Problem, Search

from ._tempering import GROUPS, diagnose, drawn, next_power, resampled

_ROUNDS_PER_POWER, _MOST_POWERS = 2, 100
_FEWEST_MOVES = 8  # in a round
_FIRST_CHECK, _ROUNDS_PER_CHECK, _PATIENCE = 12, 4, 48  # in rounds
_ACCEPTANCE, _STEPS = 0.3, (1e-4, 1.0)
_CONVERGED, _AMPLE = (1.1, 100), (1.05, 250)  # largest R-hat, smallest effective sample size
_LEAST_WEIGHED = 0.1  # the effective share of the models, once weighed by the exact likelihood


class _Population:
    def __init__(self, problem: Problem, walkers: int, rng: np.random.Generator) -> None:
        self._problem, self._rng = problem, rng
        self._estimate = getattr(problem, "estimate_log_likelihood", problem.log_likelihood)
        self._moves = getattr(problem, "moves", ()) or [self._along_a_difference] * _FEWEST_MOVES
        self._steps = np.full(len(self._moves), 0.4)
        self.points = problem.draw(rng, walkers)
        self.prior, self.likelihood = problem.log_prior(self.points), self._estimate(self.points)
        self.power, self.evaluations, self.accepted = 0.0, walkers, 0

    def _along_a_difference(
        self, points: FloatArray, steps: FloatArray, rng: np.random.Generator
    ) -> tuple[FloatArray, float]:
        """For a problem with no moves of its own."""
        first, second = (points[rng.permutation(len(points))] for _ in range(2))
        return points + steps[:, None] * (first - second), 0.0

    def warm(self, power: float) -> None:
        chosen = resampled((power - self.power) * self.likelihood, self._rng)
        self.points, self.power = self.points[chosen], power
        self.prior, self.likelihood = self.prior[chosen], self.likelihood[chosen]

    def round(self) -> None:
        """The prior judges each trial first, so that only those it passes cost a prediction."""
        rng, size = self._rng, len(self.points)
        for index, move in enumerate(self._moves):
            steps = self._steps[index] * rng.standard_normal(size) * np.exp(rng.uniform(-1, 1, size))
            trials, ratio = move(self.points, steps, rng)
            prior = self._problem.log_prior(trials)
            rows = np.flatnonzero(np.log(rng.random(size)) < prior - self.prior + ratio)
            likelihood = self._estimate(trials[rows]) if len(rows) else np.empty(0)
            gain = self.power * (likelihood - self.likelihood[rows])
            taken = np.log(rng.random(len(rows))) < gain
            moved = rows[taken]
            self.points[moved], self.prior[moved] = trials[moved], prior[moved]
            self.likelihood[moved] = likelihood[taken]
            self.evaluations, self.accepted = self.evaluations + len(rows), self.accepted + len(moved)
            tuned = self._steps[index] * math.exp(2 * (len(moved) / size - _ACCEPTANCE))
            self._steps[index] = min(max(tuned, _STEPS[0]), _STEPS[1])


class _Run:
    """One population, from the prior to a verdict."""

    def __init__(
        self, problem: Problem, walkers: int, budget: int, slowness: int, rng: np.random.Generator
    ) -> None:
        self.population, self._budget, self._slowness = _Population(problem, walkers, rng), budget, slowness
        self._traits = getattr(problem, "traits", np.asarray)
        self._history: list[tuple[FloatArray, FloatArray, FloatArray]] = []
        self.r_hat, self.effective = math.inf, 0.0

    @property
    def spent(self) -> bool:
        return self.population.evaluations >= self._budget

    def temper(self, report: Callable[[float], None]) -> None:
        population = self.population
        for stage in range(1, _MOST_POWERS + 1):
            hurried = stage == _MOST_POWERS or self.spent
            population.warm(1.0 if hurried else next_power(population.power, population.likelihood))
            if population.power == 1:
                return
            for _ in range(_ROUNDS_PER_POWER * self._slowness):
                population.round()
            report(0.5 * population.power**0.3)

    def settle(self, report: Callable[[float], None], patience: float) -> None:
        population, history = self.population, self._history
        while True:
            population.round()
            traits = np.column_stack([self._traits(population.points), population.likelihood])
            history.append((population.points.copy(), population.likelihood.copy(), traits))
            report(1 - 0.5 * math.exp(-len(history) / _FIRST_CHECK))
            is_last = self.spent or len(history) >= patience
            if is_last or (len(history) >= _FIRST_CHECK and len(history) % _ROUNDS_PER_CHECK == 0):
                self.r_hat, self.effective = diagnose(np.array(self._kept(2)))
                if is_last or self.meets(*_AMPLE):
                    return

    def _kept(self, item: int) -> list[FloatArray]:
        return [state[item] for state in self._history[len(self._history) // 3 :]]

    def meets(self, r_hat: float, effective: float) -> bool:
        # Walkers that never move already count as one sample each.
        return self.r_hat < r_hat and self.effective > max(effective, 1.25 * len(self.population.points))

    def models(self, count: int, rng: np.random.Generator) -> tuple[FloatArray, FloatArray]:
        """With their estimated likelihoods."""
        points, likelihood = np.vstack(self._kept(0)), np.concatenate(self._kept(1))
        chosen = rng.choice(len(points), min(count, len(points)), replace=False)
        return points[chosen], likelihood[chosen]


def sample(
    problem: Problem, walkers: int, evaluations: int, samples: int, rng: np.random.Generator
) -> Search:
    walkers, used, slowness = GROUPS * math.ceil(walkers / GROUPS), 0, 1
    while True:
        run = _Run(problem, walkers, evaluations - used, slowness, rng)
        run.temper(problem.progress)
        run.settle(problem.progress, _PATIENCE * slowness)
        used += run.population.evaluations
        if run.meets(*_CONVERGED) or used + 2 * run.population.evaluations > evaluations:
            break
        walkers, slowness = 2 * walkers, 2 * slowness

    points, estimated = run.models(samples, rng)
    log_weights = problem.log_likelihood(points) - estimated
    weights = np.exp(log_weights - log_weights.max())
    weighed = float(weights.sum() ** 2 / np.sum(weights**2) / len(weights))
    diagnostics: dict[str, Any] = {
        "converged": run.meets(*_CONVERGED) and weighed > _LEAST_WEIGHED,
        "r_hat": run.r_hat,
        "effective_samples": min(run.effective, weighed * len(points)),
        "walkers": walkers,
        "acceptance": run.population.accepted / run.population.evaluations,
        "weighed": weighed,
        "rounds": len(run._history),
    }
    return Search(points[rng.permutation(drawn(log_weights, len(points), rng))], diagnostics)
