"""The default inversion on hard ground, and its grade."""

import json
from dataclasses import replace

import numpy as np
import pytest

import sitefx
from sitefx import Choice
from sitefx.report.result import report_of
from tests.support import hard_cases
from tests.support.records import QUICK, TWO_LAYERS
from tests.support.shared import shared

FREQUENCY = np.geomspace(1, 10, 30)
BRIEF = {"smc": {"walkers": 32, "evaluations": 12_000, "samples": 100}}


@pytest.fixture(scope="module")
def hv():
    return sitefx.forward("dfa-fullwave", TWO_LAYERS, FREQUENCY)


@pytest.fixture(scope="module")
def rayleigh():
    return sitefx.forward("dispersion", TWO_LAYERS, np.geomspace(4, 30, 12))


@pytest.fixture(scope="module")
def measured(rayleigh):
    return sitefx.invert(rayleigh)


@pytest.mark.parametrize(
    ("case", "grade"),
    [
        (hard_cases.two_contrasts, "estimated"),
        (hard_cases.lowered_peak, "estimated"),
        (hard_cases.rock, "measured"),
        (hard_cases.suppressed_hv, "measured"),
    ],
)
def test_hard_ground_is_held(case, grade):
    truth, curves, known = case(np.random.default_rng(0))
    result = sitefx.invert(curves, **known)
    low, high = result.vs30_interval(0.95)
    assert low < truth.vs30 < high < 1.7 * low
    assert result.grade == grade
    assert low < result.best.vs30 < high
    if case is hard_cases.suppressed_hv:
        assert np.median(result.ensemble.vs_at(1.0)) < 200  # no crust is invented


def test_a_damped_peak_does_not_pass_for_softer_rock():
    truth = sitefx.LayeredModel([8], [330, 3400], [170, 1900], [1700, 2400])
    damped = sitefx.forward("dfa-fullwave", truth, np.geomspace(2, 20, 50), q=30)
    result = sitefx.invert(replace(damped, forward_options={}), depth=8)
    low, high = result.vs30_interval()
    assert low < truth.vs30 < high
    assert result.diagnostics["noise_damping"]["low"] > 0
    assert "q" not in result.diagnostics


def test_q_is_found_with_the_profile_from_a_borehole_ratio():
    how = {"reference": "within", "depth": 30.0}
    ratio = sitefx.forward("sh-transfer", TWO_LAYERS, np.geomspace(1, 15, 60), q=10, **how)
    result = sitefx.invert(replace(ratio, forward_options=how | {"q": 100.0}))
    low, high = result.vs30_interval()
    assert low < TWO_LAYERS.vs30 < high < 1.2 * low
    assert 4 < result.diagnostics["q"]["low"] < 10 < result.diagnostics["q"]["high"] < 25
    assert (result.grade, result.scale_from) == ("estimated", "known depth")
    assert "Q = " in str(result)
    assert "Q = " in report_of(result)


def test_a_q_that_is_set_on_the_solver_is_held():
    ratio = sitefx.forward("ehvsr", TWO_LAYERS, FREQUENCY, q=100)
    free, held = (
        sitefx.invert(ratio, depth=20, plugin_options=BRIEF | more)
        for more in ({}, {"ehvsr": {"q": 100}})
    )
    assert ("q" in free.diagnostics, "q" in held.diagnostics) == (True, False)
    assert free.vs30 == pytest.approx(TWO_LAYERS.vs30, rel=0.25)
    again = sitefx.misfit_of(held.best, ratio, forward=Choice("ehvsr", q=100))
    assert held.misfit == pytest.approx(again)


def test_a_depth_that_only_peat_would_fit_is_queried(hv):
    result = sitefx.invert(hv, depth=5, optimizer="levenberg-marquardt")
    assert any("mean Vs of 48 m/s" in note for note in result.warnings)


def test_dispersion_measures_and_the_report_shows_what_it_added(measured, tmp_path):
    assert measured.grade == "measured"
    widths = measured.diagnostics["narrowing"]
    at_8_m = [np.interp(8, widths["depth"], widths[key]) for key in ("posterior", "prior")]
    assert at_8_m[0] < 1.3 < 3 < at_8_m[1]
    measured.write(tmp_path)
    assert "What the data add" in (tmp_path / "report.html").read_text(encoding="utf-8")
    assert sitefx.read_result(tmp_path) == measured
    assert sitefx.misfit_of(measured.best, measured.fits[0].observed) == pytest.approx(
        measured.misfit
    )


def test_an_unreliable_result_shows_no_vs30_or_class_but_returns_them(measured, tmp_path):
    result = replace(measured, converged=False)
    result.write(tmp_path)
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    summary = json.loads((tmp_path / "result.json").read_text(encoding="utf-8"))["summary"]
    assert (result.grade, result.vs30) == ("unreliable", measured.vs30)
    assert (summary["grade"], summary["vs30"], summary["site_classes"]) == ("unreliable", None, {})
    for shown in (str(result), page):
        assert "not converged" in shown
        assert "NEHRP" not in shown
        assert "Vs30 =" not in shown
        assert "(Vs30 " not in shown
    assert "<small>m/s" not in page
    assert all("Vs30" not in ax.get_xlabel() for ax in result.plot(tmp_path / "a.png").axes)


