"""Reads the formats that ObsPy knows, but never a pickle, and refuses a damaged file."""

import glob
import io
import re
import warnings
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import obspy
from obspy import Catalog, Inventory, Stream
from obspy.core.util.base import ENTRY_POINTS
from obspy.core.util.misc import buffered_load_entry_point
from obspy.io.mseed.util import get_record_information

from ..core.errors import InputError, emit, naming, raise_if_machines
from ..core.findings import Finding
from ..core.frozen import FilePath
from .files import MAX_TEXT_BYTES, existing_file, is_text
from .seg2 import is_seg2, read_seg2
from .segy import is_segy, is_su, read_segy, read_su

UNKNOWN_FORMAT = "not in a waveform format that sitefx or ObsPy recognises"
_OWN_DETECTORS = {"SEG2": is_seg2, "SEGY": is_segy, "SU": is_su}
_OWN_READERS = {"SEG2": read_seg2, "SEGY": read_segy, "SU": read_su}
# Binary formats with no signature, for which other files can pass.
_GUESSED = {"WIN", "GCF", "DMX", "RG16", "CYBERSHAKE", "ALSEP_PSE", "ALSEP_WTN", "ALSEP_WTH"}
# A rounding that changed none of the digits shown.
_IDLE_REMARK = re.compile(r"Sample spacing read from SAC file \(([\d.]+) .*precision \(\1\)")
_SIGNS_OF_DAMAGE = ("end of file", "not a seed record", "corrupt", "integrity check", "not enough")
_FIRST_RECORDS = 2**16  # bytes
_UNSET = -12345
_SAC_HEADER, _SAC_VERSION, _SAC_COUNT = 632, 76, 79  # in bytes; and two places in it, in words


class NotARecord(InputError):
    """So a folder's other files can be passed over."""


def _is_sac(name: str) -> bool:
    """By version and size, even if cut. ObsPy also wants flags that some writers leave unset."""
    with Path(name).open("rb") as file:
        header, size = file.read(_SAC_HEADER), file.seek(0, 2)
    return len(header) == _SAC_HEADER and any(
        words[_SAC_VERSION] == 6
        and (
            size == (whole := _SAC_HEADER + 4 * int(words[_SAC_COUNT]))
            or (size < whole and _UNSET in words)
        )
        for words in (np.frombuffer(header, order) for order in ("<i4", ">i4"))
    )


@cache
def _detector(format_name: str) -> Callable[[str], bool]:
    point = ENTRY_POINTS["waveform"][format_name]
    package = point.dist.name
    return buffered_load_entry_point(package, f"obspy.plugin.waveform.{format_name}", "isFormat")


def format_of(name: str) -> str | None:
    """ObsPy's own detection would try to unpickle the file, which can run code in it."""
    try:
        unfit = {"PICKLE", *_GUESSED, *_OWN_DETECTORS} if is_text(name) else {"PICKLE"}
    except OSError as error:
        raise_if_machines(error)
        return None
    # SEG-2 has a signature, and SEG-Y and SU have none.
    for format_name in sorted(ENTRY_POINTS["waveform"], key=lambda each: each != "SEG2"):
        if format_name in unfit:
            continue
        try:
            is_format = _OWN_DETECTORS.get(format_name) or _detector(format_name)
        except ImportError as error:
            emit(
                [
                    Finding(
                        "plugin-skipped",
                        f"ObsPy's reader of {format_name} cannot be loaded: {error}",
                    )
                ]
            )
            continue
        try:
            if is_format(name):
                return str(format_name)
        except MemoryError:  # it took some other format's bytes for a size
            continue
        except Exception as error:  # one format's failed guess says nothing about the file
            raise_if_machines(error)
    if _is_sac(name):
        return "SAC"
    return "SU" if "SU" not in unfit and is_su(name, even_if_cut=True) else None


