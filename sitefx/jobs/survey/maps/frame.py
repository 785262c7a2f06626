"""Puts a survey's sites in one flat coordinate system."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ....core.errors import InputError
from ....core.findings import Finding
from ....core.frozen import FloatArray
from ....io.rasters import has_maps_extra
from ....io.table import name_and_unit
from ....methods.town.kriging import nearest_of
from ....model.site_class import FOOT
from ..site_list import UNITS, SiteList
from ..summary import Row

_DEGREES, _FLAT = ("longitude", "latitude"), ("x", "y")
_METRES_PER_DEGREE = 111_195
_FEWEST_FOR_STRAYS, _STRAY, _NEAR = 4, 8.0, 2000.0  # the second is in radii, and the third in m
_FEWEST_IN_TOWN, _REGION = 4, 100_000.0  # so many sites, within so many m, are a second town
_MARGIN = 3.0  # degrees, by which a system is used beyond its area
_Projection = Callable[[FloatArray], FloatArray]


@dataclass(frozen=True)
class Frame:
    """`points` are in m, and NaN for a site that is on no map. The system's unit is `unit` m."""

    points: FloatArray
    crs: str | None
    unit: float
    from_degrees: _Projection | None  # None if the list's own coordinates are x and y
    to_degrees: _Projection | None
    strays: dict[int, float]  # sites that lie far from the rest, and by how many m

    @property
    def is_placed(self) -> np.ndarray:
        return np.isfinite(self.points[:, 0])

    def place_of(self, first: float, second: float) -> FloatArray:
        """From x and y, or from latitude and longitude, as the list has them."""
        if self.from_degrees:
            return self.from_degrees(np.array([[second, first]]))[0] * self.unit
        return np.array([first, second]) * self.unit

    def spelt(self, point: FloatArray) -> str:
        if self.from_degrees and self.to_degrees:
            east, north = self.to_degrees(point[None] / self.unit)[0]
            return f"latitude {north:.5f}, longitude {east:.5f}"
        return "x = {:.0f}, y = {:.0f}".format(*point / self.unit)


def _coordinates(rows: Sequence[Row], axes: Sequence[str]) -> FloatArray:
    found = np.array([[row[axis] for axis in axes] for row in rows], float)
    found[np.isnan(found).any(axis=1)] = np.nan
    return found


def system_of(crs: str | None) -> Any:
    """None if there is none, or no pyproj."""
    if not (crs and has_maps_extra()):
        return None
    import pyproj

    try:
        return pyproj.CRS(crs)
    except pyproj.exceptions.CRSError:
        raise InputError(f"the coordinate system {crs} is not known") from None


def _projections(crs: str) -> tuple[_Projection, _Projection]:
    from pyproj import Transformer

    own: Any = Transformer.from_crs("EPSG:4326", crs, always_xy=True)

    def moved(points: FloatArray, direction: str) -> FloatArray:
        found = np.column_stack(own.transform(*points.T.tolist(), direction=direction))
        return np.where(np.isfinite(found), found, np.nan)

    return lambda points: moved(points, "FORWARD"), lambda points: moved(points, "INVERSE")


def _about(centre: FloatArray) -> tuple[_Projection, _Projection]:
    scale = _METRES_PER_DEGREE * np.array([math.cos(math.radians(centre[1])), 1])
    return lambda p: ((p - centre + 180) % 360 - 180) * scale, lambda p: p / scale + centre


def _is_within(area: Any, place: FloatArray) -> bool:
    if area is None:
        return True
    width = (area.east - area.west) % 360 or 360
    is_between = (place[0] - area.west + _MARGIN) % 360 <= width + 2 * _MARGIN
    return bool(is_between and area.south - _MARGIN <= place[1] <= area.north + _MARGIN)


