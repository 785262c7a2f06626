"""Adaptive tempering, which both samplers share (Del Moral, Doucet and Jasra 2006).

The target is the prior times the likelihood to the power beta, which rises from 0 to 1. Walkers are
resampled only within their own group, so that the groups have independent ancestry.
"""

import numpy as np
from numpy.typing import NDArray

from sitefx import FloatArray, SolverError

GROUPS = 4


def next_beta(beta: float, likelihood: FloatArray, target_ess: float) -> float:
    """The highest whose weights leave this effective share of the walkers."""
    rises = (1 - beta) * np.geomspace(1e-9, 1, 300)
    weights = np.exp(rises[:, None] * (likelihood - likelihood.max()))
    effective = weights.sum(axis=1) ** 2 / np.sum(weights**2, axis=1)
    gentle = np.flatnonzero(effective >= target_ess * np.isfinite(likelihood).sum())
    last = gentle[-1] if len(gentle) else 0
    return 1.0 if last == len(rises) - 1 else beta + float(rises[last])


def systematic_resample(
    log_weights: FloatArray, count: int, rng: np.random.Generator
) -> NDArray[np.intp]:
    """Each comes up as nearly as can be in proportion to its weight (Kitagawa 1996)."""
    cumulative = np.cumsum(np.exp(log_weights - log_weights.max()))
    return np.searchsorted(cumulative, (rng.random() + np.arange(count)) / count * cumulative[-1])


def resample_in_groups(log_weights: FloatArray, rng: np.random.Generator) -> NDArray[np.intp]:
    chosen = []
    for group in np.arange(len(log_weights)).reshape(GROUPS, -1):
        if np.isinf(log_weights[group]).all():
            raise SolverError(
                "almost no model of the space has a prediction, so sampling cannot start"
            )
        chosen.append(group[systematic_resample(log_weights[group], len(group), rng)])
    return np.concatenate(chosen)
