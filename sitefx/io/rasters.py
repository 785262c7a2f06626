"""Grids on a map: elevation models in, and GeoTIFF and NetCDF out."""

import importlib.util
import io
import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..core.errors import InputError, naming
from ..core.findings import Finding
from ..core.frozen import FilePath, FloatArray
from .files import existing_file

INSTALL_MAPS = "pip install '.[maps]'"
# Formats that hold their own data: some others can point at any file or address.
_DRIVERS = ("GTiff", "AAIGrid", "GSAG", "GSBG", "GS7BG", "SRTMHGT", "USGSDEM", "EHdr", "HFA", "XYZ")
_MOST_READ, _BLANK = 3000, -9999.0
_HEIGHTS = (-11_000, 30_000)  # outside them is a blank that the file does not declare


def has_maps_extra() -> bool:
    return all(map(importlib.util.find_spec, ("pyproj", "rasterio")))


@dataclass(frozen=True)
class Grid:
    """The middles of square cells, both ascending, in the unit of the coordinate system."""

    x: FloatArray
    y: FloatArray
    crs: str | None

    @property
    def step(self) -> float:
        return float(self.x[1] - self.x[0])

    @property
    def points(self) -> FloatArray:
        return np.dstack(np.meshgrid(self.x, self.y)).reshape(-1, 2)


def _opened(path: FilePath) -> Any:
    from rasterio import Env
    from rasterio.errors import RasterioError
    from rasterio.io import DatasetReader

    file = existing_file(path, 2**40).resolve()
    try:
        with Env(), warnings.catch_warnings(action="ignore"):
            dataset = DatasetReader(file, driver=list(_DRIVERS))
    except (RasterioError, OSError) as error:
        raise InputError("it is no elevation model that can be read; save it as GeoTIFF") from error
    if dataset.transform.is_identity or dataset.count > 2:
        dataset.close()
        raise InputError("it is a picture, or has no place on a map; save the heights as GeoTIFF")
    return dataset


def _is_in_feet(dataset: Any) -> bool:
    """Heights that name no unit are in that of the map."""
    unit = dataset.units[0] or (dataset.crs.linear_units if dataset.crs else "")
    return any(word in unit.lower() for word in ("ft", "foot", "feet"))


def checked_dem(path: FilePath) -> list[str]:
    """What must be assumed of it."""
    if not has_maps_extra():
        raise InputError(f"an elevation model needs rasterio and pyproj: {INSTALL_MAPS}")
    with naming(path), _opened(path) as dataset:
        text = "The elevation model is mapped in feet, so its heights were taken as feet too."
        return [Finding("input-assumed", text)] * (_is_in_feet(dataset) and not dataset.units[0])


def elevations_at(path: FilePath, points: FloatArray, crs: str | None) -> FloatArray:
    """In m; NaN off the model. If it or the points have no system, they share the other's."""
    from pyproj import Transformer
    from rasterio.errors import RasterioError
    from scipy.ndimage import map_coordinates

    with naming(path), _opened(path) as dataset:
        x, y = points.T
        if crs and dataset.crs:
            x, y = Transformer.from_crs(crs, dataset.crs.to_wkt(), always_xy=True).transform(x, y)
        with np.errstate(invalid="ignore"):
            cells = (np.reshape(~dataset.transform, (3, 3)) @ [x, y, 1 + 0 * x])[1::-1]
        size, found = np.array(dataset.shape), np.full(len(points), np.nan)
        if not (is_on := np.all((cells >= 0) & (cells <= size[:, None]), axis=0)).any():
            return found
        cells = cells[:, is_on]
        first = (cells.min(axis=1) - 1).clip(0).astype(int)
        stop = np.minimum(cells.max(axis=1) + 2, size).astype(int)
        shape = np.minimum(stop - first, _MOST_READ)
        try:
            window = tuple(zip(first.tolist(), stop.tolist(), strict=True))
            heights = dataset.read(1, window=window, out_shape=tuple(shape), masked=True)
        except RasterioError as error:
            raise InputError("it is damaged, or cut short") from error
        heights = heights.astype(float).filled(np.nan) * dataset.scales[0] + dataset.offsets[0]
        heights[
            (heights < _HEIGHTS[0]) | (heights > _HEIGHTS[1]) | np.isin(heights, (_BLANK, -999))
        ] = np.nan
        cells = (cells - first[:, None]) * (shape / (stop - first))[:, None] - 0.5
        found[is_on] = map_coordinates(heights, cells, order=1, mode="nearest")
        return found * (0.3048 if _is_in_feet(dataset) else 1)


