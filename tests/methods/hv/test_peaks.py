"""Which peaks a curve has, of what kind, and where it can be believed."""

import numpy as np
import pytest
from scipy.signal import cheby2, sosfilt

import sitefx
from sitefx.inversion.default_space import checked_peaks
from sitefx.jobs.site.agreement import agreed_band, neighbours_curves
from sitefx.methods.hv.measurement import Measurement
from sitefx.methods.hv.options import HVOptions
from tests.benchmarks.wind import deep_basin, with_hump
from tests.support.records import white, with_peaks
from tests.support.spoilt_records import layered_ground, record_of


def shaped(stream, gain, components="[NE]"):
    for trace in stream.select(component=components):
        frequency = np.fft.rfftfreq(len(trace), trace.stats.delta).clip(0.02)
        trace.data = np.fft.irfft(np.fft.rfft(trace.data) * gain(frequency), len(trace))
    return stream


def kinds(hv):
    return [peak.kind for peak in hv.peaks]


@pytest.mark.parametrize("method", ["traditional", "diffuse"])
def test_f0_is_the_lowest_resonance_unless_told_otherwise(method):
    stream = with_peaks(white(1200), (1, 3), (8, 6))
    hv = sitefx.hvsr(stream, method, horizontal="quadratic-mean")
    assert kinds(hv) == ["resonance", "resonance"]
    assert [peak.frequency for peak in hv.peaks] == pytest.approx([1, 8], rel=0.06)
    assert [peak.amplitude for peak in hv.peaks] == pytest.approx([3, 6], rel=0.15)
    assert all(peak.sesame.reliable and 0 < peak.spread < 0.15 for peak in hv.peaks)
    assert (hv.f0, hv.a0, hv.sesame) == (
        hv.peaks[0].frequency,
        hv.peaks[0].amplitude,
        hv.peaks[0].sesame,
    )
    for options in ({"peak": "highest"}, {"band": (4, 15)}):
        assert sitefx.hvsr(stream, method, **options).f0 == pytest.approx(8, rel=0.04)


def test_a_weak_peak_under_a_clear_one_is_named_but_is_not_f0():
    hv = sitefx.hvsr(with_peaks(white(1800), (1.5, 1.6), (8, 5)))
    assert kinds(hv) == ["weak", "resonance"]
    assert hv.f0 == hv.peaks[1].frequency
    assert "deeper interface" in hv.warnings[0]


def test_the_overtones_of_one_layer_are_no_further_resonances():
    def one_layer(frequency):
        phase = np.pi / 2 * frequency / 1.5 * (1 - 0.02j)
        return 1 / np.abs(np.cos(phase) + 0.15j * np.sin(phase))

    hv = sitefx.hvsr(shaped(white(1800), one_layer))
    assert kinds(hv)[:3] == ["resonance", "overtone", "overtone"]
    assert not hv.machines


@pytest.mark.parametrize("resonances", [0, 1, 2])
@pytest.mark.parametrize("seed", range(3))
def test_layered_ground_under_tilt(resonances, seed):
    rng = np.random.default_rng([seed, resonances])
    model, expected = layered_ground(rng, resonances, contrasts=(4, 15))
    hv = sitefx.hvsr(record_of(model, rng, tilt=0.4, seconds=1200))
    found = [peak.frequency for peak in hv.peaks if peak.kind == "resonance"]
    assert found == pytest.approx(expected, rel=0.25)
    assert not hv.machines
    assert hv.believed.below == "tilt or wind"
    assert 0.25 < hv.believed.low < min([1.5, *expected])
    assert any("still rising at its low end" in note for note in hv.warnings)


def test_tilt_far_stronger_than_the_ground_is_no_dead_vertical():
    stream = shaped(with_peaks(white(1200), (6, 5)), lambda f: np.hypot(1, (1.2 / f) ** 2.5))
    assert sitefx.hvsr(stream, reject=None).f0 == pytest.approx(6, rel=0.04)


