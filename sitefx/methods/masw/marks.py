"""What a user marks on the image, which is always obeyed."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...core.errors import RecordError
from ...core.frozen import FloatArray
from .branches import STEP, Branch, joined
from .image import Image
from .ridges import SLOPES

Mark = tuple[float, float, int]  # frequency, velocity and mode
POINT_ERROR = 0.05  # in ln velocity, of what only the user vouches for
_NEAR = 0.06  # in ln f and ln velocity
_FADED, _SLACK = 0.5, 0.3  # of the power at the mark; and in lobes


class NoFundamental(RecordError):
    """`mark` would make the longest ridge the fundamental mode."""

    mark: Mark | None = None


def mark_on(branch: Branch, grid: FloatArray) -> Mark:
    middle = branch.points[len(branch.points) // 2]
    return float(f"{grid[middle]:.4g}"), float(f"{np.exp(branch.logs[middle]):.4g}"), 0


def _distance(branch: Branch, grid: FloatArray, mark: Mark) -> float:
    apart = np.hypot(np.log(grid / mark[0]), branch.logs - np.log(mark[1]))
    return float(np.fmin.reduce(apart, initial=np.inf))


def _top(image: Image, row: int, low: float, high: float) -> tuple[float, float]:
    """The power and wavenumber of the highest peak that is shown between these; or zeros."""
    power, inner = image.shown[row], image.wavenumber[1:-1]
    is_top = (power[1:-1] > power[:-2]) & (power[1:-1] >= power[2:])
    if not len(tops := 1 + np.flatnonzero(is_top & (inner >= low) & (inner <= high))):
        return 0.0, 0.0
    best = tops[power[tops].argmax(), None]
    return float(power[best[0]]), float(image.top_at(image.shown, np.array([row]), best)[0])


def _traced(image: Image, grid: FloatArray, mark: Mark) -> tuple[float, FloatArray]:
    """The power of the peak by a mark, and ln velocity along its ridge until that fades."""
    frequency, slack = image.frequency, _SLACK * image.lobe
    start = int(np.abs(np.log(frequency / mark[0])).argmin())
    own = 2 * np.pi * frequency[start] / mark[1]
    power, wavenumber = _top(image, start, own * np.exp(-_NEAR), own * np.exp(_NEAR))
    if not power or abs(np.log(frequency[start] / mark[0])) > _NEAR:
        return 0.0, grid * np.nan
    found = {start: wavenumber}
    for way, stop in ((1, len(frequency)), (-1, -1)):
        for row in range(start + way, stop, way):
            ends = found[row - way] * (frequency[row] / frequency[row - way]) ** np.array(SLOPES)
            own, wavenumber = _top(image, row, ends.min() - slack, ends.max() + slack)
            if own < _FADED * power or wavenumber < image.lobe:
                break
            found[row] = wavenumber
    rows = sorted(found)
    position = np.log(frequency[rows])
    logs = position - np.log([found[row] / (2 * np.pi) for row in rows])
    is_on = np.abs(np.log(grid) - np.log(grid).clip(position[0], position[-1])) <= STEP / 2
    return power, np.where(is_on, np.interp(np.log(grid), position, logs), np.nan)


def _new_branch(
    known: list[Branch], sides: Sequence[Image], grid: FloatArray, mark: Mark
) -> Branch | None:
    """On whichever image shows it best, up to where it runs into a branch that is known."""
    _, logs = max((_traced(side, grid, mark) for side in sides), key=lambda found: found[0])
    picked = np.reshape([each.logs for each in known], (-1, len(grid)))
    is_new = np.isfinite(logs) & ~np.any(np.abs(picked - logs) < _NEAR / 2, axis=0)
    runs = np.cumsum(~is_new)
    is_new &= runs == runs[np.abs(np.log(grid / mark[0])).argmin()]
    none = np.full((sum(len(side.positions) for side in sides), len(grid)), np.nan)
    errors = np.full(len(grid), POINT_ERROR)
    return Branch(logs, errors, none, 0 * errors).where(is_new) if is_new.any() else None


def _contradicts(marked: Branch, other: Branch) -> bool:
    return bool(np.any(np.abs(marked.logs - other.logs) > _NEAR))


def marked(
    branches: list[Branch], marks: Sequence[Mark], sides: Sequence[Image], grid: FloatArray
) -> tuple[list[Branch], list[Mark]]:
    """The fundamental comes first if there is one. Marks on no ridge are given back as points."""
    branches, modes, points = list(branches), {}, []
    for mark in marks:
        if all(_distance(each, grid, mark) > _NEAR for each in branches):
            if mark[2] < 0:
                continue
            new = _new_branch(branches, sides, grid, mark)
            if new is None or _distance(new, grid, mark) > _NEAR:
                points.append(mark)
                continue
            branches.append(new)
        modes[int(np.argmin([_distance(each, grid, mark) for each in branches]))] = mark[2]
    own = [replace(branches[i], doubt="", mode=mode) for i, mode in modes.items() if mode >= 0]
    rest = [each for index, each in enumerate(branches) if index not in modes]
    for index, each in enumerate(rest):
        if not each.doubt and any(not m.mode and _contradicts(m, each) for m in own):
            rest[index] = replace(each, doubt="another ridge was marked as the fundamental")
    fundamental = [each for each in (*own, *rest) if not (each.doubt or each.mode)]
    others = [each for each in (*own, *rest) if each.doubt or each.mode]
    return [joined(fundamental), *others] if fundamental else others, points


def with_points(frequency: FloatArray, rows: FloatArray, points: Sequence[Mark]) -> FloatArray:
    """Rows of frequency, ln velocity, its error and more. A point displaces a pick beside it."""
    table = np.vstack([frequency, rows])
    if not (given := {own: np.log(velocity) for own, velocity, _ in points}):
        return table
    added = np.full((len(table), len(given)), np.nan)
    added[0], added[1], added[2] = list(given), list(given.values()), POINT_ERROR
    is_kept = np.abs(np.log(frequency[:, None] / added[0])).min(axis=1) > STEP / 2
    table = np.hstack([table[:, is_kept], added])
    return table[:, np.argsort(table[0])]
