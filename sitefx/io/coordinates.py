"""Tables of station names and positions."""

import math
import re
from pathlib import Path

import numpy as np

from ..core.errors import InputError, emit, naming
from ..core.findings import of_file
from ..core.frozen import FilePath
from .files import encoding_warnings, read_text
from .table import Sheet, is_number, name_and_unit, unit_in_words

_METRES = {"": 1.0, "m": 1.0, "km": 1000.0, "cm": 0.01, "ft": 0.3048, "feet": 0.3048}
_DEGREES = dict.fromkeys(["", "deg", "degree", "degrees", "n", "e", "degn", "dege"], 1.0)
# The names that a column may have, and its units' values.
_ROLES = {
    "name": (r"(station|sta|sensor|receiver)?(name|code|id|no|number)?", {"": 1.0}),
    "x": (r"(utm)?(x|e|east|easting)(coord|coordinate)?", _METRES),
    "y": (r"(utm)?(y|n|north|northing)(coord|coordinate)?", _METRES),
    "latitude": (r"lat|latitude|stla", _DEGREES),
    "longitude": (r"lon|long|lng|longitude|stlo", _DEGREES),
}
_POLAR = {
    "radius": (r"r|radius|dist(ance)?|range", _METRES),
    "azimuth": (r"az|azi|azimuth|bearing|angle|theta", _DEGREES | {"rad": math.degrees(1)}),
}
_PAIRS = (("x", "y"), ("latitude", "longitude"), ("radius", "azimuth"))
_HEMISPHERES = {"latitude": "NS", "longitude": "EW"}
_ANGLE = re.compile(
    r"(?P<before>[NSEW])?\s*(?P<sign>[-−])?\+?"
    r"""(?P<parts>(\d{1,3}([.,]\d+)?(?![\d.,])[\s°º˚d:'′’"″”]*){1,3})(?P<after>[NSEW])?""",
    re.IGNORECASE,
)
_UNITS = {*_METRES, *_DEGREES, "rad"}


def coordinate_role(label: str) -> str | None:
    name = name_and_unit(label, _UNITS)[0]
    return next((r for r, (names, _) in _ROLES.items() if name and re.fullmatch(names, name)), None)


def coordinate_scale(label: str) -> float:
    """From a column's unit to m or degrees."""
    units = _ROLES[str(coordinate_role(label))][1]
    if (unit := name_and_unit(label, _UNITS)[1]) not in units:
        raise InputError(f"the unit of the column {label!r} is not known; use m or degrees")
    return units[unit]


def degrees_in(cell: str, axis: str) -> float | None:
    """From such as 12°30'15"S, S 12 30.25 or 12.51 S; None if the cell is nothing of the kind."""
    if is_number(cell) or not (found := _ANGLE.fullmatch(cell)):
        return None
    side, parts = (found["before"] or found["after"] or "").upper(), found["parts"]
    if (
        (found["before"] and found["after"])
        or side not in _HEMISPHERES[axis]
        or (side and found["sign"])
    ):
        raise InputError(
            f"{cell!r:.40} is no {axis}; write it as in -12.5 or 12.5 {_HEMISPHERES[axis][1]}"
        )
    numbers = [float(part.replace(",", ".")) for part in re.findall(r"\d+(?:[.,]\d+)?", parts)]
    if not all(map(float.is_integer, numbers[:-1])) or max(numbers[1:], default=0) >= 60:
        raise InputError(f"{cell!r:.40} is not in degrees, minutes and seconds")
    size = sum(number / 60**place for place, number in enumerate(numbers))
    return -size if side in ("S", "W") or found["sign"] else size


def _role(label: str) -> str | None:
    name = name_and_unit(label, _UNITS)[0]
    polar = (role for role, (names, _) in _POLAR.items() if re.fullmatch(names, name))
    return coordinate_role(label) or next(polar, None)