def format_geotiff(grid: Grid, values: FloatArray, name: str, unit: str) -> bytes:
    """`values` is (y, x). NaN is blank."""
    from rasterio import Affine, MemoryFile

    west, north = grid.x[0] - grid.step / 2, grid.y[-1] + grid.step / 2
    shape = {"height": len(grid.y), "width": len(grid.x), "count": 1, "dtype": "float32"}
    place = {"crs": grid.crs, "transform": Affine(grid.step, 0, west, 0, -grid.step, north)}
    with MemoryFile() as file:
        with file.open(driver="GTiff", nodata=_BLANK, compress="deflate", **shape, **place) as tiff:
            tiff.write(np.nan_to_num(values[::-1], nan=_BLANK).astype("f4"), 1)
            tiff.descriptions, tiff.units = (name,), (unit,)
        return bytes(file.read())


def format_netcdf(
    grid: Grid, layers: Mapping[str, tuple[FloatArray, str]], edges: FloatArray | None = None
) -> bytes:
    """By the CF conventions. Each layer has its unit, and is (y, x) or, with `edges`, (z, y, x)."""
    from scipy.io import netcdf_file

    file: Any = netcdf_file(content := io.BytesIO(), "w", version=2)
    file.Conventions, unit, mapping = "CF-1.8", "m", {}

    def add(name: str, values: Any, axes: tuple[str, ...], kind: str, **facts: Any) -> None:
        for axis, size in zip(axes, np.shape(values), strict=True):
            if axis not in file.dimensions:
                file.createDimension(axis, size)
        variable = file.createVariable(name, kind, axes)
        variable.data[...] = values
        for key, fact in facts.items():
            setattr(variable, key, fact.encode() if isinstance(fact, str) else fact)

    if grid.crs:
        from pyproj import CRS

        system, mapping = CRS(grid.crs), {"grid_mapping": "crs"}
        names = {"metre": "m", "US survey foot": "US_survey_foot", "foot": "ft"}
        unit = names.get(own := system.axis_info[0].unit_name, own)
        add("crs", 0, (), "i", crs_wkt=system.to_wkt(), spatial_ref=system.to_wkt("WKT1_GDAL"))
    for axis, values in (("x", grid.x), ("y", grid.y)):
        name = f"projection_{axis}_coordinate"
        add(axis, values, (axis,), "d", units=unit, axis=axis.upper(), standard_name=name)
    if edges is not None:
        facts = {"units": "m", "positive": "down", "axis": "Z", "bounds": "depth_bounds"}
        add("depth", (edges[1:] + edges[:-1]) / 2, ("depth",), "d", **facts)
        add("depth_bounds", np.column_stack([edges[:-1], edges[1:]]), ("depth", "ends"), "d")
    for name, (values, own) in layers.items():
        axes, blank = ("depth", "y", "x")[-values.ndim :], np.float32(np.nan)
        add(name, values, axes, "f", units=own, _FillValue=blank, **mapping)
    file.flush()
    return content.getvalue()


def read_netcdf(path: FilePath) -> tuple[Grid, dict[str, FloatArray]]:
    """The flat layers that `format_netcdf` wrote."""
    from scipy.io import netcdf_file

    with naming(path):
        try:
            with netcdf_file(existing_file(path, 2**31), mmap=False) as file:
                found: dict[str, Any] = dict(file.variables)
                crs = found.pop("crs").crs_wkt.decode() if "crs" in found else None
                layers = {name: each.data.astype(float) for name, each in found.items()}
                return Grid(layers.pop("x"), layers.pop("y"), crs), layers
        except (TypeError, ValueError, LookupError) as error:
            raise InputError("it is damaged; run the survey into its folder again") from error
