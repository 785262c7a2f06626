"""The work of `smc`.

The likelihood is switched on by degrees, and the walkers then go on until their groups agree. If
they do not in a fair time, it all starts again with more walkers and a slower rise. The models that
are kept are weighed by their exact likelihood over its quick estimate.
"""

import math
from collections.abc import Callable

import numpy as np

from sitefx import FloatArray, Problem, Search, SolverError

from ._tempering import GROUPS, diagnose, drawn, next_power
from ._walkers import Walkers

_KEPT, _MOST_POWERS = 0.6, 100  # the effective share of the walkers at each rise in power
_ROUNDS_PER_POWER = 6
_FIRST_CHECK, _ROUNDS_PER_CHECK, _PATIENCE = 21, 6, 75  # in rounds
_CONVERGED, _AMPLE = 1.1, 1.05  # R-hat
_FEWEST_EFFECTIVE = 100
_LEAST_WEIGHED = 0.1  # the effective share of the models, once weighed by the exact likelihood
_Report = Callable[[float], None]


class _Run:
    """One population, from the prior to a verdict."""

    def __init__(self, walkers: Walkers, budget: int, slowness: float) -> None:
        self.walkers, self._budget, self._slowness = walkers, budget, slowness
        self._history: list[tuple[FloatArray, FloatArray]] = []
        self.r_hat, self.effective = math.inf, 0.0

    @property
    def _is_spent(self) -> bool:
        return self.walkers.evaluations >= self._budget

    @property
    def converged(self) -> bool:
        is_long = len(self._history) >= _FIRST_CHECK
        return is_long and self.r_hat < _CONVERGED and self.effective > _FEWEST_EFFECTIVE

    def temper(self, report: _Report) -> None:
        walkers = self.walkers
        for _ in range(_MOST_POWERS):
            power = next_power(walkers.power, walkers.likelihood, _KEPT)
            if power == 1 or self._is_spent:
                break
            walkers.raise_power(power)
            for _ in range(round(_ROUNDS_PER_POWER * self._slowness)):
                report(0.6 * power**0.3)
                if not self._is_spent:
                    walkers.round()
        walkers.raise_power(1.0)

    def settle(self, report: _Report) -> None:
        history, patience = self._history, _PATIENCE * self._slowness
        while True:
            self.walkers.round()
            history.append((self.walkers.points.copy(), self.walkers.traits()))
            report(1 - 0.4 * math.exp(-len(history) / _FIRST_CHECK))
            is_last, beyond = (
                self._is_spent or len(history) >= patience,
                len(history) - _FIRST_CHECK,
            )
            if is_last or (beyond >= 0 and beyond % _ROUNDS_PER_CHECK == 0):
                self.r_hat, self.effective = diagnose(self._kept()[1])
                if is_last or (self.converged and self.r_hat < _AMPLE):
                    return

    def _kept(self) -> tuple[FloatArray, FloatArray]:
        points, traits = zip(*self._history[len(self._history) // 4 :], strict=True)
        return np.array(points), np.array(traits)

    def models(self, count: int, rng: np.random.Generator) -> tuple[FloatArray, FloatArray]:
        """With their estimated likelihoods."""
        points, traits = (each.reshape(-1, each.shape[-1]) for each in self._kept())
        chosen = rng.choice(len(points), min(count, len(points)), replace=False)
        return points[chosen], traits[chosen, -1]


def sample(
    problem: Problem, walkers: int, evaluations: int, samples: int, rng: np.random.Generator
) -> Search:
    walkers, slowness = GROUPS * math.ceil(walkers / GROUPS), 1.0
    while True:
        run = _Run(Walkers(problem, walkers, rng), evaluations, slowness)
        run.temper(problem.progress)
        run.settle(problem.progress)
        evaluations -= run.walkers.evaluations
        if run.converged or evaluations < 2 * run.walkers.evaluations:
            break
        walkers, slowness = 2 * walkers, 2 * slowness

    points, estimated = run.models(samples, rng)
    log_weights = problem.log_likelihood(points) - estimated
    if not np.isfinite(log_weights).any():
        raise SolverError("no model that was sampled has a prediction at every fitted frequency")
    weights = np.exp(log_weights - log_weights.max())
    weighed = float(weights.sum() ** 2 / np.sum(weights**2) / len(weights))
    return Search(
        samples=points[rng.permutation(drawn(log_weights, len(points), rng))],
        diagnostics={
            "converged": run.converged and weighed > _LEAST_WEIGHED,
            "r_hat": run.r_hat,
            "effective_samples": min(run.effective, weighed * len(points)),
            "walkers": walkers,
            "acceptance": run.walkers.accepted / run.walkers.evaluations,
            "weighed": weighed,
            "log_evidence": run.walkers.log_evidence,
        },
    )
