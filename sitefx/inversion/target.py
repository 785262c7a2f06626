"""An observed curve made ready for fitting, so that predictions compare like with like."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..core.curve import TO_TOTAL, Curve
from ..core.data_kind import FREQUENCY_AXIS
from ..core.errors import InputError
from ..core.frozen import FloatArray, Provenance, frozen_array
from ..core.options import Choice, as_choice
from ..core.peaks import significant_peaks
from ..core.smoothing import Smoothing
from ..plugin.interfaces import Observed

# Spacings in ln f. Closer data have such correlated errors that they would add only cost.
_DATA_SPACING = 0.05
_SHOWN_SPACING = 0.005
_MOST_SHOWN_UNTHINNED = 300
# Predictions in each octave. Body waves have sharp resonances, and are cheap to compute.
_PER_OCTAVE, _OF_BODY_WAVES = (16, 24, 32), 72
_QUADRATURE_POINTS = 4000
# The near field and other waves pull neighbouring picks of shots alike: over so much in ln f.
_PICKS_PERSIST, _PERSISTENT_SHARE = 0.5, 0.9


@dataclass(frozen=True)
class Target:
    """A curve with its own way of being fitted, for use in place of the bare curve.

    `band` limits the frequencies; by default, to the believed band of a measured H/V.
     `weight` multiplies its misfit and its log-likelihood.
    """

    curve: Curve
    forward: str | Choice | None = None
    misfit: str | Choice | None = None
    band: tuple[float, float] | None = None
    weight: float = 1.0

    def __post_init__(self) -> None:
        if not isinstance(self.curve, Curve):
            raise InputError(
                f"expected a Curve to fit, not {type(self.curve).__name__}; sitefx.hvsr makes one "
                "from a record and sitefx.read_curve from a file"
            )
        if not 0 < self.weight < math.inf:
            raise InputError(f"weight must be positive, not {self.weight}")
        if self.band is not None:
            band = frozen_array(self.band, "the band to fit")
            if band.shape != (2,) or not band[0] < band[1]:
                raise InputError(f"the band to fit must be (low, high) in Hz, not {self.band}")
            object.__setattr__(self, "band", tuple(band.tolist()))
        frequency, usable, unit = self.curve.frequency, self.usable, self.curve.axes[0].unit
        if len(usable) < 3:
            where = (
                f" between {self.band[0]:g} and {self.band[1]:g} {unit}"
                if self.band is not None
                else ""
            )
            raise InputError(f"the curve has {len(usable)} usable points{where}; it needs 3")
        if np.any(repeated := np.diff(frequency[usable]) == 0):
            raise InputError(
                f"the curve has two values at {frequency[usable[1:][repeated][0]]:g} {unit}"
            )
        if self.curve.lognormal and np.any(self.curve.value[usable] <= 0):
            raise InputError("a curve with lognormal errors must be positive")

    @property
    def usable(self) -> NDArray[np.intp]:
        """Indices of the curve's values within the band, by ascending frequency."""
        low, high = (0, math.inf) if self.band is None else self.band
        frequency = self.curve.frequency
        inside = self.curve._sound(self.band is not None) & (frequency >= low) & (frequency <= high)
        return np.flatnonzero(inside)[np.argsort(frequency[inside])]

    @property
    def peak(self) -> float | None:
        """Of an H/V curve within the band: its own f0, or else its highest significant peak."""
        kind = self.curve.data_kind
        return next(iter(peaks_of(self)), None) if kind.resonant and kind.ambient else None


def in_band(curves: Sequence[Curve], band: Any) -> list[Target]:
    """A band in Hz is for the spectra among them."""
    return [Target(c, band=band if c.axes[0] == FREQUENCY_AXIS else None) for c in curves]


def fitted_points(target: Target) -> Curve:
    """As its kind is asked about them, with the options that its forward model was given."""
    curve, usable = target.curve, target.usable
    how = curve.forward_options | dict(as_choice(target.forward or "").options)
    return Curve(
        curve.frequency[usable],
        curve.value[usable],
        None,
        curve.kind,
        curve.horizontal,
        forward_options=how,
    )


def peaks_of(target: Target) -> list[float]:
    """The frequencies of a ratio's peaks within the band: its own f0, then the highest first."""
    curve, usable = target.curve, target.usable
    frequency = curve.frequency[usable]
    error = None if curve.sigma is None else curve.sigma[usable] / math.sqrt(curve.samples)
    peaks = frequency[significant_peaks(frequency, curve.value[usable], error)].tolist()
    if frequency[0] < (f0 := next(iter(curve._resonances()), math.nan)) < frequency[-1]:
        return [f0, *(peak for peak in peaks if abs(math.log(peak / f0)) > _DATA_SPACING)]
    return list(peaks)


