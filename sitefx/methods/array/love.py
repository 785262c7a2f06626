"""The Love wavenumber at one frequency, from a fit of the horizontals alone."""

import numpy as np

from ...core.frozen import FloatArray
from .cross_spectra import Matrices
from .plane_fit import PlaneFit, plane_waves

LOVE_RANGE = (0.65, 2.4)  # over the Rayleigh wavenumber
_LEAST_GAIN, _LEAST_SHARE = 1.15, 0.12  # of Love waves: in the misfit, and of the horizontal power


def other_waves(points: FloatArray, rayleigh: float) -> Matrices:
    """Rayleigh waves, and body waves from below, which would make the Love waves seem fast."""
    return np.hstack([plane_waves(points, rayleigh)[1], plane_waves(points, 0)[1][:, :12:2]])


def love_at(
    cross: Matrices, changes: Matrices, points: FloatArray, rayleigh: float
) -> tuple[float, float, bool, float]:
    """Its wavenumber, error and soundness; and the horizontal power of the Rayleigh waves."""
    fit, others = PlaneFit(cross), other_waves(points, rayleigh)

    def waves(wavenumber: float) -> Matrices:
        return np.hstack([others, plane_waves(points, wavenumber)[2]])

    low, high = LOVE_RANGE
    wavenumber, error = fit.search(waves, low * rayleigh, high * rayleigh, changes)
    best = fit.solve(waves(wavenumber))
    share = best.powers[others.shape[1] :].sum() * len(points) / np.trace(cross).real
    is_sound = share > _LEAST_SHARE and fit.solve(others).misfit > _LEAST_GAIN * best.misfit
    radial = plane_waves(points, rayleigh)[1].shape[1]
    return wavenumber, min(error, 1.0), is_sound, best.powers[:radial].sum()
