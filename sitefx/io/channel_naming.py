"""Gives traces their components and stations: by what their files say, and only then by order."""

import re
from collections import Counter, defaultdict
from dataclasses import dataclass
from pathlib import PurePath

from obspy import Stream, Trace

from ..core.errors import InputError, emit
from ..core.findings import Finding
from .component_names import component_named, component_within

_WHOLE_SETS = ({"Z"}, {"Z", "N", "E"}, {"Z", "1", "2"}, {"Z", "X", "Y"})
_PAUSE, _CLOCK_ROUNDING = 60.0, 1.0  # s between consecutive files, and of their overlap
_MOST_LISTED = 120


@dataclass(frozen=True)
class Source:
    """One file's traces."""

    name: str
    stream: Stream


@dataclass
class _Channel:
    file: str  # the first, if it goes on in others
    place: str  # where it is in that file, if it has several
    traces: list[Trace]

    @property
    def code(self) -> str:
        return str(self.traces[0].stats.channel)

    def set(self, key: str, value: str) -> None:
        for trace in self.traces:
            trace.stats[key] = value

    def described(self, with_file: bool) -> str:
        origin = f"{PurePath(self.file).name * with_file} {self.place}".strip()
        name = self.traces[0].id.strip(".").replace("..", " ")
        return f"{origin or 'the only one'} is {'left out' if self.code == '-' else name}"


def letter_of(code: str) -> str:
    """Of a channel's code. K-NET and KiK-net put the sensor's number last."""
    if named := component_named(re.sub(r"^(NS|EW|UD)\d$", r"\1", code.upper())):
        return named
    return {"U": "Z"}.get(code[-1:].upper(), code[-1:].upper())


def in_name(file: str) -> tuple[str | None, str]:
    """The component that a file's name gives, and the rest of its stem."""
    name = PurePath(file.rpartition(": ")[2])
    letter, rest = component_within(name.stem)
    return (letter, rest) if letter else (component_named(name.suffix), name.stem)


def _from_header(trace: Trace) -> str | None:
    if direction := trace.stats.get("seg2", {}).get("REGISTRATION_DIRECTION"):
        return component_named(str(direction))
    sac = trace.stats.get("sac", {})
    if sac.get("cmpinc") in (0, 180) and "cmpaz" in sac:
        return "Z"
    return {0: "N", 90: "E"}.get(sac.get("cmpaz")) if sac.get("cmpinc") == 90 else None


def _follows(before: Trace, trace: Trace) -> bool:
    pause = trace.stats.starttime - before.stats.endtime
    overlap = min(_CLOCK_ROUNDING, (before.stats.endtime - before.stats.starttime) / 2)
    return bool(before.id == trace.id and -overlap < pause < _PAUSE)


def _channels(sources: list[Source]) -> list[_Channel]:
    """A trace with no station goes on the channel in the same place of the file before it."""
    channels: list[_Channel] = []
    by_id: dict[str, _Channel] = {}
    by_place: dict[tuple[int, int, str | None], list[_Channel]] = defaultdict(list)
    order = {}
    entries = [(s, index, t) for s in sources for index, t in enumerate(s.stream)]
    for number, (source, index, trace) in sorted(
        enumerate(entries), key=lambda e: e[1][2].stats.starttime.ns
    ):
        is_coded = bool(trace.stats.channel) and "column" not in trace.stats
        trace.stats.channel = trace.stats.channel or _from_header(trace) or ""
        place = trace.stats.pop("column", f"trace {index + 1}") if len(source.stream) > 1 else ""
        trace.stats.pop("column", None)
        alike = by_place[len(source.stream), index, None if place else in_name(source.name)[0]]
        earlier = (each for each in alike if _follows(each.traces[-1], trace))
        channel = by_id.get(trace.id) if is_coded else next(earlier, None)
        if channel is None:
            channels.append(channel := _Channel(source.name, place, []))
            order[id(channel)] = number
            by_id.setdefault(trace.id, channel) if is_coded else alike.append(channel)
        channel.traces.append(trace)
    return sorted(channels, key=lambda channel: order[id(channel)])


def _from_file_names(channels: list[_Channel]) -> None:
    """Only where the names make whole sensors, as a letter in a name can mean anything."""
    sensors: dict[str, dict[str | None, list[_Channel]]] = defaultdict(lambda: defaultdict(list))
    for channel in (each for each in channels if not (each.code or each.place)):
        letter, rest = in_name(channel.file)
        sensors[rest][letter].append(channel)
    if not all(set(letters) in _WHOLE_SETS for letters in sensors.values()):
        return
    for letter, channel in ((k, c) for s in sensors.values() for k, v in s.items() for c in v):
        channel.set("channel", str(letter))


def _contradicts(own: str, given: str, has_vertical: bool) -> bool:
    if own in ("Z", "N", "E"):
        return own != given and ("Z" in (own, given) or given in "NE")
    return has_vertical and own in tuple("12XYRT") and given == "Z"


def _from_option(channels: list[_Channel], letters: str) -> list[_Channel]:
    """It gives those whose components it decided."""
    if len(channels) % len(letters):
        raise InputError(
            f"components names {len(letters)} channels, but the record has {len(channels)}; "
            "write - for each one to leave out"
        )
    owns, decided = [letter_of(channel.code) for channel in channels], []
    for index, (channel, own) in enumerate(zip(channels, owns, strict=True)):
        given = letters[index % len(letters)]
        if given != "-" and _contradicts(own, given, "Z" in owns):
            raise InputError(
                f"components {letters} makes channel {index + 1} the {given}, but its file says "
                f"{channel.code}; leave out components"
            )
        if given == "-" or not (own in ("Z", "N", "E") or ("Z" in owns and own in tuple("12XYRT"))):
            channel.set("channel", given)
            decided.append(channel)
    return decided


def _numbers_in_names(files: list[str]) -> list[int] | None:
    """Where the files count their own sensors from 1, with few missing."""
    found = [re.findall(r"\d{1,9}", PurePath(file.rpartition(": ")[2]).stem) for file in files]
    numbers = [int(each[-1]) for each in found if each]
    is_count = all(1 <= number <= 2 * len(files) for number in numbers)
    return numbers if is_count and len(set(numbers)) == len(files) else None


def _number_stations(channels: list[_Channel]) -> list[_Channel]:
    """Where several sensors have one name, they become 1, 2 and so on."""
    named = [channel for channel in channels if channel.code not in ("", "-")]
    if len({channel.traces[0].id for channel in named}) == len(named):
        return []
    seen, sensors = Counter[str](), defaultdict(list)
    for channel in named:
        seen[channel.code] += 1
        sensors[seen[channel.code]].append(channel)
    numbers = _numbers_in_names([sensor[0].file for sensor in sensors.values()]) or list(sensors)
    for number, sensor in zip(numbers, sensors.values(), strict=True):
        for channel in sensor:
            channel.set("station", str(number))
    return named


def named_stream(sources: list[Source], letters: str) -> Stream:
    """`letters` is the option components, or empty. Whatever was decided by order is said."""
    channels = _channels(sources)
    _from_file_names(channels)
    decided = _from_option(channels, letters) if letters else []
    if decided := _number_stations(channels) or decided:
        mapping = (each.described(len(sources) > 1) for each in decided[:_MOST_LISTED])
        emit(
            [Finding("input-assumed", f"Channels were named by their order: {', '.join(mapping)}.")]
        )
    return Stream([t for source in sources for t in source.stream if t.stats.channel != "-"])
