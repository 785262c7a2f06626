"""The screened windows that all the channels of an array share, and their spectra."""

from collections import Counter
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray
from obspy import Inventory
from scipy.ndimage import uniform_filter1d

from ...core.errors import InputError, RecordError
from ...core.frozen import FloatArray
from ...core.smoothing import Smoothing
from ..instrument import vertical_responses
from ..rejection import screen, transient_reasons
from ..spectra import fourier_frequencies, power, window_spectra
from ..windows import Cut, Windowing
from .muting import gains, tones_in
from .options import SensorOptions
from .sensors import Sensors

Spectra = NDArray[np.complex128]
_FEWEST_WINDOWS, _MOST_BLOCKS = 4, 20
_FEWEST_CYCLES, _HIGHEST_FREQUENCY = 10, 100.0
_STEP = 0.04  # in ln f
_HANN = 1.0  # spectra are steep, and leakage would carry long waves up in frequency
_LEVELLING_BINS = 101


class ArrayWindows:
    """Spectra are at the Fourier frequencies `bins`, and are smoothed onto `frequency`.

    `unmuted` is each bin's share of the windows in which no machine was silenced there.
    """

    def __init__(
        self,
        sensors: Sensors,
        inventory: Inventory | None,
        options: SensorOptions,
        mute: bool = False,
    ) -> None:
        self.windowing = Windowing(sensors.channels, options.window, options.overlap)
        self.screening = screen(sensors.channels, self.windowing, options)
        self.rejected_by = transient_reasons(self.screening, options)
        self.kept = self.rejected_by == ""
        if self.kept.sum() < _FEWEST_WINDOWS:
            reasons = Counter(self.rejected_by[~self.kept]).items()
            raise RecordError(
                f"{self.kept.sum()} of {len(self.kept)} windows are usable, and an array needs "
                f"{_FEWEST_WINDOWS}{''.join(f'; {n} rejected by {rule}' for rule, n in reasons)}"
                f"{self._worst_offender(sensors)}; shorten the window, or relax the rules"
            )
        highest = min(0.4 * self.windowing.rate, _HIGHEST_FREQUENCY)
        lowest = _FEWEST_CYCLES / self.windowing.length
        if lowest > highest / 2:
            raise InputError(f"a window of {options.window:g} s is too short for these records")
        # Bands of few bins must be centred on one, or they would measure another frequency.
        cycles = np.exp(np.arange(np.log(highest), np.log(lowest), -_STEP)) * self.windowing.length
        self.frequency = np.unique(cycles.round()) / self.windowing.length
        bins = fourier_frequencies(self.windowing)
        self.bins = bins[bins <= 1.25 * highest]
        self._weights = Smoothing("konno-ohmachi", options.bandwidth).weights(
            self.bins, self.frequency
        )
        self._response: Spectra = np.ones((len(sensors.channels), len(self.bins)), complex)
        if inventory is not None:
            self._response = vertical_responses(
                inventory, sensors.origin, sensors.channels, sensors.has_response, self.bins
            )
        self.tones = tones_in(self._groups()) if mute else None
        self._gain, self.unmuted = self._usual_amplitudes()

    def _worst_offender(self, sensors: Sensors) -> str:
        faults = np.sum(self.screening.flat | self.screening.clipped, axis=1)
        name = sensors.names[faults.argmax()]
        return f"; {name} is flat or clipped in {faults.max()}" if faults.any() else ""

    def _transformed(self, cuts: list[Cut]) -> Spectra:
        return window_spectra(cuts, _HANN, self.bins) / self._response[:, None]

    def _groups(self) -> Iterator[tuple[NDArray[np.intp], FloatArray]]:
        for group in (each & self.kept for each in self.windowing.groups()):
            if group.any():
                parts = (
                    power(self._transformed(cuts)) for _, cuts in self.windowing.batches(group)
                )
                yield np.flatnonzero(group), np.concatenate(list(parts), axis=1)

    def _spectra(self, chosen: NDArray[np.bool_]) -> Iterator[tuple[Spectra, FloatArray]]:
        """With the gains that mute them."""
        for numbers, cuts in self.windowing.batches(chosen):
            whole = np.ones((len(numbers), len(self.bins)))
            gain = gains(self.tones, numbers, len(self.bins)) if self.tones else whole
            yield self._transformed(cuts), gain

    def _usual_amplitudes(self) -> tuple[FloatArray, FloatArray]:
        """Of each sensor at each bin. Dividing by them centres each band on its own frequency."""
        total, count = np.zeros(self._response.shape), np.zeros(len(self.bins))
        for spectra, gain in self._spectra(self.kept):
            total += np.einsum("swf,wf->sf", np.abs(spectra), gain**4)
            count += np.sum(gain**4, axis=0)
        return np.maximum(total / count, np.finfo(float).tiny ** 0.5), count / self.kept.sum()

    def _levelled(self, chosen: NDArray[np.bool_]) -> Iterator[Spectra]:
        """Windows count equally however loud they are, as the loudest have sources too near.

        Loudness is taken over many bins: a spectrum divided by its own level loses coherence.
        """
        for raw, gain in self._spectra(chosen):
            spectra = raw * (gain / self._gain[:, None])
            level = np.mean(power(spectra), axis=0)
            yield spectra / np.sqrt(np.abs(uniform_filter1d(level, _LEVELLING_BINS)) + 1e-12)

    def _runs(self, most: int = _MOST_BLOCKS) -> list[NDArray[np.bool_]]:
        """A few blocks of consecutive windows."""
        numbers = np.flatnonzero(self.kept)
        count = min(most, _MOST_BLOCKS, max(_FEWEST_WINDOWS, len(numbers) // 2))
        runs = np.array_split(numbers, count)
        return [np.isin(np.arange(len(self.kept)), run) for run in runs]

    def block_powers(self) -> FloatArray:
        """As (block, channel, frequency), up to a factor of each frequency."""
        relative = (self._gain / np.exp(np.log(self._gain).mean(axis=0))) ** 2
        sums = (
            sum(np.sum(np.abs(s) ** 2, axis=1) for s in self._levelled(run)) for run in self._runs()
        )
        return np.array([(self._weights @ (each * relative).T).T for each in sums])
