"""Blow counts, as drillers write them."""

import re

from ..core.errors import InputError
from .table import cell_number

REFUSAL, _MOST_BLOWS = 50.0, 1000
_DRIVE, _FEWEST_AT_REFUSAL = 300.0, 25  # mm; fewer blows that go less far are soft ground's
_SO_FAR = re.compile(r"(?:^|[-,/ (])(\d+)\s*(?:/|for)\s*([\d.]+)\s*(mm|cm|in|\"|'')?\)?$")
_MILLIMETRES = {"mm": 1.0, "cm": 10.0}


def _over_a_length(text: str) -> tuple[float, bool] | None:
    """Such as 50/75mm. A length with no unit is in inches if it could be."""
    if not (found := _SO_FAR.search(text)) or (not found[3] and text.count("/") > 1):
        return None
    count, length = float(found[1]), cell_number(found[2], False)
    length *= _MILLIMETRES.get(found[3], 25.4) if found[3] or length <= 18 else 1
    if length >= _DRIVE:
        return count * _DRIVE / length if length > 1.05 * _DRIVE else count, False
    if count >= _FEWEST_AT_REFUSAL or not length:
        return count, True
    return (count * _DRIVE / length, False) if not found.start() else None


def is_refusal(report: str) -> bool:
    return "refus" in report.lower() or (_over_a_length(report.lower()) or (0, False))[1]


def _of_increments(text: str) -> float | None:
    """British counts follow a slash. Of American ones, the second and third are the test."""
    if british := re.fullmatch(r"\d+,\d+/(\d+(?:,\d+){1,3})", text.replace(" ", "").rstrip(",-")):
        return sum(map(float, british[1].split(",")))
    if american := re.fullmatch(r"\d+([-/,])(\d+)\1(\d+)(\1\d+)?", text.replace(" ", "")):
        return float(american[2]) + float(american[3])
    return None


def blow_count(cell: str, has_decimal_commas: bool) -> tuple[float, bool]:
    """And whether the test met refusal."""
    text = re.sub(r"^n\s*=\s*|\s*\(.*\)$", "", cell.lower())
    if re.fullmatch(r"wo[hr].*", text):  # it sank under its own weight
        return 0.0, False
    if found := re.fullmatch(r">\s*(\d+)|(\d+)\+|r|ref(?:usal)?\.?", text):
        return float(found[1] or found[2] or REFUSAL), True
    if (count := _of_increments(text)) is None:
        if partial := _over_a_length(text):
            return partial
        count = cell_number(text, has_decimal_commas)
    if not 0 <= count <= _MOST_BLOWS:
        raise InputError(f"{cell!r} is no blow count")
    return count, count == REFUSAL or is_refusal(cell)
