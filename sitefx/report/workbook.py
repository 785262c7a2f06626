"""A document's tables as a workbook, with a sheet for each."""

import io
import math
import re
from collections.abc import Sequence
from typing import Any

from openpyxl import Workbook
from openpyxl.styles import Alignment, Font
from openpyxl.utils import get_column_letter

from .document import Block, Cell, Column, Table, without_controls

_WIDEST, _LONGEST_TEXT, _LONGEST_NAME = 70, 32_767, 28
_OF_TEXT, _OF_NUMBER = Alignment("left", "top", wrap_text=True, indent=1), Alignment(vertical="top")
_LINE, _HIGHEST_ROW = 15, 400  # in points


def _put(cell: Any, value: Cell, column: Column) -> None:
    if isinstance(value, str):
        cell.value = without_controls(value)[:_LONGEST_TEXT]
        cell.data_type, cell.quotePrefix = "s", value.startswith(tuple("=+-@"))  # never a formula
    elif value is not None and math.isfinite(value):
        cell.value = float(f"{value:.10g}")
        if column.decimals is not None:
            cell.number_format = f"0.{'0' * column.decimals}".rstrip(".")
        elif value and abs(value) < 1e5:
            cell.number_format = f"0.{'0' * len(column.shown(value).partition('.')[2])}".rstrip(".")
    cell.alignment = _OF_TEXT if isinstance(value, str) else _OF_NUMBER


def _fill(sheet: Any, table: Table, title: str) -> None:
    has_header = any(column.label for column in table.columns)
    rows = [[column.header for column in table.columns]] * has_header + list(map(list, table.rows))
    for number, row in enumerate(rows, 1):
        for place, (value, column) in enumerate(zip(row, table.columns, strict=True), 1):
            _put(sheet.cell(number, place), value, column)
        if lines := max(
            len(value) // (_WIDEST - 8) if isinstance(value, str) else 0 for value in row
        ):
            sheet.row_dimensions[number].height = min(_LINE * (lines + 1), _HIGHEST_ROW)
    for place, (column, is_numeric) in enumerate(zip(table.columns, table.is_numeric, strict=True)):
        texts = [*column.header.split(), *(column.shown(row[place]) for row in table.rows[:500])]
        width = min(_WIDEST, max(9, *map(len, texts)) + 5)
        sheet.column_dimensions[get_column_letter(place + 1)].width = width
        if has_header:
            header = sheet.cell(1, place + 1)
            header.font = Font(name="Calibri", size=11, bold=True)
            header.alignment = Alignment(
                "right" if is_numeric else "left", wrap_text=True, indent=1 - is_numeric
            )
    sheet.freeze_panes, sheet.print_title_rows = ("A2", "1:1") if has_header else (None, None)
    sheet.sheet_properties.pageSetUpPr.fitToPage, sheet.page_setup.fitToHeight = True, 0
    sheet.page_setup.orientation = "landscape" if len(table.columns) > 8 else "portrait"
    sheet.oddHeader.left.text = f"{without_controls(title)[:100].replace('&', '&&')}: &A"


def format_workbook(title: str, blocks: Sequence[Block]) -> bytes:
    """Each sheet is one plain table, so that programs can read it. The last has their notes."""
    tables, book = [each for each in blocks if isinstance(each, Table)], Workbook()
    book.remove(book.active)
    if notes := [(table.name, table.caption) for table in tables if table.caption]:
        tables.append(Table("Notes", [Column("Sheet"), Column("Note")], notes))
    for table in tables:
        name = re.sub(r"[\\/*?:\[\]']", "", without_controls(table.name))[:_LONGEST_NAME]
        _fill(book.create_sheet(name), table, title)
    book.save(content := io.BytesIO())
    return content.getvalue()
