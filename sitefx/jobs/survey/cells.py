"""What a cell of a site list says: numbers with their units, ranges, lists and positions."""

import math
import re
from collections.abc import Mapping
from typing import Any

from ...core.errors import InputError, naming
from ...io.coordinates import degrees_in
from ...io.table import cell_number, is_number
from .site_list import ROLE_UNITS, ListedSite, SiteList

POSITIONS = {"latitude": 90, "longitude": 360, "x": 1e9, "y": 1e9}  # and the largest of each
# These never take one number, so a comma between digits need not be a decimal one.
_SEVERAL = {
    *("band", "fit_band", "wavelengths", "reject_times", "keep_times", "frequency"),
    *("trim", "trim_love", "ridges", "points", "receivers", "skip"),
    *("trim_ridges", "trim_ellipticity", "points_love"),
}
_SEPARATOR = r"(?<=[\d.])\s*[-–]\s*(?=[\d.])|\s*(?:[:;|]|\bto\b|,\s|\s)\s*"
_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}  # as typed in Japan
_GROUPED = re.compile(r"-?\d{1,3}(?P<mark>[\s'’.,])\d{3}(?:(?P=mark)\d{3})*(?P<rest>[.,]\d+)?")
OUTCROP = 0.3  # m, the least depth that a model in ln depth takes
_SHALLOWER = re.compile(r"(?:<=?|≤|under|less than)\s*(.+)", re.IGNORECASE)
_DEEPER = re.compile(r"(?:>=?|≥|over|deeper than|more than)\s*(.+)|(.*\d.*)\+", re.IGNORECASE)


def _without_unit(cell: str, units: Mapping[str, float]) -> tuple[str, float | None]:
    pattern = rf"(?<=[\d.])\s*({'|'.join(units)})(?!\w)"
    if not units or len(named := set(re.findall(pattern, cell.lower()))) != 1:
        return cell, None
    return re.sub(pattern, "", cell.lower()), units[named.pop()]


def value_of(column: str, cell: str, table: SiteList) -> Any:
    """A number or a tuple of them, in SI; or else its words, for the option itself to judge."""
    text, scale = _without_unit(cell.translate(_FULL_WIDTH), ROLE_UNITS.get(column, {}))
    is_list = column in _SEVERAL or bool(re.fullmatch(r"[(\[].*[)\]]", text))
    text = re.sub(r"[()\[\]]", " ", text).strip()
    commas = table.has_decimal_commas and bool(re.search(_SEPARATOR, text) or not is_list)
    if not is_list and (
        re.fullmatch(r"\d{1,3}\s\d{3}", text)
        or (re.fullmatch(r"-?[\d.]+,[\d.]+", text) and not commas)
    ):
        raise InputError(
            f"{cell!r} could be one number or two; write it as in 1200.5, or as in 20 to 60"
        )
    parts = [part for part in re.split(_SEPARATOR + "|," * (not commas), text) if part]
    if not (parts and all(map(is_number, parts))):
        return cell.lower()
    scale = scale or table.option_scales.get(column, 1)
    numbers = [float(f"{scale * cell_number(part, commas):.15g}") for part in parts]
    whole = [int(number) if number.is_integer() else number for number in numbers]
    return whole[0] if len(whole) == 1 else tuple(whole)


def number_of(role: str, cell: str, table: SiteList) -> float:
    """In SI. Unlike an option, it is never a range, so a comma in it is no separator."""
    text, scale = _without_unit(cell.translate(_FULL_WIDTH), ROLE_UNITS[role])
    number = cell_number(_ungrouped(text.replace("−", "-"), table), table.has_decimal_commas)
    return float(f"{number * (scale or table.option_scales.get(role, 1)):.15g}")


def _ungrouped(cell: str, table: SiteList) -> str:
    """Without the marks between thousands, where they can be nothing else."""
    if found := _GROUPED.fullmatch(cell):
        is_plain = found["mark"] not in ".," or found["rest"] or cell.count(found["mark"]) > 1
        is_plain = is_plain or (found["mark"] == "." and table.has_decimal_commas)
        if is_plain and not (found["rest"] or "").startswith(found["mark"]):
            return cell.replace(found["mark"], "").replace(",", ".")
    return cell


def depth_limits(cell: str, table: SiteList) -> tuple[float, float]:
    """The least and the greatest depth that it allows. A hole with no rock has no greatest."""
    deeper, shallower = _DEEPER.fullmatch(cell), _SHALLOWER.fullmatch(cell)
    text = deeper[1] or deeper[2] if deeper else shallower[1] if shallower else cell
    value = value_of("depth", text, table)
    ends = (
        value
        if isinstance(value, tuple)
        else (0 if shallower else value, math.inf if deeper else value)
    )
    if isinstance(value, str) or len(ends) != 2 or not 0 <= ends[0] <= ends[1]:
        raise InputError(f"{cell!r:.40} is no depth; write it as in 35, 30 to 40, or >30")
    return max(ends[0], OUTCROP), max(ends[1], OUTCROP)


def position_of(site: ListedSite, table: SiteList) -> dict[str, float]:
    found = {}
    for axis, scale in table.scales.items():
        with naming(f"line {site.line}: {axis}"):
            cell = site.cells.get(axis, "").translate(_FULL_WIDTH)
            value = None if axis in ("x", "y") else degrees_in(cell, axis)
            if value is None:
                value = scale * cell_number(
                    _ungrouped(cell, table) if axis in "xy" else cell, table.has_decimal_commas
                )
            if abs(value) > POSITIONS[axis]:
                raise InputError(f"{value:g} is out of range")
        if not math.isnan(value):
            found[axis] = value - 360 if axis == "longitude" and value > 180 else value
    return found
