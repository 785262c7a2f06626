"""Files of shots, and what their headers or a table say of their geometry."""

import os
import re
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import PurePath
from typing import Any

import numpy as np
from obspy import Stream, Trace

from ..core.errors import InputError, emit, naming
from ..core.findings import Finding, of_file
from ..core.frozen import FilePath, FloatArray
from .channel_naming import Source
from .files import read_text
from .records import sources_in
from .table import Sheet, ignored, is_number, name_and_unit

_FOOT = 0.3048
_SEG2_UNITS = {"FEET": _FOOT, "FT": _FOOT, "INCHES": 0.0254, "CENTIMETERS": 0.01}
_DEGREES = {2: 1 / 3600, 3: 1.0}  # by SEG-Y's code for the coordinates' units
_METRES_PER_DEGREE = 111_195.0
_OFFSET = "distance_from_center_of_the_source_point_to_the_center_of_the_receiver_group"
_AUXILIARY, _ROUNDING = range(3, 11), 0.7  # codes of traces; and how far a whole offset may be off
_LENGTHS = {"": 1.0, "m": 1.0, "ft": _FOOT, "feet": _FOOT}
_COLUMNS = {
    "file": r"file(name)?|shot|record|name",
    "source": r"source(position|location|x)?|shot(position|location|point|x)|sx",
    "spacing": r"(geophone|receiver)?(spacing|interval)|dx",
    "first": r"first(geophone|receiver)?(position)?",
}


@dataclass(frozen=True)
class Header:
    """Of one trace. Places are (x, y) in metres, and NaN if unknown."""

    source: FloatArray
    receiver: FloatArray
    start: float  # of its first sample after the trigger, in s
    record: int = 0  # which blow, in a file of several
    offset: float = 0.0  # in whole units, as SEG-Y states it beside the places
    unit: float = 1.0  # in m
    scalar: float = 1.0  # of the places
    is_auxiliary: bool = False  # such as a time break


def _seg2(words: Any) -> Header:
    def numbers(key: str) -> list[float]:
        cells = str(words.get(key, "")).replace(",", ".").split()
        return [float(cell) for cell in cells if is_number(cell) and cell.count(".") < 2]

    scale = _SEG2_UNITS.get(str(words.get("UNITS", "")).strip().upper(), 1.0)
    source, receiver = (
        scale * np.array([*(numbers(f"{key}_LOCATION") or [np.nan]), 0.0][:2])
        for key in ("SOURCE", "RECEIVER")
    )
    return Header(source, receiver, sum(numbers("DELAY")[:1] + numbers("SKEW")[:1]))


def _scaled(value: Any, scalar: int) -> Any:
    return value / -scalar if scalar < 0 else value * (scalar or 1)


def _segy(words: Any, unit: float) -> Header:
    def field(name: str) -> int:
        return int(getattr(words, name, 0) or 0)

    places = [[field(f"{key}_coordinate_{axis}") for axis in "xy"] for key in ("source", "group")]
    source, receiver = _scaled(
        np.array(places, float), field("scalar_to_be_applied_to_all_coordinates")
    )
    scale: Any = unit
    if degrees := _DEGREES.get(field("coordinate_units")):
        latitude = np.radians(round(source[1] * degrees, 1))
        scale = degrees * _METRES_PER_DEGREE * np.array([np.cos(latitude), 1])
    delay = _scaled(field("delay_recording_time"), field("scalar_to_be_applied_to_times"))
    return Header(
        scale * source,
        scale * receiver,
        delay / 1000,
        field("original_field_record_number"),
        field(_OFFSET),
        unit,
        _scaled(1.0, field("scalar_to_be_applied_to_all_coordinates")),
        field("trace_identification_code") in _AUXILIARY,
    )


