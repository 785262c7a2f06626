"""Tromino records, as Grilla exports them in ASCII."""

import re
from typing import Any

from obspy import Stream

from ..core.errors import InputError, emit
from ..core.findings import Finding
from .component_names import component_named
from .text_records import (
    Source,
    head_of,
    header_of,
    keys_of,
    number_in,
    samples_in,
    stream_of,
    text_of,
    time_of,
)

_DAY = 86_400


def is_tromino(source: Source) -> bool:
    head = head_of(source)
    has_keys = all(key in head for key in ("site id:", "sampling rate:", "start recording:"))
    return has_keys and "h/v" not in head  # Grilla's curves have the same keys


def _columns(header: str) -> tuple[list[str | None], list[str]]:
    """Each column's letter, if it is a velocimeter's; and the units."""
    rows = [line.split() for line in header.split("\n") if line.strip()]
    for index in range(len(rows) - 1, -1, -1):
        if {"N", "E", "Z"} <= set(letters := [component_named(label) for label in rows[index]]):
            return letters, [*rows[index + 1 :], []][0]
    raise InputError("this Tromino file has no line that names the columns NS, EW and Z")


def read_tromino(source: Source, **_: Any) -> Stream:
    """In m/s. The start is by the instrument's own clock, unless GPS gave it in UTC."""
    text = text_of(source)
    header = header_of(text)
    keys, table, (letters, units) = keys_of(header, ":"), samples_in(text, header), _columns(header)
    if max(map(letters.index, "ZNE")) >= len(table):
        raise InputError(f"this Tromino file names {len(letters)} columns, but has {len(table)}")
    rate = number_in(keys.get("samplingrate"), "sampling rate")
    start = time_of(keys.get("startrecording", ""), day_first=True)
    if gps := re.search(r"UTC time.*?(\d\d):(\d\d):(\d\d\.?\d{0,6})", header, re.IGNORECASE):
        ahead = 3600 * int(gps[1]) + 60 * int(gps[2]) + float(gps[3]) - start.timestamp
        start += (ahead + _DAY / 2) % _DAY - _DAY / 2
    if length := re.match(r"(\d{1,4})h(\d\d)'(\d\d)", keys.get("tracelength", "").lower()):
        seconds = 3600 * int(length[1]) + 60 * int(length[2]) + int(length[3])
        if table.shape[1] / rate < seconds - 2:
            emit(
                [
                    Finding(
                        "file-irregular",
                        f"This Tromino file has only {table.shape[1] / rate:.0f} s of its "
                        f"{seconds} s.",
                    )
                ]
            )
    in_mm = {index for index, unit in enumerate(units) if unit.lower() == "[mm/s]"}
    scale = 1e-3 if in_mm >= set(map(letters.index, "ZNE")) else 1.0
    return stream_of(
        {letter: scale * table[letters.index(letter)] for letter in "ZNE"},
        station=keys.get("siteid", "").strip(" ,"),
        starttime=start,
        sampling_rate=rate,
    )
