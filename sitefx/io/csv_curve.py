"""Curves as CSV or plain columns."""

import json
import re
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np

from ..core.curve import Curve
from ..core.data_kind import FREQUENCY_AXIS, DataKind
from ..core.errors import InputError
from ..core.findings import Finding
from ..core.frozen import FloatArray
from ..core.smoothing import Smoothing
from ..kinds import DISPERSION, NOISE_HV
from ..plugin.registry import kind_named
from .axis_table import column_name, parse_axis_table
from .curve_columns import CONVENTIONS, ROLES, SPREAD, UNITS, labels_of, roles_of
from .mode_marks import note_column, note_stated, note_titles
from .table import Sheet, as_csv, ignored, is_number, name_and_unit, unit_in_words

_PLAUSIBLE_MEDIAN = (0.05, 30.0)
_SLOWEST, _FASTEST = 20.0, 5200.0  # m/s
_RISE = 1.1  # of velocity from end to end, which few sites have against frequency
_SIGNATURE = "sitefx "  # other programs' comments use the same words for other things


def metadata_lines(curve: Curve, *, with_horizontal: bool = False) -> list[str]:
    """What the columns cannot say, as `key: value` comments."""
    facts = {
        "horizontal": with_horizontal and curve.horizontal,
        "kind": None if NOISE_HV.holds(curve) else curve.kind,
        "smoothing": curve.smoothing,
        "samples": curve.samples if curve.samples != 1 else None,
        "forward": curve.forward_options and json.dumps(curve.forward_options),
        "errors": None if curve.lognormal else "normal",
    }
    return [f"{_SIGNATURE}{key}: {value}" for key, value in facts.items() if value]


def metadata(comments: list[str]) -> dict[str, Any]:
    """The inverse of `metadata_lines`, as arguments of Curve."""
    found: dict[str, Any] = {}
    for comment in comments:
        if not comment.lower().startswith(_SIGNATURE):
            continue
        key, _, value = (part.strip() for part in comment[len(_SIGNATURE) :].lower().partition(":"))
        if key in ("kind", "horizontal") and value:
            found[key] = value
        elif key == "errors":
            found["lognormal"] = value != "normal"
        elif key == "samples" and re.fullmatch(r"\d+(\.\d*)?", value):
            found[key] = float(value)
        elif key == "smoothing" and (
            parts := re.fullmatch(r"(\S+) (\d+\.?\d*)( power (-?2))?", value)
        ):
            found[key] = Smoothing(parts[1], float(parts[2]), float(parts[4] or 1))  # type: ignore[arg-type]
        elif key == "forward":
            with suppress(ValueError, TypeError):
                found["forward_options"] = dict(json.loads(value))
    return found


def format_csv_curve(curve: Curve) -> str:
    name = f"hv_{curve.horizontal}".replace("-", "_") if curve.horizontal else "value"
    name = "velocity_m_s" if DISPERSION.holds(curve) else name
    name = name if curve.axes[0] == FREQUENCY_AXIS else column_name(curve.axes[1])
    columns = {column_name(curve.axes[0]): curve.frequency, name: curve.value}
    if curve.sigma is not None:
        columns["sigma_ln" if curve.lognormal else "sigma"] = curve.sigma
    return as_csv(columns | dict(curve.extra), metadata_lines(curve))


def _require_like_hv(frequency: FloatArray, value: FloatArray) -> None:
    """With no names to go by, the numbers must at least look like one H/V curve."""
    steps, finite = np.diff(frequency), value[np.isfinite(value)]
    plausible = len(finite) and _PLAUSIBLE_MEDIAN[0] < np.median(finite) < _PLAUSIBLE_MEDIAN[1]
    if not (plausible and (np.all(steps > 0) or np.all(steps < 0))):
        raise InputError(
            "the columns have no names and do not look like frequency and H/V; add a header such "
            "as frequency,hv or frequency,velocity"
        )


def _is_like_dispersion(columns: dict[str, FloatArray]) -> bool:
    """No H/V curve stays this far from 1."""
    value = columns["value"][np.isfinite(columns["value"])]
    return bool(len(value) and (value.min() >= 2 * _SLOWEST or value.max() <= 0.5 / _SLOWEST))