def places_of(headers: list[Header], notes: list[str]) -> tuple[FloatArray, FloatArray]:
    """Of one blow's source and receivers. Offsets win where coordinates are absent or disagree."""
    first, receivers = headers[0], np.array([header.receiver for header in headers])
    offsets = np.array([header.offset for header in headers], float)
    apart = np.linalg.norm(receivers - first.source, axis=1) / first.unit
    misses = (
        np.abs(np.abs(offsets) * scalar - apart) - 0.02 * apart for scalar in (1, first.scalar)
    )
    if not np.ptp(offsets) or any(miss.max() <= 1 for miss in misses):
        return first.source, receivers
    if np.any(receivers):
        notes.append(
            Finding(
                "geometry-in-doubt",
                "The headers' coordinates disagree with their offsets, which were used instead.",
            )
        )
    elif first.scalar != 1:
        notes.append(
            Finding(
                "geometry-in-doubt",
                "The headers give only offsets, to which their scalar does not apply: check them.",
            )
        )
    order = np.arange(len(offsets))
    even = np.polyval(np.polyfit(order, offsets, 1), order)
    is_rounded = np.abs(even - offsets).max() < _ROUNDING
    return np.zeros(2), np.c_[first.unit * (even if is_rounded else offsets), 0 * order]


def header_of(trace: Trace, stream: Stream) -> Header:
    stats = trace.stats
    if "seg2" in stats:
        return _seg2({**getattr(stream, "stats", {}).get("seg2", {}), **stats.seg2})
    if words := (stats.get("segy") or stats.get("su") or {}).get("trace_header"):
        of_file = getattr(stream, "stats", {}).get("binary_file_header", {})
        return _segy(words, _FOOT if of_file.get("measurement_system") == 2 else 1.0)
    # Columns whose times start below zero were recorded before the trigger.
    return Header(np.full(2, np.nan), np.full(2, np.nan), min(0.0, stats.starttime.timestamp))


def shot_files(given: Any, sampling_rate: float | None) -> list[Source]:
    """From a Stream, a path, or a list of either."""
    is_one = isinstance(given, Stream | str | os.PathLike) or not isinstance(given, Iterable)
    items = [given] if is_one else list(given)
    if not items or not all(isinstance(item, Stream | str | os.PathLike) for item in items):
        raise InputError("shots must be a list of ObsPy Streams, one for each blow, or of files")
    if not any(isinstance(item, Stream) for item in items):
        return sources_in(items, True, sampling_rate)
    return [
        source
        for number, item in enumerate(items, 1)
        for source in (
            [Source(f"shot {number}", item)]
            if isinstance(item, Stream)
            else sources_in([item], True, sampling_rate)
        )
    ]


def _role(label: str) -> str | None:
    name = name_and_unit(label, _LENGTHS)[0]
    return next((role for role, names in _COLUMNS.items() if re.fullmatch(names, name)), None)


def read_geometry(path: FilePath) -> dict[str, dict[str, float]]:
    """By file, whichever of source, spacing and first geophone the table gives, in metres."""
    with naming(path):
        sheet = Sheet(read_text(path), text_columns=1, fewest_numbers=1)
        labels = sheet.header(lambda label: bool(_role(label))) or []
        by_name = sorted(enumerate(labels), key=lambda each: "file" in each[1].lower())
        columns = {_role(label): index for index, label in by_name}
        if not {"file", "source"} <= columns.keys():
            raise InputError(
                "the columns must be named file and source, and may add spacing, first"
            )
        sheet.require_width(len(labels))
        lengths = {role: at for role, at in columns.items() if role and role != "file"}
        units = {role: name_and_unit(labels[at], _LENGTHS)[1] for role, at in lengths.items()}
        if strange := set(units.values()) - _LENGTHS.keys():
            raise InputError(f"the unit {min(strange)!r} is not known; use m or ft")
        shared, table = max(units.values()), {}
        for row in sheet.data:
            values = {
                role: sheet.number(row, at) * _LENGTHS[units[role] or shared]
                for role, at in lengths.items()
            }
            name = PurePath(
                "".join(row.cells[columns["file"] :][:1]).replace("\\", "/")
            ).name.lower()
            if name in table:
                raise InputError(f"line {row.line}: {name} is listed twice")
            table[name] = {role: value for role, value in values.items() if np.isfinite(value)}
    unused = [
        label for n, label in enumerate(labels) if not _role(label) or n not in columns.values()
    ]
    emit(of_file(path, ignored(unused)))
    return table
