"""Tables of data along another axis than frequency, such as travel time against depth."""

import re
from typing import Any

from ..core.data_kind import Axis, DataKind
from ..core.errors import InputError
from .table import Sheet, ignored, name_and_unit

_DEVIATIONS = ("sigma", "std", "error", "uncertainty")


def column_name(axis: Axis) -> str:
    return re.sub(r"\W+", "_", f"{axis.label} {axis.unit}".strip().lower())


def _plain(text: str) -> str:
    return name_and_unit(f"({text})", ())[1]


def parse_axis_table(sheet: Sheet, kind: DataKind) -> dict[str, Any]:
    """The arguments of Curve. The first column is the axis, and the second the value."""
    axes = kind.axis, kind.quantity
    wanted = f"{axes[0]} and {Axis(axes[1].label or kind.name, axes[1].unit)}"
    labels = sheet.header(lambda label: _plain(label).startswith(_plain(kind.axis.label)))
    if not labels or len(labels) < 2:
        raise InputError(f"a {kind.name} table needs a header that begins with {wanted}")
    for label, axis in zip(labels, axes, strict=False):
        name, unit = name_and_unit(label, [_plain(axis.unit)])
        if name not in (_plain(axis.label or kind.name), "value") or unit not in (
            "",
            _plain(axis.unit),
        ):
            raise InputError(f"a {kind.name} table begins with the columns {wanted}, not {label!r}")
    found: dict[str, Any] = {"kind": kind.name, "frequency": sheet.column(0, len(labels))}
    found["value"], unused = sheet.column(1, len(labels)), []
    for index, label in enumerate(labels[2:], 2):
        name, unit = name_and_unit(label, [_plain(axes[1].unit)])
        is_own = name in _DEVIATIONS and unit in ("", _plain(axes[1].unit))
        if "sigma" not in found and (is_own or name == "sigmaln"):
            found |= {"sigma": sheet.column(index, len(labels)), "lognormal": not is_own}
        else:
            unused.append(label)
    return found | {"warnings": ignored(unused)}
