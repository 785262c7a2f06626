"""Records as plain columns of samples, with or without names and a column of time."""

import re
from pathlib import Path

import numpy as np
from obspy import Stream, Trace

from ..core.errors import InputError, emit, raise_if_machines
from ..core.findings import Finding
from ..core.frozen import FloatArray
from .component_names import component_within
from .table import Sheet, name_and_unit
from .text_records import first_rows, samples_in, text_of
from .workbooks import is_workbook

_SECONDS = {"": 1.0, "s": 1.0, "sec": 1.0, "seconds": 1.0, "ms": 1e-3, "msec": 1e-3}
# A row's leading time: any date, the time of day, and any offset from UTC.
_STAMP = re.compile(
    r'^[ \t]*"?(?:(\d{4})[-/](\d\d)[-/](\d\d)[T ]|\d\d?[-/.]\d\d?[-/.]\d{2,4} )?'
    r"(\d\d?):(\d\d):(\d\d(?:\.\d{1,9}|,\d{1,9}(?=[^,\n]*[;\t]))?)"
    r'(?:Z|([-+]\d\d):?(\d\d)?(?=["\s,;]))?"?',
    re.MULTILINE | re.ASCII,
)
_DAY = 86_400
_FEWEST_ROWS = 32
_LEAST_RATE = 1.5  # Hz; slower than this, an unlabelled first column counts rows or milliseconds


class NotARecord(InputError):
    """So a folder's other files can be passed over."""


def _is_time(label: str) -> bool:
    return name_and_unit(label, _SECONDS)[0] in ("t", "time", "seconds")


def _rate(time: FloatArray, unit: str, given: float | None, first_line: int) -> float:
    if unit not in _SECONDS or not time[-1] > time[0]:
        raise InputError("the column of time must rise, in s or ms")
    step, steps = (time[-1] - time[0]) / (len(time) - 1), np.diff(time)
    if np.abs(time - np.linspace(time[0], time[-1], len(time))).max() > 0.75 * step:
        at = int(np.abs(steps - step).argmax())
        raise InputError(
            f"near line {first_line + at + 1}: the time jumps from {time[at]} to {time[at + 1]}; "
            "samples must be evenly spaced"
        )
    rate = float(f"{1 / (step * _SECONDS[unit]):.7g}")
    if not unit and rate < _LEAST_RATE:
        if not given:
            raise NotARecord(f"the first column steps by {step:g}; give sampling_rate, in Hz")
        return given
    is_in_ms = not unit and given and abs(given / rate / 1000 - 1) < 1e-3
    if given and not is_in_ms and abs(given / rate - 1) > 1e-3:
        raise InputError(f"sampling_rate is {given:g} Hz, but the file's times give {rate:g} Hz")
    return given or rate


def _in_seconds(text: str) -> tuple[str, float]:
    """With rows' leading times as seconds from the first, which is returned too.

    A date that does not start with its year could have its day or its month first, and is dropped.
    """
    if len(_STAMP.findall(text[:100_000])) < _FEWEST_ROWS:
        return text, 0.0
    parts = np.array(_STAMP.findall(text)).T
    hours, minutes, seconds = np.char.replace(parts[3:6], ",", ".").astype(float)
    ahead, more = np.where(parts[6:] == "", "0", parts[6:]).astype(float)
    time = 3600 * (hours - ahead) + 60 * (minutes - np.copysign(more, ahead)) + seconds
    days = np.r_[0, np.cumsum(np.diff(time) < -_DAY / 2)]
    if (parts[0] != "").all():
        days = np.array(["-".join(date) for date in parts[:3].T], "datetime64[D]").astype(int)
    mark = "," if (np.char.find(parts[5], ",") > 0).any() or _has_decimal_commas(text) else "."
    offsets = iter(_DAY * (days - days[0]) + (time - time[0]))
    text = _STAMP.sub(lambda _: f"{next(offsets):.9f}".replace(".", mark), text)
    return text, float(_DAY * days[0] + time[0])


def _has_decimal_commas(text: str) -> bool:
    return first_rows(_STAMP.sub("0", text[:20_000])).has_decimal_commas


def _rises(column: FloatArray) -> bool:
    return bool(np.all(np.diff(column) >= 0) and column[-1] > column[0])


def _start(path: str) -> tuple[str, Sheet, float]:
    try:
        text, origin = _in_seconds(text_of(path))
        if len((start := first_rows(text)).data) >= _FEWEST_ROWS:
            start.skip_titles()
            return text, start, origin
    except ValueError as error:
        raise_if_machines(error)
        if is_workbook(Path(path)):
            raise NotARecord(str(error)) from error
    raise NotARecord(
        "not in a waveform format that sitefx or ObsPy recognises, or else truncated or damaged"
    )


def read_columns(path: str, has_components: bool, sampling_rate: float | None) -> Stream:
    """A column with no name gets no channel code, which `has_components` promises to mend."""
    text, start, origin = _start(path)
    labels = start.header(lambda label: _is_time(label) or bool(component_within(label)[0])) or []
    letters = [component_within(label)[0] or "" for label in labels]
    if not (any(letters) or has_components):
        raise NotARecord(
            "not in a waveform format that sitefx or ObsPy recognises, or else truncated. If these "
            "are plain columns of samples, name them in a header or give components, such as ZNE"
        )
    titles = "".join(f"{line}\n" for line in text.split("\n", start.data[0].line - 1)[:-1])
    table = samples_in(text, titles)
    if len(table) > 3 and np.array_equal(np.diff(table[1:, 0]), np.ones(len(table) - 2)):
        table = table[:, 1:]  # a row that numbers the channels
    if labels and len(labels) != len(table):
        raise InputError(f"the header names {len(labels)} columns, but there are {len(table)}")
    clock = next((index for index, label in enumerate(labels) if _is_time(label)), None)
    if (
        clock is not None
        and name_and_unit(labels[clock], ())[0] == "t"
        and not _rises(table[clock])
    ):
        clock = None  # the transverse component
    if clock is None and _rises(table[0]):
        clock = 0
    if clock is not None:
        unit = name_and_unit(labels[clock], _SECONDS)[1] if labels else ""
        sampling_rate = _rate(table[clock], unit, sampling_rate, start.data[0].line)
    if not sampling_rate:
        raise NotARecord("these plain columns have no times; give sampling_rate, in Hz")
    header = {
        "sampling_rate": sampling_rate,
        "starttime": 0 if clock is None else origin + table[clock, 0],
    }
    if not abs(header["starttime"]) < 1e10 or (clock is not None and unit.startswith("ms")):
        header["starttime"] = 0
    others = [index for index in range(len(table)) if index != clock]
    named = [index for index in others if labels and letters[index]]
    is_whole = bool(named) and not (has_components and len(named) < min(3, len(others)))
    if is_whole and (ignored := [labels[index] for index in others if index not in named]):
        emit(
            [
                Finding(
                    "input-ignored",
                    f"Ignored the columns {', '.join(ignored):.200}, which name no component.",
                )
            ]
        )
    stream, repeats = Stream(), len({letters[index] for index in named}) < len(named)
    for index in named if is_whole else others:
        stream += Trace(table[index], header | {"channel": letters[index] if labels else ""})
        if repeats and letters[index]:
            stream[-1].stats.station = component_within(labels[index])[1]
        stream[-1].stats.column = labels[index] if labels else f"column {index + 1}"
    return stream
