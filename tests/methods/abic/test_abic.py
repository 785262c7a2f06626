"""Cho and Iwata's inversion."""

from dataclasses import replace

import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy.integrate import trapezoid
from scipy.optimize import least_squares

import sitefx
from sitefx.methods.abic.figures import modes_figure
from sitefx.model.relations import ludwig_density, ludwig_vp
from tests.support.cho_iwata import FREQUENCY, PAPER, TABLE_1, observed, rms_vs, vs_of, with_anomaly
from tests.support.records import TWO_LAYERS

FUNDAMENTAL = {"wavefield": "fundamental", "sample": False}


@pytest.fixture(scope="module")
def result():
    return sitefx.invert_abic(observed("multimode", 0.05, 0), **PAPER | {"sample": True})


def predicted(model, vs):
    vs = np.r_[vs, model.vs[-1]]
    changed = sitefx.LayeredModel(model.thickness, ludwig_vp(vs), vs, ludwig_density(vs))
    return sitefx.forward("dispersion", changed, FREQUENCY).value


def test_the_papers_example(result):
    chosen = result.chosen
    assert (len(result.table), chosen.wavefield, chosen.b) == (96, "multimode", 20)
    assert 0.4 < chosen.rms_pv < 0.6
    assert rms_vs(chosen) < 0.03
    low, high = result.vs30_interval()
    assert low < TABLE_1.vs30 < high < 1.3 * low
    assert [trial.abic for trial in result.table] == sorted(trial.abic for trial in result.table)


def test_layerings_are_the_papers():
    """Its half-spaces start from 30 to 59 m down, in models of 2 to 15 layers."""
    table = sitefx.invert_abic(observed("fundamental", 0, 0), lambda2=1e3, **PAPER).table
    assert (min(t.layers for t in table), max(t.layers for t in table)) == (2, 15)
    tops = [t.b * (1.2 ** (t.layers - 1) - 1) / 0.2 for t in table]
    assert (round(min(tops)), round(max(tops))) == (30, 59)


def test_vp_and_density_meet_table_1():
    np.testing.assert_allclose(ludwig_vp(TABLE_1.vs), TABLE_1.vp)
    np.testing.assert_allclose(ludwig_density(TABLE_1.vs), TABLE_1.density, atol=5)


def test_map_covariance_and_resolution_match_scipys_least_squares():
    curve, weight = observed("fundamental", 0.05, 1), 0.1
    found = sitefx.invert_abic(curve, a=0.2, b=10, lambda2=weight, **FUNDAMENTAL)
    prior = found.prior.vs[:-1]

    def residuals(vs):
        data = (predicted(found.prior, vs) / curve.value - 1) / 0.1
        return np.r_[data, weight**0.5 * (vs / prior - 1) / 0.1]

    twin = least_squares(residuals, prior, diff_step=1e-5)
    np.testing.assert_allclose(found.best.vs[:-1], twin.x, rtol=3e-3)
    assert found.sigma2 == pytest.approx(2 * twin.cost / 46, rel=1e-3)
    inverse = np.linalg.inv(twin.jac.T @ twin.jac)
    np.testing.assert_allclose(found.covariance, found.sigma2 * inverse, rtol=0.03, atol=0.05)
    np.testing.assert_allclose(
        found.resolution, inverse @ twin.jac[:46].T @ twin.jac[:46], atol=0.01
    )


def test_abic_is_the_marginal_likelihood_by_quadrature():
    curve = observed("fundamental", 0.05, 2)
    found = sitefx.invert_abic(curve, a=0.2, b=30, lambda2=(1e-3, 0.1, 10), **FUNDAMENTAL)
    prior, grid = found.prior.vs[0], np.linspace(135, 185, 300)
    data = np.array([np.sum((predicted(found.prior, [vs]) / curve.value - 1) ** 2) for vs in grid])
    variance, direct = np.geomspace(0.1, 10, 2000)[:, None], []
    for trial in found.table:
        total = (data + trial.lambda2 * (grid / prior - 1) ** 2) / 0.01
        density = variance ** (-47 / 2) * trial.lambda2**0.5 * np.exp(-total / (2 * variance))
        direct.append(-2 * np.log(trapezoid(density, grid).max()) - trial.abic)
    assert np.ptp(direct) < 0.05 < np.ptp([trial.abic for trial in found.table])


@pytest.mark.parametrize("wavefield", ["fundamental", "multimode"])
def test_abic_prefers_the_true_wavefield(wavefield):
    found = sitefx.invert_abic(observed(wavefield, 0.02, 3), a=0.2, b=(10, 20), sample=False)
    assert found.chosen.wavefield == wavefield
    assert found.margin > 10


