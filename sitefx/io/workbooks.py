"""An Excel workbook's table, as tab-separated text for the readers of tables."""

import csv
import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from contextlib import closing
from itertools import pairwise
from pathlib import Path
from typing import Any, TypeAlias

from ..core.errors import InputError, emit, raise_if_machines
from ..core.findings import Finding
from .table import is_number

_MOST_BYTES, _MOST_CELLS = 2**30, 20_000_000  # unpacked; and in a sheet, empty or not
_MOST_LIFTED = 1000  # rows, as in the longest model
_FORMULA, _MERGED = re.compile(rb"<(\w+:)?f[ >/]"), re.compile(rb'mergeCell ref="(\w+:\w+)"')
_LITERAL = re.compile(r'"[^"]*"|[\\_*].')  # in a number format
_SHOWN_UNIT = re.compile(r'" ?((?:ft|feet|fps|km|cm)(?:/s)?)"')  # in a number format, and not SI
_WITH_UNIT = re.compile(r"([\d.]+) ?((?:ft|feet|fps|[kc]?m)(?:/s)?)")
_THICKNESS = re.compile(r".*thick|(h|thk)\b", re.IGNORECASE)
Rows: TypeAlias = list[list[str]]


def is_workbook(path: Path) -> bool:
    """Or an OpenDocument one, which is no archive either."""
    if not zipfile.is_zipfile(path):
        return False
    try:
        with zipfile.ZipFile(path) as zipped:
            names = set(zipped.namelist())
    except (zipfile.BadZipFile, NotImplementedError, ValueError):
        return False
    return bool(names & {"xl/workbook.xml", "xl/workbook.bin"}) or names >= {
        "mimetype",
        "content.xml",
    }


def _text(cell: Any) -> str:
    value = cell.value
    if isinstance(value, datetime.datetime | datetime.time):
        return value.isoformat(timespec="microseconds")
    if isinstance(value, int | float) and "%" in (shown := cell.number_format or ""):
        return f"{value * (100 if '%' in _LITERAL.sub('', shown) else 1):.12g}%"
    if isinstance(value, int | float) and (unit := _SHOWN_UNIT.search(cell.number_format or "")):
        return f"{value} {unit[1]}"
    return "" if value is None else " ".join(str(value).split())


def _cells(sheet: Any) -> Iterator[Any]:
    sheet.reset_dimensions()  # some programs state them wrongly
    count = 0
    for row in sheet.iter_rows():
        if (count := count + max(1, len(row))) > _MOST_CELLS:
            raise InputError(f"a sheet has more than the limit of {_MOST_CELLS:,} cells")
        yield row


def _require_calculated(values: Any, formulas: Any) -> None:
    """Scripts save a formula with no value, or every formula with a value of 0."""
    pairs = (zip(*rows, strict=True) for rows in zip(_cells(values), _cells(formulas), strict=True))
    cells = [(own, saved) for row in pairs for saved, own in row if own.data_type == "f"]
    are_zeros = all(saved.value == 0 for _, saved in cells)
    for own, saved in cells:
        if are_zeros or (saved.value is None and saved.data_type == "n"):
            raise InputError(
                f"cell {own.coordinate} is a formula with no saved value; open the workbook in a "
                "spreadsheet program, and save it again"
            )


def _fill_merged(rows: Rows, ranges: list[str]) -> Iterator[str]:
    """A cell that is merged down the table holds for each of its rows. Gives those of numbers."""
    from openpyxl.utils import range_boundaries

    wide = [n for n, row in enumerate(rows) if sum(map(bool, row)) > 1]
    numeric = [n for n, row in enumerate(rows) if sum(map(is_number, row)) > 1]
    first = numeric[0] if numeric else wide[0] + 1 if wide else 0  # above it are titles and names
    for name in ranges:
        left, top, _, bottom = range_boundaries(name)
        above, column = rows[: top - 1], left - 1
        cell = "".join(rows[top - 1][column:left]) if top <= len(rows) else ""
        under = [row for row in rows[top:bottom] if any(row)]
        if not (cell and under and (top > first or is_number(cell))):
            continue
        if is_number(cell) and any(
            _THICKNESS.match("".join(r[column:left])) for r in above[:first]
        ):
            raise InputError(
                f"the thickness in the merged cells {name} could be of each row or of them all; "
                "give each row its own"
            )
        for row in under:
            row += [""] * (left - len(row))
            row[column] = cell
        if is_number(cell):
            yield name