def _without_blanks(name: str) -> bytes:
    """A miniSEED file less its records of zeros, which a recorder's card can leave."""
    content = Path(name).read_bytes()
    try:
        with warnings.catch_warnings(action="ignore"):
            size = get_record_information(io.BytesIO(content[:_FIRST_RECORDS]))["record_length"]
    except Exception as error:  # ObsPy raises many kinds here
        raise_if_machines(error)
        return content
    records = (content[start : start + size] for start in range(0, len(content), size))
    return b"".join(record for record in records if record.strip(b"\0"))


def read_format(name: str, format_name: str, sampling_rate: float | None = None) -> Stream:
    """`sampling_rate` serves for a shot whose headers give none."""
    if read := _OWN_READERS.get(format_name):
        return read(name, sampling_rate)
    try:
        return _read_whole(name, format_name)
    except InputError as error:
        raise_if_machines(error)
        size = Path(name).stat().st_size
        if format_name != "MSEED" or len(content := _without_blanks(name)) == size:
            raise
    stream, blank = _read_whole(content, format_name), size - len(content)
    emit(
        [
            Finding(
                "file-irregular",
                f"Passed over {blank:,} bytes of zeros in a miniSEED file; all its records were "
                "read.",
            )
        ]
    )
    return stream


def _read_whole(source: str | bytes, format_name: str) -> Stream:
    size = Path(source).stat().st_size if isinstance(source, str) else len(source)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            opened = glob.escape(source) if isinstance(source, str) else io.BytesIO(source)
            stream = obspy.read(opened, format=format_name, check_compression=False)
        except Exception as error:  # ObsPy raises many kinds here
            raise_if_machines(error)
            detail = " ".join(str(error).split())[:200]
            if format_name in _GUESSED:
                raise NotARecord(
                    f"{UNKNOWN_FORMAT}; it starts like {format_name}, but cannot be read as that "
                    f"({detail})"
                ) from error
            if isinstance(error, NotImplementedError) or "support" in detail.lower():
                raise InputError(
                    f"ObsPy cannot read this kind of {format_name} file ({detail})"
                ) from error
            raise InputError(
                f"this {format_name} file is truncated or damaged ({detail})"
            ) from error
    remarks = [
        " ".join(str(w.message).split())
        for w in caught
        if not issubclass(w.category, DeprecationWarning | ResourceWarning)
    ]
    if format_name == "MSEED" and len(stream):
        record = min(trace.stats.mseed.record_length for trace in stream)
        if excess := size % record:
            raise InputError(
                f"this miniSEED file is truncated: it ends {excess} bytes into a {record}-byte "
                "record; copy it again, or cut off those bytes to use the rest"
            )
    for remark in remarks:
        if any(sign in remark.lower() for sign in _SIGNS_OF_DAMAGE):
            raise InputError(f"this {format_name} file is truncated or damaged ({remark[:200]})")
    for trace in stream:
        if trace.stats.npts != len(trace.data):
            raise InputError(
                f"this {format_name} file is truncated: {trace.id} has {len(trace.data)} of its "
                f"{trace.stats.npts} samples"
            )
    remarks = [remark for remark in dict.fromkeys(remarks) if not _IDLE_REMARK.match(remark)]
    emit(Finding("file-irregular", f"ObsPy, reading {format_name}: {remark}") for remark in remarks)
    return stream


def _read_metadata(path: FilePath, read: Callable[[str], Any], what: str) -> Any:
    with naming(path):
        name = str(existing_file(path, 5 * MAX_TEXT_BYTES).resolve())
        try:
            return read(glob.escape(name))
        except Exception as error:  # ObsPy raises many kinds here
            raise_if_machines(error)
            raise InputError(f"not {what} that ObsPy reads") from error


def read_inventory(path: FilePath) -> Inventory:
    return _read_metadata(path, obspy.read_inventory, "StationXML or other station metadata")


def read_catalog(path: FilePath) -> Catalog:
    return _read_metadata(path, obspy.read_events, "QuakeML or another catalogue")
