"""Compares the ends of a line, and its spreads, whose ground may differ."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ...core.errors import RecordError
from ...core.findings import Finding, advice
from ...core.frozen import FloatArray
from .beams import Beams
from .branches import FEWEST_POINTS, Branch
from .image import Image, wavenumbers_for
from .modes import Reading, reading_of

_DISAGREEMENT, _FEWEST_DIFFERING = 0.07, 6  # in ln velocity; and points
_UNLIKE = np.log(1.4)  # beyond it, a mean is of no ground
_ABSENT = 0.3  # of its own ridge's power, under which a view does not hold another's
_ENOUGH_VIEWS, _SWEEPS = 0.3, 8
Views = Mapping[tuple[bool, int], Image]


def views_of(positions: list[Beams]) -> Views:
    """By whether the waves go forward, and by the spread's place in half its length."""
    groups, first = defaultdict(list), positions[0].stack.first.receivers
    for each in positions:
        shot = each.stack.first
        moved = round(2 * (shot.receivers.mean() - first.mean()) / np.ptp(first))
        groups[bool(shot.receivers[0] > shot.source), moved].append(each)
    wavenumber = wavenumbers_for(positions)
    return {key: Image.of(group, wavenumber) for key, group in groups.items()}


def sides_of(views: Views) -> dict[str, Image]:
    return {
        name: Image.pooled(own)
        for name, is_forward in (("Forward", True), ("Reverse", False))
        if (own := [image for key, image in views.items() if key[0] == is_forward])
    }


def _main_of(image: Image, grid: FloatArray) -> FloatArray:
    branches = reading_of(image, grid).branches
    return branches[0].logs if branches and not branches[0].doubt else grid * np.nan


def _power_along(image: Image, grid: FloatArray, logs: FloatArray) -> FloatArray:
    rows = np.searchsorted(image.frequency, grid).clip(max=len(image.frequency) - 1)
    columns = np.searchsorted(image.wavenumber, 2 * np.pi * image.frequency[rows] / np.exp(logs))
    return image.power[rows, columns.clip(max=len(image.wavenumber) - 1)]


def _are_apart(images: list[Image], mains: list[FloatArray], grid: FloatArray) -> bool:
    """Whether each has a ridge where the other has none, and not just another mode of its own."""
    both = np.isfinite(mains[0] + mains[1])
    return both.sum() >= _FEWEST_DIFFERING and all(
        np.median(_power_along(image, grid, other)[both] / _power_along(image, grid, own)[both])
        < _ABSENT
        for image, own, other in zip(images, mains, mains[::-1], strict=True)
    )


def _require_alike(sides: dict[str, Image], mains: list[FloatArray], grid: FloatArray) -> None:
    if _are_apart(list(sides.values()), mains, grid):
        both = np.isfinite(mains[0] + mains[1])
        if abs(np.median((mains[0] - mains[1])[both])) > _UNLIKE:
            middle = np.flatnonzero(both)[both.sum() // 2]
            forward, reverse = (np.exp(logs[middle]) for logs in mains)
            raise RecordError(
                f"the two sides are unlike: at {grid[middle]:.3g} Hz, waves going forward along "
                f"the line travel at {forward:.0f} m/s, and those in reverse at {reverse:.0f} m/s. "
                "No one curve describes both, but a section may. Check the geometry."
                + advice("If it is right, take each alone: set {side} to forward, then reverse.")
            )


def _mean_of_views(logs: FloatArray) -> tuple[FloatArray, FloatArray]:
    """With their scatter. Where one is not seen, it is taken to differ as it does elsewhere."""
    is_seen, offsets = np.isfinite(logs), np.zeros((len(logs), 1))
    counts = is_seen.sum(axis=0).clip(1), is_seen.sum(axis=1, keepdims=True).clip(1)
    for _ in range(_SWEEPS):
        mean = np.nansum(logs - offsets, axis=0) / counts[0]
        offsets = np.nansum(logs - mean, axis=1, keepdims=True) / counts[1]
    filled = np.where(is_seen, logs, mean + offsets)[is_seen.any(axis=1)]
    return filled.mean(axis=0), filled.std(axis=0)


def _who(views: Views) -> str:
    return (
        "Forward and reverse shots" if len(views) == len({v for v, _ in views}) else "The spreads"
    )


def reconciled(
    views: Views, sides: dict[str, Image], grid: FloatArray, notes: list[str]
) -> Reading:
    """Where the ends or spreads differ, their ridges are one mode of changing ground, not two."""
    reading = reading_of(Image.pooled(list(views.values())), grid)
    if len(views) < 2 or not reading.branches or reading.branches[0].doubt:
        return reading
    main, *others = reading.branches
    mains = {id(image): _main_of(image, grid) for image in {*views.values(), *sides.values()}}
    if len(sides) == 2:
        _require_alike(sides, [mains[id(image)] for image in sides.values()], grid)
    logs = np.array([mains[id(image)] for image in views.values()])
    # One that is far from the rest has taken another wave for its fundamental.
    usual = np.where(np.isnan(main.logs), np.fmin.reduce(logs), main.logs)
    logs[~(np.abs(logs - usual) < _UNLIKE)] = np.nan
    low, high = np.fmin.reduce(logs), np.fmax.reduce(logs)
    differs = (np.convolve(high - low > _DISAGREEMENT, np.ones(3), "same") > 1) & (high > low)
    if differs.sum() < _FEWEST_DIFFERING:
        return reading
    text = (
        f"{_who(views)} differ by up to {np.expm1(np.max((high - low)[differs])):.0%}, from "
        f"{grid[differs][0]:.3g} to {grid[differs][-1]:.3g} Hz. The ground may change along the "
        "line, or the geometry be wrong; the curve is their mean, with their scatter as its error."
    )
    notes.append(Finding("shots-disagree", text))
    mean, scatter = _mean_of_views(logs)
    is_shared = np.isfinite(logs).mean(axis=0) >= _ENOUGH_VIEWS
    error = np.fmax(main.error, scatter)
    main = replace(main, logs=np.where(is_shared, mean, main.logs), error=error)
    rest: list[Branch] = [each.where(~(each.logs < high + _DISAGREEMENT)) for each in others]
    kept = [each for each in rest if len(each.points) >= FEWEST_POINTS]
    return Reading([main, *kept], reading.unused)
