"""The design model: the fewest round layers that fit as the posterior does, and agree with it.

For one layer more at a time, the posterior's median profile is cut where that loses least. The
layers are then fitted to the data and to the posterior's own averages, and rounded.
"""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from ...core.frozen import FloatArray
from ...model.layered import LayeredModel
from .averages import averages, integrals, layer_edges, spread
from .refit import Refit

if TYPE_CHECKING:
    from ..result import Inversion

_MOST_LAYERS, _CELLS, _MODELS, _JUDGED = 9, 56, 250, 50
_THINNEST, _LEAST_SHARE = 0.5, 0.12  # m, and of the depth of a layer's top
_LEAST_STEP, _SUPPORT = 0.05, 0.8  # in ln Vs; the share of the posterior that steps the same way
_FURTHEST = 1.3  # from the posterior's travel times, in its deviations
_LEAST_SPREAD, _VS30_ERROR, _VS30_TOLERANCE = 0.02, 0.003, 0.015  # in ln
_DIFFERENCE, _ITERATIONS, _DAMPINGS = 0.01, 5, np.array([1.0, 30.0, 1000.0])
_LEAST_VP_OVER_VS = 1.5
# Under each size, the step of a round number.
_DEPTH_STEPS = (3, 10, 60, 150, 600), (0.1, 0.5, 1, 2, 10, 50)
_SPEED_STEPS = (100, 300, 1000), (2, 5, 10, 50)


def _step(values: FloatArray, steps: tuple[tuple[float, ...], ...]) -> FloatArray:
    return np.array(steps[1], float)[np.searchsorted(steps[0], values)]


def _rounded(values: FloatArray, steps: tuple[tuple[float, ...], ...]) -> FloatArray:
    step = _step(values, steps)
    return (np.round(values / step) * step).round(1)


def _centre_and_spread(values: FloatArray) -> tuple[FloatArray, FloatArray]:
    low, middle, high = spread(np.log(values))
    return middle, np.maximum((high - low) / 3.29, _LEAST_SPREAD)


def _cuts(edges: FloatArray, profile: FloatArray, reach: float) -> Iterator[FloatArray]:
    """For 0, 1, 2 and more interfaces, those that leave least of the profile unexplained."""
    weight = np.diff(np.log(edges + 2))
    total, first, second = (np.r_[0, np.cumsum(weight * profile**n)] for n in range(3))
    with np.errstate(all="ignore"):
        cost = second - second[:, None] - (first - first[:, None]) ** 2 / (total - total[:, None])
    is_thick = edges - edges[:, None] >= np.maximum(_THINNEST, _LEAST_SHARE * edges[:, None])
    cost = np.where(is_thick & (edges[:, None] <= reach), cost, np.inf)
    best, paths = cost[0], [list[int]() for _ in edges]
    while np.isfinite(best[-1]):
        yield edges[paths[-1]]
        joined = best[:, None] + cost
        best, paths = joined.min(axis=0), [[*paths[at], at] for at in joined.argmin(axis=0)]


