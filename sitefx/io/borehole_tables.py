"""Gathers a borehole from tables of any layout: a row may hold a stratum, a test, or both."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator
from contextlib import nullcontext
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from ..core.errors import InputError, naming
from ..core.findings import Finding
from ..model.borehole import Borehole, Stratum
from ..model.layered import check_range
from .blow_counts import blow_count
from .table import VELOCITY_UNITS, Row, cell_number, ignored, is_missing, name_and_unit

LENGTHS = dict.fromkeys(("", "m", "mbgl"), 1.0) | {"cm": 0.01}
LENGTHS |= dict.fromkeys(("ft", "feet", "ftbgs", "'"), 0.3048)
_PRESSURES = {"kpa": 1.0, "knm2": 1.0, "mpa": 1e3, "mnm2": 1e3, "bar": 100.0}
_PRESSURES |= {"tsf": 95.76, "psi": 6.895, "kgcm2": 98.07, "kgfcm2": 98.07}
_DEEPEST, _GAP = 5000.0, 0.011  # m
_HARDEST_TIP, _NULL_READING = 200e3, -500.0  # kPa
_ROLES = {
    "hole": r"(bore)?hole(id|no|name|number)?|bh(id|no)?|boring(id|no)?|locaid|locationid",
    "top": r"(depth|layer)?(top|from)(depth)?|depthtotop|topoflayer",
    "base": r"(depth|layer)?(base|bottom|to)(depth)?|depthto(base|bottom)|(base|bottom)oflayer",
    "thickness": r"thickness|thk",
    "test depth": r"(spt|test|sample|cpt)depth|depthof(spt|test)",
    "depth": r"depth(bgl|bgs)?|z|penetration(length|depth)?",
    "description": r"(soil|strata|stratum|material)?(description|desc)|soil(type|name)?|geology"
    r"|lithology|material|strat(a|um)|uscs",
    "n60": r"(spt)?n60",
    "n": r"(spt|field)?n(value|val|spt|field)?|spt(blows|blowcounts?)?|blow(s|counts?)(perft|ft)?",
    "energy": r"(hammer)?energy(ratio)?|er|erat",
    "qt": r"qt|correctedconeresistance(qt)?",
    "qc": r"qc|(cone|tip)resistance(qc)?",
    "fs": r"fs|(sleeve|local)?friction(fs)?",
    "u2": r"u2|pore(water)?pressure(u2)?",
    "vs": r"(measured|interval)?(vs|s(hear)?(wave)?velocity(vs)?)",
    "water": r"(depthto)?(ground)?water(table|level|strike|struck|encountered)?(depth)?|gw[lt]",
    "final depth": r"(final|total|hole|borehole|termination)depth|endof(hole|borehole|boring)|eoh"
    r"|(hole|borehole|boring)(terminated|completed?)",
}
_UNITS = {
    "qt": _PRESSURES,
    "qc": _PRESSURES,
    "fs": _PRESSURES,
    "u2": _PRESSURES,
    "vs": VELOCITY_UNITS,
}
DEPTH_ROLES = ("top", "base", "thickness", "test depth", "depth")
FACTS = ("hole", "water", "final depth", "energy")  # they may stand on a line of their own
_UNITS |= dict.fromkeys((*DEPTH_ROLES, "water", "final depth"), LENGTHS)
_ALL_UNITS = {unit for units in _UNITS.values() for unit in units if unit} | {"%"}
_RANGE = re.compile(r"([\d.,]+|GL)\s*(?:-|–|to)\s*([\d.,]+)")
NO_THICKNESS = "its thickness is 0"
_DRY = re.compile(r"dry|none|ne|not? .*|>.*", re.IGNORECASE)


def role_of(label: str) -> str | None:
    name, unit = name_and_unit(label.replace("(60)", "60"), _ALL_UNITS)
    role = next((role for role, names in _ROLES.items() if re.fullmatch(names, name)), None)
    return None if role == "water" and unit == "%" else role


@dataclass
class Table:
    """`place` names its sheet or group in an error. `length` is the unit of bare depths."""

    labels: list[str]
    rows: list[Row] = field(default_factory=list)
    place: str = ""
    length: str = ""
    has_decimal_commas: bool = False
    hole: str = ""  # of the rows that name none


class _Columns:
    """Reads a table's cells by role, in m, kPa and m/s."""

    def __init__(self, table: Table, notes: list[str]) -> None:
        self._table, self._notes = table, notes
        self.at: dict[str, int] = {}
        for index, label in enumerate(table.labels):
            self.at.setdefault(role_of(label) or "", index)
        self.at.pop("", None)
        if table.labels[1:] and table.labels[self.at.get("water", 0)].lower() == "water":
            del self.at["water"]  # it may be the water content
        for better, worse in (("n60", "n"), ("qt", "qc"), ("qt", "u2"), ("n60", "energy")):
            if better in self.at and all(
                self.text(r, better) or not self.text(r, worse) for r in table.rows
            ):
                self.at.pop(worse, None)
        units = {
            role: name_and_unit(table.labels[at], _ALL_UNITS)[1] for role, at in self.at.items()
        }
        lengths = (unit for role, unit in units.items() if role in DEPTH_ROLES and unit)
        is_imperial = VELOCITY_UNITS.get(units.get("vs", "")) == LENGTHS["ft"]
        self.length = next(lengths, table.length or "ft" * is_imperial)
        self._scales = {role: self._scale(role, units[role]) for role in units if role in _UNITS}
        width = max((len(row.cells) for row in table.rows), default=0)
        labels = [*table.labels, *map(str, range(len(table.labels) + 1, width + 1))]
        idle = (at for at in range(width) if at not in self.at.values())
        notes += ignored(
            [labels[at] for at in idle if any("".join(r.cells[at : at + 1]) for r in table.rows)]
        )

    def _scale(self, role: str, unit: str) -> float:
        label, known = self._table.labels[self.at[role]], _UNITS[role]
        if not unit and known is _PRESSURES:
            raise InputError(f"the column {label!r} needs its unit, as in {label} (MPa) or (kPa)")
        if not unit:
            return LENGTHS.get(self.length, 1.0)
        if unit not in known:
            raise InputError(
                f"the unit of {label!r} is not known; use {', '.join(filter(None, known))}"
            )
        return known[unit]

    def text(self, row: Row, role: str) -> str:
        cell = "".join(row.cells[self.at[role] : self.at[role] + 1]) if role in self.at else ""
        return "" if is_missing(cell) else cell

    def _range(self, row: Row, role: str) -> re.Match[str] | None:
        return _RANGE.fullmatch(self.text(row, role))

    def number(self, row: Row, role: str) -> float:
        """NaN if there is none. A length may have its own unit."""
        cell = self.text(row, role)
        if ends := self._range(row, "test depth" if role == "test depth" else "depth"):
            cell = {"top": ends[1], "base": ends[2], "test depth": ends[1], "depth": ""}.get(
                role, cell
            )
        if not cell:
            return math.nan
        scale = self._scales.get(
            role, self._scales.get("depth", 1.0) if role in DEPTH_ROLES else 1.0
        )
        if _UNITS.get(role) is LENGTHS:
            cell = "0" if cell.lower() in ("gl", "g.l.", "surface") else cell
            if own := re.fullmatch(r"(.*\d)\s*(m|ft|feet|')( ?bg[ls])?", cell.lower()):
                cell, scale = own[1], LENGTHS[own[2]]
        value = scale * cell_number(cell.removesuffix("%"), self._table.has_decimal_commas)
        value = max(value, 0.0) if role == "water" else value  # artesian water stands higher
        if _UNITS.get(role) is LENGTHS and not 0 <= value <= _DEEPEST:
            raise InputError(
                f"the {role} must be from 0 to {_DEEPEST:,.0f} m under the ground, not {cell}"
            )
        return value


