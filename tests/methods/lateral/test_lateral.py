"""Observed power ratios, their test, and their inversion."""

import shlex

import numpy as np
import pytest
from obspy import Stream, Trace
from obspy.core.inventory import (
    Channel,
    InstrumentSensitivity,
    Inventory,
    Network,
    Response,
    Station,
)

import sitefx
from sitefx.cli import main
from tests.support.arrays import plane_waves, ring
from tests.support.shared import shared
from tests.support.uneven_ground import held, level_line
from tests.support.volumes import extruded, false_alarms, ratios_from, site_greens

LAYERS = sitefx.LayeredModel([20, 0], [400, 1400], [200, 700], [1700, 2100])
LAYOUT = ring(5, 30)
GROUND = sitefx.VolumeModel.from_planes(LAYERS, dip=4, strike=110, reach=100)
GUESS = sitefx.LayeredModel([35, 0], LAYERS.vp, LAYERS.vs, LAYERS.density)
EXACT = {"velocity_error": 0}


@pytest.fixture(scope="module")
def stream():
    """Plane waves, with each station's power shaped by the flat layers under it."""
    waves, knots = plane_waves(LAYOUT, seconds=1800), np.geomspace(0.1, 50, 600)
    logs = np.log(site_greens(GROUND, LAYOUT, knots, "1d"))
    for trace, own in zip(waves, logs - logs[-1], strict=True):
        gain = np.exp(np.interp(np.fft.rfftfreq(len(trace), 0.01), knots, own) / 2)
        trace.data = np.fft.irfft(np.fft.rfft(trace.data) * gain, len(trace))
    return waves


@pytest.fixture(scope="module")
def ratios(stream):
    return stream.sitefx.power_ratios(LAYOUT, fmin=1)


def test_depths_dip_and_strike_lie_in_their_intervals(ratios):
    result, truth = (
        sitefx.invert_lateral(ratios, GUESS, **EXACT),
        GROUND.depths_at(*ratios.points.T)[0],
    )
    np.testing.assert_allclose(result.depths, truth, rtol=0.03)
    assert np.all((result.depth_intervals[:, 0] < truth) & (truth < result.depth_intervals[:, 1]))
    assert result.dip[1] < 4 < result.dip[2] < result.dip[1] + 2
    assert result.strike[1] < 110 < result.strike[2] < result.strike[1] + 30
    np.testing.assert_allclose(
        result.best.depths_at(*ratios.points.T)[0], result.depths, rtol=0.005
    )


def test_false_alarms_are_no_more_frequent_than_the_level():
    assert 0 < false_alarms(40, level=0.3) <= 0.3


def test_level_ground_measures_no_depth():
    result = sitefx.invert_lateral(
        plane_waves(LAYOUT).sitefx.power_ratios(LAYOUT, fmin=1), GUESS, **EXACT
    )
    assert "these are not measured" in result.warnings[0]
    assert result.depth_intervals[0, 1] > 3 * result.depth_intervals[0, 0]
    assert result.dip[1] <= 0 <= result.dip[2]


def test_gains_are_removed_by_calib_or_an_inventory_or_else_named(stream, ratios):
    loud = stream.copy()
    loud[0].data *= 5
    assert "wrong gain" in loud.sitefx.power_ratios(LAYOUT, fmin=1).warnings[0]
    shapes = sitefx.invert_lateral(
        loud.sitefx.power_ratios(LAYOUT, fmin=1, equal_gains=False), GUESS, **EXACT
    )
    np.testing.assert_allclose(shapes.depths, GROUND.depths_at(*ratios.points.T)[0], rtol=0.03)
    stations = [
        Station(
            name,
            0,
            0,
            0,
            [
                Channel(
                    "HHZ",
                    "",
                    0,
                    0,
                    0,
                    0,
                    response=Response(
                        instrument_sensitivity=InstrumentSensitivity(
                            5 if name == "R0" else 1, 1, "M/S", "COUNTS"
                        )
                    ),
                )
            ],
        )
        for name in LAYOUT
    ]
    loud[0].stats.calib = 0.2
    for inventory in (None, Inventory([Network("XX", stations)])):
        again = loud.sitefx.power_ratios(LAYOUT, fmin=1, inventory=inventory)
        np.testing.assert_allclose(
            again.stations[0].vertical.value, ratios.stations[0].vertical.value
        )


def test_horizontal_ratio_is_of_both_channels_power():
    [vertical], stream = plane_waves({"A": (0, 0)}, seconds=300), Stream()
    for name, gains in (("A", (1, 1, 1)), ("B", (2, 3, 1))):
        for letter, gain in zip("ZNE", gains, strict=True):
            stream += Trace(
                gain * vertical.data, {"station": name, "channel": letter, "delta": 0.01}
            )
    [station] = sitefx.power_ratios(stream, {"A": (0, 0), "B": (9, 0)}, reference="A").stations
    np.testing.assert_allclose(station.vertical.value, 4)
    np.testing.assert_allclose(station.horizontal.value, 5)
    hv = sitefx.power_ratios(stream, {"A": (0, 0), "B": (9, 0)}, reference="A").hv
    np.testing.assert_allclose([curve.value.mean() for curve in hv], np.sqrt([2, 10 / 4]))


def test_an_array_warns_when_its_ground_is_not_flat(stream):
    assert "may not be flat" in " ".join(stream.sitefx.array_dispersion(LAYOUT).warnings)


GRID = {"points": 5, "margin": 50}


