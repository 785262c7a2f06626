"""The likelihood of `adaptive`."""

import numpy as np
import pytest
from scipy.integrate import trapezoid

import sitefx

FREQUENCY = np.geomspace(0.5, 20, 70)
POSITION = np.log(FREQUENCY / 2)


def likelihood(kind, frequency, value, sigma=0.03):
    plugin = sitefx.Registry().misfits["adaptive"]
    observed = sitefx.Observed(kind, value, frequency, sigma**2 * np.eye(len(value)), True)
    return plugin.prepare(observed, plugin.options()).log_likelihood


def peaked(height, shift=0.0):
    return 1.4 * height ** np.exp(-(((POSITION - shift) / 0.25) ** 2))


def test_it_is_a_density_of_the_residuals():
    axis = 0.003 * np.sinh(np.linspace(-6, 6, 71))
    residuals = np.stack(np.meshgrid(axis, axis, axis), axis=-1)
    score = likelihood("dispersion", np.array([2.0, 5, 20]), np.full(3, 200.0), 0)
    density = np.exp(score(200 * np.exp(residuals.reshape(-1, 3)))).reshape(residuals.shape[:-1])
    for _ in range(3):
        density = trapezoid(density, axis)
    assert density / (2 * np.pi) ** 1.5 == pytest.approx(1, abs=0.03)


@pytest.mark.parametrize(
    "spoilt",
    [
        0.6 * peaked(6),
        np.minimum(peaked(6), np.sqrt(2 * peaked(6))),
        peaked(6) * np.exp(1.5 * (-0.7 - POSITION).clip(0)),
        peaked(6) * np.exp(np.r_[np.zeros(62), 0.3 * np.cos(2 * np.arange(8))]),
    ],
    ids=["level", "peak height", "tilt", "noisy end"],
)
def test_a_spoilt_curve_still_prefers_the_true_peak_and_allows_its_height(spoilt):
    score = likelihood("hv", FREQUENCY, spoilt)
    shifts, heights = np.linspace(-0.3, 0.3, 61), np.geomspace(1, 20, 60)
    assert abs(shifts[score(np.array([peaked(6, s) for s in shifts])).argmax()]) < 0.03
    true, flat = score(np.array([peaked(6), peaked(1)]))
    assert true > score(np.array([peaked(h) for h in heights])).max() - 3
    assert true > flat + 8


def test_a_rougher_curve_gives_a_wider_answer():
    def width(noise):
        rough = peaked(6) * np.exp(noise * np.random.default_rng(0).standard_normal(70))
        shifts = np.linspace(-0.3, 0.3, 301)
        logs = likelihood("hv", FREQUENCY, rough)(np.array([peaked(6, s) for s in shifts]))
        return np.sqrt(np.cov(shifts, aweights=np.exp(logs - logs.max())))

    assert width(0.15) > 2 * width(0)
