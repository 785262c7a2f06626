"""The vertical channels of an array, with their positions."""

from collections import defaultdict
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from obspy import Inventory, Stream, Trace, UTCDateTime

from ...core.errors import InputError, RecordError
from ...core.findings import Finding
from ...core.frozen import FloatArray
from ...core.options import unknown
from ..components import (
    NAMINGS,
    Channel,
    has_gains,
    removed_by_obspy,
    require_known_removal,
    selected_traces,
    sensor_and_letter,
)
from ..segments import channel_segments
from .options import SensorOptions
from .positions import is_named, positions

MAX_SENSORS = 100


@dataclass(frozen=True)
class Sensors:
    origin: UTCDateTime
    channels: tuple[Channel, ...]
    points: FloatArray
    has_response: tuple[bool, ...]  # false where ObsPy has removed it
    use_calib: bool

    @property
    def names(self) -> list[str]:
        """As short as keeps them distinct."""
        stations = [channel.id.split(".")[1] for channel in self.channels]
        return stations if len(set(stations)) == len(stations) else [c.id for c in self.channels]

    def only(self, kept: list[int]) -> "Sensors":
        return replace(
            self,
            channels=tuple(self.channels[index] for index in kept),
            points=self.points[kept],
            has_response=tuple(self.has_response[index] for index in kept),
        )

    def with_channels(self, more: dict[int, list[Channel]]) -> "Sensors":
        """Further channels of some sensors, placed after all the verticals."""
        owners = [*range(len(self.channels)), *(i for i, group in more.items() for _ in group)]
        added = tuple(channel for group in more.values() for channel in group)
        return replace(self.only(owners), channels=self.channels + added)


def _verticals(traces: list[Trace], notes: list[str]) -> list[list[Trace]]:
    """The traces of each place's vertical. A lone channel with no code is taken to be one."""
    places: dict[str, dict[str, list[Trace]]] = defaultdict(lambda: defaultdict(list))
    ids = {trace.id for trace in traces}
    for trace in traces:
        found = places[trace.id.rpartition(".")[0]]
        is_oblique = trace.id.endswith("U") and f"{trace.id[:-1]}W" in ids
        if sensor_and_letter(trace)[1] in ("Z", "") and not is_oblique:
            found[trace.id].append(trace)
    groups: list[list[Trace]] = []
    for place, found in sorted(places.items()):
        if len(found) > 1:
            raise RecordError(
                f"one station has several verticals ({', '.join(sorted(found))}); choose with the "
                "option channels"
            )
        groups.extend(found.values())
        if not found:
            notes.append(
                Finding(
                    "sensor-left-out",
                    f"{place.strip('.')} has no vertical channel, and was left out.",
                )
            )
    return groups


def _require_common_time(sensors: Sensors, notes: list[str]) -> None:
    starts = np.array([channel.segments[0].start for channel in sensors.channels])
    ends = np.array([channel.segments[-1].end for channel in sensors.channels])
    last, first, names = starts.argmax(), ends.argmin(), sensors.names
    if starts[last] >= ends[first]:
        raise RecordError(
            f"the sensors have no common time: {names[first]} ends at "
            f"{sensors.origin + ends[first]} and {names[last]} starts at "
            f"{sensors.origin + starts[last]}. Check their clocks; or, for arrays recorded at "
            "different times, process each and merge the curves"
        )
    if (common := ends[first] - starts[last]) < 0.5 * np.median(ends - starts):
        notes.append(
            Finding(
                "data-lost",
                f"The sensors share only {common:.0f} s, from the start of {names[last]} to the "
                f"end of {names[first]}.",
            )
        )


def require_enough(sensors: int, notes: list[str], fewest: int = 3) -> None:
    if sensors < fewest:
        raise RecordError(
            " ".join(
                [
                    f"an array needs at least {fewest} working vertical sensors, not {sensors}.",
                    *notes,
                ]
            )
        )


def array_sensors(
    stream: Stream,
    coordinates: Any,
    inventory: Inventory | None,
    options: SensorOptions,
    fewest: int = 3,
) -> tuple[Sensors, list[str]]:
    traces = selected_traces(stream, options.channels)
    for name in options.exclude:
        if not any(is_named(trace, name) for trace in traces):
            raise InputError(unknown("station", name, {trace.stats.station for trace in traces}))
    traces = [t for t in traces if not any(is_named(t, name) for name in options.exclude)]
    notes: list[str] = []
    groups = _verticals(traces, notes)
    require_enough(len(groups), notes, fewest)
    if len(groups) > MAX_SENSORS:
        raise RecordError(f"there are {len(groups)} sensors and the limit is {MAX_SENSORS}")
    source = inventory if coordinates is None else coordinates
    points, doubts = positions(source, [group[0] for group in groups])
    origin = min(trace.stats.starttime for group in groups for trace in group)
    # An inventory's gains replace calib, and so does whatever ObsPy has already removed.
    use_calib = not (inventory and has_gains(inventory, {group[0].id for group in groups}))
    require_known_removal([] if use_calib else [group[0] for group in groups])
    use_calib &= all(removed_by_obspy(group[0]) == "nothing" for group in groups)
    channels, alive = [], []
    for index, group in enumerate(groups):
        segments, disputed = channel_segments(group, origin, use_calib)
        channels.append(Channel(group[0].id, segments))
        if disputed:
            notes.append(
                Finding(
                    "data-lost",
                    f"Overlapping traces of {group[0].id} disagree: dropped {disputed:.3g} s.",
                )
            )
        if any(segment.data.min() < segment.data.max() for segment in segments):
            alive.append(index)
        else:
            notes.append(
                Finding("sensor-left-out", f"{group[0].id} is a dead channel, and was left out.")
            )
    require_enough(len(alive), notes, fewest)
    raw = tuple(removed_by_obspy(group[0]) != "response" for group in groups)
    sensors = Sensors(origin, tuple(channels), points, raw, use_calib).only(alive)
    _require_common_time(sensors, notes)
    return sensors, notes + doubts


def horizontal_pairs(stream: Stream, sensors: Sensors) -> dict[int, list[Channel]]:
    """By sensor, for those that have two that work."""
    found = {}
    for index, vertical in enumerate(sensors.channels):
        by_letter: dict[str, list[Trace]] = {}
        for trace in (t for t in stream if t.id[:-1] == vertical.id[:-1] and len(t)):
            by_letter.setdefault(sensor_and_letter(trace)[1], []).append(trace)
        letters = next(
            (naming[:2] for naming in NAMINGS if by_letter.keys() >= set(naming[:2])), ""
        )
        groups = [by_letter[letter] for letter in letters]
        pair = [
            Channel(g[0].id, channel_segments(g, sensors.origin, sensors.use_calib)[0])
            for g in groups
        ]
        if pair and all(any(np.ptp(s.data) for s in channel.segments) for channel in pair):
            found[index] = pair
    return found
