"""Where each blow and its geophones were: from the caller, or else from the headers."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import PurePath
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...core.errors import InputError, naming
from ...core.findings import Finding
from ...core.frozen import FloatArray, frozen_array
from ...io.channel_naming import Source
from ...io.shots import header_of, places_of
from .options import MaswOptions

FEWEST_CHANNELS = 6
_MOST_CHANNELS, _MOST_BLOWS, _MOST_SAMPLES = 1000, 2000, 200_000_000
_SPACINGS, _FURTHEST = (0.02, 60.0), 3000.0  # m
_SAME_PLACE = 0.011  # m
Table = Mapping[str, Mapping[str, float]]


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

    def only(self, kept: NDArray[np.intp]) -> "Blow":
        names = "samples", "starts", "channels", "receivers", "offsets"
        return replace(self, **{name: vars(self)[name][kept] for name in names})

    def placed(self, source: float, receivers: FloatArray) -> "Blow":
        return replace(self, source=source, receivers=receivers, offsets=abs(receivers - source))


def _along_line(source: FloatArray, receivers: FloatArray) -> tuple[float, FloatArray]:
    """A line along an axis keeps its own numbers. Any other is measured from its west or south."""
    reach = np.ptp(receivers, axis=0)
    if not np.isfinite(reach).all() or reach.min() < _SAME_PLACE:
        return float(source[reach.argmax()]), receivers[:, reach.argmax()]
    ends = receivers[np.argsort(receivers[:, reach.argmax()])[[0, -1]]]
    heading = (ends[1] - ends[0]) / np.linalg.norm(ends[1] - ends[0])
    return float((source - ends[0]) @ heading), (receivers - ends[0]) @ heading


def _blows_in(file: Source, notes: list[str]) -> Iterator[Blow]:
    """SEG-Y and SU files may hold several."""
    pairs = [(trace, header_of(trace, file.stream)) for trace in file.stream]
    if not (pairs := [(trace, header) for trace, header in pairs if not header.is_auxiliary]):
        raise InputError("it holds no traces")
    (stream, headers), groups = zip(*pairs, strict=True), defaultdict(list)
    for index, header in enumerate(headers):
        groups[header.record, header.source.tobytes()].append(index)
    is_several = min(map(len, groups.values())) > 1
    for number, members in enumerate(groups.values() if is_several else [range(len(headers))], 1):
        traces, own = [stream[i] for i in members], [headers[i] for i in members]
        if len(traces) > _MOST_CHANNELS:
            raise InputError(f"it has {len(traces)} channels, and the limit is {_MOST_CHANNELS}")
        rates = sorted({round(trace.stats.sampling_rate, 4) for trace in traces})
        if rates[1:]:
            raise InputError(f"its sampling rates differ: {rates[0]:g} and {rates[-1]:g} Hz")
        samples = np.zeros((len(traces), max(map(len, traces))))
        for row, trace in zip(samples, traces, strict=True):
            row[: len(trace)] = np.ma.filled(trace.data, 0) * np.sign(trace.stats.calib)
        source, places = places_of(own, notes)
        yield Blow(
            PurePath(file.name).name + f" ({number})" * (is_several and len(groups) > 1),
            samples,
            traces[0].stats.sampling_rate,
            np.array([header.start for header in own]),
            np.arange(1, len(traces) + 1),
            *_along_line(source, places),
            np.linalg.norm(places - source, axis=1),
        )


def _by_offsets(blow: Blow, offsets: FloatArray) -> Blow:
    """Offsets that fall with the channel are a reverse shot, and ones that turn surround it."""
    if offsets.shape != blow.channels.shape or not np.isfinite(offsets).all():
        raise InputError(f"it has {len(blow.channels)} channels, so it needs as many offsets")
    nearest, steps = int(offsets.argmin()), np.diff(offsets)
    if (
        offsets.min() >= 0
        and nearest
        and np.all(steps[:nearest] < 0)
        and np.all(steps[nearest:] >= 0)
    ):
        is_past = nearest == len(steps) or offsets[nearest - 1] > offsets[nearest + 1]
        offsets = np.where(np.arange(len(offsets)) < nearest + is_past, -offsets, offsets)
    return blow.placed(-offsets.min(), offsets - offsets.min())


def _by_options(blow: Blow, given: Mapping[str, float], listed: Sequence[float] | None) -> Blow:
    receivers = blow.receivers if listed is None else np.array(listed)
    if len(receivers) != len(blow.channels):
        raise InputError(
            f"it has {len(blow.channels)} channels, but receivers has {len(receivers)}"
        )
    if "spacing" in given:
        receivers = given["spacing"] * (blow.channels - 1.0)
    if "first" in given:
        receivers = receivers - receivers[0] + given["first"]
    # Where only the spacing is new, a source from the header still counts from the first geophone.
    moved = receivers[0] - blow.receivers[0] if listed is None and "first" not in given else 0
    is_known = np.ptp(blow.receivers) > 0
    return blow.placed(given.get("source", blow.source + moved if is_known else np.nan), receivers)


def _require_sense(blow: Blow) -> None:
    steps = np.diff(np.sort(blow.receivers))
    if len(blow.channels) < FEWEST_CHANNELS:
        raise InputError(
            f"it has {len(blow.channels)} channels, and a shot needs {FEWEST_CHANNELS}"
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


def _sides(blow: Blow, notes: list[str]) -> list[Blow]:
    """Each has its waves going one way, and its nearest geophone first."""
    ahead = blow.receivers - blow.source
    sides = [np.flatnonzero(sign * ahead > _SAME_PLACE) for sign in (1, -1)]
    kept = [side for side in sides if len(side) >= FEWEST_CHANNELS]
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
    for key in (name.name, name.stem, name.name.removeprefix("shot ")):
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


def placed_blows(
    files: list[Source], offsets: Any, table: Table | None, options: MaswOptions, notes: list[str]
) -> list[Blow]:
    if offsets is not None and (table or options.spacing or options.receivers or options.source):
        raise InputError("offsets replaces the other options of geometry; give one or the other")
    if sum(len(trace) for file in files for trace in file.stream) > _MOST_SAMPLES:
        raise InputError(f"the shots have more than the limit of {_MOST_SAMPLES:,} samples")
    rows = None if offsets is None else _listed_offsets(offsets, len(files))
    sources = _one_each(options.source or [None], len(files), "source")
    blows: list[Blow] = []
    overruled, said = [], list[str]()
    for index, file in enumerate(files):
        with naming(file.name):
            given = {"spacing": options.spacing, "source": sources[index]}
            known = {key: value for key, value in given.items() if value is not None}
            known |= _row_for(file, table) if table else {}
            for own in _blows_in(file, said):
                blow = own if rows is None else _by_offsets(own, rows[index])
                if known or options.receivers:
                    blow = _by_options(own, known, options.receivers)
                if np.ptp(own.offsets) > 0 and np.abs(own.offsets - blow.offsets).max() > 0.05:
                    overruled.append(blow.name)
                if beyond := set(options.skip) - set(blow.channels):
                    raise InputError(f"it has no channel {min(beyond)} to skip")
                blow = blow.only(np.flatnonzero(~np.isin(blow.channels, options.skip)))
                _require_sense(blow)
                blows += _sides(blow, notes)
    if len(blows) > _MOST_BLOWS:
        raise InputError(f"there are {len(blows):,} blows, and the limit is {_MOST_BLOWS:,}")
    if other := next((b for b in blows if abs(b.rate / blows[0].rate - 1) > 1e-5), None):
        raise InputError(
            f"the sampling rates differ: {blows[0].rate:g} Hz in {blows[0].name}, and "
            f"{other.rate:g} Hz in {other.name}; process each rate apart, and merge the curves"
        )
    if offsets is None and not (table or options.spacing or options.receivers):
        notes += said
    if overruled:
        notes.append(
            Finding(
                "geometry-overruled",
                f"The geometry given overrules other distances in the headers of {len(overruled)} "
                f"shot(s), such as {overruled[0]}.",
            )
        )
    return blows
