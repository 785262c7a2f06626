"""How much of a stack's power travels at each wavenumber: its dispersion image."""

from collections import defaultdict

import numpy as np
from numpy.typing import NDArray
from scipy.special import j0, y0

from ...core.frozen import FloatArray
from ..array.estimate import vertex
from .options import MaswOptions
from .stacking import Spectra, Stack

_LOUDEST = 2.0  # times the trend of amplitude with distance
_ALIAS_LOBE = 0.5  # of the main lobe's power
_LEAST_SIGNAL_TO_NOISE = 2.0
_NEAR_FIELD = {True: 1.5, False: 2.0}  # wavelengths to the spread's middle; by `cylindrical`
_FAINTEST = 2e-3  # of the amplitude at a lower frequency; under it lie distortion and leakage
_NEAR_CHANNELS = (0.4, 1.0)  # wavelengths from the source, over which a weight rises to 1
# At these distances, in wavelengths, a half-space's vertical motion leads its Rayleigh wave by
# at least these radians, whatever its Poisson's ratio from 0.25 up.
NEAR_PHASE = (0.4, 1.0, 1.6), (-0.35, -0.17, 0.0)
_SPARE_CYCLES = 2.5  # that the record must last after the wave reaches the spread's middle
_MOST_DECAY = 1.3  # of ln amplitude in a wavelength; a wave that dies sooner is no trapped mode
_INTERFERENCE = 0.25  # lobes by which a peak moves, if the rest of the power is one other wave
_OPPOSED = -0.3
# Changing ground is sought at frequencies with so many waves along the line, and so even a phase.
_RESOLVING, _ONE_WAVE, _FEWEST_TO_STRAIGHTEN, _BENDS = 3.0, 0.8, 12, 3
_ALSO_IN_LONGER = 0.6
_UNEVEN, _SHARPER = 0.03, 1.15  # a deviation of the slowness; and the gain in power that proves it
MOST_CHANNELS, _GROUP, _IN_PHASE = 100, 4, 0.4
_NEARBY = np.linspace(-0.72, 0.72, 13)  # in lobes: where one position's peak may lie by a ridge


def _unit(spectra: Spectra) -> Spectra:
    return spectra / (np.abs(spectra) + 1e-300)


