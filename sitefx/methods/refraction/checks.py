"""Reciprocity: a wave takes as long from one source to another as it does back."""

from dataclasses import dataclass

import numpy as np

from ...core.frozen import FloatArray

_WIDEST_GAP, _BEYOND = 2.2, 0.6  # spacings: between two picks, and past the last one
_USUAL_DELAY, _LEAST_DELAY = 0.001, 0.003  # s, of a trigger
_ODD = 4.0  # times the usual mismatch


@dataclass(frozen=True)
class Reciprocity:
    delays: dict[float, float]  # of the triggers that are clearly off, by their source's position
    mismatch: float  # a robust deviation of what is left, in s; NaN if no pair could be compared
    share: float  # the median mismatch over the time


def _time_at(places: FloatArray, source: float, own: FloatArray) -> FloatArray:
    """Of one shot's rows of geophone and time, at other sources; NaN where it has no picks."""
    found = places * np.nan
    for side in (1, -1):
        offsets, wanted = side * (own[:, 0] - source), side * (places - source)
        offsets, first = np.unique(offsets, return_index=True)
        offsets, times = offsets[offsets > 0], own[first, 1][offsets > 0]
        if len(offsets) > 2:
            spacing = np.median(np.diff(offsets))
            low = (np.searchsorted(offsets, wanted) - 1).clip(0, len(offsets) - 2)
            gap = offsets[low + 1] - offsets[low]
            is_known = (wanted >= offsets[0]) & (wanted < offsets[-1] + _BEYOND * spacing)
            time = times[low] + (wanted - offsets[low]) * (times[low + 1] - times[low]) / gap
            found = np.where(is_known & (gap < _WIDEST_GAP * spacing), time, found)
    return found


def reciprocity_of(source: FloatArray, receiver: FloatArray, time: FloatArray) -> Reciprocity:
    places = np.unique(source)
    table = np.array([_time_at(places, s, np.c_[receiver, time][source == s]) for s in places])
    first, second = np.nonzero(np.triu(np.isfinite(table + table.T), 1))
    if not len(first):
        return Reciprocity({}, np.nan, np.nan)
    misses, delays = (table - table.T)[first, second], np.zeros(len(places))
    counts = np.bincount(np.r_[first, second], minlength=len(places))
    while True:  # the worst trigger first, as it spoils the others' comparisons
        left = misses - delays[first] + delays[second]
        both, whose = np.r_[left, -left], np.r_[first, second]
        own = np.array([np.median(both[whose == n]) if c > 1 else 0 for n, c in enumerate(counts)])
        worst = int(np.argmax(np.abs(own) * np.sqrt(counts) * (delays == 0)))
        rest = np.abs(left[(first != worst) & (second != worst)])
        usual = max(np.median(rest), _USUAL_DELAY) if len(rest) else np.inf
        is_steady = np.all(both[whose == worst] * own[worst] > 0)
        if delays[worst] or not is_steady or abs(own[worst]) < max(_LEAST_DELAY, _ODD * usual):
            break
        delays[worst] = own[worst]
    return Reciprocity(
        {float(place): float(delay) for place, delay in zip(places, delays, strict=True) if delay},
        1.48 * float(np.median(np.abs(left))),
        float(np.median(np.abs(left) / np.abs(table[first, second]).clip(1e-6))),
    )
