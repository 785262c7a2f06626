"""`read_borehole`: from AGS4, or from the tables that engineers type."""

import csv
import io
import os
import re
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from ..core.errors import InputError, emit, naming
from ..core.findings import Finding, of_file
from ..core.frozen import FilePath
from ..core.options import unknown
from ..model.borehole import Borehole
from ..model.layered import LayeredModel
from .ags import ags_tables, is_ags
from .borehole_tables import DEPTH_ROLES, FACTS, NO_THICKNESS, Table, gathered, role_of
from .files import existing_file, read_text
from .models import read_model
from .table import Row, commas_are_decimal, is_number, is_unit, unit_in_words, with_units
from .workbooks import is_workbook, workbook_sheets

_MOST_BYTES, _MOST_ROWS, _HEAD = 100 * 2**20, 500_000, 20_000
_MORE_UNITS = {"kpa", "mpa", "tsf", "bar", "psi", "blows", "-", "m bgl", "mbgl"}
_NO_LOG = "it holds no log"
_TESTS = {"description", "n", "n60", "qc", "qt", "vs"}
_SIGN = re.compile(r"[:=]|\bat\b")


def _rows(text: str, delimiter: str) -> list[Row]:
    reader, rows, line = (
        csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True),
        [],
        1,
    )
    try:
        for cells in reader:
            cells = [" ".join(unicodedata.normalize("NFKC", cell).split()) for cell in cells]
            rows += [Row(line, cells)] * any(cells)
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"line {line}: it cannot be read, perhaps for an open quote") from error
    return rows


def _is_header(row: Row) -> bool:
    roles = {role_of(cell.lstrip("# ")) for cell in row.cells} - {None}
    return (
        len(roles) > 1 and not roles.isdisjoint(DEPTH_ROLES) and not any(map(is_number, row.cells))
    )


def _facts_in(row: Row) -> Iterator[tuple[str, str]]:
    """Labels and values, such as "Water table: 2.5 m", in one cell or in two."""
    parts = [p.strip("# ") for cell in row.cells for p in _SIGN.split(cell, maxsplit=1)]
    parts = [part for part in parts if part]
    if not parts or role_of(parts[0]) not in FACTS:
        return
    for label, value, after in zip(parts, parts[1:], [*parts[2:], ""], strict=False):
        if (role := role_of(label)) in FACTS:
            if role != "hole" and after[:1].isdigit():
                raise InputError(f"line {row.line}: write {value},{after} with a decimal point")
            yield label, f"{value} {after}" if is_unit(after) else value.rstrip(".")


def _side_by_side(table: Table) -> Iterator[Table]:
    """A second column of depths starts another table."""
    starts, seen = [0], set[str | None]()
    for at, role in enumerate(map(role_of, table.labels)):
        if role in ("depth", "top") and (role in seen or (seen and not table.labels[at - 1])):
            starts, seen = [*starts, at], set()
        seen.add(role)
    for first, end in zip(starts, [*starts[1:], None], strict=True):
        rows = [Row(row.line, row.cells[first:end]) for row in table.rows]
        yield replace(table, labels=table.labels[first:end], rows=rows)


def _typed_tables(rows: Sequence[Row], place: str, titles: list[str]) -> Iterator[Table]:
    """A header starts a table, so that a sheet may hold several. A fact is a table of one cell."""
    tables: list[Table] = []
    table, hole = None, ""
    for row, after in zip(rows, [*rows[1:], None], strict=False):
        filled = [cell for cell in row.cells if cell]
        is_words = not re.match(r"[\d.,+-]", filled[0])
        if is_words and _is_header(row):
            tables.append(table := Table([c.lstrip("# ") for c in row.cells], [], place, hole=hole))
        elif is_words and (facts := list(_facts_in(row))):
            hole = next((value for label, value in facts if role_of(label) == "hole"), hole)
            own = ((label, value) for label, value in facts if role_of(label) != "hole")
            tables += [Table([label], [Row(row.line, [v])], place, hole=hole) for label, v in own]
        elif (
            table and not table.rows and all(is_unit(c) or c.lower() in _MORE_UNITS for c in filled)
        ):
            table.labels = with_units(table.labels, row.cells)
        elif table and not (is_words and _is_remark(row, table, after)):
            table.rows.append(row)
        else:
            titles.append(" ".join(filled))
    commas = commas_are_decimal(cell for row in rows for cell in row.cells)
    for each in tables:
        yield from _side_by_side(replace(each, has_decimal_commas=commas))


def _is_remark(row: Row, table: Table, after: Row | None) -> bool:
    """A comment, a footnote, or the title of the next table."""
    first = "".join(row.cells[:1])
    is_alone = bool(first) and not any(row.cells[1:])
    is_under_depth = role_of(table.labels[0]) in DEPTH_ROLES or bool(after and _is_header(after))
    return bool(re.match(r"#\D|notes?:|remarks?:", first.lower())) or (is_alone and is_under_depth)


