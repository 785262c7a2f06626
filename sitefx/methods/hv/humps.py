"""Every hump of an H/V curve that could be a resonance, with the evidence on it."""

import math
from dataclasses import dataclass

import numpy as np

from ...core.frozen import FloatArray
from ...core.peaks import bases, highest_maxima, significant_peaks
from .evidence import Components
from .outline import Outline

APART = 1.3  # the least ratio of two humps' frequencies
_LEAST_HEIGHT, _ON_TOP = 1.4, 1.12


@dataclass(frozen=True)
class Humps:
    """From the lowest. One that is not significant is a bulge, as on the slope of the tilt."""

    index: list[int]
    is_significant: list[bool]
    plateau: list[tuple[float, float] | None]
    evidence: dict[str, FloatArray]

    @property
    def table(self) -> FloatArray:
        return np.column_stack(list(self.evidence.values()))


def humps_of(
    frequency: FloatArray,
    value: FloatArray,
    error: FloatArray,
    outline: Outline,
    components: Components,
) -> Humps:
    logs, plateaus = np.log(value), outline.plateaus()
    is_off = np.ones(len(frequency), bool)  # a plateau is one hump, whatever its ripples
    for low, high in plateaus:
        is_off &= (frequency < low) | (frequency > high)
    significant = [index for index in significant_peaks(frequency, value, error) if is_off[index]]
    hearts = {int(np.abs(frequency - outline.heart(*p)).argmin()): p for p in plateaus}
    indices = list({*significant, *hearts})
    for at in outline.bulges():
        top = np.nan_to_num(highest_maxima(frequency, value, (at / _ON_TOP, at * _ON_TOP)), nan=at)
        index = int(np.abs(frequency - top).argmin())
        is_apart = np.all(np.abs(np.log(frequency[indices] / frequency[index])) > math.log(APART))
        is_inner = 0 < index < len(frequency) - 1
        if is_apart and is_inner and is_off[index] and value[index] > _LEAST_HEIGHT:
            indices.append(index)
    at = frequency[indices := sorted(indices)]
    own = [hearts.get(index) for index in indices]
    rises = logs[indices] - np.reshape([bases(logs, index) for index in indices], (-1, 2)).T
    evidence = components.at(at) | {
        "height": logs[indices],
        "rise": np.sqrt(rises[0]),
        "fall": np.sqrt(rises[1]),
        "error": np.nan_to_num(error[indices]),
        "plateau": np.array([bool(each) for each in own], float),
    }
    return Humps(indices, [index in significant for index in indices], own, evidence)
