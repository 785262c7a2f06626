"""Tells what a file is."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ..core.curve import Curve
from ..core.errors import InputError, raise_if_machines, withheld
from ..io.boreholes import holes_in
from ..io.coordinates import read_coordinates
from ..io.curves import read_observed
from ..io.files import read_text
from ..io.line_tables import read_line_curves, read_surface
from ..io.models import read_models
from ..io.obspy_formats import format_of, read_inventory
from ..io.rasters import checked_dem
from ..io.shots import read_geometry
from ..io.table import is_number
from ..jobs.survey.finding_sites import Recording, recording_in
from ..jobs.survey.given import is_likely_curve
from ..jobs.survey.site_list import read_site_list
from ..methods.refraction.procedure import read_picks
from ..report.project import read_project

_OF_SHOTS = ("SEG2", "SEGY", "SU")
_LARGEST_TABLE, _LARGEST_LIST, _SMALLEST_RECORD, _HEAD = 2**22, 2**19, 2**16, 300  # bytes
_OF_TOPOGRAPHY = re.compile("topo|elev|height|altitude|coord", re.IGNORECASE)
_BY_ENDING: dict[tuple[str, ...], tuple[str, Callable[[Path], Any]]] = {
    (".xml", ".inv", ".dataless"): ("inventory", read_inventory),
    (".ags",): ("borehole", holes_in),
    (".sgt",): ("picks", read_picks),
    (".toml",): ("cover", read_project),
    (".tif", ".tiff"): ("dem", checked_dem),
    (".hv", ".target", ".json"): ("curves", lambda path: read_observed(str(path))),
}


@dataclass(frozen=True)
class Found:
    """`content` is what was read; or for the kind "unknown", why nothing could be."""

    name: str
    kind: str
    content: Any = None

    @property
    def folder(self) -> str:
        return self.name.rpartition("/")[0]


def _curves(path: Path) -> list[Curve]:
    if not is_likely_curve((curves := read_observed(str(path)))[0]):
        raise InputError("it is no curve")
    return curves


def _coordinates(path: Path) -> Any:
    """Bare numbers are something else, unless their first column counts stations."""
    if path.stat().st_size > _LARGEST_LIST:
        raise InputError("it is too long")
    table = read_coordinates(path)
    if isinstance(next(iter(table.values())), list) and all(map(is_number, table)):
        steps = np.diff(np.array([name.replace(",", ".") for name in table], float))
        if not (all(name.isdigit() for name in table) and np.median(steps) == 1):
            raise InputError("it names no stations")
    return table


def _topography(path: Path) -> Any:
    """Two bare columns could be a curve too, so it must say what it is."""
    surface = read_surface(path, [])
    if not _OF_TOPOGRAPHY.search(f"{path.name} {read_text(path)[:_HEAD]}"):
        raise InputError("it is no topography")
    return surface


_READERS: dict[str, Callable[[Path], Any]] = {  # the strictest first
    "list": read_site_list,
    "geometry": read_geometry,
    "line": lambda path: read_line_curves(path, []),
    "borehole": holes_in,
    "coordinates": _coordinates,
    "topography": _topography,
    "model": read_models,
    "curves": _curves,
}


def _recording(name: str, path: Path) -> Found:
    try:
        return Found(name, "record", recording_in(path, None, None))
    except InputError as error:
        raise_if_machines(error)
        lacks_facts = re.search("components|sampling.rate", str(error))
        if lacks_facts and path.stat().st_size > _SMALLEST_RECORD:
            return Found(name, "record", Recording([path]))  # the page asks for what is missing
        return Found(name, "unknown", str(error))


def _recognised(name: str, path: Path) -> Found:
    form = format_of(str(path)) if path.is_file() else None
    with withheld():
        if form in _OF_SHOTS:
            found = _recording(name, path) if form == "SEG2" else None
            is_sensor = found and found.kind == "record" and len(found.content.spans) == 3
            return found if found and is_sensor else Found(name, "shots")
        for endings, (kind, read) in _BY_ENDING.items():
            if path.suffix.lower() in endings:
                try:
                    return Found(name, kind, read(path))
                except InputError as error:
                    return Found(name, "unknown", str(error))
        if path.is_file() and path.stat().st_size < _LARGEST_TABLE and not form:
            for kind, read in _READERS.items():
                try:
                    return Found(name, kind, read(path))
                except InputError as error:
                    if "curves of several models" in str(error):
                        return Found(name, "unknown", str(error))
        return _recording(name, path)


def recognised(paths: Mapping[str, Path]) -> list[Found]:
    """A Geopsy curve's log is part of it."""
    logs = {path.with_suffix(".log") for path in paths.values() if path.suffix.lower() == ".hv"}
    return [_recognised(name, path) for name, path in paths.items() if path not in logs]
