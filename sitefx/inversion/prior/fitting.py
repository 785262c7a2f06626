"""The prior's statistics from logs, by maximum likelihood."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from ...core.frozen import FloatArray
from .layering import SHALLOWEST, Layering, stretched
from .profiles import ABSENT, MOST_INTERFACES, Profiles
from .statistics import Statistics

# Squared ln Vs times stretched depth. A step of 10% stays if both its layers span about a doubling.
_LEAST_FELT = 0.003
_DIFFERENCE_STEP = 1e-5
_DRAWN_LOGS, _DRAWN_BASES = 1500, (15.0, 100.0)
_LEAST_INFORMATION = 0.02  # per log, so that what logs cannot tell stays where it was


def blocked(thickness: FloatArray, vs: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The bases and Vs of a log whose layers are joined until surface data could feel each step.

    So a finely sampled log and an interpreted one count alike. The joining is Ward's (1963), and
    keeps travel times.
    """
    base, time = np.r_[0, np.cumsum(thickness)], np.r_[0, np.cumsum(thickness / vs)]
    while len(base) > 2:
        width, steps = np.diff(stretched(base)), np.diff(np.log(np.diff(base) / np.diff(time)))
        cost = steps**2 / (1 / width[1:] + 1 / width[:-1]) * (base[1:-1] > SHALLOWEST)
        if cost.min() > _LEAST_FELT and len(cost) <= MOST_INTERFACES:
            break
        base, time = (np.delete(each, cost.argmin() + 1) for each in (base, time))
    return base[1:], np.diff(base) / np.diff(time)


@dataclass(frozen=True)
class Logs:
    profiles: Profiles
    base: FloatArray  # m

    @classmethod
    def of(cls, logs: Sequence[tuple[FloatArray, FloatArray]]) -> "Logs":
        """From the thickness and Vs of each one's layers, of which the last ends at its base."""
        ln_depth = np.full((len(logs), MOST_INTERFACES), ABSENT)
        ln_vs = np.empty((len(logs), MOST_INTERFACES + 1))
        for row, (base, vs) in enumerate(blocked(*log) for log in logs):
            ln_depth[row, : len(base) - 1] = np.log(base[:-1])
            ln_vs[row] = np.log(np.pad(vs, (0, ln_vs.shape[1] - len(vs)), "edge"))
        return cls(Profiles(ln_depth, ln_vs).trimmed(), np.array([log[0].sum() for log in logs]))

    @classmethod
    def drawn(cls, statistics: Statistics, rng: np.random.Generator, count: int) -> "Logs":
        profiles = Layering(10 * _DRAWN_BASES[1], statistics).draw(rng, count)
        # A log stops at the half-space, as it may at any depth that its own layers decide.
        base = np.geomspace(*_DRAWN_BASES, count)
        base = np.minimum(base, 1.001 * profiles.tops[np.arange(count), profiles.count])
        ln_depth = np.where(profiles.tops[:, 1:] < base[:, None], profiles.ln_depth, ABSENT)
        return cls(Profiles(ln_depth, profiles.ln_vs).trimmed(), base)

    def log_likelihood(self, statistics: Statistics) -> FloatArray:
        layering = Layering(max(self.base.max(), 1.0), statistics)
        return layering.log_likelihood(self.profiles, self.base)


def _scores(of_vector: Callable[[FloatArray], FloatArray], vector: FloatArray) -> FloatArray:
    nudged = vector + _DIFFERENCE_STEP * np.eye(len(vector))
    return (np.array([of_vector(each) for each in nudged]) - of_vector(vector)) / _DIFFERENCE_STEP


def fitted_statistics(logs: Logs, centre: Statistics, weight: float) -> Statistics:
    """Shrunk toward a `centre`, which counts for as much as `weight` logs."""
    from scipy.optimize import minimize

    drawn, start = Logs.drawn(centre, np.random.default_rng(0), _DRAWN_LOGS), centre.vector()
    scores = _scores(lambda vector: drawn.log_likelihood(centre.at(vector)), start)
    information = scores @ scores.T / _DRAWN_LOGS + _LEAST_INFORMATION * np.eye(len(start))
    # In these coordinates the problem is nearly round, so that few steps are needed.
    total = len(logs.base) + weight
    root = np.linalg.inv(np.linalg.cholesky(total * information)).T

    def loss(point: FloatArray) -> float:
        fit = logs.log_likelihood(centre.at(start + root @ point)).sum()
        return float(weight / total * (point @ point) / 2 - fit)

    found = minimize(loss, np.zeros(len(start)), method="L-BFGS-B", options={"ftol": 1e-6})
    return centre.at(start + root @ found.x)