def test_a_plateau_has_its_range():
    stream = shaped(white(1800), lambda f: 1 + 2 / (1 + (0.6 / f) ** 8 + (f / 4) ** 8))
    [peak] = sitefx.hvsr(stream).peaks
    assert peak.plateau == pytest.approx((0.6, 4), rel=0.15)
    assert peak.plateau[0] < peak.frequency < peak.plateau[1]


def test_a_sensor_that_rocks_is_told_from_thin_soil():
    def rocking(at):
        return lambda f: 1 + 4 * np.exp(-0.5 * (np.log(f / at) / 0.1) ** 2)

    soil = sitefx.hvsr(shaped(white(rate=100), rocking(27)))
    assert soil.f0 == pytest.approx(27, rel=0.03)
    assert "confirm f0" in soil.warnings[0]
    loose = sitefx.hvsr(shaped(shaped(white(rate=100), rocking(26), "N"), rocking(30), "E"))
    assert np.isnan(loose.f0)
    assert set(kinds(loose)) == {"coupling"}


def test_a_curve_that_still_rises_at_its_top_says_so():
    hv = sitefx.hvsr(shaped(white(), lambda f: 1 + (f / 14) ** 4))
    assert any("still rising at its high end" in note for note in hv.warnings)


def test_nothing_is_believed_past_the_recorders_filter():
    stream, floor = with_peaks(white(), (2, 4)), white(seed=1, north=3, east=3)
    for trace, noise in zip(stream, floor, strict=True):
        trace.data = (
            sosfilt(cheby2(14, 90, 11, fs=50, output="sos"), trace.data) + 1e-3 * noise.data
        )
    believed = sitefx.hvsr(stream).believed
    assert believed.above == "the recorder's filter"
    assert 8 < believed.high < 11


def test_nothing_is_believed_in_a_geophones_self_noise():
    stream = shaped(with_peaks(white(1200), (8, 4)), lambda f: 0.01 + 1 / (1 + (6 / f) ** 3), "?")
    believed = sitefx.hvsr(stream).believed
    assert believed.below == "self-noise"
    assert believed.low == pytest.approx(1.3, rel=0.25)


def test_a_fit_takes_the_whole_believed_band_unless_given_another():
    stream = shaped(with_peaks(white(1200), (6, 5)), lambda f: np.hypot(1, (0.5 / f) ** 2))
    hv = sitefx.hvsr(stream, "diffuse")
    ends = hv.frequency[sitefx.Target(hv).usable[[0, -1]]]
    assert ends == pytest.approx([hv.believed.low, hv.believed.high], rel=0.02)
    assert 0.4 < ends[0] < 1
    assert sitefx.Target(hv, band=(0, 3)).usable[0] == 0


def test_stations_believe_only_what_they_share():
    stream = with_peaks(white(seed=0), (1, 4), (15, 3))
    for number in (1, 2, 3):
        other = with_peaks(white(seed=number), (1, 4))
        for trace in other:
            trace.stats.station = str(number)
        stream += other
    own = Measurement(stream, HVOptions(channels="A..HH?"), None, None)
    believed, notes = agreed_band(
        own, neighbours_curves(stream, ["1..HH?", "2..HH?", "3..HH?"], own, None)
    )
    assert (believed.above, notes) == ("the stations disagree", [])
    assert 9 < believed.high < 13
    own = Measurement(stream, HVOptions(channels="A..HH?", band=(10, 20)), None, None)
    assert (
        "differs"
        in agreed_band(own, neighbours_curves(stream, ["1..HH?", "2..HH?"], own, None))[1][0]
    )


