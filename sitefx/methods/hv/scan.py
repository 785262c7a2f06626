"""One pass over a record's windows, which measures all that H/V is read from."""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from ...core.curve import Horizontal
from ...core.frozen import FloatArray
from ...records.components import Channel
from ...records.instrument import Instrument
from ...records.rejection import Screener
from ...records.spectra import (
    Spectra,
    fourier_frequencies,
    hann_power,
    horizontal_power,
    power,
    window_spectra,
)
from ...records.tone_removal import remove_tones
from ...records.tones import Tones, find_tones, joined
from ...records.windows import Cut, Windowing
from .banded import banded_smoothing, one_blas_thread
from .options import HVOptions

_BLOCK_WIDTH, _BLOCK_BINS = 0.04, 3  # in ln f, and the fewest
_UNIT = 1e-8  # of the greatest power
_POLARISED = 3.0  # Hz: up to here, the direction of the horizontal motion is measured
_BEYOND = 40  # bins: a tone there still leaks into the smoothing


def _block_starts(count: int) -> NDArray[np.intp]:
    starts = [0]
    while (following := starts[-1] + max(_BLOCK_BINS, int(_BLOCK_WIDTH * starts[-1]))) < count - 2:
        starts.append(following)
    return np.array(starts)


class Scan:
    """What is `clean` has no tones in it.

    Ratios are (window, frequency). Powers are (component, window, block), for narrow blocks of
    Fourier bins about `blocks` Hz. `cross` is the real part of north times east, in those blocks.
    """

    def __init__(
        self,
        channels: Sequence[Channel],
        windowing: Windowing,
        instrument: Instrument,
        frequency: FloatArray,
        options: HVOptions,
    ) -> None:
        self._windowing, self._instrument, self._options = windowing, instrument, options
        bins = fourier_frequencies(windowing)
        self.smooth = banded_smoothing(options.smoother, bins, frequency)
        self.bins = bins[: self.smooth.reach + _BEYOND]
        self._starts = _block_starts(len(self.bins))
        self.block_sizes = np.diff(self._starts, append=len(self.bins))
        self.blocks = np.add.reduceat(self.bins, self._starts) / self.block_sizes
        count = len(windowing.starts)
        self.ratios, self.clean_ratios = (np.empty((count, len(frequency))) for _ in range(2))
        self.powers, self.clean_powers = np.empty((2, 3, count, len(self.blocks)))
        self.cross = np.zeros((count, len(self.blocks)))
        screener, tones = Screener(channels, windowing, options), []
        # A window that has dropped out divides by zero, and is then rejected.
        with one_blas_thread(), np.errstate(divide="ignore", invalid="ignore"):
            for group in windowing.groups():
                tones.append(self._scanned(group, screener))
        self.screening, self.tones = screener.result(), joined(tones)

    def _of_ground(self, cuts: list[Cut], out: Spectra | None = None) -> Spectra:
        return self._instrument.correct(window_spectra(cuts, self._options.taper, self.bins, out))

    def _scanned(self, group: NDArray[np.bool_], screener: Screener) -> Tones:
        options, first, count, unit = self._options, int(group.argmax()), int(group.sum()), 0.0
        spectra = np.empty((3, count, len(self.bins)), complex)
        amplitudes, tapered = np.empty(spectra[1:].shape), np.empty(spectra.shape, np.float32)
        for numbers, cuts in self._windowing.batches(group):
            screener.add(cuts)
            rows = slice(numbers[0] - first, numbers[-1] - first + 1)
            spectra[:, rows] = self._of_ground(cuts, spectra[:, rows])
            self.powers[:, numbers] = self._in_blocks(
                self._fill(amplitudes[:, rows], spectra[:, rows])
            )
            unit = unit or float(self.powers[:, numbers].max()) * _UNIT
            tapered[:, rows] = hann_power(spectra[:, rows], unit or 1.0)
        rows = slice(first, first + count)
        self.ratios[rows] = self.clean_ratios[rows] = np.divide(*self.smooth(amplitudes))
        self.clean_powers[:, rows] = self.powers[:, rows]
        tones = find_tones(tapered, lambda power: np.stack([power[0] + power[1], power[2]]))
        tones = tones._replace(background=tones.background * unit)
        if len(tones.window) and not options.keep_machines:
            changed = remove_tones(spectra, tones, options.taper)
            is_touched = np.logical_or.reduceat(changed, self._starts)
            edges = np.flatnonzero(np.diff(is_touched, prepend=False, append=False))
            for low, high in edges.reshape(-1, 2):
                starts = self._starts[low:high]
                bins = slice(starts[0], starts[-1] + self.block_sizes[high - 1])
                powers = self._fill(amplitudes[..., bins], spectra[..., bins])
                sums = np.add.reduceat(powers, starts - starts[0], axis=-1)
                self.clean_powers[:, rows, low:high] = sums / self.block_sizes[low:high]
            for centres, (horizontal, vertical) in self.smooth.parts(amplitudes, changed):
                self.clean_ratios[rows, centres] = horizontal / vertical
        if low := int(np.searchsorted(self.blocks, _POLARISED)):
            north, east = spectra[:2, :, : self.block_sizes[:low].sum()]
            products = np.add.reduceat((north * east.conj()).real, self._starts[:low], axis=-1)
            self.cross[rows, :low] = products / self.block_sizes[:low]
        return tones._replace(window=tones.window + first)

    def _fill(self, amplitudes: FloatArray, spectra: Spectra) -> FloatArray:
        """The horizontal and the vertical, which are to be smoothed. It gives the three powers."""
        options, powers = self._options, power(spectra)
        horizontal = horizontal_power(spectra, options.convention, options.azimuth, powers)
        np.sqrt(horizontal, out=amplitudes[0])
        np.sqrt(powers[2], out=amplitudes[1])
        return powers

    def _in_blocks(self, powers: FloatArray) -> FloatArray:
        return np.asarray(np.add.reduceat(powers, self._starts, axis=-1) / self.block_sizes)

    def spectra(
        self, chosen: NDArray[np.bool_], *, clean: bool
    ) -> Iterator[tuple[NDArray[np.intp], Spectra]]:
        """Window numbers with their north, east and vertical spectra, a batch at a time."""
        for numbers, cuts in self._windowing.batches(chosen):
            spectra = self._of_ground(cuts)
            if clean and not self._options.keep_machines:
                remove_tones(spectra, self.tones.within(numbers), self._options.taper)
            yield numbers, spectra

    def azimuthal_ratios(self, spectra: Spectra, azimuths: FloatArray) -> FloatArray:
        """As (azimuth, window, frequency)."""
        convention: Horizontal = "azimuth"
        with one_blas_thread():
            each = [
                self.smooth(np.sqrt(horizontal_power(spectra, convention, a))) for a in azimuths
            ]
            return np.array(each) / self.smooth(np.abs(spectra[2]))
