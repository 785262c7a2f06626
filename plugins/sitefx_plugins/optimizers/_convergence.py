"""Whether a population's samples can be believed.

Resampling makes clones, which are no independent draws however many there are. So the error of a
mean is taken between families, each descended from one draw of the prior (Chan and Lai 2013). The
groups never share an ancestor, and are compared by nested R-hat (Margossian et al. 2024). Both work
on normal scores of ranks (Vehtari et al. 2021), since a depth to rock may be infinite.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sitefx import FloatArray, Problem

from ._tempering import GROUPS

MOST_R_HAT = 1.1
LEAST_ESS = 50  # each end of a 90% interval is then good to a tenth of its width
_USUAL_EVALUATIONS, _MOST_EVALUATIONS, _MOST_WALKERS = 1_000_000, 20_000_000, 4096
_FAR_BETTER = 6.0  # in log-likelihood
_OTHER_PROFILES = "It missed another kind of profile, which fits as well or better."


@dataclass(frozen=True)
class Diagnosis:
    """The worst of each statistic. `mixing` is the share of the variance within single walkers."""

    r_hat: float = math.inf
    ess: float = 0.0
    mixing: float = 0.0
    least_settled: str = "the whole profile"

    def passes(self, least_mixing: float) -> bool:
        return self.r_hat < MOST_R_HAT and self.ess > LEAST_ESS and self.mixing > least_mixing

    def as_diagnostics(self, budget: int, walkers: int, has_missed: bool) -> dict[str, Any]:
        """With what to tell a user if it has not converged, and which options to try then."""
        more = min(max(2 * budget, _USUAL_EVALUATIONS), _MOST_EVALUATIONS)
        retry = (
            {"walkers": min(2 * walkers, _MOST_WALKERS)} if has_missed else {"evaluations": more}
        )
        return {
            "r_hat": min(self.r_hat, 1e9),
            "effective_samples": self.ess,
            "mixing": self.mixing,
            "least_settled": self.least_settled,
            "remark": _OTHER_PROFILES
            if has_missed
            else f"The least settled is {self.least_settled}.",
            "retry": {} if retry == {"evaluations": budget} else retry,
        }


def monitored(problem: Problem, points: FloatArray) -> Mapping[str, FloatArray]:
    """The problem's own quantities, or else its coordinates."""
    if own := getattr(problem, "monitored", None):
        return own(points)
    if traits := getattr(problem, "traits", None):
        return {f"quantity {n}": row for n, row in enumerate(np.array(traits(points)).T, 1)}
    return dict(zip(problem.names, points.T.copy(), strict=True))


def founders(points: FloatArray) -> NDArray[np.intp]:
    """The first families. A narrow prior can give the same draw many times."""
    return np.unique(points, axis=0, return_inverse=True)[1].ravel()


def _normal_scores(chain: NDArray[np.float32]) -> FloatArray:
    from scipy.special import ndtri

    _, places, counts = np.unique(chain, return_inverse=True, return_counts=True)
    scores = ndtri((np.cumsum(counts) - counts / 2) / chain.size)[places].reshape(chain.shape)
    return (scores - scores.mean()) / scores.std()


def nested_r_hat(chain: FloatArray) -> float:
    """Of one quantity, as (step, walker)."""
    groups = chain.reshape(len(chain), GROUPS, -1)
    within = max(groups.var(axis=(0, 2)).mean(), 1e-12)
    return math.sqrt(1 + groups.mean(axis=(0, 2)).var(ddof=1) / within)


def diagnose(history: Sequence[Mapping[str, FloatArray]], families: NDArray[np.intp]) -> Diagnosis:
    """From each step's monitored quantities. One whose interval has no width is not judged."""
    shares = np.bincount(families) / len(families)
    freedom, found = max(1 - float(shares @ shares), 1e-9), {}  # Bessel's correction
    for name in history[0]:
        chain = np.array(
            [step[name] for step in history], dtype=np.float32
        )  # without rounding error
        chain[np.isnan(chain)] = np.inf
        if np.equal(*np.percentile(chain, [5, 95], method="nearest")):
            continue
        scores = _normal_scores(chain)
        means = scores.mean(axis=0)
        error = np.sum((np.bincount(families, means) / len(means)) ** 2) / freedom
        found[name] = nested_r_hat(scores), 1 / max(float(error), 1 / chain.size), 1 - means.var()
    if not found or shares.max() == 1:
        return Diagnosis()
    r_hat, ess, mixing = np.transpose(list(found.values()))
    worst = r_hat.argmax() if r_hat.max() > MOST_R_HAT else (ess * np.minimum(mixing, 0.2)).argmin()
    return Diagnosis(float(r_hat.max()), float(ess.min()), float(mixing.min()), [*found][worst])


def misses_a_mode(problem: Problem, samples: FloatArray, likelihood: FloatArray) -> bool:
    """Whether the best point of any search is far better, or as probable and far outside them."""
    best = problem.best[None]
    own, prior = problem.log_likelihood(best)[0], problem.log_prior(best)[0]
    if own > likelihood.max() + _FAR_BETTER and np.isfinite(prior):
        return True
    if own < np.median(likelihood) or own + prior < np.median(
        likelihood + problem.log_prior(samples)
    ):
        return False
    for values in monitored(problem, np.vstack([best, samples])).values():
        low, high = values[1:].min(), values[1:].max()
        if (
            np.isfinite(values).all()
            and abs(values[0] - (low + high) / 2) > 1.5 * (high - low) > 1e-6
        ):
            return True
    return False
