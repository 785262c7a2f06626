"""The likelihood of `adaptive`, in which the sizes of the errors are unknowns too.

Residuals are Gaussian, with a smooth part and a rough part whose sizes differ from site to site.
A share of the prediction's fine detail may be blurred away. Those three unknowns are integrated
out, which gives long tails. Nothing depends on the observed shape, so no peak excuses itself.
"""

import numpy as np

from sitefx import FloatArray, Observed, TheoryErrors

# The logarithms of a site's own factors. Stated errors go with the rough part, so it never shrinks.
_OF_SMOOTH, _OF_ROUGH = np.meshgrid(np.linspace(-1.2, 1.2, 7), np.linspace(0, 2, 6))
_WHITE_SHARE = 0.2  # of the rough variance
_LEAST_UNIT = 0.01  # of the largest value, as a group velocity can pass through zero
_SAMPLE = 200  # rows, which tell what is typical


class MarginalLikelihood:
    def __init__(self, observed: Observed, position: FloatArray, sizes: TheoryErrors) -> None:
        unit = np.ones(len(position))
        if not observed.lognormal and sizes.proportional:
            unit = np.abs(observed.value).clip(_LEAST_UNIT * np.abs(observed.value).max())
        elif not observed.lognormal:  # it may pass through zero
            sizes, unit = TheoryErrors(), unit * np.sqrt(np.mean(observed.value**2))
        distance = np.abs(position[:, None] - position)
        growth = np.sqrt(1 + sizes.corner * np.exp(-position))
        lag = np.sqrt(3) * distance / sizes.smooth_length
        smooth = (1 + lag) * np.exp(-lag) * np.outer(growth, growth)  # Matérn 3/2
        smooth = sizes.smooth**2 * smooth + sizes.level**2
        brief = (1 - _WHITE_SHARE) * np.exp(-distance / sizes.rough_length)
        brief += _WHITE_SHARE * np.eye(len(position))
        rough = sizes.rough**2 * brief * np.outer(unit * growth, unit * growth)
        if (stated := observed.covariance) is not None:
            # A spectrum has always been smoothed, even if it does not say how.
            if sizes.blur and not np.triu(stated, 1).any():
                stated = brief * np.sqrt(np.outer(np.diag(stated), np.diag(stated)))
            rough += stated

        # One basis makes both parts diagonal at every size.
        root = np.linalg.cholesky(rough)
        whitening = np.linalg.inv(root) * unit
        spectrum, axes = np.linalg.eigh(whitening @ smooth @ whitening.T)
        self._basis = (whitening / unit).T @ axes
        of_smooth, of_rough = _OF_SMOOTH.ravel(), _OF_ROUGH.ravel()
        variances = np.outer(spectrum.clip(0), np.exp(2 * of_smooth)) + np.exp(2 * of_rough)
        chances = -0.5 * (of_smooth / sizes.smooth_spread) ** 2 - of_rough / sizes.rough_spread
        self._precisions = 1 / variances
        self._constants = chances - np.logaddexp.reduce(chances) - np.log(np.diag(root)).sum()
        self._constants -= np.log(variances).sum(axis=0) / 2

        weights = np.exp(-0.5 * (distance / sizes.blur_length) ** 2) * np.gradient(position)
        self._detail = (np.eye(len(position)) - weights.T / weights.sum(axis=1)) @ self._basis
        self._sizes = sizes
        self._ln_observed = np.log(observed.value) if observed.lognormal and sizes.blur else None

    def whitened(self, residuals: FloatArray) -> FloatArray:
        """For the sizes of error that suit the typical one of these rows."""
        rows = residuals @ self._basis
        if self._ln_observed is not None:
            rows -= self._sizes.blur * (residuals + self._ln_observed) @ self._detail
        logs = self._constants - rows[:: len(rows) // _SAMPLE + 1] ** 2 @ self._precisions / 2
        chances = np.exp(logs - logs.max(axis=1, keepdims=True))
        chances /= chances.sum(axis=1, keepdims=True)
        return rows * np.sqrt(np.median(chances @ self._precisions.T, axis=0))

    def log_likelihood(self, residuals: FloatArray) -> FloatArray:
        """Of predictions less the data."""
        whitened, logs = residuals @ self._basis, self._constants
        if self._ln_observed is not None:
            detail = (residuals + self._ln_observed) @ self._detail
            whitened -= self._sizes.blur * detail
            detail *= self._sizes.blur_spread
            size, shared = 1 + detail**2 @ self._precisions, (detail * whitened) @ self._precisions
            logs = logs + (shared**2 / size - np.log(size)) / 2
        logs = logs - whitened**2 @ self._precisions / 2
        highest = logs.max(axis=1)
        return highest + np.log(np.exp(np.maximum(logs - highest[:, None], -50)).sum(axis=1))
