"""The work of `smc`: a sequential Monte Carlo sampler (Del Moral, Doucet and Jasra 2006).

Particles are tempered from the prior to the posterior, and then move on until they have converged.
If they do not in a fair time, it all starts again with more of them and slower tempering. They move
by the solvers' quick estimates, and importance weights from the exact likelihood correct for that.
Where those weights are too uneven, the particles move on by the exact likelihood itself.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from sitefx import FloatArray, Problem, Search, SolverError

from ._convergence import (
    Diagnosis,
    diagnose,
    misses_a_mode,
    monitored,
    nested_r_hat,
)
from ._particles import Particles
from ._tempering import GROUPS, next_beta, systematic_resample

_TARGET_ESS, _MOST_STAGES = 0.6, 100  # the effective share of the particles at each rise in beta
_AMPLE_R_HAT, _LEAST_MIXING = 1.05, 0.05
_ADAPTATIONS = (2, 5, 12, 28)  # sweeps after which the particles may learn; they die out
_AMPLE_ESS = 250  # of the headline, so that another seed gives much the same interval
_LEAST_IMPORTANCE_ESS = 0.2  # as a share of the samples
_Report = Callable[[float], None]


@dataclass(frozen=True)
class _Snapshot:
    problem: Problem
    points: FloatArray
    likelihood: FloatArray

    @cached_property
    def monitored(self) -> Mapping[str, FloatArray]:
        return monitored(self.problem, self.points)


@dataclass(frozen=True)
class _Weighed:
    points: FloatArray
    likelihood: FloatArray  # the exact one
    log_weights: FloatArray

    @property
    def effective_share(self) -> float:
        weights = np.exp(self.log_weights - self.log_weights.max())
        return float(weights.sum() ** 2 / np.sum(weights**2) / len(weights))


class _Run:
    """One population, from the prior to a verdict."""

    def __init__(self, problem: Problem, walkers: Particles, budget: int, slowness: float) -> None:
        self._problem, self.walkers = problem, walkers
        self._budget, self._slowness, self._schedule = budget, slowness, walkers.schedule
        self._history: list[_Snapshot] = []
        self.diagnosis = self.of_headline = Diagnosis()

    @property
    def _is_spent(self) -> bool:
        return self.walkers.evaluations >= self._budget

    def passes(self, diagnosis: Diagnosis) -> bool:
        return len(self._history) >= self._schedule.first_check and diagnosis.passes(_LEAST_MIXING)

    @property
    def converged(self) -> bool:
        return self.passes(self.diagnosis)

    def _diagnosed(self, names: Sequence[str] | None = None) -> Diagnosis:
        steps, likelihoods = self._after_warm_up, [each.likelihood for each in self._after_warm_up]
        history = [{n: step.monitored[n] for n in names or step.monitored} for step in steps]
        found = diagnose(history, self.walkers.families)
        # The likelihood gets no interval, but shows a group that lies in a poorer mode.
        return replace(found, r_hat=max(found.r_hat, nested_r_hat(np.array(likelihoods))))

    def temper(self, report: _Report) -> None:
        walkers = self.walkers
        for _ in range(_MOST_STAGES):
            beta = next_beta(walkers.beta, walkers.likelihood, _TARGET_ESS)
            if beta == 1 or self._is_spent:
                break
            walkers.temper(beta)
            walkers.adapt()
            for _ in range(round(self._schedule.per_stage * self._slowness)):
                report(0.6 * beta**0.3)
                if not self._is_spent:
                    walkers.sweep()
        walkers.temper(1.0)
        walkers.adapt()

    def settle(self, report: _Report) -> None:
        walkers, history, schedule = self.walkers, self._history, self._schedule
        headline = getattr(self._problem, "headline", None)
        while True:
            walkers.sweep()
            history.append(
                _Snapshot(self._problem, walkers.points.copy(), walkers.likelihood.copy())
            )
            if len(history) in _ADAPTATIONS:
                walkers.adapt()
            report(1 - 0.4 * math.exp(-len(history) / schedule.first_check))
            is_last = self._is_spent or len(history) >= schedule.patience * self._slowness
            beyond = len(history) - schedule.first_check
            if is_last or (beyond >= 0 and beyond % schedule.per_check == 0):
                self.of_headline = self._diagnosed(headline)
                is_ample = not headline or walkers.is_exact or self.of_headline.ess > _AMPLE_ESS
                if is_last or is_ample or len(history) >= schedule.ample:
                    self.diagnosis = self._diagnosed()
                    if is_last or (self.converged and self.diagnosis.r_hat < _AMPLE_R_HAT):
                        return

    @property
    def _after_warm_up(self) -> list[_Snapshot]:
        return self._history[len(self._history) // 4 :]

    def models(self, count: int, rng: np.random.Generator) -> "_Weighed":
        """They are spread evenly over each walker's past."""
        points = np.stack([each.points for each in self._after_warm_up], axis=1)
        likelihoods = np.stack([each.likelihood for each in self._after_warm_up], axis=1).ravel()
        chosen = systematic_resample(0 * likelihoods, min(count, len(likelihoods)), rng)
        points, estimated = np.concatenate(points)[chosen], likelihoods[chosen]
        exact = estimated if self.walkers.is_exact else self._problem.log_likelihood(points)
        log_weights = exact - estimated + self.walkers.log_correction(points)
        if not np.isfinite(log_weights).any():
            raise SolverError(
                "no model that was sampled has a prediction at every fitted frequency"
            )
        return _Weighed(points, exact, log_weights)


def _particles(problem: Problem, count: int, rng: np.random.Generator) -> Particles:
    if not hasattr(getattr(problem, "prior", None), "tabulated"):
        return Particles(problem, count, rng)
    from ._ground.walkers import GroundWalkers

    return GroundWalkers(problem, count, rng)


def sample(
    problem: Problem, walkers: int, evaluations: int, samples: int, rng: np.random.Generator
) -> Search:
    walkers, slowness = GROUPS * math.ceil(walkers / GROUPS), 1.0
    budget = evaluations
    while True:
        run = _Run(problem, _particles(problem, walkers, rng), evaluations, slowness)
        run.temper(problem.progress)
        run.settle(problem.progress)
        evaluations -= run.walkers.evaluations
        # The next run may cost four times as much.
        if run.converged or evaluations < 4 * run.walkers.evaluations:
            break
        walkers, slowness = 2 * walkers, 2 * slowness

    models = run.models(samples, rng)
    if models.effective_share < _LEAST_IMPORTANCE_ESS and (
        run.converged or run.passes(run.of_headline)
    ):
        run.walkers.make_exact()
        run = _Run(problem, run.walkers, run.walkers.evaluations + evaluations, 1.0)
        run.settle(problem.progress)
        models = run.models(samples, rng)
    has_missed = misses_a_mode(problem, models.points, models.likelihood)
    chosen = systematic_resample(models.log_weights, len(models.points), rng)
    return Search(
        samples=models.points[rng.permutation(chosen)],
        prior_samples=run.walkers.prior_samples,
        diagnostics={
            "converged": run.converged and not has_missed,
            "headline_alone": not (has_missed or run.converged) and run.passes(run.of_headline),
            **run.diagnosis.as_diagnostics(budget, walkers, has_missed),
            "effective_samples": min(run.diagnosis.ess, models.effective_share * len(chosen)),
            "walkers": walkers,
            "acceptance": run.walkers.accepted / run.walkers.evaluations,
            "weighed": models.effective_share,
            "log_evidence": run.walkers.log_evidence,
        },
    )
