"""The frequencies at which an H/V curve is the ground's, and what spoils it beyond them."""

import math
from dataclasses import dataclass

import numpy as np

from ...core.frozen import FloatArray, Frozen
from .outline import Outline

COUPLING = 20.0  # Hz: above it, sensors a few metres apart disagree
_ABOVE_RESONANCE = 3.0
_RISING, _SETTLED, _HIGH = math.log(1.5), math.log(1.25), math.log(1.8)
_END = 0.25  # in ln f
_FILTER_SPAN, _FILTER_FALL = math.log(1.25), math.log(12.0)  # of amplitude
_DEEP_FLOOR, _OVER_FLOOR = math.log(10.0), math.log(2.0)  # of amplitude


@dataclass(frozen=True, eq=False)
class BelievedBand(Frozen):
    """From `low` to `high` Hz. `below` and `above` say what sets each end."""

    low: float
    high: float
    below: str
    above: str

    def __str__(self) -> str:
        return f"{self.low:.3g} Hz ({self.below}) to {self.high:.3g} Hz ({self.above})"

    def without(self, low: float, high: float, f0: float) -> "BelievedBand":
        """The part on f0's side of a machine's range, or else the wider part, if any is left."""
        if high <= self.low or low >= self.high or (low <= self.low and high >= self.high):
            return self
        if f0 < low or (not f0 > high and low / self.low > self.high / high):
            return BelievedBand(self.low, low, self.below, "a machine") if low > self.low else self
        return BelievedBand(high, self.high, "a machine", self.above) if high < self.high else self


def filter_corner(frequency: FloatArray, vertical: FloatArray) -> float:
    """Where ln amplitude plunges for good, as at an anti-alias filter; infinite if nowhere."""
    position = np.log(frequency)
    later = np.interp(
        position + _FILTER_SPAN, position, np.maximum.accumulate(vertical[::-1])[::-1]
    )
    plunges = np.flatnonzero(np.minimum(vertical, np.roll(vertical, 1)) - later > _FILTER_FALL)
    if not len(plunges := plunges[plunges > 0]):
        return math.inf
    start = plunges[0]
    return float(
        frequency[start + np.argmax(vertical[start:] < vertical[start] - _FILTER_FALL / 2)]
    )


def _end_of_self_noise(outline: Outline, limit: int) -> int:
    """A geophone loses long waves, and its vertical then lies on a floor far under its top."""
    vertical = outline.vertical
    floor = np.median(vertical[: outline.steps(2 * _END)])
    is_floor = vertical.max() - floor > _DEEP_FLOOR
    quiet = np.flatnonzero(vertical[: min(limit, int(vertical.argmax()))] < floor + _OVER_FLOOR)
    return int(quiet[-1]) if is_floor and len(quiet) else 0


def end_of_tilt(outline: Outline, limit: int) -> int:
    """Where a curve that starts high has come down to its lowest under `limit`; else 0."""
    logs = outline.logs[: limit + 1]
    start = logs[: outline.steps(_END) + 1].max()
    if start < max(logs.min() + _RISING, _HIGH):
        return 0
    return int(np.argmax(logs < logs.min() + _SETTLED))


def rises_at_top(outline: Outline) -> bool:
    logs = outline.logs
    is_highest = logs[-1] > logs[-outline.steps(2 * _END) :].max() - 0.05
    return bool(is_highest and logs[-1] > max(logs[-outline.steps(1.0) :].min() + _RISING, _HIGH))


def believed_band(
    outline: Outline,
    ground: list[tuple[float, float]],
    coupled: float,
    corner: float,
    tilted: list[float],
) -> BelievedBand:
    """`ground` has the ranges of the ground's peaks; `coupled` is the lowest that is not its.

    `tilted` has the humps of tilt or wind.
    """
    frequency = outline.frequency
    first = outline.index(ground[0][0]) if ground else outline.index(COUPLING)
    # Self-noise cannot make a peak, so the octave under one is sound.
    noise = _end_of_self_noise(outline, first - outline.steps(math.log(2.5)) * bool(ground))
    tilt = end_of_tilt(
        outline, first + outline.steps(0.3) * bool(ground and ground[0][0] < ground[0][1])
    )
    if humps := [index for index in map(outline.index, tilted) if index < first]:
        logs = outline.logs[max(humps) : first + 1]
        tilt = max(tilt, max(humps) + int(np.argmax(logs < logs.min() + _SETTLED)))
    lows = {"the curve's end": 0, "tilt or wind": min(tilt, first), "self-noise": max(noise, 0)}
    below = max(lows, key=lows.__getitem__)
    top = max((high for _, high in ground), default=0.0)
    highs = {"the curve's end": frequency[-1], "the recorder's filter": corner}
    highs["the sensor's coupling"] = max(COUPLING, _ABOVE_RESONANCE * top)
    if math.isfinite(coupled):
        under = slice(outline.index(max(coupled / 3, top)), outline.index(coupled) + 1)
        logs = outline.logs[under]
        foot = frequency[under][np.flatnonzero(logs < logs.min() + _SETTLED)[-1]]
        highs["the sensor's coupling"] = min(highs["the sensor's coupling"], foot)
    above = min(highs, key=highs.__getitem__)
    if highs[above] < 2 * frequency[lows[below]]:  # a curve too short to tell anything from
        return BelievedBand(frequency[0], frequency[-1], "the curve's end", "the curve's end")
    return BelievedBand(frequency[lows[below]], float(highs[above]), below, above)
