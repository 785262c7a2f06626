"""Which ridge is the fundamental mode, stretch by stretch. `phases.py` then follows it closely."""

import numpy as np
from scipy.ndimage import maximum_filter1d

from ...core.frozen import FloatArray
from ..masw.beams import Beams
from ..masw.branches import STEP
from ..masw.image import Image, wavenumbers_for
from ..masw.modes import reading_of

_MOST_POOLED = 8
_CLIMB = 1.15  # over the velocity at any lower frequency; the fundamental does not so rise
_ANOTHER_WAVE = np.log(1.5)  # over the stretches on both sides


def _ends(part: Beams) -> FloatArray:
    """Along the line."""
    shot = part.stack.first
    return np.sort(np.interp(part.offsets[[0, -1]], shot.offsets, shot.receivers))


def _stretches(parts: list[Beams]) -> dict[tuple[int, ...], list[float]]:
    """The parts to pool, with the places for which they are: the nearest, to source and place."""
    ends = np.array([_ends(part) for part in parts])
    step = np.median(np.ptp(ends, axis=1)) / 3
    nearest = np.array([part.offsets[0] for part in parts])
    found: dict[tuple[int, ...], list[float]] = {}
    for place in np.arange(ends.min() + step / 2, ends.max(), step):
        over = np.flatnonzero((ends[:, 0] <= place) & (place <= ends[:, 1]))
        order = np.argsort(np.abs(ends[over].mean(axis=1) - place) + nearest[over] / 2)
        if len(over):
            found.setdefault(tuple(np.sort(over[order[:_MOST_POOLED]])), []).append(place)
    return found


def guide_of(
    parts: list[Beams], middles: FloatArray, bands: FloatArray
) -> tuple[FloatArray, float]:
    """Slowness as (cell, band), NaN where no ridge is sure; and the share with other ridges."""
    lowest, highest = np.log(parts[0].frequency[[0, -1]]) / STEP
    grid = np.exp(STEP * np.arange(np.ceil(lowest), highest))
    rows, others = dict[float, FloatArray](), list[bool]()
    for chosen, places in _stretches(parts).items():
        pooled = [parts[index] for index in chosen]
        branches = reading_of(Image.of(pooled, wavenumbers_for(pooled)), grid).branches
        logs = bands * np.nan
        if branches and not branches[0].doubt:
            own = branches[0].points
            logs = np.interp(bands, grid[own], branches[0].logs[own], np.nan, np.nan)
        rows |= dict.fromkeys(places, logs)
        others += [any(each.doubt for each in branches)] * len(places)
    centres = np.array(sorted(rows))
    table = np.array([rows[place] for place in centres])
    sides = np.pad(table, ((1, 1), (0, 0)), constant_values=np.nan)
    table[table > np.maximum(sides[2:], sides[:-2]) + _ANOTHER_WAVE] = np.nan
    is_near = maximum_filter1d(np.isfinite(table), 3, axis=0)
    nearest = np.interp(middles, centres, np.arange(len(centres))).round().astype(int)
    guide = np.full((len(middles), len(bands)), np.nan)
    for band, logs in enumerate(table.T):
        if (known := np.isfinite(logs)).any():
            guide[:, band] = np.exp(-np.interp(middles, centres[known], logs[known]))
    guide[~is_near[nearest]] = np.nan
    guide[guide * _CLIMB < np.fmax.accumulate(guide, axis=1)] = np.nan
    return guide, float(np.mean(others))
