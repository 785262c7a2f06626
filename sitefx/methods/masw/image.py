"""The dispersion image that several positions share, and its peaks."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import maximum_filter1d
from scipy.special import gammaincc

from ...core.frozen import FloatArray
from ..array.estimate import vertex
from .beams import Beams

VELOCITIES = (30.0, 4000.0)
_STEPS_PER_LOBE, _MOST_STEPS, _FINEST = 8, 1500, 0.01  # the last is in ln wavenumber
_LEAST_SURPRISE = 2.4  # in ln of a chance
_LEAST_SHARE, _MOST_PEAKS = 0.25, 3  # of the strongest at that frequency
_OVER_SIDE_LOBE = 0.3  # of that one's amplitude, which a second peak must add to its side lobe


def wavenumbers_for(positions: Sequence[Beams]) -> FloatArray:
    """Even, but for the long waves that only the longest spreads resolve."""
    lobes, highest = [each.lobe for each in positions], max(each.alias for each in positions)
    step = max(np.median(lobes) / _STEPS_PER_LOBE, highest / _MOST_STEPS)
    found = [finest := min(min(lobes) / _STEPS_PER_LOBE, step)]
    while found[-1] < highest:
        found.append(found[-1] + min(max(_FINEST * found[-1], finest), step))
    return np.array(found[:-1])


@dataclass(frozen=True)
class Peaks:
    """By frequency, and then from the strongest."""

    bins: NDArray[np.intp]
    wavenumber: FloatArray
    power: FloatArray
    surprise: FloatArray  # minus ln of the chance that noise gives so high a one, anywhere

    def __getitem__(self, rows: NDArray[np.intp] | NDArray[np.bool_]) -> "Peaks":
        return Peaks(self.bins[rows], self.wavenumber[rows], self.power[rows], self.surprise[rows])


class Image:
    """`power` is the mean of the positions that are above their noise, and `shown` that of all.

    Both are (frequency, wavenumber).
    """

    def __init__(self, positions: list[Beams], wavenumber: FloatArray, sums: FloatArray) -> None:
        self.positions, self.frequency = positions, positions[0].frequency
        self.wavenumber, self._sums = wavenumber, sums
        self.lobe = float(np.median([each.lobe for each in positions]))
        total, self._surprise, self._count, everywhere, resolving = sums
        self.power, self.shown = total / self._count.clip(1), everywhere / resolving.clip(1)

    @classmethod
    def of(cls, positions: list[Beams], wavenumber: FloatArray) -> "Image":
        sums = np.zeros((5, len(positions[0].frequency), len(wavenumber)))
        for each in positions:
            power = each.image(wavenumber[wavenumber < each.alias])
            own, counts = sums[..., : power.shape[1]], each.is_audible[:, None]
            parts = power * counts, each.surprise(power) * counts, counts, power, 1
            for total, part in zip(own, parts, strict=True):
                total += part
        return cls(positions, wavenumber, sums)

    @classmethod
    def pooled(cls, images: Sequence["Image"]) -> "Image":
        if len(images) == 1:
            return images[0]
        positions = [each for image in images for each in image.positions]
        return cls(positions, images[0].wavenumber, np.sum([i._sums for i in images], axis=0))

    def top_at(
        self, power: FloatArray, rows: NDArray[np.intp], columns: NDArray[np.intp]
    ) -> FloatArray:
        """The wavenumbers of peaks, between the columns."""
        shift = vertex(power[rows, columns + np.c_[[-1, 0, 1]]])
        return np.interp(columns + shift, np.arange(len(self.wavenumber)), self.wavenumber)

    def _side_lobes(self, difference: FloatArray) -> FloatArray:
        """The envelope of the power that one wave puts so far from its own wavenumber."""
        trial = np.arange(0, self.wavenumber[-1], self.lobe / 4)[:_MOST_STEPS]
        response = np.mean([each.response(trial) for each in self.positions[:12]], axis=0)
        envelope = np.where(trial < 1.5 * self.lobe, response, maximum_filter1d(response, 3))
        return np.interp(np.abs(difference), trial, envelope)

    @cached_property
    def peaks(self) -> Peaks:
        """Those that neither noise nor a stronger wave's side lobe can explain."""
        power, inner = self.power, self.power[:, 1:-1]
        is_top = (inner > power[:, :-2]) & (inner >= power[:, 2:])
        is_top &= inner > _LEAST_SHARE * power.max(axis=1, keepdims=True)
        rows, columns = np.nonzero(is_top & (self._count[:, :-2] == self._count[:, 2:]))
        order = np.lexsort((-inner[rows, columns], rows))
        rows, columns = rows[order], columns[order] + 1
        found, top = self.top_at(power, rows, columns), power.argmax(axis=1)[rows]
        chance = gammaincc(self._count[rows, columns], self._surprise[rows, columns])
        surprise = -np.log(chance * self.wavenumber[-1] / self.lobe + 1e-300)
        side_lobe = np.sqrt(self._side_lobes(found - self.wavenumber[top])) + _OVER_SIDE_LOBE
        velocity = 2 * np.pi * self.frequency[rows] / found
        kept = (columns == top) | (power[rows, columns] > side_lobe**2 * power[rows, top])
        kept &= np.arange(len(rows)) - np.searchsorted(rows, rows) < _MOST_PEAKS
        kept &= (velocity > VELOCITIES[0]) & (velocity < VELOCITIES[1]) & (found > 0.7 * self.lobe)
        return Peaks(rows, found, power[rows, columns], surprise)[
            kept & (surprise > _LEAST_SURPRISE)
        ]
