"""A document's table as CSV."""

import csv
import io
import math

from ..io.table import as_text
from .document import Cell, Column, Table


def _cell(cell: Cell, column: Column) -> str:
    if isinstance(cell, str):
        return as_text(cell)
    return column.shown(cell) if cell is not None and math.isfinite(cell) else ""


def format_table(table: Table) -> str:
    """With one row of headers and no comment, so that a GIS opens it as it is."""
    writer = csv.writer(text := io.StringIO(), lineterminator="\n")
    writer.writerow(column.header for column in table.columns)
    writer.writerows(map(_cell, row, table.columns) for row in table.rows)
    return text.getvalue()
