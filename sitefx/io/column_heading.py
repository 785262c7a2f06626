"""Where a long table of samples starts, and what its columns are called.

The rows well inside the table give its delimiter and width, so no title can mislead.
"""

import re
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import islice

from ..core.errors import InputError
from .table import Sheet, is_missing, is_number, is_unit, split_cells, with_units

FEWEST_ROWS = 32
_PLAIN = re.compile(r"[+-]?\d*[.,]?\d+(e[+-]?\d+)?", re.IGNORECASE | re.ASCII)
_SAMPLED_LINES, _JUDGED_LINES, _LONGEST_LINE = 1200, 24, 100_000


@dataclass(frozen=True)
class Heading:
    text: str  # all that is above the samples
    labels: list[str]  # none, unless a line names every column
    width: int


def first_lines(text: str) -> list[str]:
    found = islice(re.finditer(r".*\n?", text), _SAMPLED_LINES)
    return [line[0][:_LONGEST_LINE].rstrip("\n") for line in found]


def _are_names(cells: list[str]) -> bool:
    """Numbers that name channels, or give their places or gains, are whole or in order."""
    values = [float(cell.replace(",", ".")) for cell in cells if _PLAIN.fullmatch(cell)]
    return all(map(float.is_integer, values)) or sorted(values) in (values, values[::-1])


def _is_samples(cells: list[str], width: int) -> bool:
    """A row with a bad cell still counts, so that its fault is named."""
    numbers = sum(map(is_number, cells))
    if len(cells) == width:
        return 2 * numbers > width and (is_number(cells[0]) or not _are_names(cells[1:]))
    return 2 * len(cells) > width and numbers + sum(map(is_missing, cells)) == len(cells) > 0


def _splits(line: str, delimiter: str | None) -> Iterator[list[str]]:
    line = line.lstrip(" #%!").removeprefix("//")
    for each in (delimiter, "\t", ",", ";", None):
        yield split_cells(line, each)
    yield split_cells(line.strip("| "), "|")
    yield re.split(r"\s{2,}", line.strip())
    yield re.findall(r"[^\s\d(\[]\S*(?: #?\d+\b)?(?: ?[(\[].*?[)\]])?", line)  # as in "Channel 1"


def _labels(
    titles: list[str], delimiter: str | None, width: int, is_known: Callable[[str], bool]
) -> list[str]:
    """The last line that fits the table and has a known name; or else the last line, if it fits."""
    rows = [
        next((cells for cells in _splits(line, delimiter) if len(cells) == width), [])
        for line in titles
        if any(map(str.isalnum, line))
    ]
    units: list[str] = []
    if any(rows[:-1]) and 2 * sum(is_unit(cell) for cell in rows[-1][:1] + rows[-1]) > width:
        units = rows.pop()
    elif any(rows[:-1]) and rows[-1] and is_unit(rows[-1][0]):  # of the time, beside strange ones
        units = rows.pop()[:1]
    # A title such as "Start time 10:00" can have as many words as there are columns.
    named = (
        row
        for row in reversed(rows)
        if row and (is_known(row[0]) or sum(map(is_known, row)) > 1)
        if not any(cell.endswith(":") for cell in row)
    )
    return with_units(names, units) if (names := next(named, rows[-1] if rows else [])) else []


def heading_of(text: str, is_known: Callable[[str], bool]) -> Heading:
    """The error says why the text is no table of samples."""
    lines = first_lines(text)
    filled = [line for line in lines if any(map(str.isalnum, line))]
    if len(filled) < FEWEST_ROWS:
        raise InputError(f"it has under {FEWEST_ROWS} lines")
    inside = Sheet("\n".join(filled[-_JUDGED_LINES:]))
    rows = [row.cells for row in inside.rows if all(map(is_number, row.cells))]
    if 3 * len(rows) < _JUDGED_LINES:
        cells = (cell for row in inside.rows for cell in row.cells if not is_number(cell))
        raise InputError(f"its rows are not all numbers, as they hold {next(cells, '')!r:.40}")
    width = Counter(map(len, rows)).most_common(1)[0][0]

    def is_samples(line: str) -> bool:
        return _is_samples(split_cells(line.partition(" #")[0], inside.delimiter), width)

    first = next((index for index, line in enumerate(lines) if is_samples(line)), 0)
    # Among the titles, a line may hold a number alone, such as the count of channels.
    for index in range(first + 1, min(first + FEWEST_ROWS, len(lines) // 2)):
        if width < 3 and re.match(r"\s*[^\W\d]{4}", lines[index]):
            first = next((n for n in range(index, len(lines)) if is_samples(lines[n])), first)
    if sum(any(map(str.isalnum, line)) for line in lines[first:]) < FEWEST_ROWS:
        raise InputError(f"it has under {FEWEST_ROWS} rows of numbers")
    titles = text.split("\n", first)[:first]
    labels = _labels(lines[:first], inside.delimiter, width, is_known)
    return Heading("".join(f"{line}\n" for line in titles), labels, width)
