from dataclasses import replace

import numpy as np
import pytest

import sitefx
from sitefx import Choice, Target
from tests.support.records import QUICK, TWO_LAYERS

FREQUENCY = np.geomspace(1, 10, 30)
SPACE = sitefx.ModelSpace(
    layers=[
        {"thickness": 20, "vs": (100, 400), "density": 1700},
        {"vs": (500, 1500), "density": 2000},
    ],
    vp_relation="kitsunezaki",
)


@pytest.fixture(scope="module")
def curve():
    return sitefx.forward("dfa-fullwave", TWO_LAYERS, FREQUENCY)


@pytest.mark.parametrize(
    ("optimizer", "misfit"),
    [
        (Choice("annealing", steps=150), "em"),
        ("differential-evolution", "l1"),
        ("levenberg-marquardt", "log-l2"),
        (QUICK, "chi2"),
        (None, "em"),
    ],
)
def test_exact_data_give_the_model_back(curve, optimizer, misfit):
    result = sitefx.invert(curve, SPACE, optimizer=optimizer, misfit=misfit)
    np.testing.assert_allclose(result.best.array, TWO_LAYERS.array, rtol=0.01)
    assert sitefx.misfit_of(result.best, curve, misfit=misfit) == pytest.approx(result.misfit)
    assert bool(len(result.ensemble)) == (optimizer is QUICK)
    assert any("not sampled" in w for w in result.warnings) == (optimizer is not QUICK)


def test_the_posterior_matches_a_grid(curve):
    result = sitefx.invert(
        curve, SPACE, misfit="chi2", optimizer=Choice("mcmc", evaluations=15_000)
    )
    soil, rock = np.meshgrid(np.geomspace(185, 215, 25), np.geomspace(500, 1500, 25))
    models = [
        sitefx.LayeredModel([20], 1290 + 1.11 * vs, vs, [1700, 2000])
        for vs in np.column_stack([soil.ravel(), rock.ravel()])
    ]
    chi2 = np.array([sitefx.misfit_of(model, curve) for model in models])
    weights = np.exp(-31 / 2 * np.where(chi2 < 1, chi2, 1 + np.log(chi2.clip(1))))
    for samples, grid in zip(result.ensemble.arrays[..., 2].T, (soil, rock), strict=True):
        mean = np.average(grid.ravel(), weights=weights)
        deviation = np.average((grid.ravel() - mean) ** 2, weights=weights) ** 0.5
        assert samples.mean() == pytest.approx(mean, abs=0.2 * deviation)
        assert samples.std() == pytest.approx(deviation, rel=0.15)
    assert result.converged


@pytest.mark.parametrize("horizontal", ["quadratic-mean", "geometric-mean", "azimuth"])
def test_conventions_are_converted(curve, horizontal):
    mean = replace(curve, value=curve.value / 2**0.5, horizontal=horizontal)
    assert sitefx.misfit_of(TWO_LAYERS, mean) == pytest.approx(0, abs=1e-20)


@pytest.mark.parametrize(
    "smoothing",
    [("konno-ohmachi", 10), ("konno-ohmachi", 40), ("konno-ohmachi", 80), ("parzen", 0.4)],
)
def test_predictions_are_smoothed_as_the_data_were(smoothing):
    smoothing, bins = sitefx.Smoothing(*smoothing), np.arange(1, 3000) / 120
    raw = sitefx.forward("dfa-fullwave", TWO_LAYERS, bins).value
    smooth = sitefx.Curve(FREQUENCY, smoothing.weights(bins, FREQUENCY) @ raw, horizontal="total")
    unaware = sitefx.misfit_of(TWO_LAYERS, smooth, misfit="log-l2") ** 0.5
    aware = (
        sitefx.misfit_of(TWO_LAYERS, replace(smooth, smoothing=smoothing), misfit="log-l2") ** 0.5
    )
    assert aware < min(0.005, unaware / 3)


def test_measurement_errors_are_weighed_with_their_correlation():
    """With no theory error, the true model's chi-squared per point is 1, or less for a margin."""
    flat = sitefx.LayeredModel([0], [1732], [1000], [2000])
    values = []
    for seed in range(12):
        stream = sitefx.synthetic_record(flat, duration=1200, sampling_rate=25, noise=0, seed=seed)
        hv = sitefx.hvsr(stream, "diffuse", window=10, fmin=3, fmax=10, bandwidth=20)
        values.append(sitefx.misfit_of(flat, hv, misfit=Choice("chi2", theory_error=0)))
    assert 0.45 < np.mean(values) < 1.1


