"""The function that optimizers work on: see `sitefx.Problem`."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from ..core.data_kind import FREQUENCY_AXIS
from ..core.errors import PluginError
from ..core.frozen import FloatArray
from .batch import ModelBatch, unpadded
from .ensemble import Ensemble
from .prior.parameterisation import Parameterisation
from .term import Term

# In the unit cube: far above the solvers' own error, far below the scale of their curvature.
_DIFFERENCE_STEP = 2e-4
_CANDIDATES = 200  # of the posterior's models, for the best
_TOP_DEPTHS = (5.0, 15.0, 30.0)


class JointProblem:
    """The misfit is the weighted mean of the terms' misfits."""

    def __init__(self, prior: Parameterisation, terms: Sequence[Term], start: FloatArray) -> None:
        self.prior, self._terms = prior, terms
        weights = np.array([term.target.weight for term in terms])
        self._weights, self._shares = weights, weights / weights.sum()
        self.names, self.moves = prior.names, prior.moves
        self.headline = ("the mean Vs to 30 m",)
        self.evaluations = self.failures = 0
        self.optimizer = ""  # the one that is running
        self.on_progress: Callable[[float], None] = lambda _: None
        self._is_plausible: Callable[[FloatArray], Any] = lambda _: True
        self._best = (math.inf, start)  # one assignment, so an interrupt cannot split the pair
        self.trials: list[FloatArray] = []  # each point that was once the best
        self.misfit(start[None])

    @property
    def best(self) -> FloatArray:
        return self._best[1].copy()

    @property
    def best_misfit(self) -> float:
        return self._best[0]

    def confine(self, samples: FloatArray) -> None:
        """From here on, only a model like these has a misfit.

        Free layers can always fit a little better by becoming absurd where the data cannot see.
        """

        def ln_times(points: FloatArray) -> FloatArray:
            models = Ensemble(unpadded(self.transform(points).arrays))
            return np.log([models.travel_time(depth) for depth in _TOP_DEPTHS]).T

        low, high = np.percentile(ln_times(samples), [10, 90], axis=0)
        least = np.percentile(self.log_prior(samples), 10)

        def is_plausible(points: FloatArray) -> Any:
            times = ln_times(points)
            return np.all((times >= low) & (times <= high), 1) & (self.log_prior(points) >= least)

        if len(typical := samples[is_plausible(samples)][:_CANDIDATES]):
            misfit = self.misfit(typical)
            self._is_plausible = is_plausible
            self._best = (float(misfit.min()), typical[misfit.argmin()])

    def monitored(self, points: FloatArray) -> dict[str, FloatArray]:
        found, damping = self.prior.monitored(points), self.transform(points).damping
        for term in (term for term in self._terms if term.frees_q and damping is not None):
            names = ["the damping of the H/V peak"] if term.is_of_noise else ["Q", "Q's exponent"]
            found |= zip(names, np.asarray(term.own_damping(damping)).T, strict=False)
        return found

    def traits(self, points: FloatArray) -> FloatArray:
        columns = np.column_stack(list(self.monitored(points).values()))
        return np.log(columns.clip(1e-9, 1e9))

    def progress(self, fraction: float) -> None:
        self.on_progress(fraction)

    def draw(self, rng: np.random.Generator, count: int) -> FloatArray:
        return self.prior.draw(rng, count)

    def project(self, points: FloatArray) -> FloatArray:
        return self.transform(points).points

    def log_prior(self, points: FloatArray) -> FloatArray:
        return self.prior.log_prior(self._checked(points))

    def misfit(self, points: FloatArray) -> FloatArray:
        return self._evaluate(points)[1]

    def residuals(self, points: FloatArray) -> FloatArray:
        return self._residuals(self._evaluate(points)[0])

    def log_likelihood(self, points: FloatArray) -> FloatArray:
        return self._log_likelihood(self._evaluate(points)[0])

    def estimate_log_likelihood(self, points: FloatArray) -> FloatArray:
        return self.estimate(points)[0]

    def estimate(self, points: FloatArray, exactly: bool = False) -> tuple[FloatArray, FloatArray]:
        """The estimated log-likelihood, and all the terms' predictions side by side."""
        if exactly:
            predictions = self._evaluate(points)[0]
            return self._log_likelihood(predictions), np.hstack(predictions)
        batch = self.transform(points)
        self.evaluations += len(points)
        predictions = [term.estimate(batch.arrays, batch.damping) for term in self._terms]
        logs = np.where(batch.valid, self._log_likelihood(predictions), -np.inf)
        return logs, np.hstack(predictions)

    def whitened(self, predictions: FloatArray) -> FloatArray:
        """For rows of `estimate`: residuals whose squares sum to about -2 ln likelihood."""
        ends = np.cumsum([term.width for term in self._terms])
        parts = zip(self._terms, np.split(predictions, ends[:-1], axis=1), strict=True)
        return np.hstack([math.sqrt(t.target.weight) * t.whitened(rows) for t, rows in parts])

    @property
    def band(self) -> tuple[float, float] | None:
        """That of all the spectra together, in Hz."""
        curves = [t.data.curve for t in self._terms if t.data.curve.axes[0] == FREQUENCY_AXIS]
        ends = [end for curve in curves for end in curve.frequency[[0, -1]].tolist()]
        return (min(ends), max(ends)) if ends else None

    def jacobian(self, point: FloatArray) -> FloatArray:
        # Step away from whichever bound or constraint is in the way.
        steps = np.full(len(point), _DIFFERENCE_STEP)
        steps[np.isinf(self.log_prior(point + np.diag(steps)))] *= -1
        batch = self.transform(np.vstack([point, point + np.diag(steps)]))
        # The coordinates of absent layers change nothing.
        matters = np.any(batch.arrays != batch.arrays[0], axis=(1, 2))
        if batch.damping is not None:
            matters |= np.any(batch.damping != batch.damping[0], axis=1)
        columns = np.flatnonzero((matters & batch.valid)[1:])
        tried = batch[np.r_[0, columns + 1]]
        self.evaluations += len(tried.points)
        rows = self._residuals([t.predict_nearby(tried.arrays, tried.damping) for t in self._terms])
        slopes = np.zeros((rows.shape[1], len(point)))
        slopes[:, columns] = np.nan_to_num((rows[1:] - rows[0]).T / steps[columns])
        return slopes

    def transform(self, points: FloatArray) -> ModelBatch:
        return self.prior.transform(self._checked(points))

    def _checked(self, points: FloatArray) -> FloatArray:
        points = np.asarray(points, dtype=float)
        if points.ndim != 2 or points.shape[1] != len(self.names) or np.isnan(points).any():
            raise PluginError(
                f"the optimizer {self.optimizer!r} must pass rows of {len(self.names)} numbers, "
                f"none of them NaN; it passed shape {points.shape}"
            )
        return points

    def _log_likelihood(self, predictions: list[FloatArray]) -> FloatArray:
        total = self._weights @ self._scores("log_likelihood", predictions)
        return np.where(np.isnan(total), -np.inf, total)

    def _scores(self, method: str, predictions: list[FloatArray]) -> list[FloatArray]:
        return [term.score(method, p) for term, p in zip(self._terms, predictions, strict=True)]

    def _residuals(self, predictions: list[FloatArray]) -> FloatArray:
        parts = zip(self._shares, self._scores("residuals", predictions), strict=True)
        return np.hstack([math.sqrt(share) * rows for share, rows in parts])

    def _evaluate(self, points: FloatArray) -> tuple[list[FloatArray], FloatArray]:
        batch = self.transform(points)
        batch.valid[:] &= self._is_plausible(batch.points)
        predictions, valid = [], batch[batch.valid]
        for term in self._terms:
            rows = np.full((len(points), term.width), np.nan)
            rows[batch.valid] = term.predict(valid.arrays, damping=valid.damping)
            predictions.append(rows)
        misfit = self._shares @ self._scores("value", predictions)
        misfit = np.where(np.isfinite(misfit) & batch.valid, misfit, np.inf)
        self.evaluations += int(batch.valid.sum())
        self.failures += int(np.sum(np.isinf(misfit) & batch.valid))
        if len(misfit) and misfit.min() < self._best[0]:
            self._best = (float(misfit.min()), batch.points[misfit.argmin()])
            self.trials.append(self._best[1])
        return predictions, misfit
