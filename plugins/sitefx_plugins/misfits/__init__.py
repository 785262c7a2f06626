"""The built-in misfits."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from pydantic import Field

from sitefx import Comparison, FloatArray, InputError, Misfit, Observed, Options, hookimpl

from ._unknown_errors import MarginalLikelihood

_PEAK_SHARPNESS = 30  # the power of H/V whose centroid locates the peak
_PEAK_REACH = 0.5  # in ln f


class ErrorOptions(Options):
    theory_error: float | None = Field(
        None,
        ge=0,
        le=2,
        description="Relative error of the theory itself. "
        "Default: 0.15 for H/V, 0.2 for earthquake ratios, otherwise 0.05.",
    )
    correlation_length: float = Field(
        0.3, gt=0, le=5, description="Distance in ln f over which the theory's error persists."
    )
    peak_error: float = Field(
        0.015, ge=0, le=1, description="Relative error of H/V's peak frequency; 0 drops that term."
    )


def _frequencies(observed: Observed) -> FloatArray:
    if observed.frequency is None:
        raise InputError("this misfit compares curves, not waveforms")
    return observed.frequency


def _require_positive(observed: Observed) -> None:
    if np.any(observed.value <= 0):
        raise InputError("this misfit needs a positive curve")


def _log_ratio(predicted: FloatArray, observed: FloatArray) -> FloatArray:
    return np.log(np.where(predicted > 0, predicted, np.nan) / observed)


class _Whitened:
    """Residuals with the measurement's and the theory's correlated errors taken out.

    An error that persists along the curve makes a shifted peak cheap, although the peak's
    frequency is the part of H/V that theory gets most right. So that is one more residual.
    """

    def __init__(self, observed: Observed, options: ErrorOptions) -> None:
        self._observed = observed
        position = np.log(_frequencies(observed))
        error = options.theory_error
        if error is None:
            error = observed.errors.overall
        if not observed.lognormal:
            error *= float(np.sqrt(np.mean(observed.value**2)))
        distance = np.abs(position[:, None] - position) / options.correlation_length
        covariance = error**2 * np.exp(-distance)
        if observed.covariance is not None:
            # Overlapping windows make the matrix nearly singular; no estimate is that exact.
            covariance += observed.covariance + 0.05 * np.diag(np.diag(observed.covariance))
        if not np.all(np.diag(covariance) > 0):
            raise InputError("with a theory_error of 0, every point needs a positive sigma")
        eigenvalues, vectors = np.linalg.eigh(covariance)
        # The symmetric root keeps each residual near its own frequency, which l1 relies on.
        self._whitening = (vectors / np.sqrt(eigenvalues)) @ vectors.T
        self._position, self._peak_error = position, options.peak_error
        self._near_peak = None
        if observed.peak is not None and options.peak_error:
            self._near_peak = np.abs(position - np.log(observed.peak)) <= _PEAK_REACH
            self._observed_peak = self._peak_position(observed.value[None])
        self._count = len(position) + (self._near_peak is not None)

    def _peak_position(self, curves: FloatArray) -> FloatArray:
        """In ln f. Unlike the highest sample, it moves smoothly with the curve."""
        near = curves[:, self._near_peak]
        weights = (near / near.max(axis=1, keepdims=True)) ** _PEAK_SHARPNESS
        weights *= np.gradient(self._position)[self._near_peak]
        return np.asarray(weights @ self._position[self._near_peak] / weights.sum(axis=1))

    def _difference(self, predicted: FloatArray) -> FloatArray:
        value = self._observed.value
        return _log_ratio(predicted, value) if self._observed.lognormal else predicted - value

    def _whiten(self, predicted: FloatArray) -> FloatArray:
        whitened: FloatArray = self._difference(predicted) @ self._whitening
        if self._near_peak is None:
            return whitened
        shift = self._peak_position(predicted) - self._observed_peak
        return np.column_stack([whitened, shift / self._peak_error])

    def _with_inflation(self, mean: FloatArray, power: int) -> FloatArray:
        """The log-likelihood when the errors may be larger than stated, but never smaller.

        `mean` is the mean of |residual|**power, scaled to be 1 when the errors are as stated.
        Above 1 the errors are inflated to match, so a poor fit widens the posterior.
        """
        capped = np.minimum(mean, 1) + np.log(np.maximum(mean, 1))
        return np.asarray(-self._count / power * capped)


class _ChiSquared(_Whitened):
    def residuals(self, predicted: FloatArray) -> FloatArray:
        return np.asarray(self._whiten(predicted) / np.sqrt(self._count))

    def value(self, predicted: FloatArray) -> FloatArray:
        return np.asarray(np.sum(self.residuals(predicted) ** 2, axis=1))

    def log_likelihood(self, predicted: FloatArray) -> FloatArray:
        return self._with_inflation(self.value(predicted), 2)


class _Adaptive(_ChiSquared):
    def __init__(self, observed: Observed, _options: Options) -> None:
        # Near what samplers find, so that the best model fits as closely as theirs do.
        super().__init__(observed, ErrorOptions(theory_error=observed.errors.typical))

    @cached_property
    def _errors(self) -> MarginalLikelihood:
        return MarginalLikelihood(self._observed, self._position, self._observed.errors)

    def log_likelihood(self, predicted: FloatArray) -> FloatArray:
        return self._errors.log_likelihood(self._difference(predicted))

    def whitened(self, predicted: FloatArray) -> FloatArray:
        return self._errors.whitened(self._difference(predicted))


class _LeastAbsolute(_Whitened):
    def whitened(self, predicted: FloatArray) -> FloatArray:
        return self._whiten(predicted)

    def value(self, predicted: FloatArray) -> FloatArray:
        return np.asarray(np.mean(np.abs(self._whiten(predicted)), axis=1))

    def log_likelihood(self, predicted: FloatArray) -> FloatArray:
        """Of a Laplace distribution with unit variance."""
        return self._with_inflation(np.sqrt(2) * self.value(predicted), 1)


class _LogLeastSquares:
    def __init__(self, observed: Observed, _options: Options) -> None:
        _require_positive(observed)
        self._observed = observed.value

    def residuals(self, predicted: FloatArray) -> FloatArray:
        return np.asarray(_log_ratio(predicted, self._observed) / np.sqrt(len(self._observed)))

    def value(self, predicted: FloatArray) -> FloatArray:
        return np.asarray(np.sum(self.residuals(predicted) ** 2, axis=1))


class _Em:
    """Wu et al., Eq. 5. Their sums run over equally spaced frequencies, so weight by spacing."""

    def __init__(self, observed: Observed, _options: Options) -> None:
        _require_positive(observed)
        frequency = _frequencies(observed)
        self._observed, self._weights = observed.value, np.gradient(frequency) / frequency

    def value(self, predicted: FloatArray) -> FloatArray:
        scale = np.sqrt((predicted @ self._weights) * (self._observed @ self._weights))
        return np.asarray(np.abs(predicted - self._observed) @ self._weights / scale)


class _Waveform:
    """Kasamatsu et al., Eq. 8, with its sum over samples weighted by their interval."""

    def __init__(self, observed: Observed, _options: Options) -> None:
        if not observed.segments:
            raise InputError("this misfit compares waveforms, not curves")
        periods, counts, intervals = zip(*observed.segments, strict=True)
        peaks = np.array(
            [np.abs(v).max() for v in np.split(observed.value, np.cumsum(counts)[:-1])]
        )
        if not peaks.all():
            raise InputError("a segment is flat")
        shares = [1 / (len(set(periods)) * periods.count(period)) for period in periods]
        self._observed = observed.value
        self._weights = np.repeat(np.sqrt(np.multiply(shares, intervals)) / peaks, counts)

    def residuals(self, predicted: FloatArray) -> FloatArray:
        return (predicted - self._observed) * self._weights

    def value(self, predicted: FloatArray) -> FloatArray:
        return np.asarray(np.sum(self.residuals(predicted) ** 2, axis=1))


@dataclass(frozen=True)
class _Misfit:
    name: str
    description: str
    options: type[Options]
    comparison: Callable[[Observed, Any], Comparison]

    def prepare(self, observed: Observed, options: Any) -> Comparison:
        return self.comparison(observed, options)


@hookimpl
def sitefx_register_misfits(register: Callable[[Misfit], None]) -> None:
    for misfit in (
        _Misfit("adaptive", "As chi2, but samplers estimate the errors.", Options, _Adaptive),
        _Misfit(
            "chi2", "Chi-squared per point, with correlated errors.", ErrorOptions, _ChiSquared
        ),
        _Misfit(
            "l1", "As chi2 with absolute values: resists outliers.", ErrorOptions, _LeastAbsolute
        ),
        _Misfit("log-l2", "Mean square of ln(predicted / observed).", Options, _LogLeastSquares),
        _Misfit("em", "Wu et al.'s Em: absolute difference weighted by 1/f.", Options, _Em),
        _Misfit(
            "waveform", "Squared difference of segments, each over its peak.", Options, _Waveform
        ),
    ):
        register(misfit)
