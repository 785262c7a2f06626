"""AGS4, the exchange format of ground investigations: its groups, and a borehole's among them."""

import csv
import io
import math
import re
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from ..core.errors import InputError
from ..core.findings import Finding
from .blow_counts import is_refusal
from .borehole_tables import Table
from .table import Row

# By group, the label that each heading has in a typed table.
_LABELS = {
    "LOCA": {"FDEP": "final depth"},
    "GEOL": {"TOP": "top", "BASE": "base", "DESC": "description"},
    "ISPT": {"TOP": "depth", "NVAL": "n", "N60": "n60", "ERAT": "energy"},
    "SCPT": {"DPTH": "depth", "RES": "qc", "QT": "qt", "FRES": "fs", "PWP2": "u2"},
    "CPTT": {"DPTH": "depth", "QC": "qc", "QT": "qt", "FS": "fs", "U2": "u2"},
    "ISTA": {"TOP": "top", "BASE": "base", "WVL": "vs"},
    "WSTG": {"DPTH": "water"},
    "WSTD": {"POST": "water"},
}
_WHOLE_DRIVE = 450  # mm, with the seating
_SIGNS = str.maketrans({"°": " deg", "±": "+/-", "σ": "sigma", "–": "-", "—": "-", "’": "'"})
_HOUSEKEEPING = {"PROJ", "TRAN", "ABBR", "DICT", "FILE", "TYPE", "UNIT", "SCPG", "CPTG", "ISTG"}
_UNITS = {"m": "metre", "m/s": "metres per second", "kg/m3": "kilograms per cubic metre"}
_UNITS |= {"Hz": "hertz", "MPa": "megapascal", "yyyy-mm-dd": "year, month and day"}
_TYPES = {"ID": "Unique identifier", "X": "Text", "DT": "Date", "PA": "Listed in ABBR"}
_TYPES |= {"PT": "Listed in TYPE", "PU": "Listed in UNIT", "DMS": "Degrees:minutes:seconds"}
_TYPES |= {f"{n}DP": f"Value with {n} decimal places" for n in range(4)}
_ABBREVIATIONS = {"DICT_TYPE": ("GROUP", "HEADING"), "DICT_STAT": ("KEY", "OTHER")}
_ABBREVIATED = {
    "GROUP": "Flag to indicate definition is a GROUP",
    "HEADING": "Flag to indicate definition is a HEADING",
    "KEY": "Key field",
    "OTHER": "Other field",
}


@dataclass
class _Group:
    name: str
    headings: list[str] = field(default_factory=list)
    units: dict[str, str] = field(default_factory=dict)
    rows: list[tuple[int, dict[str, str]]] = field(default_factory=list)


def is_ags(text: str) -> bool:
    return bool(re.search(r'^"?(GROUP"?,"?[A-Z]|\*\*PROJ)', text[:10_000], re.MULTILINE))


def _groups(rows: Sequence[Row]) -> Iterator[_Group]:
    group = None
    for row in rows:
        kind, *cells = row.cells
        if kind.startswith("**"):
            raise InputError("this is AGS3; export it as AGS4")
        if kind == "GROUP" and cells:
            yield from [group] if group else ()
            group = _Group(cells[0])
        elif group is None or kind not in ("HEADING", "UNIT", "TYPE", "DATA"):
            raise InputError(
                f"line {row.line}: it is no GROUP, HEADING, UNIT, TYPE or DATA of AGS4"
            )
        elif kind == "HEADING":
            group.headings = cells
        elif len(cells) < len(group.headings) or any(cells[len(group.headings) :]):
            count = len(group.headings)
            raise InputError(f"line {row.line}: it has {len(cells)} fields, but {count} headings")
        elif kind == "UNIT":
            group.units = dict(zip(group.headings, cells, strict=False))
        elif kind == "DATA":
            group.rows.append((row.line, dict(zip(group.headings, cells, strict=False))))
    yield from [group] if group else ()


def _completed(group: str, values: dict[str, str]) -> dict[str, str]:
    """A test that met refusal may say so only in its report."""
    if group == "ISTA" and not values.get("ISTA_WVTY", "S").upper().startswith("S"):
        return {"LOCA_ID": values.get("LOCA_ID", "")}
    if group == "GEOL" and values.get("GEOL_TOP") == values.get("GEOL_BASE"):  # it is a remark
        return {"LOCA_ID": values.get("LOCA_ID", "")}
    if group == "GEOL" and not values.get("GEOL_DESC"):
        return values | {"GEOL_DESC": values.get("GEOL_GEOL") or "not described"}
    if group == "ISPT":
        reported, driven = values.get("ISPT_REP", ""), values.get("ISPT_NPEN", "")
        count = values.get("ISPT_NVAL") or values.get("ISPT_MAIN", "")
        is_short = driven.isdecimal() and int(driven) < _WHOLE_DRIVE and is_refusal(f"{count}/1mm")
        if count and (is_short or is_refusal(reported)):
            return values | {"ISPT_NVAL": f">{count.partition('.')[0]}", "ISPT_N60": ""}
        return values | {"ISPT_NVAL": count or reported}
    return values


