"""Tables of numbers, however a person or a spreadsheet saved them."""

import copy
import csv
import io
import math
import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import takewhile, zip_longest

import numpy as np

from ..core.errors import InputError
from ..core.findings import Finding
from ..core.frozen import FloatArray

_NUMBER = re.compile(r"[+-]?(\d[\d.,]*|[.,]\d+)(e[+-]?\d+)?", re.IGNORECASE | re.ASCII)
_PLAIN_NUMBER = re.compile(r"[+-]?\d*[.,]?\d+(e[+-]?\d+)?", re.IGNORECASE | re.ASCII)
_LARGEST = 1e100  # so that no unit overflows
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}(,\d{3})+")
_MISSING = {"", "nan", "-nan", "na", "n/a", "#n/a", "null", *("-" * n for n in range(1, 13))}
_HASH = r"#(?!N/A|DIV/0!|VALUE!|REF!|NUM!|NAME\?|NULL!)"  # not a spreadsheet's error cell
_COMMENT, _TRAILING_COMMENT = re.compile(rf'\s*("?{_HASH}|```)'), re.compile(rf"\s{_HASH}")
_UNIT_CELL = re.compile(r"[(\[].*[)\]]|hz|m?s|sec|[kc]?m|ft|feet|%|\w+/[\w^*]+", re.IGNORECASE)
_FIGURE = re.compile(r"(?<![\w^*(/-])\d")
# It starts with a word, as a ditto mark does not.
_BROKEN_CELL = re.compile(r'(?<![^,;\t\n])"\w[^"\n]{0,500}\n[^"]{0,2000}"(?![^,;\t\n])')
_RULE = re.compile(r"[-=_+|:*,;\s]*")
_TITLE_ROWS = 50
_COUNT = re.compile(r"no\.?|number|layer|name|station", re.IGNORECASE)
VELOCITY_UNITS = (  # as `name_and_unit` spells them, with their values in m/s
    dict.fromkeys(["", "ms", "msec", "mps"], 1.0)
    | dict.fromkeys(["kms", "kmsec"], 1000.0)
    | dict.fromkeys(["fts", "ftsec", "fps", "feets", "feetsec"], 0.3048)
)
_COUNT_HEADER = re.compile(rf'"?({_COUNT.pattern}|point|id|#)"?\s*[,;\t]\s*"?[a-z]', re.IGNORECASE)
_SITE = re.compile(
    r"(site|station|(bore)?hole|boring|bh|location|profile)\W?(id|no\.?|name)?", re.I
)
_ERROR_CELL = re.compile(r"#[A-Z/0]+[!?]")
_UNIT = re.compile(r"[(\[](.*?)[)\]]")


@dataclass(frozen=True)
class Row:
    line: int
    cells: list[str]

    @property
    def is_numeric(self) -> bool:
        """Whether it holds data, rather than being a title or a header."""
        filled = [cell for cell in self.cells if cell.lower() not in _MISSING]
        return 2 * sum(bool(_NUMBER.fullmatch(cell)) for cell in filled) >= max(1, len(filled))

    @property
    def has_figures(self) -> bool:
        """Even spoilt ones, such as ">150". A row of units has none, whatever its powers."""
        if any(is_number(cell) or _ERROR_CELL.fullmatch(cell) for cell in self.cells):
            return True
        return not any(map(is_unit, self.cells)) and any(map(_FIGURE.search, self.cells))

    def is_numeric_but(self, text_columns: int, fewest_numbers: int) -> bool:
        numbers = sum(bool(_NUMBER.fullmatch(cell)) for cell in self.cells)
        return (
            numbers >= fewest_numbers and len(self.cells) - numbers <= 2 * text_columns
            if text_columns
            else self.is_numeric
        )


def is_missing(cell: str) -> bool:
    return cell.lower() in _MISSING


def is_unit(cell: str) -> bool:
    return bool(_UNIT_CELL.fullmatch(cell))


def _is_text(cell: str) -> bool:
    return not (cell.lower() in _MISSING or (_NUMBER.fullmatch(cell) and cell[-1] != ","))


def split_cells(line: str, delimiter: str | None) -> list[str]:
    line = unicodedata.normalize("NFKC", line).replace("\N{MINUS SIGN}", "-")
    if delimiter is None:
        return re.sub(r"\s+(?=[(\[])", "", line).split()
    try:
        cells = [
            cell.strip()
            for cell in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
        ]
    except csv.Error as error:
        raise InputError(f"not a readable table: {error}") from error
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _joined_lines(text: str) -> Iterator[tuple[int, str]]:
    """With their numbers. A quoted cell may hold line breaks, which become spaces."""
    marked = (
        _BROKEN_CELL.sub(lambda cell: cell[0].replace("\n", "\0"), text) if '"' in text else text
    )
    number = 1
    for line in marked.split("\n"):
        yield number, line.replace("\0", " ")
        number += 1 + line.count("\0")


