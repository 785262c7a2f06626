"""What the mean of a record's windows shows: its peaks, machines and believed band."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import uniform_filter1d

from ...core.curve import TO_TOTAL
from ...core.frozen import FloatArray
from ...core.peaks import highest_maxima, significant_peaks
from ...records.machines import LASTING, machines_of
from .believed_band import believed_band, filter_corner
from .evidence import Components
from .humps import humps_of
from .leftovers import leftovers
from .options import HVOptions
from .outline import Outline
from .peak_kinds import WORTH_LISTING, Top, chosen_top, ground_tops, machine_tops, rival_of
from .scan import Scan

COMPONENTS = ("north", "east", "vertical")
_SAME_PEAK = 0.1  # in ln f
_FELT = math.log(1.25)  # a machine's effect on the curve


def lognormal(ratios: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The geometric mean of the rows and their deviation in ln; NaN for a single row."""
    logs = np.log(ratios)
    mean = logs.mean(axis=0)
    logs -= mean
    variance = np.einsum("i...,i...->...", logs, logs) / (len(logs) - 1 or np.nan)
    return np.exp(mean), np.sqrt(variance)


class Reading:
    """`raw` and `clean` are the mean and scatter with machines and without, as quadratic means."""

    def __init__(
        self,
        scan: Scan,
        kept: NDArray[np.bool_],
        frequency: FloatArray,
        error: Callable[[FloatArray], FloatArray],
        options: HVOptions,
        seconds: float,
    ) -> None:
        self._scan, self.frequency, self._options = scan, frequency, options
        self._band = options.band or (0.0, math.inf)
        factor = TO_TOTAL[options.convention] / TO_TOTAL["quadratic-mean"]
        self.raw, self.clean = (
            (factor * mean, scatter)
            for mean, scatter in map(lognormal, (scan.ratios[kept], scan.clean_ratios[kept]))
        )
        (raw, _), (clean, scatter) = self.raw, self.clean
        # Windows differ most on a peak's own flanks, which is no reason to doubt the peak.
        points = int(np.sum(frequency < 2 * frequency[0]))
        self.noise = noise = error(
            np.minimum(scatter, uniform_filter1d(scatter, points, mode="nearest"))
        )
        tones = scan.tones.within(np.flatnonzero(kept))
        machines = machines_of(tones, scan.bins, int(kept.sum()), COMPONENTS)
        self.amplitudes, amplitudes = (
            np.exp(np.log(powers[:, kept]).mean(axis=1) / 2)
            for powers in (scan.powers, scan.clean_powers)
        )
        self.outline = Outline(frequency, clean, scan.blocks, amplitudes)
        corner = filter_corner(scan.blocks, np.log(amplitudes[2]))
        components = Components(scan, kept, seconds)
        self.humps = humps_of(frequency, clean, noise, self.outline, components)
        ground = ground_tops(frequency, clean, self.humps, self.outline, corner, raw, noise)
        self.swamped = (
            list(
                leftovers(
                    machines, scan.blocks, self.amplitudes, amplitudes, scan.bins[1] - scan.bins[0]
                )
            )
            if not options.keep_machines
            else []
        )
        is_swamped = np.zeros(len(frequency), dtype=bool)
        for low, high in self.swamped:
            is_swamped |= (frequency > low) & (frequency < high)
        ground = [top for top in ground if not is_swamped[top.index]]
        false = list(machine_tops(frequency, raw, clean, ground, machines))
        is_changed = (np.abs(np.log(raw / clean)) > _FELT) | is_swamped
        is_changed[[top.index for top in false]] = True
        judged = (replace(m, shows=bool(is_changed[m.near(frequency)].any())) for m in machines)
        self.machines = tuple(m for m in judged if m.duty >= LASTING or m.shows)
        self.tops = sorted([*ground, *false], key=lambda top: top.index)
        self.chosen = chosen_top(self.tops, frequency, clean, self._band)
        self.is_in_doubt, self.rival = rival_of(
            self.chosen, self.tops, frequency, clean, self._band
        )
        self.tops = [
            top for top in self.tops if top.is_listed or (self.is_in_doubt and top == self.rival)
        ]
        if options.peak == "highest":
            self._choose_highest(error(self.raw[1]))
            self.is_in_doubt = False
        self.tops = [
            top
            for top in self.tops
            if top == self.chosen or top.kind == "machine" or clean[top.index] > WORTH_LISTING
        ]
        own = (t for t in self.tops if t.kind == "resonance" or t == self.chosen)
        coupled = (t for t in ground if t.kind == "coupling" and t.is_listed and t != self.chosen)
        tilted = (frequency[t.index] for t in self.tops if t.kind == "tilt" and t != self.chosen)
        self.believed = believed_band(
            self.outline,
            [top.plateau or (frequency[top.index],) * 2 for top in own],
            min((frequency[top.index] for top in coupled), default=math.inf),
            corner,
            list(tilted),
        )
        for low, high in self.swamped:
            self.believed = self.believed.without(
                low, high, frequency[self.chosen.index] if self.chosen else math.nan
            )

    def _choose_highest(self, error: FloatArray) -> None:
        """Of the curve as it stands. It takes the place and the kind of the peak that it is on."""
        peaks = significant_peaks(self.frequency, self.raw[0], error, self._band)
        self.chosen = Top(peaks[0], "weak") if peaks else None
        if self.chosen is None:
            return
        at = self.frequency[peaks[0]]
        same = [
            top
            for top in self.tops
            for low, high in [top.plateau or (self.frequency[top.index],) * 2]
            if low / math.exp(_SAME_PEAK) < at < high * math.exp(_SAME_PEAK)
        ]
        if same:
            nearest = min(same, key=lambda top: abs(top.index - peaks[0]))
            self.tops.remove(nearest)
            self.chosen = Top(peaks[0], nearest.kind, nearest.plateau)
        self.tops = sorted([*self.tops, self.chosen], key=lambda top: top.index)

    def is_raw(self, top: Top) -> bool:
        """Whether this peak is judged with the machines in."""
        return top.kind == "machine" or (top == self.chosen and self._options.peak == "highest")

    def search_band(self, top: Top | None) -> tuple[float, float]:
        """Where single windows' peaks are sought: an octave each way, short of any higher peak.

        The user's band only chooses the peak, and so cannot change its statistics.
        """
        if top is None:
            return self._band
        frequency, value = self.frequency, (self.raw if self.is_raw(top) else self.clean)[0]
        low, high = frequency[top.index] / 2, 2 * frequency[top.index]
        for other in self.tops:
            if other.kind != "machine" and value[other.index] > value[top.index]:
                first, last = sorted((top.index, other.index))
                saddle = frequency[first + value[first : last + 1].argmin()]
                low, high = (
                    (low, min(high, saddle)) if last > top.index else (max(low, saddle), high)
                )
        return low, high

    def window_peaks(self, top: Top) -> FloatArray:
        ratios = self._scan.ratios if self.is_raw(top) else self._scan.clean_ratios
        return highest_maxima(self.frequency, ratios, self.search_band(top))
