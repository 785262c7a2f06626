"""Vs anywhere in a town, from its f0 and depth, a regional prior and the measured sites nearby.

Each place gets some profiles of the prior that resonate at its f0 when they lie on rock at its
depth. What such profiles miss at the measured sites is then kriged.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtri

from ...core.frozen import FloatArray
from ...inversion.prior.layering import Layering
from ...inversion.prior.statistics import Statistics
from ...model.column import Column
from ...model.site_class import CODES
from .surface import Surface

Classes: TypeAlias = dict[str, dict[str, FloatArray]]  # by code and class, its probability
EDGES = np.array([0, 1, 2, 3, 4, 6, 8, 10, 12.5, 15, 20, 25, 30, 40, 50, 75, 100, 150, 200.0])
F0_ERROR = 0.05  # of ln f0, at a site that has one
_TOP = int(np.searchsorted(EDGES, 30))
_PROFILES, _DRAWS, _CHUNK = 4000, 96, 2000
_LN_DEPTHS = np.arange(math.log(0.5), math.log(1500), 0.12)
_LN_SPEEDS = np.arange(math.log(50), math.log(1600), 0.1)  # of 4 f0 times the depth
_RESONANCE_ERROR, _STIFFEST_COVER = 0.1, 900.0
_ROCK, _ROCK_ERROR, _LEAST_CONTRAST = 1000.0, 0.35, 1.7
_LOCAL_ROCK = 0.3  # the share of the rock's variance that is each place's own
_CLASS_STEP = 0.01  # in ln Vs30


@dataclass(frozen=True)
class Ground:
    """Places in m, with rows of the mean and the variance of ln f0 and of ln depth."""

    points: FloatArray
    f0: FloatArray
    depth: FloatArray
    covariance: FloatArray  # of those two

    def __getitem__(self, rows: slice | NDArray[np.intp]) -> "Ground":
        return Ground(
            self.points[rows], self.f0[:, rows], self.depth[:, rows], self.covariance[rows]
        )


@dataclass(frozen=True)
class Estimate:
    """Velocities are rows of the mean and the variance of ln."""

    vs30: FloatArray
    vs: FloatArray  # as (2, place, interval between the EDGES)
    classes: Classes


def _normal_draws(count: int) -> FloatArray:
    """The same for every place, so that maps are smooth. The rows are uncorrelated."""
    rng, even = np.random.default_rng(0), ndtri((np.arange(_DRAWS) + 0.5) / _DRAWS)
    draws = np.array([rng.permutation(even) for _ in range(count)])
    return np.linalg.solve(np.linalg.cholesky(draws @ draws.T / _DRAWS), draws)


_NORMAL = _normal_draws(3)
_ROCKS = _ROCK * np.exp(_ROCK_ERROR * _NORMAL[2])


def _covers(statistics: Statistics) -> NDArray[np.float32]:
    """ln Vs30 and then ln Vs in each interval, by depth, speed and draw."""
    profiles = Layering(math.exp(_LN_DEPTHS[-1]), statistics).draw(
        np.random.default_rng(0), _PROFILES
    )
    tops, vs = profiles.tops, np.exp(profiles.ln_vs)
    table = np.empty((len(_LN_DEPTHS), len(_LN_SPEEDS), _DRAWS, len(EDGES)), np.float32)
    steps = np.diff(1 / vs, prepend=0)
    times = np.einsum("pl,ple->pe", steps, (EDGES - tops[..., None]).clip(0))
    for own, depth in zip(table, np.exp(_LN_DEPTHS), strict=True):
        is_above = tops < depth
        base = vs[np.arange(len(vs)), is_above.sum(axis=1) - 1]
        squares = np.diff(tops.clip(max=depth) ** 2, append=depth**2)
        speed = math.log(depth) - np.log(np.sum(squares / vs**2, axis=1)) / 2
        order = np.argsort(times[:, _TOP])
        weights = -(((_LN_SPEEDS[:, None] - speed[order]) / _RESONANCE_ERROR) ** 2) / 2
        weights -= (np.log(base[order] / _STIFFEST_COVER).clip(0) / 0.2) ** 2 / 2
        sums = np.cumsum(np.exp(weights - weights.max(axis=1, keepdims=True)), axis=1)
        shares = (np.arange(_DRAWS) + 0.5) / _DRAWS
        chosen = order[[np.searchsorted(row, shares * row[-1]) for row in sums]]
        through = np.sum(steps * (depth - tops).clip(0), axis=1)[chosen, None]
        under = (
            through
            + (EDGES - depth) / np.maximum(_ROCKS, _LEAST_CONTRAST * base[chosen])[..., None]
        )
        both = np.where(depth > EDGES, times[chosen], under)
        own[..., 0], own[..., 1:] = (
            np.log(30 / both[..., _TOP]),
            np.log(np.diff(EDGES) / np.diff(both)),
        )
    return table


@cache
def _class_of(code: str, foundation: float, vs30_step: int, depth_step: int, is_hard: int) -> str:
    """Of one layer on rock, which is of over 800 m/s if it `is_hard`."""
    vs30, depth = math.exp((vs30_step + 0.5) * _CLASS_STEP), math.exp(_LN_DEPTHS[depth_step])
    rock = max(1100.0 if is_hard else 700.0, 1.2 * vs30)
    cover = min(depth, 30) / (30 / vs30 - max(0, 30 - depth) / rock)
    return CODES[code](Column([0, depth], [cover, rock]), foundation)


def _nearest(nodes: FloatArray, values: FloatArray) -> NDArray[np.intp]:
    steps = np.rint((values - nodes[0]) / (nodes[1] - nodes[0]))
    return steps.clip(0, len(nodes) - 1).astype(np.intp)


def _shares(
    vs30: FloatArray, step: NDArray[np.intp], code: str, foundation: float
) -> Iterator[tuple[str, FloatArray]]:
    """From draws of ln Vs30 and of the depth's step, as (place, draw)."""
    shape = 1000, len(_LN_DEPTHS), 2
    steps = (vs30.clip(3, 9) / _CLASS_STEP).astype(int), step, 1 * (_ROCKS >= 800)
    kinds, which = np.unique(np.ravel_multi_index(steps, shape), return_inverse=True)
    rows = np.transpose(np.unravel_index(kinds, shape)).tolist()
    names = np.array([_class_of(code, foundation, *row) for row in rows])
    for name in np.unique(names).tolist():
        yield name, (names == name)[which].reshape(step.shape).mean(axis=1)