def test_a_result_from_the_prior_shows_no_class(hv):
    result = sitefx.invert(hv)
    assert (result.grade, result.scale_from) == ("estimated", "prior")
    assert "Vs30 = " in str(result)
    assert max(sitefx.misfit_of(model, hv) for model in result.ensemble[:10]) < 3
    assert "Site class" not in str(result)
    assert "Share of models" not in report_of(result)


def test_a_peak_that_the_models_lack_is_the_first_doubt(hv):
    space = sitefx.ModelSpace(layers=[{"thickness": 20, "vs": (500, 600)}, {"vs": (700, 900)}])
    result = sitefx.invert(hv, space, optimizer=QUICK[:2])
    assert "do not reproduce the H/V peak at 2.4" in result.doubts[0] == result.warnings[0]


@pytest.mark.parametrize("lognormal", [True, False])
def test_curves_that_contradict_each_other(rayleigh, lognormal):
    curves = [replace(rayleigh, value=rayleigh.value * f, lognormal=lognormal) for f in (1, 1.5)]
    result = sitefx.invert(curves, plugin_options=BRIEF)
    assert "do not reproduce the Rayleigh phase velocity" in result.doubts[0]


def test_a_log_or_a_depth_that_the_data_contradict(hv, rayleigh):
    in_feet = replace(TWO_LAYERS, vs=3.28 * TWO_LAYERS.vs, vp=3.28 * TWO_LAYERS.vp)
    budget = {"smc": {"walkers": 64, "evaluations": 50_000, "samples": 100}}
    assert (
        "starting model" in sitefx.invert(rayleigh, start=in_feet, plugin_options=budget).doubts[0]
    )
    assert "depth" in sitefx.invert([hv, rayleigh], depth=10, plugin_options=budget).doubts[0]


@pytest.mark.parametrize(("depth", "implied"), [(1.5, "14 m"), (400, "38")])
@pytest.mark.parametrize("layers", [None, 2])
def test_an_impossible_depth_is_refused_by_its_velocity(hv, depth, implied, layers):
    with pytest.raises(sitefx.InputError, match=f"4 f0 H = {implied}"):
        sitefx.invert(hv, depth=depth, layers=layers)


def test_deep_soil_is_refused_a_shallow_depth():
    record = sitefx.read_record(shared("data/array/wghs") / "UT.STN16.WGHS_C50.miniseed")
    with pytest.raises(sitefx.InputError, match=r"12 m cannot cause the peak at 0\.8"):
        sitefx.site(record, depth=12)


def test_one_station_under_a_stiff_skin_does_not_contradict_its_array():
    record = sitefx.read_record(shared("data/array/wghs") / "UT.STN11.WGHS_C50.miniseed")
    result = sitefx.site(record).inversion
    assert result.grade == "unreliable" or result.vs30_interval()[0] < 245
    assert "Site class" not in str(result)


def test_a_step_that_binds_is_named():
    truth = sitefx.LayeredModel([5, 15], [800, 300, 1800], [400, 150, 900], [1900, 1700, 2100])
    curve = sitefx.forward("dfa-fullwave", truth, FREQUENCY)
    layers = [{"thickness": 5, "vs": (100, 600)}, {"thickness": 15, "vs": (100, 600)}, {"vs": 900}]
    space = sitefx.ModelSpace(layers=layers, step=(0.8, 1.8))
    result = sitefx.invert(curve, space, misfit=Choice("chi2", theory_error=0.03), optimizer=QUICK)
    assert result.diagnostics["binding"] == ("the step to vs 2",)


@pytest.mark.parametrize(
    "given",
    [
        {"layers": 2, "plugin_options": {"mcmc": {"evaluations": 500, "walkers": 16}}},
        {
            "plugin_options": {
                "mcmc": {"evaluations": 500, "walkers": 16},
                "chi2": {"peak_error": 0},
            }
        },
        {"optimizer": QUICK},
        {"reversals": True, "optimizer": Choice("smc", **BRIEF["smc"])},
    ],
)
def test_older_choices_keep_their_fixed_layers(hv, given):
    result = sitefx.invert(hv, depth=20, **given)
    np.testing.assert_allclose(result.ensemble.depth, 20)
    is_unasked = not given.keys() & {"layers", "reversals"}
    assert any("fixes the number of layers" in note for note in result.warnings) == is_unasked


def test_a_seed_gives_one_result_on_any_number_of_threads(hv, rayleigh, monkeypatch):
    results = []
    for threads in "13":
        monkeypatch.setenv("SITEFX_THREADS", threads)
        results.append(sitefx.invert([hv, rayleigh], depth=20, plugin_options=BRIEF))
    assert results[0] == results[1]


