"""Groups files into what they are parts of: a recording, an array, a line of shots, a log."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import PurePosixPath
from typing import Any

import numpy as np

from ..core.errors import InputError, emit
from ..core.findings import Finding
from ..io.files import readable
from ..jobs.survey.finding_sites import Recording, gather, site_name
from .folder import Folder
from .recognising import Found
from .site import Log, Source

FEWEST_SENSORS = 3
_WIDEST, _METRES_PER_DEGREE = 1000.0, 111_195
_EARLIEST = 1e8  # s after 1970, before which a record has no clock


@dataclass(frozen=True)
class Piece:
    """`part` is the field of a site that takes `value`. One that `founds` a site joins no other."""

    part: str
    value: Any
    name: str
    folder: str
    founds: bool = False
    recording: Recording | None = None
    facts: dict[str, Any] = field(default_factory=dict)

    @property
    def keys(self) -> set[Any]:
        """Its files; or for a borehole, its file with its hole."""
        if isinstance(self.value, Log):
            return {(self.value.file, self.value.hole)}
        return set(self.value.files if isinstance(self.value, Source) else self.value.values())


def _by_folder(found: Sequence[Found], kind: str) -> dict[str, list[Found]]:
    groups = defaultdict(list)
    for each in (each for each in found if each.kind == kind):
        groups[each.folder].append(each)
    return groups


def _nearest(found: Sequence[Found], folder: str) -> str | None:
    """The one in this folder, or else in the closest above it."""
    above = (each for each in found if f"{folder}/".startswith(f"{each.folder}/".lstrip("/")))
    best = max(above, key=lambda each: len(each.folder), default=next(iter(found), None))
    return best.name if best else None


def _inventory_of(stations: set[str], folder: str, found: Sequence[Found]) -> str | None:
    own = (each for each in found if each.kind == "inventory")
    return _nearest([f for f in own if stations & stations_in(f)], folder)


def stations_in(inventory: Found) -> set[str]:
    return {station.code for network in inventory.content for station in network}


def table_for(stations: set[str], folder: str, found: Sequence[Found]) -> str | None:
    """One that places enough of them for an array."""

    def placed(table: Found) -> int:
        keys = [key.upper() for key in table.content]
        return sum(any(s.upper() in key or key in s.upper() for key in keys) for s in stations)

    tables = [each for each in found if each.kind == "coordinates"]
    most = max([FEWEST_SENSORS, *map(placed, tables)])
    return _nearest([each for each in tables if placed(each) == most], folder)


def _are_simultaneous(recordings: Sequence[Recording]) -> bool:
    if len(recordings) < FEWEST_SENSORS or not all(each.spans for each in recordings):
        return False
    starts = [min(span[1] for span in each.spans) for each in recordings]
    ends = [max(span[2] for span in each.spans) for each in recordings]
    shortest = min(end - start for start, end in zip(starts, ends, strict=True))
    return min(starts) > _EARLIEST and min(ends) - max(starts) > shortest / 2


def array_of(
    recordings: Sequence[Recording], place: str, found: Sequence[Found], folder: Folder
) -> Piece:
    stations = {station for each in recordings for station in each.stations}
    files = [folder.name_of(file) for each in recordings for file in each.files]
    table, inventory = table_for(stations, place, found), _inventory_of(stations, place, found)
    name = place.rpartition("/")[2] or ("Array" if files[1:] else PurePosixPath(files[0]).stem)
    return Piece("arrays", Source(files=files, table=table, inventory=inventory), name, place)


def record_of(
    own: Recording, name: str, place: str, found: Sequence[Found], folder: Folder
) -> Piece:
    files = [folder.name_of(file) for file in own.files]
    source = Source(files=files, inventory=_inventory_of(set(own.stations), place, found))
    facts = dict(zip(("latitude", "longitude", "elevation"), own.place, strict=True))
    known = {key: value for key, value in facts.items() if value is not None}
    return Piece("record", source, readable(name), place, True, own, known)


def _width(table: str | None, recordings: Sequence[Recording], found: Sequence[Found]) -> float:
    """Roughly, in m; zero if the sensors have no positions."""
    rows = next((each.content.values() for each in found if each.name == table), None)
    rows = rows or [{"latitude": r.place[0], "longitude": r.place[1]} for r in recordings]
    points = [list(row.values()) if isinstance(row, dict) else row for row in rows]
    scale = _METRES_PER_DEGREE if "latitude" in next(iter(rows)) else 1
    return scale * float(np.nan_to_num(np.ptp(np.array(points, float), axis=0).max()))


def recordings_of(found: Sequence[Found], folder: Folder, apart: bool = False) -> Iterator[Piece]:
    """Sensors are an array if they all ran at once, and lie close or lack horizontals."""
    for place, files in _by_folder(found, "record").items():
        singles: list[Recording] = []
        for recording in (each.content for each in files):
            if len(recording.stations) >= FEWEST_SENSORS and not apart:
                yield array_of([recording], place, found, folder)
            else:
                gather(singles, recording)
        if _are_simultaneous(singles) and not apart:
            array = array_of(singles, place, found, folder)
            width = _width(array.value.table, singles, found)
            is_placed = array.value.inventory or width > 0
            is_array = (is_placed and width < _WIDEST) or all(len(s.channels) == 1 for s in singles)
            fate = (
                "were taken as an array. If they are sites, tick them under Files as noise records"
                if is_array
                else f"lie over {_WIDEST:,.0f} m apart or have no positions, so each is a site. "
                "For an array, tick them under Files with their coordinates"
            )
            emit([Finding("input-assumed", f"{len(singles)} sensors that ran at once {fate}.")])
            if is_array:
                yield array
                continue
        for own in singles:
            name = site_name(
                own, folder.root, len(singles) == 1 and not place.startswith("dropped")
            )
            yield record_of(own, name, place, found, folder)


def shots_of(
    found: Sequence[Found], line_of: Callable[[str], str] = lambda _: ""
) -> Iterator[Piece]:
    """Those of one folder are one line, unless `line_of` tells their names apart."""
    tables, lines = [each for each in found if each.kind == "geometry"], defaultdict(list)
    for each in (each for each in found if each.kind == "shots"):
        stem = PurePosixPath(each.name).stem
        lines[each.folder, "" if stem[0].isdigit() else line_of(stem)].append(each.name)
    for (place, name), files in lines.items():
        own = place.rpartition("/")[2] or ("Line" if files[1:] else PurePosixPath(files[0]).stem)
        yield Piece("shots", Source(files=files, table=_nearest(tables, place)), name or own, place)


def others_of(found: Sequence[Found]) -> Iterator[Piece]:
    for each in found:
        stem = PurePosixPath(each.name).stem
        stem = each.folder.rpartition("/")[2] if each.name.endswith("/result.json") else stem
        if each.kind == "curves":
            is_ratio = each.content[0].data_kind.resonant
            yield Piece("curves", Source(files=[each.name]), stem, each.folder, is_ratio)
        elif each.kind == "borehole":
            for hole in each.content:
                log = Log(file=each.name, hole=hole or None)
                yield Piece("borehole", log, hole or stem, each.folder)
        elif each.kind in ("line", "topography", "picks"):
            key = "curves" if each.kind == "line" else each.kind
            yield Piece("line", {key: each.name}, stem, each.folder)


def told_as(role: str, found: Sequence[Found], folder: Folder) -> list[Piece]:
    """As the user says that they are."""
    own = [each for each in found if each.kind in ("record", "shots")]
    own = own or [each for each in found if each.kind in ("unknown", "curves")]
    if not own:
        raise InputError("none of these files is a record")
    if role == "shots":
        rest = [each for each in found if each.kind == "geometry"]
        return list(shots_of([*(Found(each.name, "shots") for each in own), *rest]))
    recordings = [
        each.content if each.kind == "record" else Recording([folder.path(each.name)])
        for each in own
    ]
    if role == "array":
        return [array_of(recordings, own[0].folder, found, folder)]
    listed = [Found(each.name, "record", it) for each, it in zip(own, recordings, strict=True)]
    rest = [each for each in found if each.kind == "inventory"]
    return list(recordings_of([*listed, *rest], folder, apart=True))
