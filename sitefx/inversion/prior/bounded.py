"""Maps the unit cube onto the models of a ModelSpace.

Each free quantity has one coordinate, linear in its logarithm, so the prior is flat on the cube
and H/V's trade-off between velocity and thickness is a straight ridge. Constraints are applied
from the top down: each quantity is confined to the interval that those before it leave open.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from ...core.errors import InputError
from ...core.frozen import FloatArray
from ...model.layered import LEAST_VP_OVER_VS, LIMITS
from ...model.relations import VP_RELATIONS, density_from_vs, kitsunezaki_vp, vp_from_poisson
from ..batch import ModelBatch
from ..space import ModelSpace
from .parameterisation import SHARE_AT_EDGE, Parameterisation

_Bounds = tuple[float, float]
_SLACK = 1e-9
_THINNEST_SPLIT = 1e-4  # m; a water table closer than this to an interface lies on it
_DRAW_ROUNDS = 50
_EDGE = 0.05  # of a range


@dataclass(frozen=True)
class _Constrained(ModelBatch):
    log_prior: FloatArray = field(kw_only=True)  # of the points as given


class _Walk:
    """Takes a batch's quantities one at a time, consuming a coordinate for each free one."""

    def __init__(self, points: FloatArray, spread: bool) -> None:
        self._spread = spread
        self.points = np.clip(points, 0, 1)
        self.names: list[str] = []
        self.valid = np.ones(len(points), dtype=bool)
        self.log_prior = np.where(np.all(self.points == points, axis=1), 0.0, -np.inf)

    def take(
        self,
        name: str,
        bounds: _Bounds,
        floor: FloatArray | float = -np.inf,
        ceiling: FloatArray | float = np.inf,
        determined: bool = False,
    ) -> FloatArray:
        """A value within `bounds`, and between the `floor` and `ceiling` of the constraints."""
        low, high = np.maximum(floor, bounds[0]), np.minimum(ceiling, bounds[1])
        self.valid &= low <= high + _SLACK * np.abs(high)
        low = np.minimum(low, bounds[1])
        high = np.maximum(high, low)
        if bounds[0] == bounds[1] or determined:
            value = np.zeros(len(self.points)) + low
            if bounds[0] < bounds[1]:  # its prior density, so that no layer is treated specially
                self.log_prior -= np.log(value)
            return value
        logarithmic = bounds[0] > 0 and not name.startswith("poisson")
        forth, back = (np.log, np.exp) if logarithmic else (np.asarray, np.asarray)
        origin, width = forth(bounds[0]), forth(bounds[1]) - forth(bounds[0])
        first, last = (forth(low) - origin) / width, (forth(high) - origin) / width
        given = self.points[:, len(self.names)]
        moved = first + given * (last - first) if self._spread else np.clip(given, first, last)
        self.log_prior[np.abs(moved - given) > _SLACK] = -np.inf
        given[:] = moved
        self.names.append(name)
        return np.asarray(back(origin + moved * width))


def _last_free(bounds: list[_Bounds], total: _Bounds | None) -> int:
    """With a fixed total, the last free term is not free."""
    free = [index for index, (low, high) in enumerate(bounds) if low < high]
    return free[-1] if free and total and total[0] == total[1] else -1


