"""Makes the list of a folder of recordings or curves."""

import os
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import chain, count
from pathlib import Path
from typing import Any

from ...core.errors import InputError, raise_if_machines, withheld
from ...core.findings import Finding
from ...io.channel_naming import in_name
from ...io.files import natural_order, readable
from ...io.records import files_in, sources_in
from .given import given_in
from .recipe import relative
from .site_list import MAX_SITES
from .summary import format_summary

FOUND = "found_sites.csv"
_SEAM = 1.0  # s, by which one file of a recording may lie from the next


@dataclass
class Recording:
    files: list[Path]
    station: str = ""
    spans: list[tuple[str, float, float]] = field(default_factory=list)  # each channel, and times
    place: tuple[Any, ...] = None, None, None
    stations: frozenset[str] = frozenset()

    @property
    def channels(self) -> set[str]:
        return {span[0] for span in self.spans}

    def joined(self, other: "Recording") -> "Recording":
        return replace(self, files=self.files + other.files, spans=self.spans + other.spans)

    def takes(self, other: "Recording") -> bool:
        """Another channel of the same time, or a continuation; never a second sensor's."""
        pairs = [(a, b, min(a[2], b[2]) - max(a[1], b[1])) for a in self.spans for b in other.spans]
        is_twice = any(a[0] == b[0] and shared > _SEAM for a, b, shared in pairs)
        is_near = any(shared > -_SEAM for *_, shared in pairs)
        return self.station == other.station and is_near and not is_twice


def recording_in(file: Path, components: str | None, sampling_rate: float | None) -> Recording:
    if given_in([str(file)]):
        return Recording([file])
    sources = sources_in([file], bool(components), sampling_rate)
    traces = [trace for source in sources for trace in source.stream]
    spans = [
        (
            s.channel or f"{n}" * (len(traces) > 1) or in_name(file.name)[0] or file.name,
            s.starttime.timestamp,
            s.endtime.timestamp,
        )
        for n, s in enumerate(trace.stats for trace in traces)
    ]
    sac = traces[0].stats.get("sac", {})
    place = tuple(round(float(sac[k]), 6) if k in sac else None for k in ("stla", "stlo", "stel"))
    stations = frozenset(trace.stats.station for trace in traces)
    return Recording([file], traces[0].stats.station, spans, place, stations)


def gather(recordings: list[Recording], new: Recording) -> None:
    """Into the one that it is a part of, or else as one more."""
    at = next((n for n, each in enumerate(recordings) if each.takes(new)), len(recordings))
    recordings[at : at + 1] = [recordings[at].joined(new) if recordings[at:] else new]


def _files(folder: Path, output: Path) -> Iterator[Path]:
    """A stored result's folder counts as one file. A Geopsy curve's log is part of it."""
    files = [file for file in files_in(folder) if not file.resolve().is_relative_to(output)]
    results = {file.parent for file in files if file.name == "result.json"}
    for file in files:
        is_log = file.suffix.lower() == ".log" and file.with_suffix(".hv").exists()
        if file.name == "result.json" or not (is_log or results.intersection(file.parents)):
            yield file


def site_name(own: Recording, folder: Path, is_alone: bool) -> str:
    if is_alone and own.files[0].parent != folder:
        return own.files[0].parent.name
    stems = [file.stem for file in own.files]
    shared = os.path.commonprefix(stems)  # noqa: RUF071, as these are no paths
    if len(stems) > 1 and shared[-2:].upper() in ("BH", "HH", "EH", "SH", "HN", "DP"):
        shared = shared[:-2]
    return shared.strip("._- ") or own.station or stems[0]


def list_of(folder: Path, output: Path, options: Any, notes: list[str]) -> str:
    """As CSV, whose paths count from `output`."""
    if folder.resolve().is_relative_to(output.resolve()):
        raise InputError(f"{output} holds the recordings; choose another folder for the results")
    if len(files := sorted(_files(folder, output.resolve()), key=natural_order)) > MAX_SITES:
        raise InputError(f"{folder}: it has more than the limit of {MAX_SITES:,} files")
    found, passed = defaultdict[Path, list[Recording]](list), []
    for file in files:
        try:
            with withheld():
                new = recording_in(file, options.get("components"), options.get("sampling_rate"))
        except InputError as error:
            raise_if_machines(error)
            passed.append(readable(str(error).replace(f"{folder}{os.sep}", "")))
            continue
        gather(found[file.parent], new)
    rows, taken = [], set[str]()
    for own, is_alone in ((own, len(each) == 1) for each in found.values() for own in each):
        stem = readable(site_name(own, folder, is_alone))
        names = chain([stem], (f"{stem}_{number}" for number in count(2)))
        taken.add((name := next(each for each in names if each.casefold() not in taken)).casefold())
        records = "; ".join(readable(relative(file, output)) for file in own.files)
        place = dict(zip(("latitude", "longitude", "elevation"), own.place, strict=True))
        rows.append({"name": name, "records": records, **place, "depth": None})
    if not rows:
        raise InputError(f"{folder}: it holds no recording or curve. {''.join(passed[:1])}".strip())
    if passed:
        text = (
            f"{len(passed):,} file(s) are no recordings, or are damaged: {'; '.join(passed[:5])}."
        )
        notes.append(Finding("input-ignored", text))
    text = f"The sites that were found are in {FOUND}. To add positions or depths, copy it in "
    notes.append(
        Finding("input-assumed", f"{text}the same folder, and run the survey on the copy.")
    )
    return format_summary(rows)
