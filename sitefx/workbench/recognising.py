"""Tells what a file is."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ..core.curve import Curve
from ..core.errors import InputError, raise_if_machines, withheld
from ..io.boreholes import holes_in
from ..io.coordinates import read_coordinates
from ..io.curves import read_observed
from ..io.line_tables import read_line_curves, read_surface
from ..io.obspy_formats import format_of, read_inventory
from ..io.rasters import checked_dem
from ..io.shots import read_geometry
from ..jobs.survey.finding_sites import Recording, recording_in
from ..jobs.survey.given import is_likely_curve
from ..jobs.survey.site_list import read_site_list
from ..methods.refraction.procedure import read_picks
from ..report.project import read_project

_OF_SHOTS = ("SEG2", "SEGY", "SU")
_LARGEST_TABLE = 2**22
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


def _curves(path: Path, must_name_its_kind: bool = False) -> list[Curve]:
    curves = read_observed(str(path))
    if not is_likely_curve(curves[0]) or (must_name_its_kind and curves[0].data_kind.resonant):
        raise InputError("it is no curve")
    return curves


def _coordinates(path: Path) -> Any:
    """Bare numbers are more likely a curve, unless their first column counts stations."""
    table = read_coordinates(path)
    with suppress(ValueError):
        numbers = np.array(list(table), float)
        if isinstance(next(iter(table.values())), list) and np.any(numbers % 1):
            raise InputError("it names no stations")
    return table


def _readers(beside_shots: bool) -> Iterator[tuple[str, Callable[[Path], Any]]]:
    """The strictest first."""
    yield from (("list", read_site_list), ("geometry", read_geometry))
    yield from (("line", lambda path: read_line_curves(path, [])), ("borehole", holes_in))
    yield from [("curves", lambda path: _curves(path, must_name_its_kind=True))] * beside_shots
    yield "coordinates", _coordinates
    yield from [("topography", lambda path: read_surface(path, []))] * beside_shots
    yield "curves", _curves


def _recording(name: str, path: Path) -> Found:
    try:
        return Found(name, "record", recording_in(path, None, None))
    except InputError as error:
        raise_if_machines(error)
        if any(words in str(error) for words in ("components", "sampling_rate", "sampling-rate")):
            return Found(name, "record", Recording([path]))  # the page asks for what is missing
        return Found(name, "unknown", str(error))


def _recognised(name: str, path: Path, form: str | None, beside_shots: bool) -> Found:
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
            for kind, read in _readers(beside_shots):
                with suppress(InputError):
                    return Found(name, kind, read(path))
        return _recording(name, path)


def recognised(paths: Mapping[str, Path]) -> list[Found]:
    """A Geopsy curve's log is part of it."""
    logs = {path.with_suffix(".log") for path in paths.values() if path.suffix.lower() == ".hv"}
    own = {name: path for name, path in paths.items() if path not in logs}
    forms = {name: format_of(str(path)) for name, path in own.items() if path.is_file()}
    has_shots = any(form in _OF_SHOTS for form in forms.values())
    return [_recognised(name, path, forms.get(name), has_shots) for name, path in own.items()]
