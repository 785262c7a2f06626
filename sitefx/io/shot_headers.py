"""What one trace's header says of its geophone and its blow, in any format."""

import re
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from obspy import Stream, Trace

from ..core.frozen import FloatArray
from .channel_naming import letter_of
from .component_names import component_named
from .seg2 import numbers_in

FOOT = 0.3048
OFFSET = "distance_from_center_of_the_source_point_to_the_center_of_the_receiver_group"
AUXILIARY = "auxiliary"
_SEG2_UNITS = {
    r"m|met(er|re)s?": 1.0,
    r"ft|feet|foot": FOOT,
    r"in|inch(es)?": 0.0254,
    r"cm|centimet(er|re)s?": 0.01,
    r"mm|millimet(er|re)s?": 0.001,
}
_AUXILIARY_WORDS = re.compile(
    r"up\W?hole|time[\W_]?break|\bt\.?b\b|trig|\baux|pilot|sweep|hammer|test_data", re.IGNORECASE
)
_KINDS_OF_RECEIVERS = {  # the first that matches
    r"^SH|TRANS|CROSS": "transverse",
    r"^SV.*HORI|RADIAL|IN.?LINE|LONGIT": "in-line",
    r"HORI": "horizontal",
    r"VERT": "vertical",
}
_KINDS_OF_LETTERS = {"Z": "vertical", "T": "transverse", "R": "in-line"}
_KINDS_OF_CODES = (  # SEG-Y's trace identification
    dict.fromkeys([*range(3, 11), *range(18, 22)], AUXILIARY)
    | dict.fromkeys([12, 15], "vertical")
    | dict.fromkeys([13, 16], "transverse")
    | dict.fromkeys([14, 17], "in-line")
)
_DEAD, _SECONDS_OF_ARC, _DEGREES, _SEXAGESIMAL = 2, 2, 3, 4  # SEG-Y's codes
_EQUATOR, _ECCENTRICITY_SQUARED = 6_378_137.0, 0.00669438  # WGS 84


def _nowhere() -> FloatArray:
    return np.full(3, np.nan)


@dataclass(frozen=True)
class Header:
    """Places are (x, y, z) in metres, and NaN where unknown."""

    start: float  # of its first sample after the trigger, in s
    source: FloatArray = field(default_factory=_nowhere)
    receiver: FloatArray = field(default_factory=_nowhere)
    record: int = 0  # which blow, in a file of several
    offset: float = 0.0  # in units, as SEG-Y and SAC state it beside the places
    unit: float = 1.0  # in m
    scalar: float = 1.0  # of the places
    rounding: float = 0.0  # the step to which the places were rounded, in m
    kind: str = ""  # of geophone, such as vertical; or auxiliary, such as a time break
    is_channel: bool = True  # SEG-Y numbers its auxiliary traces apart
    is_dead: bool = False
    doubt: str = ""  # why the lengths may not be in the unit taken


def _kind_of(letter: str | None) -> str:
    if letter and letter in "NEXY12":
        return f"component {letter}"
    return _KINDS_OF_LETTERS.get(letter or "", "")


def _seg2(words: dict[str, Any]) -> Header:
    def numbers(key: str) -> list[float]:
        return numbers_in(words.get(key, ""))

    stated = str(words.get("UNITS", "")).strip()
    scales = (size for names, size in _SEG2_UNITS.items() if re.fullmatch(names, stated.lower()))
    unit = next(scales, 0.0)
    source, receiver = (
        (unit or 1) * np.array([*numbers(f"{key}_LOCATION"), *_nowhere()][:3])
        for key in ("SOURCE", "RECEIVER")
    )
    purpose, sensor = (str(words.get(key, "")).upper() for key in ("TRACE_TYPE", "RECEIVER"))
    kinds = (kind for names, kind in _KINDS_OF_RECEIVERS.items() if re.search(names, sensor))
    kind = next(kinds, "") or _kind_of(component_named(str(words.get("REGISTRATION_DIRECTION"))))
    return Header(
        sum(numbers("DELAY")[:1] + numbers("SKEW")[:1]),
        source,
        receiver,
        unit=unit or 1.0,
        kind=AUXILIARY if _AUXILIARY_WORDS.search(f"{purpose} {sensor}") else kind,
        is_dead=purpose == "DEAD",
        doubt=f"The headers' UNITS is {stated:.20}" if stated and not unit else "",
    )


def _scaled(value: Any, scalar: int) -> Any:
    return value / -scalar if scalar < 0 else value * (scalar or 1)


