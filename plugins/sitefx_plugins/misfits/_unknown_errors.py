"""The likelihood of `adaptive`, in which the errors of theory are unknowns too.

Residuals are Gaussian. Their covariance has a smooth part and a rough part, each of unknown size.
The level or an end of the band may be contaminated, and a ratio's peaks may have been lowered. The
likelihood is marginalised over those hyperparameters, so a sampler needs no coordinates for them.
"""

import numpy as np

from sitefx import FloatArray, Observed, TheoryErrors

# Factors on the sizes of a kind's errors, and their prior probabilities.
_SMOOTH = np.array([0.55, 1, 1.5, 2.2]), np.array([0.2, 0.55, 0.2, 0.05])
_ROUGH = np.array([1, 1.4, 2, 3, 4.5, 7]), np.array([0.4, 0.25, 0.17, 0.1, 0.05, 0.03])
# What is left of a predicted peak's logarithm, above a ratio of 2. Were the observed peak's height
# simply in doubt, a model with no peak would fit as well as one with a taller peak.
_PEAK_ATTENUATION = np.array([1, 0.78, 0.55]), np.array([0.6, 0.28, 0.12])
_FOOT_OF_PEAKS = np.log(2.0)
# Whether the low end, the high end and the level are contaminated.
_CONTAMINATION = {
    (0, 0, 0): 0.6,
    (1, 0, 0): 0.12,
    (0, 1, 0): 0.12,
    (0, 0, 1): 0.11,
    (1, 1, 1): 0.05,
}
_END_SHARE = 0.3  # of the band, over which a contaminated end recovers
_SMOOTH_LENGTH, _ROUGH_LENGTH, _PEAK_WIDTH = 0.35, 0.05, 0.25  # in ln f
_SHARP, _OF_EXTREMES = 0.2, 0.5  # a feature that stands out by more has this share of it in doubt
_SHIFT = 0.015  # of a ratio along ln f


def _smoothed(values: FloatArray, distance: FloatArray, width: float) -> FloatArray:
    weights = np.exp(-0.5 * (distance / width) ** 2)
    return weights @ values / weights.sum(axis=1)


def _peak_errors(logs: FloatArray, position: FloatArray, share: float) -> FloatArray:
    """Loss, coupling and ground that is not flat spoil the sharpest features most."""
    distance = np.abs(position[:, None] - position)
    clean = _smoothed(logs, distance, _ROUGH_LENGTH)
    sharp = logs - _smoothed(logs, distance, _PEAK_WIDTH)
    patterns = np.array(
        [
            share * (clean - np.median(clean)).clip(0),
            2 * share * _smoothed(sharp, distance, _ROUGH_LENGTH / 2),
            _SHIFT * np.gradient(clean, position),
        ]
    )
    extreme = (np.abs(sharp) - _SHARP).clip(0)
    local = _smoothed(share * np.abs(sharp) + _OF_EXTREMES * extreme, distance, _PEAK_WIDTH / 3)
    return patterns.T @ patterns + np.outer(local, local) * np.exp(-distance / _ROUGH_LENGTH)


class MarginalLikelihood:
    def __init__(self, observed: Observed, position: FloatArray) -> None:
        sizes, unit = observed.errors, np.ones((1, 1))
        if not observed.lognormal and sizes.proportional:
            unit = np.abs(np.outer(observed.value, observed.value))
        elif not observed.lognormal:  # it may pass through zero
            sizes, unit = TheoryErrors(), unit * np.mean(observed.value**2)
        distance = np.abs(position[:, None] - position)
        lag = np.sqrt(3) * distance / _SMOOTH_LENGTH
        persistent = (1 + lag) * np.exp(-lag)  # Matérn, once differentiable
        brief = 0.8 * np.exp(-distance / _ROUGH_LENGTH) + 0.2 * np.eye(len(position))
        rough = unit * sizes.rough**2 * brief
        if sizes.peak:
            rough += _peak_errors(np.log(observed.value), position, sizes.peak)
        if observed.covariance is not None:
            rough += observed.covariance
        along = (position - position[0]) / (position[-1] - position[0])
        ramps = sizes.end * (1 - np.array([along, 1 - along]) / _END_SHARE).clip(0) ** 2
        ends = [unit * np.outer(ramp, ramp) * (persistent + brief) / 2 for ramp in ramps]

        # For each contamination, one basis makes both parts diagonal at every size.
        of_smooth, of_rough = (grid.ravel() ** 2 for grid in np.meshgrid(_SMOOTH[0], _ROUGH[0]))
        chances = np.log(np.outer(_ROUGH[1], _SMOOTH[1]).ravel())
        bases, precisions, constants = [], [], []
        for (low, high, level), chance in _CONTAMINATION.items():
            contaminated = low * ends[0] + high * ends[1] + unit * sizes.level[level] ** 2
            root = np.linalg.cholesky(rough + contaminated)
            whitening = np.linalg.inv(root)
            spectrum, axes = np.linalg.eigh(whitening @ (unit * persistent) @ whitening.T)
            variances = sizes.smooth**2 * np.outer(spectrum.clip(0), of_smooth) + of_rough
            log_scale = np.log(variances).sum(axis=0) / 2 + np.log(np.diag(root)).sum()
            bases.append(whitening.T @ axes)
            precisions.append(-0.5 / variances)
            constants.append(np.log(chance) + chances - log_scale)
        self._bases, self._precisions = (np.array(a, np.float32) for a in (bases, precisions))
        kept, chances = _PEAK_ATTENUATION if sizes.peak else (np.ones(1), np.ones(1))
        self._lowering = (1 - kept[:, None, None, None]).astype(np.float32)
        self._constants = (np.log(chances)[:, None, None] + constants)[:, :, None].astype(
            np.float32
        )
        self._foot = _FOOT_OF_PEAKS - np.log(observed.value) if sizes.peak else np.inf

    def log_likelihood(self, residuals: FloatArray) -> FloatArray:
        """Single precision halves the cost, and errs by far less than a sampler can notice."""
        excess = np.maximum(residuals - self._foot, 0)
        whole, peaks = (each.astype(np.float32) @ self._bases for each in (residuals, excess))
        logs = (whole - self._lowering * peaks) ** 2 @ self._precisions + self._constants
        logs = np.moveaxis(logs, 2, 0).reshape(len(residuals), self._constants.size)
        highest = logs.max(axis=1)
        shares = np.exp(np.maximum(logs - highest[:, None], -50))
        return highest.astype(float) + np.log(shares.sum(axis=1))
