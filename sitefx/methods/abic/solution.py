"""The MAP estimate for one layering and wavefield, and its ABIC (Eqs. 6 to 10)."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import numpy as np

from ...core.curve import Curve
from ...core.frozen import FloatArray
from ...inversion.term import Term
from ...model.layered import LIMITS
from ...model.relations import MAX_VS_OF_RELATIONS
from ...plugin.interfaces import Optimizer
from ...plugin.registry import Configured
from ...plugin.search import run_optimizer
from .least_squares import LeastSquares
from .prior import Layering

PROVISIONAL_ERROR = 0.1  # of the data and of the prior, relative to their values
_THEORY_ERROR, _CORRELATION_LENGTH = 0.05, 0.3  # as in chi2
_DIFFERENCE_STEP = 1e-4  # in deviations of the prior
_MOST_ITERATIONS, _TOLERANCE = 40, 1e-3
_DAMPINGS_TRIED = np.array([0.0, 1e-3, 1e-2, 0.1, 1.0])  # relative to the mean curvature
_STEP_LENGTHS = (1.0, 0.1, 0.01)
_REACH = math.log(4.0)  # of a plugin's search, on either side of the prior


class Errors(NamedTuple):
    """The data's covariance σ²E, as a function from predictions to residuals with E taken out."""

    whitened: Callable[[FloatArray], FloatArray]
    points: int
    least_variance: float = 1e-12


def papers_errors(curve: Curve, stated: bool) -> Errors:
    """Stated errors are inflated if need be, but never shrunk."""
    relative = PROVISIONAL_ERROR**2 * np.eye(len(curve))
    if stated:
        position = np.log(curve.frequency)
        distance = np.abs(position[:, None] - position) / _CORRELATION_LENGTH
        own = np.zeros(len(curve)) if curve.sigma is None else curve.sigma
        own = own if curve.lognormal else own / curve.value
        relative = _THEORY_ERROR**2 * np.exp(-distance) + np.diag(own**2)
    whitening = np.linalg.inv(np.linalg.cholesky(relative)).T / curve.value[:, None]
    errors = Errors(lambda predicted: (predicted - curve.value) @ whitening, len(curve))
    return errors._replace(least_variance=1.0) if stated else errors


def misfits_errors(term: Term) -> Errors:
    """A misfit's residuals have no set size, so a 10% error is scaled to count as the paper's."""
    observed = term.data.curve.value
    offsets = observed * PROVISIONAL_ERROR * np.eye(len(observed))
    scale = math.sqrt(len(observed) / np.sum(term.score("residuals", observed + offsets) ** 2))

    def whitened(predicted: FloatArray) -> FloatArray:
        rows = scale * term.score("residuals", np.atleast_2d(predicted))
        return rows.reshape(*predicted.shape[:-1], -1)

    return Errors(whitened, len(observed))


@dataclass(frozen=True)
class Solution:
    layering: Layering
    wavefield: str
    lambda2: float
    vs: FloatArray
    predicted: FloatArray
    abic: float
    sigma2: float
    covariance: FloatArray
    resolution: FloatArray