def _without_number_sign(line: str) -> str:
    """Of a column that counts the rows, where it would pass for a comment."""
    return re.sub(r"^#(?=\d+\s*[,;\t])", "", re.sub(r"^#(?=\s*[,;\t]\s*[A-Za-z])", "No.", line))


def _delimiter(lines: list[str], text_columns: int) -> str | None:
    """The one that splits the most lines into numbers. Commas come last, as they may be decimal."""
    sample = lines[:200] + lines[-50:]

    def score(delimiter: str | None) -> int:
        rows = (split_cells(line, delimiter) for line in sample)
        return sum(
            len(row) > 1 and sum(map(_is_text, row)) <= min(text_columns, len(row) - 2)
            for row in rows
        )

    def loose_score(delimiter: str | None) -> int:
        rows = ([re.sub(",$", "?", c) for c in split_cells(line, delimiter)] for line in sample)
        return sum(len(row) > 1 and Row(0, row).is_numeric for row in rows)

    def numbers(delimiter: str | None) -> int:
        cells = (cell for line in sample for cell in split_cells(line, delimiter))
        return sum(bool(_PLAIN_NUMBER.fullmatch(cell)) for cell in cells)

    def alike(delimiter: str | None) -> int:
        """The lines that hold a number and have the commonest width, with their header."""
        rows = [split_cells(line, delimiter) for line in sample]
        widths = Counter(len(row) for row in rows if len(row) > 1 and any(map(is_number, row)))
        return max((sum(len(row) == width for row in rows) for width in widths), default=0)

    def rank(delimiter: str | None) -> tuple[int, ...]:
        """A column of words spoils the strict score."""
        # Spaces split a description too, and at the same places if its rows are alike.
        lines_alike = alike(delimiter) * (delimiter in (";", "\t"))
        if strict := score(delimiter):
            return lines_alike == len(sample), strict, loose_score(delimiter)
        is_stated = lines_alike >= max(2, len(sample) / 2)
        return False, 0, is_stated, alike(delimiter), loose_score(delimiter), numbers(delimiter)

    return max((";", "\t", None, ","), key=rank)


def with_units(names: list[str], units: list[str]) -> list[str]:
    if len(units) < len(names) and units[:1] != [""] and _COUNT.fullmatch(names[0]):
        units = ["", *units]  # spaces cannot show that it has none
    return [
        f"{name} ({unit.strip('()[]')})" if unit.strip("()[]-") else name
        for name, unit in zip_longest(names, units[: len(names)], fillvalue="")
    ]


def is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell))


def commas_are_decimal(cells: Iterable[str]) -> bool:
    """Whether a table's numbers show it: none has a point, and some comma cannot group digits."""
    numbers = list(filter(is_number, cells))
    return not any("." in cell for cell in numbers) and not all(
        _GROUPED.fullmatch(cell) for cell in numbers if "," in cell
    )


def cell_number(cell: str, has_decimal_commas: bool) -> float:
    """NaN for an empty cell."""
    if cell.lower() in _MISSING:
        return math.nan
    if is_number(cell) and "," in cell and not has_decimal_commas:
        raise InputError(
            f"{cell!r} could have a decimal comma or a thousands separator; save the numbers "
            "with decimal points and no grouping"
        )
    with suppress(ValueError):
        if is_number(cell) and abs(value := float(cell.replace(",", "."))) < _LARGEST:
            return value
    raise InputError(f"{cell[:40]!r} is not a number")


