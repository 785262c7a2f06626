"""`read_borehole`: from AGS4, or from the tables that engineers type."""

import csv
import io
import os
import re
import unicodedata
from collections.abc import Iterator, Sequence
from pathlib import Path

from ..core.errors import InputError, emit, naming
from ..core.findings import Finding, of_file
from ..core.frozen import FilePath
from ..core.options import unknown
from ..model.borehole import Borehole
from ..model.layered import LayeredModel
from .ags import ags_tables, is_ags
from .borehole_tables import DEPTH_ROLES, NO_THICKNESS, Table, gathered, role_of
from .files import existing_file, read_text
from .models import read_model
from .table import Row, commas_are_decimal, is_number, is_unit, unit_in_words, with_units
from .workbooks import is_workbook, workbook_sheets

_MOST_BYTES, _MOST_ROWS, _HEAD = 100 * 2**20, 500_000, 20_000
_MORE_UNITS = {"kpa", "mpa", "tsf", "bar", "psi", "blows", "-", "m bgl", "mbgl"}
_NO_LOG = "it holds no log"
_FACTS = ("hole", "water", "final depth")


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


def _facts_in(row: Row) -> Iterator[Table]:
    """Such as "Water table: 2.5 m", in one cell or in two. Each is a table of one cell."""
    parts = [
        p.strip("# ") for cell in row.cells for p in re.split(r"[:=]|\bat\b", cell, maxsplit=1)
    ]
    parts = [part for part in parts if part]
    for label, value, unit in zip(parts, parts[1:], [*parts[2:], ""], strict=False):
        if role_of(label) in _FACTS:
            yield Table([label], [Row(row.line, [f"{value} {unit}" if is_unit(unit) else value])])


def _typed_tables(rows: Sequence[Row], place: str, notes: list[str]) -> list[Table]:
    """A header starts a table, so that a sheet may hold several."""
    tables: list[Table] = []
    facts, titles = list[Table](), list[Row]()
    for row, after in zip(rows, [*rows[1:], None], strict=False):
        filled = [cell for cell in row.cells if cell]
        has_figure = re.match(r"[\d.,+-]", filled[0])
        if not has_figure and _is_header(row):
            tables.append(Table([cell.lstrip("# ") for cell in row.cells], [], place))
        elif (
            not has_figure
            and role_of(re.split(r"[:=]|\bat\b", filled[0])[0].strip("# ")) in _FACTS
            and (own := list(_facts_in(row)))
        ):
            facts += own
        elif (
            tables
            and not tables[-1].rows
            and all(is_unit(c) or c.lower() in _MORE_UNITS for c in filled)
        ):
            tables[-1].labels = with_units(tables[-1].labels, row.cells)
        elif (
            not tables
            or filled[0].startswith("#")
            or (after and not filled[1:] and _is_header(after))
        ):
            titles.append(row)
        else:
            tables[-1].rows.append(row)
    lines = [" ".join(filter(None, row.cells)) for row in titles]
    if passed := [line for line in lines if re.search(r"\d", line)]:
        notes.append(
            Finding("input-ignored", f"ignored the lines {', '.join(map(repr, passed)):.300}")
        )
    commas = commas_are_decimal(cell for row in rows for cell in row.cells)
    labels = (label for table in tables for label in table.labels if role_of(label) in DEPTH_ROLES)
    length = unit_in_words([*lines, *labels]) or ""
    for table in (*tables, *facts):
        table.place, table.length, table.has_decimal_commas = place, length, commas
    return [*facts, *tables]


def _tables(path: Path, notes: list[str]) -> list[Table]:
    if is_workbook(path):
        sheets = {
            f"sheet {name!r}, ": [Row(n, cells) for n, cells in enumerate(rows, 1) if any(cells)]
            for name, rows in workbook_sheets(path).items()
        }
        return [
            table for place, rows in sheets.items() for table in _typed_tables(rows, place, notes)
        ]
    if (text := read_text(path)).count("\n") > _MOST_ROWS:
        raise InputError(f"it has more than the limit of {_MOST_ROWS:,} lines")
    if is_ags(text):
        return list(ags_tables(_rows(text, ","), notes))

    def headed(delimiter: str) -> int:
        headers = filter(_is_header, _rows(text[:_HEAD], delimiter)[:100])
        return sum(bool(role_of(cell)) for row in headers for cell in row.cells)

    return _typed_tables(_rows(text, max(",;\t", key=headed)), "", notes)


def read_borehole(path: FilePath, name: str | None = None) -> Borehole:
    """Read strata, blow counts, cone readings, measured Vs, the water table and the final depth.

    The file is AGS4, or a CSV file or workbook of one table or several. `name` chooses among the
    holes of a file that has more than one.
    """
    notes: list[str] = []
    with naming(path):
        tables = _tables(existing_file(path, _MOST_BYTES), notes)
        is_title = [list(map(role_of, table.labels)) == ["hole"] for table in tables]
        titles = [
            t.rows[0].cells[0] for t, own in zip(tables, is_title, strict=True) if own and t.rows
        ]
        if len(set(titles)) > 1 and not any(t.place.startswith("LOCA") for t in tables):
            raise InputError(
                f"it holds {', '.join(titles):.200}; give each a file, or add a column of holes"
            )
        holes = gathered([t for t, own in zip(tables, is_title, strict=True) if not own], notes)
        logged = [key for key, hole in holes.items() if hole.is_logged]
        if not logged:
            raise InputError(
                f"{_NO_LOG}. A table needs a column of depth, or of top and base, and one of "
                "description, N, qc or Vs"
            )
        named = {key or next(iter(titles), Path(path).stem): key for key in logged}
        if name is None and len(named) > 1:
            raise InputError(
                f"it holds the holes {', '.join(named):.300}; choose one, as in "
                f"{Path(path).name}@{[*named][-1]}, or in Python with name="
            )
        if name is not None and name not in named:
            raise InputError(unknown("hole", name, named))
        chosen = holes[named[name := name or next(iter(named))]]
        for fact, values in holes[""].facts.items() if "" in holes else ():
            chosen.facts[fact] = chosen.facts[fact] or values
        hole = chosen.borehole(name, notes)
    emit(of_file(path, list(dict.fromkeys(notes))))
    return hole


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
