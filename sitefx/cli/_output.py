"""Checks, before any work is done, that its results can be saved."""

import os
from collections.abc import Iterable
from pathlib import Path

from ..core.errors import InputError
from ..io.saving import require_not_open
from ..report.result import result_format

CLIENT_FOLDER = "client"


def require_writable(paths: Iterable[Path], overwrite: bool) -> None:
    for path in paths:
        try:
            folder = next(parent for parent in path.resolve().parents if parent.exists())
            exists, is_file = path.exists(), path.is_file()
        except OSError as error:
            raise InputError(f"{path}: cannot be written: {error.strerror}") from error
        if exists and not is_file:
            raise InputError(f"{path} exists and is not an ordinary file; choose another name")
        if exists and not overwrite:
            raise InputError(f"{path} already exists; add --overwrite to replace it")
        if not folder.is_dir():
            raise InputError(f"cannot write {path}: {folder} is a file, not a folder")
        if not os.access(folder, os.W_OK):
            raise InputError(f"cannot write {path}: no permission to write in {folder}")
        require_not_open([path])


def files_of(output: Path, names: Iterable[str]) -> list[Path]:
    """What a result will be saved as: one file, or a folder of those names."""
    return [output] if result_format(output) else [output / name for name in names]


def report_line(output: Path) -> str:
    [path] = files_of(output, ["report.html"])
    return f"{'Result' if path.suffix.lower() == '.json' else 'Report'}: {path}"