class Sheet:
    """A text file's comments and non-empty rows, each of which may hold some `text_columns`.

    `data` are the rows from the first of numbers on. It keeps count of the columns that are read,
    so that `ignored` can name all the others.
    """

    def __init__(self, text: str, text_columns: int = 0, fewest_numbers: int = 2) -> None:
        lines = [(n, line.rstrip()) for n, line in _joined_lines(text) if line.strip()]
        if "#" in text and any(_COUNT_HEADER.match(line) for _, line in lines[:_TITLE_ROWS]):
            lines = [(n, _without_number_sign(line)) for n, line in lines]
        is_comment = [bool(_COMMENT.match(line)) for _, line in lines]
        self.numbered_comments = [
            (n, line.strip(' \t"#;,')) for (n, line), c in zip(lines, is_comment, strict=True) if c
        ]
        body = [
            (n, _TRAILING_COMMENT.split(line)[0])
            for (n, line), comment in zip(lines, is_comment, strict=True)
            if not comment
        ]
        self._body, self._used = body, set[int]()
        self.delimiter = _delimiter([line for _, line in body], text_columns)
        rows = (Row(n, split_cells(line, self.delimiter)) for n, line in body)
        self.rows = [row for row in rows if row.cells]
        is_data = (row.is_numeric_but(text_columns, fewest_numbers) for row in self.rows)
        first = next((i for i, found in enumerate(is_data) if found), None)
        if first is None:  # there may be more columns of words than of numbers
            wordy = (i for i, row in enumerate(self.rows) if sum(map(is_number, row.cells)) >= 2)
            first = next(wordy, None)
        if first is None:
            raise InputError(f"the file holds no rows of {'two ' * bool(text_columns)}numbers")
        self._start_at(first)

    def _start_at(self, index: int) -> None:
        self._first, self.data = index, self.rows[index:]
        self.has_decimal_commas = commas_are_decimal(c for row in self.data for c in row.cells)

    @property
    def comments(self) -> list[str]:
        return [text for _, text in self.numbered_comments]

    @property
    def titles(self) -> list[str]:
        """Every line above the numbers, commented or not."""
        return [text for n, text in self._lines() if n < self.data[0].line]

    def _lines(self) -> list[tuple[int, str]]:
        return sorted(self.numbered_comments + self._body)

    def titles_beside(self, labels: Sequence[str]) -> list[str]:
        """Those that are not the header itself."""
        names = [re.split(r"[\s(\[]", label)[0] for label in labels]
        later = (text for text in self.comments if text.lower().startswith("unit"))
        plain = [unicodedata.normalize("NFKC", title) for title in (*self.titles, *later)]
        return [title for title in plain if not (names and all(name in title for name in names))]

    def with_data(self, rows: list[Row]) -> "Sheet":
        """Some of its rows of data, under the same titles and header."""
        part, first = copy.copy(self), self.data[0].line
        part.rows, part.data = [*self.rows[: self._first], *rows], rows
        part._body = list(takewhile(lambda line: line[0] < first, self._body))
        part.numbered_comments = [each for each in self.numbered_comments if each[0] < first]
        return part

    def header(self, is_known: Callable[[str], bool]) -> list[str] | None:
        """The column names above the numbers, commented or not, with any row of units joined on.

        That is the last line with two known names, or else an uncommented one that fits the table.
        Once it is found, every row under it that holds a number is data, however wordy.
        """
        first, lines = self.data[0], self._lines()
        # A title such as "Elevation, 12" can pass for the first row of numbers.
        wordy = takewhile(lambda row: _is_text(row.cells[0]), self.data[:_TITLE_ROWS])
        later = {row.line for row in wordy if not any(map(is_number, row.cells))}
        above = [(n, text) for n, text in reversed(lines) if n < first.line]
        for line, text in above + [(n, text) for n, text in lines if n in later]:
            for delimiter in ("|", self.delimiter, ",", None):
                names = split_cells(text.strip("| ") if delimiter == "|" else text, delimiter)
                if sum(map(is_known, names)) >= 2 and self._start_under(line):
                    return with_units(names, self._units(line))
        # A line that fits the table is its header, even if its names are strange. A comment must
        # show it by a known name or a unit. The first row may lack its last cells.
        widths = len(first.cells), self.width
        if above and above[0][0] in dict(self.numbered_comments):
            for delimiter in (self.delimiter, ",", None):
                names = split_cells(above[0][1], delimiter)
                has_unit = any(map(_UNIT_CELL.fullmatch, _UNIT.findall(above[0][1])))
                if (has_unit or any(map(is_known, names[:1]))) and 1 < len(names) in widths:
                    return names
        titles = self.rows[: self._first]
        return titles[-1].cells if titles and len(titles[-1].cells) in widths else None

    @property
    def width(self) -> int:
        return max(len(row.cells) for row in self.data)

    def _start_under(self, line: int) -> bool:
        for index, row in enumerate(self.rows):
            # A name alone under a header is a row that lacks its numbers, and no row of units.
            is_bare = len(row.cells) == 1 and not (
                is_unit(row.cells[0]) or _RULE.fullmatch(row.cells[0])
            )
            if row.line > line and (row.has_figures or (is_bare and self.delimiter)):
                if index != self._first:
                    self._start_at(index)
                return True
        return False

    def _units(self, header_line: int) -> list[str]:
        """Any words between the header and the numbers, so that a strange unit is refused."""
        comments = {n for n, _ in self.numbered_comments}
        rows = []
        for n, text in self._lines():
            if header_line < n < self.data[0].line and not _RULE.fullmatch(text):
                cells = (
                    split_cells(text.strip("| "), "|")
                    if "|" in text
                    else split_cells(text, self.delimiter)
                )
                if self.delimiter != "\t" and not _UNIT.sub("", text).strip():
                    cells = [f"({unit})" for unit in _UNIT.findall(text)]
                if sum(bool(_UNIT_CELL.fullmatch(c)) for c in cells) * 2 >= len(cells):
                    return cells
                if n not in comments:
                    rows.append(cells)
        return rows[0] if rows else []

    def text(self, row: Row, column: int) -> str:
        self._used.add(column)
        return row.cells[column] if column < len(row.cells) else ""

    def number(self, row: Row, column: int) -> float:
        """NaN for an empty cell."""
        return self.number_in(row, self.text(row, column))

    def number_in(self, row: Row, cell: str) -> float:
        try:
            return cell_number(cell, self.has_decimal_commas)
        except InputError as error:
            raise InputError(f"line {row.line}: {error}") from None

    def filled(self, column: int) -> set[str]:
        """Its distinct cells. To look at them is not yet to use them."""
        cells = {row.cells[column] for row in self.data if column < len(row.cells)}
        return {cell for cell in cells if not is_missing(cell)}

    def use(self, column: int) -> None:
        self._used.add(column)

    def ignored(self, labels: Sequence[str]) -> list[str]:
        """A note of the columns that hold something and were never read, if there are any."""
        named = [*labels, *[""] * (self.width - len(labels))]
        unread = (at for at in range(self.width) if at not in self._used and self.filled(at))
        notes = ignored([named[at] or f"{at + 1}" for at in unread])
        first = self.rows[self._first - 1].line if labels and self._first else self.data[0].line
        rows = (
            Row(n, split_cells(t, self.delimiter)) for n, t in self.numbered_comments if n > first
        )
        if lines := ", ".join(
            str(r.line) for r in rows if sum(map(is_number, r.cells)) > 1 and r.is_numeric
        ):
            notes.append(
                Finding("input-ignored", f"took line {lines:.100} for a comment, by its #")
            )
        return notes

    def require_one_site(self, labels: Sequence[str]) -> None:
        for at, label in enumerate(labels):
            if _SITE.fullmatch(label) and 1 < len(sites := self.filled(at)) < len(self.data):
                listed = ", ".join(sorted(sites))
                raise InputError(f"its column {label!r} names {listed:.100}; give a file for each")

    def require_width(self, width: int) -> None:
        for row in self.data:
            if len(row.cells) > width or (self.delimiter is None and len(row.cells) < width):
                raise InputError(f"line {row.line}: expected {width} columns, not {len(row.cells)}")

    def column(self, index: int, width: int) -> FloatArray:
        """Of a table that should have no row wider than `width`."""
        self.require_width(width)
        return np.array([self.number(row, index) for row in self.data])


