"""`esac`: fits A J0(kr) to the coherency of all pairs. A allows for incoherent noise.

Waves that favour some directions add terms in J2, J4 and J6, which a sparse layout does not
average away. A search over k ignores them; a local refinement then fits them too.
"""

from itertools import chain

import numpy as np
from scipy.special import j0, j1, jv

from ...core.frozen import FloatArray
from .cross_spectra import Matrices, normalised
from .estimate import Estimate, least_noise, nearest_pairs, unseen_loss, vertex

# Wavelengths in shortest spacings: J0's first trough, or less far where few pairs could disagree.
_USUAL_SHORTEST, _SHORTEST = 1.64, {3: 2.6, 4: 2.0}
_LONGEST = 3.0  # wavelengths, in apertures
_MOST_LOSS_IF_CHOSEN = 0.1  # so that wavelengths which the user trusts are not refused for it
_STEP = 0.004  # in ln k
_PULL_TO_ONE = 0.05  # on A, which a single spacing could not fix
_LEAST_SIGNAL, _LEAST_EXPLAINED, _LEAST_SIGNIFICANCE = 0.2, 0.3, 3.0
_ORDERS = (2, 4, 6)
# Prior deviations: of each directional coefficient, from a mixed field to a single wave; and of A.
_DIRECTIONALITY, _UNSEEN_NOISE = (0.2, 0.7), 0.02
_ONE_SIDED = 0.4
_WORST_RESIDUAL = 0.2  # beyond it, the waves are too directional for any sum of these terms
_REFINEMENTS, _LONGEST_STEP = 6, 0.1


def _search(
    observed: FloatArray, spacing: FloatArray, shortest: float, longest: float
) -> tuple[FloatArray, FloatArray]:
    """k and A at each frequency."""
    # Waves outside the range must find their own minimum, and not a false one within it.
    grid = np.arange(np.log(np.pi / longest), np.log(4 * np.pi / shortest), _STEP)
    bessel, rows = j0(np.exp(grid)[:, None] * spacing), np.arange(len(observed))
    norm, product = np.sum(bessel**2, axis=1) + _PULL_TO_ONE, observed @ bessel.T + _PULL_TO_ONE
    signal = np.clip(product / norm, 0, 1)
    misfit = signal * (signal * norm - 2 * product)
    best = misfit.argmin(axis=1).clip(1, len(grid) - 2)
    shift = vertex(misfit[rows, best + np.arange(-1, 2)[:, None]])
    return np.exp(grid[best] + _STEP * shift), signal[rows, best]


def _bessels(phase: FloatArray) -> FloatArray:
    """Of orders 1 to 6. The recurrence is far quicker than `jv`, and is stable downward."""
    rows = [jv(_ORDERS[-1], phase), jv(_ORDERS[-1] - 1, phase)]
    for order in range(_ORDERS[-1] - 1, 1, -1):
        rows.append(2 * order / phase * rows[-1] - rows[-2])
    return np.array(rows[::-1])


def _refined(
    pairs: FloatArray,
    lags: FloatArray,
    wavenumber: float,
    signal: float,
    noise: float,
    directionality: float,
) -> tuple[float, float, float]:
    """k, A and the error of ln k at one frequency, by Gauss-Newton steps.

    `pairs` has the coherencies of the whole record, and then those without each block of time.
    """
    observed, departures = pairs[0], (pairs[1:] - pairs[1:].mean(axis=0)) * np.sqrt(len(pairs) - 2)
    sampling = np.mean(departures**2) + 1e-12
    spacing, azimuth = np.hypot(*lags.T), np.arctan2(*lags.T)
    orders = np.repeat(_ORDERS, 2)[:, None]
    patterns = 2 * np.cos(orders * azimuth + np.tile([0, np.pi / 2], len(_ORDERS))[:, None])
    deviations = np.r_[np.inf, noise + 1 - signal, [directionality * signal] * len(orders)]
    prior, values = np.r_[0, 1, np.zeros(len(orders))], np.r_[0, signal, np.zeros(len(orders))]
    freedom = max(1.0, len(observed) - 2.0)
    for _ in range(_REFINEMENTS):
        phase = wavenumber * np.exp(values[0]) * spacing
        bessel = _bessels(phase)
        own, lower = bessel[orders[:, 0] - 1], bessel[orders[:, 0] - 2]
        slope = -values[1] * phase * j1(phase) + values[2:] @ (
            patterns * (phase * lower - orders * own)
        )
        design = np.vstack([slope, j0(phase), patterns * own])
        residual = observed - values[1:] @ design[1:]
        variance = max(sampling, residual @ residual / freedom)
        covariance = np.linalg.inv(design @ design.T / variance + np.diag(deviations**-2 + 1e-6))
        gain = covariance @ design / variance
        step = gain @ residual + covariance @ ((prior - values) / deviations**2)
        values += step * min(1.0, _LONGEST_STEP / (abs(step[0]) + 1e-30))
        freedom = max(1.0, len(observed) - np.sum(gain * design))
    # Pairs share sensors, so their sampling errors are correlated: only the blocks can tell how.
    error = max(covariance[0, 0], np.mean((departures @ gain[0]) ** 2)) ** 0.5
    error = error if np.mean(residual**2) < _WORST_RESIDUAL**2 else 1.0
    return wavenumber * np.exp(values[0]), min(values[1], 1.0), error


def esac(blocks: Matrices, points: FloatArray, wanted: tuple[float, float] | None) -> Estimate:
    first, second = np.triu_indices(len(points), 1)
    lags, total = points[first] - points[second], blocks.sum(axis=0)
    spacing = np.hypot(*lags.T)
    limits = (_SHORTEST.get(len(points), _USUAL_SHORTEST) * spacing.min(), _LONGEST * spacing.max())
    parts = chain([total], (total - block for block in blocks))
    pairs = np.stack([normalised(part)[:, first, second].real for part in parts], axis=1)
    observed = pairs[:, 0]
    wavenumber, signal = _search(observed, spacing, *(wanted or limits))
    fitted = signal[:, None] * j0(wavenumber[:, None] * spacing)
    residual, explained = (np.sum(part**2, axis=1) for part in (observed - fitted, fitted))
    is_clear = explained > _LEAST_EXPLAINED * (explained + residual)
    is_clear |= explained * (len(spacing) - 2) > _LEAST_SIGNIFICANCE**2 * residual
    coherency = normalised(total)
    nearest = nearest_pairs(coherency, points)
    noise = _UNSEEN_NOISE + least_noise(nearest)
    # The imaginary parts vanish in an even field, and hold all the rest for a single wave.
    one_sided = np.sum(coherency[:, first, second].imag ** 2, axis=1) / np.sum(
        1 + 1e-9 - observed**2, axis=1
    )
    directionality = np.interp(np.sqrt(one_sided), (0.3, 1), _DIRECTIONALITY)
    is_clear |= one_sided > _ONE_SIDED  # J0 alone cannot explain such a field
    sound, error = is_clear & (signal >= _LEAST_SIGNAL), np.ones(len(signal))
    for i in np.flatnonzero(sound):
        wavenumber[i], signal[i], error[i] = _refined(
            pairs[i], lags, wavenumber[i], signal[i], noise, directionality[i]
        )
    loss = unseen_loss(wavenumber, points, 1 - signal)
    error = np.hypot(error, np.minimum(loss, _MOST_LOSS_IF_CHOSEN) if wanted else loss)
    extra = {"noise_to_signal": 1 / np.maximum(signal, 1e-3) - 1}
    return Estimate(wavenumber, error, sound, limits, nearest, extra)
