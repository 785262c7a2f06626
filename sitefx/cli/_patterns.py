"""Wildcards and quotes, which the shells of Windows leave to the program."""

import os
import re
import shlex
from collections.abc import Iterable, Sequence
from pathlib import Path

from ..io.files import matching_named


def expanded(_context: object, _parameter: object, names: Sequence[str]) -> tuple[str, ...]:
    """A callback for a list of files. A name with no wildcard is left for its reader to judge."""
    return tuple(
        found
        for name in names
        for found in (matching_named(name, Path()) if re.search(r"[*?]", name) else [name])
    )


def command_line(words: Iterable[object], system: str = os.name) -> str:
    """As it must be typed. Both cmd.exe and PowerShell take double quotes."""
    if system != "nt":
        return shlex.join(map(str, words))
    return " ".join(w if re.fullmatch(r"[\w.:/\\*?-]+", w) else f'"{w}"' for w in map(str, words))