def _scales(labels: dict[str, str], titled: str | None, notes: list[str]) -> dict[str, float]:
    """By role. A bare length takes the unit of the other, or of the title."""
    units = {role: name_and_unit(label, _UNITS)[1] for role, label in labels.items()}
    lengths = [role for role in units if (_ROLES | _POLAR)[role][1] is _METRES]
    shared = next((units[role] for role in lengths if units[role]), titled or "")
    for role in (role for role in lengths if not units[role] and _METRES.get(shared, 1) != 1):
        units[role] = shared
        notes.append(f"took {labels[role]!r} to be in {shared}")
    for role in (role for role in units if units[role] not in (_ROLES | _POLAR)[role][1]):
        raise InputError(f"the unit of the column {labels[role]!r} is not known; use m or degrees")
    return {role: (_ROLES | _POLAR)[role][1][unit] for role, unit in units.items()}


def _labelled_columns(
    labels: list[str], titled: str | None, notes: list[str]
) -> tuple[int | None, dict[str, tuple[int, float]]]:
    """The column of names, if any, and for each coordinate its column and scale."""
    roles = [_role(label) for label in labels]
    keys = next((pair for pair in _PAIRS if set(pair) <= set(roles)), None)
    if keys is None:
        raise InputError(
            "the columns must be named x and y, latitude and longitude, or radius and azimuth; "
            f"found {', '.join(labels)[:200]}"
        )
    scales = _scales({key: labels[roles.index(key)] for key in keys}, titled, notes)
    columns = {key: (roles.index(key), scales[key]) for key in keys}
    names = [index for index, role in enumerate(roles) if role == "name"]
    # Beside a column of names, one of numbers only counts the rows.
    name = min(names, key=lambda i: bool(re.match(r"no|num", labels[i].lower())), default=None)
    name = 0 if name is None and not roles[0] else name
    return name, columns


def _cartesian(values: dict[str, float]) -> dict[str, float]:
    if "radius" not in values:
        return values
    angle = math.radians(values["azimuth"])
    return {"x": values["radius"] * math.sin(angle), "y": values["radius"] * math.cos(angle)}


def read_coordinates(
    path: FilePath, warnings: list[str] | None = None
) -> dict[str, dict[str, float] | list[float]]:
    """By station: a dict if the columns are named, and otherwise the two numbers as they stand.

    What was assumed is added to `warnings`, or else issued.
    """
    with naming(path):
        sheet, notes = Sheet(read_text(path), text_columns=2), list[str]()
        labels = sheet.header(lambda label: bool(_role(label)))
        titled = unit_in_words(sheet.titles_beside(labels or ()))
        scale = _METRES[titled or ""]
        name_column, columns = (
            _labelled_columns(labels, titled, notes)
            if labels
            else (0, {"first": (1, scale), "second": (2, scale)})
        )
        if "radius" in columns:
            notes.append("took its angles as clockwise from north")
        if not labels:
            notes += [f"took its numbers to be in {titled}, as its title says"] * bool(titled)
        if name_column is None:
            notes.append("it names no stations, so its rows are stations 1, 2 and so on")
        table: dict[str, dict[str, float] | list[float]] = {}
        for number, row in enumerate(sheet.data, 1):
            values = {key: scale * sheet.number(row, at) for key, (at, scale) in columns.items()}
            if np.isnan(list(values.values())).any() or len(row.cells) <= (name_column or 0):
                raise InputError(f"line {row.line}: expected a station's name and two coordinates")
            entry = _cartesian(values) if labels else list(values.values())
            name = str(number) if name_column is None else sheet.text(row, name_column)
            if table.setdefault(name, entry) != entry:
                raise InputError(f"line {row.line}: {name} is listed twice, at different places")
    notes = [*of_file(Path(path).name, [*notes, *sheet.ignored(labels or ())])]
    notes += encoding_warnings(path) if not "".join(table).isascii() else []
    (emit if warnings is None else warnings.extend)(notes)
    return table