def classes_of(
    vs30: FloatArray, depth: FloatArray, codes: Sequence[str], foundation: float
) -> Classes:
    """From rows of the mean and the variance of each one's ln."""
    vs30, depth = (
        mean[:, None] + np.outer(np.sqrt(variance), draws)
        for (mean, variance), draws in zip((vs30, depth), _NORMAL, strict=False)
    )
    return {c: dict(_shares(vs30, _nearest(_LN_DEPTHS, depth), c, foundation)) for c in codes}


class Velocities:
    """`measured` has ln Vs30 and then ln Vs in each interval, or NaN, at each place."""

    def __init__(
        self, statistics: Statistics, ground: Ground, measured: FloatArray, error: FloatArray
    ) -> None:
        self._table, self._usual = _covers(statistics), ground.depth[0].mean()
        drawn, _ = self._drawn(ground)
        deviation, (size, rest, features) = drawn.std(axis=1), self._parts(ground, drawn)
        centred = (drawn - drawn.mean(axis=1, keepdims=True)) / deviation[:, None]
        misses = (measured - drawn.mean(axis=1)) / np.column_stack([size, deviation[:, 1:]])
        likely = (
            np.mean(centred * centred[..., :1], axis=1)
            * (misses[:, 0] * size / deviation[:, 0])[:, None]
        )
        misses = np.where(np.isnan(misses), likely, misses)
        self._surface = Surface(ground.points, misses, (error**2 + rest) / size**2, features, 0.8)
        excess, variance = self._surface.left_out()
        self.left_out = np.array([measured[:, 0] - excess * size, variance * size**2])

    def _drawn(self, ground: Ground) -> tuple[FloatArray, NDArray[np.intp]]:
        """As (place, draw, quantity), with the step of each one's depth."""
        shared = ground.covariance / np.sqrt(ground.f0[1])
        loadings = np.column_stack([shared, np.sqrt((ground.depth[1] - shared**2).clip(0))])
        f0 = ground.f0[0, :, None] + np.outer(np.sqrt(ground.f0[1]), _NORMAL[0])
        depth = ground.depth[0, :, None] + loadings @ _NORMAL[:2]
        step = _nearest(_LN_DEPTHS, depth)
        speed = _nearest(_LN_SPEEDS, math.log(4) + f0 + depth)
        return self._table[step, speed, np.arange(_DRAWS)].astype(float), step

    def _parts(
        self, ground: Ground, drawn: FloatArray
    ) -> tuple[FloatArray, FloatArray, FloatArray]:
        """Of ln Vs30: the cover's deviation, the variance that no other site lowers, and features.

        The rock is a feature of its own, so that a soft cover elsewhere does not soften an outcrop.
        """
        by_f0, _, by_rock = _NORMAL @ drawn[..., 0].T / _DRAWS
        unseen = by_f0**2 * (1 - F0_ERROR**2 / ground.f0[1]).clip(0)
        size = np.sqrt((drawn[..., 0].var(axis=1) - unseen - by_rock**2).clip(F0_ERROR**2))
        depth, rock = 0.4 * (ground.depth[0] - self._usual), by_rock * math.sqrt(1 - _LOCAL_ROCK)
        features = np.column_stack([1 + 0 * size, depth, rock / size])
        return size, unseen + _LOCAL_ROCK * by_rock**2, features

    def at(self, ground: Ground, codes: Sequence[str], foundation: float) -> Estimate:
        count = len(ground.points)
        parts = [slice(start, start + _CHUNK) for start in range(0, count, _CHUNK)]
        features = [self._parts(ground[part], self._drawn(ground[part])[0])[2] for part in parts]
        misses, variances = self._surface.at(
            ground.points, np.vstack([np.empty((0, 3)), *features])
        )
        found = np.empty((2, count, len(EDGES)))
        classes: Classes = {code: {} for code in codes}
        for part in parts:
            drawn, step = self._drawn(ground[part])
            size, unseen, _ = self._parts(ground[part], drawn)
            mean, variance = drawn.mean(axis=1), drawn.var(axis=1)
            centred = drawn - mean[:, None]
            slopes = np.mean(centred * centred[..., :1], axis=1) / variance[:, :1]
            change = variances[part] * size**2 + unseen - variance[:, 0]
            found[0, part] = mean + misses[part] * np.column_stack([size, np.sqrt(variance[:, 1:])])
            found[1, part] = variance + slopes**2 * change[:, None]
            shrunk = np.sqrt(found[1, part, :1] / variance[:, :1]) * centred[..., 0]
            for code, shares in classes.items():
                for name, share in _shares(found[0, part, :1] + shrunk, step, code, foundation):
                    shares.setdefault(name, np.zeros(count))[part] = share
        return Estimate(found[..., 0], found[..., 1:], classes)