def _is_true_to_scale(crs: str, unit: float, degrees: FloatArray) -> bool:
    """Web Mercator is not."""
    if not len(known := degrees[np.isfinite(degrees[:, 0])]):
        return True
    ends = _projections(crs)[0](known[len(known) // 2] + np.array([[0, 0], [0, 1e-3]]))
    return not abs(np.linalg.norm(ends[1] - ends[0]) * unit / _METRES_PER_DEGREE / 1e-3 - 1) > 0.03


def complete_positions(
    rows: Sequence[Row], crs: str | None, table: SiteList, notes: list[str]
) -> None:
    """Each site gets both kinds of coordinates, if it can."""
    system, flat = system_of(crs), _coordinates(rows, _FLAT)
    if not len(given := flat[is_flat := np.isfinite(flat[:, 0])]):
        return
    middle, unit = np.median(given, axis=0), name_and_unit(table.labels["x"], UNITS["depth"])[1]
    look_so = np.all(np.abs(given) <= [180, 90]) and np.abs(middle).max() > 2 and len(given) > 1
    look_so = look_so and np.median(np.abs(given - middle), axis=0).max() < 0.3 and not unit
    if system.is_geographic if system else look_so and np.all(middle % 1) and not crs:
        for row in (r for r, own in zip(rows, is_flat, strict=True) if own and not r["latitude"]):
            if abs(row["y"]) <= 90:
                row |= {"longitude": row["x"], "latitude": row["y"]}
        notes.append(Finding("input-assumed", "x and y were taken as longitude and latitude."))
    elif system:
        degrees, (project, invert) = _coordinates(rows, _DEGREES), _projections(str(crs))
        own = system.axis_info[0].unit_conversion_factor
        # The list's feet are the system's own, whichever foot that is.
        flat /= FOOT if table.scales["x"] == FOOT and own != 1 else own if unit else 1
        flat = np.where(np.isnan(flat), project(degrees).round(2), flat)
        degrees = np.where(np.isnan(degrees), invert(flat).round(7), degrees)
        for row, values in zip(rows, np.hstack([flat, degrees]).tolist(), strict=True):
            row |= {k: v for k, v in zip(_FLAT + _DEGREES, values, strict=True) if v == v}
        if not _is_within(system.area_of_use, invert(np.nanmedian(flat, axis=0)[None])[0]):
            text = f"The sites lie outside the area of {crs}. Check it, and which column is x."
            notes.append(Finding("crs-unlikely", text))


def _strays(points: FloatArray) -> dict[int, float]:
    if np.isfinite(points[:, 0]).sum() < _FEWEST_FOR_STRAYS:
        return {}
    apart = np.linalg.norm(points - np.nanmedian(points, axis=0), axis=1)
    limit = max(_STRAY * np.nanpercentile(apart, 75, method="lower"), _NEAR)
    far = np.flatnonzero(apart > limit)
    placed = points[np.isfinite(apart)]
    is_alone = (
        nearest_of(placed, points[far], _FEWEST_IN_TOWN)[0][:, -1] > max(limit / _STRAY, _NEAR) * 2
    )
    far = far[is_alone | (apart[far] > _REGION)]
    return dict(zip(far.tolist(), apart[far].tolist(), strict=True))


def frame_of(rows: Sequence[Row], crs: str | None) -> Frame:
    """In the system given, or else in UTM. With no pyproj, degrees become m about their middle."""
    flat, degrees = (_coordinates(rows, axes) for axes in (_FLAT, _DEGREES))
    system, counts = system_of(crs), [np.isfinite(each[:, 0]).sum() for each in (flat, degrees)]
    crs = crs.upper() if crs and system and system.is_projected else None
    unit = system.axis_info[0].unit_conversion_factor if crs else 1.0
    if crs and not _is_true_to_scale(crs, unit, degrees):
        crs, unit, counts[0] = None, 1.0, 0
    project, invert = _projections(crs) if crs else (None, None)
    if not counts[1] or (counts[0] > counts[1] or (crs and counts[0])):
        points, strays, project = flat * unit, _strays(flat * unit), None
    else:
        known = degrees[np.isfinite(degrees[:, 0])]
        east = np.median((known[:, 0] - known[0, 0] + 180) % 360) + known[0, 0] - 180
        centre = np.array([east, north := np.median(known[:, 1])])
        if not crs and has_maps_extra():
            zone = int((east + 180) % 360 // 6) + 1 if abs(north) < 84 else 61
            crs = f"EPSG:{(32600 if north >= 0 else 32700) + zone}"
        project, invert = _projections(crs) if crs else _about(centre)
        points, strays = project(degrees) * unit, _strays(_about(centre)[0](degrees))
    points[list(strays)] = np.nan
    return Frame(points, crs, unit, project, invert, strays)
