"""SEG-Y of any revision, and SU. A layout is believed where it accounts for the whole file."""

import io
import mmap
import struct
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray
from obspy import Stream, Trace, UTCDateTime
from obspy.core import AttribDict
from obspy.io.segy.core import LazyTraceHeaderAttribDict
from obspy.io.segy.segy import SEGYBinaryFileHeader
from obspy.io.segy.unpack import unpack_4byte_ibm

from ..core.errors import InputError, emit
from ..core.findings import Finding

_Content: TypeAlias = mmap.mmap | bytes
_TEXT, _HEADERS, _TRACE_HEADER, _DISK_BLOCK = 3200, 3600, 240, 512  # bytes
# Where the file's header keeps each field; those of the second line are new in revision 2.
_PER_RECORD, _INTERVAL, _COUNT, _CODE, _REVISION, _TEXTS = 3212, 3216, 3220, 3224, 3500, 3504
_LONG_COUNT, _FINE_INTERVAL, _MORE_HEADERS, _FIRST_TRACE, _TRAILERS = 3268, 3272, 3506, 3520, 3528
_OWN_COUNT, _OWN_INTERVAL, _OWN_DATE = 114, 116, 156  # and a trace's
_IBM, _WITH_GAIN, _IEEE = 1, 4, 5
_TYPES = {  # by the code of the samples' format
    **{_IBM: "f4", 2: "i4", 3: "i2", _WITH_GAIN: "u4", _IEEE: "f4", 6: "f8", 7: "i3", 8: "i1"},
    **{9: "i8", 10: "u4", 11: "u2", 12: "u8", 15: "u3", 16: "u1"},
}
_LAST_TEXT = tuple("EndText".encode(code) for code in ("ascii", "cp500"))


@dataclass(frozen=True)
class _Layout:
    order: str
    code: int
    traces: list[tuple[int, int]]  # where each one's header is, and its number of samples
    header_size: int
    left: int  # bytes that no whole trace accounts for
    agreeing: int  # traces, whole or not, whose headers state the number of samples expected


@contextmanager
def _mapped(name: str) -> Iterator[_Content]:
    """Telling a format reads only the headers."""
    with Path(name).open("rb") as file:
        try:
            content = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
        except (OSError, ValueError):  # an empty file, or a disk that cannot be mapped
            yield file.read()
            return
        with content:
            yield content


def _word(content: _Content, order: str, kind: str, at: int) -> Any:
    is_inside = at + struct.calcsize(order + kind) <= len(content)
    return struct.unpack_from(order + kind, content, at)[0] if is_inside else 0


def _walk(
    content: _Content, order: str, code: int, span: range, usual: int, is_fixed: bool
) -> _Layout:
    """`span` runs over the traces, and its step is the size of their headers."""
    at, traces, agreeing, width = span.start, [], 0, int(_TYPES[code][1])
    while at + span.step <= span.stop:
        own = _word(content, order, "H", at + _OWN_COUNT)
        count, agreeing = usual if is_fixed else own or usual, agreeing + (0 < own == usual)
        is_blank = not own and agreeing and not content[at : at + span.step].strip(b"\0")
        if not count or is_blank or at + span.step + count * width > span.stop:
            break
        traces.append((at, count))
        at += span.step + count * width
    return _Layout(order, code, traces, span.step, span.stop - at, agreeing)


def _is_revision_2(content: _Content) -> bool:
    return sorted(content[_REVISION : _REVISION + 2]) in ([0, 2], [1, 2])


def _spans(content: _Content, order: str) -> Iterator[range]:
    """What the header states, and then the plain layout, as old files keep anything there."""
    texts, size = _word(content, order, "h", _TEXTS), len(content)
    starts = [_HEADERS + _TEXT * texts] * (texts > 0)
    if texts < 0:  # as many as lead up to a closing one
        ends = (at for mark in _LAST_TEXT if (at := content.find(mark, _HEADERS, 2**24)) > 0)
        starts += [at + _TEXT - (at - _HEADERS) % _TEXT for at in ends]
    if _is_revision_2(content):
        first = _word(content, order, "Q", _FIRST_TRACE) or [*starts, _HEADERS][0]
        end = size - _TEXT * max(0, _word(content, order, "i", _TRAILERS))
        for kind in "IH":  # revision 2.1 shortened this field
            more = _word(content, order, kind, _MORE_HEADERS)
            yield range(first, end, _TRACE_HEADER * (1 + more))
    for start in (*starts, _HEADERS):
        yield range(start, size, _TRACE_HEADER)


