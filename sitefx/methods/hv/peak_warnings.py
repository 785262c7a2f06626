"""What a user should know of an H/V curve's peaks and ends."""

import math
from collections.abc import Iterator

import numpy as np

from ...core.findings import Finding, advice
from ...records.machines import listed
from .believed_band import COUPLING, rises_at_top
from .measurement import Measurement
from .peak_kinds import CLEAR_HEIGHT
from .result import Peak

_NEAR_F0, _FAINT = 1.3, 1.5
_ONE_SIDED, _DEEPEST_TROUGH, _LEAST_TAPER = 4.0, 0.15, 0.03
_NOT_THE_GROUND = {
    "machine": "is a machine's",
    "tilt": "rides on tilt or wind",
    "coupling": "may come from the sensor's coupling or the turf",
    "filter": "lies beyond the recorder's filter",
}


def _of_machines(measurement: Measurement, own: Peak | None) -> Iterator[str]:
    felt = [machine for machine in measurement.reading.machines if machine.shows]
    if felt:
        yield Finding(
            "machines",
            f"Machines run at {listed(felt)}. The traditional curve still shows them, but the "
            "ground's peaks and the diffuse curve leave them out.",
        )
    for low, high in measurement.reading.swamped:
        yield Finding(
            "machine-spoils-curve",
            f"From {low:.2g} to {high:.2g} Hz a machine outweighs the ground, and cannot be "
            "taken out. The curve is wrong there, and may hide a resonance: record while it "
            "is off.",
        )
    if measurement.options.taper < _LEAST_TAPER and felt:
        yield Finding(
            "machine-spoils-curve",
            "With so little taper a machine leaks over the whole curve."
            + advice("Raise {taper} to 0.1."),
        )
    f0 = own.frequency if own and own.kind != "machine" else np.nan
    if any(machine.low / _NEAR_F0 < f0 < machine.high * _NEAR_F0 for machine in felt):
        yield Finding(
            "machine-near-f0", "A machine runs close to f0, which is the less certain for it."
        )


def _of_doubt(measurement: Measurement, own: Peak | None) -> Finding:
    rival, chosen = measurement.reading.rival, measurement.reading.chosen
    other = measurement.frequency[rival.index] if rival else math.inf
    lower = rival if not (own and chosen) or other < own.frequency else chosen
    is_windy = lower and lower.tilt > (1 - lower.chance) / 2
    if own and rival:
        readings = f"it is given as {own.frequency:.3g} Hz, but could be {other:.3g} Hz"
    else:
        readings = (
            "the site may have no resonance" if own else "none is given, but there may be one"
        )
    return Finding(
        "f0-in-doubt",
        f"f0 is in doubt: {readings}. "
        + f"The hump at {min(other, own.frequency if own else other):.3g} Hz "
        + (
            "may be the ground's, or may be wind or tilt. Record again in calm air, with the "
            "sensor buried or covered."
            if is_windy
            else "may or may not be a clear resonance. A longer, quieter record could tell."
        )
        + advice("If you know which is right, choose it with {band}."),
    )


def _of_f0(measurement: Measurement, own: Peak, peaks: list[Peak]) -> Iterator[str]:
    reading = measurement.reading
    if own.kind in _NOT_THE_GROUND:
        yield Finding(
            "peak-not-of-ground",
            f"The peak chosen as f0, at {own.frequency:.3g} Hz, {_NOT_THE_GROUND[own.kind]}.",
        )
    elif own.frequency > COUPLING:
        yield Finding(
            "f0-high",
            f"Above {COUPLING:g} Hz the sensor's coupling or the turf can make a peak: "
            "confirm f0 by moving the sensor a few metres.",
        )
    if reading.chosen and own.kind != "machine":
        if reading.clean[0][reading.chosen.index] < CLEAR_HEIGHT:
            yield Finding(
                "f0-weak",
                f"The peak chosen as f0, at {own.frequency:.3g} Hz, is low. It may be a weak "
                "contrast, or no more than chance on rock.",
            )
        north, east = (
            row[reading.outline.index(own.frequency)]
            for row in (reading.outline.north, reading.outline.east)
        )
        if (ratio := np.exp(abs(north - east))) > _ONE_SIDED:
            yield Finding(
                "f0-directional",
                f"At f0 one horizontal is {ratio:.2g} times the other. Flat ground does not do "
                "that; a machine, a structure or a steep slope does.",
            )
    if own.plateau:
        yield Finding(
            "f0-on-plateau",
            "f0 lies on a plateau, from {:.2g} to {:.2g} Hz, and is known no better.".format(
                *own.plateau
            ),
        )
    if others := [f"{p.frequency:.3g}" for p in peaks if p is not own and p.kind == "resonance"]:
        yield Finding(
            "other-resonances",
            f"The ground also resonates at {', '.join(others)} Hz."
            + advice("To take one of those as f0, set {band}."),
        )
    lower = (p for p in peaks if p.kind == "weak" and p.frequency < own.frequency)
    if weak := [f"{peak.frequency:.3g}" for peak in lower if peak.sesame.clarity[2].value > _FAINT]:
        yield Finding(
            "weak-lower-peak",
            f"A weak peak at {', '.join(weak)} Hz, under f0, may come from a deeper interface.",
        )


def peak_warnings(measurement: Measurement, own: Peak | None, peaks: list[Peak]) -> Iterator[str]:
    """`own` is the peak that is f0."""
    reading, frequency = measurement.reading, measurement.frequency
    if reading.is_in_doubt:
        yield _of_doubt(measurement, own)
    if own:
        yield from _of_f0(measurement, own, peaks)
    else:
        yield Finding(
            "no-peak",
            "The H/V curve has no significant peak in the band searched: f0 is undefined.",
        )
        for peak in (peak for peak in peaks if peak.kind in _NOT_THE_GROUND):
            yield Finding(
                "peak-not-of-ground",
                f"The peak at {peak.frequency:.3g} Hz {_NOT_THE_GROUND[peak.kind]}.",
            )
    yield from _of_machines(measurement, own)
    believed = (frequency >= reading.believed.low) & (frequency <= reading.believed.high)
    ratios = np.where(believed, reading.clean[0], np.inf)
    if ratios.min() < _DEEPEST_TROUGH * min(1, np.median(reading.clean[0])):
        yield Finding(
            "machine-spoils-curve",
            f"At {frequency[ratios.argmin()]:.2g} Hz the vertical is {1 / ratios.min():.2g} "
            "times the horizontals. No ground does that: a machine or a fault spoils the "
            "curve there, and may hide a resonance.",
        )
    if reading.believed.below == "tilt or wind":
        yield Finding(
            "rising-at-low-end",
            f"The curve is still rising at its low end, {frequency[0]:.2g} Hz, and is not "
            f"believed under {reading.believed.low:.2g} Hz. Tilt and wind do this, and so "
            "does a resonance under the band, which longer windows would show.",
        )
    if rises_at_top(reading.outline):
        yield Finding(
            "rising-at-high-end",
            f"The curve is still rising at its high end, {frequency[-1]:.3g} Hz. The sensor's "
            "coupling does this, and so does a thin soft layer.",
        )
