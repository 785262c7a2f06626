"""The SESAME ASCII format: a header of keys, then a vertical and two horizontal columns."""

import os
import re
from pathlib import Path
from typing import Any

import numpy as np
from obspy import Stream, UTCDateTime

from ..core.errors import InputError, emit
from ..core.findings import Finding
from .component_names import component_named
from .saving import write_files
from .text_records import (
    Source,
    head_of,
    header_of,
    keys_of,
    number_in,
    require_count,
    samples_in,
    stream_of,
    text_of,
    time_of,
)

_SIGNATURE = "SESAME ASCII data format (saf) v. 1"


def is_saf(source: Source) -> bool:
    return "sesame ascii data format" in head_of(source)[:200]


def _letters(keys: dict[str, str]) -> list[str]:
    """Names that make sense overrule the format's own order."""
    given = [keys.get(f"ch{index}id", "") for index in range(3)]
    named = [component_named(name) or "" for name in given]
    letters = named if "".join(sorted(named)) in ("ENZ", "12Z", "XYZ") else list("ZNE")
    if "Z" in named and named.index("Z") != letters.index("Z"):
        raise InputError("the vertical is not first, so CH0_ID to CH2_ID must be V, N and E")
    if any(name and seen != used for name, seen, used in zip(given, named, letters, strict=True)):
        emit(
            [
                Finding(
                    "input-assumed",
                    f"The channels {', '.join(given):.60} were taken as SAF orders them: Z, N and "
                    "E.",
                )
            ]
        )
    if re.search("[1-9]", turn := keys.get("northrot", "")):
        emit(
            [
                Finding(
                    "orientation-unknown",
                    f"NORTH_ROT is {turn:.20}, so the horizontals were named 1 and 2, and not "
                    "turned.",
                )
            ]
        )
        return [{"N": "1", "E": "2"}.get(letter, letter) for letter in letters]
    return letters


def _start(text: str) -> UTCDateTime:
    try:
        return time_of(text) if text else UTCDateTime(0)
    except InputError as error:
        emit([Finding("input-assumed", f"In a SAF file, {error}: it was taken as 1970.")])
        return UTCDateTime(0)


def read_saf(source: Source, **_: Any) -> Stream:
    text = text_of(source)
    # A banner may be drawn with the same sign, so the header ends at the last such line.
    if not (ends := list(re.finditer(r"^[ \t]*####.*\n", header_of(text), re.MULTILINE))):
        raise InputError("this SAF file is truncated or damaged: no #### line ends its header")
    header = text[: ends[-1].end()]
    keys = keys_of(re.sub(r"(?m)^[ \t]*#.*", "", header), "=")
    table = samples_in(text, header)
    if len(table) != 3:
        raise InputError(f"a SAF file has 3 columns, and this has {len(table)}")
    if keys.get("ndat"):
        require_count(table, number_in(keys["ndat"], "NDAT"))
    return stream_of(
        dict(zip(_letters(keys), table, strict=True)),
        station=keys.get("stacode", ""),
        starttime=_start(keys.get("starttime", "")),
        sampling_rate=number_in(keys.get("sampfreq"), "SAMP_FREQ"),
        saf={"units": keys.get("units", ""), "north_rot": keys.get("northrot", "")},
    )


def write_saf(stream: Stream, target: Source, **_: Any) -> None:
    """The format has one clock and no gains, so the traces must line up, and calib is applied."""
    by_letter = {component_named(t.stats.channel) or t.stats.channel[-1:]: t for t in stream}
    order = next((o for o in ("ZNE", "Z12") if sorted(o) == sorted(by_letter)), None)
    if len(stream) != 3 or not order or any(np.ma.is_masked(trace.data) for trace in stream):
        raise InputError("SAF holds three traces with no gaps: Z, and N and E or 1 and 2")
    first = by_letter["Z"].stats
    for stats in (trace.stats for trace in stream):
        if (stats.npts, stats.sampling_rate) != (first.npts, first.sampling_rate) or (
            abs(stats.starttime - first.starttime) > 0.01 * first.delta
        ):
            raise InputError("SAF needs traces of one start, rate and length; trim them first")
    table = np.transpose([by_letter[c].data * np.float64(by_letter[c].stats.calib) for c in order])
    if not np.isfinite(table).all():
        raise InputError("SAF cannot hold NaN or infinite samples")
    own = first.get("saf", {})
    keys = {
        "STA_CODE": " ".join(first.station.split()),
        "START_TIME": first.starttime.strftime("%Y %m %d %H %M %S.%f"),
        "SAMP_FREQ": first.sampling_rate,
        "NDAT": first.npts,
        **{f"CH{i}_ID": {"Z": "V", "1": "H1", "2": "H2"}.get(c, c) for i, c in enumerate(order)},
        "UNITS": own.get("units", ""),
        "NORTH_ROT": own.get("north_rot") or ("0" if order == "ZNE" else ""),
    }
    lines = [
        f"{_SIGNATURE}    (this line must not be modified)",
        *(f"{key} = {value}" for key, value in keys.items()),
        "####" + "-" * 32,
        *(" ".join(repr(value).removesuffix(".0") for value in row) for row in table.tolist()),
    ]
    text = "\n".join(lines) + "\n"
    if isinstance(target, str | os.PathLike):
        write_files({Path(target): text})
    else:
        target.write(text.encode())
