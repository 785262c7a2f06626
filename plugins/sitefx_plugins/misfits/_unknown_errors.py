"""The likelihood of `adaptive`, in which the errors of theory are unknowns too.

Residuals are Gaussian. Their covariance has a smooth part and a rough part, each of unknown size,
and either end of the band may be spoilt. The likelihood is summed over all those choices, so a
sampler needs no coordinates for them.
"""

from typing import NamedTuple

import numpy as np

from sitefx import FloatArray, Observed


class _Sizes(NamedTuple):
    """Deviations of the logarithm."""

    smooth: float  # the most likely
    rough: float  # the least
    level: float  # of the whole curve
    end: float  # at the very end of a spoilt band
    peak: float  # as a share of how far a peak stands out


_RATIO = _Sizes(smooth=0.11, rough=0.035, level=0.2, end=0.6, peak=0.25)
_VELOCITY = _Sizes(smooth=0.02, rough=0.007, level=0.012, end=0.12, peak=0.0)
_OTHER = _Sizes(smooth=0.05, rough=0.02, level=0.03, end=0.2, peak=0.0)
_SIZES = dict.fromkeys(("hv", "ellipticity", "earthquake-hv", "transfer"), _RATIO) | {
    "dispersion": _VELOCITY
}
# Factors on those sizes, and their prior probabilities.
_SMOOTH = np.array([0.5, 1, 1.8, 3.2, 6]), np.array([0.2, 0.45, 0.25, 0.08, 0.02])
_ROUGH = np.array([1, 1.4, 2, 3, 4.5, 7]), np.array([0.4, 0.25, 0.17, 0.1, 0.05, 0.03])
_SPOILT_ENDS = {(0, 0): 0.64, (1, 0): 0.16, (0, 1): 0.16, (1, 1): 0.04}
_END_SHARE = 0.3  # of the band, over which a spoilt end recovers
_SMOOTH_LENGTH, _ROUGH_LENGTH, _PEAK_WIDTH = 0.35, 0.05, 0.25  # in ln f
_SHIFT = 0.015  # of a ratio along ln f


def _blurred(values: FloatArray, distance: FloatArray, width: float) -> FloatArray:
    weights = np.exp(-0.5 * (distance / width) ** 2)
    return weights @ values / weights.sum(axis=1)


def _peak_errors(logs: FloatArray, position: FloatArray, share: float) -> FloatArray:
    """Loss, coupling and ground that is not flat spoil the sharpest features most."""
    distance = np.abs(position[:, None] - position)
    clean = _blurred(logs, distance, _ROUGH_LENGTH)
    sharp = logs - _blurred(logs, distance, _PEAK_WIDTH)
    patterns = np.array(
        [
            share * (clean - np.median(clean)).clip(0),
            2 * share * _blurred(sharp, distance, _ROUGH_LENGTH / 2),
            _SHIFT * np.gradient(clean, position),
        ]
    )
    local = share * _blurred(np.abs(sharp), distance, _ROUGH_LENGTH)
    return patterns.T @ patterns + np.outer(local, local) * np.exp(-distance / _ROUGH_LENGTH)


class UnknownErrors:
    def __init__(self, observed: Observed, position: FloatArray) -> None:
        sizes = _SIZES.get(observed.kind, _OTHER) if observed.lognormal else _OTHER
        unit = 1.0 if observed.lognormal else float(np.mean(observed.value**2))
        distance = np.abs(position[:, None] - position)
        lag = np.sqrt(3) * distance / _SMOOTH_LENGTH
        persistent = (1 + lag) * np.exp(-lag)  # Matérn, once differentiable
        brief = 0.8 * np.exp(-distance / _ROUGH_LENGTH) + 0.2 * np.eye(len(position))
        rough = unit * (sizes.rough**2 * brief + sizes.level**2)
        if sizes.peak:
            rough += _peak_errors(np.log(observed.value), position, sizes.peak)
        if observed.covariance is not None:
            rough += observed.covariance
        along = (position - position[0]) / (position[-1] - position[0])
        ramps = sizes.end * (1 - np.array([along, 1 - along]) / _END_SHARE).clip(0) ** 2
        ends = [unit * np.outer(ramp, ramp) * (persistent + brief) / 2 for ramp in ramps]

        # For each choice of ends, one basis makes both parts diagonal at every size.
        of_smooth, of_rough = (grid.ravel() ** 2 for grid in np.meshgrid(_SMOOTH[0], _ROUGH[0]))
        chances = np.log(np.outer(_ROUGH[1], _SMOOTH[1]).ravel())
        bases, precisions, constants = [], [], []
        for (low, high), chance in _SPOILT_ENDS.items():
            root = np.linalg.cholesky(rough + low * ends[0] + high * ends[1])
            whitening = np.linalg.inv(root)
            spectrum, axes = np.linalg.eigh(whitening @ persistent @ whitening.T)
            variances = unit * sizes.smooth**2 * np.outer(spectrum.clip(0), of_smooth) + of_rough
            log_scale = np.log(variances).sum(axis=0) / 2 + np.log(np.diag(root)).sum()
            bases.append(whitening.T @ axes)
            precisions.append(-0.5 / variances)
            constants.append(np.log(chance) + chances - log_scale)
        self._bases, self._precisions = np.array(bases), np.array(precisions)
        self._constants = np.array(constants)[:, None]

    def log_likelihood(self, residuals: FloatArray) -> FloatArray:
        logs = (residuals @ self._bases) ** 2 @ self._precisions + self._constants
        highest = logs.max(axis=0).max(axis=1)
        shares = np.exp(np.maximum(logs - highest[:, None], -50))
        return highest + np.log(shares.sum(axis=0).sum(axis=1))