def _name_dispersion_columns(columns: dict[str, FloatArray]) -> str:
    """Speeds in m/s and slownesses in s/m are far apart; anything between is refused."""
    finite = np.isfinite(columns["value"])
    value = columns["value"][finite][np.argsort(columns["frequency"][finite])]
    if not len(value):
        raise InputError("the second column is empty")
    is_speed = value.min() >= _SLOWEST
    if not (is_speed or 0 < value.min() <= value.max() <= 1 / _SLOWEST):
        raise InputError(
            "the second column is neither m/s nor s/m; add a header such as frequency,velocity_km_s"
        )
    if (value[-1] / value[0] if is_speed else value[0] / value[-1]) > _RISE:
        raise InputError(
            "velocity rises along the first column, which may be period; add a header such as "
            "period,velocity or frequency,velocity"
        )
    if is_speed:
        return "with no header, read as frequency and velocity in m/s"
    columns["slowness"] = columns.pop("value")
    return "with no header, read as frequency and slowness in s/m"


def _as_velocity(columns: dict[str, FloatArray]) -> list[str]:
    slowness, notes = columns.pop("slowness"), []
    if "deviation" in columns and not np.any(columns["deviation"] < 1):
        columns["sigma_ln"] = np.log(columns.pop("deviation"))
        notes.append("took the deviation of slowness to be a factor")
    if np.any(slowness <= 0):
        raise InputError("a slowness must be positive")
    if (sigma := _sigma(columns, slowness, lognormal=True)) is not None:
        columns["sigma_ln"] = sigma
    columns["velocity"] = 1 / slowness
    columns.pop("deviation", None)
    return notes


def _sigma(columns: dict[str, FloatArray], value: FloatArray, lognormal: bool) -> FloatArray | None:
    with np.errstate(divide="ignore", invalid="ignore"):
        if "deviation" in columns and "sigma_ln" not in columns:
            return columns["deviation"] / (value if lognormal else 1)
        if "high" in columns and "sigma_ln" not in columns:
            return np.log(columns["high"] / value) if lognormal else columns["high"] - value
    return columns.get("sigma_ln")


def _share_units(
    columns: dict[str, FloatArray], scales: dict[str, float | None], titled: str | None
) -> Iterator[str]:
    """A bare velocity or wavelength takes the units of the other, or of the title."""
    value = "value" if "value" in columns and _is_like_dispersion(columns) else "velocity"
    sized = [role for role in (value, "wavelength") if role in columns]
    stated = {scales[role] for role in sized} - {None} or {
        {"ft": 0.3048, "km": 1000.0}.get(titled or "")
    }
    for role in (role for role in sized if scales[role] is None and stated - {None, 1}):
        [scale] = stated
        if scale == 1000 and (
            role == "wavelength" or np.nan_to_num(columns[role]).max() > _SLOWEST
        ):
            raise InputError(f"other units here are km, so give the {role} its own unit")
        columns[role], scales[role] = columns[role] * (scale or 1), scale
        scales.setdefault("velocity", scale)
        yield f"took the {role} to be in {'km' if scale == 1000 else 'feet'}, as the rest is"