class _Designer:
    """A candidate is a vector: ln of its interfaces' depths, then of its layers' Vs and Vp."""

    def __init__(self, result: "Inversion") -> None:
        arrays = result._models.arrays
        self._arrays = arrays[:: max(1, len(arrays) // _MODELS)]
        self._vs30, self.reach, self._refit = result.vs30, result._reach, Refit(result)
        self._depths = np.geomspace(2, max(30.0, self.reach), 12)
        self._times = _centre_and_spread(self._travel_times(self._arrays, self._depths))
        some = arrays[:: max(1, len(arrays) // _JUDGED)]
        self._least_likelihood = np.median(self._refit.log_likelihood(some))

    @staticmethod
    def _travel_times(arrays: FloatArray, depths: FloatArray) -> FloatArray:
        return integrals(arrays, 1 / arrays[..., 2], depths)

    def _averages(self, interfaces: FloatArray) -> FloatArray:
        return averages(self._arrays, layer_edges(interfaces, self.reach))

    def starts(self) -> Iterator[FloatArray]:
        bottom = layer_edges(np.array([self.reach]), self.reach)[-1]
        edges = np.r_[0, np.geomspace(_THINNEST, bottom, _CELLS)]
        return _cuts(edges, np.log(np.median(averages(self._arrays, edges)[1], axis=0)), self.reach)

    def _in_order(self, interfaces: FloatArray) -> FloatArray:
        """Rows with no thin layer, and nothing under the reach of the data."""
        depths, above = interfaces.copy(), np.zeros(len(interfaces))
        for column in depths.T:
            above = column[:] = np.maximum(
                column, above + np.maximum(_THINNEST, _LEAST_SHARE * above)
            )
        return depths * np.minimum(1, self.reach / np.maximum(above, 1e-9))[:, None]

    def _as_arrays(self, vectors: FloatArray, density: FloatArray) -> FloatArray:
        depths, vs, vp = np.split(np.exp(vectors), [len(density) - 1, -len(density)], axis=1)
        thickness = np.pad(np.diff(self._in_order(depths), prepend=0), ((0, 0), (0, 1)))
        vp = np.maximum(vp, _LEAST_VP_OVER_VS * vs)
        return np.stack([thickness, vp, vs, np.broadcast_to(density, vs.shape)], axis=-1)

    def _time_residuals(self, arrays: FloatArray) -> FloatArray:
        return (np.log(self._travel_times(arrays, self._depths)) - self._times[0]) / self._times[1]

    def fitted(self, interfaces: FloatArray, moves_interfaces: bool) -> FloatArray:
        """By Levenberg and Marquardt's method, from the posterior's averages in these layers."""
        vp, vs, density = self._averages(interfaces)
        centre, deviation = _centre_and_spread(np.hstack([vs, vp]))
        vector, density = np.r_[np.log(interfaces), centre], np.median(density, axis=0)
        free = np.eye(len(vector))[0 if moves_interfaces else len(interfaces) :]

        def residuals(vectors: FloatArray) -> FloatArray:
            arrays = self._as_arrays(vectors, density)
            vs30 = np.log(30 / self._travel_times(arrays, np.array([30.0])) / self._vs30)
            own = (vectors[:, len(interfaces) :] - centre) / deviation
            rows = [
                self._refit.residuals(arrays),
                self._time_residuals(arrays),
                own,
                vs30 / _VS30_ERROR,
            ]
            return np.nan_to_num(np.hstack(rows), nan=10.0, posinf=10.0, neginf=10.0)

        for _ in range(_ITERATIONS):
            rows = residuals(np.vstack([vector, vector + _DIFFERENCE * free]))
            slopes = (rows[1:] - rows[0]) / _DIFFERENCE
            systems = slopes @ slopes.T + _DAMPINGS[:, None, None] * np.eye(len(free))
            steps = np.linalg.solve(systems, -(slopes @ rows[0])[None, :, None])[..., 0]
            trials = vector + steps.clip(-0.4, 0.4) @ free
            gains = rows[0] @ rows[0] - np.sum(residuals(trials) ** 2, axis=1)
            vector = trials[gains.argmax()] if gains.max() > 0 else vector
            if gains.max() < 0.3:
                break
        return self._as_arrays(vector[None], density)[0]

    def _round_speeds(self, array: FloatArray) -> FloatArray:
        """To keep Vs30, one may be rounded the other way, or else all of them finely."""

        def miss(vs: FloatArray) -> FloatArray:
            arrays = np.repeat(array[None], len(vs), axis=0)
            arrays[..., 2] = vs
            return np.log(30 / self._travel_times(arrays, np.array([30.0]))[:, 0] / self._vs30)

        exact = array[:, 2] * np.exp(-miss(array[None, :, 2]))
        if abs(miss((vs := _rounded(exact, _SPEED_STEPS))[None])[0]) < _VS30_TOLERANCE / 2:
            return vs
        others = np.vstack([vs, vs + np.diag(np.sign(exact - vs) * _step(exact, _SPEED_STEPS))])
        misses = np.abs(miss(others))
        return others[misses.argmin()] if misses.min() < _VS30_TOLERANCE else exact.round()

    def designed(self, start: FloatArray) -> FloatArray:
        depths = np.cumsum(self.fitted(start, True)[:-1, 0])
        interfaces = _rounded(depths, _DEPTH_STEPS)
        interfaces -= _step(depths, _DEPTH_STEPS) * (interfaces > self.reach)
        interfaces = np.unique(interfaces[interfaces >= _THINNEST].round(1))
        array = self.fitted(interfaces, False)
        array[:-1, 0] = np.diff(interfaces, prepend=0).round(1)
        array[:, 2] = self._round_speeds(array)
        array[:, 1] = _rounded(
            np.maximum(array[:, 1], _LEAST_VP_OVER_VS * array[:, 2]), _SPEED_STEPS
        )
        array[:, 3] = np.round(array[:, 3] / 50) * 50
        return array

    def is_supported(self, array: FloatArray) -> bool:
        """Whether the posterior steps as it does at each interface, and holds each layer's Vs."""
        vs, steps = self._averages(np.cumsum(array[:-1, 0]))[1], np.diff(np.log(array[:, 2]))
        shares = np.mean(np.diff(vs) * steps > 0, axis=0)
        centre, deviation = _centre_and_spread(vs)
        is_held = np.abs(np.log(array[:, 2]) - centre) < 2 * deviation + _LEAST_SPREAD
        return bool(np.all((shares >= _SUPPORT) & (np.abs(steps) > _LEAST_STEP)) and is_held.all())

    def shortfall(self, array: FloatArray) -> float:
        """In log density: of its fit to the data, and of its travel times. It is 0 if both do."""
        beyond = (self._time_residuals(array[None]) ** 2 - _FURTHEST**2).clip(0).sum() / 2
        return max(0, self._least_likelihood - self._refit.log_likelihood(array[None])[0]) + beyond


def design_model_of(result: "Inversion") -> LayeredModel:
    """If no supported model fits so well, a further layer must gain over 1 in log density."""
    designer, found = _Designer(result), []
    for count, start in zip(range(_MOST_LAYERS), designer.starts(), strict=False):
        array = designer.designed(start)
        if designer.is_supported(array) or not count:
            found.append((len(array) + (shortfall := designer.shortfall(array)), array))
            if not shortfall:
                break
    return LayeredModel(*(array if not shortfall else min(found, key=lambda each: each[0])[1]).T)
