"""Opening and finding files, with errors that name them."""

import codecs
import glob
import os
import re
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from ..core.errors import InputError, raise_if_machines
from ..core.findings import Finding
from ..core.frozen import FilePath
from .foreign import advice_on
from .workbooks import Rows, has_numbers, is_workbook, workbook_text

MAX_TEXT_BYTES = 100 * 2**20
_CODE_PAGES = {"cp932": "Shift-JIS (cp932)", "cp1252": "Western (cp1252)", "latin-1": "Latin-1"}
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def existing_file(path: FilePath, limit: int) -> Path:
    """A readable, non-empty file of at most `limit` bytes. The caller adds its name to errors."""
    file = Path(path)
    try:
        if not file.is_file():
            raise InputError("this is a folder, not a file" if file.is_dir() else "no such file")
        with file.open("rb") as handle:
            size = handle.seek(0, os.SEEK_END)
    except OSError as error:
        raise_if_machines(error)
        raise InputError(f"cannot be read: {error.strerror}") from error
    if size == 0:
        raise InputError("the file is empty")
    if size > limit:
        raise InputError(f"the file is {size / 2**20:,.0f} MB and the limit is {limit >> 20:,} MB")
    return file


def _is_japanese(text: str) -> bool:
    """Western accents also decode as Shift-JIS, but to lone signs in the midst of ASCII words."""
    runs = list(re.finditer(r"([A-Za-z]?)([^\0-\x7f]+)(?=([A-Za-z]?))", text[:1_000_000]))
    wide = [len(re.findall("[\u3000-\u9fff\uff01-\uff5e]", run[2])) for run in runs]
    likely = sum(
        count > 1 or len(run[2]) > 3 or (count == 1 and not run[1] + run[3])
        for run, count in zip(runs, wide, strict=True)
    )
    return 2 * likely > len(runs)


def guessed_encoding(data: bytes) -> str | None:
    """The code page that text must be guessed to be in; None for Unicode."""
    with suppress(UnicodeDecodeError):
        data.decode(_unicode_of(data))
        return None
    with suppress(UnicodeDecodeError):
        if _is_japanese(data.decode("cp932")):
            return "cp932"
    with suppress(UnicodeDecodeError):
        data.decode("cp1252")
        return "cp1252"
    return "latin-1"


def _unicode_of(data: bytes) -> str:
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8-sig")
    if encoding == "utf-8-sig" and data[:4].count(0) == 2:
        return "utf-16-be" if data[0] == 0 else "utf-16-le"
    return encoding


def is_text(path: FilePath) -> bool:
    """By its start, in any encoding."""
    with Path(path).open("rb") as file:
        start = file.read(4096)
    return not re.search(r"[\0-\x08]", start.decode(_unicode_of(start), errors="replace"))


def decoded(data: bytes) -> str:
    """From Unicode with or without a mark, Shift-JIS or Latin-1, with any line ending."""
    try:
        text = data.decode(_unicode_of(data))
    except UnicodeDecodeError:
        text = "\0" if 0 in data else data.decode(guessed_encoding(data) or "latin-1")
    if "\0" in text:
        raise InputError("this is not a text file")
    return text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")


def read_text(
    path: FilePath, limit: int = MAX_TEXT_BYTES, sheet: Callable[[Rows], bool] = has_numbers
) -> str:
    """An Excel workbook gives the table of its first such `sheet` as text."""
    file = existing_file(path, limit)
    data = file.read_bytes()
    if b"\0" in data[:4096] or not data[:4096].isascii():
        if advice := advice_on(file.name, data):
            raise InputError(advice)
        if is_workbook(file):
            return workbook_text(file, sheet)
    return decoded(data)


def encoding_warnings(path: FilePath) -> list[str]:
    """For a table whose words matter."""
    if is_workbook(Path(path)) or not (guess := guessed_encoding(Path(path).read_bytes())):
        return []
    return [
        Finding(
            "input-assumed",
            f"{Path(path).name} is not Unicode, and its encoding was guessed to be "
            f"{_CODE_PAGES[guess]}. If its names look wrong, save it as UTF-8.",
        )
    ]


def natural_order(name: object) -> list[tuple[int, str]]:
    """A key that sorts numbers in names as numbers."""
    parts = re.findall(r"([0-9]{1,18})|([^0-9]+)", str(name))
    return [(int(digits), "") if digits else (-1, text) for digits, text in parts]


def on_disk(name: str) -> str:
    """As the file system can take it. In the C locale, that is as the bytes of UTF-8."""
    try:
        os.fsencode(name)
    except UnicodeEncodeError:
        return os.fsdecode(name.encode(errors="surrogateescape"))
    return name


def readable(text: str) -> str:
    """The inverse of `on_disk`, for a message that holds a file's name."""
    return text.encode(errors="surrogateescape").decode(errors="replace")


def matching(pattern: str, folder: Path) -> list[Path]:
    """The path of that name, or else all that match it as a pattern."""
    pattern = on_disk(pattern)
    if os.path.exists(folder / pattern):  # noqa: PTH110, as a wildcard is no valid name on Windows
        return [folder / pattern]
    with suppress(OSError, ValueError):
        if found := glob.glob(pattern, root_dir=folder):  # noqa: PTH207, as it may be absolute
            return [folder / name for name in sorted(found, key=natural_order)]
    raise InputError(f"no file matches {pattern!r}")


def split_name(text: str) -> tuple[str, dict[str, Any]]:
    """In commands and tables, a file's name may end in @ and a wave, with or without a mode."""
    if not (found := re.fullmatch(r"(.+)@(rayleigh|love)(\d{0,3})", text, re.IGNORECASE)):
        return text, {}
    return found[1], {"wave": found[2].lower(), "mode": int(found[3] or 0)}


def matching_named(name: str, folder: Path) -> list[str]:
    """As `matching`, with any wave and mode kept on each. It takes the slashes of Windows too."""
    pattern, _ = split_name(name)
    suffix = name[len(pattern) :]
    if not os.path.exists(folder / on_disk(pattern)):  # noqa: PTH110, as the name may be invalid
        pattern = pattern.replace("\\", "/")
    return [f"{path}{suffix}" for path in matching(pattern, folder)]
