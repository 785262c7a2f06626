"""Love waves, ellipticity and orientations, on plane waves and on field data."""

import re

import numpy as np
import pytest

import sitefx
from tests.support.arrays import (
    ellipticity,
    love_velocity,
    plane_waves,
    ring,
    scattered,
    three_components,
)
from tests.support.shared import shared

LAYOUT = ring(5, 25) | {"N": (8.0, 3.0)}


@pytest.fixture(scope="module")
def stream():
    return three_components(LAYOUT)


def assert_love(curve):
    known = np.isfinite(curve.value)
    assert curve.forward_options == {"wave": "love"}
    assert curve.frequency[known].min() < 3
    assert curve.frequency[known].max() > 7
    np.testing.assert_allclose(curve.value[known], love_velocity(curve.frequency[known]), 0.05)


def assert_true(array):
    assert_love(array.love)
    ratio, known = array.ellipticity, np.isfinite(array.ellipticity.value)
    truth = ellipticity(ratio.frequency[known])
    assert truth.min() < 0 < truth.max()
    np.testing.assert_array_less(np.abs(ratio.value[known] - truth), 2.5 * ratio.sigma[known])


def turn(stream, stations, degrees):
    cosine, sine = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    for station in stations:
        north, east = (stream.select(station=station, component=c)[0] for c in "NE")
        north.data, east.data = np.array([[cosine, sine], [-sine, cosine]]) @ [
            north.data,
            east.data,
        ]


def test_love_waves_and_ellipticity(stream, tmp_path):
    array = stream.sitefx.array_dispersion(LAYOUT)
    assert_true(array)
    assert (array.layout.faults, array.warnings) == ({}, ())
    array.write(tmp_path / "a.json")
    assert sitefx.read_result(tmp_path / "a.json") == array
    assert "positive if retrograde" in array.sections()[0].body


def test_love_waves_alone_from_one_side_of_a_scattered_array():
    layout, frequency = scattered(7, 60, 3), np.geomspace(1, 20, 60)
    stream = three_components(layout, spread=50, seed=1)
    curve = sitefx.array_dispersion(stream, layout, wave="love", frequency=frequency)
    assert_love(curve)
    np.testing.assert_array_equal(curve.frequency, frequency)
    assert "Love phase velocity" in curve.sections()[0].body


def test_sensors_that_are_turned_swapped_or_loose(stream):
    stream = stream.copy()
    turn(stream, ["R0"], 70)
    turn(stream, ["R1"], 180)
    stream.select(station="R2", component="E")[0].data *= -1
    for trace in stream.select(station="R3", component="[NE]"):
        trace.data = np.random.default_rng(len(trace.id)).permutation(trace.data)
    array = sitefx.array_dispersion(stream, LAYOUT)
    faults = array.layout.faults
    assert sorted(faults) == ["R0", "R1", "R2", "R3"]
    assert float(faults["R0"][10:-1]) == pytest.approx(70, abs=4)
    assert ("reversed" in faults["R2"], "unlike" in faults["R3"]) == (True, True)
    assert_true(array)


@pytest.mark.parametrize("fault", ["turned by", "mirrored", "positive downward"])
def test_a_fault_that_all_sensors_share(stream, fault):
    stream, layout = stream.copy(), LAYOUT
    if fault == "turned by":
        turn(stream, LAYOUT, 50)
    elif fault == "mirrored":
        layout = {name: (north, east) for name, (east, north) in LAYOUT.items()}
    for trace in stream.select(component="Z") if fault == "positive downward" else ():
        trace.data *= -1
    with pytest.warns(sitefx.SitefxWarning, match=fault):
        assert_true(sitefx.array_dispersion(stream, layout))


def codes(array):
    return {finding.code for finding in array.warnings}


def test_love_and_rayleigh_waves_in_step_are_no_turn():
    array = sitefx.array_dispersion(three_components(LAYOUT, in_step=0.6), LAYOUT)
    assert "array-misoriented" not in codes(array)
    assert_love(array.love)