def test_joint_misfit_is_the_weighted_mean(curve):
    high = replace(curve, value=curve.value * np.exp(0.4))
    result = sitefx.invert(
        [Target(curve, weight=3), Target(high, band=(2, 9))],
        SPACE,
        misfit="log-l2",
        optimizer=QUICK[:2],
    )
    assert result.misfit == pytest.approx((3 * result.fits[0].misfit + result.fits[1].misfit) / 4)
    assert result.fits[1].observed.frequency.min() >= 2


def test_missing_points_and_order_do_not_matter(curve):
    value = np.r_[curve.value[::-1], np.nan]
    shuffled = sitefx.Curve(np.r_[FREQUENCY[::-1], 0.3], value, horizontal="total")
    other = replace(TWO_LAYERS, vs=[220, 700])
    assert sitefx.misfit_of(other, shuffled) == pytest.approx(sitefx.misfit_of(other, curve))


def test_a_seed_gives_one_result_on_any_number_of_threads(curve, monkeypatch):
    results = []
    for threads, seed in (("1", 1), ("3", 1), ("3", 2)):
        monkeypatch.setenv("SITEFX_THREADS", threads)
        results.append(sitefx.invert(curve, depth=20, layers=2, optimizer=QUICK, seed=seed))
    assert results[0] == results[1]
    assert results[1].ensemble != results[2].ensemble


@pytest.mark.parametrize("stage", ["differential-evolution", "mcmc"])
def test_an_interrupt_keeps_the_best_so_far(curve, stage, capsys):
    def interrupt(name, fraction):
        if name == stage and fraction > 0.15:
            raise KeyboardInterrupt

    result = sitefx.invert(curve, SPACE, optimizer=QUICK, progress=interrupt)
    assert result.interrupted
    assert "interrupted" in result.warnings[0]
    assert result.best.vs[0] == pytest.approx(200, rel=0.1)
    assert capsys.readouterr().out == ""


def test_the_source_of_the_scale_is_stated(curve):
    def scale(**known):
        result = sitefx.invert(curve, optimizer="levenberg-marquardt", **known)
        return result.scale_from, "NOT measured" in str(result), "the prior" in result.warnings[0]

    assert scale() == ("prior", True, True)
    assert scale(depth=20) == ("known depth", False, False)
    assert scale(depth=(1, 1000)) == ("prior", True, True)
    assert scale(start=TWO_LAYERS) == ("starting model", False, False)
    assert scale(space=SPACE) == ("bounds", False, False)


def test_a_depth_fixes_no_scale_without_a_peak():
    flat = sitefx.Curve(FREQUENCY, np.full(30, 1.35), horizontal="total")
    assert sitefx.invert(flat, depth=30, optimizer="levenberg-marquardt").scale_from == "prior"


def test_a_chain_that_has_hardly_moved_has_not_converged(curve):
    assert not sitefx.invert(curve, depth=20, optimizer=Choice("mcmc", evaluations=500)).converged


def test_a_space_that_excludes_the_truth_is_reported(curve):
    space = sitefx.ModelSpace(layers=[{"thickness": 20, "vs": (300, 600)}, {"vs": (700, 900)}])
    warnings = " ".join(sitefx.invert(curve, space, misfit="chi2", optimizer=QUICK).warnings)
    assert "misses the observed H/V" in warnings
    assert "press against the bounds of vs 1" in warnings


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"optimizer": "mcmc", "misfit": "em"}, "mcmc needs a misfit with log_likelihood"),
        ({"optimizer": "anealing"}, "did you mean 'annealing'"),
        ({"optimizer": Choice("mcmc", walker=3)}, "mcmc: unknown option 'walker'"),
        ({"space": SPACE, "depth": 20}, "depth cannot be combined"),
        ({"space": sitefx.ModelSpace(layers=[{"vs": 300}])}, "nothing to invert"),
        ({"depth": -3}, "depth must be"),
        ({"seed": -1}, "seed"),
    ],
)
def test_bad_arguments(curve, arguments, message):
    with pytest.raises(sitefx.InputError, match=message):
        sitefx.invert(curve, **arguments)


def test_the_site_job_recovers_a_known_site(site_result):
    low, high = site_result.inversion.vs30_interval()
    assert low < TWO_LAYERS.vs30 < high < 1.4 * low
    theory = sitefx.forward("dfa-fullwave", TWO_LAYERS, site_result.hv.frequency)
    assert site_result.hv.f0 == pytest.approx(theory.frequency[theory.value.argmax()], rel=0.05)
    assert site_result.diffuse.horizontal == "total"
    assert site_result.inversion.best.depth == pytest.approx(20)
