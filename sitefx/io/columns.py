"""Records as plain columns of samples, with or without names and a column of time."""

import re
from pathlib import Path

import numpy as np
from obspy import Stream, Trace

from ..core.errors import InputError, emit, raise_if_machines
from ..core.findings import Finding
from ..core.frozen import FloatArray
from .column_heading import FEWEST_ROWS, Heading, first_lines, heading_of
from .component_names import component_within
from .files import is_text
from .obspy_formats import UNKNOWN_FORMAT, NotARecord
from .table import name_and_unit
from .text_records import first_rows, samples_in, text_of
from .workbooks import is_workbook

_SECONDS = (
    dict.fromkeys(["", "s", "sec", "secs", "seconds"], 1.0)
    | dict.fromkeys(["ms", "msec", "millisec", "milliseconds"], 1e-3)
    | dict.fromkeys(["us", "μs", "usec", "μsec", "microseconds"], 1e-6)
)
# A row's leading time: any date, the time of day, and any offset from UTC.
_STAMP = re.compile(
    r'^[ \t]*"?(?:(\d{4})[-/](\d\d)[-/](\d\d)[T ]|\d\d?[-/.]\d\d?[-/.]\d{2,4} )?'
    r"(\d\d?):(\d\d):(\d\d(?:\.\d{1,9}|,\d{1,9}(?=[^,\n]*[;\t]))?)"
    r'(?:Z|([-+]\d\d):?(\d\d)?(?=["\s,;]))?"?',
    re.MULTILINE | re.ASCII,
)
_DAY = 86_400
_TEXT_SIGNATURES = (b"TIMESERIES", b"WID2 ", b"WID1 ")  # of formats that ObsPy reads when whole
_SHORTEST_BINARY = 4096  # bytes
_LONGEST_STEP = 0.02  # s, between the samples of a shot
_LEAST_RATE = 1.5  # Hz; slower than this, an unlabelled first column counts rows or milliseconds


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
    if len(_STAMP.findall("\n".join(first_lines(text)))) < FEWEST_ROWS:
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


def _is_known(label: str) -> bool:
    return _is_time(label) or bool(component_within(label)[0])


def _start(path: str) -> tuple[str, Heading, float]:
    is_book = is_workbook(Path(path))
    if not (is_book or is_text(path)):
        is_short = Path(path).stat().st_size < _SHORTEST_BINARY
        raise NotARecord(UNKNOWN_FORMAT + ", and so short that it may be truncated" * is_short)
    try:
        text, origin = _in_seconds(text_of(path))
        return text, heading_of(text, _is_known), origin
    except ValueError as error:
        raise_if_machines(error)
        if is_book:
            raise NotARecord(str(error)) from error
        with Path(path).open("rb") as file:
            is_cut = file.read(16).startswith(_TEXT_SIGNATURES)
        if is_cut:
            raise InputError("the file is truncated or damaged in its header") from error
        raise NotARecord(f"{UNKNOWN_FORMAT}: {error}") from error


def _samples(text: str, heading: Heading) -> FloatArray:
    """Less any first row that numbers the channels, with or without a column of time."""
    table = samples_in(text, heading.text)
    if len(table) > 3 and np.array_equal(np.diff(table[1:, 0]), np.ones(len(table) - 2)):
        return table[:, 1:]
    return table


def _clock(table: FloatArray, labels: list[str]) -> int | None:
    clock = next((index for index, label in enumerate(labels) if _is_time(label)), None)
    if (
        clock is not None
        and name_and_unit(labels[clock], ())[0] == "t"
        and not _rises(table[clock])
    ):
        clock = None  # the transverse component
    return 0 if clock is None and _rises(table[0]) else clock


def _given_rate(sampling_rate: float | None) -> float:
    if not sampling_rate:
        raise NotARecord("these plain columns have no times; give sampling_rate, in Hz")
    return sampling_rate


def _unit_of(labels: list[str], clock: int) -> str:
    return name_and_unit(labels[clock], _SECONDS)[1] if labels else ""


def read_columns(path: str, has_components: bool, sampling_rate: float | None) -> Stream:
    """A column with no name gets no channel code, which `has_components` promises to mend."""
    text, heading, origin = _start(path)
    # Names that do not fit the table are an error, since their order cannot be trusted.
    labels = heading.labels or first_rows(text).header(_is_known) or []
    letters = [component_within(label)[0] or "" for label in labels]
    if not any(letters) and not heading.labels:
        labels = letters = []
    if not (any(letters) or has_components):
        raise NotARecord(
            f"{UNKNOWN_FORMAT}. If these are plain columns of samples, name them in a header or "
            "give components, such as ZNE"
        )
    table = _samples(text, heading)
    if labels and len(labels) != len(table):
        raise InputError(f"the header names {len(labels)} columns, but there are {len(table)}")
    start = 0.0
    if (clock := _clock(table, labels)) is not None:
        unit = _unit_of(labels, clock)
        sampling_rate = _rate(table[clock], unit, sampling_rate, heading.text.count("\n") + 1)
        if _SECONDS[unit] == 1 and abs(origin + table[clock, 0]) < 1e10:
            start = origin + table[clock, 0]
    header = {"sampling_rate": _given_rate(sampling_rate), "starttime": start}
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
        stream.append(Trace(table[index], header | {"channel": letters[index] if labels else ""}))
        if repeats and letters[index]:
            stream[-1].stats.station = component_within(labels[index])[1]
        stream[-1].stats.column = labels[index] if labels else f"column {index + 1}"
    return stream


def _shot_timing(
    time: FloatArray, unit: str, given: float | None, line: int
) -> tuple[float, float]:
    """The sampling rate, and the first sample's time in s."""
    step = (time[-1] - time[0]) / (len(time) - 1)
    if not (unit or given) and _LONGEST_STEP < step <= 1000 * _LONGEST_STEP and step != 1:
        unit = "ms"  # as no shot is sampled so slowly; but steps of 1 may only count the rows
        emit([Finding("input-assumed", f"Took a column of time that steps by {step:g} as ms.")])
    rate = _rate(time, unit, given, line)
    return rate, time[0] / step / rate


def read_shot_columns(path: str, sampling_rate: float | None, fewest: int) -> Stream:
    """Every column is a channel, but for the time and counts of rows. `fewest` make a shot."""
    text, heading, origin = _start(path)
    if heading.width < fewest:
        raise NotARecord(
            f"it has {heading.width} column(s), and a shot needs one for each of {fewest} or more "
            "geophones"
        )
    table, labels = _samples(text, heading), heading.labels
    if len(labels) != len(table):
        labels = []
    clock, start = _clock(table, labels), 0.0
    rising = [index for index in range(2) if _rises(table[index])]
    if rising == [0, 1] and clock == 0 and np.all(np.diff(table[0]) == 1):
        clock = 0 if labels and _is_time(labels[0]) else 1
    if clock is not None:
        line = heading.text.count("\n") + 1
        sampling_rate, start = _shot_timing(
            table[clock], _unit_of(labels, clock), sampling_rate, line
        )
    header = {
        "sampling_rate": _given_rate(sampling_rate),
        "starttime": origin + start if abs(origin + start) < 1e10 else 0,
    }
    counts = {index for index in rising if np.all(np.diff(table[index]) > 0)}
    channels = [index for index in range(len(table)) if index != clock and index not in counts]
    names = [labels[index] if labels else "" for index in channels]
    letters = [component_within(name)[0] or "" for name in names]
    return Stream(
        [
            Trace(table[index], header | {"column": name, "channel": letter * all(letters)})
            for index, name, letter in zip(channels, names, letters, strict=True)
        ]
    )
