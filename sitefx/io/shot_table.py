"""The table that gives each file of shots its source and spacing."""

import re
from collections.abc import Mapping
from pathlib import PurePath
from typing import TypeAlias

import numpy as np

from ..core.errors import InputError, emit, naming
from ..core.findings import of_file
from ..core.frozen import FilePath
from .files import read_text
from .shot_headers import FOOT
from .shot_survey import Survey, survey_in
from .table import Sheet, name_and_unit

Table: TypeAlias = Mapping[str, Mapping[str, float]]
_LENGTHS = {"": 1.0, "m": 1.0, "ft": FOOT, "feet": FOOT}
_COLUMNS = {
    "file": r"file(name)?|shot|record|name",
    "source": r"source(position|location|x)?|shot(position|location|point|x)|sx",
    "spacing": r"(geophone|receiver)?(spacing|interval)|dx",
    "first": r"first(geophone|receiver)?(position)?",
}


def _role(label: str) -> str | None:
    name = name_and_unit(label, _LENGTHS)[0]
    return next((role for role, names in _COLUMNS.items() if re.fullmatch(names, name)), None)


def read_geometry(path: FilePath) -> Table | Survey:
    """By file, whichever of source, spacing and first geophone the table gives, in metres.

    Or the surveyed places, from a table of stations.
    """
    with naming(path):
        if survey := survey_in({PurePath(path).name: (text := read_text(path))}):
            return survey
        sheet = Sheet(text, text_columns=1, fewest_numbers=1)
        labels = sheet.header(lambda label: bool(_role(label))) or []
        by_name = sorted(enumerate(labels), key=lambda each: "file" in each[1].lower())
        columns = {_role(label): index for index, label in by_name}
        if not {"file", "source"} <= columns.keys():
            raise InputError(
                "the columns must be named file and source, and may add spacing, first"
            )
        sheet.require_width(len(labels))
        lengths = {role: at for role, at in columns.items() if role and role != "file"}
        units = {role: name_and_unit(labels[at], _LENGTHS)[1] for role, at in lengths.items()}
        if strange := set(units.values()) - _LENGTHS.keys():
            raise InputError(f"the unit {min(strange)!r} is not known; use m or ft")
        shared, table = max(units.values()), {}
        for row in sheet.data:
            values = {
                role: sheet.number(row, at) * _LENGTHS[units[role] or shared]
                for role, at in lengths.items()
            }
            name = PurePath(sheet.text(row, columns["file"]).replace("\\", "/")).name.lower()
            if name in table:
                raise InputError(f"line {row.line}: {name} is listed twice")
            table[name] = {role: value for role, value in values.items() if np.isfinite(value)}
    emit(of_file(path, sheet.ignored(labels)))
    return table
