"""Tables of data along another axis than frequency, such as travel time against depth."""

import re
from dataclasses import replace
from typing import Any

import numpy as np

from ..core.data_kind import Axis, DataKind
from ..core.errors import InputError
from .table import Sheet, name_and_unit

_DEVIATIONS = ("sigma", "std", "error", "uncertainty")


def column_name(axis: Axis) -> str:
    return re.sub(r"\W+", "_", f"{axis.label} {axis.unit}".strip().lower())


def _plain(text: str) -> str:
    return name_and_unit(f"({text})", ())[1]


def parse_axis_table(sheet: Sheet, kind: DataKind) -> dict[str, Any]:
    """The arguments of Curve. Columns are found by name, and must be in the kind's own units."""
    along, quantity = kind.axis, replace(kind.quantity, label=kind.quantity.label or kind.name)
    # From a column's name to its argument and its unit.
    roles = dict.fromkeys(_DEVIATIONS, ("sigma", quantity.unit)) | {"sigmaln": ("sigma", "")}
    roles |= dict.fromkeys(("value", _plain(quantity.label)), ("value", quantity.unit))
    roles[_plain(along.label)] = "frequency", along.unit
    units = [_plain(along.unit), _plain(quantity.unit)]
    needs = f"a {kind.name} table needs the columns {along} and {quantity}"
    labels = sheet.header(lambda label: name_and_unit(label, units)[0] in roles) or []
    found: dict[str, Any] = {"kind": kind.name}
    for index, label in enumerate(labels):
        name, unit = name_and_unit(label, units)
        if name not in roles:
            continue
        role, own = roles[name]
        if role in found or unit not in ("", _plain(own)):
            raise InputError(f"{needs}, once each and in those units; it has {label!r}")
        found[role] = sheet.column(index, len(labels))
        found |= {"lognormal": name == "sigmaln"} if role == "sigma" else {}
    if not found.keys() >= {"frequency", "value"}:
        raise InputError(needs)
    if np.isnan(found["frequency"]).any():
        line = sheet.data[np.isnan(found["frequency"]).argmax()].line
        raise InputError(f"line {line}: no {along.label}")
    return found | {"warnings": sheet.ignored(labels)}
