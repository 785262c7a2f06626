"""A town on a grid, and the files of that."""

import json
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ....core.errors import InputError
from ....core.frozen import FloatArray
from ....io.rasters import Grid, format_geotiff, format_netcdf, has_maps_extra
from ....methods.town.bedrock import Z, bounds_of
from ....methods.town.velocity import EDGES
from ....report.pages import round_step
from ..summary import ENDS
from .stiffness import Stiffness
from .town import FEWEST_MAPPED, Town

SURFACES = "surfaces.nc"
UNITS = {"f0": "Hz", "depth": "m", "bedrock_elevation": "m", "vs30": "m/s", "vs": "m/s"}
_CELLS_ACROSS, _MOST_CELLS, _CANDIDATES, _CONTOURS = 240, 500_000, 500, 14


@dataclass(frozen=True)
class Surfaces:
    """Each layer is (y, x), and each of the `volume` (depth, y, x). NaN is out of reach."""

    grid: Grid
    layers: dict[str, FloatArray]
    volume: dict[str, FloatArray] = field(default_factory=dict)
    next_hole: tuple[FloatArray, float] | None = None  # in m, and the share of variance it removes


def unit_of(layer: str) -> str:
    return UNITS.get(re.sub(r"_\d+_percent", "", layer), "1")


def grid_of(town: Town) -> Grid:
    """Its cells' edges are round numbers."""
    unit = town.frame.unit
    low = (town.data_points.min(axis=0) - town.reach) / unit
    high = (town.data_points.max(axis=0) + town.reach) / unit
    step = (town.options.cell_size or 0) / unit or round_step(max(high - low), _CELLS_ACROSS)
    if (cells := np.prod((high - low) / step)) > _MOST_CELLS:
        raise InputError(
            f"cell_size would make {cells:,.0f} cells, and the limit is {_MOST_CELLS:,}. The sites "
            "are done, so run again with a larger one"
        )
    ends = zip(np.floor(low / step), np.floor(high / step) + 2, strict=True)
    x, y = (step * (np.arange(first, stop) + 0.5) for first, stop in ends)
    return Grid(x, y, town.frame.crs)


def _bedrock_elevation(
    town: Town, points: FloatArray, heights: FloatArray, depths: FloatArray
) -> FloatArray:
    """An error in the land's elevation counts only as far as the bedrock follows the land."""
    assert town.bedrock
    passed = town.bedrock.deepening(points, heights[0])
    spans = np.square(depths[[0, 2, 1]] - depths[0]) + (1 - 2 * passed) * (Z * heights[1]) ** 2
    return heights[0] - depths[0] + np.sqrt(spans.clip(0)) * [[0], [-1], [1]]


def surfaces_of(town: Town, stiffness: Stiffness | None) -> Surfaces | None:
    """None if too few sites have positions."""
    if not (town.bedrock and town.reach):
        return None
    grid, options = grid_of(town), town.options
    if not (is_reached := town.reaches(grid.points * town.frame.unit)).any():
        return None
    points = grid.points[is_reached] * town.frame.unit
    heights = town.elevations.at(points)
    found = {"depth": town.bedrock.at(points, *heights)}
    if town.elevations.are_known:
        found["bedrock_elevation"] = _bedrock_elevation(town, points, heights, found["depth"])

    def gridded(values: FloatArray) -> FloatArray:
        whole = np.full((*values.shape[:-1], len(is_reached)), np.nan, np.float32)
        whole[..., is_reached] = values
        return whole.reshape(*values.shape[:-1], len(grid.y), len(grid.x))  # type: ignore[return-value]

    shares, volume = {}, {}
    if town.peaked.sum() >= FEWEST_MAPPED:
        ground = town.ground_at(points, found["depth"])
        f0 = bounds_of(*ground.f0)
        found["f0"] = np.where(town.reaches(points, town.frame.points[town.peaked]), f0, np.nan)
        if stiffness:
            estimate = stiffness.velocities.at(ground, [options.code], options.foundation_depth)
            found["vs30"], shares = bounds_of(*estimate.vs30), estimate.classes[options.code]
            vs = bounds_of(*estimate.vs.reshape(2, -1)).reshape(3, len(points), -1)
            volume = {f"vs{end}": gridded(each.T) for end, each in zip(ENDS, vs, strict=True)}
    layers = {
        f"{name}{end}": gridded(row)
        for name, rows in found.items()
        for end, row in zip(ENDS, rows, strict=True)
    }
    layers |= {f"class_{name.replace('-', '_')}": gridded(shares[name]) for name in sorted(shares)}
    some = np.random.default_rng(0).permutation(len(points))
    some = some[np.argsort(~town.reaches(points[some], share=0.4), kind="stable")][:_CANDIDATES]
    best, share = town.bedrock.next_hole(points[some], *heights[:, some])
    return Surfaces(grid, layers, volume, (points[some[best]], share))


def contour_levels(name: str, values: FloatArray) -> FloatArray:
    low, high = np.nanmin(values), np.nanmax(values)
    if name == "f0":
        levels = np.outer(10.0 ** np.arange(-2, 3), [1, 1.5, 2, 3, 5, 7]).ravel().round(4)
    else:
        step = round_step(max(float(high - low), 1.0), _CONTOURS)
        levels = step * np.arange(low // step, high // step + 1).astype(float)
    return levels[(levels > low) & (levels < high)]


def _contours(surfaces: Surfaces) -> Iterator[dict[str, Any]]:
    from contourpy import contour_generator

    grid = surfaces.grid
    for name in (name for name in UNITS if name in surfaces.layers):
        tracer = contour_generator(grid.x, grid.y, np.ma.masked_invalid(surfaces.layers[name]))
        for level in contour_levels(name, surfaces.layers[name]).tolist():
            lines = [np.round(line, 2).tolist() for line in tracer.lines(level)]  # type: ignore[arg-type]
            yield {
                "type": "Feature",
                "geometry": {"type": "MultiLineString", "coordinates": lines},
                "properties": {"quantity": name, "value": level, "unit": UNITS[name]},
            }


def surface_files(surfaces: Surfaces) -> dict[str, str | bytes]:
    grid, layers = surfaces.grid, surfaces.layers
    contours: dict[str, Any] = {"type": "FeatureCollection", "features": list(_contours(surfaces))}
    if grid.crs:
        contours["crs"] = {"type": "name", "properties": {"name": grid.crs}}
    files: dict[str, str | bytes] = {"contours.geojson": json.dumps(contours)}
    files[SURFACES] = format_netcdf(grid, {n: (v, unit_of(n)) for n, v in layers.items()})
    if volume := {name: (values, "m/s") for name, values in surfaces.volume.items()}:
        files["vs.nc"] = format_netcdf(grid, volume, EDGES)
    if has_maps_extra():
        files |= {f"{n}.tif": format_geotiff(grid, v, n, unit_of(n)) for n, v in layers.items()}
    return files
