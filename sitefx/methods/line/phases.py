"""Slowness between neighbouring geophones, from the phase of the fundamental mode in each shot.

Every trace is used once. A window is needed only to follow the phase through other waves.
"""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import gaussian_filter1d
from scipy.special import j0, y0

from ...core.frozen import FloatArray
from ..masw.beams import NEAR_PHASE
from ..masw.stacking import Spectra, Stack
from .dispersion import BAND, rows_at

_WINDOW, _FEWEST_IN_WINDOW = 0.6, 2.0  # its deviation: in wavelengths, and in channels
_NEAR = (0.6, 1.3)  # wavelengths from the source, over which a weight rises to 1
_NEAR_FIELD_ERROR = 0.03  # at one wavelength; it falls with the square
_INTERFERENCE = 0.25  # cycles by which another wave, if as strong, moves the phase across a spread
_LEAST_COHERENCE, _BEST_COHERENCE = 0.45, 0.97
_LOUDEST, _OVER_BEATS = 2.5, 2.5  # times its neighbours; and times the window
_UNLIKE = 0.5  # of the usual channel's likeness to the wave; a loose geophone has less
_WIDEST_GAP = 3.5  # cells between two geophones
_SPARE_CYCLES = 2.5  # that the record must last after the wave


@dataclass(frozen=True)
class Pass:
    """Of one shot's waves over a run of cells. Each array is (cell, band)."""

    stack: Stack
    cells: slice
    slowness: FloatArray
    weight: FloatArray  # about the inverse of the phase's variance; 0 where it is not measured
    bias: FloatArray  # an error that shots with the same offsets share, over the slowness


def _smoothed(values: Spectra | FloatArray, widths: FloatArray) -> Spectra:
    """Along the channels, by a Gaussian of its own width for each frequency."""
    size = 2 * len(values)
    turns = 2 * np.pi * np.fft.fftfreq(size)[:, None] * widths.clip(max=len(values) / 3)
    return np.fft.ifft(np.fft.fft(values, size, axis=0) * np.exp(-0.5 * turns**2), axis=0)[
        : len(values)
    ]


def _residual_phase(
    spectra: Spectra, phase: FloatArray, widths: FloatArray, heard: FloatArray
) -> tuple[FloatArray, FloatArray, FloatArray]:
    """How far the wave lags the guide's, its share of the power, and each channel's likeness to it.

    Other waves enter linearly, so they average out along the line and over frequency. For that,
    neither gain nor weight may follow their beats: where they add, the phase leans toward them.
    """
    flat = spectra * np.sqrt(phase) * np.exp(1j * np.angle(j0(phase) + 1j * y0(phase)))

    def mean(values: Spectra | FloatArray, widths: FloatArray) -> Spectra:
        return _smoothed(values * heard, widths) / _smoothed(heard, widths).real.clip(1e-9)

    level = np.exp(mean(np.log(np.abs(flat) + 1e-300), _OVER_BEATS * widths).real)
    flat = flat / np.maximum(level, np.abs(flat) / _LOUDEST + 1e-300)
    wave, power = mean(flat, widths) + 1e-12, mean(np.abs(flat) ** 2, _OVER_BEATS * widths).real
    lag = -np.unwrap(np.angle(wave), axis=0) - (flat / wave).imag.clip(-2, 2)
    coherence = mean(np.abs(wave) ** 2, _OVER_BEATS * widths).real / power.clip(1e-12)
    weights = heard * (coherence - _LEAST_COHERENCE).clip(1e-6)
    return lag, coherence, np.average(np.cos(np.angle(flat / wave)), 1, weights)


def _beating(spectra: Spectra, offsets: FloatArray, heard: FloatArray) -> FloatArray:
    """Other waves' amplitude over the main one's, from the ripple of amplitude with offset."""
    levels = np.log(np.abs(spectra) * np.sqrt(offsets)[:, None] + 1e-300)
    shares = heard / heard.sum(axis=0)
    distance = offsets[:, None] - offsets @ shares

    def ripple(levels: FloatArray) -> FloatArray:
        slope = np.sum(shares * distance * levels, axis=0) / np.sum(shares * distance**2, axis=0)
        return levels - np.sum(shares * levels, axis=0) - slope * distance

    gains = np.median(ripple(levels), axis=1, keepdims=True)
    return np.sqrt(2 * np.sum(shares * ripple(levels - gains) ** 2, axis=0)).clip(max=1)