class Beams:
    """Of one position, or of a part of a long one.

    A power is the share of the channels' total that one wave explains. Where the ground changes
    along the line, distances are stretched to keep the waves' phase straight, so that one wave
    still makes one ridge, at the line's mean slowness. `unevenness` then has each stretch.
    """

    def __init__(
        self,
        stack: Stack,
        offsets: FloatArray,
        spectra: Spectra,
        frequency: FloatArray,
        options: MaswOptions,
    ) -> None:
        cylindrical = options.transform == "cylindrical"
        self._is_corrected = cylindrical and options.wave == "rayleigh"
        self.stack, self.frequency, self._cylindrical = stack, frequency, cylindrical
        self.offsets = self._paths = offsets
        self.spectra = spectra
        self.lobe = 2 * np.pi / np.ptp(self.offsets)  # from a beam's top to its first null
        self.level = level = np.median(np.abs(spectra.sum(axis=0)), axis=0)
        self.is_audible = ~(stack.signal_to_noise < _LEAST_SIGNAL_TO_NOISE)
        self.is_audible &= level > _FAINTEST * np.maximum.accumulate(level)
        self.alias = self._alias()
        self.lowest = max(self.lobe, 2 * np.pi * _NEAR_FIELD[cylindrical] / self.offsets.mean())
        self.signs = self._polarities()
        self.spectra = spectra * self.signs[:, None]
        self.unevenness = self._straighten()

    def response(self, difference: FloatArray) -> FloatArray:
        """The power that one wave gives a beam so far from its own wavenumber."""
        return np.abs(np.exp(1j * difference[..., None] * self.offsets).mean(axis=-1)) ** 2

    def _alias(self) -> float:
        """Waves go only one way, so they can be told apart down to a wavelength of one spacing."""
        limit = 2 * np.pi / np.quantile(np.diff(self.offsets), 0.25)
        trial = np.arange(2 * self.lobe, limit, self.lobe / 8)
        return float(trial[self.response(trial) > _ALIAS_LOBE].min(initial=limit))

    def _steering(self, wavenumber: FloatArray) -> Spectra:
        phase = wavenumber[..., None] * self._paths
        return _unit(j0(phase) + 1j * y0(phase)) if self._cylindrical else np.exp(1j * phase)

    def _balanced(self, spectra: Spectra) -> Spectra:
        """With a norm of 1. Taking out only the trend keeps two modes from making a false third."""
        if self._cylindrical:
            spectra = spectra * np.sqrt(self.offsets)[:, None]
            design = np.vander(self.offsets / self.offsets[-1], 2)
            logs = np.log(np.abs(spectra) + 1e-300)
            excess = logs - design @ (np.linalg.pinv(design) @ logs)
            spectra = _unit(spectra) * np.exp(np.minimum(excess, np.log(_LOUDEST)))
        else:
            spectra = _unit(spectra)
        return spectra / (np.linalg.norm(spectra, axis=-2, keepdims=True) + 1e-300)

    def _power(self, spectra: Spectra, steering: Spectra) -> FloatArray:
        return (np.abs(steering @ spectra).T ** 2 / len(self.offsets)).clip(max=1 - 1e-6)

    def image(self, wavenumber: FloatArray) -> FloatArray:
        """As (frequency, wavenumber)."""
        spectra = self._balanced(self.spectra.sum(axis=0))
        return self._power(spectra, self._steering(wavenumber))

    def surprise(self, power: FloatArray) -> FloatArray:
        """Minus the logarithm of the chance that noise gives so much."""
        return -(len(self.offsets) - 1) * np.log1p(-power)

    def _strongest(self, phases: Spectra) -> tuple[FloatArray, FloatArray]:
        """At each frequency, the wavenumber and the power of the highest beam."""
        wavenumber = np.arange(self.lobe / 4, self.alias, self.lobe / 4)
        power = self._power(phases / len(phases) ** 0.5, self._steering(wavenumber))
        return wavenumber[power.argmax(axis=1)], power.max(axis=1)

    def _straighten(self) -> FloatArray:
        """The slowness of each stretch over the line's mean; one 1 unless that focuses it."""
        even, phases = np.ones(1), _unit(self.spectra.sum(axis=0)[:, self.is_audible])
        if len(phases) < _FEWEST_TO_STRAIGHTEN:
            return even
        wavenumber, before = self._strongest(phases)
        lag, flattened = len(phases) // 24 + 1, phases * self._steering(wavenumber).T
        steps = flattened[lag:] * flattened[:-lag].conj()
        is_used = (wavenumber > _RESOLVING * self.lobe) & (steps.real.mean(axis=0) > _ONE_WAVE)
        if is_used.sum() < _FEWEST_TO_STRAIGHTEN:
            return even
        phases, wavenumber, before = phases[:, is_used], wavenumber[is_used], before[is_used]
        far, near = self.offsets[lag:], self.offsets[:-lag]
        excess = -np.angle(steps[:, is_used]) / np.outer(far - near + 1e-9, wavenumber)
        excess[np.outer(near, wavenumber) < 2 * np.pi] = np.nan  # the near field bends it too
        is_known = np.isfinite(excess).sum(axis=1) >= _FEWEST_TO_STRAIGHTEN / 2
        if is_known.sum() < 2 * (_BENDS + 1):
            return even
        middles, lengths = (far + near)[is_known] / 2, np.diff(self.offsets)
        trend = np.polynomial.Legendre.fit(middles, np.nanmedian(excess[is_known], axis=1), _BENDS)
        # Faster modes outlast slower ones, which mimics a change, but not for the longer waves.
        longer = excess[is_known][:, wavenumber <= np.median(wavenumber)]
        shape = np.where(np.isfinite(longer), trend(middles)[:, None], np.nan)
        shape -= np.nansum(shape, axis=0) / np.isfinite(shape).sum(axis=0).clip(1)
        if np.nansum(shape * longer) <= _ALSO_IN_LONGER * np.nansum(shape**2):
            return even
        places = (self.offsets[1:] - lengths / 2).clip(*middles[[0, -1]])
        slowness = (1 + trend(places)).clip(0.5, 2)
        slowness /= np.average(slowness, weights=lengths)
        if slowness.std() < _UNEVEN:
            return even
        self._paths = self.offsets[0] + np.r_[0, np.cumsum(slowness * lengths)]
        if self._strongest(phases)[1].sum() > _SHARPER * before.sum():
            return slowness
        self._paths = self.offsets
        return even

    def unbend(self) -> None:
        self._paths, self.unevenness = self.offsets, np.ones(1)

    def _polarities(self) -> FloatArray:
        """Neighbours are compared, as the ground bends the phase across a whole spread."""
        phases, signs = (
            _unit(self.spectra.sum(axis=0)[:, self.is_audible]),
            np.ones(len(self.offsets)),
        )
        wavenumber, before = self._strongest(phases)
        flattened = phases * self._steering(wavenumber).T
        steps = flattened[1:] * flattened[:-1].conj()
        weights = steps.real.mean(axis=0).clip(0) ** 4
        signs[1:] = np.cumprod(np.where(steps.real @ weights < _OPPOSED * weights.sum(), -1, 1))
        signs *= 1 if signs.sum() >= 0 else -1
        if signs.min() > 0:
            return signs
        is_better = self._strongest(phases * signs[:, None])[1] @ weights > 1.05 * before @ weights
        return signs if is_better else np.abs(signs)

    def picks(self, bins: NDArray[np.intp], ridge: FloatArray) -> tuple[FloatArray, ...]:
        """Its own ln wavenumber by a ridge (NaN if none), the error of that, and its power."""
        blows = self.spectra[..., bins]
        stacks = blows.sum(axis=0) - np.concatenate(
            [0 * blows[:1], blows if len(blows) > 1 else blows[:0]]
        )
        # Body waves bend the phase most within a wavelength of the source.
        distance = np.outer(self.offsets, ridge) / (2 * np.pi)
        weights = np.interp(distance, _NEAR_CHANNELS, (0, 1))
        flattened = self._balanced(stacks) * self._steering(ridge).T
        if self._is_corrected:
            flattened *= np.exp(1j * np.interp(distance, *NEAR_PHASE))
        norms = np.sum(weights * np.abs(flattened) ** 2, axis=1) * weights.sum(axis=0) + 1e-300
        shifts = np.exp(1j * self.lobe * _NEARBY[:, None] * self._paths)
        power = np.abs(shifts @ (weights * flattened)) ** 2 / norms[:, None]
        best = power.argmax(axis=1, keepdims=True)
        around = np.take_along_axis(power, best.clip(1, len(_NEARBY) - 2) + np.c_[[-1, 0, 1]], 1)
        shift = _NEARBY[best[:, 0]] + (_NEARBY[1] - _NEARBY[0]) * vertex(around.swapaxes(0, 1))
        wavenumber, top = ridge + self.lobe * shift[0], around[0, 1].clip(1e-9, 1 - 1e-6)
        scatter = (
            self.lobe * shift[1:].std(axis=0) * np.sqrt(len(blows) - 1) if len(blows) > 1 else 0
        )
        least = np.sqrt((1 - top) / (2 * len(self.offsets) * top)) / self.offsets.std()
        least = np.maximum(least, _INTERFERENCE * self.lobe * np.sqrt(1 - top))
        is_valid = (best[0, 0] % (len(_NEARBY) - 1) > 0) & self.is_audible[bins]
        is_valid &= (wavenumber >= self.lowest) & (wavenumber < self.alias - self.lobe)
        cycles = wavenumber * self.offsets.mean() / (2 * np.pi) + _SPARE_CYCLES
        is_valid &= cycles < self.frequency[bins] * self.stack.recorded
        levels = np.log(np.abs(stacks[0]) * np.sqrt(self.offsets)[:, None] + 1e-300)
        is_valid &= -np.polyfit(self.offsets, levels, 1)[0] < _MOST_DECAY * wavenumber / (2 * np.pi)
        wavenumber = np.where(is_valid, wavenumber, np.nan)
        return np.log(wavenumber), np.maximum(scatter, least) / wavenumber, top


