"""What a user gave, as factors on the prior. Both have long tails, so data can overrule them."""

import math
from collections.abc import Iterator, Sequence
from typing import Protocol

import numpy as np

from ...core.findings import Finding
from ...core.frozen import FloatArray
from ...model.layered import LayeredModel
from ..target import Target
from .layering import SHALLOWEST, normal_pdf
from .profiles import MOST_INTERFACES, Profiles

_DEPTH_ERROR = 0.025  # in ln depth: a borehole is not quite under the sensor
_LEAST_CONTRAST, _CONTRAST_ERROR = math.log(1.35), 0.08
# Shares, means and deviations of ln(the resonance of the ground above the depth / the peak).
# In the tail, the peak is that of a softer part of this ground.
_RESONANCE_MIXTURE = np.array([[0.87, 0.1, 0.03], [-0.04, -0.15, -0.5], [0.08, 0.25, 0.7]])
_OTHER_PEAK = 0.3  # the odds that the depth is that of a lower peak
_CLAIM_OF_NONE = 0.2  # as of a rise of 1.5 times that resonates about a sixth from the peak
_PLATEAU, _PLATEAU_REACH = 8, (1.5, 0.3)  # a power of the ratio; ln f below and above its peak
_CONSISTENT_RATIOS = (1 / 3, 1.5)

_CELLS, _ROCK, SOFTEST_ROCK = 20, 760.0, 330.0
_COMMON_ERROR, _LOCAL_ERROR, _CELL_ERROR = 0.1, 0.17, 0.1  # of a log's ln Vs
_LOCAL_LENGTH, _LOG_DEPTH_ERROR = 0.7, 0.11  # in ln depth
_DEGREES_OF_FREEDOM = 25.0  # as in Student's t: past this sum of squares, the tails are long
_CONTRADICTED = 1.5  # the ratio of travel times through a log


class Knowledge(Protocol):
    def log_factor(self, profiles: Profiles) -> FloatArray: ...

    def conditioned(self, profiles: Profiles, rng: np.random.Generator) -> Profiles:
        """Profiles that agree with it, to start from."""

    def contradictions(self, posterior: Profiles) -> Iterator[Finding]: ...


def long_tailed(residuals: FloatArray) -> FloatArray:
    """The log density of each row, which is in standard deviations."""
    return -_DEGREES_OF_FREEDOM / 2 * np.log1p(np.sum(residuals**2, axis=1) / _DEGREES_OF_FREEDOM)


def vs_between(posterior: Profiles, top: float, base: float) -> float:
    return math.exp(np.median(posterior.mean_ln_vs(np.array([top, base]))))


def cell_edges(base: float) -> tuple[FloatArray, FloatArray]:
    """Of cells that thicken with depth, and each cell's place in ln depth."""
    offset = min(3.0, base / 6)
    edges = np.geomspace(offset, base + offset, _CELLS + 1)
    return edges - offset, np.log(edges[1:])


def log_covariance(
    position: FloatArray, means: FloatArray, common: float, local: float, single: FloatArray | float
) -> FloatArray:
    """Of cells' ln Vs: errors of them all together, of neighbours, and of each alone."""
    covariance = local**2 * np.exp(-np.abs(position[:, None] - position) / _LOCAL_LENGTH)
    # The depth of each step in the log is in doubt, on its own and with all the others.
    shifted = _LOG_DEPTH_ERROR * (np.gradient(means, position) if len(means) > 1 else 0 * means)
    covariance += np.diag(_CELL_ERROR**2 + single**2 + shifted**2) + np.outer(shifted, shifted)
    return covariance + common**2


