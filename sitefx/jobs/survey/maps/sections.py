"""Lines across a town: where they run, and what lies under them."""

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any, TypeAlias

import numpy as np

from ....core.errors import InputError
from ....core.findings import Finding
from ....core.frozen import FloatArray
from ....core.options import unknown
from ....io.table import is_number
from ....methods.town.kriging import nearest_of
from .town import Town

Corner: TypeAlias = str | tuple[float, float]
_STEPS, _CORRIDOR, _MOST_LINES = 400, 0.1, 20  # the second is a share of its length, to each side


@dataclass(frozen=True)
class Cut:
    """`sites` are those near it, in order, with their distances `at`."""

    title: str
    along: FloatArray
    points: FloatArray
    surface: FloatArray
    depths: FloatArray  # NaN out of reach
    sites: list[int]
    at: FloatArray
    corridor: float


def _corner(given: Any, names: Collection[str]) -> Corner:
    if isinstance(given, str) and given in names:
        return given
    words = re.split(r"[\s,;]+", given.strip()) if isinstance(given, str) else np.ravel(given)
    if len(words) == 2 and all(is_number(str(word)) for word in words):
        return float(words[0]), float(words[1])
    raise InputError(unknown("site", str(given), names))


def lines_of(section: Any, names: Collection[str]) -> list[list[Corner]]:
    """From one line or several. A corner is a site's name, or a position as the list gives them."""

    def is_corner(item: Any) -> bool:
        return (
            isinstance(item, str) or not np.iterable(item) or all(isinstance(v, Real) for v in item)
        )

    if section is None:
        return []
    lines = [section] if isinstance(section, str) or any(map(is_corner, section)) else section
    if any(isinstance(line, str) or len(line) < 2 for line in lines) or not len(lines):
        raise InputError("section must name the two sites at its ends")
    if len(lines) > _MOST_LINES:
        raise InputError(f"there are {len(lines)} sections, and the limit is {_MOST_LINES}")
    return [[_corner(corner, names) for corner in line] for line in lines]


def _own_line(town: Town) -> list[list[Corner]]:
    """If the survey is one line."""
    points = town.frame.points
    axis = np.ptp(points[town.frame.is_placed], axis=0).argmax()
    ends = [int(pick(points[:, axis])) for pick in (np.nanargmin, np.nanargmax)]
    span = points[ends[1]] - points[ends[0]]
    is_line = np.nanmax(np.abs((points - points[ends[0]]) @ (span[::-1] * [1, -1])))
    return [[town.rows[end]["name"] for end in ends]] * bool(is_line <= _CORRIDOR * span @ span)


def _cut(town: Town, line: Sequence[Corner]) -> Cut | str:
    """Or else why there is none."""
    frame, number = town.frame, {row["name"]: index for index, row in enumerate(town.rows)}
    names = [c if isinstance(c, str) else "({:.10g}, {:.10g})".format(*c) for c in line]
    title = f"from {' to '.join(names)}"
    corners = np.array(
        [frame.points[number[c]] if isinstance(c, str) else frame.place_of(*c) for c in line]
    )
    distances = np.r_[0, np.cumsum(np.linalg.norm(np.diff(corners, axis=0), axis=1))]
    if not (town.bedrock and town.reach and distances[-1] > 1):
        return (
            f"The section {title} needs ends at two places, and three sites with positions and f0."
        )
    along = np.linspace(0, distances[-1], _STEPS)
    points = np.column_stack([np.interp(along, distances, each) for each in corners.T])
    if not (is_reached := town.reaches(points)).any():
        return f"The section {title} passes near no site."
    heights, placed = town.elevations.at(points), np.flatnonzero(frame.is_placed)
    depths = np.where(is_reached, town.bedrock.at(points, *heights), np.nan)
    corridor = max(min(_CORRIDOR * along[-1], town.reach / 2), along[1])
    apart, nearest = nearest_of(points, frame.points[placed])
    apart, nearest = apart[:, 0], nearest[:, 0]
    order = [i for i in np.argsort(nearest, kind="stable") if apart[i] <= corridor]
    surface = np.where(is_reached | (heights[1] < 1), heights[0], np.nan)
    sites = placed[order].tolist()
    return Cut(title, along, points, surface, depths, sites, along[nearest[order]], corridor)


def cuts_of(town: Town, lines: list[list[Corner]], notes: list[str]) -> Iterator[Cut]:
    for line in lines or (_own_line(town) if town.reach else []):
        if isinstance(cut := _cut(town, line), Cut):
            yield cut
        else:
            notes.append(Finding("no-section", cut))