def agree_on_changes(positions: list[Beams]) -> None:
    """A change of the ground under a spread must show in most of that spread's positions."""
    spreads = defaultdict(list)
    for each in positions:
        spreads[np.sort(each.stack.first.receivers).tobytes()].append(each)
    for group in spreads.values():
        stacks = {id(each.stack) for each in group}
        if 2 * len({id(e.stack) for e in group if len(e.unevenness) > 1}) <= len(stacks):
            for each in group:
                each.unbend()


def beams_of(
    stack: Stack, frequency: FloatArray, options: MaswOptions, most: int = MOST_CHANNELS
) -> tuple[list[Beams], list[int]]:
    """With the channels that were found reversed.

    A long spread is cut into parts, so that the work is in proportion to its channels. For its
    longest waves, neighbouring channels are then summed, and that coarser spread is cut in turn.
    """
    is_sound = ~np.isin(stack.first.channels, list(stack.faults))
    offsets, spectra = stack.first.offsets[is_sound], stack.spectra[:, is_sound]
    found, is_long = list[Beams](), np.ones(len(frequency), bool)
    turned = None
    while True:
        parts = np.array_split(np.arange(len(offsets)), -(-len(offsets) // most))
        own = [Beams(stack, offsets[p], spectra[:, p], frequency, options) for p in parts]
        for each in own:
            each.is_audible &= is_long
        if turned is None:
            turned = stack.first.channels[is_sound][np.hstack([e.signs for e in own]) < 0].tolist()
        found += own
        if len(own) == 1:
            return found, turned
        count, spectra = len(offsets) // _GROUP, np.hstack([each.spectra for each in own])
        groups = spectra[:, : count * _GROUP].reshape(len(spectra), count, _GROUP, -1)
        # Where neighbours cancel, the waves are too short for the coarser spread.
        agreement = np.abs(_unit(groups.sum(axis=0)).mean(axis=1)) ** 2
        is_long &= ~np.logical_or.accumulate(
            (agreement.mean(axis=0) < _IN_PHASE)
            & (frequency > frequency[agreement.mean(0).argmax()])
        )
        offsets, spectra = offsets[: count * _GROUP].reshape(count, -1).mean(axis=1), groups.sum(2)