def _resonance_density(ratio: Target, peaks: FloatArray) -> tuple[FloatArray, FloatArray]:
    """A table of ln frequency, and the log of the density of the resonance there.

    The top of a broad peak is a matter of chance, so all of its height counts.
    """
    position, value = np.log(ratio.curve.frequency[ratio.usable]), ratio.curve.value[ratio.usable]
    tops = np.abs(position - peaks[:, None]).argmin(axis=1)
    weights = np.minimum(value / value[tops[0]], 1) ** _PLATEAU * np.gradient(position)
    weights *= (position < peaks[0] + _PLATEAU_REACH[1]) & (position > peaks[0] - _PLATEAU_REACH[0])
    weights /= weights.sum()
    weights[tops[1:]] += _OTHER_PEAK
    grid, used = np.arange(peaks.min() - 6, peaks[0] + 6, 0.02), weights > 1e-6
    offset = grid[:, None] - position[used]
    density = sum(
        normal_pdf(offset - mean, spread, share) for share, mean, spread in _RESONANCE_MIXTURE.T
    )
    return grid, np.log(density @ weights[used])


def _sharpness(step: FloatArray) -> FloatArray:
    return 1 / (1 + np.exp((_LEAST_CONTRAST - step) / _CONTRAST_ERROR))


class KnownDepth:
    """Vs rises sharply at this depth, and the ground above resonates at one of the `peaks`."""

    def __init__(
        self, depth: tuple[float, float], peaks: Sequence[float], ratio: Target | None
    ) -> None:
        self._low, self._high = np.log(np.maximum(depth, 1.01 * SHALLOWEST))
        self._peaks = np.log(peaks)
        self._resonance = _resonance_density(ratio, self._peaks) if ratio and peaks else None

    def _nearness(self, ln_depth: FloatArray) -> FloatArray:
        outside = np.maximum(self._low - ln_depth, ln_depth - self._high).clip(0)
        return normal_pdf(outside, _DEPTH_ERROR) * (outside < 8 * _DEPTH_ERROR)

    def tabulated(self, axis: FloatArray) -> dict[str, FloatArray | float]:
        """As `Layering.tabulated`. With no peak, every interface has a whole claim."""
        found = {"nearness": self._nearness(axis), "sharpness": _sharpness(axis)}
        if not self._resonance:
            return {**found}
        claim = np.exp(np.interp(axis, *self._resonance))
        return {**found, "claim": claim, "claim_of_none": _CLAIM_OF_NONE}

    def _weights(self, profiles: Profiles) -> FloatArray:
        """For each interface, the chance that it is the one meant and that this depth is given."""
        steps = np.diff(profiles.ln_vs)
        weights = self._nearness(profiles.ln_depth) * _sharpness(steps)
        if self._resonance:
            # The peak only chooses an interface, or none. How well it is fitted is for the misfit.
            claims = np.exp(np.interp(profiles.ln_resonance(), *self._resonance))
            claims *= steps.clip(0) ** 2 * profiles.present
            weights *= claims / (claims.sum(axis=1, keepdims=True) + _CLAIM_OF_NONE)
        return weights

    def log_factor(self, profiles: Profiles) -> FloatArray:
        with np.errstate(divide="ignore"):
            return np.log(self._weights(profiles).sum(axis=1))

    def conditioned(self, profiles: Profiles, rng: np.random.Generator) -> Profiles:
        """The next interface moves to that depth, and the profiles are drawn by weight."""
        rows, target = np.arange(len(profiles)), rng.uniform(self._low, self._high, len(profiles))
        moved = np.minimum(np.sum(profiles.ln_depth < target[:, None], axis=1), profiles.count - 1)
        ln_depth = profiles.ln_depth.copy()
        ln_depth[rows, moved] = target
        lacking = (_LEAST_CONTRAST - np.diff(profiles.ln_vs)[rows, moved]).clip(0)
        below = np.arange(MOST_INTERFACES + 1) > moved[:, None]
        sharp = Profiles(ln_depth, profiles.ln_vs + below * lacking[:, None])
        weights = self._weights(sharp).sum(axis=1)
        return sharp[rng.choice(rows, len(rows), p=weights / weights.sum())]

    def contradictions(self, posterior: Profiles) -> Iterator[Finding]:
        if not len(self._peaks):
            top = math.exp(self._high)
            if (vs := vs_between(posterior, 1.1 * top, 1.5 * top)) < SOFTEST_ROCK:
                yield Finding(
                    "depth-implausible",
                    f"The ground under {top:.3g} m has a Vs of only about {vs:.0f} m/s, which is "
                    "no bedrock's. Check the depth.",
                )
            return
        meant = self._weights(posterior).argmax(axis=1)
        resonance = np.exp(np.median(posterior.ln_resonance()[np.arange(len(meant)), meant]))
        ratios = resonance / np.exp(self._peaks)
        if not np.any((ratios > _CONSISTENT_RATIOS[0]) & (ratios < _CONSISTENT_RATIOS[1])):
            yield Finding(
                "depth-contradicted",
                "The data contradict the depth given: the ground above it would resonate "
                f"near {resonance:.2g} Hz, but the peak is at {math.exp(self._peaks[0]):.2g} "
                "Hz. Check the depth and its unit, or leave it out.",
                "doubt",
            )