def _in_degrees(values: FloatArray, code: int) -> FloatArray:
    if code != _SEXAGESIMAL:
        return values / 3600 if code == _SECONDS_OF_ARC else values
    minutes, seconds = np.divmod(np.abs(values), 100)
    return np.sign(values) * (minutes // 100 + minutes % 100 / 60 + seconds / 3600)


def _metres_per_degree(latitude: float) -> FloatArray:
    """East and north. The latitude is rounded so that the blows of a line share one scale."""
    angle = np.radians(round(latitude, 1))
    flattened = 1 - _ECCENTRICITY_SQUARED * np.sin(angle) ** 2
    radii = np.array([np.cos(angle), (1 - _ECCENTRICITY_SQUARED) / flattened])
    return np.radians(_EQUATOR * radii / np.sqrt(flattened))


def _segy(words: Any, system: int | None) -> Header:
    """`system` is the file's code for metres or feet, and None if that is lost."""

    def word(name: str) -> int:
        return int(getattr(words, name, 0) or 0)

    unit, scalar = FOOT if system == 2 else 1.0, word("scalar_to_be_applied_to_all_coordinates")
    raw = [[word(f"{key}_coordinate_{axis}") for axis in "xy"] for key in ("source", "group")]
    places, step = _scaled(np.array(raw, float), scalar), _scaled(1.0, scalar)
    scale, rounding, doubt = np.full(2, unit), step * unit, ""
    if system is None:
        doubt = "A Stream has lost its SEG-Y file's header, which says metres or feet"
    if (code := word("coordinate_units")) in (_SECONDS_OF_ARC, _DEGREES, _SEXAGESIMAL):
        degrees = _in_degrees(places, code)
        if degrees[1, 1] and np.all(np.abs(degrees) <= (360, 90)):
            places, scale, doubt = degrees, _metres_per_degree(degrees[0, 1] or degrees[1, 1]), ""
            rounding = step * scale[1] / (1 if code == _DEGREES else 3600)
        elif places.any():
            doubt = "The headers' coordinates are marked as angles, which they cannot be"
    heights = [word("surface_elevation_at_source"), word("receiver_group_elevation")]
    rise = unit * _scaled(1.0, word("scalar_to_be_applied_to_all_elevations_and_depths"))
    source, receiver = np.c_[scale * places, rise * np.array(heights)]
    # Before revision 1 these bytes were free for any use.
    of_times = word("scalar_to_be_applied_to_times")
    of_times *= abs(of_times) in (10, 100, 1000, 10_000)
    purpose = word("trace_identification_code")
    return Header(
        _scaled(word("delay_recording_time"), of_times) / 1000,
        source,
        receiver,
        record=word("original_field_record_number"),
        offset=word(OFFSET),
        unit=unit,
        scalar=step,
        rounding=rounding,
        kind=_KINDS_OF_CODES.get(purpose, ""),
        is_channel=_KINDS_OF_CODES.get(purpose) != AUXILIARY,
        is_dead=purpose == _DEAD,
        doubt=doubt,
    )


def _with_sac(header: Header, words: Any) -> Header:
    if "o" in words and "b" in words:
        header = replace(header, start=float(words["b"] - words["o"]))
    if "cmpinc" in words and not header.kind:
        header = replace(header, kind="vertical" if words["cmpinc"] in (0, 180) else "")
    if "dist" in words:  # in km, as a 32-bit number
        return replace(header, offset=round(1000 * float(words["dist"]), 4))
    degrees = np.array(
        [[words.get(key + end, np.nan) for end in ("lo", "la")] for key in ("ev", "st")]
    )
    if not np.isfinite(degrees).all():
        return header
    scale = _metres_per_degree(float(degrees[0, 1]))
    source, receiver = np.c_[scale * degrees, np.zeros(2)]
    rounding = float(np.max(scale * np.spacing(np.abs(degrees[0]).astype(np.float32))))
    return replace(header, source=source, receiver=receiver, rounding=rounding)


def _header_of(trace: Trace, of_file: Any, earliest: float) -> Header:
    stats = trace.stats
    if "seg2" in stats:
        return _seg2({**of_file.get("seg2", {}), **stats.seg2})
    if words := stats.get("segy", {}).get("trace_header"):
        system = of_file.get("binary_file_header", {}).get("measurement_system")
        return _segy(words, stats.segy.get("measurement_system", system))
    if words := stats.get("su", {}).get("trace_header"):
        return _segy(words, 1)
    # Times below zero are before the trigger. Channels that overlap share one clock.
    lag = stats.starttime.timestamp - earliest
    start = min(0.0, earliest) + lag * (lag < stats.npts * stats.delta / 2)
    is_auxiliary = _AUXILIARY_WORDS.search(stats.get("column", ""))
    header = Header(start, kind=AUXILIARY if is_auxiliary else _kind_of(_letter(stats.channel)))
    return _with_sac(header, stats.sac) if "sac" in stats else header


def _letter(code: str) -> str:
    """A code such as 012 or CH2 counts channels, and names no component."""
    return "" if code[-1:].isdigit() and not component_named(code) else letter_of(code)


def headers_of(stream: Stream) -> list[Header]:
    of_file = getattr(stream, "stats", {})
    earliest = min((trace.stats.starttime.timestamp for trace in stream), default=0.0)
    headers = [_header_of(trace, of_file, earliest) for trace in stream]
    if all(header.is_dead for header in headers):  # so the mark means something else
        return [replace(header, is_dead=False) for header in headers]
    return headers
