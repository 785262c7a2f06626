"""Projects stations onto a line that leads away from the epicentre."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from os import PathLike
from typing import Any

import numpy as np
from obspy import Inventory, Trace

from ....core.errors import InputError, emit
from ....core.findings import Finding
from ....core.frozen import FloatArray
from ....core.options import unknown
from ....io.coordinates import read_coordinates
from ....records.array.positions import inventory_degrees, is_named, positions_by_name
from .options import LineOptions

_SHORTEST_LINE = 10.0  # m; less must be degrees with no header
_FARTHEST = 1e6  # m, to an epicentre
_OFF_LINE, _OFF_RADIAL = 0.15, 20.0  # of the line's length; in degrees


@dataclass(frozen=True)
class Line:
    x: FloatArray  # of each station, from the reference
    offsets: FloatArray  # to the right of the line
    azimuth: float
    reference: int
    epicentral_distance: float  # distance of the reference

    def warnings(self, names: Sequence[str], from_epicentre: float) -> Iterator[str]:
        for index in np.flatnonzero(np.abs(self.offsets) > _OFF_LINE * np.ptp(self.x)).tolist():
            yield Finding(
                "off-line", f"{names[index]} lies {abs(self.offsets[index]):.0f} m off the line."
            )
        if (distance := self.epicentral_distance) > _FARTHEST:
            yield Finding(
                "check-epicentre",
                f"The epicentre is {distance / 1000:,.0f} km away: check its coordinates.",
            )
        if (turn := abs((self.azimuth - from_epicentre + 180) % 360 - 180)) > _OFF_RADIAL:
            yield Finding(
                "off-line",
                f"The line is {turn:.0f}° from the direction of the waves, so they seem faster "
                "along it than they are, and the interfaces too shallow.",
            )


def _headers(traces: Sequence[Trace], latitude: str, longitude: str) -> list[Any]:
    headers = [trace.stats.get("knet") or trace.stats.get("sac") or {} for trace in traces]
    return [
        (h[latitude], h[longitude]) if latitude in h and longitude in h else None for h in headers
    ]


def _points(traces: Sequence[Trace], source: Any, epicentre: Any) -> FloatArray:
    """Of the stations, and then the epicentre, which is given as they are."""
    if isinstance(source, str | PathLike):
        notes: list[str] = []
        source = read_coordinates(source, notes)
        emit(notes)
    elif source is None or isinstance(source, Inventory):
        pairs = (
            _headers(traces, "stla", "stlo")
            if source is None
            else inventory_degrees(source, traces)
        )
        source = {
            trace.id: {"latitude": pair[0], "longitude": pair[1]}
            for trace, pair in zip(traces, pairs, strict=True)
            if pair
        }
    if not isinstance(source, Mapping):
        raise InputError("coordinates must be a mapping, a file's name or an Inventory")
    example = next(iter(source.values()), None)
    keys = list(example)[:2] if isinstance(example, Mapping) else None
    if epicentre is None and keys and "latitude" in keys:
        epicentre = next(filter(None, _headers(traces, "evla", "evlo")), None)
    if epicentre is None and source:
        raise InputError("give the epicentre, as (latitude, longitude) or as the stations' (x, y)")
    if keys and not isinstance(epicentre, Mapping):
        if np.shape(epicentre) != (2,):
            raise InputError("the epicentre must be two numbers")
        epicentre = dict(zip(sorted(keys), epicentre, strict=True))
    marker = Trace(header={"station": "epicentre"})
    table = {**source, **({} if epicentre is None else {"epicentre": epicentre})}
    return positions_by_name(table, [*traces, marker], [])


def line_of(
    traces: Sequence[Trace], source: Any, epicentre: Any, options: LineOptions
) -> tuple[Line, list[str]]:
    """For one trace of each station."""
    *stations, origin = _points(traces, source, epicentre)
    points, names = np.array(stations) - origin, [trace.stats.station for trace in traces]
    if np.ptp(points, axis=0).max() < _SHORTEST_LINE:
        raise InputError("the stations span under 10 m; if those are degrees, name their columns")
    reference = int(np.linalg.norm(points, axis=1).argmin())
    if options.reference is not None:
        named = [i for i, trace in enumerate(traces) if is_named(trace, options.reference)]
        if not named:
            raise InputError(unknown("reference station", options.reference, names))
        reference = named[0]
    along = np.linalg.svd(points - points.mean(axis=0), full_matrices=False)[2][0]
    along *= np.sign(along @ points.mean(axis=0)) or 1
    azimuth = math.degrees(math.atan2(*along)) if options.azimuth is None else options.azimuth
    sine, cosine = math.sin(math.radians(azimuth)), math.cos(math.radians(azimuth))
    x, offsets = np.array([[sine, cosine], [cosine, -sine]]) @ (points - points[reference]).T
    if points[reference] @ (sine, cosine) <= 0:
        raise InputError(
            f"the line must lead away from the epicentre, which lies level with or beyond the "
            f"reference station {names[reference]}; check it, and use the stations on one side"
        )
    line = Line(
        x,
        offsets - np.median(offsets),
        azimuth % 360,
        reference,
        float(np.linalg.norm(points[reference])),
    )
    return line, list(line.warnings(names, math.degrees(math.atan2(*points.mean(axis=0)))))
