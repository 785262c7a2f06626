"""Finds the three components of one sensor in a Stream."""

import hashlib
import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from fnmatch import fnmatch
from typing import Any, Literal

import numpy as np
from obspy import Inventory, Stream, Trace, UTCDateTime

from ..core.errors import RecordError
from ..core.findings import Finding
from ..io.channel_naming import letter_of
from ..io.component_names import component_named
from .segments import Segment, channel_segments

# The last letter of each channel code, as (first horizontal, second horizontal, vertical).
NAMINGS = ("NEZ", "12Z", "YXZ", "RTZ")
_KNET_LETTERS = {"NS": "N", "EW": "E", "UD": "Z"}
Removed = Literal["nothing", "sensitivity", "response"]
_WORDS = {"N": "north", "E": "east", "Z": "vertical"}


@dataclass(frozen=True)
class Channel:
    id: str
    segments: list[Segment]

    @property
    def checksum(self) -> str:
        digest = hashlib.sha256()
        for segment in self.segments:
            digest.update(np.ascontiguousarray(segment.data).data)
        return digest.hexdigest()


@dataclass(frozen=True)
class Record:
    station: str
    origin: UTCDateTime
    channels: tuple[Channel, ...]  # two horizontals, then the vertical, if their names say so
    points_north: bool  # whether names and headers promise north and east
    removed: Removed  # what ObsPy has already taken out of the samples
    warnings: tuple[str, ...]


def sensor_and_letter(trace: Trace) -> tuple[str, str]:
    code = trace.stats.channel.upper()
    if code[:2] in _KNET_LETTERS:  # K-NET and KiK-net put the sensor's number last
        return f"{trace.stats.location}.??{code[2:]}", _KNET_LETTERS[code[:2]]
    if len(code) != 3 and component_named(code):  # a word, such as V or NORTH
        return f"{trace.stats.location}.?", letter_of(code)
    return f"{trace.stats.location}.{code[:-1]}?", {"U": "Z"}.get(code[-1:], code[-1:])


def _naming(letters: set[str], any_three: bool) -> str | None:
    naming = next((naming for naming in NAMINGS if letters >= set(naming)), None)
    return "".join(sorted(letters)) if not naming and any_three and len(letters) == 3 else naming


def _explain_missing(traces: list[Trace]) -> str:
    found = ", ".join(sorted({trace.id for trace in traces}))
    letters = {sensor_and_letter(trace)[1] for trace in traces}
    closest = max(NAMINGS, key=lambda naming: len(letters & set(naming)))
    missing = [
        f"{_WORDS.get(letter, 'horizontal')} ({letter})"
        for letter in closest
        if letter not in letters
    ]
    if not missing:
        return f"the components belong to different sensors ({found}); give three of one sensor"
    if len({trace.id for trace in traces}) >= 3 or letters == {""}:
        return (
            f"cannot tell the components apart ({found}): missing {' and '.join(missing)}; channel "
            "codes must end in Z, N, E or Z, 1, 2, unless an inventory gives their orientation or "
            "the option components their order"
        )
    return (
        f"missing component: {' and '.join(missing)}; found only {found}. H/V needs all three, "
        "so give every file of the record"
    )


def is_matched(trace: Trace, pattern: str) -> bool:
    """By the end of its id. A pattern with a dot starts at a whole code, so 1.* is not 11.*."""
    start = "*." if "." in pattern[1:] and pattern[0] != "." else "*"
    return fnmatch(f".{trace.id.upper()}", start + pattern.upper())


def selected_traces(stream: Stream, pattern: str | None) -> list[Trace]:
    if not isinstance(stream, Stream):
        raise RecordError(
            f"expected an ObsPy Stream, not {type(stream).__name__}; sitefx.read_record reads one"
        )
    traces = [trace for trace in stream if np.ma.count(trace.data)]
    if not traces:
        raise RecordError("the record is empty: it holds no samples")
    if pattern:
        found = sorted({trace.id for trace in traces})
        traces = [trace for trace in traces if is_matched(trace, pattern)]
        if not traces:
            raise RecordError(f"no channel matches {pattern!r}; found {', '.join(found)}")
    return traces


def only_station(traces: list[Trace]) -> str:
    stations = sorted({f"{t.stats.network}.{t.stats.station}".strip(".") for t in traces})
    if len(stations) > 1:
        raise RecordError(
            f"the record holds {len(stations)} stations ({', '.join(stations[:10])}); H/V needs "
            f"one, so choose with the option channels, such as '{stations[0]}.*'"
        )
    return stations[0]


def _is_simulated(steps: str) -> bool:
    return bool(re.search(r"simulate\(.*(paz_remove=(?!None)|seedresp\W+(?!None)\w)", steps))


