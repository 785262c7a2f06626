"""Seeded sites and their records, drawn from a family that the inversion does not assume.

They have 3 to 10 layers, a scattered power-law gradient, and their own
Poisson's ratios and densities. The records carry sensor noise, transients, and a smooth
distortion of the horizontals that stands for a wavefield that is not quite diffuse.
"""

import numpy as np
from scipy.ndimage import gaussian_filter1d

import sitefx


def true_model(rng):
    depth = np.exp(rng.uniform(np.log(10), np.log(150)))
    count = rng.integers(3, 11)
    thickness = np.exp(rng.normal(0, 0.5, count)) * np.linspace(1, 3, count)
    thickness *= depth / thickness.sum()
    middle = np.cumsum(thickness) - thickness / 2
    surface = np.exp(rng.uniform(np.log(90), np.log(300)))
    vs = surface * (1 + middle / 2) ** rng.uniform(0.05, 0.35) * np.exp(rng.normal(0, 0.1, count))
    vs = np.r_[vs, np.clip(vs[-1] * rng.uniform(1.8, 4.5), 500, 3000)]
    vp = vs * rng.uniform(1.7, 2.4, count + 1)
    wet = np.r_[middle, np.inf] > np.exp(rng.uniform(np.log(1), np.log(depth)))
    vp[wet] = np.maximum(vp, rng.uniform(1450, 1600) + 0.7 * vs)[wet]
    density = 1550 + 260 * np.log(vs / 80) + rng.normal(0, 70, count + 1)
    return sitefx.LayeredModel(thickness, vp, vs, density)


def noisy_record(model, rng):
    stream = sitefx.synthetic_record(model, noise=0.1, seed=int(rng.integers(2**31)))
    size = stream[0].stats.npts
    knots = np.geomspace(0.05, 50, 140)
    distortion = gaussian_filter1d(rng.standard_normal(len(knots)), 5)
    frequency = np.maximum(np.fft.rfftfreq(size, stream[0].stats.delta), knots[0])
    gain = np.exp(np.interp(np.log(frequency), np.log(knots), 0.1 * distortion / distortion.std()))
    for trace in stream.select(component="[NE]"):
        trace.data = np.fft.irfft(np.fft.rfft(trace.data) * gain, size)
    for first in rng.integers(0, size - 200, 3):
        for trace in stream:
            trace.data[first : first + 200] += 30 * trace.data.std() * rng.standard_normal(200)
    return stream


def site(seed):
    rng = np.random.default_rng(seed)
    model = true_model(rng)
    return model, noisy_record(model, rng)
