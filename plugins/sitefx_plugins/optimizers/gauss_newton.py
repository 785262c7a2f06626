"""`gauss-newton`: for costly models, where each trial must count."""

import numpy as np
from pydantic import Field

from sitefx import FloatArray, Options, Problem, Search

from ._least_squares import damped_steps

_SHRINKING, _MOST_TRIALS = 0.3, 4
_MOST_CORRECTIONS, _KEPT_PROMISE = 2, 0.75  # of a trial; the share of its linear fall that suffices
_DAMPINGS = np.r_[0, np.geomspace(1e-10, 1e6, 200)]  # relative to the largest curvature


class GaussNewtonOptions(Options):
    iterations: int = Field(20, ge=1, le=10_000, description="The most Jacobians to compute.")
    max_step: float = Field(
        0.1, gt=0, le=1, description="The most that a parameter moves, as a share of its range."
    )
    cutoff: float = Field(
        1e-6, ge=0, lt=1, description="Singular values under this share of the largest are dropped."
    )
    tolerance: float = Field(
        1e-4, ge=0, description="Stop when a step lowers the misfit by less than this fraction."
    )


def _trial(
    problem: Problem,
    point: FloatArray,
    residuals: FloatArray,
    jacobian: FloatArray,
    step: FloatArray,
    damping: FloatArray,
    cutoff: float,
) -> tuple[FloatArray, FloatArray]:
    """Where a step ends, and the residuals there.

    A straight step leaves a curved valley, so it is steered back toward the residuals it promised.
    """
    trial = problem.project((point + step)[None])[0]
    promised, [row] = residuals + jacobian @ (trial - point), problem.residuals(trial[None])
    enough = (1 - _KEPT_PROMISE) * residuals @ residuals + _KEPT_PROMISE * promised @ promised
    for _ in range(_MOST_CORRECTIONS):
        if not enough < row @ row < np.inf:
            break
        [correction] = damped_steps(jacobian, row - promised, trial, damping, cutoff)
        if np.abs(correction).max() > np.abs(step).max():
            break
        corrected = problem.project((trial + correction)[None])
        [after] = problem.residuals(corrected)
        if not after @ after < row @ row:
            break
        trial, row = corrected[0], after
    return trial, row


class GaussNewton:
    name = "gauss-newton"
    description = "Least squares by singular values, with each step shortened until it helps."
    options = GaussNewtonOptions
    needs = "residuals"

    def run(
        self, problem: Problem, options: GaussNewtonOptions, rng: np.random.Generator
    ) -> Search:
        point, done = problem.best, 0
        residuals = problem.residuals(point[None])[0]
        while done < options.iterations and np.isfinite(residuals).all():
            jacobian = problem.jacobian(point)
            steps = damped_steps(jacobian, residuals, point, _DAMPINGS, options.cutoff)
            sizes, before, done = np.abs(steps).max(axis=1), residuals @ residuals, done + 1
            radius = min(options.max_step, sizes[0])
            for _ in range(_MOST_TRIALS):
                at = int(np.argmax(sizes <= max(radius, sizes.min())))
                trial, row = _trial(
                    problem, point, residuals, jacobian, steps[at], _DAMPINGS[[at]], options.cutoff
                )
                if row @ row < before:
                    break
                radius *= _SHRINKING
            problem.progress(done / options.iterations)
            if not row @ row < before * (1 - options.tolerance):
                break
            point, residuals = trial, row
        return Search(diagnostics={"iterations": done})
