"""`first_breaks`: from shots, or from a file of picks, to checked travel times."""

import hashlib
import os
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, Unpack

import numpy as np
from numpy.typing import ArrayLike
from obspy import Stream
from threadpoolctl import threadpool_limits

from ...core.errors import InputError, RecordError, emit, naming
from ...core.findings import Finding, of_file
from ...core.frozen import FilePath, FloatArray, Provenance
from ...core.keywords import documented
from ...io.files import read_text
from ...io.sgt import parse_sgt
from ...io.shots import read_geometry, shot_files
from ..masw.geometry import Blow, placed_blows
from ..masw.hum import without_hum
from ..masw.keywords import GeometryKeywords
from ..masw.options import GeometryOptions, MaswOptions
from ..masw.procedure import checksums_of, usable_blows
from ..masw.stacking import faults_of, grouped
from ..masw.surface import surface_of_blows
from .checks import reciprocity_of
from .picking import median_frequency, picks_of
from .result import FirstBreaks, Gather

_FEWEST_SAMPLES, _FEWEST_PICKS, _SHOWN = 64, 4, (3, 48, 250)  # gathers, traces and samples
_UNSTATED_ERROR = (0.001, 0.02)  # s, and a share of the time
_WORST_MISMATCH = (0.004, 0.1)  # likewise
_CYCLE = 0.02  # s, of the mains


