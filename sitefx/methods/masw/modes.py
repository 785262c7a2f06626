"""Which branch is the fundamental mode, which may be others, and which are no surface waves."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from ...core.frozen import FloatArray
from .branches import FEWEST_POINTS, STEP, Branch, joined, measured
from .image import Image
from .ridges import ridges_of

_WIDEST_GAP = 0.4  # in ln f
_SAME_MODE = (-0.1, 0.035)  # a step in ln velocity; those to another mode are mostly upward
_RIVAL, _WORTH_NAMING = 0.35, 0.2  # of the strongest branch's evidence
_CLIMB, _STEEP_OCTAVE = 0.04, np.log(1.7)
_HANDING_OVER, _UNRESOLVED = 0.2, 0.15  # in ln f before a step up; and an error, in lobes
_NEXT_MODE = 2.5  # lobes, within which a faster ridge can draw the main one toward it
_UNDER_RINGING, _MUCH_FASTER, _PLAIN = 0.6, 0.3, 0.5  # in ln f and ln velocity; and a power
_RESOLVED, _OF_LONG_WAVES = 2.0, 0.2  # in lobes
_FEWEST_SURE = 5  # points
_DROOP_REACH = 0.4  # in ln f
_SOUND, _STEADY = (320.0, 360.0), 0.015  # m/s in air, and how little its ridge varies
_LOWEST_SOUND = 20.0  # Hz; a blow puts nothing lower into the air
_SLOWEST_ALIAS = 0.75  # of the slowest velocity seen
_BODY_WAVE = np.log(2.5)  # over the fastest ground roll at any frequency
_AHEAD = 4.0  # times the speed of the loudest waves, which no ground roll's energy reaches


@dataclass(frozen=True)
class Reading:
    """Of an image. The fundamental comes first and has no doubt, if it is seen at all."""

    branches: list[Branch]
    unused: list[Branch]  # strong ridges, each with the reason as its doubt


def _slope(logs: FloatArray, points: NDArray[np.intp]) -> float:
    return float((logs[points[-1]] - logs[points[0]]) / (points[-1] - points[0]))


def height(upper: Branch, lower: Branch) -> float:
    """How much faster the first is than the second could be where they meet; else NaN."""
    if (both := np.isfinite(upper.logs + lower.logs)).any():
        return float(np.median((upper.logs - lower.logs)[both]))
    sign, (early, late) = (
        (1, (lower, upper)) if lower.points[0] < upper.points[0] else (-1, (upper, lower))
    )
    after = late.points[0]
    before = early.points[early.points < after]
    if (after - before[-1]) * STEP > _WIDEST_GAP:
        return np.nan
    slopes = _slope(late.logs, late.points[:6]), _slope(early.logs, early.points[-6:]), 0.0
    step = late.logs[after] - early.logs[before[-1]]
    return sign * float(step - np.clip(step, min(slopes) * (after - before[-1]), 0))


def _without_aliases(
    branch: Branch, others: list[Branch], image: Image, grid: FloatArray
) -> Branch:
    """A wave that is shorter than the spacing shows as a fast one."""
    slowest = min(np.nanmin(each.logs) for each in others)
    alias = max(each.alias for each in image.positions)
    hidden = 1 / (np.exp(-branch.logs) + alias / (2 * np.pi * grid))
    return branch.where(np.log(hidden / _SLOWEST_ALIAS) < slowest)


def _is_sound(branch: Branch, grid: FloatArray) -> bool:
    logs = branch.logs[branch.points]
    is_shrill = bool(grid[branch.points[0]] > _LOWEST_SOUND)
    return is_shrill and bool(_SOUND[0] < np.exp(logs.mean()) < _SOUND[1] and logs.std() < _STEADY)


def _chains(branches: list[Branch]) -> list[Branch]:
    """Branches that continue each other are joined."""
    chains: list[Branch] = []
    for branch in sorted(branches, key=lambda each: each.points[0]):
        steps = [height(branch, chain) for chain in chains]
        if near := [i for i, step in enumerate(steps) if _SAME_MODE[0] < step < _SAME_MODE[1]]:
            index = min(near, key=lambda i: abs(steps[i]))
            chains[index] = joined([chains[index], branch])
        else:
            chains.append(branch)
    return chains


def _without_droop(main: Branch) -> Branch:
    """The near field, and a record that ends too soon, turn a ridge down at its longest waves."""
    start = main.points[0]
    top = start + np.nanargmax(main.logs[start:][: round(_DROOP_REACH / STEP) + 1])
    is_crest = (
        top - start < round(_DROOP_REACH / STEP) and main.logs[top] > main.logs[start] + _CLIMB
    )
    return main.where(np.arange(len(main.logs)) >= top) if is_crest else main


def _parted(main: Branch, is_overtaken: bool) -> list[Branch]:
    """A ridge can pass smoothly from one mode to the next: under a stiff crust, or over rock."""
    index, logs = np.arange(len(main.logs)), main.logs
    lowest = np.fmin.accumulate(logs + main.error / 2)
    has_climbed = np.maximum.accumulate(logs - main.error / 2 > lowest + _CLIMB)
    if has_climbed.any():  # from where it began to
        has_climbed = index > np.nanargmin(np.where(has_climbed, np.nan, logs))
    if is_overtaken:
        has_climbed |= index > main.points[-1] - _HANDING_OVER / STEP
    octave_on = np.interp(index + np.log(2) / STEP, main.points, logs[main.points])
    is_steep = np.maximum.accumulate((logs - octave_on > _STEEP_OCTAVE)[::-1])[::-1] & ~has_climbed
    return [
        main.where(~has_climbed & ~is_steep),
        main.where(is_steep, "it rises so steeply to low frequency that it may join a faster wave"),
        main.where(has_climbed, "it climbs or gives way to a faster one, as under a stiff crust"),
    ]


def _lasting(branches: list[Branch]) -> list[Branch]:
    return [branch for branch in branches if len(branch.points) >= FEWEST_POINTS]


def _runs_ahead(branch: Branch, image: Image, grid: FloatArray) -> bool:
    """Whether its energy arrives long before the loudest waves do, as a P wave's does."""
    frequency = grid[branch.points]
    group = np.polyfit(frequency, frequency / np.exp(branch.logs[branch.points]), 1)[0]
    loudest = np.median([each.stack.slowness for each in image.positions])
    return bool(_AHEAD * max(group, np.exp(-np.nanmax(branch.logs))) < loudest)


