"""Tells the ground's peaks from the others, and chooses f0 among them."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import product
from typing import Literal, TypeAlias

import numpy as np

from ...core.frozen import FloatArray
from ...core.peaks import bases, local_maxima, significant_peaks
from ...records.machines import Machine
from .believed_band import COUPLING
from .evidence import RESONANCE, TILT, chances
from .humps import APART, Humps
from .outline import Outline

Kind: TypeAlias = Literal["resonance", "weak", "overtone", "machine", "tilt", "coupling", "filter"]

# Heights are those of the quadratic mean, which is about 1 on rock.
CLEAR_HEIGHT, WORTH_LISTING = 2.0, 1.2
CLEAR_RISE, _LEAST_HEIGHT = 1 / 0.7, 1.5
_HORIZONTALS_DIFFER, _PEAK_SPAN = math.log(1.35), 0.25
_OVERTONES, _MISTUNING = (3, 5, 7, 9, 11), 0.07
_OVERTONE_RISE, _LEAST_FALL = 1.2, math.log(1.25)  # over the one before; of a hidden fundamental
_BY_MACHINE = 1.15, 1.5  # the least factor that it adds: alone, and on top of a resonance
_UNDER_MACHINE = 1.8  # the least rise of a resonance there
_SAME_PEAK, _BROAD = 0.05, 0.15  # in ln f
_NARROW_BAND, _BURYING = 3.0, 4.0
_OPEN = "resonance", "weak", "tilt"  # the kinds that the evidence decides between
_WORTH_DOUBT = 0.25  # the chance of a second reading


@dataclass(frozen=True)
class Top:
    index: int
    kind: Kind
    plateau: tuple[float, float] | None = None
    chance: float = 1.0  # that it is a clear resonance of the ground
    tilt: float = 0.0  # the chance that it is tilt or wind
    is_listed: bool = True  # and not just a bulge


def _horizontals_differ(outline: Outline, peak: float) -> bool:
    """A sensor rocks on its feet at a different frequency each way. Flat ground does not."""
    near = slice(
        outline.index(peak / math.exp(_PEAK_SPAN)), outline.index(peak) + outline.steps(_PEAK_SPAN)
    )
    difference = outline.north - outline.east
    return bool(np.abs(difference[near] - np.median(difference)).max() > _HORIZONTALS_DIFFER)


def _is_tuned(ratio: float, wanted: float) -> bool:
    return abs(math.log(ratio / wanted)) < _MISTUNING


def _with_fundamental(
    tops: list[Top], frequency: FloatArray, value: FloatArray, outline: Outline
) -> list[Top]:
    """Few cycles can leave a deep site's peak under its noise. Its overtones then give it away."""
    first = next((top for top in tops if top.kind == "resonance"), None)
    if first is None:
        return tops
    for order in (3, 5):
        at = frequency[first.index] / order
        here, under, over = (outline.logs[outline.index(at * each)] for each in (1, 0.6, 2))
        others = (each for each in (3, 5, 7) if each != order)
        has_series = any(_is_tuned(frequency[t.index] / at, n) for n, t in product(others, tops))
        is_high = here > max(
            under, over + _LEAST_FALL, outline.logs[outline.index(at * order)] - _LEAST_FALL
        )
        if has_series and is_high and at > frequency[0]:
            near = np.flatnonzero(np.abs(np.log(frequency / at)) < 2 * _MISTUNING)
            if len(near):
                found = Top(int(near[value[near].argmax()]), "resonance")
                kept = (top for top in tops if top.index not in near)
                return sorted([found, *kept], key=lambda top: top.index)
    return tops


def _with_overtones(tops: list[Top], frequency: FloatArray, value: FloatArray) -> list[Top]:
    """One peak at three times a resonance may be another layer's; a series is not."""
    for base in (top for top in tops if top.kind == "resonance"):
        series, last = {}, base
        for order, top in product(_OVERTONES, tops):
            is_tuned = _is_tuned(frequency[top.index] / frequency[base.index], order)
            if is_tuned and value[top.index] < _OVERTONE_RISE * value[last.index]:
                series[top], last = order, top
        if {3, 5} <= set(series.values()):
            return [replace(top, kind="overtone") if top in series else top for top in tops]
    return tops


def _centred(top: Top, frequency: FloatArray, value: FloatArray, error: FloatArray) -> Top:
    """Chance decides which ripple on a broad top is the highest. One far from its middle yields."""
    offset = np.log(frequency / frequency[top.index])
    is_rival = local_maxima(frequency, value, (0, math.inf)) & (np.abs(offset) < 2 * _PEAK_SPAN)
    is_rival &= value <= value[top.index]  # a higher one is another hump, such as the wind's
    rivals = np.flatnonzero(is_rival & (value * np.exp(2 * error) > value[top.index]))
    if top.plateau or top.chance <= 0.5 or len(rivals) < 2:
        return top
    weights = np.exp(-0.5 * ((offset - offset[rivals, None]) / _BROAD) ** 2)
    middle = int(rivals[(weights @ np.log(value) / weights.sum(axis=1)).argmax()])
    return replace(top, index=middle) if abs(offset[middle]) > _BROAD else top


def _one_for_each_rise(tops: list[Top], value: FloatArray) -> list[Top]:
    """A broad resonance may have several bulges. Those that no trough parts from it are dropped."""

    def are_joined(one: Top, other: Top) -> bool:
        first, last = sorted((one.index, other.index))
        return bool(value[first : last + 1].min() * CLEAR_RISE > value[[first, last]].min())

    kept: list[Top] = []
    for top in sorted(tops, key=lambda t: (t.chance <= 0.5, not t.is_listed, -value[t.index])):
        if top.is_listed or not any(o.chance > 0.5 and are_joined(top, o) for o in kept):
            kept.append(top)
    return sorted(kept, key=lambda top: top.index)


