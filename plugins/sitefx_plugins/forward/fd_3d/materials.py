"""A volume's materials averaged over cells, as the kernel's coefficients.

A cell that an interface crosses behaves as a stack of thin flat layers (Backus).
"""

import numpy as np

from sitefx import FloatArray, VolumeModel

from ..._vectors import Single, aligned_zeros
from .._staggered.cells import vertical_mean
from ._kernel import BX, BY, BZ, C11, C12, C13, C33, CXY, CXZ, CYZ, DECAY
from .grid import Grid

_PLANES_AT_ONCE = 16
_QUARTERS = np.array([-0.25, 0.25])  # of a cell, at which its interfaces are sampled


def medium_of(model: VolumeModel, grid: Grid, rates: FloatArray, impedance: float) -> Single:
    """As (y, coefficient, z, x), for stresses in units of `impedance` times velocity."""
    planes, rows, width = grid.shape
    medium = aligned_zeros(planes, DECAY + 1, rows, width)
    for first in range(0, planes, _PLANES_AT_ONCE):
        part = slice(first, first + _PLANES_AT_ONCE)
        _fill(medium[part].transpose(1, 2, 0, 3), model, grid, rates, impedance, part)
    medium[..., [0, 1, -2, -1]] = 0
    medium[:, [CXZ, CYZ], 0] = 0  # the free surface
    return medium


def _fill(
    out: Single, model: VolumeModel, grid: Grid, rates: FloatArray, impedance: float, planes: slice
) -> None:
    def depths(x_half: int, y_half: int) -> FloatArray:
        east = grid.x.places[x_half::2, None] + grid.x.widths[x_half, :, None] * _QUARTERS
        north = grid.y.places[y_half::2, None] + grid.y.widths[y_half, :, None] * _QUARTERS
        east, north = east.clip(*grid.x.core), north.clip(*grid.y.core)  # level in the sponge
        return model.depths_at(east[:, [0, 0, 1, 1]], north[planes, None][..., [0, 1, 0, 1]])

    def mean(values: FloatArray, where: FloatArray, half: bool) -> FloatArray:
        return vertical_mean(values, where, grid.vertical.edges(half)).mean(axis=-1)

    on, east, north, corner = depths(0, 0), depths(1, 0), depths(0, 1), depths(1, 1)
    shear, longitudinal = model.density * model.vs**2, model.density * model.vp**2
    lame = longitudinal - 2 * shear
    # Each row of the sponge takes the mean of its whole and half nodes' rates.
    sponge_x, sponge_y, sponge_z = (
        a.damping[: 2 * len(a)].reshape(-1, 2).mean(axis=1) for a in (grid.x, grid.y, grid.z)
    )
    sponge = np.sqrt(sponge_x**2 + sponge_y[planes, None] ** 2 + sponge_z[:, None, None] ** 2)
    out[DECAY] = decay = np.exp(-(mean(rates, on, True) + sponge) * grid.clock.step)
    gain = grid.clock.step * np.sqrt(decay)  # half of the step's decay comes after its forces
    for index, where, half in ((BX, east, True), (BY, north, True), (BZ, on, False)):
        out[index] = gain * impedance / mean(model.density, where, half)
    c33 = 1 / mean(1 / longitudinal, on, True)
    c13 = c33 * mean(lame / longitudinal, on, True)
    c11 = mean(longitudinal - lame**2 / longitudinal, on, True) + c13**2 / c33
    for index, modulus in (
        (C11, c11),
        (C12, c11 - 2 * mean(shear, on, True)),
        (C13, c13),
        (C33, c33),
        (CXY, mean(shear, corner, True)),
        (CXZ, 1 / mean(1 / shear, east, False)),
        (CYZ, 1 / mean(1 / shear, north, False)),
    ):
        out[index] = gain * modulus / impedance