def _energy_ratio(columns: _Columns, row: Row) -> float:
    """In percent; NaN if there is none."""
    ratio = columns.number(row, "energy")
    if (ratio := ratio * (100 if ratio <= 1 else 1)) < 20 or ratio > 100:
        raise InputError(f"the energy ratio must be from 20 to 100%, not {ratio:g}")
    return ratio


class Gathered:
    """Of one hole. Intervals keep their line, so that an overlap can be named."""

    def __init__(self) -> None:
        self.intervals: dict[str, list[tuple[float, float, str | float, str]]] = defaultdict(list)
        self.spt: dict[float, tuple[float, bool, float]] = {}  # N, refusal and the energy ratio
        self.cpt: list[tuple[float, float, float]] = []
        self.facts: dict[str, list[float]] = defaultdict(list)

    @property
    def is_logged(self) -> bool:
        return bool(self.spt or self.cpt or any(self.intervals.values()))

    def _add_blows(self, columns: _Columns, row: Row, depth: float, commas: bool) -> None:
        corrected = columns.text(row, "n60")
        found = blow_count(corrected or columns.text(row, "n"), commas)
        if self.spt.get(depth, found)[:2] != found:
            raise InputError(f"it is a second blow count at {depth:.4g} m; give each hole its name")
        self.spt[depth] = *found, 60.0 if corrected else _energy_ratio(columns, row)

    def _add_cone(self, columns: _Columns, row: Row, depth: float) -> None:
        tip, sleeve = columns.number(row, "qt"), np.nan_to_num(columns.number(row, "fs"))
        if math.isnan(tip):  # with the usual ratio of areas
            tip = columns.number(row, "qc") + 0.2 * np.nan_to_num(columns.number(row, "u2"))
        if tip > _HARDEST_TIP or sleeve > max(tip, 500):
            raise InputError(
                f"no cone reads {tip:g} kPa with a friction of {sleeve:g}; check the units"
            )
        if tip > _NULL_READING:
            self.cpt.append((depth, max(tip, 0), max(sleeve, 0)))

    def add(self, columns: _Columns, row: Row, table: Table, above: float) -> float:
        """`above` is the base of the row before. It returns this row's, if it has one."""
        top, base, thickness, test, depth = (columns.number(row, role) for role in DEPTH_ROLES)
        top = above if math.isnan(top) and not (math.isnan(base) and math.isnan(thickness)) else top
        base = top + thickness if math.isnan(base) else base
        if thickness == 0:
            raise InputError(NO_THICKNESS)
        if base <= top:
            raise InputError("the base must be deeper than the top")
        middle = top if base - top < 1 else (top + base) / 2
        at = next((z for z in (test, depth, middle, top) if z >= 0), math.nan)
        top, where = depth if math.isnan(top) else top, f"{table.place}line {row.line}"
        given = {role for role in columns.at if columns.text(row, role)}
        for fact in given & {"water", "final depth"}:
            if not _DRY.fullmatch(columns.text(row, fact)):
                self.facts[fact].append(columns.number(row, fact))
        if given == {"energy"}:
            self.facts["energy"].append(_energy_ratio(columns, row))
        if math.isnan(at) and given - {*FACTS}:
            raise InputError("it has no depth")
        if "description" in given:
            self.intervals["strata"].append((top, base, columns.text(row, "description"), where))
        if "vs" in given:
            check_range("vs", vs := columns.number(row, "vs"))
            if math.isnan(base) or test >= 0 or depth >= 0:
                self.intervals["points"].append((at, math.nan, vs, where))
            else:
                self.intervals["vs"].append((top, base, vs, where))
        if given & {"n", "n60"}:
            self._add_blows(columns, row, at, table.has_decimal_commas)
        if given & {"qt", "qc"}:
            self._add_cone(columns, row, at)
        return base if base > 0 else above

    def _closed(self, kind: str, end: float) -> Iterator[tuple[float, float, str | float]]:
        """An interval with no base reaches the next one."""
        rows = sorted(dict.fromkeys(self.intervals[kind]), key=lambda each: each[0])
        for (top, base, value, _), (after, _, _, where) in pairwise([*rows, (math.inf, 0, "", "")]):
            if base > after + _GAP or top == after:
                raise InputError(
                    f"{where}: it starts at {after:.4g} m, inside the interval above it"
                )
            yield (
                top,
                base if base > 0 else after if after < math.inf else max(end, top + 0.5),
                value,
            )

    def _point_velocities(self) -> Iterator[tuple[float, float, float]]:
        """From 0 they are layers' tops. Otherwise each holds halfway to its neighbours."""
        if rows := sorted((top, float(vs)) for top, _, vs, _ in self.intervals["points"]):
            depth, vs = np.transpose(rows)
            half = np.diff(depth) / 2 if rows[1:] else np.array([0.5])
            edges = np.r_[
                max(0, depth[0] - half[0]), (depth[1:] + depth[:-1]) / 2, depth[-1] + half[-1]
            ]
            edges = np.r_[depth, edges[-1]] if depth[0] == 0 else edges
            yield from (row for row in zip(edges, edges[1:], vs, strict=False) if row[1] > row[0])

    def borehole(self, name: str, notes: list[str]) -> Borehole:
        stated = max(self.facts["final depth"], default=0)
        end = max([stated, *self.spt, *(row[0] for row in self.cpt)])
        usual = next(iter(self.facts["energy"]), math.nan)
        ratios = [usual if math.isnan(ratio) else ratio for _, _, ratio in self.spt.values()]
        pairs = zip(self.spt.items(), np.nan_to_num(ratios, nan=60), strict=True)
        spt = [(z, n * ratio / 60, is_refusal) for (z, (n, is_refusal, _)), ratio in pairs]
        strata: list[Stratum] = []
        for top, base, text in self._closed("strata", end):
            if strata and strata[-1].description == text and top - strata[-1].base < _GAP:
                top = strata.pop().top
            strata.append(Stratum(top, base, str(text)))
        velocities = np.array([*self._closed("vs", end), *self._point_velocities()], float)
        water = min(self.facts["water"], default=None)
        hole = Borehole(
            name, tuple(strata), np.array(spt), np.array(self.cpt), velocities, water, stated
        )
        if stated and (deepest := hole.final_depth or 0) > stated + 0.5:
            notes.append(
                f"its readings go to {deepest:.4g} m, under its final depth of {stated:.4g} m"
            )
        if np.isnan(ratios).any():
            notes.append("it gives no energy ratio, so its blow counts were taken as N60")
        if len(set(self.facts["water"])) > 1:
            notes.append(
                f"it gives several water levels, and the highest, {water:.3g} m, was taken"
            )
        if strange := [each.description for each in strata if not each.material]:
            notes.append(
                f"took {len(strange)} strata as neither soil nor rock, such as {strange[0]!r:.80}"
            )
        if len(hole.cpt) and not hole.cpt[:, 2].any():
            notes.append(
                Finding("input-ignored", "its cone readings give no Vs without a sleeve friction")
            )
        return hole


def gathered(tables: list[Table], wanted: str | None, notes: list[str]) -> dict[str, Gathered]:
    """By hole. Rows that name none are under the key "". Holes that are not wanted stay empty."""
    holes: dict[str, Gathered] = defaultdict(Gathered)
    for table in tables:
        with naming(table.place.rstrip(", ")) if table.place else nullcontext():
            columns = _Columns(table, notes)
        name, above = table.hole, defaultdict[str, float](float)
        for row in table.rows:
            hole = holes[name := columns.text(row, "hole") or name]
            if not name or wanted in (None, name):
                with naming(f"{table.place}line {row.line}"):
                    above[name] = hole.add(columns, row, table, above[name])
    return dict(holes)
