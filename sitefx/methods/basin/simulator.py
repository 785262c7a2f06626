"""Predicts segments with a forward model, and remembers its last few simulations."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...core.errors import InputError
from ...core.frozen import FloatArray
from ...plugin.abilities import PredictsNearby, StatesCost
from ...plugin.interfaces import ForwardModel
from ...plugin.prediction import predict_waveforms
from ...plugin.registry import Configured
from .bands import Band
from .unknowns import Unknowns
from .waves.result import LoveSegment

_REMEMBERED = 12


class Simulator:
    def __init__(
        self, solver: Configured[ForwardModel], bands: list[Band], unknowns: Unknowns, fast: bool
    ) -> None:
        plugin: Any = solver.plugin
        if (plugin.takes, plugin.predicts) != ("section", "waveforms"):
            raise InputError(f"{plugin.name} does not predict waveforms from a section")
        self.bands, self.unknowns, self._plugin, self._solver = bands, unknowns, plugin, solver
        self.is_fast = fast and isinstance(plugin, PredictsNearby)
        self._memory: dict[tuple[int, bytes], FloatArray] = {}
        self._last_nearby: dict[Band, tuple[bytes, FloatArray]] = {}

    def band_of(self, segment: LoveSegment) -> Band:
        return next(band for band in self.bands if any(s is segment for s in band.segments))

    def costs(self) -> list[tuple[float, float]]:
        """Each band's cell updates and bytes, if known. This is where a bad grid is refused."""
        if not isinstance(self._plugin, StatesCost):
            return []
        start = self.unknowns.basis.start
        return [self._plugin.cost(start, band.shot, self._solver.options) for band in self.bands]

    def _records(self, band: Band, point: FloatArray) -> FloatArray:
        unknowns = self.unknowns
        key = (self.bands.index(band), point[: unknowns.medium.stop].tobytes())
        if (records := self._memory.pop(key, None)) is None:
            shot = band.steepened(unknowns.steepening(point))
            traces = predict_waveforms(self._solver, unknowns.model(point), shot)
            records = np.array([trace.data for trace in traces])
        self._memory[key] = records
        if len(self._memory) > _REMEMBERED:
            del self._memory[next(iter(self._memory))]
        return records

    def _nearby(self, band: Band, points: FloatArray) -> FloatArray:
        """Reciprocity serves the points that share the first one's velocities and source."""
        key, records = self._last_nearby.get(band, (b"", points))
        if key == points.tobytes():
            return records
        unknowns, rows = self.unknowns, {}
        if self.is_fast:
            medium = points[:, unknowns.medium]
            alike = np.flatnonzero(np.all(medium == medium[0], axis=1)).tolist()
            models = [unknowns.model(point) for point in points[alike]]
            shot = band.steepened(unknowns.steepening(points[0]))
            found = self._plugin.predict_nearby(models, shot, self._solver.options)
            rows = dict(zip(alike, found, strict=True))
        records = np.array(
            [rows[i] if i in rows else self._records(band, p) for i, p in enumerate(points)]
        )
        self._last_nearby[band] = points.tobytes(), records
        return records

    def predict(
        self, points: FloatArray, segments: Sequence[LoveSegment], nearby: bool = False
    ) -> list[FloatArray]:
        """For each segment, one row per point. With `nearby`, all points are close to the first."""
        bands = [self.band_of(segment) for segment in segments]
        records = {
            band: self._nearby(band, points)
            if nearby
            else np.array([self._records(band, point) for point in points])
            for band in dict.fromkeys(bands)
        }
        return [
            band.predicted(records[band], s, self.unknowns.factors(points, s))
            for band, s in zip(bands, segments, strict=True)
        ]
