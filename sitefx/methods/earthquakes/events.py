"""Groups one station's traces into events, and gathers what is known of each."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from obspy import Catalog, Trace, UTCDateTime
from obspy.geodetics import gps2dist_azimuth

from ...core.errors import InputError
from ...core.findings import Finding

_LONGEST_DELAY = 180.0  # s from an origin to the start of its record
_LONGEST_GAP = 20.0  # s; data that resume sooner are the same record, with a gap
_Position = tuple[float, float]


@dataclass
class Event:
    name: str
    traces: list[Trace]
    origin: UTCDateTime | None = None  # only if it is good to the second
    epicentre: _Position | None = None
    depth: float | None = None
    magnitude: float | None = None
    picks: dict[str, UTCDateTime] = field(default_factory=dict)  # of "P" and "S"
    station: _Position | None = None
    shares_record: bool = False  # with other events of the catalogue

    @property
    def distance(self) -> float | None:
        if self.epicentre is None or self.station is None:
            return None
        return float(gps2dist_azimuth(*self.epicentre, *self.station)[0])


def _overlapping(traces: list[Trace]) -> Iterator[list[Trace]]:
    """Of traces in order of time."""
    group: list[Trace] = []
    end: Any = None
    for trace in traces:
        if group and trace.stats.starttime > end + _LONGEST_GAP:
            yield group
            group = []
        end = max(end, trace.stats.endtime) if group else trace.stats.endtime
        group.append(trace)
    yield group


def _records(traces: list[Trace]) -> Iterator[tuple[str, list[Trace]]]:
    """PEER files have no clock, so they go by their event's name; the rest go by time."""
    named: dict[str, list[Trace]] = defaultdict(list)
    for trace in sorted(traces, key=lambda trace: trace.stats.starttime):
        named[trace.stats.get("peer", {}).get("event", "")].append(trace)
    for name, members in named.items():
        for group in [members] if name else _overlapping(members):
            yield name or str(group[0].stats.starttime)[:19], group


def _phase(label: str | None) -> str | None:
    """ "P" or "S" for a direct arrival, however it is spelt."""
    label = (label or "").strip().upper().lstrip("IE")
    return label[0] if label in ("P", "PG", "PN", "PB", "S", "SG", "SN", "SB") else None


def _add_pick(event: Event, label: str | None, time: UTCDateTime) -> None:
    if phase := _phase(label):
        event.picks[phase] = min(time, event.picks.get(phase, time))


def header_depth(trace: Trace) -> float | None:
    """The focal depth in m. Headers have km, though old SAC files have metres."""
    depth = (trace.stats.get("knet") or trace.stats.get("sac") or {}).get("evdp")
    return None if depth is None else float(depth) * (1 if depth > 800 else 1000)


def _read_headers(event: Event) -> None:
    for trace in event.traces:
        header = trace.stats.get("knet") or trace.stats.get("sac") or {}
        if "evla" in header and "evlo" in header:
            event.epicentre = (header["evla"], header["evlo"])
        if "stla" in header and "stlo" in header and abs(header["stla"]) <= 90:
            event.station = (header["stla"], header["stlo"])
        event.magnitude = header.get("mag", event.magnitude)
        event.depth = header_depth(trace) if "evdp" in header else event.depth
        if "evot" in header and header["evot"].second:  # NIED mostly rounds it to the minute
            event.origin = header["evot"]
        if "sac" in trace.stats:
            reference = trace.stats.starttime - header.get("b", 0.0)
            event.origin = reference + header["o"] if "o" in header else event.origin
            for marker in ("a", *(f"t{digit}" for digit in range(10))):
                if marker in header:
                    label = header.get(f"k{marker}", "P" if marker == "a" else "")
                    _add_pick(event, label[:2].rstrip("UD+- 0123"), reference + header[marker])


def _read_catalogue(event: Event, entry: Any, origin: Any) -> None:
    event.name, event.origin, event.depth = str(origin.time)[:19], origin.time, origin.depth
    if origin.latitude is not None and origin.longitude is not None:
        event.epicentre = (origin.latitude, origin.longitude)
    if magnitude := entry.preferred_magnitude() or next(iter(entry.magnitudes), None):
        event.magnitude = magnitude.mag
    phases = {arrival.pick_id: arrival.phase for arrival in origin.arrivals}
    station = event.traces[0].stats.station
    for pick in entry.picks:
        code = (pick.waveform_id and pick.waveform_id.station_code) or ""
        if station in (code, code[:5]):  # miniSEED cuts a code to five letters
            _add_pick(event, pick.phase_hint or phases.get(pick.resource_id), pick.time)


def group_events(traces: list[Trace], catalog: Catalog | None) -> tuple[list[Event], list[str]]:
    """The events, and warnings. A record that spans several catalogued events gives one each."""
    if catalog is not None and not isinstance(catalog, Catalog):
        raise InputError(
            f"catalog must be an ObsPy Catalog, not {type(catalog).__name__}; "
            "obspy.read_events reads one"
        )
    entries: list[tuple[Any, ...]] = [
        (e, e.preferred_origin() or e.origins[0]) for e in catalog or () if e.origins
    ]
    events, unlisted = [], 0
    for name, group in _records(traces):
        start = min(trace.stats.starttime for trace in group)
        end = max(trace.stats.endtime for trace in group)
        matches = [pair for pair in entries if start - _LONGEST_DELAY <= pair[1].time <= end]
        unlisted += not matches
        for match in matches or [()]:
            event = Event(name, group, shares_record=len(matches) > 1)
            _read_headers(event)
            if match:
                _read_catalogue(event, *match)
            events.append(event)
    missing = Finding("events-unmatched", f"{unlisted} record(s) match no event of the catalogue.")
    return events, [missing] if catalog is not None and unlisted else []
