"""Signed Rayleigh ellipticity, from how the horizontals follow the verticals' plane waves."""

from dataclasses import dataclass

import numpy as np

from ...core.frozen import FloatArray
from .cross_spectra import Matrices
from .plane_fit import PlaneFit, plane_waves

_LEAST_ERROR = 0.1  # relative: gains, coupling and near sources spoil it by at least this
_SIGNIFICANT, _FEWEST_FOR_POLARITY = 2.5, 3
_PROGRADE_FALL = -1.0  # of its logarithm against ln f, from a peak to a trough


@dataclass(frozen=True)
class Polarisation:
    """At one frequency. `ratio` is horizontal over vertical, and positive if retrograde."""

    ratio: float
    error: float
    is_signed: bool  # whether its sign is beyond doubt
    vertical: float  # the power of the plane waves, at one sensor
    products: FloatArray  # see `common_frame`


def polarisation(
    cross: Matrices, changes: Matrices, points: FloatArray, wavenumber: float
) -> Polarisation:
    """Love waves have no vertical motion, so they add only noise to this."""
    count = len(points)
    upward, (phase, radial, _) = PlaneFit(cross[:count, :count]), plane_waves(points, wavenumber)
    powers = upward.solve(phase).powers
    model, observed = (1j * radial * powers) @ phase.conj().T, cross[count:, :count]
    left, right = (
        w.conj().T @ w for w in (PlaneFit(cross[count:, count:]).whitening, upward.whitening)
    )
    # The plain fit reads high where waves come from near, and the weighted one low in noise.
    filters = [
        each / (np.vdot(each, model).real + 1e-300) for each in (model, left @ model @ right)
    ]
    ratios = np.array([np.vdot(each, observed) for each in filters])
    scatter = np.einsum("kij,bij->kb", np.conj(filters), changes[:, count:, :count]).real.std(
        axis=1
    )
    ratio = float(ratios.real.mean())
    spread = scatter.mean(), np.ptp(ratios.real) / 2, ratios.imag.mean() / 2, _LEAST_ERROR * ratio
    products = np.einsum(
        "iaj,ibj->ab", *(m.reshape(count, 2, count) for m in (observed, model.conj()))
    )
    size = np.linalg.norm(model) * np.sqrt(np.trace(cross[count:, count:]).real * count) + 1e-300
    return Polarisation(
        ratio,
        float(np.linalg.norm(spread)),
        bool(np.all(np.sign(ratio) * ratios.real > _SIGNIFICANT * scatter)),
        float(powers.sum()),
        products.real / size,
    )


def is_inverted(frequency: FloatArray, ratio: FloatArray) -> bool:
    """The fundamental mode is prograde only while it falls from a peak to a trough."""
    known = np.isfinite(ratio)
    last = np.flatnonzero(known & ~np.maximum.accumulate((ratio > 0)[::-1])[::-1])
    if len(last) < _FEWEST_FOR_POLARITY:
        return False
    return bool(np.polyfit(np.log(frequency[last]), np.log(-ratio[last]), 1)[0] > _PROGRADE_FALL)
