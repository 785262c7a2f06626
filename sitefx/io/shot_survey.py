"""Surveyed places of sources and geophones, from the files that other programs keep with shots."""

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import PurePath

import numpy as np

from ..core.errors import InputError
from ..core.frozen import FloatArray
from .table import Sheet

_STATION_COLUMNS = 7
_ENTRY = re.compile(r"""^(?:-|["']?([^\s"'#][^"'\n]*?)["']?:)(?=\s)""", re.MULTILINE)
_AXIS = re.compile(r"\b([xyz]):\s*([-+]?\d+\.?\d*(?:e[-+]?\d+)?)", re.ASCII)


@dataclass(frozen=True)
class Survey:
    files: tuple[str, ...]
    # By a shot's number or its file's name: the source, and each channel's geophone, as (x, y, z).
    shots: Mapping[str, tuple[FloatArray, FloatArray]]

    def places(self, file: str, record: int = 0) -> tuple[FloatArray, FloatArray] | None:
        """`record` is the number in the shot's own header."""
        name = PurePath(file.rpartition(": ")[2].lower())
        numbers = [str(int(digits)) for digits in re.findall(r"[0-9]{1,18}", name.stem)[-1:]]
        keys = (name.name, name.stem, *numbers, str(record))
        return next((self.shots[key] for key in keys if key in self.shots), None)


def _stations(text: str) -> dict[str, tuple[FloatArray, FloatArray]]:
    """Rows of x, y, z, 1 for a geophone, a shot's number or -1, its first geophone, how many."""
    with suppress(InputError):
        if text[:2000].partition("\n")[0].count(",") > 2 * _STATION_COLUMNS:
            return {}
        sheet = Sheet(text)
        table = np.array([sheet.column(n, _STATION_COLUMNS) for n in range(_STATION_COLUMNS)]).T
        places, has_geophone, counts = table[:, :3], table[:, 3], table[:, 4:]
        is_sound = np.isfinite(table).all() and np.array_equal(counts, counts.round())
        if not (is_sound and np.isin(has_geophone, (0, 1)).all() and has_geophone.any()):
            return {}
        geophones = places[has_geophone == 1]
        shots = {}
        for place, (number, first, count) in zip(places, counts.tolist(), strict=True):
            start = int(max(first, 1)) - 1
            if number >= 0:
                shots[f"{number:.0f}"] = (
                    place,
                    geophones[start:][: int(count) if count > 0 else None],
                )
        return shots if len(shots) == np.sum(counts[:, 0] >= 0) else {}
    return {}


def _entries(text: str) -> list[tuple[str | None, FloatArray]]:
    """Of a YAML list of places, or a mapping from names to places."""
    _, *parts = _ENTRY.split(text)
    found = zip(parts[::2], (dict(_AXIS.findall(body)) for body in parts[1::2]), strict=True)
    return [
        (name, np.array([float(axes.get(axis, 0)) for axis in "xyz"]))
        for name, axes in found
        if "x" in axes
    ]


def survey_in(texts: Mapping[str, str]) -> Survey | None:
    """From formikoj's table of stations, or PAC's two YAML files, among these texts by name."""
    lists, sources = {}, {}
    for file, text in texts.items():
        if not file.lower().endswith((".yaml", ".yml")):
            if shots := _stations(text):
                return Survey((file,), shots)
        elif (entries := _entries(text)) and all(name for name, _ in entries):
            sources[file] = entries
        elif entries:
            lists[file] = np.array([place for _, place in entries])
    if not len(lists) == len(sources) == 1:
        return None
    [receivers], [entries] = lists.values(), sources.values()
    shots = {str(name).lower(): (place, receivers) for name, place in entries}
    return Survey((*sources, *lists), shots)