class BoundedPrior(Parameterisation):
    def __init__(self, space: ModelSpace) -> None:
        super().__init__(space)
        self._space, self.settings = space, space.model_dump(mode="json", exclude_none=True)
        self.scale_from = space.basis
        self._thickness = [layer.thickness or (0.0, 0.0) for layer in space.layers[:-1]]
        self._vs = np.array([layer.vs for layer in space.layers])
        for index, layer in enumerate(space.layers):
            if layer.vp:
                limit = layer.vp[1] / LEAST_VP_OVER_VS / (1 + 1e-6)
                self._vs[index, 1] = max(self._vs[index, 0], min(self._vs[index, 1], limit))
        ordered = self._ordered = np.array(
            [space.increasing and not x.exempt for x in space.layers]
        )
        self._vs[ordered, 0] = np.maximum.accumulate(self._vs[ordered, 0])
        self._vs[ordered, 1] = np.minimum.accumulate(self._vs[ordered, 1][::-1])[::-1]
        walk = _Walk(np.full((1, 4 * len(space.layers) + 3), 0.5), spread=True)
        self._arrays(walk)
        self.names = tuple(walk.names)
        if not self.names:
            raise InputError("the space fixes every quantity: there is nothing to invert for")

    def transform(self, points: FloatArray, *, spread: bool = False) -> _Constrained:
        """With `spread`, a coordinate spans its open interval instead of being clipped to it."""
        walk = _Walk(points, spread)
        arrays = self._arrays(walk)
        log_prior = np.where(walk.valid, walk.log_prior, -np.inf)
        return _Constrained(walk.points, arrays, walk.valid, log_prior=log_prior)

    def _log_density(self, points: FloatArray) -> FloatArray:
        return self.transform(points).log_prior

    def plain_point(self, rng: np.random.Generator) -> FloatArray:
        centre = self.transform(np.full((1, len(self.names)), 0.5))
        return (centre if centre.valid[0] else self.transform(self.draw(rng, 1))).points[0]

    def monitored(self, points: FloatArray) -> dict[str, FloatArray]:
        return dict(zip(self.names, points.T, strict=True)) | super().monitored(points)

    def binding(self, samples: FloatArray) -> Iterator[str]:
        space, shares = self._space, dict(zip(self.names, samples.T, strict=True))
        shares = {n: s for n, s in shares.items() if n.startswith(("vs", "thickness", "depth"))}
        walk = _Walk(samples, spread=False)
        bound = [index for index, layer in enumerate(space.layers) if not layer.exempt]
        steps = np.diff(np.log(self._unsaturated(walk)[:, bound, 2]))
        for index, step in zip(bound[1:], steps.T, strict=True):
            name = "contrast" if index == len(self._thickness) else "step"
            if limits := getattr(space, name):
                low, high = np.log(limits)
                shares[f"the {name} to vs {self._label(index)}"] = (step - low) / (high - low)
        for name, share in shares.items():
            if max(np.mean(share < _EDGE), np.mean(share > 1 - _EDGE)) > SHARE_AT_EDGE:
                yield name

    def _draw(self, rng: np.random.Generator, count: int) -> FloatArray:
        """Points spread through the constrained region, though not exactly as the prior is."""
        found = np.empty((0, len(self.names)))
        for attempt in range(_DRAW_ROUNDS):
            # Plain rejection follows the prior; spreading finds points in a tight region.
            spread = attempt >= _DRAW_ROUNDS // 2
            placed = self.transform(rng.random((max(count, 5000), len(self.names))), spread=spread)
            inside = placed.valid if spread else np.isfinite(placed.log_prior)
            found = np.concatenate([found, placed.points[inside]])
            if len(found) >= count:
                return found[:count]
        raise InputError("the space's constraints leave almost no model: widen its bounds")

    def _arrays(self, walk: _Walk) -> FloatArray:
        space, arrays = self._space, self._unsaturated(walk)
        if space.water_table is None:
            return arrays
        table = walk.take("water table", space.water_table)
        return _saturated(arrays, table, np.array([not layer.vp for layer in space.layers]))

    def _unsaturated(self, walk: _Walk) -> FloatArray:
        space = self._space
        arrays = np.zeros((len(walk.points), len(space.layers), 4))
        self._take_thicknesses(walk, arrays[..., 0])
        self._take_vs(walk, arrays[:, :-1, 0], arrays[..., 2])
        shared = None
        for index, layer in enumerate(space.layers):
            vs, label = arrays[:, index, 2], self._label(index)
            if layer.vp:
                vp = walk.take(f"vp {label}", layer.vp, floor=vs * LEAST_VP_OVER_VS * (1 + 1e-7))
            elif layer.poisson:
                vp = vp_from_poisson(vs, walk.take(f"poisson {label}", layer.poisson))
            elif space.vp_relation:
                vp = VP_RELATIONS[space.vp_relation](vs)
            else:
                shared = walk.take("poisson", space.poisson) if shared is None else shared
                vp = vp_from_poisson(vs, shared)
            walk.valid &= vp <= LIMITS["vp"][1]
            arrays[:, index, 1] = np.maximum(vp, LIMITS["vp"][0])
            arrays[:, index, 3] = (
                walk.take(f"density {label}", layer.density)
                if layer.density
                else density_from_vs(vs)
            )
        return arrays

    def _label(self, index: int) -> str:
        return "half-space" if index == len(self._thickness) else str(index + 1)

    def _take_thicknesses(self, walk: _Walk, out: FloatArray) -> None:
        total = self._space.depth or (0.0, np.inf)
        if self._space.stretch:
            for index, bounds in enumerate(self._thickness):
                out[:, index] = walk.take(f"thickness {index + 1}", bounds)
            out *= (walk.take("depth", total) / out.sum(axis=1))[:, None]
            return
        determined = _last_free(self._thickness, self._space.depth)
        for index, bounds in enumerate(self._thickness):
            used = out[:, :index].sum(axis=1)
            least, most = (sum(b[end] for b in self._thickness[index + 1 :]) for end in (0, 1))
            out[:, index] = walk.take(
                f"thickness {index + 1}",
                bounds,
                total[0] - used - most,
                total[1] - used - least,
                index == determined,
            )

    def _take_vs(self, walk: _Walk, thickness: FloatArray, out: FloatArray) -> None:
        average, soil = self._space.average_vs, thickness.shape[1]
        determined = _last_free(self._vs[:soil].tolist(), average)
        space = self._space
        above: FloatArray | None = None
        for index, (low, high) in enumerate(self._vs):
            floor, ceiling = np.zeros(len(out)), np.full(len(out), np.inf)
            if above is not None and not space.layers[index].exempt:
                if ratio := space.step if index < soil else space.contrast:
                    floor, ceiling = above * ratio[0], above * ratio[1]
                floor = np.maximum(floor, above) if space.increasing else floor
            if average and index < soil:
                depth, own = thickness.sum(axis=1), thickness[:, index]
                used = np.sum(thickness[:, :index] * out[:, :index], axis=1)
                least, most = (thickness[:, index + 1 :] @ self._vs[index + 1 : soil]).T
                floor = np.maximum(floor, (average[0] * depth - used - most) / own)
                ceiling = np.minimum(ceiling, (average[1] * depth - used - least) / own)
                if self._ordered[index:soil].all():
                    below = thickness[:, index:].sum(axis=1)
                    ceiling = np.minimum(ceiling, (average[1] * depth - used) / below)
            out[:, index] = walk.take(
                f"vs {self._label(index)}", (low, high), floor, ceiling, index == determined
            )
            above = above if space.layers[index].exempt else out[:, index]


def _saturated(arrays: FloatArray, table: FloatArray, wettable: NDArray[np.bool_]) -> FloatArray:
    """Split one layer at the water table and raise Vp below it. The half-space is always wet."""
    models, count = np.arange(len(arrays)), arrays.shape[1]
    base = np.cumsum(arrays[:, :-1, 0], axis=1)
    split = np.minimum(np.sum(base < table[:, None], axis=1), count - 2)
    thickness = arrays[models, split, 0]
    wet_part = base[models, split] - table
    all_dry, all_wet = wet_part < _THINNEST_SPLIT, wet_part > thickness - _THINNEST_SPLIT
    wet_part = np.where(all_dry | all_wet, thickness / 2, wet_part)  # keeps every batch one shape
    row = np.arange(count + 1)
    source = row - (row > split[:, None])
    result = arrays[models[:, None], source]
    result[models, split, 0], result[models, split + 1, 0] = thickness - wet_part, wet_part
    wet = (row >= (split + 1 + all_dry - all_wet)[:, None]) & wettable[source]
    result[wet, 1] = np.maximum(result[wet, 1], kitsunezaki_vp(result[wet, 2]))
    return result
