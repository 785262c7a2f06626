"""A report's content, apart from its format. Pages, Word files and workbooks are made from it.

It is written in SI. `in_feet` gives the same content in feet.
"""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, TypeAlias

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Cell: TypeAlias = str | float | None
FOOT = 0.3048
# Each unit's counterpart, and how many of those it makes.
IMPERIAL = {
    "m": ("ft", 1 / FOOT),
    "m/s": ("ft/s", 1 / FOOT),
    "kg/m³": ("pcf", 0.062428),
    "kN/m³": ("pcf", 6.36588),
    "MPa": ("ksf", 20.8854),
    "kPa": ("psf", 20.8854),
}
_NUMBER = r"\d[\d,]*\.?\d*"
_MEASURE = re.compile(
    rf"(?<![\w.])(?:{_NUMBER} (?:to|and) )?{_NUMBER} (m/s|m)(?![\w/²³])"
    rf"(?: \({_NUMBER} to (?:{_NUMBER})?)?"
)


@dataclass(frozen=True)
class Heading:
    text: str


@dataclass(frozen=True)
class Paragraph:
    text: str
    lead: str = ""  # in bold, before it; it may be a user's text, and is never converted
    is_warning: bool = False


@dataclass(frozen=True)
class Bullets:
    items: Sequence[Paragraph]


@dataclass(frozen=True)
class Column:
    """The text in a column that `is_prose` is sitefx's own, and may hold measures."""

    label: str
    unit: str = ""
    decimals: int | None = None  # None for three significant digits
    is_prose: bool = False

    @property
    def header(self) -> str:
        return f"{self.label} ({self.unit})" if self.unit else self.label

    def shown(self, cell: Cell) -> str:
        if isinstance(cell, str):
            return cell
        if cell is None or not math.isfinite(cell):
            return "–"
        digits = 2 - math.floor(math.log10(abs(cell))) if cell else 0
        return f"{cell:.{max(0, digits) if self.decimals is None else self.decimals}f}"


@dataclass(frozen=True)
class Table:
    """One that is not `printed` is only in the workbook."""

    name: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[Cell]]
    caption: str = ""
    printed: bool = True

    @property
    def is_numeric(self) -> list[bool]:
        cells = zip(*self.rows, strict=True) if self.rows else ([] for _ in self.columns)
        return [any(isinstance(cell, int | float) for cell in own) for own in cells]


@dataclass(frozen=True)
class Picture:
    """`name` is that of its files. One that is not `printed` is only among those."""

    name: str
    draw: Callable[["Figure"], None]
    caption: str
    printed: bool = True


Block: TypeAlias = Heading | Paragraph | Bullets | Table | Picture


def text_in_feet(text: str) -> str:
    def converted(number: re.Match[str]) -> str:
        feet = float(number[0].replace(",", "")) / FOOT
        return f"{feet:.0f}" if feet >= 9.95 else f"{feet:.2g}"

    def measure(found: re.Match[str]) -> str:
        return re.sub(r"\bm\b", "ft", re.sub(r"\d[\d,]*(\.\d+)?", converted, found[0]))

    return _MEASURE.sub(measure, text)


def _cell_in_feet(cell: Cell, column: Column) -> Cell:
    if isinstance(cell, str):
        return text_in_feet(cell) if column.is_prose else cell
    return cell if cell is None else cell * IMPERIAL.get(column.unit, ("", 1))[1]


def _paragraph_in_feet(block: Paragraph) -> Paragraph:
    return replace(block, text=text_in_feet(block.text))


def table_in_feet(table: Table) -> Table:
    columns = [replace(c, unit=IMPERIAL.get(c.unit, (c.unit,))[0]) for c in table.columns]
    rows = [list(map(_cell_in_feet, row, table.columns)) for row in table.rows]
    return replace(table, columns=columns, rows=rows, caption=text_in_feet(table.caption))


def in_feet(block: Block) -> Block:
    match block:
        case Paragraph():
            return _paragraph_in_feet(block)
        case Bullets():
            return Bullets(list(map(_paragraph_in_feet, block.items)))
        case Table():
            return table_in_feet(block)
        case Picture():
            from .feet import drawn_in_feet

            return replace(
                block, draw=drawn_in_feet(block.draw), caption=text_in_feet(block.caption)
            )
    return block


def printed(blocks: Sequence[Block]) -> list[Block]:
    return [each for each in blocks if not isinstance(each, Table | Picture) or each.printed]


def without_controls(text: str) -> str:
    """XML cannot hold them."""
    return re.sub("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]", " ", text)