def ground_tops(
    frequency: FloatArray,
    value: FloatArray,
    humps: Humps,
    outline: Outline,
    corner: float,
    raw: FloatArray,
    error: FloatArray,
) -> list[Top]:
    """Of a curve with no machines in it, from the lowest. `raw` has them."""
    each = zip(humps.index, humps.plateau, chances(humps.table), humps.is_significant, strict=True)
    found = [
        Top(i, "weak", plateau, p[RESONANCE], p[TILT], is_peak) for i, plateau, p, is_peak in each
    ]
    tops: list[Top] = []
    for hump in _one_for_each_rise(found, value):
        top = _centred(hump, frequency, value, error)
        at, height = frequency[top.index], value[top.index]
        has_lower = any(other.kind == "resonance" for other in tops)
        if at > corner:
            top = replace(top, kind="filter", chance=0.0)
        elif at > COUPLING and (has_lower or _horizontals_differ(outline, at)):
            top = replace(top, kind="coupling", chance=0.0)
        elif raw[top.index] > _BY_MACHINE[1] * height and height < _UNDER_MACHINE * max(
            bases(value, top.index)
        ):
            top = replace(top, chance=0.0)  # it may be what is left of the machine
        elif top.chance > 0.5:
            top = replace(top, kind="resonance", is_listed=True)
        elif top.tilt > 1 - top.tilt - top.chance:
            top = replace(top, kind="tilt")
        tops.append(top)
    if not any(top.kind == "resonance" for top in tops):
        # With nothing else to go by, even a hump that is more likely wind is offered, in doubt.
        likely = [t for t in tops if t.kind in _OPEN and t.chance > _WORTH_DOUBT]
        weak = [t for t in tops if t.kind == "weak" and t.is_listed]
        if offered := [top for top in likely or weak if value[top.index] > _LEAST_HEIGHT]:
            best = max(offered, key=lambda top: value[top.index])
            tops[tops.index(best)] = replace(best, kind="resonance", is_listed=True)
    tops = [
        top
        if top.kind == "resonance"
        else replace(top, plateau=None, is_listed=top.is_listed or bool(top.plateau))
        for top in tops
    ]
    return _with_overtones(_with_fundamental(tops, frequency, value, outline), frequency, value)


def machine_tops(
    frequency: FloatArray,
    raw: FloatArray,
    clean: FloatArray,
    ground: list[Top],
    machines: Sequence[Machine],
) -> Iterator[Top]:
    """The peaks of a curve that are much lower without its machines."""
    resonances = frequency[[top.index for top in ground if top.kind == "resonance"]]
    for index in significant_peaks(frequency, raw) if machines else ():
        is_shared = np.any(np.abs(np.log(resonances / frequency[index])) < _SAME_PEAK)
        is_raised = raw[index] > _BY_MACHINE[int(is_shared)] * clean[index]
        if is_raised and any(machine.near(frequency[index]) for machine in machines):
            yield Top(index, "machine")


def chosen_top(
    tops: list[Top], frequency: FloatArray, value: FloatArray, band: tuple[float, float]
) -> Top | None:
    """The lowest resonance in the band. A band that holds none may have been set about a peak."""
    inside = [t for t in tops if t.is_listed and band[0] <= frequency[t.index] <= band[1]]
    if resonances := [top for top in inside if top.kind == "resonance"]:
        return resonances[0]
    kinds = {"weak", "overtone"}
    kinds |= {"tilt", "coupling", "filter"} if band[0] > frequency[0] * APART else set()
    least = 0 if band[0] > frequency[0] * APART else WORTH_LISTING
    others = [top for top in inside if top.kind in kinds and value[top.index] > least]
    if not others and band[1] < _NARROW_BAND * band[0]:
        others = inside
    return max(others, key=lambda top: value[top.index], default=None)


def rival_of(
    chosen: Top | None,
    tops: list[Top],
    frequency: FloatArray,
    value: FloatArray,
    band: tuple[float, float],
) -> tuple[bool, Top | None]:
    """Whether another reading of f0 is likely enough to be said, and its hump if it has one.

    f0 is the lowest clear resonance. If there is none, it is the highest hump that is not wind.
    """
    inside = [t for t in tops if t.kind in _OPEN and band[0] <= frequency[t.index] <= band[1]]
    # Wind may also bury a resonance: anywhere if none shows, or else the true top of f0's.
    reach = (frequency[chosen.index] / _BURYING, frequency[chosen.index]) if chosen else band
    height = value[chosen.index] if chosen else CLEAR_HEIGHT
    for top in reversed(inside):
        is_over = value[top.index] > height and reach[0] <= frequency[top.index] <= reach[1]
        if top.kind == "tilt" and is_over and top != chosen:
            return True, top
    readings: dict[Top | None, float] = {}
    left = 1.0  # the chance that no hump so far is f0
    for top in inside:
        readings[top], left = left * top.chance, left * (1 - top.chance)
    for top in sorted(inside, key=lambda top: -value[top.index]):
        if top == chosen or (top.is_listed and value[top.index] > _LEAST_HEIGHT):
            is_wind = min(1.0, top.tilt / max(1 - top.chance, 1e-9))
            readings[top], left = readings[top] + left * (1 - is_wind), left * is_wind
    readings[None] = left * (chosen in inside)
    readings.pop(chosen, None)
    rival = max(readings, key=readings.__getitem__, default=None)
    return sum(readings.values()) > _WORTH_DOUBT, rival