def _thinned(target: Target, spacing: float) -> NDArray[np.intp]:
    """A subset of the usable points, about `spacing` apart in ln f."""
    usable = target.usable
    most = target.curve.data_kind.most_points if spacing == _DATA_SPACING else _MOST_SHOWN_UNTHINNED
    if target.curve.smoothing is None and len(usable) <= most:
        return usable
    position = np.log(target.curve.frequency[usable] / target.curve.frequency[usable[0]])
    return usable[np.unique(position // min(spacing, position[-1] / 20), return_index=True)[1]]


def _spline(count: int, places: FloatArray) -> FloatArray:
    """The matrix from values at 0, 1, ... to their not-a-knot cubic spline at these places.

    SciPy's takes longer to import than this does to run.
    """
    eye = np.eye(count)
    below, above = np.roll(eye, -1, axis=1), np.roll(eye, 1, axis=1)
    system, bends = below + 4 * eye + above, 6 * (below - 2 * eye + above)
    system[[0, -1]], bends[[0, -1]] = np.diff(eye, 2, axis=0)[[0, -1]], 0
    curvature = np.linalg.solve(system, bends)
    cell = places.astype(int).clip(0, count - 2)
    past = (places - cell)[:, None]
    short = 1 - past
    cubic = (short**3 - short) * curvature[cell] + (past**3 - past) * curvature[cell + 1]
    return short * eye[cell] + past * eye[cell + 1] + cubic / 6


def _smoothing_operator(
    smoothing: Smoothing, frequency: FloatArray, top: float
) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Where to predict, the matrix that smooths such a prediction, and the data's correlation.

    The places depend only on the first frequency and the `top` one that could be used.
    """
    lowest, highest = smoothing.support(np.array([frequency[0], top]))
    ends = max(lowest[0], frequency[0] / 5), highest[1]
    fine = np.geomspace(*ends, _QUADRATURE_POINTS)
    weights = smoothing.weights(fine, frequency)
    half_width = math.log(highest[1] / top)
    enough = (count for count in _PER_OCTAVE if count * half_width > 4 * math.log(2))
    count = next(enough, _PER_OCTAVE[-1]) if smoothing.power == 1 else _OF_BODY_WAVES
    # Exact octaves let a solver square its phases, in place of computing them again.
    steps = np.arange(max(4, math.ceil(math.log2(ends[1] / ends[0]) * count) + 1))
    grid = ends[0] * 2 ** (steps / count)
    interpolation = _spline(len(grid), count * np.log2(fine / grid[0]))
    # Fourier bins have independent errors, so two points correlate as their windows overlap.
    scaled = weights.toarray() / np.sqrt(np.gradient(fine))
    scaled /= np.linalg.norm(scaled, axis=1, keepdims=True)
    return grid, weights @ interpolation, scaled @ scaled.T


class CurveData:
    """`observed` is what a misfit sees; `observe` turns predictions at `sampling` into its like."""

    def __init__(self, target: Target, *, dense: bool = False) -> None:
        curve, points = target.curve, _thinned(target, _SHOWN_SPACING if dense else _DATA_SPACING)
        frequency = curve.frequency[points]
        error = None
        if curve.sigma is not None and np.any(curve.sigma[points] > 0):
            error = curve.sigma[points] / math.sqrt(curve.samples)
            error = np.nan_to_num(error, nan=np.nanmax(error))
        self.curve = Curve(
            frequency,
            curve.value[points],
            error,
            kind=curve.kind,
            horizontal=curve.horizontal,
            smoothing=curve.smoothing,
            lognormal=curve.lognormal,
            forward_options=curve.forward_options,
            provenance=Provenance({"measured_by": curve._sources()}),
        )
        self.sampling, self._smoother, correlation = frequency, None, np.eye(len(points))
        if curve.smoothing is not None:
            self.sampling, self._smoother, correlation = _smoothing_operator(
                curve.smoothing, frequency, curve.frequency[target.usable[-1]]
            )
        elif curve._sources() == ("shots",):
            lag = np.log(frequency[:, None] / frequency) / _PICKS_PERSIST
            correlation += _PERSISTENT_SHARE * (np.exp(-np.abs(lag)) - correlation)
        covariance = None if error is None else correlation * np.outer(error, error)
        self.observed = Observed(
            curve.kind, self.curve.value, frequency, covariance, curve.lognormal, target.peak
        )

    def conversion_from(self, prediction: Curve) -> float:
        """The factor from a prediction's horizontal convention to the data's."""
        if self.curve.horizontal is None or prediction.horizontal is None:
            return 1.0
        return TO_TOTAL[prediction.horizontal] / TO_TOTAL[self.curve.horizontal]

    def observe(self, predictions: FloatArray) -> FloatArray:
        if self._smoother is None or self.curve.smoothing is None:
            return predictions
        power = self.curve.smoothing.power
        raised = predictions if power == 1 else (predictions * predictions) ** int(power / 2)
        smoothed: FloatArray = raised @ self._smoother.T
        if not self.curve.lognormal and power == 1:
            return smoothed
        smoothed = np.where(smoothed > 0, smoothed, np.nan)
        return smoothed if power == 1 else np.sqrt(smoothed) ** int(power / 2)