def test_one_loud_window_does_not_make_the_diffuse_curve():
    clean = with_peaks(white(1800), (0.8, 5))
    spoilt, burst = (
        clean.copy(),
        shaped(white(60, 5), lambda f: np.exp(-(((f - 0.8) / 0.1) ** 2)), "Z"),
    )
    spoilt[0].data[21_000:24_000] += 40 * burst[0].data * np.hanning(3000)
    before, after = (sitefx.hvsr(each, "diffuse", reject=None) for each in (clean, spoilt))
    np.testing.assert_allclose(after.value, before.value, rtol=0.06)
    assert any("Window 8, from 420 s" in note and "vertical" in note for note in after.warnings)
    assert not before.warnings


def test_a_depth_may_be_that_of_the_upper_resonance():
    hv = sitefx.hvsr(with_peaks(white(1200), (0.6, 3), (5, 5)), "diffuse")
    assert checked_peaks([sitefx.Target(hv)], (12, 12)) == pytest.approx([5], rel=0.05)


def over_one_layer(f0, contrast, damping, seed=0):
    """Horizontals with the closed-form SH amplification."""

    def gain(frequency):
        phase = np.pi / 2 * frequency / f0 / np.sqrt(1 + 2j * damping)
        return 1 / np.abs(np.cos(phase) + 1j / contrast * np.sin(phase))

    return shaped(white(1800, seed=seed), gain)


@pytest.mark.parametrize("seed", range(4))
def test_overtones_give_away_the_faint_peak_of_a_deep_site(seed):
    f0 = sitefx.hvsr(over_one_layer(0.3, 2, 0.02, seed)).f0
    assert 0.15 < f0 < 0.45  # within the broad fundamental; the first overtone is at 0.9 Hz


@pytest.mark.parametrize("contrast", [6, 15])
def test_the_sharp_overtones_of_lightly_damped_ground_are_no_machines(contrast):
    hv = sitefx.hvsr(over_one_layer(1, contrast, 0.01))
    assert (hv.machines, kinds(hv)[:3]) == ((), ["resonance", "overtone", "overtone"])


def test_a_low_peak_is_doubted_and_one_under_rock_is_not_f0():
    low = sitefx.hvsr(with_peaks(white(1200), (3, 1.7)))
    assert low.f0 == pytest.approx(3, rel=0.1)
    assert any("is low" in note for note in low.warnings)
    sunken = shaped(with_peaks(white(1200), (3, 1.7)), lambda frequency: 0.5)
    assert np.isnan(sitefx.hvsr(sunken).f0)


def test_a_band_that_keeps_the_peak_keeps_its_statistics():
    stream = with_peaks(white(1200), (1, 4), (8, 6))
    usual = sitefx.hvsr(stream)
    for band in ((0.167, 40), (0.8, 1.3)):
        hv = sitefx.hvsr(stream, band=band)
        assert (hv.f0, hv.f0_std, hv.sesame) == (usual.f0, usual.f0_std, usual.sesame)


@pytest.mark.parametrize("seed", range(4))
def test_gusts_are_not_taken_for_f0(seed):
    stream = with_hump(
        with_peaks(white(900, seed), (3, 4)), np.random.default_rng(seed), 0.3, 3, True
    )
    hv = sitefx.hvsr(stream)
    assert hv.f0 == pytest.approx(3, rel=0.06)
    assert "tilt" in kinds(hv)


def test_wind_that_buries_the_resonance_puts_f0_in_doubt(tmp_path):
    stream = with_hump(with_peaks(white(900), (0.5, 3)), np.random.default_rng(0), 0.45, 5, True)
    hv = sitefx.hvsr(stream)
    assert hv.f0_in_doubt
    assert "In doubt" in str(hv)
    assert "f0-in-doubt" in {finding.code for finding in hv.findings}
    hv.write(tmp_path)
    assert "In doubt" in (tmp_path / "report.html").read_text(encoding="utf-8")
    assert sitefx.read_result(tmp_path).f0_in_doubt


@pytest.mark.parametrize("seed", range(4))
def test_a_deep_basin_is_not_taken_for_wind(seed):
    assert deep_basin(seed)[0] < np.log(1.2)
