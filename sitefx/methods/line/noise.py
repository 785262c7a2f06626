"""Longer waves, from noise on the same line.

A line sees only a wave's slowness along it, so noise from the side reads fast, and by itself a line
cannot tell by how much. Where shots have measured the velocity, the noise tells its directions.
The curve is then followed down in frequency with those, and an error allows for them to turn.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.optimize import nnls
from scipy.signal import detrend
from scipy.signal.windows import hann

from ...core.errors import InputError, naming
from ...core.frozen import FloatArray
from ...io.channel_naming import Source
from ...io.shot_headers import headers_of
from ...io.shot_places import places_of
from ..masw.geometry import Blow
from ..masw.stacking import Spectra
from .dispersion import BAND, LineDispersion

_OVERLAP, _BELOW = 5, 16  # bands: in which the directions are learnt, and under them
_CYCLES, _FEWEST_WINDOWS, _FEWEST_CHANNELS, _MOST_CHANNELS = 10, 4, 8, 48
_LONGEST_STRETCH = 6.0  # of the shots' longest wavelengths
_COSINES = np.cos(np.radians(np.arange(0, 181, 7.5)))
_RISES = np.linspace(-0.06, 0.24, 31)  # of ln velocity, from one band to the next lower
_LEAST_FIT, _LEAST_COSINE = 0.6, 0.55
_LONGEST_WAVE = 1.2  # along the line, in lengths of the stretch
# Errors of ln velocity: at least; for a wave as long as the stretch; and for each octave under the
# shots. In an octave the noise may also turn by so many radians.
_LEAST_ERROR, _UNRESOLVED, _DRIFT, _TURN = 0.03, 0.06, 0.05, 0.2
_LARGEST_ERROR = 0.25


@dataclass(frozen=True)
class Noise:
    places: FloatArray  # along the line
    samples: FloatArray  # (channel, time)
    rate: float


def _places(file: Source, blows: list[Blow]) -> FloatArray:
    """By its headers, beside the shots' own geophones; or else it is of their one spread."""
    places = places_of(headers_of(file.stream), [])[1]
    known = np.vstack([np.c_[blow.receivers, blow.places[:, :2]] for blow in blows])
    known = known[np.unique(known[:, 0].round(2), return_index=True)[1]]
    if (
        np.isfinite(places[:, :2]).all()
        and np.ptp(places[:, :2], axis=0).any()
        and np.isfinite(known).all()
    ):
        nearest = np.array([np.hypot(*(known[:, 1:] - place[:2]).T).argmin() for place in places])
        heading = np.gradient(known[:, 1:], known[:, 0], axis=0)[nearest]
        apart = places[:, :2] - known[nearest, 1:]
        along = np.sum(apart * heading, axis=1)
        if (
            np.median(np.linalg.norm(apart - along[:, None] * heading, axis=1))
            > np.ptp(known[:, 0]) / 10
        ):
            raise InputError("its geophones are not on the line of the shots")
        return known[nearest, 0] + along
    by_channel = {
        (c, round(x, 2)) for b in blows for c, x in zip(b.channels, b.receivers, strict=True)
    }
    if len(spread := dict(by_channel)) < len(by_channel) or max(spread) > len(places):
        raise InputError(
            "its headers give no places, and it is not of one spread that all the shots share"
        )
    return np.array([spread.get(number, np.nan) for number in range(1, len(places) + 1)])


def placed_noise(files: list[Source], blows: list[Blow]) -> list[Noise]:
    found = []
    for file in files:
        with naming(file.name):
            places, traces = _places(file, blows), list(file.stream)
            if len({round(trace.stats.sampling_rate, 4) for trace in traces}) > 1:
                raise InputError("its sampling rates differ")
            rate, start = traces[0].stats.sampling_rate, max(t.stats.starttime for t in traces)
            rows = [t.data[round((start - t.stats.starttime) * rate) :] for t in traces]
            length = min(map(len, rows))
            samples = np.array([np.ma.filled(row[:length], 0) for row in rows], float)
            if length < 2:
                raise InputError("its channels share no time")
            is_live = np.isfinite(places + (size := np.ptp(samples, axis=1))) & (size > 0)
            order = np.flatnonzero(is_live)[np.argsort(places[is_live])]
            found.append(Noise(places[order], samples[order], rate))
    return found