def _fundamental(waves: list[Branch]) -> Branch:
    """The one with most evidence, unless a slower one has a good part as much."""
    rivals = [each for each in waves if each.evidence >= _RIVAL * max(w.evidence for w in waves)]
    slowest = [each for each in rivals if not any(height(each, other) > 0 for other in rivals)]
    return max(slowest or rivals, key=lambda each: each.evidence)


def _is_body_wave(branch: Branch, other: Branch) -> bool:
    is_far_faster = np.nanmin(branch.logs) > np.nanmax(other.logs) + _BODY_WAVE
    return bool(is_far_faster and other.points[0] < branch.points[-1])


def _other_wave(branch: Branch, others: list[Branch], image: Image, grid: FloatArray) -> str:
    """Why it is no ground roll, if it is not."""
    if _is_sound(branch, grid):
        return "it has the speed of sound in air"
    credible = [each for each in others if each.evidence > _WORTH_NAMING * branch.evidence]
    if _runs_ahead(branch, image, grid) or any(_is_body_wave(branch, e) for e in credible):
        return "it is far faster than the ground roll, as a P wave is"
    return ""


def _doubt(branch: Branch, main: Branch) -> str:
    if (step := height(branch, main)) < 0:
        return "it is slower than the main ridge, but much weaker or shorter"
    return "a slower ridge lies beside it" if step > 0 else "a gap parts it from the main ridge"


def _long_waves(main: Branch, image: Image, grid: FloatArray) -> Branch:
    """Soft soil on a stiff base passes no slow wave under the frequency at which it rings.

    The fast wave that takes over is too long to measure well, but it alone tells of that base.
    """
    peaks, start = image.peaks, main.points[0]
    strongest = peaks[np.diff(peaks.bins, prepend=-1) > 0]
    rows = np.full((2, len(image.frequency)), np.nan)
    rows[:, strongest.bins] = strongest.wavenumber, strongest.power
    wavenumber, power = (np.interp(grid, image.frequency, row) for row in rows)
    logs, under = np.log(2 * np.pi * grid / wavenumber), np.log(grid[start] / grid)
    is_long = (under > 0) & (under < _UNDER_RINGING) & (wavenumber < _RESOLVED * image.lobe)
    error = _OF_LONG_WAVES * image.lobe / wavenumber
    return Branch(logs, error, main.by_position * np.nan, power).where(
        is_long & (power > _PLAIN) & (logs > main.logs[start] + _MUCH_FASTER),
        "it is too long for the spread to measure closely",
    )


def reading_of(image: Image, grid: FloatArray) -> Reading:
    pairs = [measured(ridge, image, grid) for ridge in ridges_of(image)]
    found = _lasting([valid for valid, _ in pairs])
    unused = [whole for valid, whole in pairs if len(valid.points) < FEWEST_POINTS]
    real = [_without_aliases(each, found, image, grid) for each in found]
    unused += [
        replace(each, doubt="it may be a P wave, or the alias of one too short for the spacing")
        for each, left in zip(found, real, strict=True)
        if len(left.points) < FEWEST_POINTS
    ]
    found = _chains(_lasting(real))
    seen = [*found, *_lasting(unused)]
    found = [replace(each, doubt=_other_wave(each, seen, image, grid)) for each in found]
    unused += [each for each in found if each.doubt]
    if not (waves := [each for each in found if not each.doubt]):
        return Reading(sorted(found, key=lambda each: -each.evidence), [])
    main = _fundamental(waves)
    others = [
        each.where(np.isfinite(each.logs), _doubt(each, main)) for each in waves if each is not main
    ]
    own = _without_droop(main)
    lobes = image.lobe * np.exp(own.logs) / (2 * np.pi * grid)  # as a share of the wavenumber
    is_overtaken = any(
        each.points[-1] > own.points[-1]
        and 0 < height(each, own) < _NEXT_MODE * lobes[own.points[-1]]
        for each in others
    )
    if is_overtaken:  # then modes that the spread cannot resolve share the longer waves too
        own = replace(own, error=np.hypot(own.error, _UNRESOLVED * lobes))
    sure, *rest = _parted(own, is_overtaken)
    if len(sure.points) < _FEWEST_SURE:  # as where it climbs from the start
        why = "the spread measures too little of it" * (len(own.points) < _FEWEST_SURE)
        sure = own.where(np.isin(np.arange(len(grid)), own.points[:_FEWEST_SURE]), why)
        rest = [each.where(np.isnan(sure.logs)) for each in rest]
    doubtful = _lasting([*rest, *sorted(others, key=lambda each: -each.evidence)])
    doubtful += _lasting([_long_waves(own, image, grid)])
    strong = [each for each in _lasting(unused) if each.evidence > _WORTH_NAMING * main.evidence]
    return Reading([sure, *doubtful], strong)
