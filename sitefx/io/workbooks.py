"""An Excel workbook's table, as tab-separated text for the readers of tables."""

import csv
import datetime
import io
import warnings
import zipfile
from contextlib import closing
from pathlib import Path
from typing import Any

from ..core.errors import InputError, emit, raise_if_machines
from ..core.findings import Finding

_MOST_BYTES, _MOST_CELLS = 2**30, 20_000_000  # unpacked; and in a sheet, empty or not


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
    if isinstance(value, int | float) and "%" in (cell.number_format or ""):
        return f"{100 * value:.12g}%"
    return "" if value is None else " ".join(str(value).split())


def _rows(sheet: Any) -> list[list[str]]:
    sheet.reset_dimensions()  # some programs state them wrongly
    rows, cells = [], 0
    for row in sheet.iter_rows():
        if (cells := cells + max(1, len(row))) > _MOST_CELLS:
            raise InputError(f"a sheet has more than the limit of {_MOST_CELLS:,} cells")
        rows.append([_text(cell) for cell in row])
    return rows


def _tables(path: Path) -> dict[str, list[list[str]]]:
    """By name, the visible sheets that hold anything."""
    from openpyxl import load_workbook

    with zipfile.ZipFile(path) as zipped:
        if sum(member.file_size for member in zipped.infolist()) > _MOST_BYTES:
            raise InputError(f"this workbook unpacks to over {_MOST_BYTES >> 20:,} MB")
    with path.open("rb") as file, warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of styles and extensions, which hold no values
        with closing(load_workbook(file, read_only=True, data_only=True)) as book:
            tables = {s.title: _rows(s) for s in book.worksheets if s.sheet_state == "visible"}
    return {name: rows for name, rows in tables.items() if any(map(any, rows))}


def workbook_text(path: Path) -> str:
    """Of the first sheet with two rows of two cells. Line numbers are the sheet's row numbers."""
    try:
        tables = _tables(path)
    except InputError:
        raise
    except Exception as error:  # the library raises many kinds here
        raise_if_machines(error)
        raise InputError("this Excel workbook is damaged; save it again") from error
    if not tables:
        raise InputError("this workbook is empty")
    name = max(tables, key=lambda each: sum(sum(map(bool, row)) > 1 for row in tables[each]) > 1)
    if others := [repr(each) for each in tables if each != name]:
        emit(
            [
                Finding(
                    "input-ignored",
                    f"Read the sheet {name!r} of a workbook, and ignored {', '.join(others):.200}.",
                )
            ]
        )
    text = io.StringIO()
    csv.writer(text, delimiter="\t", lineterminator="\n").writerows(tables[name])
    return text.getvalue()