def ratios_over_a_ramp(x, depths, second_station):
    sites, frequency = {"A": (0, 0), "B": (second_station, 0)}, np.geomspace(2, 8, 70)
    greens = site_greens(extruded(LAYERS, x, depths), sites, frequency, "3d", **GRID)
    return ratios_from(greens, sites, frequency)


def test_relief_narrower_than_it_is_deep_is_warned_of():
    ratios = ratios_over_a_ramp([-15, 30], [10, 40], 15)
    for known in (None, 20):
        result = sitefx.invert_lateral(ratios, GUESS, reference_depth=known, **EXACT)
        assert any("Ratios blur such relief" in note for note in result.warnings)


def test_3d_runs_correct_the_depths_over_a_steep_slope():
    ratios = ratios_over_a_ramp([-15, 75], [15, 45], 60)
    plain, corrected = (
        sitefx.invert_lateral(ratios, GUESS, corrections=n, solver_options=GRID, **EXACT)
        for n in (0, 1)
    )
    before, after = (np.abs(each.depths / [20, 40] - 1).max() for each in (plain, corrected))
    assert after < 0.6 * before
    assert any("have not settled" in note for note in corrected.warnings)
    assert any("Set the option corrections" in note for note in plain.warnings)


def test_command_writes_a_report_and_a_whole_result(stream, ratios, tmp_path):
    stream.write(tmp_path / "a.mseed")
    GUESS.write(tmp_path / "guess.model")
    (tmp_path / "xy.csv").write_text("".join(f"{n},{x},{y}\n" for n, (x, y) in LAYOUT.items()))
    flags = (
        f"--coordinates {tmp_path}/xy.csv --model {tmp_path}/guess.model --fmin 1 -o {tmp_path}/o"
    )
    assert main(["lateral", f"{tmp_path}/a.mseed", *flags.split(), "--depth=14,28"]) == 0
    result = sitefx.read_result(tmp_path / "o")
    assert result == sitefx.invert_lateral(ratios, GUESS, depth=(14, 28))
    assert f"{result.dip[0]:.1f}°" in (tmp_path / "o/report.html").read_text()
    for subject in (result, ratios):
        assert subject.plot(tmp_path / "plot.png").axes[0].lines


def test_real_array_gives_vertical_and_horizontal_ratios(tmp_path):
    folder = shared("data/array/wghs")
    files = sorted(map(str, folder.glob("*.miniseed")))
    assert (
        main(["lateral", *files, "--coordinates", f"{folder}/nz_wghs_c50.txt", "-o", str(tmp_path)])
        == 0
    )
    result = sitefx.read_result(tmp_path)
    assert (result.reference, len(result.stations)) == ("STN19", 8)
    for station in result.stations:  # waves far longer than the array move it as one
        long = (station.vertical.frequency > 0.5) & (station.vertical.frequency < 1)
        assert np.median(station.vertical.value[long]) == pytest.approx(1, abs=0.2)
        assert np.isfinite(station.horizontal.value).all()


@pytest.mark.parametrize(
    "plugins", [{"misfit": "chi2"}, {"forward": sitefx.Choice("dfa-fullwave", q=500)}]
)
def test_other_plugins_find_the_same_depths(ratios, plugins):
    own, other = (
        sitefx.invert_lateral(ratios, GUESS, depth=(10, 40), **p, **EXACT) for p in ({}, plugins)
    )
    np.testing.assert_allclose(other.depths, GROUND.depths_at(*ratios.points.T)[0], rtol=0.03)
    assert not np.array_equal(other.ensemble, own.ensemble)
    assert plugins.keys() <= other.provenance.settings.keys()


def test_a_change_of_velocity_is_not_taken_for_a_dip():
    ratios, model = level_line(with_hv=False, fall=0.15)
    exact, result = (sitefx.invert_lateral(ratios, model, depth=(20, 60), **o) for o in (EXACT, {}))
    assert exact.dip[1] > 0
    assert held(result, 35).all()
    assert result.dip[1] < 0 < result.dip[2]
    assert np.median(result.vs_factors[:, -1] / result.vs_factors[:, 0]) < 0.93
    assert any("cannot be told from a change of velocity" in note for note in result.warnings)


def test_hv_measures_level_ground_though_it_is_wetter_than_given():
    result = sitefx.invert_lateral(*level_line(with_hv=True, water=4), depth=(20, 60))
    np.testing.assert_allclose(result.depths, 35, rtol=0.05)
    assert held(result, 35).all()
    assert result.warnings == ()


def test_a_known_depth_fixes_the_scale(ratios):
    truth = GROUND.depths_at(*ratios.points.T)[0]
    fast = sitefx.LayeredModel(GUESS.thickness, 1.12 * GUESS.vp, 1.12 * GUESS.vs, GUESS.density)
    result = sitefx.invert_lateral(ratios, fast, depth=(12, 40), reference_depth=truth[0])
    np.testing.assert_allclose(result.depths, truth, rtol=0.04)
    assert np.median(result.vs_factors) == pytest.approx(1 / 1.12, rel=0.04)


def test_the_example_runs_as_it_says(tmp_path, capsys):
    folder = tmp_path / "a b"
    assert main(["lateral", "--example", str(folder)]) == 0
    assert main(shlex.split(capsys.readouterr().out.partition("Run: sitefx")[2])) == 0
    result = sitefx.read_result(folder / "out")
    truth = dict(line.split(",") for line in (folder / "true_depths.csv").read_text().split())
    assert held(result, [float(truth[name]) for name in result.ratios.names]).all()
    assert result.dip[1] < 4.5 < result.dip[2]
    assert main(["lateral", "--example", str(folder)]) == 2