def _segy_layout(content: _Content) -> _Layout | None:
    order = next((each for each in "><" if _word(content, each, "H", _CODE) in _TYPES), None)
    if order is None:
        return None
    code, stated = _word(content, order, "H", _CODE), _word(content, order, "H", _COUNT)
    if _is_revision_2(content):
        stated = _word(content, order, "I", _LONG_COUNT) or stated
    layouts = []
    for span in _spans(content, order):
        own = _word(content, order, "H", span.start + _OWN_COUNT)
        for usual, is_fixed in ((stated or own, False), (stated, True), (own, True)):
            layouts.append(layout := _walk(content, order, code, span, usual, is_fixed))
            if layout.traces and not layout.left and (layout.agreeing or not is_fixed):
                return layout
    best = max(layouts, key=lambda each: each.agreeing)
    is_whole = (each for each in layouts if each.traces and not each.left)
    if best.agreeing < 2 and (whole := next(is_whole, None)):
        return whole
    text = content[:_TEXT]
    is_text = max(text.count(b" "), text.count(" ".encode("cp500"))) > _TEXT / 4
    return best if best.agreeing or is_text else None


def _roughness(content: _Content, layout: _Layout) -> float:
    """In the wrong byte order, the samples' exponents are random."""
    at, count = layout.traces[len(layout.traces) // 2]
    first = at + _TRACE_HEADER
    words = np.frombuffer(content[first : first + 4 * count], layout.order + "u4")
    exponents = (words[words > 0] >> 23) & 255
    return float(np.abs(exponents - 127.0).mean()) if len(exponents) else np.inf


def _su_layout(content: _Content) -> _Layout | None:
    span, layouts = range(0, len(content), _TRACE_HEADER), []
    for order in "<>":
        usual = _word(content, order, "H", _OWN_COUNT)
        layout = _walk(content, order, _IEEE, span, usual, False)
        has_interval = _word(content, order, "H", _OWN_INTERVAL)
        is_sure = layout.agreeing > 1 or (has_interval and not layout.left)
        if layout.traces and layout.agreeing >= len(layout.traces) * 0.9 and is_sure:
            layouts.append(layout)
    return min(layouts, key=lambda each: (each.left > 0, _roughness(content, each)), default=None)


def is_segy(name: str) -> bool:
    with _mapped(name) as content:
        return _segy_layout(content) is not None


def is_su(name: str, even_if_cut: bool = False) -> bool:
    with _mapped(name) as content:
        layout = _su_layout(content)
    return layout is not None and (even_if_cut or not layout.left)


def _samples(raw: bytes, order: str, code: int) -> NDArray[Any]:
    kind = _TYPES[code]
    if code == _IBM:
        return unpack_4byte_ibm(io.BytesIO(raw), len(raw) // 4, order)
    if code == _WITH_GAIN:
        raise InputError("its samples are fixed-point with gain; export it with IEEE floats")
    if kind[1] == "3":
        triples = np.frombuffer(raw, np.uint8).reshape(-1, 3)[:, :: 1 if order == "<" else -1]
        return np.pad(triples, ((0, 0), (1, 0))).ravel().view(f"<{kind[0]}4") >> 8
    return np.frombuffer(raw, order + kind).astype(kind)


def _start(header: bytes, order: str) -> UTCDateTime:
    """A date that cannot be read is no reason to refuse a shot."""
    year, day, hour, minute, second = struct.unpack_from(order + "5h", header, _OWN_DATE)
    if year > 0:
        year += 0 if year > 99 else 2000 if year < 70 else 1900
        with suppress(ValueError, TypeError):
            return UTCDateTime(year=year, julday=day or 1, hour=hour, minute=minute, second=second)
    return UTCDateTime(0)


def _require_whole(content: _Content, layout: _Layout, kind: str) -> None:
    if layout.traces and not layout.left:
        return
    is_padding = layout.left >= _TRACE_HEADER or not len(content) % _DISK_BLOCK
    if layout.traces and is_padding and not content[-layout.left :].strip(b"\0"):
        emit([Finding("file-irregular", f"Passed over the zeros that end a {kind} file.")])
        return
    part = "" if layout.left >= layout.header_size else "the header of "
    place = f"in {part}trace {len(layout.traces) + 1}" if layout.left > 0 else "before any trace"
    raise InputError(f"this {kind} file is truncated: it ends {place}; copy it again")


def _traces(
    content: _Content, layout: _Layout, interval: float, key: str, shared: dict[str, int]
) -> list[Trace]:
    """`interval`, in microseconds, serves for a trace that gives none."""
    order, width = layout.order, int(_TYPES[layout.code][1])
    owns = [_word(content, order, "H", at + _OWN_INTERVAL) for at, _ in layout.traces]
    if not (interval := interval or next(filter(None, owns), 0)):
        raise InputError("its headers give no sampling interval; give sampling_rate, in Hz")
    traces = []
    for (at, count), own in zip(layout.traces, owns, strict=True):
        header, first = content[at : at + _TRACE_HEADER], at + layout.header_size
        stats = {
            "delta": (own if own and abs(own - interval) >= 1 else interval) / 1e6,
            "starttime": _start(header, order),
            "_format": key.upper(),
        }
        trace = Trace(_samples(content[first : first + count * width], order, layout.code), stats)
        trace.stats[key] = AttribDict(shared | {"endian": order})
        trace.stats[key].trace_header = LazyTraceHeaderAttribDict(header, order)
        traces.append(trace)
    return traces


def read_segy(name: str, sampling_rate: float | None = None) -> Stream:
    """With ObsPy's layout of headers. Each trace keeps the file's units too, to outlast a slice."""
    with _mapped(name) as content:
        if (layout := _segy_layout(content)) is None:
            raise InputError("this is not a SEG-Y file")
        _require_whole(content, layout, "SEG-Y")
        order = layout.order
        binary = AttribDict(vars(SEGYBinaryFileHeader(content[_TEXT:_HEADERS], order)))
        fine = _word(content, order, "d", _FINE_INTERVAL) if _is_revision_2(content) else 0
        stated = fine if 1e-3 < fine < 1e9 else _word(content, order, "H", _INTERVAL)
        own = _word(content, order, "H", layout.traces[0][0] + _OWN_INTERVAL)
        interval = stated or own or (1e6 / sampling_rate if sampling_rate else 0)
        units = {"measurement_system": binary.measurement_system}
        stream = Stream(_traces(content, layout, interval, "segy", units))
        stream.stats = AttribDict(binary_file_header=binary, textual_file_header=content[:_TEXT])
        expected = _word(content, order, "h", _PER_RECORD)
    remarks = []
    if own and stated and abs(own - stated) >= 1:
        remarks.append(
            f"A SEG-Y file's header gives samples {stated:g} µs apart, and its traces give {own} "
            "µs, which was used."
        )
    if len(stream) < expected:
        remarks.append(f"A SEG-Y file holds {len(stream)} traces, and its header says {expected}.")
    emit(Finding("file-irregular", remark) for remark in remarks)
    return stream


def read_su(name: str, sampling_rate: float | None = None) -> Stream:
    with _mapped(name) as content:
        if (layout := _su_layout(content)) is None:
            raise InputError("this is not an SU file")
        _require_whole(content, layout, "SU")
        own = _word(content, layout.order, "H", _OWN_INTERVAL)
        interval = own or (1e6 / sampling_rate if sampling_rate else 0)
        return Stream(_traces(content, layout, interval, "su", {}))
