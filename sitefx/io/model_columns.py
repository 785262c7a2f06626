"""The named columns of a table of layers, in SI."""

import re
from collections.abc import Mapping

import numpy as np

from ..core.errors import InputError
from ..core.findings import Finding
from ..core.frozen import FloatArray
from .table import VELOCITY_UNITS, Sheet, ignored, name_and_unit, unit_in_words

_FOOT, _PCF = 0.3048, 16.018463
_LENGTH = {"": 1, "m": 1, "cm": 0.01, "km": 1000, "ft": _FOOT, "feet": _FOOT}
_DENSITY = dict.fromkeys(["gcm3", "gcc", "tm3", "mgm3"], 1000) | {"": 1, "kgm3": 1}
_WEIGHT = {"knm3": 1000 / 9.80665, "pcf": _PCF, "lbft3": _PCF}
_OF_LAYER = r"(layer|stratum|interval|depth|[dz]|to|from|of|at|the|boundary|limit|bgl|bgs){0,4}"
# The names that a column may have, and its units' values in SI.
_COLUMNS: dict[str, tuple[str, Mapping[str, float]]] = {
    "thickness": (r"h|thk|(layer)?thick(ness)?", _LENGTH),
    "depth": (r"depth|z", _LENGTH),
    "top": (rf"{_OF_LAYER}(top|upper|start|begin|from){_OF_LAYER}", _LENGTH),
    "base": (rf"{_OF_LAYER}(bottom|bot|base|lower|end|to){_OF_LAYER}", _LENGTH),
    "vp": (r"vp|alpha|p(wave)?velocity", VELOCITY_UNITS),
    "vs": (r"vs|velshear|beta|(s|shear)(wave)?velocity", VELOCITY_UNITS),
    "density": (r"rho|(mass|bulk)?dens(ity)?|ρ", {**_DENSITY, **_WEIGHT}),
    "weight": (r"(total)?unit(weight|wt)|gamma|γ", {"": _WEIGHT["knm3"], **_WEIGHT}),
    "qp": (r"qp", {"": 1}),
    "qs": (r"qs?", {"": 1}),
    "damping": (r"(shear|smallstrain|min)?damp(ing)?(ratio)?|xi|ξ|ds|dmin", {"": 1, "%": 0.01}),
    "poisson": (r"nu|ν|pr|poissons?(ratio)?", {"": 1}),
    "vp/vs": (r"vpvs(ratio)?", {"": 1}),
}
_ALL_UNITS = {unit for _, units in _COLUMNS.values() for unit in units}
_LENGTHS, _VELOCITIES = ("thickness", "depth", "top", "base"), ("vp", "vs")
_ENDLESS = re.compile(
    r".*half[\W_]*space.*|h\.?s\.?|inf(inite|inity)?|∞|(bed)?rock|>.*", re.IGNORECASE
)
_SUMMARY = re.compile(
    r"((grand |sub)?totals?( depth| thickness)?|sum|average|mean|(site )?class)\W*"
    r"|(\w+ )?v\W?s[\W_]*(30|100|eq)\b.*",
    re.IGNORECASE,
)
_MOST_RATIO, _LEAST_DAMPING = 0.4, 5e-7  # above the first, a damping is in per cent


def quantity_of(label: str) -> str | None:
    name = name_and_unit(label, _ALL_UNITS)[0].removesuffix("%")
    return next((key for key, column in _COLUMNS.items() if re.fullmatch(column[0], name)), None)


def labels_of(sheet: Sheet) -> list[str]:
    return sheet.header(lambda label: bool(quantity_of(label))) or []


def without_summaries(sheet: Sheet, notes: list[str]) -> Sheet:
    """Less the rows under its header that give a total or a Vs30."""
    labels_of(sheet)
    layers = []
    for row in sheet.data:
        if word := next(filter(_SUMMARY.fullmatch, row.cells), None):
            notes.append(Finding("input-ignored", f"left out line {row.line}, {word!r:.40}"))
        else:
            layers.append(row)
    if not layers:
        raise InputError("it holds no layers")
    return sheet.with_data(layers)


