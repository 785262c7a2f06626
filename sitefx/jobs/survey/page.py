"""A survey's index. Its maps are SVG from the template, as matplotlib's points cannot be links."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ...core.findings import Finding, as_findings
from ...core.frozen import FloatArray
from ...report.figures import picture
from ...report.pages import round_step, template
from .depth_law import DepthLaw
from .figures import Line, law_figure, section_figure

_FEWEST_IN_LINE, _CORRIDOR = 3, 0.1  # the second is a share of its length, to each side
_MAP = (520, 380)  # inside the axes
_COLOURS = np.array([(68, 1, 84), (59, 82, 139), (33, 145, 140), (94, 201, 98), (240, 215, 30)])
_METRES_PER_DEGREE = 111_195


def _colour(share: float) -> str:
    stops = np.linspace(0, 1, len(_COLOURS))
    return "#" + "".join(f"{round(np.interp(share, stops, part)):02x}" for part in _COLOURS.T)


def placed(rows: Sequence[Mapping[str, Any]]) -> tuple[list[Mapping[str, Any]], FloatArray]:
    """The rows that have a position, and those positions in m east and north."""
    for axes in (("longitude", "latitude"), ("x", "y")):
        if found := [row for row in rows if all(row[axis] is not None for axis in axes)]:
            points = np.array([[row[axis] for axis in axes] for row in found])
            if axes[0] == "longitude":
                points[:, 0] = (points[:, 0] - points[0, 0] + 180) % 360 - 180  # past the date line
                points *= [math.cos(math.radians(points[:, 1].mean())), 1]
                points *= _METRES_PER_DEGREE
            return found, points
    return [], np.empty((0, 2))


def _centre(rows: Sequence[Mapping[str, Any]]) -> str:
    def middle(axis: str) -> float:
        values = [row[axis] for row in rows]
        if axis == "longitude":
            values = np.unwrap(values, period=360).tolist()
        return (min(values) + max(values)) / 2

    if None in (rows[0]["latitude"], rows[0]["longitude"]):
        return f"x = {middle('x'):.0f} m, y = {middle('y'):.0f} m"
    return f"latitude {middle('latitude'):.4f}°, longitude {middle('longitude'):.4f}°"


def _map(rows: Sequence[Mapping[str, Any]], column: str) -> dict[str, Any] | None:
    found, points = placed(rows)
    if not (values := [row[column] for row in found if row[column]]):
        return None
    low, high = min(values), max(values)
    scale = 0.9 * np.min(_MAP / np.maximum(np.ptp(points, axis=0), 1))
    places = (points - (points.min(axis=0) + points.max(axis=0)) / 2) * [scale, -scale]
    colours, bar = [_colour(share) for share in np.linspace(0, 1, 64)], round_step(50 / scale, 1)

    def colour(value: float | None) -> str | None:
        share = math.log(value / low) / math.log(high / low) if value and high > low else 0.5
        return colours[round(63 * share)] if value else None

    return {
        "size": _MAP,
        "centre": _centre(found),
        "radius": min(7.0, max(1.6, 170 / math.sqrt(len(found)))),
        "dots": [
            (row, x, y, colour(row[column]))
            for row, (x, y) in zip(found, (places + np.divide(_MAP, 2)).tolist(), strict=True)
        ],
        "colours": colours[::9] if high > low else [colour(low)] * 2,
        "levels": np.geomspace(low, high, 5 if high > low else 1).tolist(),
        "bar": (bar * scale, f"{bar / 1000:g} km" if bar >= 1000 else f"{bar:g} m"),
    }


def line_of(
    rows: Sequence[Mapping[str, Any]], ends: Sequence[str] | None, notes: list[str]
) -> Line:
    """The sites with a peak near a line, each with its distance along it."""
    found, points = placed(rows)
    names = [row["name"] for row in found]
    line: Line = []
    if len(found) >= _FEWEST_IN_LINE and set(ends or ()) <= set(names):
        longest = np.argsort(points[:, np.ptp(points, axis=0).argmax()])[[0, -1]]
        start, end = points[[names.index(name) for name in ends] if ends else longest]
        length = max(float(np.linalg.norm(end - start)), 1e-9)
        along, across = (
            np.array([end - start, (end - start)[::-1] * [1, -1]]) @ (points - start).T / length
        )
        near = (np.abs(across) <= _CORRIDOR * length) & (np.abs(along / length - 0.5) <= 0.5 + 1e-9)
        if length > 1 and (ends or near.all()):
            line = [(along[i], found[i]) for i in np.argsort(along) if near[i] and found[i]["f0"]]
    if ends and len(line) < _FEWEST_IN_LINE:
        notes.append(
            Finding(
                "no-section",
                f"A section needs {_FEWEST_IN_LINE} sites on its line, with positions and f0.",
            )
        )
    return line if len(line) >= _FEWEST_IN_LINE else []


def render_survey(
    rows: Sequence[Mapping[str, Any]],
    title: str,
    warnings: Sequence[str],
    law: DepthLaw | None,
    line: Line,
) -> str:
    return template("survey.html", "sitefx.jobs.survey").render(
        title=title,
        rows=rows,
        maps={column: _map(rows, column) for column in ("f0", "vs30", "depth")},
        placed=len(placed(rows)[0]),
        warnings=as_findings(warnings),
        law=law,
        line=line,
        pictures={
            "law": law and picture(law_figure, law),
            "section": line and picture(section_figure, line),
        },
    )
