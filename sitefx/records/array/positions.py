"""Where each sensor stands, in metres east and north."""

import re
from collections.abc import Mapping, Sequence
from os import PathLike
from typing import Any

import numpy as np
from obspy import Inventory, Trace

from ...core.errors import InputError, naming
from ...core.findings import Finding
from ...core.frozen import FloatArray, frozen_array
from ...io.coordinates import read_coordinates
from ..components import inventory_channels

_WIDEST_IN_DEGREES = 0.1  # no array is under 10 cm across, and few are over 10 km
_THINNEST = 0.1  # an array's width over its length
_COINCIDENT, _WIDEST = 0.01, 50_000.0  # m
_EQUATOR, _SQUARED_ECCENTRICITY = 6_378_137.0, 0.00669438  # WGS84


def _plain(name: object) -> str:
    return ".".join(part for part in re.split(r"[\s._-]+", str(name).upper()) if part)


def is_named(trace: Trace, name: object) -> bool:
    return _plain(name) in _spellings(trace)


def _spellings(trace: Trace) -> list[str]:
    """The most specific first."""
    network, station, location, _ = (
        trace.stats[k] for k in ("network", "station", "location", "channel")
    )
    names = (
        trace.id,
        f"{network}.{station}.{location}",
        f"{network}.{station}",
        f"{station}.{location}",
        station,
    )
    return [_plain(name) for name in names]


def _metres(degrees: FloatArray, notes: list[str]) -> FloatArray:
    """Rows of latitude and longitude, on the plane that touches the ellipsoid at the array."""
    if np.any(np.abs(degrees) > (90, 360)):
        raise InputError("a latitude exceeds 90 degrees, or a longitude 360; are they swapped?")
    latitude = np.radians(degrees[:, 0])
    longitude = np.radians(degrees[:, 1] - degrees[0, 1])
    normal = _EQUATOR / np.sqrt(1 - _SQUARED_ECCENTRICITY * np.sin(latitude) ** 2)
    outward, polar = (
        normal * np.cos(latitude),
        normal * (1 - _SQUARED_ECCENTRICITY) * np.sin(latitude),
    )
    north = polar * np.cos(latitude[0]) - outward * np.cos(longitude) * np.sin(latitude[0])
    points = np.column_stack([outward * np.sin(longitude), north])
    rounding = next((10.0**-n for n in range(8) if np.all(degrees.round(n) == degrees)), 0.0)
    _note_rounding(rounding * np.radians(_EQUATOR), points, notes)
    return points - points.mean(axis=0)


def _note_rounding(metres: float, points: FloatArray, notes: list[str]) -> None:
    if metres > 0.03 * distances(points)[np.triu_indices(len(points), 1)].min():
        notes.append(
            Finding(
                "positions-rounded",
                f"The coordinates round these positions to {metres:.2g} m, which can bias the "
                "velocities: give more digits, in a file.",
            )
        )


def _looks_like_degrees(pairs: FloatArray) -> bool:
    return bool(0 < np.ptp(pairs, axis=0).max() < _WIDEST_IN_DEGREES and np.abs(pairs).max() <= 360)


def _unlabelled(pairs: FloatArray, notes: list[str]) -> FloatArray:
    """Metres, unless they can only be degrees. The wrong order of those would distort the array."""
    if not _looks_like_degrees(pairs):
        return pairs
    is_longitude = np.abs(pairs).max(axis=0) > 90
    if is_longitude.sum() != 1:
        raise InputError(
            "the coordinates look like degrees, but either could be the latitude; name them "
            "latitude and longitude, in a header or as the keys of a dict"
        )
    return _metres(pairs[:, ::-1] if is_longitude[0] else pairs, notes)


def _require_all(found: Sequence[Any], traces: Sequence[Trace], where: str) -> None:
    missing = [t.stats.station for t, entry in zip(traces, found, strict=True) if entry is None]
    if missing:
        raise InputError(
            f"no coordinates for {', '.join(missing[:10])} in {where}; give them, or exclude "
            "those stations"
        )


