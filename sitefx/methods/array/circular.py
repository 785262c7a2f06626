"""`spac` and `cca` on one ring.

Z0 and Z1 are the ring's azimuthal harmonics, and e the power of incoherent noise over the signal's.
Their expected powers come from the true positions, so an uneven or sparse ring has no bias in an
isotropic field. For a dense ring they are J0²(kr) + e/N and J1²(kr) + e/N.
"""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray
from scipy.special import j0

from ...core.frozen import FloatArray
from ...records.array.positions import distances
from .cross_spectra import Matrices, normalised
from .estimate import Estimate, first_lobe, jackknife, least_noise, nearest_pairs
from .rings import Ring

_KR = np.geomspace(1e-3, 3.6, 3000)
# Wavelengths in radii. The longest is for CCA that cannot see its own noise.
_SPAC_RANGE, _CCA_RANGE, _LONGEST_BLIND = (2.0, 20.0), (3.0, 300.0), 10.0
_MOST_BIAS = 0.05  # in ln velocity, from noise that is not compensated
_MOST_CORRECTION = 0.35  # and from noise that is: the noise then has half the power of Z1
_MOST_NOISE = 1.0
_STALL_POINTS = 8


class _Theory:
    def __init__(self, ring: Ring) -> None:
        self.ring, self.wavenumber = ring, _KR / ring.radius
        self.zeroth, self.first = ring.harmonics()
        self.noise0, self.noise1 = (np.sum(np.abs(w) ** 2) for w in (self.zeroth, self.first))
        self.spac = (
            j0(self.wavenumber[:, None] * np.linalg.norm(ring.offsets, axis=1)) @ self.zeroth
        )
        spacing = distances(ring.offsets)
        parts = np.array_split(self.wavenumber, len(spacing))  # to bound the memory of a large ring
        self.power0, self.power1 = np.hstack(
            [self.powers(j0(part[:, None, None] * spacing)) for part in parts]
        )

    def powers(self, real: FloatArray) -> tuple[FloatArray, FloatArray]:
        return real @ self.zeroth @ self.zeroth, (real @ self.first @ self.first.conj()).real

    def measured(self, coherency: Matrices) -> tuple[FloatArray, FloatArray]:
        members = self.ring.members
        return self.powers(coherency[:, members[:, None], members].real)

    def with_centre(self, coherency: Matrices) -> NDArray[np.complex128]:
        return coherency[:, self.ring.centre, self.ring.members] @ self.zeroth

    def solve(self, expected: FloatArray, observed: FloatArray) -> FloatArray:
        """The wavenumber on the first falling branch; at its end if the value lies beyond."""
        rises = np.diff(expected) > 0
        stop = np.argmax(rises) + 1 if rises.any() else len(expected)
        return np.interp(-observed, -expected[:stop], self.wavenumber[:stop])

    def by_spac(self, coherency: Matrices, noise: FloatArray | float = 0.0) -> FloatArray:
        return self.solve(self.spac, self.with_centre(coherency).real * (1 + noise))

    def by_cca(self, coherency: Matrices, noise: FloatArray | float = 0.0) -> FloatArray:
        power0, power1 = self.measured(coherency)
        share = noise / (1 + noise)
        # As an angle, the ratio stays finite at both ends.
        observed = np.arctan2(power0 - share * self.noise0, power1 - share * self.noise1)
        return self.solve(np.arctan2(self.power0, self.power1), observed)

    def noise(self, coherency: Matrices) -> FloatArray:
        """The part of Z0 that the centre does not predict is noise, or higher harmonics."""
        squared, power0 = np.abs(self.with_centre(coherency)) ** 2, self.measured(coherency)[0]
        noise = np.zeros(len(coherency))
        for _ in range(3):
            wavenumber = self.by_spac(coherency, noise)
            aliased = np.interp(wavenumber, self.wavenumber, self.power0 - self.spac**2)
            linear, constant = self.noise0 - power0, np.maximum(self.noise0 - aliased, 1e-9)
            root = linear + np.sqrt(linear**2 + 4 * squared * constant)
            noise = np.clip(2 * constant / np.maximum(root, 1e-12) - 1, 0, 1000)
        return noise


def _on_first_branch(estimate: Estimate) -> Estimate:
    """Where noise takes over, the ratios go flat and the wavenumber stops rising."""
    lobe, wavenumber = first_lobe(estimate.nearest), estimate.wavenumber
    index, top = np.arange(len(lobe)), np.argmax(wavenumber * lobe)
    ahead = np.roll(wavenumber, -_STALL_POINTS)
    is_flat = (index + _STALL_POINTS <= top) & (ahead < 1.05 * wavenumber)
    stalled = np.maximum.accumulate(lobe & is_flat & (wavenumber > 0.5 * wavenumber[top]))
    # With a measure of the noise, frequencies under the lobe can be trusted too.
    allowed = (index <= top) & (lobe | bool(estimate.extra))
    return replace(estimate, sound=estimate.sound & allowed & ~stalled)


def spac(blocks: Matrices, ring: Ring, check_noise: bool) -> Estimate:
    theory, coherency = _Theory(ring), normalised(blocks.sum(axis=0))
    wavenumber, noise = theory.by_spac(coherency), theory.noise(coherency)
    bias = np.abs(np.log(wavenumber / theory.by_spac(coherency, noise)))
    estimate = Estimate(
        wavenumber,
        np.hypot(jackknife(blocks, theory.by_spac), bias * check_noise),
        (noise <= _MOST_NOISE) & ((bias <= _MOST_BIAS) | (not check_noise)),
        (_SPAC_RANGE[0] * ring.radius, _SPAC_RANGE[1] * ring.radius),
        theory.with_centre(coherency).real,
        {"noise_to_signal": noise},
    )
    return _on_first_branch(estimate)


def cca(blocks: Matrices, ring: Ring, check_noise: bool, compensate: bool) -> Estimate:
    theory, coherency = _Theory(ring), normalised(blocks.sum(axis=0))
    plain, (power0, power1) = theory.by_cca(coherency), theory.measured(coherency)
    limits = _CCA_RANGE[0] * ring.radius, _CCA_RANGE[1] * ring.radius
    if ring.centre is None:
        guess = least_noise(
            nearest_pairs(coherency[:, ring.members[:, None], ring.members], ring.offsets)
        )
        bias = np.abs(np.log(plain / theory.by_cca(coherency, guess)))
        error, sound = jackknife(blocks, theory.by_cca), (bias <= _MOST_BIAS) | (not check_noise)
        limits = limits[0], _LONGEST_BLIND * ring.radius
        return _on_first_branch(Estimate(plain, error, sound, limits, power0 - power1))

    def compensated(part: Matrices) -> FloatArray:
        return theory.by_cca(part, theory.noise(part))

    noise, chosen = theory.noise(coherency), compensated if compensate else theory.by_cca
    bias = np.abs(np.log(plain / compensated(coherency)))
    tolerable = bias <= (_MOST_CORRECTION if compensate else _MOST_BIAS)
    estimate = Estimate(
        chosen(coherency),
        np.hypot(jackknife(blocks, chosen), bias * (check_noise and not compensate)),
        (noise <= _MOST_NOISE) & (tolerable | (not check_noise)),
        limits,
        theory.with_centre(coherency).real,
        {"noise_to_signal": noise},
    )
    return _on_first_branch(estimate)
