"""The table and the map of all sites, the surfaces between them, and their curves together."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from ...core.errors import InputError, withheld
from ...inversion.result import Inversion
from ...io.rasters import read_netcdf
from ...io.results import read_result
from ...jobs.survey.given import ratio_in
from ...jobs.survey.maps.frame import complete_positions, frame_of
from ...jobs.survey.maps.surfaces import SURFACES, UNITS
from ...jobs.survey.page import verdict_of
from ...jobs.survey.summary import COLUMNS
from ...kinds import DISPERSION
from ...methods.array.merging import mode_of
from ..book import Book, changed_at
from ..measuring import Measurer
from ..project_book import ProjectBook, table_of
from .numbers import listed, packed, with_errors

_SHOWN = (
    *("name", "status", "reason", "f0", "f0_std", "f0_in_doubt", "a0", "depth", "vs30", "grade"),
    *("depth_5_percent", "depth_95_percent", "vs30_5_percent", "vs30_95_percent", "depth_from"),
    *("scale_from", "site_class", "report", "corrected", "warnings", "elevation"),
)
_MOST_OVERLAID, _DEPTHS = 24, 120


def _layers(book: Book) -> tuple[Any, dict[str, Any]]:
    path = book.folder.inside(book.results / "maps" / SURFACES)
    return read_netcdf(path) if changed_at(path) and book.names()[1:] else (None, {})


def sites_view(book: Book) -> dict[str, Any]:
    rows, notes = [dict.fromkeys(COLUMNS) | row for row in book.rows()], list[str]()
    if not rows:
        return {"sites": [], "surfaces": []}
    if isinstance(book, ProjectBook):
        complete_positions(rows, book.crs, table_of(()), notes)
    frame = frame_of(rows, book.crs)
    sites = [
        {key: row[key] for key in _SHOWN}
        | {
            "verdict": verdict_of(row) if row["status"] else None,
            "findings": (row["findings"] or "").split(),
            "place": None if np.isnan(place[0]) else place.round(2).tolist(),
            "isFar": number in frame.strays,
        }
        for number, (row, place) in enumerate(zip(rows, frame.points / frame.unit, strict=True))
    ]
    index, surfaces = book.results / "index.html", []
    with suppress(InputError):
        surfaces = [name for name in UNITS if name in _layers(book)[1]]
    return {
        "sites": sites,
        "unit": "m" if frame.unit == 1 else "ft",
        "crs": frame.crs,
        "surfaces": surfaces,
        "index": book.folder.name_of(index) if index.exists() else None,
        "areMapsCurrent": book.are_maps_current() and not any(r.get("is_newer") for r in rows),
        "warnings": notes,
    }


def surface_view(book: Book, name: str) -> dict[str, Any]:
    """Its columns run east, and its rows north."""
    grid, layers = _layers(book)
    if name not in layers or name not in UNITS:
        raise InputError("there is no such surface; run the sites")
    values, is_log = layers[name].T, name in ("f0", "vs30")
    ends = np.nanpercentile(values, [2, 98])  # its far corners would take most of the scale
    scaled, (low, high) = (np.log(each) if is_log else each for each in (values, ends))
    half = (grid.x[1] - grid.x[0]) / 2 * np.array([-1, 1])
    return {
        "x": (grid.x[[0, -1]] + half).tolist(),
        "y": (grid.y[[0, -1]] + half).tolist(),
        "rows": len(grid.y),
        "range": listed(ends),
        "shares": packed((scaled - low) / ((high - low) or 1)),
    }


def _curves_of(book: Book, name: str, measurer: Measurer) -> dict[str, Any]:
    """H/V is as it is now. The rest is of the site's last run, if that is sound."""
    found: dict[str, Any] = {"name": name, "hv": None, "dispersion": [], "profile": None}
    result: Any = None
    with suppress(InputError):
        result = read_result(book.folder.inside(book.results_of(name) / "result.json"))
    ratio = ratio_in(result)
    with suppress(InputError):
        noise = measurer.noise(site := book.site(name))
        ratio = noise.curve if noise else next(iter(measurer.given_ratios(site)), ratio)
    found["hv"] = ratio and with_errors(ratio)
    if isinstance(inversion := getattr(result, "inversion", result), Inversion):
        curves = (fit.observed for fit in inversion.fits if DISPERSION.holds(fit.observed))
        found["dispersion"] = [with_errors(c) for c in curves if mode_of(c)[:2] == ("rayleigh", 0)]
        if inversion._is_for_design:
            depth = np.linspace(0, inversion._reach or 30, _DEPTHS)
            vs = np.median(inversion._models.vs_at(depth), axis=0)
            found["profile"] = {"depth": listed(depth), "vs": listed(vs)}
    return found


def overlay_view(book: Book, names: Sequence[str], measurer: Measurer) -> dict[str, Any]:
    if len(names) > _MOST_OVERLAID:
        raise InputError(f"up to {_MOST_OVERLAID} sites can be overlaid; tick fewer")
    with withheld():
        return {"curves": [_curves_of(book, name, measurer) for name in names]}