def positions_by_name(
    table: Mapping[Any, Any], traces: Sequence[Trace], notes: list[str]
) -> FloatArray:
    plain = {_plain(name): entry for name, entry in table.items()}
    # A file may give the network where the traces have none.
    stations = [name.rpartition(".")[2] for name in plain]
    short = {s: e for s, e in zip(stations, plain.values(), strict=True) if stations.count(s) == 1}
    known = short | plain
    found = [next((known[n] for n in _spellings(trace) if n in known), None) for trace in traces]
    listed = ", ".join(map(str, list(table)[:10])) + (", ..." if len(table) > 10 else "")
    _require_all(found, traces, f"those given ({listed})")
    keys: tuple[str, str]
    for keys in (("latitude", "longitude"), ("x", "y")):
        if all(isinstance(entry, Mapping) and entry.keys() >= set(keys) for entry in found):
            pairs = _pairs([[entry[key] for key in keys] for entry in found])  # type: ignore[index]
            if keys[0] == "x" and _looks_like_degrees(pairs):
                raise InputError("x and y look like degrees; name them longitude and latitude")
            return pairs if keys[0] == "x" else _metres(pairs, notes)
    return _unlabelled(_pairs(found), notes)


def _pairs(entries: list[Any]) -> FloatArray:
    pairs = frozen_array(entries, "each station's coordinates")
    if pairs.ndim != 2 or pairs.shape[1] not in (2, 3) or not np.isfinite(pairs[:, :2]).all():
        raise InputError("each station's coordinates must be two finite numbers: east and north")
    return pairs[:, :2]


def inventory_degrees(inventory: Inventory, traces: Sequence[Trace]) -> list[Any]:
    entries = list(inventory_channels(inventory))
    entries += [(f"{net.code}.{station.code}", station) for net in inventory for station in net]
    found = [
        next(
            (
                (entry.latitude, entry.longitude)
                for name, entry in entries
                if name in (trace.id, trace.id.rsplit(".", 2)[0])
                and entry.is_active(time=trace.stats.starttime)
            ),
            None,
        )
        for trace in traces
    ]
    _require_all(found, traces, "the inventory")
    return found


def _from_headers(traces: Sequence[Trace], notes: list[str]) -> FloatArray:
    headers = [trace.stats.get("sac", {}) for trace in traces]
    found = [(h["stla"], h["stlo"]) if "stla" in h and "stlo" in h else None for h in headers]
    _require_all(found, traces, "the records' headers")
    pairs = _pairs(found)
    if np.any(np.abs(pairs) > (90, 360)) or np.ptp(pairs, axis=0).max() > 1:
        notes.append(
            Finding(
                "input-assumed",
                "The SAC headers stla and stlo are no degrees: took them as metres.",
            )
        )
        points, unit = pairs[:, ::-1], 1.0
    else:
        points, unit = _metres(pairs, notes), np.radians(_EQUATOR)
    rounding = unit * float(np.spacing(np.abs(pairs).max().astype(np.float32)))
    _note_rounding(rounding, points, notes)
    return points


def distances(points: FloatArray) -> FloatArray:
    return np.linalg.norm(points[:, None] - points, axis=2)


def is_linear(points: FloatArray) -> bool:
    length, width = np.linalg.svd(points - points.mean(axis=0), compute_uv=False)
    return bool(width < _THINNEST * length)


def positions(source: Any, traces: Sequence[Trace]) -> tuple[FloatArray, list[str]]:
    """For one trace of each sensor, with any warnings."""
    notes: list[str] = []
    if isinstance(source, str | PathLike):
        table = read_coordinates(source, notes)
        with naming(source):
            points = positions_by_name(table, traces, notes)
    elif isinstance(source, Mapping):
        points = positions_by_name(source, traces, notes)
    elif isinstance(source, Inventory):
        points = _metres(_pairs(inventory_degrees(source, traces)), notes)
    elif source is None:
        points = _from_headers(traces, notes)
    else:
        raise InputError(
            "coordinates must be a mapping from station to (east, north), a file's name or an "
            f"Inventory, not {type(source).__name__}"
        )
    if distances(points).max() > _WIDEST:
        far = np.linalg.norm(points - np.median(points, axis=0), axis=1)
        raise InputError(
            f"{traces[far.argmax()].id} is {far.max() / 1000:,.0f} km from the others, and the "
            f"limit is {_WIDEST / 1000:g} km across; check its coordinates"
        )
    for first, second in np.argwhere(np.triu(distances(points) < _COINCIDENT, 1)):
        raise InputError(
            f"{traces[first].id} and {traces[second].id} are at the same place; correct their "
            "coordinates, or exclude one"
        )
    return np.array(points), notes


def line_direction(points: FloatArray) -> FloatArray:
    """The array's long axis, pointing east rather than west."""
    along = np.linalg.svd(points - points.mean(axis=0), full_matrices=False)[2][0]
    return along if along[0] > 1e-9 or (along[0] > -1e-9 and along[1] > 0) else -along