def _traces(blows: list[Blow]) -> FloatArray:
    """Their stack, 0 where dead. A fit of the mains can be fooled by a loud trace, and add hum."""
    length, rate = min(blow.samples.shape[1] for blow in blows), blows[0].rate
    with np.errstate(invalid="ignore"):
        parts = [
            np.where((faults_of(blow.samples) == "dead")[:, None], 0, blow.samples)[:, :length]
            for blow in blows
        ]
    traces = np.sum(parts, axis=0)
    traces -= traces.mean(axis=1, keepdims=True)
    both, size = np.array([traces, without_hum(traces, rate)[0]]), max(4, round(_CYCLE * rate))
    size = min(size, length)
    cycles = both[..., : length // size * size].reshape(2, len(traces), -1, size).var(axis=3)
    return both[np.log(cycles + 1e-300).mean(axis=2).argmin(axis=0), np.arange(len(traces))]


def _gather(sides: list[list[Blow]], latest: float) -> Gather:
    first, rows, receivers = sides[0][0], [], []
    time = np.linspace(max(first.starts.min(), -0.1 * latest), 1.3 * latest, _SHOWN[2])
    for side in sides:
        traces, clock = _traces(side), side[0].starts.min()
        own = clock + np.arange(traces.shape[1]) / first.rate
        rows += [np.interp(time, own, trace - trace[:4].mean()) for trace in traces]
        receivers += side[0].receivers.tolist()
    order = np.argsort(receivers)[:: 1 + (len(receivers) - 1) // _SHOWN[1]]
    shown = np.array(rows)[order]
    shown = (shown / (np.abs(shown).max(axis=1, keepdims=True) + 1e-300)).round(3)
    return Gather(first.name, first.source, np.array(receivers)[order], time.round(6), shown)


def _checked(
    picks: FloatArray, surface: FloatArray, source: Provenance, notes: list[str]
) -> FirstBreaks:
    if len(picks) < _FEWEST_PICKS:
        raise RecordError(f"no first breaks stand out of the noise, or under {_FEWEST_PICKS} do")
    found = reciprocity_of(*picks.T[:3])
    for place, delay in found.delays.items():
        picks[picks[:, 0] == place, 2] -= delay
        text = (
            f"By reciprocity, the times from the source at {place:g} m were "
            f"{1000 * abs(delay):.1f} ms too {'long' if delay > 0 else 'short'}, as from a faulty "
            "trigger, and were corrected."
        )
        notes.append(Finding("trigger-corrected", text))
    if found.mismatch > _WORST_MISMATCH[0] and found.share > _WORST_MISMATCH[1]:
        text = (
            f"Reciprocal first breaks differ by about {1000 * found.mismatch:.0f} ms, so the "
            f"picks, "
            "the triggers or the geometry are wrong. Their errors were widened to match."
        )
        notes.append(Finding("first-breaks-disagree", text))
    unexplained = np.nan_to_num(found.mismatch) ** 2 / 2 - np.median(picks[:, 3]) ** 2
    picks[:, 3] = np.sqrt(picks[:, 3] ** 2 + max(unexplained, 0))
    picks = picks[picks[:, 2] > 0]
    columns = picks[:, 0], picks[:, 1], picks[:, 2].round(6), picks[:, 3].round(6)
    result = FirstBreaks(*columns, found.mismatch, surface, (), source, ())
    if count := int(result._is_sonic.sum()):
        text = (
            f"{count} first breaks keep time with sound in air. They may be that sound, or come "
            "through soil that is as slow; inversions leave them out."
        )
        notes.append(Finding("sound-in-air", text, "note"))
    return replace(result, warnings=tuple(dict.fromkeys(notes)))


def picked(blows: list[Blow], settings: dict[str, Any], notes: list[str]) -> FirstBreaks:
    rows, shots = [np.empty((0, 4))], defaultdict(list)
    if min(blow.samples.shape[1] for blow in blows) < _FEWEST_SAMPLES:
        raise InputError(f"each shot must have at least {_FEWEST_SAMPLES} samples")
    for side in grouped(blows):
        shots[side[0].name].append(side)
    for sides in shots.values():
        stacks = [_traces(side) for side in sides]
        length = min(traces.shape[1] for traces in stacks)
        frequency = median_frequency(np.vstack([t[:, :length] for t in stacks]), blows[0].rate)
        for (first, *_), traces in zip(sides, stacks, strict=True):
            if (live := traces.any(axis=1)).any():
                start, offsets = float(first.starts.min()), first.offsets[live]
                time, error = picks_of(traces[live], offsets, first.rate, start, frequency)
                time += first.starts[live] - start
                rows.append(np.c_[0 * time + first.source, first.receivers[live], time, error])
    picks = np.vstack(rows)
    if silent := [
        n
        for n, sides in shots.items()
        if not np.any(picks[picks[:, 0] == sides[0][0].source, 2] > 0)
    ]:
        text = f"No first breaks stand out of the noise in {', '.join(silent):.200}."
        notes.append(Finding("first-breaks-unused", text, "note"))
    surface = surface_of_blows(blows)[:, [0, 3]]
    surface = surface[np.isfinite(surface[:, 1])]
    result = _checked(
        picks[picks[:, 2] > 0], surface, Provenance(settings, checksums_of(blows)), notes
    )
    names = list(shots)
    chosen = np.unique(np.linspace(0, len(names) - 1, _SHOWN[0]).round().astype(int))
    latest = float(np.percentile(result.time, 98))
    return replace(result, gathers=tuple(_gather(shots[names[n]], latest) for n in chosen))


def is_sgt(given: object) -> bool:
    return isinstance(given, str | os.PathLike) and Path(given).suffix.lower() == ".sgt"


def read_picks(path: FilePath) -> FirstBreaks:
    with naming(path):
        surface, picks = parse_sgt(read_text(path), said := list[str]())
        usual = np.hypot(_UNSTATED_ERROR[0], _UNSTATED_ERROR[1] * picks[:, 2])
        picks[:, 3] = np.where(np.isnan(picks[:, 3]), usual, picks[:, 3])
        digest = {Path(path).name: hashlib.sha256(Path(path).read_bytes()).hexdigest()}
        surface = surface[np.unique(surface[:, 0], return_index=True)[1]]
        return _checked(picks, surface, Provenance({}, digest), [*of_file(Path(path).name, said)])


@documented(GeometryOptions)
def first_breaks(
    shots: Stream | FilePath | Sequence[Stream | FilePath],
    offsets: ArrayLike | Sequence[ArrayLike] | None = None,
    *,
    geometry: FilePath | None = None,
    sampling_rate: float | None = None,
    **options: Unpack[GeometryKeywords],
) -> FirstBreaks:
    """The first arrivals of P waves, with errors, checked by reciprocity and against sound in air.

    `shots` and their geometry are as for `masw`. Or `shots` is a .sgt file of pyGIMLi's, with picks
    of your own, which get the same checks.
    """
    given, notes = GeometryOptions(**options), list[str]()
    one = shots[0] if isinstance(shots, list | tuple) and len(shots) == 1 else shots
    if is_sgt(one):
        if offsets is not None or geometry or sampling_rate or given != GeometryOptions():
            raise InputError("a .sgt file has its own geometry, so give no other")
        result = read_picks(os.fspath(one))  # type: ignore[arg-type]
    else:
        files = shot_files(shots, sampling_rate, can_spare=True)
        table = None if geometry is None else read_geometry(geometry)
        settings = MaswOptions(**given.model_dump())
        blows = placed_blows(
            files, offsets, table, settings, notes, can_spare=True, shortest_side=1
        )
        notes = [note for note in notes if getattr(note, "code", "") != "source-inside-spread"]
        with threadpool_limits(1, user_api="blas"):
            result = picked(usable_blows(blows, None, notes), given.model_dump(mode="json"), notes)
    emit(result.warnings)
    return result