def _lift_units(rows: Rows) -> None:
    """A unit in the cells of a column goes to its name, unless that has another."""
    for top, row in enumerate(rows):
        for column, cell in enumerate(row):
            if top and (found := _WITH_UNIT.fullmatch(cell)):
                cells = ((r, "".join(r[column : column + 1])) for r in reversed(rows[:top]))
                header, name = next(
                    ((r, c) for r, c in cells if c and not is_number(c)), (row, "(")
                )
                is_first = header is rows[top - 1] and not re.search(r"[(\[]", name)
                header[column] += f" ({found[2]})" * is_first
                row[column] = found[1] if f"({found[2]})" in header[column] else cell


def has_numbers(rows: Rows) -> bool:
    """In two columns, and two rows running. A cover sheet's stand alone."""
    counts = (sum(map(is_number, row)) for row in rows if any(row))
    return any(min(pair) > 1 for pair in pairwise(counts))


def _ranked(is_wanted: Callable[[Rows], bool], rows: Rows) -> tuple[bool, bool]:
    return is_wanted(rows), sum(sum(map(bool, row)) > 1 for row in rows) > 1


def _sheets(
    path: Path, is_wanted: Callable[[Rows], bool] | None, notes: list[str]
) -> dict[str, Rows]:
    from openpyxl import load_workbook

    with zipfile.ZipFile(path) as zipped:
        if sum(member.file_size for member in zipped.infolist()) > _MOST_BYTES:
            raise InputError(f"this workbook unpacks to over {_MOST_BYTES >> 20:,} MB")
    with path.open("rb") as file, closing(load_workbook(file, True, data_only=True)) as book:
        sheets = {s.title: s for s in book.worksheets if s.sheet_state == "visible"}
        tables = {n: [list(map(_text, row)) for row in _cells(s)] for n, s in sheets.items()}
        if not (filled := [name for name, rows in tables.items() if any(map(any, rows))]):
            raise InputError("this workbook is empty")
        chosen = [max(filled, key=lambda n: _ranked(is_wanted, tables[n]))] if is_wanted else filled
        for name in chosen:
            with sheets[name]._get_source() as source:
                markup = source.read()
            if _FORMULA.search(markup):
                with path.open("rb") as again, closing(load_workbook(again, True)) as formulas:
                    _require_calculated(sheets[name], formulas[name])
            _lift_units(tables[name][:_MOST_LIFTED])
            ranges = [found.decode() for found in _MERGED.findall(markup)]
            if merged := ", ".join(_fill_merged(tables[name], ranges)):
                text = f"Took the merged cells {merged:.200} of a workbook to hold for each row."
                notes.append(Finding("input-assumed", text))
    if others := ", ".join(repr(each) for each in filled if each not in chosen):
        text = f"Read the sheet {chosen[0]!r} of a workbook, and ignored {others:.200}."
        notes.insert(0, Finding("input-ignored", text))
    return {name: tables[name] for name in chosen}


def workbook_sheets(path: Path, is_wanted: Callable[[Rows], bool] | None = None) -> dict[str, Rows]:
    """All that are visible; or the first that is wanted, or else that has a table."""
    notes: list[str] = []
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of styles and extensions, which hold no values
            sheets = _sheets(path, is_wanted, notes)
    except InputError:
        raise
    except Exception as error:  # the library raises many kinds here
        raise_if_machines(error)
        raise InputError("this Excel workbook is damaged; save it again") from error
    emit(notes)
    return sheets


def workbook_text(path: Path, is_wanted: Callable[[Rows], bool] = has_numbers) -> str:
    """Of one sheet. Lines are its rows."""
    [rows], text = workbook_sheets(path, is_wanted).values(), io.StringIO()
    csv.writer(text, delimiter="\t", lineterminator="\n").writerows(rows)
    return text.getvalue()
