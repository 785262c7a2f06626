"""The coherency of every pair of an array's sensors."""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray
from obspy import Inventory

from ...core.errors import InputError
from ...core.frozen import FloatArray
from ...records.array.sensors import Sensors
from ...records.array.windows import ArrayWindows
from ...records.machines import LASTING, Machine, machines_of
from .options import ArrayOptions

Matrices = NDArray[np.complex128]  # the last two axes are sensors
_MOST_VALUES = 60_000_000
# Complex numbers held at once: of the Fourier frequencies, of the blocks, and of windows' spectra.
_MOST_BY_BIN, _MOST_IN_BLOCKS, _MOST_GATHERED = 6_000_000, 10_000_000, 1_500_000
_FEWEST_BLOCKS = 8
_LEAST_UNMUTED, _MOST_SHIFT = 0.15, 0.04


def normalised(cross: Matrices) -> Matrices:
    scale = np.sqrt(np.einsum("...ii->...i", cross).real) + np.finfo(float).tiny ** 0.5
    return cross / scale[..., None] / scale[..., None, :]


class CrossSpectra(ArrayWindows):
    def __init__(
        self, sensors: Sensors, inventory: Inventory | None, options: ArrayOptions
    ) -> None:
        super().__init__(sensors, inventory, options, mute=not options.keep_machines)

    def _gathered(self, chosen: NDArray[np.bool_], rows: NDArray[np.intp]) -> Iterator[Matrices]:
        """As (bin, window, channel), with enough windows to make their products quick."""
        held: list[Matrices] = []
        for spectra in self._levelled(chosen):
            held.append(spectra[rows].T)
            if sum(each.size for each in held) > _MOST_GATHERED:
                yield np.ascontiguousarray(np.concatenate(held, axis=1))
                held = []
        if held:
            yield np.ascontiguousarray(np.concatenate(held, axis=1))

    def by_bin(self) -> Matrices:
        """Summed at the Fourier frequencies: of a large array, only at the lowest of them."""
        count = len(self._gain)
        if len(self.bins) * count**2 > _MOST_VALUES:
            raise InputError(
                f"{count} sensors at {len(self.bins):,} Fourier frequencies exceed "
                f"the limit of {_MOST_VALUES:,} cross-spectra; shorten the window"
            )
        total = np.zeros((min(len(self.bins), _MOST_BY_BIN // count**2), count, count), complex)
        for spectra in self._gathered(self.kept, np.arange(count)):
            total += spectra[: len(total)].swapaxes(1, 2) @ spectra[: len(total)].conj()
        return total

    def off_centre(self) -> FloatArray:
        """The frequency that each band measures over its own; NaN where machines fill it."""
        share = self._weights @ self.unmuted
        ratio = self._weights @ (self.unmuted * self.bins) / share / (self._weights @ self.bins)
        return np.where((share > _LEAST_UNMUTED) & (np.abs(ratio - 1) < _MOST_SHIFT), ratio, np.nan)

    def machines(self, names: Sequence[str]) -> tuple[Machine, ...]:
        found = (
            machines_of(self.tones, self.bins, int(self.kept.sum()), names) if self.tones else ()
        )
        return tuple(machine for machine in found if machine.duty >= LASTING)

    def blocks(
        self,
        rows: NDArray[np.intp] | None = None,
        bands: int | None = None,
        most: int | None = None,
    ) -> Matrices:
        """Cross-spectra at `frequency`, summed within each of at `most` so many blocks of windows.

        They are of the channels in `rows`, at the first `bands` frequencies; or else of all.
        """
        rows = np.arange(len(self._gain)) if rows is None else rows
        shape = len(self.frequency[:bands]), len(rows), len(rows)
        runs = self._runs(most or max(_FEWEST_BLOCKS, _MOST_IN_BLOCKS // int(np.prod(shape))))
        sums, weights = np.zeros((len(runs), *shape), complex), self._weights
        for block, run in zip(sums, runs, strict=True):
            for spectra in self._gathered(run, rows):
                for cross, start, stop in zip(
                    block, weights.indptr, weights.indptr[1:], strict=False
                ):
                    band = spectra[weights.indices[start:stop]]
                    band *= np.sqrt(weights.data[start:stop, None, None])
                    band = band.reshape(-1, len(rows))
                    cross += band.T @ band.conj()
        return sums

    def amplitudes(self) -> FloatArray:
        """What each channel was divided by in `blocks`, as (frequency, channel)."""
        return np.asarray(self._weights @ self._gain.T)
