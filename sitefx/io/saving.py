"""Saving files so that no failure leaves one cut short, or old and new ones side by side."""

import hashlib
import os
import secrets
from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress
from pathlib import Path

from ..core.errors import InputError, MachineFault
from ..core.frozen import FilePath

# A name that ends in one of these promises a format. Any other ending is only part of a name.
_FORMATS = {
    *(".csv", ".tsv", ".txt", ".json", ".geojson", ".xml", ".yaml", ".yml", ".toml", ".ags"),
    *(".xlsx", ".xls", ".ods", ".docx", ".doc", ".odt", ".rtf", ".pptx", ".pdf", ".html", ".htm"),
    *(".png", ".jpg", ".jpeg", ".svg", ".eps", ".tif", ".tiff", ".gif", ".dxf", ".shp", ".kml"),
    *(".zip", ".gz", ".tar", ".mat", ".npy", ".npz", ".h5", ".nc", ".pkl", ".parquet"),
    *(".hv", ".target", ".model", ".mseed", ".sac", ".sgy", ".segy", ".dat", ".asc", ".md"),
    *(".sgt", ".grd"),
}
_PROCESS = secrets.token_hex(4)


def names_a_format(path: FilePath) -> bool:
    return Path(path).suffix.lower() in _FORMATS and not Path(path).is_dir()


def format_named(path: FilePath, what: str, offered: Collection[str]) -> str:
    """The ending, if it names a format that is on offer; "" if it names none."""
    if not names_a_format(path):
        return ""
    if (ending := Path(path).suffix.lower()) not in offered:
        choices = " or ".join(", ".join(offered).rsplit(", ", 1))
        raise InputError(f"{path}: {what} cannot be saved as {ending}; use {choices}")
    return ending


def _mark(target: Path) -> str:
    return f".sitefx-{hashlib.sha256(os.fsencode(target.name)).hexdigest()[:10]}-"


def _temporary(target: Path) -> Path:
    """Its name tells which file it stands for, and which process made it."""
    return target.with_name(f"{_mark(target)}{_PROCESS}{os.getpid()}-{secrets.token_hex(4)}.part")


def remove_unfinished(folder: Path, targets: Iterable[Path] | None = None) -> None:
    """What a killed `write_files` left in a folder: all of it, or that of these files."""
    marks = tuple(map(_mark, targets)) if targets else ".sitefx-"
    for path in folder.glob(".sitefx-*.part"):
        if path.name.startswith(marks) and not (
            targets and f"{_PROCESS}{os.getpid()}-" in path.name
        ):
            with suppress(OSError):
                path.unlink()


def _write_through(path: Path, content: str | bytes) -> None:
    with path.open("wb") as file:
        file.write(
            content.encode(errors="surrogateescape") if isinstance(content, str) else content
        )
        file.flush()
        os.fsync(file.fileno())


def sync_folder(folder: Path) -> None:
    """So that its names outlast a power cut. Windows and some network disks cannot do this."""
    with suppress(OSError):
        handle = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(handle)
        finally:
            os.close(handle)


def _fault(path: Path, error: OSError) -> MachineFault:
    is_held = isinstance(error, PermissionError) and os.path.isfile(path)  # noqa: PTH113
    advice = "; if a program such as Excel has it open, close it there and run again" * is_held
    return MachineFault(f"{path}: cannot be written: {error.strerror}{advice}")


def require_not_open(paths: Iterable[Path]) -> None:
    """Windows cannot replace a file that another program holds. This tells before the work."""
    for path in paths:
        try:
            if path.is_file() and os.access(path, os.W_OK):
                path.open("r+b").close()
        except OSError as error:
            raise _fault(path, error) from error


def write_files(contents: Mapping[Path, str | bytes | None]) -> None:
    """Replace these files together, or change none. None removes a file.

    All are first written through to disk under other names. The old ones then leave, last first,
    and the new ones come in order. So even after a kill, a folder with the last has them all.
    """
    staged: dict[Path, Path] = {}
    aside: dict[Path, Path] = {}
    moves: list[tuple[Path, Path]] = []
    targets, path = [], Path()
    try:
        for path, content in contents.items():
            targets.append(target := path.resolve())
            if content is not None:
                if target.exists() and not target.is_file():
                    raise InputError(f"{path}: cannot be written, as it is not an ordinary file")
                target.parent.mkdir(parents=True, exist_ok=True)
                staged[target] = _temporary(target)
                _write_through(staged[target], content)
        if len(targets) > 1 or not staged:  # one file is replaced in one step
            aside = {old: _temporary(old) for old in reversed(targets) if old.is_file()}
        for source, place in [*aside.items(), *((new, own) for own, new in staged.items())]:
            path = source if source in aside else place
            source.replace(place)
            moves.append((source, place))
    except BaseException as error:
        for source, place in reversed(moves if len(targets) > 1 else []):
            with suppress(OSError):
                place.replace(source)
        for temporary in staged.values():
            with suppress(OSError):
                temporary.unlink()
        if isinstance(error, OSError):
            raise _fault(path, error) from error
        raise
    for old in aside.values():
        with suppress(OSError):
            old.unlink()
    for folder in {target.parent for target in targets}:
        remove_unfinished(folder, targets)
        sync_folder(folder)
