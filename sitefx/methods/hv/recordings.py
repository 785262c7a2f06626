"""Recordings that lie apart in time. The sensor may have been moved between them."""

import math
from collections.abc import Callable, Iterator
from itertools import groupby

import numpy as np
from numpy.typing import NDArray
from obspy import Stream, Trace, UTCDateTime

from ...core.errors import RecordError
from ...core.findings import INTERFACE, Finding, advice
from ...records.windows import Windowing
from .reading import Reading

APART = 120.0  # s: time enough to move a sensor
_FEWEST_WINDOWS, _MOST_COMPARED, _SURE = 2, 100, 0.9
_SAME_F0, _SAME_HEIGHT, _SAME_CURVE = math.log(1.2), math.log(1.5), math.log(2.0)
_ODD_SHARE, _MANY = 0.1, 10  # among so many, a few odd ones are a permanent station's bad days
_CURVES_DIFFER = "; their curves differ"
_Read = Callable[[NDArray[np.bool_]], Reading]


def recordings_in(stream: Stream) -> Iterator[Stream]:
    """By station, and then by time."""

    def station(trace: Trace) -> tuple[str, str]:
        return trace.stats.network, trace.stats.station

    for _, traces in groupby(
        sorted(stream, key=lambda t: (station(t), t.stats.starttime)), station
    ):
        part = Stream()
        for trace in traces:
            if part and trace.stats.starttime - max(each.stats.endtime for each in part) > APART:
                yield part
                part = Stream()
            part.append(trace)
        yield part


def _f0(reading: Reading) -> float:
    return reading.frequency[reading.chosen.index] if reading.chosen else math.nan


def _unlikeness(first: Reading, second: Reading) -> int:
    """2 if they are of different ground, 1 if their curves differ, and otherwise 0."""
    frequency = first.outline.frequency
    by_chance = 3 * np.interp(frequency, first.frequency, np.hypot(first.noise, second.noise))
    difference = np.abs(first.outline.logs - second.outline.logs) - by_chance / 2
    for reading in (first, second):
        difference[(frequency < reading.believed.low) | (frequency > reading.believed.high)] = 0
    peaks = [first.outline.index(f0) for f0 in map(_f0, (first, second)) if f0 > 0]
    have_one_f0 = abs(math.log(_f0(first) / _f0(second))) < _SAME_F0
    are_sure = all(
        r.chosen and r.chosen.chance > _SURE and not r.is_in_doubt for r in (first, second)
    )
    are_apart = are_sure and abs(math.log(_f0(first) / _f0(second))) > _SAME_CURVE
    if peaks and not have_one_f0 and (are_apart or difference[peaks].max() > _SAME_HEIGHT):
        return 2
    return int(difference.max() > _SAME_CURVE or bool(peaks and not have_one_f0))


def compare_recordings(
    origin: UTCDateTime, windowing: Windowing, kept: NDArray[np.bool_], read: _Read, is_asked: bool
) -> Iterator[str]:
    """It refuses those of different ground, unless their mean is asked for."""
    which = np.searchsorted(windowing.starts_after_gaps(APART), windowing.starts, side="right")
    counts = np.bincount(which[kept])
    if np.count_nonzero(counts) < 2:
        return
    largest = [n for n in np.argsort(-counts, kind="stable") if counts[n] >= _FEWEST_WINDOWS]
    readings = {n: read(kept & (which == n)) for n in sorted(largest[:_MOST_COMPARED])}

    def named(number: int) -> str:
        start = (origin + windowing.starts[which == number][0]).strftime("%Y-%m-%d %H:%M")
        f0 = _f0(readings[number])
        return f"that of {start} has " + (f"f0 at {f0:.3g} Hz" if f0 > 0 else "no peak")

    levels = {}
    if readings:
        curves = np.array([each.outline.logs for each in readings.values()])
        usual = [*readings][np.abs(curves - np.median(curves, axis=0)).mean(axis=1).argmin()]
        levels = {n: _unlikeness(readings[usual], each) for n, each in readings.items()}
    said = f"{np.count_nonzero(counts):,} recordings lie apart in time"
    if counts[counts < _FEWEST_WINDOWS].sum() > _ODD_SHARE * counts.sum() and not any(
        levels.values()
    ):
        text = f"{said}, and some are too short to compare. Their mean is right only if the "
        yield Finding("recordings-differ", f"{text}sensor was not moved.")
        return
    if not any(levels.values()):
        yield Finding("recordings-averaged", f"{said}, and were averaged as one site's.", "note")
        return
    odd = max(levels, key=levels.__getitem__)
    said += f" and disagree: {named(usual)}, and {named(odd)}"
    share = sum(counts[n] for n in levels if levels[n] == 2) / counts[[*levels]].sum()
    if share > _ODD_SHARE * (len(levels) > _MANY) and not is_asked:
        raise RecordError(
            f"{said}. They may be of different sites, so give one at a time."
            + (advice("For a curve of each, use {each}.") if INTERFACE.get().names else "")
            + advice("To average them all the same, use {average_recordings}.")
        )
    yield Finding(
        "recordings-differ",
        f"{said}{_CURVES_DIFFER * (levels[odd] == 1)}. Their mean is right only if the sensor was "
        "not moved.",
    )
