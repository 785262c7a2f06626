"""A borehole as factors on the prior. All have long tails, so that data can overrule them."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from ...core.findings import Finding
from ...core.frozen import FloatArray
from ...model.borehole import Borehole
from ...model.correlations import Estimates, estimates_of
from .knowledge import SOFTEST_ROCK, cell_edges, log_covariance, long_tailed, vs_between
from .layering import normal_pdf
from .profiles import Profiles

_STIFFEST_SOIL, _SOIL_ERROR, _PAVEMENT = math.log(700.0), 0.03, 1.0  # ln m/s, in ln Vs, m
_ROCK = 760.0
_TREND_ERROR, _LIMIT_ERROR = 0.05, 0.3  # in ln Vs: for each e-fold in depth; and of one limit
# A limit counts for this much, as it is like its neighbours; and it may be a stray cobble's.
_LIMIT_COUNTS, _STRAY = 0.6, 0.03
_QUADRATURE = np.polynomial.hermite_e.hermegauss(9)
# The chance that a logged boundary is an interface of Vs, and how many there are anyway in each
# e-fold of depth. Its place is in doubt by a share, and by a length in m.
_IS_INTERFACE, _USUAL_RATE, _PLACE_ERROR = 0.6, 1.5, (0.06, 0.3)
_LEAST_SPAN, _OVERRULED, _FEWEST_STARTS = 5.0, 2.0, 0.03  # m; deviations; a share of the profiles


def _resampled(profiles: Profiles, logs: FloatArray, rng: np.random.Generator) -> Profiles:
    """By weight, but no more sharply than leaves some variety."""
    for power in 0.7 ** np.arange(20):
        weights = np.exp(power * (logs - logs.max()))
        if weights.sum() ** 2 > _FEWEST_STARTS * len(logs) * np.sum(weights**2):
            break
    return profiles[rng.choice(len(logs), len(logs), p=weights / weights.sum())]


def _against(what: str, how: str, is_measured: bool) -> Finding:
    """Measured velocities overrule a log. Between other data and a log, nothing can decide."""
    check = "Check its units, and that it is of this site."
    if is_measured:
        return Finding("log-overruled", f"The measured waves overrule {what}: {how}. {check}")
    return Finding("log-contradicted", f"The data contradict {what}: {how}. {check}", "doubt")


class KnownSoil:
    """There is no rock down to this depth, but for a pavement."""

    def __init__(self, depth: float, is_measured: bool) -> None:
        self._edges = np.geomspace(min(_PAVEMENT, depth / 2), depth, 13)
        self._is_measured = is_measured

    def residuals(self, profiles: Profiles) -> FloatArray:
        excess = Profiles(profiles.ln_depth, (profiles.ln_vs - _STIFFEST_SOIL).clip(0))
        return excess.mean_ln_vs(self._edges) / _SOIL_ERROR

    def log_factor(self, profiles: Profiles) -> FloatArray:
        return long_tailed(self.residuals(profiles))

    def conditioned(self, profiles: Profiles, rng: np.random.Generator) -> Profiles:
        return _resampled(profiles, self.log_factor(profiles), rng)

    def contradictions(self, posterior: Profiles) -> Iterator[Finding]:
        is_rock = np.median(posterior.mean_ln_vs(self._edges), axis=0) > math.log(_ROCK)
        if is_rock.any():
            how = (
                f"they show ground of over {_ROCK:g} m/s from {self._edges[is_rock.argmax()]:.0f} m"
            )
            yield _against(f"the lack of rock to {self._edges[-1]:.3g} m", how, self._is_measured)


class _Cells:
    """One kind of test. Its values are averaged in cells; its limits are kept one by one."""

    def __init__(
        self, found: Estimates, edges: FloatArray, position: FloatArray, taken: Sequence[int]
    ) -> None:
        cell = (np.searchsorted(edges, found.depth) - 1).clip(0, len(position) - 1)
        is_value, is_limit = (
            ~np.isin(cell, taken) & own for own in (found.limit == 0, found.limit != 0)
        )
        self.source = found.source
        self.index, inverse, counts = np.unique(
            cell[is_value], return_inverse=True, return_counts=True
        )
        self.means, apart = (
            np.bincount(inverse, v[is_value]) / counts for v in (found.ln_vs, found.disagreement)
        )
        place = position[self.index]
        # The scatter of single tests is no sign of a step in the ground.
        steps, single = self.means * (not found.single), found.single / counts**0.5
        trend = _TREND_ERROR * (place - np.mean(position)) * bool(found.single)
        self.covariance = log_covariance(place, steps, found.common, found.local, single)
        self.covariance += np.outer(apart, apart) + np.outer(trend, trend)
        self._whitening = np.linalg.inv(np.linalg.cholesky(self.covariance)).T
        # What the values tell of the error that the whole hole shares, and what they leave of it.
        self._to_common = found.common**2 * self._whitening.sum(axis=0)
        self._common_left = math.sqrt(found.common**2 - self._to_common @ self._to_common)
        self._limited, self._limits, self._sides = (
            cell[is_limit],
            found.ln_vs[is_limit],
            found.limit[is_limit],
        )

    def residuals(self, means: FloatArray) -> FloatArray:
        """In standard deviations."""
        return (means[:, self.index] - self.means) @ self._whitening

    def log_chance_of_limits(self, means: FloatArray) -> FloatArray:
        """That those tests went off the scale. To leave them out would bias the rest."""
        nodes, weights = _QUADRATURE
        common = (self.residuals(means) @ self._to_common)[:, None] + self._common_left * nodes
        excess = (means[:, self._limited] - self._limits)[:, None] - common[..., None]
        chance = _STRAY + (1 - _STRAY) / (1 + np.exp(-1.7 * self._sides * excess / _LIMIT_ERROR))
        return np.log(
            np.exp(_LIMIT_COUNTS * np.log(chance).sum(axis=2)) @ weights / weights.sum() + 1e-300
        )


class KnownBorehole:
    """Its tests measure ln Vs in cells of depth, and its boundaries are likely interfaces.

    Where two kinds of test share a cell, only the better counts, as their errors are much alike.
    """

    def __init__(self, hole: Borehole, is_measured: bool) -> None:
        self._name, self._is_measured = hole.name, is_measured
        top = hole.rockhead if is_measured else None
        self._rock = None if top is None else (top, max(hole.final_depth or 0, 1.3 * top))
        found = list(estimates_of(hole))
        self._edges, position = cell_edges(max((e.depth.max() for e in found), default=1.0))
        self._tests, taken = list[_Cells](), list[int]()
        for estimates in found:
            self._tests.append(_Cells(estimates, self._edges, position, taken))
            taken += self._tests[-1].index.tolist()
        pairs = zip(hole.strata[1:], hole.strata, strict=False)
        self._boundaries = np.array(
            [s.top for s, above in pairs if s.description != above.description]
        )
        self.fixes_scale = (
            bool(taken) and self._edges[max(taken) + 1] - self._edges[min(taken)] >= _LEAST_SPAN
        )

    def residuals(self, profiles: Profiles) -> FloatArray:
        means = profiles.mean_ln_vs(self._edges)
        return np.hstack([means[:, :0], *(cells.residuals(means) for cells in self._tests)])

    def log_factor(self, profiles: Profiles) -> FloatArray:
        error = np.hypot(_PLACE_ERROR[0], _PLACE_ERROR[1] / self._boundaries)
        near = normal_pdf(profiles.ln_depth[..., None] - np.log(self._boundaries), error)
        odds = 1 - _IS_INTERFACE + _IS_INTERFACE * near.max(axis=1) / _USUAL_RATE
        means = profiles.mean_ln_vs(self._edges)
        limits = (cells.log_chance_of_limits(means) for cells in self._tests)
        return sum(limits, long_tailed(self.residuals(profiles)) + np.log(odds).sum(axis=1))

    def conditioned(self, profiles: Profiles, rng: np.random.Generator) -> Profiles:
        return _resampled(profiles, self.log_factor(profiles), rng)

    def contradictions(self, posterior: Profiles) -> Iterator[Finding]:
        """Over the upper and the lower half of each kind of test, and over all of it."""
        if self._rock and (vs := vs_between(posterior, *self._rock)) < SOFTEST_ROCK:
            how = f"from {self._rock[0]:.3g} to {self._rock[1]:.3g} m they give only {vs:.0f} m/s"
            yield _against(f"the rock of {self._name}", how, self._is_measured)
        found = np.median(posterior.mean_ln_vs(self._edges), axis=0)
        for cells in self._tests:
            rows = np.arange(len(cells.index))
            for part in filter(len, (rows, *np.array_split(rows, 2))):
                miss = np.mean(found[cells.index[part]] - cells.means[part])
                if abs(miss) > _OVERRULED * cells.covariance[np.ix_(part, part)].mean() ** 0.5:
                    top, base = self._edges[[cells.index[part[0]], cells.index[part[-1]] + 1]]
                    how = (
                        f"from {top:.0f} to {base:.0f} m they make the ground "
                        f"{math.exp(abs(miss)):.1f} times {'faster' if miss > 0 else 'slower'}"
                    )
                    yield _against(f"the {cells.source} of {self._name}", how, self._is_measured)
                    break
