"""Stored results as text, which sitefx itself reads and writes only as files."""

import tempfile
from pathlib import Path
from typing import Any

import sitefx


def from_text(text: str, name: str, *kind: Any) -> Any:
    """An error calls it by this `name`. `kind` is as for `read_result`."""
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder) / name).write_text(text, encoding="utf-8")
        try:
            return sitefx.read_result(path, *kind)
        except sitefx.InputError as error:
            raise sitefx.InputError(str(error).replace(str(path), name)) from None


def as_text(source: Any) -> str:
    with tempfile.TemporaryDirectory() as folder:
        source.write(path := Path(folder) / "result.json")
        return path.read_text(encoding="utf-8")