@np.errstate(over="ignore")  # a Curve refuses what is infinite
def parse_csv_curve(
    sheet: Sheet, horizontal: str | None, kind: str | None, name: str
) -> dict[str, Any]:
    """The arguments of Curve. `name` is the file's."""
    found, notes = metadata(sheet.comments), list[str]()
    if (stated := kind_named(found.get("kind", kind or NOISE_HV.name))).axis != FREQUENCY_AXIS:
        return found | parse_axis_table(sheet, stated)
    labels, labelled = labels_of(sheet)
    columns: dict[str, FloatArray] = {}
    marks = found.setdefault("forward_options", {})
    extra, scales, units = {}, {}, {}
    for index, (label, role) in enumerate(zip(labels, roles_of(labels, kind), strict=True)):
        unit = name_and_unit(label, UNITS)[1]
        if role is None:
            if note_column(marks, label, sheet.filled(index)):
                sheet.use(index)
            elif label and all(map(is_number, sheet.filled(index))):  # and not one of remarks
                with suppress(InputError):
                    extra[label] = sheet.column(index, len(labels))
            continue
        if role in columns:
            raise InputError(f"two columns could be the {role}; rename one ({', '.join(labels)})")
        if unit not in ROLES[role][1]:
            raise InputError(f"the unit of the column {label!r} is not known; use Hz, s or m/s")
        columns[role] = sheet.column(index, len(labels)) * ROLES[role][1][unit]
        if role in ("frequency", "period") and np.isnan(columns[role]).any():
            raise InputError(f"line {sheet.data[np.isnan(columns[role]).argmax()].line}: no {role}")
        scales[role], units[role] = ROLES[role][1][unit] if unit else None, unit
        if unit in CONVENTIONS:
            found["horizontal"] = CONVENTIONS[unit]
    if (units.get("deviation") in ("sm", "skm")) != ("slowness" in columns) and units.get(
        "deviation"
    ):
        raise InputError("give the deviation and the value both as slowness, or both as velocity")
    notes += _share_units(columns, scales, unit_in_words(sheet.titles_beside(labels * labelled)))
    for role in columns.keys() & {"deviation", "low", "high"}:  # bare ones share the value's unit
        if scales[role] is None:
            columns[role] = columns[role] * (scales.get("velocity") or scales.get("slowness") or 1)
    note_stated(marks, sheet.comments, labels)
    is_ours = "kind" in found or any(label.startswith("hv_") for label in labels)
    if "valid" in extra and "slowness" in columns:  # Dinver's mark for a point that is switched off
        columns["slowness"][extra.pop("valid") == 0] = np.nan
    if "high" in columns and np.any(columns["high"] < columns.get("low", -np.inf)):
        raise InputError("the last columns are not a minimum and a maximum; name them in a header")
    if not labelled and (kind == DISPERSION.name or (not kind and _is_like_dispersion(columns))):
        found.setdefault("kind", DISPERSION.name)
        notes.append(_name_dispersion_columns(columns))
    if "slowness" in columns and not columns.keys() & {"velocity", "value"}:
        notes += _as_velocity(columns)
    if "velocity" in columns and "value" not in columns:
        columns["value"] = columns["velocity"]
        found.setdefault("kind", DISPERSION.name)
    if "wavelength" in columns and found.get("kind") == DISPERSION.name:
        with np.errstate(divide="ignore", invalid="ignore"):
            columns["frequency"] = columns["value"] / columns["wavelength"]
    if "period" in columns and "frequency" not in columns:
        with np.errstate(divide="ignore"):
            columns["frequency"] = 1 / columns["period"]
    if not columns.keys() >= {"frequency", "value"}:
        raise InputError(
            f"a curve needs a column named frequency or period and one named hv, velocity or "
            f"value; found {', '.join(labels)[:200]}"
            + f". No installed plugin knows its kind, {stated.name:.60}"
            * (type(stated) is DataKind)
        )
    if kind and not any(name_and_unit(label, UNITS)[0].startswith("hv") for label in labels):
        found.setdefault("kind", kind)
    if not labelled and "kind" not in found:
        _require_like_hv(columns["frequency"], columns["value"])
    if "kind" not in found and not is_ours and _is_like_dispersion(columns):
        raise InputError(
            "the values are too far from 1 for H/V; name their column velocity or slowness"
        )
    is_velocity = found.get("kind") == DISPERSION.name
    if is_velocity and not is_ours:
        notes += note_titles(marks, sheet.titles, name)
        if len({*np.sign(np.diff(columns["frequency"]))} - {0}) > 1:
            notes.append("its frequencies turn back, yet all were read as one mode")
    if found.get("kind", NOISE_HV.name) == NOISE_HV.name and not (
        horizontal or found.get("horizontal")
    ):
        found["horizontal"] = "quadratic-mean" if labelled else "total"
        layout = "" if labelled else "with no header, read as frequency and H/V as HV-Inv writes; "
        notes.append(f"{layout}assumed the horizontal convention {found['horizontal']}")
    if "deviation" in columns and found.get("lognormal", True) and not units["deviation"]:
        notes.append("took the deviation to be in the curve's own units (name it sigma_ln if not)")
    sigma = _sigma(columns, columns["value"], found.get("lognormal", True))
    if spreads := [label for label in extra if sigma is None and SPREAD.search(label)]:
        notes.append(
            Finding(
                "input-ignored",
                f"the column {spreads[0]!r} was not used; name it std or sigma_ln if it should be",
            )
        )
    kept_aside = [] if is_ours else [label for label in extra if label not in spreads[:1]]
    sheet.require_one_site(labels)
    notes += [*ignored(kept_aside), *sheet.ignored(labels)]
    if is_velocity and np.any(columns["value"] > _FASTEST):
        notes.append("a velocity is faster than any crust's in m/s; if it is in ft/s, say so")
    is_relative = is_velocity and found.get("lognormal", True)
    if is_velocity and np.any(columns["value"] < _SLOWEST / 2):
        raise InputError("a velocity is under 10 m/s; name its unit, as in velocity (km/s)")
    if is_relative and sigma is not None and np.any(sigma > 1):
        raise InputError("the velocity's uncertainty exceeds 100%; name its column and unit")
    return found | {
        "frequency": columns["frequency"],
        "value": columns["value"],
        "sigma": sigma,
        "extra": extra,
        "warnings": notes,
    }