class KnownLog:
    """A log's ln Vs, averaged in cells that thicken with depth, is taken as a measurement."""

    def __init__(self, log: LayeredModel) -> None:
        self._log = log
        # Rock at the foot of a log is taken to go on; soil may not.
        base = max(1.2 * log.depth, 30.0 * bool(log.vs[-1] >= _ROCK or len(log) == 1))
        self._edges, position = cell_edges(base)
        self._own = Profiles(np.log(np.cumsum(log.thickness[:-1]))[None], np.log(log.vs)[None])
        self._means = self._own.mean_ln_vs(self._edges)[0]
        covariance = log_covariance(position, self._means, _COMMON_ERROR, _LOCAL_ERROR, 0.0)
        self._whitening = np.linalg.inv(np.linalg.cholesky(covariance)).T

    def residuals(self, profiles: Profiles) -> FloatArray:
        """In standard deviations."""
        return (profiles.mean_ln_vs(self._edges) - self._means) @ self._whitening

    def log_factor(self, profiles: Profiles) -> FloatArray:
        return long_tailed(self.residuals(profiles))

    def conditioned(self, profiles: Profiles, rng: np.random.Generator) -> Profiles:
        """The log's Vs in each profile's layers; the tenth that follow it best are kept."""
        middle = np.sqrt((profiles.tops[:, :-1] + SHALLOWEST) * profiles.tops[:, 1:])
        layer = np.searchsorted(self._own.tops[0], np.column_stack([middle, middle[:, -1]])) - 1
        filled = Profiles(profiles.ln_depth, self._own.ln_vs[0][layer])
        nearest = np.argsort(-self.log_factor(filled))[: len(filled) // 10]
        return filled[rng.choice(nearest, len(filled))]

    def contradictions(self, posterior: Profiles) -> Iterator[Finding]:
        depth = min(30.0, self._edges[-1])
        edges = np.linspace(0, depth, 31)
        ours, logged = (np.exp(-p.mean_ln_vs(edges)).sum(axis=1) for p in (posterior, self._own))
        ratio = logged[0] / np.median(ours)
        if not 1 / _CONTRADICTED < ratio < _CONTRADICTED:
            yield Finding(
                "log-contradicted",
                f"The data contradict the starting model: they make its top {depth:.0f} m "
                f"{max(ratio, 1 / ratio):.1f} times {'faster' if ratio > 1 else 'slower'}. "
                "Check its units and that it is of this site, or leave it out.",
                "doubt",
            )


def water_table_of(log: LayeredModel) -> tuple[float, float] | None:
    """Where a log shows soil, under which Vp stays at least that of water."""
    wet = np.logical_and.accumulate(log.vp[::-1] >= 1400)[::-1]
    first = wet.argmax()
    if not (wet.any() and log.vp[first] > 3 * log.vs[first]):
        return None
    return about_water_table(float(log.thickness[:first].sum()))


def about_water_table(depth: float) -> tuple[float, float]:
    """It moves with the seasons, and soil that is just under it may still hold air."""
    return max(0.0, 0.7 * depth - 0.5), 1.3 * depth + 1
