"""A guess at the log-likelihood, learnt from the models that have just been predicted.

A ridge regression gives residuals from features. What it cannot explain widens the errors (Cui, Fox
and O'Sullivan 2019), and a second regression takes up what the squared residuals still miss.
"""

import numpy as np

from sitefx import FloatArray

from ..._vectors import WIDTH, Single
from ._features import FEATURES

_RIDGE, _LINEAR_RIDGE = 0.05, 10.0  # in rows
_UNEXPLAINED = 0.4  # the share that counts, as much of it stays the same along one walk
_FAR_WORSE = 10.0  # in log density; a row so far under the median counts for a quarter


def flat_surrogate() -> Single:
    return np.zeros((FEATURES + 1) * WIDTH + FEATURES, np.float32)


def means_of(surrogate: Single) -> Single:
    return surrogate[-FEATURES:]


def fitted_surrogate(features: Single, residuals: FloatArray, logs: FloatArray) -> Single:
    """Weights for the walk, from rows of features, of whitened residuals and of log densities."""
    from scipy.linalg import cho_factor, cho_solve, solve_triangular

    root = 1 / (1 + (np.median(logs) - logs).clip(0) / _FAR_WORSE)
    root = (root / np.linalg.norm(root)).astype(np.float32)
    targets = np.pad(residuals, ((0, 0), (0, max(0, WIDTH - residuals.shape[1])))).astype(
        np.float32
    )
    means, centre = root**2 @ features, root**2 @ targets
    design, targets = (features - means) * root[:, None], (targets - centre) * root[:, None]
    scales = np.sqrt(np.einsum("ij,ij->j", design, design)) + np.float32(1e-4)
    design /= scales
    gram, ridge = (design.T @ design).astype(float), np.eye(FEATURES) / len(logs)
    shared = (design.T @ targets).astype(float)
    slopes = cho_solve(cho_factor(gram + _RIDGE * ridge + 1e-5 * np.eye(FEATURES)), shared)
    left = targets - design @ slopes.astype(np.float32)
    widened = np.linalg.cholesky(np.eye(len(centre)) + _UNEXPLAINED * (left.T @ left))
    rows = solve_triangular(widened, np.vstack([slopes, centre]).T, lower=True).T
    rows = rows @ np.linalg.eigh(rows[:-1].T @ gram @ rows[:-1])[1][:, 1 - WIDTH :]

    outputs = design @ rows[:-1].astype(np.float32) / root[:, None] + rows[-1]
    both = np.column_stack([-0.5 * np.sum(outputs**2, axis=1), logs])
    both = (both - root**2 @ both) * root[:, None]
    moments = (design.T @ both.astype(np.float32)).astype(float)
    linear = cho_solve(cho_factor(gram + _LINEAR_RIDGE * ridge), moments)
    rest = both.T @ both - moments.T @ linear
    factor = np.clip(rest[0, 1] / max(rest[0, 0], 1e-12), 0, 2)
    weights = np.column_stack([np.r_[linear @ [-factor, 1], 0], np.sqrt(factor) * rows])
    weights[:-1] /= scales[:, None]
    return np.r_[weights.ravel(), means].astype(np.float32)