def _system(quantity: str, unit: str) -> str:
    scale = _COLUMNS[quantity][1][unit]
    is_km = scale == 1000 and quantity in (*_LENGTHS, *_VELOCITIES)
    return "ft" if scale in (_FOOT, _PCF) else "km" if is_km else "m"


def _scale_of_bare(label: str, quantity: str, values: FloatArray, systems: set[str]) -> float:
    """Beside columns or a title in other units than SI. A density shows its own by its size."""
    if quantity == "weight":
        return _PCF if np.nan_to_num(values).max() > 40 else _WEIGHT["knm3"]
    if quantity == "density":
        size = np.nan_to_num(values).max()
        return 1000 if size < 5 else _PCF if size < 300 and "ft" in systems else 1
    if systems == {"ft"}:
        return _FOOT
    if systems == {"km"} and quantity in _VELOCITIES:
        return 1000 if np.nan_to_num(values).max() < 15 else 1
    raise InputError(f"other units here are not m and m/s, so give the column {label!r} its own")


def _values(sheet: Sheet, index: int, width: int, quantity: str) -> tuple[FloatArray, bool]:
    """With whether the cells carry a per cent sign. A word may stand for the half-space."""
    sheet.require_width(width)
    cells = [sheet.text(row, index) for row in sheet.data]
    if quantity in _LENGTHS and _ENDLESS.fullmatch(cells[-1]):
        cells[-1] = ""
    is_percent = quantity == "damping" and any(cell.endswith("%") for cell in cells)
    cells = [cell.removesuffix("%").strip() for cell in cells] if is_percent else cells
    return np.array(list(map(sheet.number_in, sheet.data, cells))), is_percent


def material_columns(sheet: Sheet, notes: list[str]) -> dict[str, FloatArray]:
    """Whichever of a layer's quantities the table has. What was assumed goes into `notes`."""
    labels, found = labels_of(sheet), dict[str, tuple[str, str]]()
    for label in filter(quantity_of, labels):
        quantity, unit = str(quantity_of(label)), name_and_unit(label, _ALL_UNITS)[1]
        if quantity in found:
            raise InputError(f"two columns give {quantity}")
        found[quantity] = label, unit or "%" * label.endswith("%")
        if found[quantity][1] not in _COLUMNS[quantity][1]:
            raise InputError(f"the unit of the column {label!r} is not known; use SI units")
    sized = (*_LENGTHS, *_VELOCITIES, "density", "weight")
    stated = {(q, _system(q, unit)) for q, (_, unit) in found.items() if unit and q in sized}
    systems = {system for q, system in stated if system == "ft" or q not in sized[-2:]}
    systems = systems or {unit_in_words(sheet.titles_beside(labels)) or "m"}
    columns = {}
    for quantity, (label, unit) in found.items():
        values, is_percent = _values(sheet, labels.index(label), len(labels), quantity)
        scale = 0.01 if is_percent else _COLUMNS[quantity][1][unit]
        if not unit and quantity in sized and systems != {"m"}:
            scale = _scale_of_bare(label, quantity, values, systems)
            notes += [f"took {label!r} to be in the units of the rest of the table"] * (scale != 1)
        if quantity == "damping" and scale == 1 and np.any(values > _MOST_RATIO):
            scale = 0.01
            notes.append(f"took {label!r} to be in per cent")
        columns[quantity] = values * scale
    for own, other in (("density", "weight"), ("qs", "damping")):
        if other in columns and own not in columns:
            values = columns[other]
            columns[own] = values if own == "density" else 0.5 / values.clip(_LEAST_DAMPING)
            del found[other]
        columns.pop(other, None)
    notes += ignored([label for q, (label, _) in found.items() if q in ("weight", "damping")])
    sheet.require_one_site(labels)
    notes += sheet.ignored(labels)
    return columns
