"""Tables along a line: its topography, and curves with their positions."""

import hashlib
import re
from collections import defaultdict
from pathlib import Path

import numpy as np

from ..core.curve import Curve
from ..core.errors import InputError, naming
from ..core.findings import Finding, of_file
from ..core.frozen import FilePath, FloatArray, Provenance
from ..kinds import DISPERSION
from .csv_curve import parse_csv_curve
from .curve_columns import role_of
from .files import read_text
from .mode_columns import split_by_mode
from .sgt import sgt_surface
from .table import Row, Sheet, name_and_unit, unit_in_words

_METRES = {"": 1.0, "m": 1.0, "km": 1000.0, "ft": 0.3048, "feet": 0.3048, "masl": 1.0, "mod": 1.0}
_NAMES = {
    "position": "position|pos|dist(ance)?|chainage|midpoint|along",
    "station": "station|cmp|location",
    "easting": "x|e|east(ing)?|utm[ex]",
    "northing": "y|n|north(ing)?|utm[ny]",
    "elevation": "z|elev(ation)?|height|altitude|level|rl",
    "branch": "branch|ridge",
    "mode": "mode(number|no)?",
    "wave": "wave(type)?",
}
_UNNAMED = {
    2: ("position", "elevation"),
    3: ("easting", "northing", "elevation"),
    4: ("position", "easting", "northing", "elevation"),
}
SURFACE = _UNNAMED[4]


def _role(label: str) -> str | None:
    name = name_and_unit(label, _METRES)[0]
    return next((role for role, names in _NAMES.items() if re.fullmatch(names, name)), None)


def _places_of(labels: list[str]) -> dict[str, int]:
    """A lone x is the position, and so is a station's number if nothing else is."""
    found: dict[str, int] = {}
    roles = list(map(_role, labels))
    for index, role in enumerate(roles):
        role = "position" if role == "station" and "position" not in roles else role
        if role in found:
            raise InputError(f"two columns could be the {role}; rename one")
        found |= {role: index} if role else {}
    if "easting" in found and "northing" not in found and "position" not in found:
        found["position"] = found.pop("easting")
    return found


def _lengths(sheet: Sheet, labels: list[str], index: int) -> FloatArray:
    unit = name_and_unit(labels[index], _METRES)[1] or unit_in_words(sheet.titles_beside(labels))
    if (unit or "") not in _METRES:
        raise InputError(f"the unit of the column {labels[index]!r} is not known; use m or ft")
    values = sheet.column(index, len(labels)) * _METRES[unit or ""]
    if np.isnan(values).any():
        raise InputError(f"line {sheet.data[np.isnan(values).argmax()].line}: no {labels[index]}")
    return values


def as_surface(columns: dict[str, FloatArray]) -> FloatArray:
    """Rows of SURFACE by position, NaN for what is not given. Positions may follow from the map."""
    if ("easting" in columns) != ("northing" in columns):
        raise InputError("it has only one of easting and northing")
    if "position" not in columns:
        steps = np.hypot(*np.diff([columns["easting"], columns["northing"]]))
        columns = columns | {"position": np.r_[0, np.cumsum(steps)]}
    blank = columns["position"] * np.nan
    rows = np.unique(np.column_stack([columns.get(name, blank) for name in SURFACE]), axis=0)
    first = np.unique(rows[:, 0], return_index=True, return_inverse=True)
    if (differs := np.any(np.abs(rows - rows[first[1]][first[2]]) > 0.05, axis=1)).any():
        raise InputError(f"the position {rows[differs][0, 0]:g} m has two places or elevations")
    return rows[first[1]]


def surface_of(rows: FloatArray) -> FloatArray:
    if rows.ndim != 2 or rows.shape[1] not in _UNNAMED or not np.isfinite(rows).all():
        raise InputError(
            "topography must be rows of position and elevation, or of position, easting, northing "
            "and elevation"
        )
    return as_surface(dict(zip(_UNNAMED[rows.shape[1]], rows.T, strict=True)))


