"""Finds the shots among files and folders, which hold other things too."""

import os
from collections import defaultdict
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path, PurePath
from typing import Any

from obspy import Stream

from ..core.errors import InputError, emit, naming, raise_if_machines, withheld
from ..core.findings import Finding
from ..core.frozen import FilePath
from .channel_naming import Source
from .columns import read_shot_columns
from .files import is_text, read_text
from .obspy_formats import NotARecord
from .records import (
    in_order,
    read_known,
    read_members,
    require_rate,
    require_samples,
    warn_of_others,
)
from .shot_survey import Survey, survey_in
from .shot_table import read_geometry

__all__ = ["FEWEST_CHANNELS", "ShotFile", "read_geometry", "shot_files"]

FEWEST_CHANNELS = 6
_COMPONENTS, _LARGEST_SURVEY = 3, 200_000  # of one sensor; and bytes


@dataclass(frozen=True)
class ShotFile(Source):
    survey: Survey | None = None  # which lay beside it, and knows it


class _Reader:
    """Remembers what may be a survey, and the faults of text that may be no shot at all."""

    def __init__(self, sampling_rate: float | None, can_spare: bool) -> None:
        self._rate, self._can_spare = sampling_rate, can_spare
        self.texts: dict[str, str] = {}
        self.faults: dict[str, InputError] = {}
        self.of_columns: dict[str, list[str]] = {}  # with what was said in reading each

    def __call__(self, file: str, name: str) -> Stream:
        try:
            if (stream := read_known(file, self._rate)) is not None:
                return stream
        except InputError as error:
            raise_if_machines(error)
            if not self._can_spare or isinstance(error, NotARecord):
                raise
            emit([Finding("shot-left-out", f"{PurePath(name).name} was left out: {error}.")])
            raise NotARecord(str(error)) from error
        try:
            with withheld() as self.of_columns[name]:
                return self._columns(file, name)
        except InputError as error:
            raise_if_machines(error)
            if not isinstance(error, NotARecord):
                self.faults[name] = error
            raise NotARecord(str(error)) from error

    def _columns(self, file: str, name: str) -> Stream:
        text = ""
        if Path(file).stat().st_size < _LARGEST_SURVEY and is_text(file):
            with suppress(InputError):
                text = read_text(file)
        if name.lower().endswith((".yaml", ".yml")) or survey_in({name: text}):
            self.texts[name] = text
            raise NotARecord("it is a list of positions or settings, and no shot")
        return read_shot_columns(file, self._rate, FEWEST_CHANNELS)


def _gathered(files: list[Source]) -> list[Source]:
    """Files of one geophone each, as SAC's are, make a shot where they are of one blow."""
    blows: dict[tuple[Any, ...], list[list[Source]]] = defaultdict(list)
    groups: list[list[Source]] = []
    seen: dict[int, set[Any]] = defaultdict(set)
    for file in files:
        if not 0 < len(file.stream) <= _COMPONENTS:
            groups.append([file])
            continue
        stats = file.stream[0].stats
        sac, span = stats.get("sac", {}), stats.npts * stats.delta
        sensor = stats.station and (file.stream[0].id, sac.get("dist"))
        alike = blows[PurePath(file.name).parent, *map(sac.get, ("kevnm", "evla", "evlo"))]
        fitting = (
            group
            for group in alike
            if abs(group[0].stream[0].stats.starttime - stats.starttime) < span / 2
            if not sensor or sensor not in seen[id(group)]
        )
        if (group := next(fitting, None)) is None:
            alike.append(group := [])
            groups.append(group)
        group.append(file)
        seen[id(group)].add(sensor)
    return [
        Source(
            f"{group[0].name} to {PurePath(group[-1].name).name}",
            Stream([trace for file in group for trace in file.stream]),
        )
        if group[1:]
        else group[0]
        for group in groups
    ]


def _in_paths(paths: list[FilePath], sampling_rate: float | None, can_spare: bool) -> list[Source]:
    reader, found, others = _Reader(sampling_rate, can_spare), list[Source](), {}
    for path in in_order(paths):
        with naming(path):
            files, others[path] = read_members(path, reader)
            # Beside a seismograph's files, a table of another width is of picks or places.
            widths = {len(file.stream) for file in files if file.name not in reader.of_columns}
            for file in files:
                if widths and file.name in reader.of_columns and len(file.stream) not in widths:
                    others[path][file.name] = ""
            files = [file for file in files if file.name not in others[path]]
            faults = [why for name, why in others[path].items() if name in reader.faults]
            if faults and not widths:
                raise InputError(faults[0])
            # One that was named may be a folder's side file, by way of a pattern.
            is_lacking = any("sampling_rate" in why for why in others[path].values())
            if Path(path).is_dir() or is_lacking or not others[path]:
                require_samples(files, others[path].values())
        emit(note for file in files for note in reader.of_columns.get(file.name, ()))
        folder = Path(path).is_dir() and Path(path)
        survey = survey_in(reader.texts) if folder else None
        found += [ShotFile(file.name, file.stream, survey) for file in files]
        if folder:
            reader.texts.clear()
    if not found:
        with naming(first := next(iter(others))):
            require_samples(found, others[first].values())
    loose = survey_in(reader.texts)
    surveys = {id(file.stream): getattr(file, "survey", None) or loose for file in found}
    shots = [ShotFile(s.name, s.stream, surveys.get(id(s.stream))) for s in _gathered(found)]
    shots = [s if s.survey and s.survey.places(s.name) else replace(s, survey=None) for s in shots]
    used = {name for shot in shots if shot.survey for name in shot.survey.files}
    for path, names in others.items():
        warn_of_others(path, [name for name in names if name not in used])
    return list(shots)


def shot_files(given: Any, sampling_rate: float | None, can_spare: bool = False) -> list[Source]:
    """From a Stream, a path, or a list of either. `can_spare` leaves a damaged file out."""
    is_one = isinstance(given, Stream | str | os.PathLike) or not isinstance(given, Iterable)
    items = [given] if is_one else list(given)
    if not items or not all(isinstance(item, Stream | str | os.PathLike) for item in items):
        raise InputError("shots must be a list of ObsPy Streams, one for each blow, or of files")
    require_rate(sampling_rate)
    if any(isinstance(item, Stream) for item in items):
        files = [
            file
            for number, item in enumerate(items, 1)
            for file in (
                [Source(f"shot {number}", item)]
                if isinstance(item, Stream)
                else _in_paths([item], sampling_rate, can_spare)
            )
        ]
    else:
        files = _in_paths(items, sampling_rate, can_spare)
    rates = (file.stream[0].stats.sampling_rate for file in files if len(file.stream))
    if sampling_rate and (own := next((r for r in rates if abs(r / sampling_rate - 1) > 1e-3), 0)):
        emit([Finding("input-ignored", f"Ignored sampling_rate, as the shots give {own:g} Hz.")])
    return files