def test_a_turn_that_does_not_last_is_named_and_not_corrected(stream):
    stream, later = stream.copy(), stream.copy()
    turn(later, LAYOUT, 60)
    for trace, other in zip(stream, later, strict=True):
        trace.data[len(trace) // 2 :] = other.data[len(trace) // 2 :]
    array = sitefx.array_dispersion(stream, LAYOUT)
    assert codes(array) == {"sensors-unchecked"}
    miss = np.log(array.love.value / love_velocity(array.love.frequency))
    assert np.nanmax(np.abs(miss) / array.love.sigma) < 2


def test_small_turns_of_single_sensors_do_not_slow_long_waves(stream):
    turned = stream.copy()
    for station, degrees in zip(LAYOUT, (7, -7, 6, -6, 0, 1, -1), strict=True):
        turn(turned, [station], degrees)
    true, found = (sitefx.array_dispersion(s, LAYOUT, wave="love") for s in (stream, turned))
    assert found.warnings == ()
    np.testing.assert_allclose(found.value, true.value, rtol=0.005)


def test_a_large_array_has_all_its_sensors_checked(monkeypatch):
    monkeypatch.setattr("sitefx.methods.array.horizontals._MOST_SENSORS", 9)
    layout = scattered(14, 50, 1)
    stream = three_components(layout)
    turn(stream, ["S2", "S7", "S11"], 40)
    array = sitefx.array_dispersion(stream, layout)
    assert sorted(array.layout.faults) == ["S11", "S2", "S7"]
    assert_love(array.love)


@pytest.mark.parametrize("exclude", ["", "STN20", "STN19,STN20"])
def test_wghs_has_one_turn_and_one_love_curve_whichever_sensors_are_used(exclude):
    """Without the closest pair, the band ends where Love and Rayleigh waves keep in step."""
    folder = shared("data/array/wghs")
    stream = sitefx.read_record(sorted(folder.glob("*.miniseed")))
    love = sitefx.array_dispersion(stream, folder / "nz_wghs_c50.txt", wave="love", exclude=exclude)
    [finding] = [each for each in love.warnings if each.code == "array-misoriented"]
    assert float(re.search(r"([-+]\d+)°", finding)[1]) == pytest.approx(21, abs=4)
    frequency, published = [3.48, 3.9, 4.37, 4.89], [287, 267, 267, 259]
    np.testing.assert_allclose(np.interp(frequency, love.frequency, love.value), published, 0.08)


def test_no_love_curve_is_made_up():
    stream = three_components(LAYOUT, love=0)
    with pytest.raises(sitefx.InputError, match="no Love waves"):
        sitefx.array_dispersion(stream, LAYOUT, wave="love")
    with pytest.raises(sitefx.InputError, match="need 4 sound three-component sensors"):
        sitefx.array_dispersion(stream.select(component="Z"), LAYOUT, wave="love")


def test_cca_takes_over_on_a_ring_that_is_too_small_for_esac():
    stream = plane_waves(layout := ring(5, 0.5), seconds=600)
    with pytest.warns(sitefx.SitefxWarning, match="cca"):
        curve = sitefx.array_dispersion(stream, layout)
    assert curve.provenance.settings["method"] == "cca"


def test_sesame_m21():
    truth = sitefx.LayeredModel([25, 0], [500, 2000], [200, 1000], [1900, 2500])
    array = sitefx.array_dispersion(sitefx.read_record(shared("data/array/sesame_m21")))
    frequency, known = array.love.frequency, np.isfinite(array.love.value)
    love = sitefx.forward("dispersion", truth, frequency[known], wave="love").value
    np.testing.assert_allclose(array.love.value[known], love, rtol=0.05)
    sense = array.ellipticity.extra["sense"]
    true = np.sign(sitefx.forward("ellipticity", truth, frequency, signed=True).value)
    np.testing.assert_array_equal(sense[np.isfinite(sense)], true[np.isfinite(sense)])
    assert np.count_nonzero(np.diff(sense[np.isfinite(sense)])) == 2  # the peak and the trough
