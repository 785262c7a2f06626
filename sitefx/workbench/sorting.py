"""Tells what some files are, and adds them to a project."""

from collections.abc import Sequence
from contextlib import suppress
from itertools import groupby
from typing import Any

from ..core.errors import InputError, emit, withheld
from ..core.findings import Finding
from ..io.coordinates import read_coordinates
from ..io.obspy_formats import format_of, read_inventory
from ..io.shots import read_geometry
from .folder import Folder
from .measuring import Measurer
from .project import Project, Source

ROLES = ("auto", "record", "array", "shots")
_OF_SHOTS = ("SEG2", "SEGY", "SU")
_OF_INVENTORIES = (".xml", ".inv", ".dataless")
_FEWEST_SENSORS, _LARGEST_TABLE, _MOST_NAMED = 3, 200_000, 5


def _reads_as(read: Any, folder: Folder, name: str) -> Any:
    with suppress(InputError), withheld():
        return read(folder.path(name))
    return None


def _table_for(stations: set[str], folder: Folder, names: Sequence[str]) -> str | None:
    """The one that places the most of them, if any places enough."""

    def placed(name: str) -> int:
        keys = [key.upper() for key in _reads_as(read_coordinates, folder, name) or ()]
        return sum(
            any(station.upper() in key or key in station.upper() for key in keys)
            for station in stations
        )

    best = max(names, key=placed, default=None)
    return best if best and placed(best) >= _FEWEST_SENSORS else None


def _with(sources: Sequence[Source], new: Source) -> list[Source]:
    """One that is there already keeps its edits, and gains any table or inventory."""
    gained = new.model_dump(include={"table", "inventory"}, exclude_none=True)
    kept = [s.model_copy(update=gained) if s.files == new.files else s for s in sources]
    return kept if any(s.files == new.files for s in sources) else [*kept, new]


def with_files(
    project: Project, names: list[str], role: str, folder: Folder, measurer: Measurer
) -> Project:
    """Shots are known by their format, and an array by its stations. Unused files are named."""
    if role not in ROLES or not names:
        raise InputError("choose some files first")
    paths = {name: folder.path(name) for name in names}
    formats = {name: format_of(str(path)) for name, path in paths.items() if path.is_file()}
    plain = [name for name in names if not formats.get(name)]
    inventory = next(
        (
            n
            for n in plain
            if n.lower().endswith(_OF_INVENTORIES) and _reads_as(read_inventory, folder, n)
        ),
        None,
    )
    small = [n for n in formats if n in plain and paths[n].stat().st_size < _LARGEST_TABLE]
    geometry = next((n for n in small if _reads_as(read_geometry, folder, n)), None)
    shots = [name for name in names if formats.get(name) in _OF_SHOTS] * (role == "auto")
    records = [name for name in names if name not in plain and name not in shots]
    if not (records or shots):  # text, archives and formats of our own
        rest = [name for name in plain if name not in (inventory, geometry)]
        records = [
            name
            for name in rest
            if name not in small or not _reads_as(read_coordinates, folder, name)
        ] or rest
    if role == "shots":
        shots, records = records, []
    if not (records or shots):
        raise InputError("none of these files is a record")
    added: dict[str, Any] = {}
    for _, line in groupby(shots, key=lambda name: name.rpartition("/")[0]):  # one in each folder
        added["shots"] = _with(
            added.get("shots", project.shots), Source(files=list(line), table=geometry)
        )
    if records:
        source = Source(files=records, inventory=inventory)
        try:
            stations = {trace.stats.station for trace in measurer.stream(source)}
        except InputError as error:
            if not any(
                option in str(error) for option in ("components", "sampling_rate", "sampling-rate")
            ):
                raise
            stations = set()  # the page asks for what is missing
        if role == "array" or (role == "auto" and len(stations) >= _FEWEST_SENSORS):
            table = _table_for(stations, folder, [name for name in small if name not in records])
            added["arrays"] = _with(project.arrays, source.model_copy(update={"table": table}))
        elif project.record and project.record.files == source.files:
            [added["record"]] = _with([project.record], source)
        else:
            added |= {
                "record": source,
                "hv": {k: v for k, v in project.hv.items() if k != "channels"},
            }
            if project.inversion.get("depth"):
                emit(["The depth that you gave still stands: check that it holds for this record."])
    changed = project.but(**added)
    used = {name for each in changed.sources for name in each.all_files}
    if unused := [name for name in names if name not in used]:
        more = f", and {len(unused) - _MOST_NAMED} more" * (len(unused) > _MOST_NAMED)
        emit(
            [
                Finding(
                    "input-ignored",
                    f"These files were not used: {', '.join(unused[:_MOST_NAMED])}{more}.",
                )
            ]
        )
    return changed