@pytest.mark.parametrize("vs", [100, 250])
def test_a_buried_layer_is_found_with_no_choices(vs):
    chosen = sitefx.invert_abic(
        observed("multimode", 0.05, 2, with_anomaly(vs)), sample=False
    ).chosen
    assert vs_of(chosen, 7.5) == pytest.approx(vs, rel=0.12)
    assert vs_of(chosen, [2.5, 12]) == pytest.approx([150, 150], rel=0.12)


def test_stated_errors_are_never_shrunk():
    exact = replace(observed("fundamental", 0, 0), sigma=0.03)
    found = sitefx.invert_abic(exact, b=(10, 20), a=0.2)
    assert found.sigma2 == 1
    low, high = found.vs30_interval()
    assert low < TABLE_1.vs30 < high


@pytest.mark.parametrize(
    ("thickness", "vs", "vp_over_vs", "band"),
    [
        ([15], [150, 1000], [10, 2.2], (2, 30)),
        ([4, 10], [400, 700, 1300], 1.8, (8, 60)),
        pytest.param(
            *([4, 20, 30], [110, 350, 500, 850], [14, 5, 3.7, 2.5], (2, 8)),
            marks=pytest.mark.xfail(
                reason="so soft a top, unseen by the waves, puts Vs30 at the 2nd percentile"
            ),
        ),
    ],
)
def test_the_interval_holds_blocky_dry_and_unseen_ground(thickness, vs, vp_over_vs, band):
    truth = sitefx.LayeredModel(thickness, np.multiply(vs, vp_over_vs), vs, 1800 + np.divide(vs, 4))
    curve = replace(sitefx.forward("dispersion", truth, np.geomspace(*band, 35)), sigma=0.03)
    found = sitefx.invert_abic(curve)
    low, high = found.vs30_interval(0.95)
    assert low < truth.vs30 < high
    assert any("shortest wavelength" in note for note in found.warnings) == (band == (2, 8))


def test_long_waves_alone_are_warned_of():
    curve = sitefx.forward("dispersion", TWO_LAYERS, np.geomspace(2, 4, 12))
    found = sitefx.invert_abic(curve, sample=False)
    assert any("shortest wavelength" in note for note in found.warnings)


def test_thin_soil_on_rock_is_not_read_low_as_the_papers_estimate_is():
    truth = sitefx.LayeredModel([6, 0], [450, 3600], [230, 2000], [1800, 2300])
    curve = replace(sitefx.forward("dispersion", truth, np.geomspace(12, 45, 20)), sigma=0.02)
    found, paper = (sitefx.invert_abic(curve, sample=sample) for sample in (True, False))
    low, high = found.vs30_interval()
    assert found.best.vs30 < low < truth.vs30 < high
    assert found.best.vs[-1] < 0.95 * truth.vs[-1]
    assert (found.best, found.table) == (paper.best, paper.table)
    assert any("lies outside the interval" in note for note in found.warnings)


def test_result_is_stored_whole(result, tmp_path):
    result.write(tmp_path / "abic.json")
    assert sitefx.read_result(tmp_path / "abic.json") == result


def test_bad_curves_get_clear_errors():
    curve = observed("fundamental", 0, 0)
    for message, bad in {
        "Rayleigh phase velocity": replace(curve, forward_options={"wave": "love"}),
        "must be from 20": replace(curve, value=curve.value / 1000),
        "needs 3": sitefx.Curve([1, 2], [200, 150], kind="dispersion"),
    }.items():
        with pytest.raises(sitefx.InputError, match=message):
            sitefx.invert_abic(bad)
    with pytest.raises(sitefx.InputError, match="over 100 layers"):
        sitefx.invert_abic(curve, a=0, b=0.1)


def test_the_modes_that_are_drawn_mix_to_the_fitted_curve():
    result = sitefx.invert_abic(observed("multimode", 0, 0), a=0, b=20, sample=False)
    modes_figure(figure := Figure(), result)
    (_, fitted, *modes), weights = (axes.lines for axes in figure.axes)
    velocity, share = (np.array([line.get_ydata() for line in each]) for each in (modes, weights))
    mixed = np.nansum(share / velocity**2, axis=0) ** -0.5
    assert len(modes) > 2
    np.testing.assert_allclose(
        np.interp(fitted.get_xdata(), modes[0].get_xdata(), mixed), fitted.get_ydata(), rtol=0.02
    )