class _Search:
    """Works in u, each layer's departure from the prior in its deviations, so that D is 1."""

    def __init__(
        self, layering: Layering, errors: Errors, predict: Callable[[FloatArray], FloatArray]
    ) -> None:
        self.layering, self.errors, self._predict = layering, errors, predict
        self.scale = PROVISIONAL_ERROR * layering.prior
        self.move(np.zeros(len(self.scale)), self.predictions(np.zeros((1, len(self.scale))))[0])

    def predictions(self, points: FloatArray) -> FloatArray:
        vs = self.layering.prior + self.scale * points
        possible = np.all((vs > LIMITS["vs"][0]) & (vs < MAX_VS_OF_RELATIONS), axis=1)
        rows = np.full((len(points), self.errors.points), np.nan)
        rows[possible] = self._predict(self.layering.arrays(vs[possible]))
        return rows

    def move(self, point: FloatArray, predicted: FloatArray) -> None:
        self.point, self.predicted = point, predicted
        self.residual = self.errors.whitened(predicted)
        # Downward, as a faster layer can push a mode past its cut-off.
        nearby = self.predictions(point - _DIFFERENCE_STEP * np.eye(len(point)))
        self.slopes = (
            np.nan_to_num(self.residual - self.errors.whitened(nearby)).T / _DIFFERENCE_STEP
        )

    def objective(self, lambda2: float) -> float:
        return float(self.residual @ self.residual + lambda2 * self.point @ self.point)

    def minimise(self, lambda2: float) -> None:
        """Levenberg-Marquardt, trying several dampings at once."""
        for _ in range(_MOST_ITERATIONS):
            before = self.objective(lambda2)
            curvature, axes = np.linalg.eigh(self.slopes.T @ self.slopes)
            gradient = (self.slopes.T @ self.residual + lambda2 * self.point) @ axes
            damped = curvature + lambda2 + _DAMPINGS_TRIED[:, None] * curvature.mean()
            if gradient @ (gradient / damped[0]) < _TOLERANCE * before / len(self.residual):
                return
            for length in _STEP_LENGTHS:
                trials = self.point - length * (gradient / damped) @ axes.T
                rows = self.predictions(trials)
                after = np.sum(self.errors.whitened(rows) ** 2, axis=1) + lambda2 * np.sum(
                    trials**2, axis=1
                )
                if np.any(after < before):
                    break
            else:
                return
            self.move(trials[np.nanargmin(after)], rows[np.nanargmin(after)])
            if np.nanmin(after) > before * (1 - _TOLERANCE / len(self.residual)):
                return


Minimiser: TypeAlias = Callable[[_Search, float], None]


def minimised_by(
    optimizer: Configured[Optimizer], rng: np.random.Generator, notes: list[str]
) -> Minimiser:
    """A plugin in place of the paper's search. Its warnings go into `notes`."""

    def departures(points: FloatArray) -> FloatArray:
        return np.expm1((2 * points - 1) * _REACH) / PROVISIONAL_ERROR

    def minimise(search: _Search, lambda2: float) -> None:
        def residuals(points: FloatArray) -> FloatArray:
            data = search.errors.whitened(search.predictions(departures(points)))
            return np.hstack([data, math.sqrt(lambda2) * departures(points)])

        names = tuple(f"vs {number + 1}" for number in range(len(search.point)))
        start = (np.log1p(PROVISIONAL_ERROR * search.point) / _REACH + 1) / 2
        problem = LeastSquares(names, residuals, start)
        notes.extend(run_optimizer(optimizer, problem, rng).warnings)
        best = departures(problem.best)
        search.move(best, search.predictions(best[None])[0])

    return minimise


def solutions(
    layering: Layering,
    wavefield: str,
    lambdas: Sequence[float],
    errors: Errors,
    predict: Callable[[FloatArray], FloatArray],
    minimise: Minimiser | None = None,
) -> Iterator[Solution]:
    """From the strongest prior to the weakest, each starting where the last ended."""
    search = _Search(layering, errors, predict)
    if np.isnan(search.predicted).any():
        return
    count, size = errors.points, len(layering.prior)
    for lambda2 in sorted(set(lambdas), reverse=True):
        (minimise or _Search.minimise)(search, lambda2)
        total, information = search.objective(lambda2), search.slopes.T @ search.slopes
        sigma2 = max(total / count, errors.least_variance)  # Eq. 9
        hessian = information + lambda2 * np.eye(size)
        # With σ² free, the first two terms are Eq. 10's N log S, constant included.
        abic = count * math.log(count * sigma2) + total / sigma2 - count
        abic += np.linalg.slogdet(hessian)[1] - size * math.log(lambda2)
        inverse, scale = np.linalg.inv(hessian), search.scale
        yield Solution(
            layering,
            wavefield,
            lambda2,
            layering.prior + scale * search.point,
            search.predicted,
            float(abic),
            sigma2,
            sigma2 * inverse * np.outer(scale, scale),
            inverse @ information * np.outer(scale, 1 / scale),
        )