def require_known_removal(traces: list[Trace]) -> None:
    """Before an inventory's gains are applied."""
    for trace in traces:
        if (
            _is_simulated(" ".join(trace.stats.get("processing", ())))
            and removed_by_obspy(trace) != "response"
        ):
            raise RecordError(
                f"simulate took the response out of {trace.id} but left its gain; give the raw "
                "record with the inventory, or remove the gain too"
            )


def removed_by_obspy(trace: Trace) -> Removed:
    steps = " ".join(trace.stats.get("processing", ()))
    if "remove_response" in steps or (
        _is_simulated(steps) and "remove_sensitivity=False" not in steps
    ):
        return "response"
    return "sensitivity" if "remove_sensitivity" in steps else "nothing"


def has_gains(inventory: Inventory, ids: set[str]) -> bool:
    responses = (entry.response for name, entry in inventory_channels(inventory) if name in ids)
    return any(r and (r.response_stages or r.instrument_sensitivity) for r in responses)


def inventory_channels(inventory: Inventory) -> Iterator[tuple[str, Any]]:
    """Each channel epoch with its trace id."""
    if not isinstance(inventory, Inventory):
        raise RecordError(
            f"inventory must be an ObsPy Inventory, not {type(inventory).__name__}; "
            "obspy.read_inventory reads one"
        )
    for network in inventory:
        for station in network:
            for entry in station:
                yield f"{network.code}.{station.code}.{entry.location_code}.{entry.code}", entry


def _doubtful_headers(firsts: list[Trace], removed: Removed) -> Iterator[str]:
    """What the traces' own headers suggest, when there is no inventory to overrule them."""
    headers = [trace.stats for trace in firsts]
    if removed == "nothing":
        if any("sac" in h for h in headers) and len({h.calib for h in headers}) > 1:
            yield Finding(
                "check-gain",
                f"Multiplied the channels by their SAC scales, "
                f"{', '.join(f'{h.calib:g}' for h in headers)}. If those are sensitivities, as "
                "some data centres write them, H/V is wrong: give an inventory.",
            )
        if any(h.get("response") != headers[0].get("response") for h in headers):
            yield Finding(
                "check-gain",
                "The traces carry different responses, which were not used: give an inventory.",
            )


def three_components(stream: Stream, pattern: str | None, inventory: Inventory | None) -> Record:
    """With an inventory, channel names need not say which way they point."""
    traces = selected_traces(stream, pattern)
    station = only_station(traces)
    sensors: dict[str, dict[str, list[Trace]]] = defaultdict(lambda: defaultdict(list))
    for trace in traces:
        sensor, letter = sensor_and_letter(trace)
        sensors[sensor][letter].append(trace)
    complete = {
        sensor: naming
        for sensor, letters in sensors.items()
        if (naming := _naming(set(letters), inventory is not None))
    }
    if not complete:
        raise RecordError(_explain_missing(traces))
    if len(complete) > 1:
        raise RecordError(
            f"the record holds {len(complete)} three-component sensors; choose one with the "
            f"option channels: {' or '.join(map(repr, sorted(complete)))}"
        )
    [(sensor, naming)] = complete.items()
    groups = [sensors[sensor][letter] for letter in naming]
    origin = min(trace.stats.starttime for group in groups for trace in group)
    removed, *others = {removed_by_obspy(trace) for group in groups for trace in group}
    if others:
        raise RecordError("the gain or response was removed from only some traces; treat all alike")
    firsts = [group[0] for group in groups]
    is_stated = inventory is not None and has_gains(inventory, {trace.id for trace in firsts})
    require_known_removal(firsts if is_stated else [])
    apply_calib = removed == "nothing" and not is_stated
    channels, notes = [], [] if is_stated else list(_doubtful_headers(firsts, removed))
    for group in groups:
        segments, disputed = channel_segments(group, origin, apply_calib)
        channels.append(Channel(group[0].id, segments))
        if disputed:
            notes.append(
                Finding(
                    "data-lost",
                    f"Overlapping traces of {group[0].id} disagree: dropped {disputed:.3g} s.",
                )
            )
        _refuse_if_unusable(channels[-1])
    if unused := sorted({trace.id for trace in traces} - {channel.id for channel in channels}):
        notes.append(Finding("input-ignored", f"Ignored the channels {', '.join(unused)}."))
    turned = abs((firsts[0].stats.get("sac", {}).get("cmpaz", 0) + 180) % 360 - 180) > 1
    points_north = naming == "NEZ" and not turned
    return Record(station, origin, tuple(channels), points_north, removed, tuple(notes))


def _refuse_if_unusable(channel: Channel) -> None:
    if not channel.segments:
        raise RecordError(f"{channel.id} has only overlapping traces that disagree; give one copy")
    if all(segment.data.min() == segment.data.max() for segment in channel.segments):
        raise RecordError(
            f"{channel.id} is a dead channel: its samples are constant; check the sensor and cable"
        )