def pass_of(
    stack: Stack,
    frequency: FloatArray,
    edges: FloatArray,
    bands: FloatArray,
    guide: FloatArray,
    is_rayleigh: bool,
) -> Pass:
    """`guide` is slowness as (cell, band), with no gap; the cells lie between the `edges`."""
    shot, faults = stack.first, stack.faults
    fault = np.array([faults.get(int(channel), "") for channel in shot.channels])
    is_sound = np.isin(fault, ("", "reversed"))
    share = (1 - np.abs(np.log(frequency[:, None] / bands)) / BAND).clip(0)  # (frequency, band)
    is_used = share.any(axis=1)
    share, frequency = share[is_used], frequency[is_used]
    spectra = stack.spectra.sum(axis=0) * np.where(fault == "reversed", -1, 1)[:, None]
    spectra, places, offsets = (each[is_sound] for each in (spectra, shot.receivers, shot.offsets))

    # The guide's phase at each geophone, and on the way there.
    way = np.r_[shot.source, places]
    local = rows_at((way[1:] + way[:-1]) / 2, (edges[1:] + edges[:-1]) / 2, guide)
    local = rows_at(np.log(frequency), np.log(bands), local.T).T
    time = np.cumsum(local * np.diff(offsets, prepend=0)[:, None], axis=0).clip(1e-9)
    cycles, spacing = time * frequency, np.median(np.abs(np.diff(places)))
    widths = np.maximum(_WINDOW / (frequency * local.mean(axis=0) * spacing), _FEWEST_IN_WINDOW)
    heard = np.interp(cycles, _NEAR, (1e-3, 1))
    spectra = spectra[:, is_used] * np.exp(1j * is_rayleigh * np.interp(cycles, *NEAR_PHASE))
    lag, coherence, likeness = _residual_phase(spectra, 2 * np.pi * cycles, widths, heard)
    if 0 < np.sum(is_odd := likeness < _UNLIKE * np.median(likeness)) < len(is_odd) - 3:
        spectra, rows = spectra[~is_odd], (places, offsets, time, cycles, heard)
        places, offsets, time, cycles, heard = (each[~is_odd] for each in rows)
        lag, coherence, _ = _residual_phase(spectra, 2 * np.pi * cycles, widths, heard)
    coherence = coherence.clip(max=_BEST_COHERENCE)
    weight = (heard - 1e-3) * 2 * (coherence - _LEAST_COHERENCE).clip(0) / (1 - coherence)
    weight *= ~(stack.signal_to_noise[is_used] < 1)
    weight *= cycles + _SPARE_CYCLES < frequency * stack.recorded

    order, size = np.argsort(places), edges[1] - edges[0]
    places = places[order]
    first, last = np.searchsorted(edges, places[[0, -1]] + np.array([-0.3, 0.3]) * size)
    own, cells = edges[first:last], slice(first, max(first, last - 1))
    middles = (own[1:] + own[:-1]) / 2
    run = np.diff(np.interp(own, places, offsets[order]))[:, None]
    excess = np.diff(rows_at(own, places, lag[order] / (2 * np.pi * frequency)), axis=0)
    excess += np.diff(rows_at(own, places, time[order]), axis=0)
    expected = rows_at(np.log(frequency), np.log(bands), guide[cells].T).T
    excess = excess / np.where(run == 0, np.inf, run) / expected - 1
    weight = rows_at(own, places, weight[order])
    weight = np.minimum(weight[1:], weight[:-1]) * (np.abs(run) > 0.3 * size)
    gaps = np.diff(places)[(np.searchsorted(places, middles) - 1).clip(0, len(places) - 2)]
    weight *= (gaps < max(_WIDEST_GAP * size, 1.5 * spacing))[:, None]
    total = weight @ share + 1e-300
    near = _NEAR_FIELD_ERROR / rows_at(middles, places, cycles[order]).clip(_NEAR[0]) ** 2
    crossed = np.sum(np.diff(cycles, axis=0) * heard[1:], axis=0).clip(0.5)
    near = np.hypot(near, _INTERFERENCE * _beating(spectra, offsets, heard) / crossed)
    return Pass(
        stack,
        cells,
        guide[cells] * (1 + (weight * excess) @ share / total),
        weight @ share / (share.sum(axis=0) + 1e-300),
        (weight * near) @ share / total,
    )


def along(values: FloatArray, weights: FloatArray, widths: FloatArray) -> FloatArray:
    """Weighted Gaussian means down the cells, with a width for each band; NaN with no weight."""
    both = np.array([np.nan_to_num(values) * weights, weights])
    for band, width in enumerate(widths):
        both[..., band] = gaussian_filter1d(both[..., band], width, axis=1, mode="constant")
    return both[0] / np.where(both[1] > 1e-12, both[1], np.nan)
