import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from obspy.signal.konnoohmachismoothing import konno_ohmachi_smoothing_window
from scipy.signal import detrend, welch
from scipy.signal.windows import tukey

import sitefx
from tests.support.records import TWO_LAYERS, proportional, white, with_peaks

METHODS = ["traditional", "diffuse"]


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({"horizontal": "total"}, 5),
        ({"horizontal": "quadratic-mean"}, 12.5**0.5),
        ({"horizontal": "geometric-mean"}, 12**0.5),
        ({"azimuth": 0}, 3),
        ({"horizontal": "azimuth", "azimuth": 90}, 4),
        ({"azimuth": 30}, 3 * 0.75**0.5 + 2),
        ({"horizontal": "total", "smoothing": "parzen", "overlap": 0.5, "taper": 1}, 5),
    ],
)
def test_exact_ratios(method, options, expected):
    hv = proportional().sitefx.hvsr(method=method, **options)
    np.testing.assert_allclose(hv.value, expected, rtol=1e-10)
    np.testing.assert_allclose(hv.sigma, 0, atol=1e-10)
    assert hv.horizontal == options.get("horizontal", "azimuth")


def plain_weights(bins, frequency):
    rows = np.array([konno_ohmachi_smoothing_window(bins, f, 40.0) for f in frequency])
    rows[np.abs(40 * np.log10(bins / frequency[:, None])) > np.pi] = 0
    return rows / rows.sum(axis=1, keepdims=True)


def test_traditional_matches_a_plain_twin(record):
    hv = sitefx.hvsr(record, window=30, nf=40, reject=None)
    z, n, e = (
        np.abs(np.fft.rfft(detrend(t.data.astype(float).reshape(20, -1)) * tukey(1500, 0.1)))[:, 1:]
        for t in record
    )
    weights = plain_weights(np.arange(1, 751) / 30, hv.frequency).T
    logs = np.log(np.sqrt((n**2 + e**2) / 2) @ weights / (z @ weights))
    np.testing.assert_allclose(hv.value, np.exp(logs.mean(axis=0)), rtol=1e-9)
    np.testing.assert_allclose(hv.sigma, logs.std(axis=0, ddof=1), rtol=1e-9)
    assert (hv.samples, hv.horizontal) == (20, "quadratic-mean")


def test_diffuse_matches_welch(record):
    hv = sitefx.hvsr(record, "diffuse", window=30, nf=40, reject=None)
    z, n, e = (
        welch(t.data.astype(float), 50, tukey(1500, 0.1), noverlap=0, detrend="linear")[1][1:]
        for t in record
    )
    expected = plain_weights(np.arange(1, 751) / 30, hv.frequency) @ np.sqrt((n + e) / z)
    np.testing.assert_allclose(hv.value, expected, rtol=1e-9)
    assert hv.horizontal == "total"


def test_diffuse_recovers_the_theory(record):
    hv = sitefx.hvsr(record, "diffuse", window=20, bandwidth=80, fmin=1)
    ratio = hv.value / sitefx.forward("dfa-fullwave", TWO_LAYERS, hv.frequency).value
    assert np.median(ratio) == pytest.approx(1, abs=0.025)


@pytest.mark.parametrize("overlap", [0, 0.75])
@pytest.mark.parametrize("method", METHODS)
def test_the_stated_error_is_the_scatter_between_records(method, overlap):
    options = {"window": 10, "overlap": overlap, "nf": 12}
    curves = [sitefx.hvsr(white(300, seed), method, **options) for seed in range(40)]
    scatter = np.log([curve.value for curve in curves]).std(axis=0, ddof=1)
    stated = np.mean([curve.sigma / curve.samples**0.5 for curve in curves], axis=0)
    assert 0.85 < np.mean(stated / scatter) < (1.4 if overlap else 1.15)


def test_the_warned_bias_of_few_windows_is_the_real_one():
    hv = sitefx.hvsr(white(400), "diffuse", window=100, fmin=5)
    assert any("biased high by about 9%" in warning for warning in hv.warnings)
    assert hv.value.mean() / 2**0.5 == pytest.approx(1.09, abs=0.02)


def test_f0_is_the_lowest_resonance_within_the_band():
    stream = with_peaks(white(), (1, 6), (4, 4))
    anywhere, chosen = (sitefx.hvsr(stream, window=20, band=band) for band in (None, (3, 5)))
    assert anywhere.f0 == pytest.approx(1, rel=0.05)
    assert "also resonates at 3.9" in anywhere.warnings[0]
    assert chosen.f0 == pytest.approx(4, rel=0.05)
    assert chosen.f0_mean == pytest.approx(4, rel=0.03)
    assert chosen.a0 == pytest.approx(4, rel=0.1)
    assert chosen.f0_std == pytest.approx(chosen.f0_sigma * chosen.f0_mean, rel=0.05)


