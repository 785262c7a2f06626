"""Hammer shots: of waves with known velocities, and of the full wavefield of layered ground."""

import numpy as np
from obspy import Stream, Trace
from scipy.special import hankel2, j0

from .real_axis import integrands

RATE, SECONDS = 500, 1.6
SIZE = round(RATE * SECONDS)
FREQUENCY = np.fft.rfftfreq(SIZE, 1 / RATE)
SPREAD = 2.0 * np.arange(24)


def velocity(frequency):
    return 150 + 170 / (1 + (frequency / 14) ** 2)


def hammer(frequency, peak=30.0, time=0.05):
    return (frequency / peak) ** 2 * np.exp(
        -((frequency / peak) ** 1.5) - 2j * np.pi * frequency * time
    )


def of_modes(offsets, modes=((velocity, 1),), q=40):
    """Traces of cylindrical waves. A mode is its velocity and its size, each against frequency."""
    frequency, spectra = FREQUENCY[1:], 0
    for speed, size in modes:
        phase = 2 * np.pi * frequency / speed(frequency) * np.abs(offsets)[:, None].clip(0.1)
        strength = size(frequency) if callable(size) else size
        spectra = spectra + strength * hankel2(0, phase) * np.exp(-phase / (2 * q))
    return np.fft.irfft(np.pad(spectra * hammer(frequency), ((0, 0), (1, 0))), SIZE)


def of_ground(model, offsets, q=25, highest=110):
    """By integrating over wavenumber, so with the near field, body waves and every mode."""
    rows = model.array.astype(complex)
    rows[:, 1:3] *= 1 - 0.5j / q
    damping, step = np.pi / SECONDS, 2 * np.pi / 900
    spectra = np.zeros((len(offsets), len(FREQUENCY)), complex)
    for index in np.flatnonzero((FREQUENCY > 0) & (highest > FREQUENCY)):
        omega = 2 * np.pi * FREQUENCY[index]
        slowest = 1.3 * omega / model.vs.min()
        k = np.arange(step / 2, slowest + 2.5, step)
        taper = np.cos(np.pi / 2 * np.interp(k, (slowest, k[-1]), (0, 1))) ** 2
        weights = integrands(rows, k, omega + 1j * damping)[:, 1] * taper * step
        spectra[:, index] = np.conj(j0(np.outer(offsets, k)) @ weights)
    source = hammer(FREQUENCY) * np.interp(FREQUENCY, (0.8 * highest, highest), (1, 0))
    traces = np.fft.irfft(spectra * source, SIZE) * np.exp(damping * np.arange(SIZE) / RATE)
    return traces * np.interp(np.arange(SIZE), (0.7 * SIZE, 0.9 * SIZE), (1, 0))


def waves_of(model, frequency, q=25):
    """The velocities of the peaks of the ground's own response, which need not be trapped modes."""
    rows = model.array.astype(complex)
    rows[:, 1:3] *= 1 - 0.5j / q
    velocity, omega = np.geomspace(0.8 * model.vs.min(), 4000, 900), 2 * np.pi * frequency
    size = np.abs(integrands(rows, omega / velocity, omega + 1e-9j)[:, 1].imag)
    is_top = (size[1:-1] > size[:-2]) & (size[1:-1] >= size[2:]) & (size[1:-1] > 0.01 * size.max())
    return velocity[1:-1][is_top]


def blow(traces, seed=0, noise=0.002, late=0.0, before=0.2):
    """`noise` is a share of the middle trace's peak. The trigger is `late` by so many seconds."""
    lead = round(before * RATE)
    samples = np.pad(traces, ((0, 0), (lead, 0)))
    turn = np.exp(2j * np.pi * np.fft.rfftfreq(samples.shape[1], 1 / RATE) * late)
    samples = np.fft.irfft(np.fft.rfft(samples) * turn, samples.shape[1])
    level = noise * np.median(np.abs(traces).max(axis=1))
    samples += level * np.random.default_rng(seed).standard_normal(samples.shape)
    return Stream([Trace(row, {"sampling_rate": RATE, "starttime": -before}) for row in samples])


def errors(curve, truth=velocity):
    known = np.isfinite(curve.value)
    return curve.value[known] / truth(curve.frequency[known]) - 1


def true_modes(path):
    """From Geopsy's text: rows of frequency and velocity for each mode."""
    blocks = path.read_text().split("# Mode ")[1:]
    return [np.loadtxt(block.splitlines()[1:], ndmin=2) ** (1, -1) for block in blocks]
