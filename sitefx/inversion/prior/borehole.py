"""A borehole as factors on the prior. All have long tails, so that data can overrule them."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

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
_LEAST_ERROR, _TREND_ERROR = 0.45, 0.05  # in ln Vs: of a lower limit; and for each e-fold in depth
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


@dataclass(frozen=True)
class _Cells:
    """One kind of test, averaged in the cells that hold any of it."""

    source: str
    index: np.ndarray
    means: FloatArray
    covariance: FloatArray


def _in_cells(found: Estimates, edges: FloatArray, position: FloatArray, least: bool) -> _Cells:
    own = found.is_least == least
    cell = (np.searchsorted(edges, found.depth[own]) - 1).clip(0, len(position) - 1)
    index, inverse, counts = np.unique(cell, return_inverse=True, return_counts=True)
    means, apart = (
        np.bincount(inverse, v[own]) / counts for v in (found.ln_vs, found.disagreement)
    )
    if least or not len(index):
        return _Cells(found.source, index, means, np.diag(np.full(len(index), _LEAST_ERROR**2)))
    # The scatter of single tests is no sign of a step in the ground.
    steps = means * (not found.single)
    covariance = log_covariance(
        position[index], steps, found.common, found.local, found.single / counts**0.5
    )
    trend = _TREND_ERROR * (position[index] - position[index].mean()) * bool(found.single)
    return _Cells(
        found.source, index, means, covariance + np.outer(apart, apart) + np.outer(trend, trend)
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
        self._measured: list[_Cells] = []
        self._limits: list[_Cells] = []
        for estimates in found:
            for kept, least in ((self._measured, False), (self._limits, True)):
                cells = _in_cells(estimates, self._edges, position, least)
                is_new = ~np.isin(cells.index, [i for each in self._measured for i in each.index])
                if is_new.any():
                    covariance = cells.covariance[np.ix_(is_new, is_new)]
                    kept.append(
                        _Cells(cells.source, cells.index[is_new], cells.means[is_new], covariance)
                    )
        self._whitening = [
            np.linalg.inv(np.linalg.cholesky(c.covariance)).T for c in self._measured
        ]
        pairs = zip(hole.strata[1:], hole.strata, strict=False)
        self._boundaries = np.array(
            [s.top for s, above in pairs if s.description != above.description]
        )
        spans = (np.ptp(self._edges[np.r_[c.index, c.index + 1]]) for c in self._measured)
        self.fixes_scale = sum(spans) >= _LEAST_SPAN

    def residuals(self, profiles: Profiles) -> FloatArray:
        """In standard deviations."""
        means = profiles.mean_ln_vs(self._edges)
        pairs = zip(self._measured, self._whitening, strict=True)
        parts = [(means[:, cells.index] - cells.means) @ whitening for cells, whitening in pairs]
        # Limits share their error, so together they count as one.
        for cells in self._limits:
            parts.append(
                (means[:, cells.index] - cells.means).clip(max=0)
                / _LEAST_ERROR
                / len(cells.index) ** 0.5
            )
        return np.hstack([means[:, :0], *parts])

    def log_factor(self, profiles: Profiles) -> FloatArray:
        error = np.hypot(_PLACE_ERROR[0], _PLACE_ERROR[1] / self._boundaries)
        near = (
            normal_pdf((profiles.ln_depth[..., None] - np.log(self._boundaries)) / error, 1.0)
            / error
        )
        odds = 1 - _IS_INTERFACE + _IS_INTERFACE * near.max(axis=1) / _USUAL_RATE
        return long_tailed(self.residuals(profiles)) + np.log(odds).sum(axis=1)

    def conditioned(self, profiles: Profiles, rng: np.random.Generator) -> Profiles:
        return _resampled(profiles, self.log_factor(profiles), rng)

    def contradictions(self, posterior: Profiles) -> Iterator[Finding]:
        """Over the upper and the lower half of each kind of test, and over all of it."""
        if self._rock and (vs := vs_between(posterior, *self._rock)) < SOFTEST_ROCK:
            how = f"from {self._rock[0]:.3g} to {self._rock[1]:.3g} m they give only {vs:.0f} m/s"
            yield _against(f"the rock of {self._name}", how, self._is_measured)
        found = np.median(posterior.mean_ln_vs(self._edges), axis=0)
        for cells in self._measured:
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
