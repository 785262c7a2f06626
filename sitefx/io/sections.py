"""A section as two plain tables: its interfaces, and its materials."""

import re
from pathlib import Path

import numpy as np

from ..core.errors import InputError, emit, naming
from ..core.findings import of_file
from ..core.frozen import FilePath
from ..model.section import SectionModel
from .csv_model import material_labels
from .files import read_text
from .model_columns import material_columns
from .saving import format_named, write_files
from .table import Sheet, as_csv, ignored, name_and_unit, unit_in_words

_LENGTHS = {"": 1.0, "m": 1.0, "km": 1000.0}
_POSITION, _DEPTH = r"x|dist(ance)?|position", r"(depth|z|interface|base|bottom)\d*"


def _beside(path: FilePath) -> Path:
    return Path(path).with_name(f"{Path(path).stem}_materials.csv")


def _matches(pattern: str, label: str) -> bool:
    return bool(re.fullmatch(pattern, name_and_unit(label, _LENGTHS)[0]))


def read_section(path: FilePath, materials: FilePath | None = None) -> SectionModel:
    """Read a table of x and each interface's depth, and one of vp, vs, density and optionally qs.

    By default the second is NAME_materials.csv, beside the first.
    """
    with naming(path):
        sheet = Sheet(read_text(path))
        labels = sheet.header(lambda label: _matches(f"{_POSITION}|{_DEPTH}", label))
        labels = labels or ["x", *["depth"] * (len(sheet.data[0].cells) - 1)]
        positions = [index for index, label in enumerate(labels) if _matches(_POSITION, label)]
        depths = [index for index, label in enumerate(labels) if _matches(_DEPTH, label)]
        if len(positions) != 1 or len(depths) != len(labels) - 1:
            raise InputError(
                f"the columns must be x, then depth_1, depth_2 and so on; found "
                f"{', '.join(labels)[:200]}"
            )
        columns, units = [], [name_and_unit(label, _LENGTHS)[1] for label in labels]
        if not any(units) and (stated := unit_in_words(sheet.titles_beside(labels))):
            raise InputError(f"its title speaks of {stated}, so give each column its unit")
        if "km" in units and "" in units:
            raise InputError(f"a column is in km, so give {labels[units.index('')]!r} a unit too")
        for index in positions + depths:
            if (unit := units[index]) not in _LENGTHS:
                raise InputError(f"the unit of the column {labels[index]!r} must be m or km")
            columns.append(sheet.column(index, len(labels)) * _LENGTHS[unit])
    materials, notes = materials or _beside(path), list[str]()
    with naming(materials):
        found = material_columns(Sheet(read_text(materials)), notes)
        if missing := [name for name in ("vp", "vs", "density") if name not in found]:
            raise InputError(f"no column is named {', '.join(missing)}")
    notes += ignored([name for name in found if name not in ("vp", "vs", "density", "qs")])
    emit(of_file(materials, notes))
    with naming(f"{path} and {Path(materials).name}"):
        layers = (found[name] for name in ("vp", "vs", "density"))
        return SectionModel(columns[0], np.array(columns[1:]), *layers, qs=found.get("qs"))  # type: ignore[misc]


def format_section(model: SectionModel) -> tuple[str, str]:
    """The interfaces, then the materials."""
    depths = {f"depth_{number}_m": row for number, row in enumerate(model.depths, 1)}
    return as_csv({"x_m": model.x, **depths}), as_csv(material_labels(model))


def write_section(model: SectionModel, path: FilePath, materials: FilePath | None) -> None:
    paths = Path(path), Path(materials or _beside(path))
    for each in paths:
        format_named(each, "a section", (".csv", ".txt", ".dat"))
    write_files(dict(zip(paths, format_section(model), strict=True)))