def _of_sheets(sheets: Mapping[str, Sequence[Row]], notes: list[str]) -> list[Table]:
    """Sheets that hold the same kind of test are of different holes. Feet carry to them all."""
    titles: list[str] = []
    found = {
        name: list(_typed_tables(rows, f"sheet {name!r}, " * bool(name), titles))
        for name, rows in sheets.items()
    }
    tests = [{role_of(x) for t in own for x in t.labels} & _TESTS for own in found.values()]
    is_by_sheet = sum(map(len, tests)) > len(set().union(*tests))
    tables = [table for own in found.values() for table in own]
    labels = (label for table in tables for label in table.labels if role_of(label) in DEPTH_ROLES)
    length, named = unit_in_words([*titles, *labels]) or "", {t.hole for t in tables} - {""}
    for name, own in found.items():
        for table in own:
            only = min(named) if len(named) == 1 else ""
            table.length, table.hole = length, table.hole or (name if is_by_sheet else only)
    if not length and any(re.search(r"\b(ft|feet)\b", line, re.IGNORECASE) for line in titles):
        notes.append("it speaks of feet, but any depths with no unit of their own were taken as m")
    if passed := ", ".join(repr(line) for line in titles if re.search(r"\d", line)):
        notes.append(Finding("input-ignored", f"ignored the lines {passed:.300}"))
    return tables


def _tables(path: Path, notes: list[str]) -> list[Table]:
    if is_workbook(path):
        sheets = {
            name: [Row(n, cells) for n, cells in enumerate(rows, 1) if any(cells)]
            for name, rows in workbook_sheets(path).items()
        }
        return _of_sheets(sheets, notes)
    if (text := read_text(path)).count("\n") > _MOST_ROWS:
        raise InputError(f"it has more than the limit of {_MOST_ROWS:,} lines")
    if is_ags(text):
        return list(ags_tables(_rows(text, ","), notes))

    def headed(delimiter: str) -> int:
        headers = filter(_is_header, _rows(text[:_HEAD], delimiter)[:100])
        return sum(bool(role_of(cell)) for row in headers for cell in row.cells)

    return _of_sheets({"": _rows(text, max(",;\t", key=headed))}, notes)


def read_borehole(path: FilePath, name: str | None = None) -> Borehole:
    """Read strata, blow counts, cone readings, measured Vs, the water table and the final depth.

    The file is AGS4, or a CSV file or workbook of one table or several. `name` chooses among the
    holes of a file that has more than one.
    """
    notes: list[str] = []
    with naming(path):
        holes = gathered(_tables(existing_file(path, _MOST_BYTES), notes), name, notes)
        logged = [key for key, hole in holes.items() if hole.is_logged]
        if name is not None and name not in (known := [key or Path(path).stem for key in holes]):
            raise InputError(unknown("hole", name, known))
        if not logged:
            raise InputError(
                f"{_NO_LOG}. A table needs a column of depth, or of top and base, and one of "
                "description, N, qc or Vs"
            )
        named = {key or Path(path).stem: key for key in logged}
        if name is None and len(named) > 1:
            raise InputError(
                f"it holds the holes {', '.join(named):.300}; choose one, as in "
                f"{Path(path).name}@{[*named][-1]}, or in Python with name="
            )
        if "" in logged and len(logged) > 1:
            raise InputError("some of its tables name a hole and some do not; name it in them all")
        chosen = holes[named[name := next(iter(named))]]
        for fact, values in holes[""].facts.items() if "" in holes else ():
            chosen.facts[fact] = chosen.facts[fact] or values
        hole = chosen.borehole(name, notes)
    emit(of_file(path, list(dict.fromkeys(notes))))
    return hole


def holes_in(path: FilePath) -> list[str]:
    """The names of those that have a log; one is empty if the file does not name it."""
    with naming(path):
        holes = gathered(_tables(existing_file(path, _MOST_BYTES), []), None, [])
        if not (logged := [key for key, hole in holes.items() if hole.is_logged]):
            raise InputError(_NO_LOG)
    return logged


def split_hole(text: str, folder: Path = Path()) -> tuple[str, str | None]:
    """In commands and tables, a file's name may end in @ and a hole's."""
    path, _, name = text.rpartition("@")
    return (path, name) if path and not os.path.exists(folder / text) else (text, None)  # noqa: PTH110


def read_named_borehole(text: str) -> Borehole:
    return read_borehole(*split_hole(text))


def read_log(text: str) -> Borehole | LayeredModel:
    """A borehole, or else a model in any of its formats."""
    try:
        return read_named_borehole(text)
    except InputError as error:
        # A model's half-space has no thickness, which no stratum lacks.
        if _NO_LOG not in str(error) and NO_THICKNESS not in str(error):
            raise
    return read_model(text)
