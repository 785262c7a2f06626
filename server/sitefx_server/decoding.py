"""From messages to sitefx's objects."""

import io
import warnings
from collections.abc import Iterable
from typing import Any
from xml.parsers import expat

import numpy as np
import obspy
from google.protobuf.struct_pb2 import ListValue, Struct

import sitefx

from .limits import require
from .stored import from_text
from .stubs import sitefx_pb2 as pb

_SHOT_FORMATS = ("SEG2", "SEGY", "SU")
_SIGNS_OF_DAMAGE = ("end of file", "not a seed record", "corrupt", "integrity check", "not enough")


def plain(value: Any) -> Any:
    """A Struct as Python values. It has only doubles, so whole ones become integers."""
    if isinstance(value, Struct):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, ListValue):
        return [plain(item) for item in value.items()]
    is_whole = isinstance(value, float) and value.is_integer() and abs(value) < 2**53
    return int(value) if is_whole else value


def _array(values: Any) -> Any:
    return np.array(values, dtype=float) if len(values) else None


def frequencies(values: Any) -> sitefx.FloatArray:
    require("frequencies", len(values))
    return np.array(values, dtype=float)


def model(message: pb.Model) -> Any:
    require("layers", len(message.vs))
    materials = [np.array(column) for column in (message.vp, message.vs, message.density)]
    if not message.x:
        if message.y or message.depths:
            raise sitefx.InputError("a model with depths or y needs x")
        return sitefx.LayeredModel(
            np.array(message.thickness), *materials, _array(message.qp), _array(message.qs)
        )  # type: ignore[call-arg]
    if message.thickness or message.qp:
        raise sitefx.InputError("a section or volume takes depths and qs, not thickness or qp")
    shape = (len(message.y), len(message.x)) if message.y else (len(message.x),)
    if any(len(row.values) != np.prod(shape) for row in message.depths):
        raise sitefx.InputError(f"each interface needs {np.prod(shape)} depths, one for each node")
    parts: list[Any] = [
        np.reshape([row.values for row in message.depths], (-1, *shape)),
        *materials,
        _array(message.qs),
    ]
    if not message.y:
        return sitefx.SectionModel(np.array(message.x), *parts)
    parts.append(message.azimuth if message.HasField("azimuth") else 90.0)
    return sitefx.VolumeModel(np.array(message.x), np.array(message.y), *parts)


def curve(message: pb.Curve) -> sitefx.Curve:
    how: Any = message.smoothing
    smoothing = (
        sitefx.Smoothing(how.kind, how.bandwidth, how.power or 1) if how.ByteSize() else None
    )
    return sitefx.Curve(
        frequencies(message.frequency),
        np.array(message.value),
        _array(message.sigma),
        kind=message.kind or "hv",
        horizontal=message.horizontal or None,  # type: ignore[arg-type]
        smoothing=smoothing,
        samples=message.samples if message.HasField("samples") else 1.0,
        lognormal=not message.normal_errors,
        forward_options=plain(message.forward_options),
    )


def _from_miniseed(content: bytes) -> obspy.Stream:
    """The format is fixed: ObsPy's own detection could unpickle, or open files that it names."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            stream = obspy.read(io.BytesIO(content), format="MSEED", check_compression=False)
        except MemoryError:
            raise
        except Exception:  # ObsPy raises many kinds here
            raise sitefx.InputError("the bytes given are not miniSEED, or are damaged") from None
    is_cut = len(content) % min(trace.stats.mseed.record_length for trace in stream)
    if is_cut or any(sign in str(w.message).lower() for w in caught for sign in _SIGNS_OF_DAMAGE):
        raise sitefx.InputError("the miniSEED bytes are truncated or damaged")
    return stream


def stream(records: pb.Records) -> obspy.Stream:
    return sum(map(_from_miniseed, records.miniseed), obspy.Stream()) + _traces(records.traces)


def _from_shot_file(blow: pb.Blow) -> obspy.Stream:
    if blow.format.upper() not in _SHOT_FORMATS:
        raise sitefx.InputError(f"a blow's format must be one of {', '.join(_SHOT_FORMATS)}")
    try:
        with warnings.catch_warnings(action="ignore"):
            content = io.BytesIO(blow.content)
            return obspy.read(content, format=blow.format.upper(), check_compression=False)
    except Exception:  # ObsPy raises many kinds here, and a damaged size can ask for any memory
        raise sitefx.InputError(f"the bytes given are not {blow.format}, or are damaged") from None


def blow(message: pb.Blow) -> obspy.Stream:
    """Its own positions go into SEG-2 headers, which is how the library learns of them."""
    found = _from_shot_file(message) if message.content else _traces(message.traces)
    if message.receivers and (message.content or len(message.receivers) != len(found)):
        raise sitefx.InputError("a blow's receivers are for plain samples, and one for each trace")
    for trace, receiver in zip(found, message.receivers, strict=False):
        trace.stats.seg2 = {"RECEIVER_LOCATION": repr(receiver), "UNITS": "METERS"}
        if message.HasField("source"):
            trace.stats.seg2["SOURCE_LOCATION"] = repr(message.source)
    return found


def shots(records: pb.Records) -> dict[str, Any]:
    """The arguments of masw."""
    offsets = [list(each.offsets) for each in records.blows]
    return {"shots": list(map(blow, records.blows)), "offsets": offsets if any(offsets) else None}


def _traces(messages: Iterable[pb.Trace]) -> obspy.Stream:
    result = obspy.Stream()
    for trace in messages:
        codes = trace.id.split(".")
        if len(codes) != 4 or not 0 < trace.sampling_rate < 1e6 or not abs(trace.start) < 1e10:
            raise sitefx.InputError(
                f"the trace {trace.id!r:.60} needs an id such as XX.STN..HHZ, a positive "
                "sampling_rate and a start in seconds since 1970"
            )
        header = dict(zip(("network", "station", "location", "channel"), codes, strict=True))
        clock = {"sampling_rate": trace.sampling_rate, "starttime": obspy.UTCDateTime(trace.start)}
        result += obspy.Trace(np.array(trace.samples), header | clock)
    return result


def _refuse_doctype(*_: Any) -> None:
    raise expat.ExpatError


def _from_xml(content: bytes, read: Any, format_name: str) -> Any:
    """A document type could define entities that name files or URLs."""
    if not content:
        return None
    parser = expat.ParserCreate()
    parser.StartDoctypeDeclHandler = _refuse_doctype
    try:
        parser.Parse(content, True)
        return read(io.BytesIO(content), format=format_name)
    except MemoryError:
        raise
    except Exception:  # ObsPy raises many kinds here
        raise sitefx.InputError(
            f"the bytes given are not {format_name}, or have a DOCTYPE"
        ) from None


def inventory(records: pb.Records) -> Any:
    return _from_xml(records.station_xml, obspy.read_inventory, "STATIONXML")


def catalog(records: pb.Records) -> Any:
    return _from_xml(records.quake_ml, obspy.read_events, "QUAKEML")


def position(message: pb.Position) -> dict[str, float]:
    keys = ("longitude", "latitude") if message.in_degrees else ("x", "y")
    return dict(zip(keys, (message.east, message.north), strict=True))


def coordinates(records: pb.Records) -> dict[str, dict[str, float]] | None:
    return {place.station: position(place) for place in records.positions} or None


def prior(stored: str) -> sitefx.FittedPrior:
    return from_text(stored, "stored_prior", sitefx.FittedPrior)
