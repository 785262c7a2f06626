"""What a list says of the ground at a site, apart from its records."""

import math
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from ...core.errors import InputError, naming, withheld
from ...core.findings import Finding, as_findings
from ...core.frozen import FloatArray
from ...io.boreholes import read_borehole, split_hole
from ...io.files import matching_named
from ...io.table import is_missing
from ...model.borehole import Borehole
from .cells import OUTCROP, depth_limits, number_of
from .site_list import ListedSite, SiteList
from .summary import Row, flag

_RANGES = {"f0": (0.01, 200), "elevation": (-11_000, 9000), "vs30": (30, 4000)}
_SAME_F0, _NO_DATA = 1.1, ("-99", "-999", "-9999")


@dataclass
class Known:
    """`depth` is the least and the greatest that rock can have. `outline` is H/V's, as two rows."""

    has_records: bool
    depth: tuple[float, float] = math.nan, math.nan
    f0: float | None = None
    vs30: float | None = None
    hole: Borehole | None = None
    outline: FloatArray = field(default_factory=lambda: np.empty(0))
    notes: list[Finding] = field(default_factory=list)  # for the site's own row

    @property
    def is_empty(self) -> bool:
        return not (self.depth[0] > 0 or self.f0 or self.vs30 or self.hole)


def _number(role: str, site: ListedSite, table: SiteList) -> float | None:
    if is_missing(cell := site.cells.get(table.roles.get(role, ""), "")):
        return None
    value, (low, high) = number_of(role, cell, table), _RANGES[role]
    if not low <= value <= high or cell.split(".")[0] in _NO_DATA:
        raise InputError(f"{cell!r:.40} is not from {low:g} to {high:g}, or marks no value")
    return value


def _read_hole(known: Known, cell: str, base: Path) -> None:
    """A depth in the list overrules the log's."""
    file, name = split_hole(cell, base)
    with withheld() as said:
        known.hole = hole = read_borehole(matching_named(file, base)[0], name)
    known.notes += as_findings(said)
    if not known.depth[0] > 0 and hole.rockhead is not None:
        known.depth = (max(hole.rockhead, OUTCROP),) * 2
    elif not known.depth[0] > 0 and hole.strata and hole.strata[-1].material and hole.final_depth:
        known.depth = hole.final_depth, math.inf


def known_of(row: Row, site: ListedSite, table: SiteList, base: Path, unread: list[str]) -> Known:
    """A cell that cannot be read is left out, and joins `unread`."""
    known, zone = Known("records" in site.cells), site.cells.get(table.roles.get("zone", ""), "")
    row["zone"] = None if is_missing(zone) else zone
    for role in (*_RANGES, "depth", "borehole"):
        try:
            with naming(f"line {site.line}: {role}"):
                if role == "elevation":
                    row[role] = _number(role, site, table)
                elif role in _RANGES:
                    setattr(known, role, _number(role, site, table))
                elif is_missing(cell := site.cells.get(table.roles.get(role, ""), "")):
                    continue
                elif role == "depth":
                    known.depth, row["listed_depth"] = depth_limits(cell, table), cell
                else:
                    _read_hole(known, cell, base)
        except InputError as error:
            row["depth_from"] = "not read" if role == "depth" else row["depth_from"]
            known.notes.append(Finding("input-ignored", f"Not used: {error}."))
            unread.append(str(error))
    return known


def note_listed(row: Row, known: Known) -> None:
    """A listed f0 stands, unless a record gave its own. Only a record has `minutes`."""
    for note in known.notes:
        flag(row, note)
    listed, own = known.f0, row["f0"]
    row["f0_from"] = own and ("record" if row["minutes"] else "curve")
    is_other = bool(listed and not (own and 1 / _SAME_F0 < listed / own < _SAME_F0))
    if listed and row["minutes"] and is_other:
        found = f"{own:.3g} Hz" if own else "no peak"
        text = f"The list has an f0 of {listed:.3g} Hz, but the record gives {found}, which was "
        flag(
            row, Finding("f0-differs", f"{text}used. To choose another peak, use the column band.")
        )
    elif listed and not row["minutes"]:
        row |= {"f0": listed, "f0_from": "list", "f0_in_doubt": False}
        if is_other and row["report"]:
            row |= {"a0": None, "corrected": ", ".join(filter(None, [row["corrected"], "f0"]))}
