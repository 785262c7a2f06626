"""The quick ways of the solvers, against their exact ones, on draws from the default prior."""

import numpy as np
import pytest

import sitefx
from sitefx.inversion.batch import layered_model
from sitefx.inversion.prior.transdimensional import TransdimensionalPrior

PRIOR = TransdimensionalPrior(300.0)
ARRAYS = PRIOR.transform(PRIOR.draw(np.random.default_rng(0), 40)).arrays
MODELS = [layered_model(array) for array in ARRAYS]
OCTAVES = 0.5 * 2 ** (np.arange(85) / 16)


def plugin_and_options(name, **options):
    plugin = sitefx.Registry().forward_models[name]
    return plugin, plugin.options(**options)


@pytest.mark.parametrize(
    ("name", "frequency", "options"),
    [
        ("dfa-fullwave", OCTAVES, {}),
        ("dfa-fullwave", np.geomspace(20, 0.5, 27), {}),
        ("dispersion", OCTAVES[40::3], {}),
        ("dispersion", OCTAVES[40::3], {"wave": "love", "mode": 1}),
        ("dispersion", OCTAVES[40::3], {"velocity": "group"}),
        ("equivalent-velocity", OCTAVES[40::3], {}),
    ],
)
def test_estimates_are_mostly_within_one_per_cent(name, frequency, options):
    plugin, valid = plugin_and_options(name, **options)
    exact = np.array([sitefx.forward(name, m, frequency, **options).value for m in MODELS])
    estimate = plugin.estimate_many(ARRAYS, frequency, valid)
    np.testing.assert_array_equal(np.isnan(estimate), np.isnan(exact))
    error = np.abs(estimate / exact - 1)
    assert np.nanmedian(error) < 0.002
    assert np.nanpercentile(error, 98) < 0.01


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("sh-transfer", {}),
        ("sh-transfer", {"reference": "within", "depth": 35}),
        ("sh-transfer", {"angle": 20, "depth": 500}),
        ("ehvsr", {}),
    ],
)
def test_each_model_is_damped_as_by_its_own_options(name, options):
    plugin, valid = plugin_and_options(name, **options)
    damping = np.random.default_rng(0).uniform((2, 0), (80, 1), (len(MODELS), 2))
    exact = [
        sitefx.forward(name, model, OCTAVES, q=q, q_exponent=n, **options).value
        for model, (q, n) in zip(MODELS, damping, strict=True)
    ]
    np.testing.assert_allclose(plugin.predict_damped(ARRAYS, OCTAVES, valid, damping), exact, 1e-9)


@pytest.mark.parametrize("exponent", [0, 0.5])
def test_the_full_wave_is_damped_as_by_its_option(exponent):
    plugin, valid = plugin_and_options("dfa-fullwave")
    frequency, damping = OCTAVES[::12], np.array([[15, exponent], [np.inf, exponent]])
    damped, elastic = plugin.predict_damped(ARRAYS[:2], frequency, valid, damping)
    exact = [
        sitefx.forward(plugin.name, MODELS[0], f, q=15 * f**exponent).value[0] for f in frequency
    ]
    np.testing.assert_allclose(damped, exact, 1e-9)
    np.testing.assert_allclose(
        elastic, sitefx.forward(plugin.name, MODELS[1], frequency).value, 1e-9
    )


def test_the_damped_estimate_follows_what_damping_does():
    plugin, valid = plugin_and_options("dfa-fullwave")
    damping = np.column_stack([np.geomspace(10, 300, len(ARRAYS)), np.zeros(len(ARRAYS))])
    exact = plugin.predict_damped(ARRAYS, OCTAVES, valid, damping)
    errors = (
        np.percentile(np.abs(estimate / exact - 1), 98)
        for estimate in (
            plugin.estimate_damped(ARRAYS, OCTAVES, valid, damping),
            plugin.estimate_many(ARRAYS, OCTAVES, valid),
        )
    )
    assert next(errors) < 0.03 < 0.5 < next(errors)


def test_damping_has_an_answer_under_a_skin_far_thinner_than_the_wave():
    frequency, vs = np.geomspace(0.03, 0.3, 9), np.array([110, 370, 3200])
    skin = sitefx.LayeredModel([0.1, 30], 2 * vs, vs, [1600, 1800, 2600])
    split = sitefx.LayeredModel([0.001, 0.099, 30], *skin.array[[0, 0, 1, 2], 1:].T)
    whole, parts = (sitefx.forward("dfa-fullwave", m, frequency, q=40).value for m in (skin, split))
    np.testing.assert_allclose(whole, parts, 1e-3)
