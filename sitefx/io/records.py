"""`read_record`: from files, folders and archives to a Stream."""

import io
import math
import os
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import nullcontext
from pathlib import Path

from obspy import Stream

from ..core.errors import InputError, emit, naming, raise_if_machines
from ..core.findings import Finding
from ..core.frozen import FilePath
from .archives import unpacked
from .channel_naming import Source, in_name, named_stream
from .columns import read_columns
from .files import existing_file, natural_order
from .foreign import advice_on
from .obspy_formats import NotARecord, format_of, read_format
from .peer import is_peer, read_peer
from .saf import is_saf, read_saf
from .shark import is_shark, read_shark
from .tromino import is_tromino, read_tromino

MAX_RECORD_BYTES = 4 * 2**30
_OWN_FORMATS = (
    (is_saf, read_saf),
    (is_tromino, read_tromino),
    (is_shark, read_shark),
    (is_peer, read_peer),
)


def files_in(path: FilePath) -> list[Path]:
    """A file itself, or those in a folder and below it that are neither hidden nor empty."""
    if not (given := Path(path)).is_dir():
        return [given]
    return sorted(
        file
        for file in given.rglob("*")
        if file.is_file() and file.stat().st_size
        if not any(part.startswith(".") for part in file.relative_to(given).parts)
    )


def read_known(name: str, sampling_rate: float | None) -> Stream | None:
    """None for a file of no format, such as plain columns."""
    for is_format, read in _OWN_FORMATS:
        if is_format(name):
            return read(name)
    format_name = format_of(name)
    return read_format(name, format_name, sampling_rate) if format_name else None


def _members(path: FilePath) -> Iterator[tuple[str, Path]]:
    for file in files_in(path):
        inner = str(file.relative_to(path)) if file != Path(path) else ""
        with naming(inner) if inner else nullcontext():
            checked = existing_file(file, MAX_RECORD_BYTES).resolve()
            for member, copy in unpacked(checked, MAX_RECORD_BYTES):
                yield ": ".join(filter(None, (inner, member))), copy


def read_members(
    path: FilePath, read: Callable[[str, str], Stream]
) -> tuple[list[Source], dict[str, str]]:
    """Each file's traces, and by name why the others are no records. `read` takes file and name."""
    sources, passed_over = [], {}
    for label, file in _members(path):
        name = label or str(path)
        with naming(label) if label else nullcontext():
            try:
                sources.append(Source(name, read(str(file), name)))
            except InputError as error:
                raise_if_machines(error)
                with file.open("rb") as opened:  # ObsPy can take a strange file for one of its own
                    advice = advice_on(name, opened.read(16))
                if not (advice or isinstance(error, NotARecord)):
                    raise
                reason = advice or str(error)
                passed_over[name] = f"{label}: {reason}" if label else reason
    return sorted(sources, key=lambda source: natural_order(source.name)), passed_over


def require_samples(sources: list[Source], reasons: Iterable[str]) -> None:
    """The error is the reason that the user can best act on."""
    if not any(len(trace) for source in sources for trace in source.stream):
        ranked = sorted(reasons, key=lambda r: ("cannot read" not in r, "sampling_rate" not in r))
        raise InputError(next(iter(ranked), "it holds no samples"))


def warn_of_others(path: FilePath, names: Collection[str]) -> None:
    if names:
        listed = ", ".join(list(names)[:5])
        text = f"{path}: passed over {len(names)} file(s) that are not records: {listed}."
        emit([Finding("input-ignored", text)])


def in_order(paths: list[FilePath]) -> list[FilePath]:
    is_expanded = list(map(str, paths)) == sorted(map(str, paths))  # by a shell, from a pattern
    return sorted(paths, key=natural_order) if is_expanded else paths


def require_rate(sampling_rate: float | None) -> None:
    if sampling_rate is not None and not 0 < sampling_rate < math.inf:
        raise InputError(f"sampling_rate must be positive, not {sampling_rate}")


def sources_in(
    paths: list[FilePath], has_components: bool, sampling_rate: float | None
) -> list[Source]:
    """Each file's traces, as the file has them."""

    def read(file: str, name: str) -> Stream:
        if (stream := read_known(file, sampling_rate)) is not None:
            return stream
        return read_columns(file, has_components or bool(in_name(name)[0]), sampling_rate)

    require_rate(sampling_rate)
    sources = []
    for path in in_order(paths):
        with naming(path):
            found, passed_over = read_members(path, read)
            require_samples(found, passed_over.values())
        warn_of_others(path, passed_over)
        sources += found
    return sources


def read_record(
    paths: FilePath | Iterable[FilePath],
    *more: FilePath,
    components: str | None = None,
    sampling_rate: float | None = None,
) -> Stream:
    """Read waveform files, folders or archives into a Stream. Names are never patterns or URLs.

    For files that do not name their components, `components` gives their order, such as "ZNE",
    with "-" for a channel to leave out. `sampling_rate`, in Hz, is for plain columns with no times.
    """
    given = [paths] if isinstance(paths, str | os.PathLike) else list(paths)
    if not given:
        raise InputError("no record file was given")
    letters = _letters(components)
    sources = sources_in([*given, *more], bool(letters), sampling_rate)
    with naming(given[0]):
        return named_stream(sources, letters)


def _letters(components: str | None) -> str:
    letters = "".join(components or "").upper().replace("V", "Z").replace(",", "")
    named = letters.replace("-", "")
    if letters and not (named and len(set(named) & set("ZNE12XYRT")) == len(named)):
        raise InputError(f"components must be letters such as ZNE or 12Z, not {components!r}")
    return letters


def read_apart(
    paths: Iterable[FilePath], components: str | None, sampling_rate: float | None
) -> Iterator[tuple[str, Stream | InputError]]:
    """Each file that has three components, by its path; and last, with no name, all the others."""
    letters, singles = _letters(components), []
    for path in in_order(list(paths)):
        try:
            for source in sources_in([path], bool(letters), sampling_rate):
                traces = source.stream
                if len({t.stats.channel or number for number, t in enumerate(traces)}) < 3:
                    singles.append(source)
                    continue
                with naming(source.name):
                    yield (
                        str(Path(path, source.name) if Path(path).is_dir() else source.name),
                        named_stream([source], letters),
                    )
        except InputError as error:
            raise_if_machines(error)
            yield str(path), error
    if singles:
        with naming(singles[0].name):
            yield "", named_stream(singles, letters)


def as_miniseed(stream: Stream) -> bytes:
    content = io.BytesIO()
    stream.write(content, format="MSEED")
    return content.getvalue()