def test_a_narrow_band_does_not_hide_the_spread():
    stream = with_peaks(white(), (2, 4))
    narrow, whole = (sitefx.hvsr(stream, window=10, band=band) for band in ((1.9, 2.1), None))
    assert narrow.f0_std == whole.f0_std > 0.1


def test_the_flank_of_a_peak_is_no_peak():
    assert np.isnan(sitefx.hvsr(with_peaks(white(), (2, 6)), window=20, band=(2.3, 3)).f0)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("seconds", [180, 300, 1200])
@pytest.mark.parametrize("seed", range(4))
def test_white_noise_has_no_peak(method, seed, seconds):
    with pytest.warns(sitefx.SitefxWarning, match="no significant peak"):
        hv = sitefx.hvsr(white(seconds, seed), method)
    assert np.isnan([hv.f0, hv.a0, hv.f0_mean]).all()
    assert not any(criterion.passed for criterion in hv.sesame)


def test_the_callers_frequencies_keep_their_order(record):
    ascending = sitefx.hvsr(record, frequency=[1, 2, 3, 5])
    shuffled = sitefx.hvsr(record, frequency=[5, 1, 3, 2, 1])
    np.testing.assert_array_equal(shuffled.frequency, [5, 1, 3, 2, 1])
    np.testing.assert_array_equal(shuffled.value, ascending.value[[3, 0, 2, 1, 0]])


def test_one_window_gives_a_curve_with_no_scatter():
    hv = sitefx.hvsr(proportional(seconds=70), horizontal="total")
    np.testing.assert_allclose(hv.value, 5)
    assert np.isnan(hv.sigma).all()
    with pytest.raises(sitefx.InputError, match="at least 3 separate windows"):
        sitefx.hvsr(proportional(seconds=130), "diffuse")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"windw": 3}, "did you mean 'window'"),
        ({"method": "other"}, "'traditional' or 'diffuse'"),
        ({"overlap": 50}, "overlap"),
        ({"window": float("nan")}, "window"),
        ({"window": 0.1}, "at least 32"),
        ({"frequency": [1, 30]}, "Nyquist"),
        ({"frequency": [0.001]}, "one cycle"),
        ({"frequency": [0, 1]}, "positive"),
        ({"band": (40, 45)}, "outside the curve"),
        ({"horizontal": "azimuth"}, "needs the option azimuth"),
        ({"smoothing": "parzen", "bandwidth": 40}, "parzen bandwidth"),
        ({"reject": "loud"}, "reject"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(sitefx.InputError, match=message):
        sitefx.hvsr(white(120), **options)


@given(st.sampled_from(["konno-ohmachi", "parzen"]), st.floats(0, 1))
def test_smoothing_keeps_a_constant(kind, position):
    bandwidth = 10 * 50**position if kind == "konno-ohmachi" else 0.002 * 1000**position
    bins = np.arange(1, 501) / 10
    weights = sitefx.Smoothing(kind, bandwidth).weights(bins, np.geomspace(0.1, 50, 30))
    np.testing.assert_allclose(weights @ np.ones(500), 1)


def test_parzen_bandwidth_is_the_equivalent_width():
    weights = sitefx.Smoothing("parzen", 0.4).weights(np.arange(1, 10_000) / 1000, np.array([5.0]))
    assert 0.001 / np.sum(weights.data**2) == pytest.approx(0.4, rel=0.01)


@pytest.mark.parametrize("method", METHODS)
def test_against_azimuth(method):
    stream = white(north=3)
    grid = stream.sitefx.hvsr_by_azimuth(step=30, method=method, window=20, nf=20)
    np.testing.assert_array_equal(grid.coordinate, [0, 30, 60, 90, 120, 150])
    single = sitefx.hvsr(stream, method, azimuth=120, window=20, nf=20)
    np.testing.assert_allclose(grid.value[4], single.value, rtol=1e-9)
    assert np.median(grid.value[0] / grid.value[3]) == pytest.approx(3, rel=0.05)


@pytest.mark.parametrize("method", METHODS)
def test_against_time(method):
    stream = proportional(seconds=600)
    for trace in stream[1:]:
        trace.data[15_000:] *= 2
    grid = stream.sitefx.hvsr_by_time(span=150, window=30, method=method, horizontal="total")
    np.testing.assert_allclose(grid.coordinate, [75, 225, 375, 525])
    np.testing.assert_allclose(grid.value[:, 100], [5, 5, 10, 10])
