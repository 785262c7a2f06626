"""What the samplers share: switching the likelihood on by degrees, and judging the result.

Walkers are resampled only within their own group. The groups thus have independent ancestry, and
their agreement tests convergence.
"""

import numpy as np
from numpy.typing import NDArray

from sitefx import FloatArray, SolverError

GROUPS = 4


def next_power(power: float, likelihood: FloatArray, kept: float) -> float:
    """The highest whose weights leave this effective share of the walkers."""
    rises = (1 - power) * np.geomspace(1e-9, 1, 300)
    weights = np.exp(rises[:, None] * (likelihood - likelihood.max()))
    effective = weights.sum(axis=1) ** 2 / np.sum(weights**2, axis=1)
    gentle = np.flatnonzero(effective >= kept * np.isfinite(likelihood).sum())
    last = gentle[-1] if len(gentle) else 0
    return 1.0 if last == len(rises) - 1 else power + float(rises[last])


def drawn(log_weights: FloatArray, count: int, rng: np.random.Generator) -> NDArray[np.intp]:
    """Systematically, so that each comes up as nearly as can be in proportion to its weight."""
    cumulative = np.cumsum(np.exp(log_weights - log_weights.max()))
    return np.searchsorted(cumulative, (rng.random() + np.arange(count)) / count * cumulative[-1])


def resampled(log_weights: FloatArray, rng: np.random.Generator) -> NDArray[np.intp]:
    """Within each group."""
    chosen = []
    for group in np.arange(len(log_weights)).reshape(GROUPS, -1):
        if np.isinf(log_weights[group]).all():
            raise SolverError(
                "almost no model of the space has a prediction, so sampling cannot start"
            )
        chosen.append(group[drawn(log_weights[group], len(group), rng)])
    return np.concatenate(chosen)


def diagnose(chain: FloatArray) -> tuple[float, float]:
    """The worst nested R-hat and effective sample size of a (step, walker, coordinate) chain."""
    steps, walkers, size = chain.shape
    groups = chain.reshape(steps, GROUPS, -1, size)
    within = np.maximum(groups.var(axis=(0, 2)).mean(axis=0), 1e-300)
    between = groups.mean(axis=(0, 2)).var(axis=0, ddof=1)
    # Each walker's mean scatters as that of `steps / autocorrelation time` independent draws.
    scatter = np.maximum(chain.mean(axis=0).var(axis=0, ddof=1), 1e-300)
    effective = walkers * chain.var(axis=(0, 1)) / scatter
    return float(np.sqrt(1 + between / within).max()), float(effective.min())
