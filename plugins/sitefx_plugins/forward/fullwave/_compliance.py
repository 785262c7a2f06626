"""The surface compliance of a layered half-space at one slowness, for many frequencies.

A model is an array of rows (thickness, Vp, Vs, density). Time dependence is exp(-i w t), and q
is the squared horizontal slowness. The P-SV state is the five independent 2x2 minors of the two
solutions that decay in the half-space, written in each layer's P and S potentials (a, b) and
their depth derivatives over the vertical slowness (a', b'). It needs no division per frequency,
and everything but two exponentials depends on q alone.
"""

import math

from sitefx import FloatArray
from sitefx_plugins._jit import inline, kernel

from .._lanes import at, decaying_exp, load, norm, reciprocal, scale, store

# Rows of the work array. OMEGA is the input; the last four hold the output.
OMEGA = 0
_AB, _ABD, _ADB, _ADBD, _AAD, _SH_MOTION, _SH_STRESS = range(1, 15, 2)
SECULAR, RADIAL, VERTICAL, TRANSVERSE = range(15, 23, 2)
ROWS = 23

_LAYERS_PER_RESCALE = 8


@kernel
def vertical_slowness(q: complex, velocity: float) -> complex:
    """sqrt(q - 1/v²), continued from below the real axis with its cut straight up."""
    z = q - 1.0 / (velocity * velocity)
    larger = math.sqrt(0.5 * (math.sqrt(norm(z)) + abs(z.real)))
    smaller = 0.5 * z.imag / larger
    return complex(larger, smaller) if z.real >= 0 else complex(-smaller, -larger)


@inline
def _cross_interface(
    ab: complex, aad: complex, bdad: complex, density_ratio: float, shear_jump: complex
) -> tuple[complex, complex, complex]:
    """The three minors that an interface mixes, from continuity of motion and traction."""
    mixed = ab + aad
    motion = mixed + aad + bdad
    weighted = scale(density_ratio, mixed)
    mixed = weighted - shear_jump * motion
    ab = scale(density_ratio * density_ratio, ab) - shear_jump * (weighted + mixed)
    aad = mixed - ab
    return ab, aad, motion - mixed - aad


@kernel
def _rescale(work: FloatArray, lanes: int) -> None:
    for lane in range(lanes):
        size = norm(load(work, _AB, lane)) + norm(load(work, _ADBD, lane))
        factor = 1.0 / math.sqrt(size + norm(load(work, _AAD, lane)))
        for row in range(_AB, _SH_MOTION):
            work[at(row, lane)] *= factor
        size = norm(load(work, _SH_MOTION, lane)) + norm(load(work, _SH_STRESS, lane))
        factor = 1.0 / math.sqrt(size)
        for row in range(_SH_MOTION, SECULAR):
            work[at(row, lane)] *= factor


@kernel
def surface_compliance(
    model: FloatArray, q: complex, damping: complex, work: FloatArray, lanes: int, rescale: bool
) -> None:
    """Fill the output rows with w C_xx, w C_zz, w C_sh and the Rayleigh secular function.

    The complex frequency is OMEGA * damping. The secular function is scaled by
    exp(-w Σ (ξ + η) h); it is analytic in q unless `rescale` guards it against overflow.
    """
    last = len(model) - 1
    density = model[last, 3]
    rigidity = density * model[last, 2] ** 2
    xi, eta = vertical_slowness(q, model[last, 1]), vertical_slowness(q, model[last, 2])
    over_q = reciprocal(q)
    for lane in range(lanes):
        for row in (_AB, _ABD, _ADB, _ADBD, _SH_MOTION, _SH_STRESS):
            store(work, row, lane, 1 + 0j)
        store(work, _AAD, lane, 0j)

    for layer in range(last - 1, -1, -1):
        xi_below, eta_below, density_below, rigidity_below = xi, eta, density, rigidity
        density = model[layer, 3]
        rigidity = density * model[layer, 2] ** 2
        xi, eta = vertical_slowness(q, model[layer, 1]), vertical_slowness(q, model[layer, 2])
        density_ratio = density_below / density
        shear_jump = scale(2 * (rigidity_below - rigidity) / density, q)
        leave, enter = -xi_below * eta_below * over_q, -q * reciprocal(xi * eta)
        eta_ratio = eta_below * reciprocal(eta)
        p_ratio = scale(density_ratio, xi_below * reciprocal(xi))
        s_ratio = scale(density_ratio, eta_ratio)
        sh_ratio = scale(rigidity_below / rigidity, eta_ratio)
        p_path = scale(-model[layer, 0], xi * damping)
        s_path = scale(-model[layer, 0], eta * damping)

        # The output rows are free until the end. Short loops keep their values in registers.
        for lane in range(lanes):
            store(work, RADIAL, lane, decaying_exp(scale(work[at(OMEGA, lane)], p_path)))
            store(work, VERTICAL, lane, decaying_exp(scale(work[at(OMEGA, lane)], s_path)))
        for lane in range(lanes):
            ab, aad, bdad = _cross_interface(
                load(work, _AB, lane),
                load(work, _AAD, lane),
                leave * load(work, _ADBD, lane),
                density_ratio,
                shear_jump,
            )
            store(work, _AB, lane, ab)
            store(work, _AAD, lane, aad)
            store(work, _ADBD, lane, enter * bdad)
        for lane in range(lanes):
            ab, aad, adbd = load(work, _AB, lane), load(work, _AAD, lane), load(work, _ADBD, lane)
            abd, adb = s_ratio * load(work, _ABD, lane), p_ratio * load(work, _ADB, lane)
            p_decay, s_decay = load(work, RADIAL, lane), load(work, VERTICAL, lane)
            p_gain = scale(0.5, p_decay * p_decay) - 0.5
            s_gain = scale(0.5, s_decay * s_decay) - 0.5
            first, second = p_gain * (ab - adb), p_gain * (abd - adbd)
            ab, adb, abd, adbd = ab + first, adb - first, abd + second, adbd - second
            first, second = s_gain * (ab - abd), s_gain * (adb - adbd)
            store(work, _AB, lane, ab + first)
            store(work, _ABD, lane, abd - first)
            store(work, _ADB, lane, adb + second)
            store(work, _ADBD, lane, adbd - second)
            store(work, _AAD, lane, aad * (p_decay * s_decay))
            motion, stress = load(work, _SH_MOTION, lane), sh_ratio * load(work, _SH_STRESS, lane)
            first = s_gain * (motion - stress)
            store(work, _SH_MOTION, lane, motion + first)
            store(work, _SH_STRESS, lane, stress - first)
        if rescale and (last - layer) % _LAYERS_PER_RESCALE == 0:
            _rescale(work, lanes)

    # The free surface is an interface with a medium of no rigidity and unit density.
    leave, shear_jump = -xi * eta * over_q, scale(2 * rigidity, q)
    radial, vertical = scale(-density, eta), scale(-density, xi)
    transverse = reciprocal(scale(rigidity, eta))
    for lane in range(lanes):
        secular, _, _ = _cross_interface(
            load(work, _AB, lane),
            load(work, _AAD, lane),
            leave * load(work, _ADBD, lane),
            density,
            shear_jump,
        )
        inverse = reciprocal(secular)
        sh_inverse = reciprocal(load(work, _SH_STRESS, lane))
        store(work, SECULAR, lane, secular)
        store(work, RADIAL, lane, radial * load(work, _ABD, lane) * inverse)
        store(work, VERTICAL, lane, vertical * load(work, _ADB, lane) * inverse)
        store(work, TRANSVERSE, lane, transverse * load(work, _SH_MOTION, lane) * sh_inverse)