def _cross_spectra(
    records: list[Noise], rows: slice, bands: FloatArray
) -> tuple[Spectra, FloatArray]:
    """Of phases alone, so that no lorry outweighs the rest. With each band's count of windows."""
    size = len(records[0].places[rows])
    sums, counts = np.zeros((len(bands), size, size), complex), np.zeros(len(bands))
    for record in records:
        samples = detrend(record.samples[rows], axis=1)
        for band, frequency in enumerate(bands):
            length = round(_CYCLES / frequency * record.rate)
            if _CYCLES * 2.5 < length <= samples.shape[1]:
                phase = 2 * np.pi * frequency / record.rate * np.arange(length)
                windows = sliding_window_view(samples, length, axis=1)[:, :: length // 2]
                wave = hann(length) * np.exp(-1j * phase)
                spectra = windows @ wave.real + 1j * (windows @ wave.imag)
                spectra /= np.abs(spectra) + 1e-300
                sums[band] += spectra @ spectra.conj().T
                counts[band] += spectra.shape[1]
    return sums / counts.clip(1)[:, None, None], counts


def _followed(
    places: FloatArray, spectra: Spectra, bands: FloatArray, known: FloatArray
) -> FloatArray:
    """Rows of velocity and its error. `known` is the shots' velocity in the highest bands."""
    first, second = np.triu_indices(len(places), 1)
    apart, pairs = places[first] - places[second], spectra[:, first, second]

    def waves(band: int, velocity: FloatArray | float) -> Spectra:
        phases = 2 * np.pi * bands[band] * apart[:, None] * _COSINES
        return np.exp(-1j * phases / np.reshape(velocity, (-1, 1, 1)))

    def best(band: int, trials: FloatArray) -> tuple[int, float]:
        """The trial that fits best, and its correlation with the coherencies."""
        models = waves(band, trials) @ shares
        fits = (models @ pairs[band].conj()).real / np.linalg.norm(models, axis=1)
        return int(fits.argmax()), fits.max() / (np.linalg.norm(pairs[band]) + 1e-300)

    found, below = np.full((2, len(bands)), np.nan), len(bands) - len(known)
    design = np.vstack([waves(below + n, velocity)[0] for n, velocity in enumerate(known)])
    wanted = pairs[below:].ravel()
    shares = nnls(
        np.vstack([design.real, design.imag]), np.r_[wanted.real, wanted.imag], maxiter=2000
    )[0]
    if (squared := shares @ _COSINES**2) <= _LEAST_COSINE**2 * shares.sum():
        return found
    trials = np.linspace(-0.2, 0.2, 41)
    checks = np.array([best(below + n, v * np.exp(trials)) for n, v in enumerate(known)])
    if np.median(checks[:, 1]) < _LEAST_FIT:
        return found
    least = np.hypot(_LEAST_ERROR, np.sqrt(np.mean(trials[checks[:, 0].astype(int)] ** 2)))
    tangent = shares @ np.abs(_COSINES * np.sqrt(1 - _COSINES**2)) / squared
    velocity, cosine = known[0], np.sqrt(squared / shares.sum())
    for band in reversed(range(below)):
        index, fit = best(band, velocity * np.exp(_RISES))
        velocity *= np.exp(_RISES[index])
        lengths = velocity / bands[band] / cosine / np.ptp(places)
        if fit < _LEAST_FIT or index in (0, len(_RISES) - 1) or lengths > _LONGEST_WAVE:
            break
        drift = np.hypot(_DRIFT, _TURN * tangent) * np.log2(bands[below] / bands[band])
        found[:, band] = velocity, np.linalg.norm([least, _UNRESOLVED * lengths, drift])
    return found


def _stretches(places: FloatArray, length: float) -> Iterator[slice]:
    count = max(1, round(2 * (np.ptp(places) - length) / length) + 1)
    for start in np.linspace(places[0], max(places[0], places[-1] - length), count):
        first, last = np.searchsorted(
            places, [start - 1e-6, start + 1.25 * length if count == 1 else start + length + 1e-6]
        )
        if last - first >= _FEWEST_CHANNELS:
            yield slice(first, last, 1 + (last - first - 1) // _MOST_CHANNELS)


def from_noise(records: list[Noise], shots: LineDispersion) -> LineDispersion:
    """At the same places, in the bands under the shots' own."""
    under = shots.frequency[0] * np.exp(BAND * np.arange(-_BELOW, 0))
    bands, count = np.r_[under, shots.frequency], len(shots.places)
    logs = np.log(np.c_[np.full((count, _BELOW), np.nan), shots.velocity])
    velocity, sigma = np.full((2, count, len(bands)), np.nan)
    nearest, spreads = np.full(count, np.inf), defaultdict(list)
    for record in (each for each in records if len(each.places) >= _FEWEST_CHANNELS):
        spreads[record.places.round(2).tobytes()].append(record)
    for same in spreads.values():
        longest = np.nanmax(shots.velocity / shots.frequency)
        for rows in _stretches(same[0].places, _LONGEST_STRETCH * longest):
            places = same[0].places[rows]
            is_over = (shots.places >= places[0]) & (shots.places <= places[-1])
            sure = np.flatnonzero(np.isfinite(logs[is_over]).sum(axis=0) > is_over.sum() / 2)
            if len(sure) < _OVERLAP or sure[_OVERLAP - 1] - sure[0] >= _OVERLAP:
                continue
            own = logs[is_over][:, sure[:_OVERLAP]]
            known, used = 1 / np.nanmean(np.exp(-own), axis=0), slice(sure[0] + _OVERLAP)
            spectra, counts = _cross_spectra(same, rows, bands[used])
            found = _followed(
                places, spectra * (counts >= _FEWEST_WINDOWS)[:, None, None], bands[used], known
            )
            # It is the stretch's mean, from which each place may differ as its shots do.
            uneven = np.nanmean((own - np.log(known)) ** 2)
            distance = np.abs(shots.places - places.mean())
            is_taken = is_over & (distance < nearest) & np.isfinite(found).any()
            nearest[is_taken], velocity[is_taken] = distance[is_taken], np.nan
            velocity[is_taken, used], sigma[is_taken, used] = (
                found[0],
                np.sqrt(found[1] ** 2 + uneven),
            )
    velocity[np.isfinite(logs) | ~(sigma < _LARGEST_ERROR)] = np.nan
    return LineDispersion(shots.places, bands, velocity, sigma, velocity)
