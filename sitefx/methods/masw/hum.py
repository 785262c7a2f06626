"""Takes the hum of the mains out of a blow's traces."""

import numpy as np
from scipy.ndimage import maximum_filter1d

from ...core.frozen import FloatArray

_MAINS, _DRIFT, _HARMONICS = (50.0, 60.0), 0.01, 4  # Hz; and the share by which it may be off
_BLOCK = 0.02  # s, over which loudness is taken
_BESIDE = np.r_[-9:-2, 3:10]  # where the level beside a line is taken, in cycles of the record
_LINE, _ON_A_CHANNEL = 12.0, 5.0  # times that level: on average, and to be taken out
_FEWEST_CYCLES = 15


def _quietness(samples: FloatArray, rate: float) -> FloatArray:
    """Weights that pass over the blow itself, and add up to 1."""
    size = max(1, round(_BLOCK * rate))
    starts = np.arange(0, samples.shape[1], size)
    power = maximum_filter1d(np.add.reduceat(samples**2, starts, axis=1), 3, axis=1)
    floor = np.median(power, axis=1, keepdims=True) + 1e-300
    weights = np.repeat(floor / np.maximum(power, floor), size, axis=1)[:, : samples.shape[1]]
    return weights / weights.sum(axis=1, keepdims=True)


def without_hum(samples: FloatArray, rate: float) -> tuple[FloatArray, float | None]:
    """With the mains' frequency, if it was heard. It is fitted where the traces are quiet."""
    time = np.arange(samples.shape[1]) / rate
    if time[-1] * _MAINS[0] < _FEWEST_CYCLES or not len(samples):
        return samples, None
    weights, heard = _quietness(samples, rate), None
    weighted = weights * (samples - np.sum(weights * samples, axis=1, keepdims=True))
    size = 4 * 2 ** int(np.ceil(np.log2(len(time))))
    frequency = np.fft.rfftfreq(size, 1 / rate)
    count = int(np.searchsorted(frequency, 1.3 * _HARMONICS * _MAINS[-1]))
    parts = np.array_split(weighted.astype(np.float64), len(samples) // 64 + 1)
    power = np.vstack([np.abs(np.fft.rfft(part, size)[:, :count]) ** 2 for part in parts])
    beside = np.round(_BESIDE * size / len(time)).astype(int)
    for mains in _MAINS:
        for line in mains * np.arange(1, _HARMONICS + 1):
            near = np.flatnonzero(np.abs(frequency - line) <= max(_DRIFT * line, frequency[1]))
            if not len(near) or near[-1] + beside[-1] + 1 >= count:
                break
            level = power[:, near[len(near) // 2] + beside].mean(axis=1, keepdims=True) + 1e-300
            excess = power[:, near[0] - 1 : near[-1] + 2] / level
            mean = np.log(excess.mean(axis=0) + 1e-300)
            if mean[top := 1 + int(mean[1:-1].argmax())] < np.log(_LINE):
                continue
            bend = min(mean[top - 1] - 2 * mean[top] + mean[top + 1], -1e-9)
            place = near[top - 1] + np.clip((mean[top - 1] - mean[top + 1]) / (2 * bend), -1, 1)
            wave = np.exp(2j * np.pi * place * frequency[1] * time)
            sizes = 2 * (weighted @ wave.real - 1j * (weighted @ wave.imag))
            sizes *= excess[:, top] > _ON_A_CHANNEL
            samples = samples - np.outer(sizes.real, wave.real) + np.outer(sizes.imag, wave.imag)
            heard = heard or mains
    return samples, heard
