"""Silences machines in an array's spectra. Their waves come from one place, and often from near."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from ...core.frozen import FloatArray
from ..tones import Tones, find_tones, joined

MUTED = 1e-2  # not zero, so that a band with nothing else still has a coherency
_LEAK = 0.2  # of the background's amplitude: a Hann taper's leak is muted down to this
_STEADY, _MOST_LEAK, _SWITCH_LEAK = 3, 5, 0.3  # in bins; the last for each unit of amplitude


def tones_in(groups: Iterable[tuple[NDArray[np.intp], FloatArray]]) -> Tones:
    """From runs of window numbers with their power spectra."""
    found = []
    for numbers, powers in groups:
        unit = 1e-8 * powers.max(axis=(1, 2), keepdims=True) + np.finfo(float).tiny
        tones = find_tones(np.divide(powers, unit, out=np.empty(powers.shape, np.float32)))
        found.append(tones._replace(window=numbers[tones.window]))
    return joined(found)


def gains(tones: Tones, numbers: NDArray[np.intp], bins: int) -> FloatArray:
    """As (window, bin): 1, or else `MUTED`."""
    tones, result = tones.within(numbers), np.ones((len(numbers), bins))
    size = np.sqrt(tones.strength.max(axis=1))
    margins = np.rint(np.cbrt(size / (np.pi * _LEAK))).astype(int) - 1
    # One that is wider than a steady tone may have started or stopped, which leaks much further.
    margins += (tones.width > _STEADY) * np.rint(size * _SWITCH_LEAK).astype(int).clip(
        0, _MOST_LEAK
    )
    for window, first, count, margin in zip(*tones[:3], margins.clip(1), strict=True):
        result[window, max(first - margin, 0) : first + count + margin] = MUTED
    return result
