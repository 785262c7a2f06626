"""Gaussian variables at places, and what some of them say of others."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import cho_solve, cholesky, solve_triangular
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from ...core.frozen import FloatArray

Indices: TypeAlias = NDArray[np.intp]
# Past the first, a tile of targets sees so many of its nearest data, and a spread of the rest.
_ALL_AT_ONCE, _NEAREST, _SPREAD = 900, 400, 150
_CHUNK = 2000


@dataclass(frozen=True)
class Variables:
    """Each is a sum of four fields, of features with weights of unit variance, and of noise.

    The fields are a smooth and a rough one that share a range, one that has no range, and a rough
    one with a range of its own. `loadings` has a row of standard deviations for each.
    """

    points: FloatArray
    loadings: FloatArray
    features: FloatArray  # (variable, feature)
    noise: FloatArray  # a variance

    def __len__(self) -> int:
        return len(self.points)

    def __getitem__(self, rows: Indices | NDArray[np.bool_]) -> "Variables":
        return Variables(
            self.points[rows], self.loadings[:, rows], self.features[rows], self.noise[rows]
        )

    @property
    def variance(self) -> FloatArray:
        return np.sum(self.loadings**2, axis=0) + np.sum(self.features**2, axis=1) + self.noise


def nearest_of(
    points: FloatArray, targets: FloatArray, count: int = 1
) -> tuple[FloatArray, Indices]:
    """The distances and the indices of the nearest points, as (target, rank)."""
    distances, indices = KDTree(points).query(targets, list(range(1, min(count, len(points)) + 1)))
    return np.asarray(distances), np.asarray(indices)


def correlations(distance: FloatArray, ranges: FloatArray) -> list[FloatArray]:
    """Of the four fields. The smooth one is Matérn's of order 3/2, and the rough exponential."""
    lag, other = (np.minimum(distance / each, 40) for each in ranges)
    rough = np.exp(-lag)
    return [(1 + lag) * rough, rough, 1.0 * (distance == 0), np.exp(-other)]


def covariance(first: Variables, second: Variables, fields: list[FloatArray]) -> FloatArray:
    """Without the noise."""
    total = first.features @ second.features.T
    for left, right, field in zip(first.loadings, second.loadings, fields, strict=True):
        if left.any() and right.any():
            total += field * left[:, None] * right
    return total


@dataclass(frozen=True)
class Kriging:
    """Each column of `values` is a set of data. `trusted` ones are seen from afar."""

    data: Variables
    values: FloatArray
    ranges: FloatArray
    trusted: NDArray[np.bool_]

    def _between(self, first: Variables, second: Variables) -> FloatArray:
        fields = correlations(cdist(first.points, second.points), self.ranges)
        return covariance(first, second, fields)

    def _root(self, seen: Indices) -> FloatArray:
        data = self.data[seen]
        whole = self._between(data, data) + np.diag(data.noise)
        return cholesky(whole, lower=True, check_finite=False)

    def _tiles(self, points: FloatArray) -> Iterator[tuple[Indices, Indices]]:
        """Groups of these points, each with the data that it sees."""
        if len(self.data) <= _ALL_AT_ONCE:
            yield np.arange(len(points)), np.arange(len(self.data))
            return
        tree, groups = KDTree(self.data.points), [np.arange(len(points))] * bool(len(points))
        shuffled = np.random.default_rng(0).permutation(len(self.data))
        far = np.r_[shuffled[self.trusted[shuffled]][:_SPREAD], shuffled[: _SPREAD // 2]]
        nearest = nearest_of(self.data.points, points, 8)[1]
        while groups:
            own = points[group := groups.pop()]
            if len(close := np.unique(nearest[group])) > _NEAREST // 2:
                groups += np.array_split(group[np.argsort(own[:, np.ptp(own, axis=0).argmax()])], 2)
            else:
                yield group, np.unique(np.r_[close, tree.query(own.mean(axis=0), _NEAREST)[1], far])

    def at(self, targets: Variables) -> tuple[FloatArray, FloatArray]:
        """The means, as (target, column), and the variances."""
        mean, variance = np.empty((len(targets), self.values.shape[1])), targets.variance
        for group, seen in self._tiles(targets.points):
            root, data = self._root(seen), self.data[seen]
            whitened = solve_triangular(root, self.values[seen], lower=True)
            for part in np.array_split(group, 1 + len(group) // _CHUNK):
                shared = self._between(targets[part], data).T
                shared = solve_triangular(root, shared, lower=True, check_finite=False)
                mean[part] = shared.T @ whitened
                variance[part] -= np.einsum("ij,ij->j", shared, shared)
        return mean, variance.clip(1e-12)

    def together(self, targets: Variables) -> FloatArray:
        """The covariance of these, given the trusted data and those nearest to each."""
        count = max(1, 2 * _ALL_AT_ONCE // len(targets))
        nearest = nearest_of(self.data.points, targets.points, count)[1]
        seen = np.union1d(nearest, np.flatnonzero(self.trusted)[:_ALL_AT_ONCE])
        shared = self._between(self.data[seen], targets)
        shared = solve_triangular(self._root(seen), shared, lower=True)
        return self._between(targets, targets) - shared.T @ shared

    def left_out(self, rows: Indices) -> tuple[FloatArray, FloatArray]:
        """By how much each of these data exceeds what the others predict, and its variance."""
        excess, variance = np.empty((len(rows), self.values.shape[1])), np.empty(len(rows))
        for group, seen in self._tiles(self.data.points[rows]):
            seen = np.union1d(seen, rows[group])
            own = 1.0 * (seen[:, None] == rows[group])
            precision = cho_solve((self._root(seen), True), own, check_finite=False)
            variance[group] = 1 / np.sum(precision * own, axis=0)
            excess[group] = precision.T @ self.values[seen] * variance[group, None]
        return excess, variance


def sampled(points: FloatArray, trusted: NDArray[np.bool_], count: int) -> Indices:
    """Some data to fit a model to: trusted ones first, and neighbours, which show short lags."""
    if len(points) <= count:
        return np.arange(len(points))
    order = np.random.default_rng(0).permutation(len(points))
    seeds = np.r_[order[trusted[order]][: count // 5], order]
    near = np.column_stack([seeds[:count], KDTree(points).query(points[seeds[:count]], 3)[1]])
    chosen = dict.fromkeys(np.r_[near.ravel(), order].tolist())
    return np.sort(list(chosen)[:count])
