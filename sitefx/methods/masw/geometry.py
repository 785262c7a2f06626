"""Where each blow and its geophones were: from the caller, or else from the headers."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import PurePath
from statistics import median_low
from typing import Any

import numpy as np
from numpy.typing import NDArray
from obspy import Trace

from ...core.errors import InputError, naming
from ...core.findings import Finding
from ...core.frozen import FloatArray, frozen_array
from ...io.channel_naming import Source
from ...io.shot_channels import geophones_among, listed
from ...io.shot_headers import Header, headers_of
from ...io.shot_places import on_one_line, places_of, signed
from ...io.shot_survey import Survey
from ...io.shot_table import Table
from ...io.shots import FEWEST_CHANNELS as FEWEST_CHANNELS
from .options import MaswOptions

_MOST_CHANNELS, _MOST_BLOWS, _MOST_SAMPLES = 1000, 2000, 200_000_000
_SPACINGS, _FURTHEST = (0.02, 60.0), 3000.0  # m
_SAME_PLACE, _DIFFERENT = 0.011, 0.05  # m
_COMPONENTS, _SPARED = 3, 0.34  # the second is a share of the files
_MAP_NUMBERS = 20_000.0  # m; coordinates beyond this are on a map, and not along a tape


@dataclass(frozen=True)
class Blow:
    """`source` and `receivers` are positions along the line, in m; `offsets` are true distances."""

    name: str
    samples: FloatArray  # (channel, time)
    rate: float
    starts: FloatArray  # of each channel after the trigger, in s
    channels: NDArray[np.intp]  # counted from 1
    source: float
    receivers: FloatArray
    offsets: FloatArray
    places: FloatArray  # each geophone's x, y and z as surveyed; NaN if options placed it

    def only(self, kept: NDArray[np.intp]) -> "Blow":
        names = "samples", "starts", "channels", "receivers", "offsets", "places"
        return replace(self, **{name: vars(self)[name][kept] for name in names})

    def placed(self, source: float, receivers: FloatArray) -> "Blow":
        is_kept = np.array_equal(receivers, self.receivers)
        offsets, places = abs(receivers - source), np.where(is_kept, self.places, np.nan)
        return replace(self, source=source, receivers=receivers, offsets=offsets, places=places)


class _Line:
    """Turns places into positions along the line. Each spread goes on from the nearest one."""

    def __init__(self) -> None:
        self._spreads: list[tuple[FloatArray, float, FloatArray]] = []  # first, start, heading

    def positions(self, source: FloatArray, receivers: FloatArray) -> tuple[float, FloatArray]:
        """A line along an axis keeps its own numbers; any other starts at its west or south."""
        reach = np.ptp(receivers[:, :2], axis=0)
        axis = int(reach.argmax())
        if not np.isfinite(reach).all() or reach.max() < _SAME_PLACE:
            return float(source[axis]), receivers[:, axis]
        first, last = receivers[np.argsort(receivers[:, axis])[[0, -1]]]
        run = np.linalg.norm((last - first)[:2])
        heading, stretch = (last - first)[:2] / run, np.linalg.norm(last - first) / run
        near = min(self._spreads, key=lambda s: np.hypot(*(s[0] - first)[:2]), default=None)
        start = 0.0
        if reach.min() < _SAME_PLACE and abs(first[axis]) < _MAP_NUMBERS:
            start = first[axis]
        elif near and np.hypot(*(first - near[0])[:2]) < _FURTHEST:
            if heading @ near[2] < 0:  # as on a diagonal, where either axis may be the longer
                first, heading = last, -heading
            start = near[1] + stretch * (first - near[0])[:2] @ heading
        self._spreads.append((first, start, heading))
        along = start + stretch * (np.vstack([source, receivers]) - first)[:, :2] @ heading
        return float(along[0].round(9)), along[1:].round(9)


def _records_in(file: Source) -> list[list[tuple[Trace, Header]]]:
    """SEG-Y and SU files may hold several blows."""
    pairs = list(zip(file.stream, headers_of(file.stream), strict=True))
    if not pairs:
        raise InputError("it holds no traces")
    pairs = [pair for pair in pairs if pair[1].is_channel] or pairs
    groups = defaultdict(list)
    for trace, header in pairs:
        groups[header.record, header.source[:2].tobytes()].append((trace, header))
    is_several = min(map(len, groups.values())) > 1
    sizes = sorted(map(len, groups.values()))
    if is_several and ("seg2" not in pairs[0][0].stats or sizes[0] >= FEWEST_CHANNELS):
        return list(groups.values())
    return [pairs]


def _samples(pairs: list[tuple[Trace, Header]]) -> tuple[FloatArray, float]:
    if len(pairs) > _MOST_CHANNELS:
        raise InputError(f"it has {len(pairs)} channels, and the limit is {_MOST_CHANNELS}")
    rates = sorted({round(trace.stats.sampling_rate, 4) for trace, _ in pairs})
    if rates[1:]:
        raise InputError(f"its sampling rates differ: {rates[0]:g} and {rates[-1]:g} Hz")
    samples = np.zeros((len(pairs), max(len(trace) for trace, _ in pairs)))
    for row, (trace, header) in zip(samples, pairs, strict=True):
        if not header.is_dead:
            with np.errstate(invalid="ignore"):  # a NaN marks its channel as dead later
                row[: len(trace)] = np.ma.filled(trace.data, 0)
                row *= np.sign(trace.stats.calib)
    return samples, pairs[0][0].stats.sampling_rate


@dataclass
class _Placer:
    """Reads blows as their files give them. `said` matters only if that geometry is then used."""

    options: MaswOptions
    survey: Survey | None  # one that was given, and so overrules the headers
    has_own_spread: bool
    notes: list[str]
    said: list[str] = field(default_factory=list)
    overruled: list[str] = field(default_factory=list)
    line: _Line = field(default_factory=_Line)

    def _places(
        self, file: Source, headers: list[Header], kept: list[int]
    ) -> tuple[FloatArray, FloatArray]:
        said: list[str] = []
        source, receivers = places_of([headers[index] for index in kept], said)
        offsets = np.linalg.norm(receivers - source, axis=1)
        is_known = np.ptp(offsets) > 0
        survey = self.survey or getattr(file, "survey", None)
        found = survey and survey.places(file.name, headers[0].record)
        if self.survey and not found:
            raise InputError("the table of geometry has no row for it")
        if not (survey and found):
            self.said += said
            return source, receivers
        names = " and ".join(PurePath(name).name for name in survey.files)
        if len(found[1]) not in (len(kept), len(headers)):
            misfit = f"it has {len(kept)} channels, but {len(found[1])} geophones are in {names}"
            if self.survey:
                raise InputError(misfit)
            self.notes.append(Finding("input-ignored", f"{PurePath(file.name).name}: {misfit}."))
            self.said += said
            return source, receivers
        surveyed = found[1] if len(found[1]) == len(kept) else found[1][kept]
        miss = np.abs(np.linalg.norm(surveyed - found[0], axis=1) - offsets).max()
        if self.survey:
            self.overruled += [PurePath(file.name).name] * bool(is_known and miss > _DIFFERENT)
        elif not is_known:
            text = f"The headers give no geometry, so it was taken from {names}."
            self.said.append(Finding("input-chosen", text, "note"))
        else:
            text = (
                f"The headers' geometry was used, and not that of {names}, whose offsets differ "
                f"by up to {miss:.1g} m."
            )
            self.said += said + [Finding("geometry-in-doubt", text)] * bool(miss > _DIFFERENT)
            return source, receivers
        return found[0], surveyed

    def blows_in(self, file: Source) -> Iterator[tuple[Blow, int]]:
        """Each with its number of channels, geophones or not."""
        options, records = self.options, _records_in(file)
        for number, pairs in enumerate(records, 1):
            headers = [header for _, header in pairs]
            if beyond := [channel for channel in options.skip if not 0 < channel <= len(pairs)]:
                raise InputError(f"it has no channel {min(beyond)} to skip")
            skip = set(options.skip)
            kept = geophones_among(headers, options.wave, skip, FEWEST_CHANNELS, self.notes)
            source, places = self._places(file, headers, kept)
            if self.has_own_spread:
                near = on_one_line(source, places, FEWEST_CHANNELS)
                if far := sorted(
                    {index + 1 for index in kept} - {kept[n] + 1 for n in near} - skip
                ):
                    text = f"Left out {listed(far)}: on another line than the source."
                    self.notes.append(Finding("input-ignored", text))
                kept, places = [kept[index] for index in near], places[near]
            blow = Blow(
                PurePath(file.name).name + f" ({number})" * (len(records) > 1),
                *_samples([pairs[index] for index in kept]),
                np.array([headers[index].start for index in kept]),
                np.array(kept) + 1,
                *self.line.positions(source, places),
                np.linalg.norm(places - source, axis=1),
                places,
            )
            yield blow, len(pairs)


def _of_geophones(values: FloatArray, blow: Blow, channels: int) -> FloatArray:
    """A list may have an entry for every channel, or only for those that are geophones."""
    return values[blow.channels - 1] if values.shape == (channels,) else values


def _by_offsets(blow: Blow, offsets: FloatArray) -> Blow:
    """Offsets that fall with the channel are a reverse shot, and ones that turn surround it."""
    if offsets.shape != blow.channels.shape or not np.isfinite(offsets).all():
        raise InputError(f"it has {len(blow.channels)} channels, so it needs as many offsets")
    offsets = signed(offsets)
    return blow.placed(-offsets.min(), offsets - offsets.min())


def _slots(channels: NDArray[np.intp]) -> FloatArray:
    """Counted from the first geophone. One that is left out of a run still has its place."""
    steps = np.diff(channels)
    is_run = 2 * np.sum(steps == 1) > len(steps) and steps.max() <= _COMPONENTS
    return np.array(channels - channels[0] if is_run else range(len(channels)), float)


def _by_options(blow: Blow, given: Mapping[str, float], places: FloatArray | None) -> Blow:
    receivers = blow.receivers if places is None else places
    if len(receivers) != len(blow.channels):
        raise InputError(
            f"it has {len(blow.channels)} channels, but receivers has {len(receivers)}"
        )
    if "spacing" in given:
        receivers = given["spacing"] * _slots(blow.channels)
    if "first" in given:
        receivers = receivers - receivers[0] + given["first"]
    # Where only the spacing is new, a source from the header still counts from the first geophone.
    moved = receivers[0] - blow.receivers[0] if places is None and "first" not in given else 0
    is_known = np.ptp(blow.receivers) > 0
    return blow.placed(given.get("source", blow.source + moved if is_known else np.nan), receivers)


def _require_sense(blow: Blow) -> None:
    steps = np.diff(np.sort(blow.receivers))
    if (count := len(blow.channels)) < FEWEST_CHANNELS:
        advice = "; give the files of all its geophones together" * (count <= _COMPONENTS)
        raise InputError(
            f"it has {count} channel{'s' * (count != 1)}, and a shot needs {FEWEST_CHANNELS}"
            + advice
        )
    if not (np.isfinite(blow.offsets).all() and steps.max() > 0):
        lacking = "source" if steps.max() > 0 else "spacing and source"
        raise InputError(f"its headers give no geometry; give {lacking}, in metres, or a table")
    if steps.min() < _SAME_PLACE:
        place = np.sort(blow.receivers)[steps.argmin()]
        raise InputError(f"two channels are at {place:g} m; correct the geometry, or skip one")
    if not _SPACINGS[0] < np.median(steps) < _SPACINGS[1] or blow.offsets.max() > _FURTHEST:
        raise InputError(
            f"its geophones would be {np.median(steps):g} m apart, and up to "
            f"{blow.offsets.max():g} m from the source; give spacing and source, in metres"
        )


def _sides(blow: Blow, fewest: int, notes: list[str]) -> list[Blow]:
    """Each has its waves going one way, and its nearest geophone first."""
    ahead = blow.receivers - blow.source
    sides = [np.flatnonzero(sign * ahead > _SAME_PLACE) for sign in (1, -1)]
    kept = [side for side in sides if len(side) >= fewest]
    if not kept:
        raise InputError(
            f"its source is inside the spread, with under {FEWEST_CHANNELS} geophones on each side"
        )
    if all(map(len, sides)):
        used = "each side is used as a shot" if kept[1:] else "only its longer side is used"
        notes.append(
            Finding(
                "source-inside-spread",
                f"The source at {blow.source:g} m is inside the spread, so {used}.",
                "note",
            )
        )
    return [blow.only(side[np.argsort(blow.offsets[side])]) for side in kept]


def _row_for(file: Source, table: Table) -> Mapping[str, float]:
    name = PurePath(file.name.rpartition(": ")[2].lower())
    first = PurePath(name.name.partition(" to ")[0])  # of a shot with a file for each geophone
    for key in (name.name, name.stem, name.name.removeprefix("shot "), first.name, first.stem):
        if key in table:
            return table[key]
    raise InputError("the table of geometry has no row for it")


def _one_each(values: Any, count: int, what: str) -> list[Any]:
    if len(values) not in (1, count):
        raise InputError(
            f"give one {what}, or one for each of the {count} shots; not {len(values)}"
        )
    return list(values) * (count // len(values))


def _listed_offsets(offsets: Any, count: int) -> list[FloatArray]:
    if not np.iterable(offsets):
        raise InputError("offsets must be metres from the source, one sequence for each shot")
    rows = [frozen_array(row, "offsets") for row in offsets]
    return _one_each(rows if rows and rows[0].ndim else [np.array(rows)], count, "row of offsets")


def _without_odd_rates(blows: list[Blow], faults: dict[str, InputError]) -> list[Blow]:
    usual = median_low(blow.rate for blow in blows)
    kept = [blow for blow in blows if abs(blow.rate / usual - 1) < 1e-5]
    for other in (blow for blow in blows if abs(blow.rate / usual - 1) >= 1e-5):
        faults[other.name] = InputError(
            f"the sampling rates differ: {usual:g} Hz in {kept[0].name}, and {other.rate:g} Hz in "
            f"{other.name}; process each rate apart, and merge the curves"
        )
    return kept


def placed_blows(
    files: list[Source],
    offsets: Any,
    table: Table | Survey | None,
    options: MaswOptions,
    notes: list[str],
    *,
    can_spare: bool = False,
    shortest_side: int = FEWEST_CHANNELS,
) -> list[Blow]:
    """With `can_spare`, a few files that cannot be placed are named and left out."""
    if offsets is not None and (table or options.spacing or options.receivers or options.source):
        raise InputError("offsets replaces the other options of geometry; give one or the other")
    if sum(len(trace) for file in files for trace in file.stream) > _MOST_SAMPLES:
        raise InputError(f"the shots have more than the limit of {_MOST_SAMPLES:,} samples")
    rows = None if offsets is None else _listed_offsets(offsets, len(files))
    sources = _one_each(options.source or [None], len(files), "source")
    blows: list[Blow] = []
    survey, by_file = (table, None) if isinstance(table, Survey) else (None, table)
    has_spacing = options.spacing or any("spacing" in row for row in (by_file or {}).values())
    has_own_spread = offsets is None and not (has_spacing or options.receivers)
    found: list[str] = []
    placer = _Placer(options, survey, has_own_spread, found)
    overruled, faults = placer.overruled, dict[str, InputError]()

    def blows_of(index: int, file: Source) -> Iterator[Blow]:
        given = {"spacing": options.spacing, "source": sources[index]}
        known = {key: value for key, value in given.items() if value is not None}
        known |= _row_for(file, by_file) if by_file else {}
        for own, channels in placer.blows_in(file):
            blow, places = own, None
            if rows is not None:
                blow = _by_offsets(own, _of_geophones(rows[index], own, channels))
            if options.receivers:
                places = _of_geophones(np.array(options.receivers), own, channels)
            if known or options.receivers:
                blow = _by_options(own, known, places)
            miss = np.abs(own.offsets - blow.offsets).max()
            if np.ptp(own.offsets) > 0 and miss > _DIFFERENT:
                overruled.append(blow.name)
            if options.skip:
                blow = blow.only(np.flatnonzero(~np.isin(blow.channels, options.skip)))
            _require_sense(blow)
            yield from _sides(blow, shortest_side, notes)

    def require_few(faults: dict[str, InputError]) -> None:
        if len(faults) > _SPARED * len(files) * can_spare:
            raise next(iter(faults.values()))

    for index, file in enumerate(files):
        try:
            with naming(file.name):
                blows += list(blows_of(index, file))
        except InputError as error:
            faults[file.name] = error
            require_few(faults)
    if len(blows) > _MOST_BLOWS:
        raise InputError(f"there are {len(blows):,} blows, and the limit is {_MOST_BLOWS:,}")
    blows = _without_odd_rates(blows, faults)
    require_few(faults)
    for name, fault in faults.items():
        why = str(fault).removeprefix(f"{name}: ").partition(";")[0]
        notes.append(Finding("shot-left-out", f"{PurePath(name).name} was left out, as {why}."))
    notes += dict.fromkeys(found + placer.said * has_own_spread)
    if overruled:
        notes.append(
            Finding(
                "geometry-overruled",
                f"The geometry given overrules other distances in the headers of {len(overruled)} "
                f"shot(s), such as {overruled[0]}.",
            )
        )
    return blows
