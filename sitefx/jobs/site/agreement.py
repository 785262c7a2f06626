"""Narrows a station's believed band of H/V to where its neighbours agree with it."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np
from obspy import Inventory, Stream
from scipy.ndimage import uniform_filter1d

from ...core.errors import InputError
from ...core.findings import Finding
from ...core.frozen import FloatArray
from ...methods.hv.believed_band import BelievedBand
from ...methods.hv.measurement import Measurement

_FEWEST_OTHERS, _MOST_OTHERS = 2, 8
_APART = math.log(1.3)  # the median difference from the others, over a third of an octave
_LEAST_SPAN = 4.0
_CAUSE = "the stations disagree"


def neighbours_curves(
    stream: Stream, patterns: Sequence[str], own: Measurement, inventory: Inventory | None
) -> FloatArray:
    """Rows of ln H/V. `patterns` are of channels, the nearest first."""
    rows = []
    for pattern in patterns[:_MOST_OTHERS]:
        # Edits are of one station's record.
        unset = {"fmin": None, "fmax": None, "reject_times": (), "keep_times": ()}
        options = own.options.model_copy(update={"channels": pattern, **unset})
        options.model_fields_set.discard("nf")
        with suppress(InputError):  # a station with no usable H/V has no say
            rows.append(Measurement(stream, options, own.frequency, inventory).reading.clean[0])
    return np.log(rows)


def agreed_band(own: Measurement, others: FloatArray) -> tuple[BelievedBand, list[str]]:
    """With any warning."""
    believed, frequency = own.reading.believed, own.frequency
    inside = (frequency >= believed.low) & (frequency <= believed.high)
    if len(others) < _FEWEST_OTHERS:
        return believed, []
    differences = others - np.log(own.reading.clean[0])
    differences -= np.median(differences[:, inside], axis=1, keepdims=True)  # a matter of gain
    points = int(np.sum(frequency < 2 ** (1 / 3) * frequency[0]))
    apart = np.median(np.abs(uniform_filter1d(differences, points, mode="nearest")), axis=0)
    agreed = np.flatnonzero(inside & (apart < _APART))
    top = own.reading.chosen
    if (
        not len(agreed)
        or frequency[agreed[-1]] < _LEAST_SPAN * frequency[agreed[0]]
        or (top and not agreed[0] <= top.index <= agreed[-1])
    ):
        return believed, [
            Finding(
                "stations-disagree",
                f"The other stations' H/V differs from that of {own.record.station}"
                f"{' at f0' * bool(top)}: the ground varies across the array, or this sensor is at "
                "fault.",
            )
        ]
    if inside[: agreed[0]].any():
        believed = replace(believed, low=frequency[agreed[0]], below=_CAUSE)
    if inside[agreed[-1] + 1 :].any():
        believed = replace(believed, high=frequency[agreed[-1]], above=_CAUSE)
    return believed, []