def name_and_unit(label: str, units: Iterable[str]) -> tuple[str, str]:
    """Split "Vs (km/s)" or "vs_km_s" into ("vs", "kms"), keeping only letters and digits."""

    def plain(text: str) -> str:
        return re.sub(r"[^\w%]|_", "", text.lower().replace("_per_", ""))

    if bracketed := _UNIT.search(label):
        return plain(_UNIT.sub("", label)), plain(bracketed[1])
    words = re.split(r"[\s_]+", label.strip())
    for count in range(1, len(words)):
        if (unit := plain("_".join(words[count:]))) in units:
            return plain("".join(words[:count])), unit
    return plain(label), ""


def unit_in_words(lines: Iterable[str]) -> str | None:
    """Either ft or km, if titles or comments say that the table is in such units."""
    text = " ".join(lines).lower()
    for unit, words in (("ft", "ft|feet|foot|fps"), ("km", "km|kilomet(er|re)s")):
        if re.search(rf"(\bin|\bunits?\W*|[(\[,])\s*({words})\b|\b({words})\s*/\s*s", text):
            return unit
    return None


def ignored(labels: Sequence[str]) -> list[str]:
    """A note that names the columns that were not used, if there are any."""
    names = ", ".join(repr(label) for label in labels)
    return (
        [Finding("input-ignored", f"ignored the column{'s' * (len(labels) > 1)} {names:.300}")]
        if labels
        else []
    )


def as_text(cell: str) -> str:
    """With an apostrophe before whatever a spreadsheet would run as a formula."""
    is_formula = cell.lstrip().startswith(tuple("=+-@")) and not is_number(cell)
    return f"'{cell}" if is_formula else cell


def as_csv(columns: Mapping[str, FloatArray], comments: Sequence[str] = ()) -> str:
    """Numbers keep every digit."""
    text = io.StringIO()
    text.writelines(f"# {' '.join(comment.split())}\n" for comment in comments)
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(map(as_text, columns))
    writer.writerows(np.column_stack(list(columns.values())).tolist())
    return text.getvalue()