def test_an_interrupt_keeps_a_model_that_the_sampler_found(hv):
    def interrupt(_, fraction):
        if fraction > 0.4:
            raise KeyboardInterrupt

    result = sitefx.invert(hv, depth=20, progress=interrupt)
    assert (result.interrupted, result.grade) == (True, "unreliable")
    assert result.best.vs30 == pytest.approx(TWO_LAYERS.vs30, rel=0.3)


def test_a_higher_mode_near_its_cut_off_can_start(rayleigh):
    higher = sitefx.forward("dispersion", TWO_LAYERS, np.geomspace(2, 30, 15), mode=2)
    result = sitefx.invert([rayleigh, higher], plugin_options=BRIEF)
    assert result.vs30 == pytest.approx(TWO_LAYERS.vs30, rel=0.15)


def test_the_peak_that_is_judged_is_the_sites_own(hv):
    result = sitefx.invert(hv, depth=20, optimizer=QUICK[:2])
    tone = hv.value * (1 + 9 * np.exp(-((np.log(FREQUENCY / 7) / 0.08) ** 2)))
    fits = (replace(result.fits[0], observed=replace(hv, value=tone)),)
    assert not any("peak" in doubt for doubt in replace(result, fits=fits).doubts)
    assert "peak at 7" in replace(result, fits=fits, diagnostics={}).doubts[0]


def test_errors_in_metres_a_second_count_as_relative_ones_do(rayleigh):
    plugin, scores = sitefx.Registry().misfits["adaptive"], []
    biased = rayleigh.value * np.array([np.ones(12), np.linspace(1, 1.1, 12)])
    for lognormal, sigma in ((True, np.full(12, 0.02)), (False, 0.02 * rayleigh.value)):
        observed = sitefx.Observed(
            "dispersion", rayleigh.value, rayleigh.frequency, np.diag(sigma**2), lognormal
        )
        scores.append(np.diff(plugin.prepare(observed, plugin.options()).log_likelihood(biased)))
    assert scores[0] == pytest.approx(scores[1], rel=0.15)


def test_abic_takes_a_dense_curve_and_the_samplers_options():
    dense = sitefx.forward("dispersion", TWO_LAYERS, np.geomspace(4, 30, 400))
    result = sitefx.invert_abic(dense, a=0.2, b=10, wavefield="fundamental", plugin_options=BRIEF)
    assert result.fits[0].band.shape == (2, len(result.fits[0].observed))
    assert result.diagnostics["smc"]["walkers"] == 32


@pytest.mark.parametrize("how", [{"optimizer": "levenberg-marquardt"}, {"plugin_options": BRIEF}])
def test_a_logs_own_depth_need_not_cause_the_peak(hv, how):
    log = sitefx.LayeredModel([20, 380], [1512, 2178, 2400], [200, 800, 1100], [1700, 2000, 2100])
    assert sitefx.invert(hv, start=log, depth=400, **how).vs30 == pytest.approx(log.vs30, rel=0.25)


def test_a_missed_peak_is_a_doubt_only_if_it_bears_on_the_top_30_m():
    frequency = np.geomspace(0.1, 10, 70)
    curve = sitefx.forward("dfa-fullwave", TWO_LAYERS, frequency)
    space = sitefx.ModelSpace.around(TWO_LAYERS)
    result = sitefx.invert(curve, space, optimizer="levenberg-marquardt")

    def with_peak_at(centre, predicted=curve, **changes):
        value = curve.value * (1 + 20 * np.exp(-((np.log(frequency / centre) / 0.15) ** 2)))
        fits = (replace(result.fits[0], observed=replace(curve, value=value), predicted=predicted),)
        changed = replace(result, fits=fits, diagnostics={}, warnings=(), **changes)
        return changed.grade, {finding.code for finding in changed.findings}

    grade, codes = with_peak_at(0.3)
    assert (grade, "deep-feature-missed" in codes) == ("estimated", True)
    flat = replace(curve, value=np.full(70, 1.4))
    for grade, codes in (
        with_peak_at(6),
        with_peak_at(0.3, scale_from="known depth"),
        with_peak_at(0.3, flat),
    ):
        assert (grade, "peak-missed" in codes) == ("unreliable", True)


def test_the_report_judges_by_the_posteriors_fit(measured, tmp_path):
    [fit] = measured.fits
    assert np.all((fit.band[0] <= fit.median) & (fit.median <= fit.band[1]))
    drawn = {line.get_label(): line for line in measured.plot(tmp_path / "a.png").axes[0].lines}
    assert drawn["Models' median"].get_linewidth() > 2 * drawn["Best model"].get_linewidth()
    worse = replace(measured, fits=(replace(fit, median=1.05 * fit.observed.value),))
    assert "median misses it by typically 5.0%" in report_of(worse)