def ags_tables(rows: Sequence[Row], notes: list[str]) -> Iterator[Table]:
    others = []
    for group in _groups(rows):
        if group.name not in _LABELS:
            others += [group.name] * (group.name not in _HOUSEKEEPING)
            continue
        own = {f"{group.name}_{key}": label for key, label in _LABELS[group.name].items()}
        used = {key: own[key] for key in own if key in group.headings or key == "ISPT_NVAL"}
        labels = [f"{label} ({group.units.get(key, '')})" for key, label in used.items()]
        completed = ((line, _completed(group.name, values)) for line, values in group.rows)
        cells = [
            Row(n, [values.get(key, "") for key in ("LOCA_ID", *used)]) for n, values in completed
        ]
        yield Table(["hole", *labels], cells, f"{group.name}, ")
    if others:
        notes.append(Finding("input-ignored", f"ignored the groups {', '.join(others):.300}"))


@dataclass(frozen=True)
class Heading:
    """One with a `meaning` is not in the standard's dictionary, and is defined in the file."""

    name: str
    type: str = "X"
    unit: str = ""
    meaning: str = ""
    is_key: bool = False


@dataclass(frozen=True)
class Group:
    name: str
    headings: Sequence[Heading]
    rows: Sequence[Sequence[str | float | None]]
    meaning: str = ""
    parent: str = ""


def as_ascii(text: str) -> str:
    """The standard allows no other. Accents are dropped, and other letters are spelt by number."""
    letters = (
        c
        for c in unicodedata.normalize("NFKD", text.translate(_SIGNS))
        if not unicodedata.combining(c)
    )
    plain = " ".join("".join(c if c.isprintable() else " " for c in letters).split())
    return plain.encode("ascii", "backslashreplace").decode()


def _field(value: str | float | None, kind: str) -> str:
    if value is None or isinstance(value, str):
        return as_ascii(value or "")
    return f"{value:.{kind[0]}f}" if math.isfinite(value) else ""


def _listing(name: str, headings: Mapping[str, str], rows: Sequence[Sequence[str]]) -> Group:
    return Group(name, [Heading(f"{name}_{key}", kind) for key, kind in headings.items()], rows)


def _dictionaries(groups: Sequence[Group]) -> Iterator[Group]:
    defined: list[Sequence[str]] = []
    for group in (group for group in groups if group.meaning):
        defined.append(["GROUP", group.name, "", "", "", group.meaning, "", group.parent])
        for h in group.headings:
            status = "KEY" if h.is_key else "OTHER"
            defined.append(["HEADING", group.name, h.name, status, h.type, h.meaning, h.unit, ""])
    keys = ("TYPE", "GRP", "HDNG", "STAT", "DTYP", "DESC", "UNIT", "PGRP")
    kinds = {"TYPE": "PA", "STAT": "PA", "DTYP": "PT", "UNIT": "PU"}
    yield _listing("DICT", {key: kinds.get(key, "X") for key in keys}, defined)
    codes = [[h, code, _ABBREVIATED[code]] for h, own in _ABBREVIATIONS.items() for code in own]
    yield _listing("ABBR", dict.fromkeys(("HDNG", "CODE", "DESC"), "X"), codes)
    yield _listing("TYPE", dict.fromkeys(("TYPE", "DESC"), "X"), list(_TYPES.items()))
    yield _listing("UNIT", dict.fromkeys(("UNIT", "DESC"), "X"), list(_UNITS.items()))


def format_ags(groups: Sequence[Group]) -> str:
    """With the groups that define its own groups, types and units."""
    groups = [group for group in groups if group.rows]
    text = io.StringIO()
    writer = csv.writer(text, quoting=csv.QUOTE_ALL, lineterminator="\r\n")
    for group in [*groups, *_dictionaries(groups)]:
        names, units, kinds = zip(*((h.name, h.unit, h.type) for h in group.headings), strict=True)
        writer.writerows(
            [["GROUP", group.name], ["HEADING", *names], ["UNIT", *units], ["TYPE", *kinds]]
        )
        writer.writerows(["DATA", *map(_field, row, kinds)] for row in group.rows)
        text.write("\r\n")
    return text.getvalue()
