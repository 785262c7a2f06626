"""The particles of `smc`: Markov chains that share a beta, and move by the problem's own moves."""

import math
from typing import NamedTuple

import numpy as np

from sitefx import FloatArray, Problem, SolverError

from ._convergence import founders
from ._tempering import resample_in_groups

_MOVES_WITHOUT_ANY = 8  # in a sweep
_MOST_DRAWS = 30
_ACCEPTANCE, _STEPS = 0.25, (1e-4, 1.0)


def _differential_evolution(
    points: FloatArray, steps: FloatArray, rng: np.random.Generator
) -> tuple[FloatArray, float]:
    """After ter Braak (2006), for a problem with no moves of its own."""
    first, second = (points[rng.permutation(len(points))] for _ in range(2))
    return points + steps[:, None] * (first - second), 0.0


class Schedule(NamedTuple):
    """In sweeps."""

    per_stage: int  # of tempering
    first_check: int
    per_check: int
    ample: int  # after which it is enough to have converged
    patience: int


class Particles:
    """They start from the prior. `likelihood` is the problem's quick estimate, in logarithms."""

    schedule = Schedule(6, 21, 6, 45, 75)
    is_exact = False

    def __init__(self, problem: Problem, count: int, rng: np.random.Generator) -> None:
        self._problem, self._rng = problem, rng
        self._estimate = getattr(problem, "estimate_log_likelihood", problem.log_likelihood)
        self._moves = (
            getattr(problem, "moves", ()) or [_differential_evolution] * _MOVES_WITHOUT_ANY
        )
        self._steps = np.full(len(self._moves), 0.4)
        # Only ground with a prediction can start, and for a higher mode that may be little of it.
        points, likelihood = np.empty((0, len(problem.names))), np.empty(0)
        while (usable := np.flatnonzero(np.isfinite(likelihood))).size < count:
            if len(points) >= _MOST_DRAWS * count:
                raise SolverError(
                    "almost no ground has a prediction at every fitted frequency, so sampling "
                    "cannot start; check each curve's mode, or narrow its band"
                )
            more = self._draw(2 * count)
            points, likelihood = np.vstack([points, more]), np.r_[likelihood, self._estimate(more)]
        self.points, self.likelihood = points[usable[:count]], likelihood[usable[:count]]
        self._prior = self._log_prior(self.points)
        self.log_evidence = math.log(len(usable) / len(points))
        self.prior_samples = points[: 2 * count]
        self.families = founders(self.points)  # the first ancestor of each
        self.beta, self.evaluations, self.accepted = 0.0, len(points), 0

    def _draw(self, count: int) -> FloatArray:
        return self._problem.draw(self._rng, count)

    def _log_prior(self, points: FloatArray) -> FloatArray:
        return self._problem.log_prior(points)

    def log_correction(self, points: FloatArray) -> FloatArray:
        """Of the true prior over the one that the moves keep."""
        return np.zeros(len(points))

    def adapt(self) -> None:
        """A chance to learn from the past, which is given only before samples are kept."""

    def _resample(self, log_weights: FloatArray) -> None:
        chosen = resample_in_groups(log_weights, self._rng)
        self.log_evidence += float(np.logaddexp.reduce(log_weights)) - math.log(len(chosen))
        self.points, self.families = self.points[chosen], self.families[chosen]
        self._prior, self.likelihood = self._prior[chosen], self.likelihood[chosen]

    def temper(self, beta: float) -> None:
        # An exact prediction lets the problem know of a good model, in case of an interrupt.
        self._problem.log_likelihood(self.points[None, self.likelihood.argmax()])
        self._resample((beta - self.beta) * self.likelihood)
        self.beta = beta

    def make_exact(self) -> None:
        """From here on, the exact likelihood judges every move."""
        self.is_exact, self._estimate = True, self._problem.log_likelihood
        estimated, self.likelihood = self.likelihood, self._estimate(self.points)
        self._resample(self.likelihood - estimated)

    def sweep(self) -> None:
        """Each move once, with delayed acceptance (Christen and Fox 2005).

        The prior judges first, so that what it refuses costs no prediction.
        """
        rng, size = self._rng, len(self.points)
        for index, move in enumerate(self._moves):
            spread = self._steps[index] * np.exp(rng.uniform(-1, 1, size))
            trials, ratio = move(self.points, spread * rng.standard_normal(size), rng)
            prior = self._log_prior(trials)
            rows = np.flatnonzero(np.log(rng.random(size)) < prior - self._prior + ratio)
            likelihood = self._estimate(trials[rows]) if len(rows) else np.empty(0)
            taken = np.log(rng.random(len(rows))) < self.beta * (likelihood - self.likelihood[rows])
            moved = rows[taken]
            self.points[moved], self._prior[moved] = trials[moved], prior[moved]
            self.likelihood[moved] = likelihood[taken]
            self.evaluations += len(rows)
            self.accepted += len(moved)
            tuned = self._steps[index] * math.exp(2 * (len(moved) / size - _ACCEPTANCE))
            self._steps[index] = min(max(tuned, _STEPS[0]), _STEPS[1])