def read_surface(path: FilePath, notes: list[str]) -> FloatArray:
    with naming(path):
        if Path(path).suffix.lower() == ".sgt":
            return surface_of(sgt_surface(read_text(path)))
        sheet, said = Sheet(read_text(path), text_columns=1), list[str]()
        if not (labels := sheet.header(lambda label: bool(_role(label)))):
            if sheet.width not in _UNNAMED:
                raise InputError("name its columns, such as position and elevation")
            labels = list(_UNNAMED[sheet.width])
            said += [f"with no header, read as {', '.join(labels)}"] * (len(labels) > 2)
        places = {role: at for role, at in _places_of(labels).items() if role in SURFACE}
        if places.keys() == {"easting", "northing"}:  # as a profile is drawn
            places = {"position": places["easting"], "elevation": places["northing"]}
        has_map = {"easting", "northing"} <= places.keys()
        if not (has_map or {"position", "elevation"} <= places.keys()):
            raise InputError(
                "it needs the columns position and elevation, or easting and northing; found "
                f"{', '.join(labels):.200}"
            )
        columns = {role: _lengths(sheet, labels, at) for role, at in places.items()}
        if "position" not in columns:
            said.append("took its first row to be at 0 m along the line")
        notes += of_file(Path(path).name, [*said, *sheet.ignored(labels)])
        return as_surface(columns)


def _header(sheet: Sheet) -> list[str]:
    return sheet.header(lambda label: bool(_role(label) or role_of(label))) or []


def holds_curves(path: FilePath) -> bool:
    """Whether it is a table with frequencies, periods or wavelengths, and so is no shot."""
    if Path(path).suffix.lower() not in (".csv", ".txt", ".tsv", ".xlsx", ".dat"):
        return False
    try:
        head = "\n".join(read_text(path).split("\n", 200)[:200])
        roles = set(map(role_of, _header(Sheet(head, text_columns=1))))
    except InputError:
        return False
    return bool(roles & {"frequency", "wavelength", "velocity", "slowness"})


def read_line_curves(
    path: FilePath, notes: list[str]
) -> tuple[dict[float, list[Curve]], FloatArray]:
    """The curves at each position, and any surface that the table gives."""
    with naming(path):
        sheet, said = Sheet(read_text(path), text_columns=1), list[str]()
        places = _places_of(labels := _header(sheet))
        if "position" not in places:
            raise InputError(
                "a table of curves needs a column named position, in metres along the line; found "
                f"{', '.join(labels):.200}"
            )
        columns = {r: _lengths(sheet, labels, at) for r, at in places.items() if r in SURFACE}
        placing = [places.get(role) for role in (*SURFACE, "branch", "station")]
        own = [at for at in range(len(labels)) if at not in placing]
        is_main = np.ones(len(sheet.data), bool)
        if "branch" in places and "mode" not in places:
            branch = sheet.column(places["branch"], len(labels))
            is_main = branch == np.nanmin(branch)
            text = (
                f"took branch {np.nanmin(branch):g} for the fundamental mode, and left out the "
                "others, whose modes are not known; if they are, name that column mode"
            )
            said += [Finding("input-ignored", text)] * (not is_main.all())
        groups: dict[tuple[float, str], list[Row]] = defaultdict(list)
        for row, position, is_used in zip(sheet.data, columns["position"], is_main, strict=True):
            marks = (sheet.text(row, places[key]) for key in ("wave", "mode") if key in places)
            groups[float(position), " ".join(marks)] += [row] * bool(is_used)
        source = Provenance(
            {}, {Path(path).name: hashlib.sha256(Path(path).read_bytes()).hexdigest()}
        )
        head = [
            *(f"# {t}" for t in sheet.titles_beside(labels)),
            "\t".join(labels[at] for at in own),
        ]
        curves = defaultdict(list)
        for (position, _), rows in ((key, rows) for key, rows in groups.items() if rows):
            table = Sheet(
                "\n".join([*head, *("\t".join(sheet.text(r, at) for at in own) for r in rows)]), 1
            )
            table.has_decimal_commas = sheet.has_decimal_commas
            with naming(f"the curve at {position:g} m, from line {rows[0].line}"):
                for part in split_by_mode(table):
                    arguments = parse_csv_curve(part, None, DISPERSION.name, Path(path).stem)
                    said += arguments.pop("warnings")
                    curves[position].append(Curve(**arguments, provenance=source))
        notes += of_file(Path(path).name, dict.fromkeys(said))
        return dict(curves), as_surface(columns)
