"""SEG-2. ObsPy's reader fails on many recorders' dates and numbers, and accepts a cut file."""

import math
import re
import struct
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from obspy import Stream, Trace, UTCDateTime
from obspy.core import AttribDict

from ..core.errors import InputError

_ORDERS = {b"\x55\x3a": "<", b"\x3a\x55": ">"}
_BLOCK, _TRACE_MARK, _PACKED = 32, 0x4422, 3
_TYPES = {1: "i2", 2: "i4", _PACKED: "i2", 4: "f4", 5: "f8"}
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_NUMBER = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?", re.IGNORECASE | re.ASCII)


def is_seg2(name: str) -> bool:
    with Path(name).open("rb") as file:
        start = file.read(4)
    return start[:2] in _ORDERS and 0 in start[2:]  # the revision, which no text would have


def numbers_in(value: object) -> list[float]:
    """A comma is decimal, unless points or other commas show that it separates."""
    text = str(value)
    if "." not in text and not re.search(r",\s|,[-+\d]+,", text):
        text = text.replace(",", ".")
    return [number for number in map(float, _NUMBER.findall(text)) if abs(number) < 1e100]


def _words(block: bytes, order: str, string_end: bytes, line_end: bytes) -> dict[str, Any]:
    words: dict[str, Any] = {}
    at = 0
    while at + 2 < len(block) and (size := struct.unpack_from(order + "H", block, at)[0]):
        string = block[at + 2 : at + size].partition(string_end)[0].strip(b"\0")
        key, value, *_ = [*string.split(None, 1), b"", b""]
        lines = [" ".join(line.decode("latin-1").split()) for line in value.split(line_end)]
        if name := key.decode("latin-1").upper():
            words[name] = list(filter(None, lines)) if name == "NOTE" else " ".join(lines).strip()
        at += size
    return words


def _start(words: dict[str, Any]) -> UTCDateTime:
    """The day is first unless it cannot be. A date that cannot be read is no reason to refuse."""
    date = re.findall(r"[a-z]+|[0-9]+", words.get("ACQUISITION_DATE", "").lower())[:3]
    clock = words.get("ACQUISITION_TIME", "").lower()
    with suppress(ValueError, OverflowError):
        day, month, year = (_MONTHS.index(p[:3]) + 1 if p.isalpha() else int(p) for p in date)
        if len(date[0]) == 4 and date[0].isdigit():
            day, year = year, day
        elif date[0].isalpha() or month > 12:
            day, month = month, day
        year += 0 if year > 99 else 2000 if year < 70 else 1900
        hour, minute, second, *_ = [*numbers_in(re.sub("[:-]", " ", clock)), 0, 0, 0]
        if clock.count(".") > 1:
            hour, minute, second = map(int, clock.split(".")[:3])
        if clock.endswith(("am", "pm")):
            hour = hour % 12 + 12 * clock.endswith("pm")
        return UTCDateTime(year, month, day, int(hour), int(minute)) + min(second, 61)
    return UTCDateTime(0)


def _unpacked(words: NDArray[Any]) -> NDArray[np.int32]:
    """20-bit floats: a word of four exponents, then four mantissas in one's complement."""
    groups = words.reshape(-1, 5).astype(np.int32)
    exponents = (groups[:, :1] >> np.arange(0, 16, 4, dtype=np.int32)) & 15
    return ((groups[:, 1:] + (groups[:, 1:] < 0)) << exponents).ravel()


def read_seg2(name: str, sampling_rate: float | None = None) -> Stream:
    """With ObsPy's layout of headers. `sampling_rate` serves where the file gives none."""
    content = Path(name).read_bytes()
    order = _ORDERS[content[:2]]

    def require(end: int, place: str) -> None:
        if end > len(content):
            raise InputError(f"this SEG-2 file is truncated: it ends {place}; copy it again")

    require(_BLOCK, "in its header")
    room, total = struct.unpack_from(order + "HH", content, 4)
    require(_BLOCK + 4 * total, "in its header")
    ends = content[9 : 9 + min(content[8], 2)] or b"\0", content[12:13].strip(b"\0") or b"\n"
    pointers = struct.unpack_from(f"{order}{total}L", content, _BLOCK)
    common = _words(content[_BLOCK + room : min(pointers, default=0)], order, *ends)
    start, traces, claimed = _start(common), [], 0
    for number, at in enumerate(pointers, 1):
        require(at + _BLOCK, f"before trace {number} of {total}")
        mark, size, _, count, code = struct.unpack_from(order + "HHLLB", content, at)
        if mark != _TRACE_MARK or size < _BLOCK or code not in _TYPES:
            raise InputError(f"this SEG-2 file is damaged: trace {number} has no valid header")
        kind = np.dtype(order + _TYPES[code])
        stored = 5 * math.ceil(count / 4) if code == _PACKED else count
        require(at + size + stored * kind.itemsize, f"in trace {number} of {total}")
        if (claimed := claimed + size + stored * kind.itemsize) > 2 * len(content):
            raise InputError("this SEG-2 file is damaged: its traces overlap")
        data = np.frombuffer(content, kind, stored, at + size).astype(_TYPES[code])
        words = common | _words(content[at + _BLOCK : at + size], order, *ends)
        stated = (numbers_in(each.get("SAMPLE_INTERVAL", "")) for each in (words, common))
        interval = next((found[0] for found in stated if found and found[0] > 1e-12), None)
        if not (interval := interval or (sampling_rate and 1 / sampling_rate)):
            raise InputError(f"trace {number} has no SAMPLE_INTERVAL; give sampling_rate, in Hz")
        calib = sum(numbers_in(words.get("DESCALING_FACTOR", ""))[:1]) or 1.0
        header = {"delta": interval, "starttime": start, "calib": calib, "_format": "SEG2"}
        data = _unpacked(data)[:count] if code == _PACKED else data
        traces.append(Trace(data, header | {"seg2": words}))
    stream = Stream(traces)
    stream.stats = AttribDict(seg2=common)
    return stream
