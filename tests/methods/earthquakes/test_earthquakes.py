"""Observed earthquake ratios."""

import tarfile

import numpy as np
import obspy
import pytest
from obspy.core.event import Catalog, Event, Magnitude, Origin, Pick, WaveformStreamID
from obspy.core.inventory import Channel, InstrumentSensitivity, Network, Response, Station

import sitefx
from tests.support.earthquakes import (
    EPICENTRE,
    S_TIME,
    SENSOR_DEPTH,
    SITE,
    STATION,
    event,
    events,
    start_of,
    write_nied,
)
from tests.support.shared import shared


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    return write_nied(events(4), tmp_path_factory.mktemp("kiknet"))


@pytest.fixture(scope="module")
def downloaded(files):
    return sitefx.read_record(files).sitefx.earthquake_ratios()


def assert_same_ratios(result, expected, names=("hv", "borehole"), rtol=1e-3):
    assert tuple(result.curves) == names
    for name in names:
        np.testing.assert_allclose(result.curves[name].value, expected.curves[name].value, rtol)


def proportional(number, hv, borehole=1.0):
    """Every channel is a multiple of one, so that both ratios are known."""
    stream = event(number, noise=0)
    source = stream.select(channel="NS2")[0].data.copy()
    gains = {"NS": 0.6 * hv, "EW": 0.8 * hv, "UD": 1.0}
    for trace in stream:
        channel = trace.stats.channel
        trace.data = source * gains[channel[:2]] / (borehole if channel[2] == "1" else 1)
    return stream


def catalogue(count, delay=10.0, picks=(), magnitude=4.0):
    def entry(number):
        origin = Origin(time=start_of(number) + delay, depth=10e3)
        origin.latitude, origin.longitude = EPICENTRE
        place = WaveformStreamID(station_code="TSTH01")
        marked = [
            Pick(time=start_of(number) + t, phase_hint=p, waveform_id=place) for p, t in picks
        ]
        return Event(origins=[origin], magnitudes=[Magnitude(mag=magnitude + number)], picks=marked)

    return Catalog([entry(number) for number in range(count)])


def test_means_and_spread_of_known_ratios():
    stream = proportional(0, 2.0, 3.0) + proportional(1, 8.0, 3.0)
    result = sitefx.earthquake_ratios(stream, min_snr=0)
    np.testing.assert_allclose(result.hv.value, 5.0)
    np.testing.assert_allclose(result.hv.sigma, np.log(4) / np.sqrt(2))
    np.testing.assert_allclose(result.borehole.value, 3.0)
    assert (result.hv.horizontal, result.hv.samples) == ("total", 2)
    geometric = sitefx.earthquake_ratios(stream, min_snr=0, average="geometric")
    np.testing.assert_allclose(geometric.hv.value, 4.0)


def test_ratios_of_a_diffuse_field_are_those_that_the_models_predict():
    result = sitefx.earthquake_ratios(events(30), sensor_depth=SENSOR_DEPTH, average="geometric")
    for curve in result.curves.values():
        check = sitefx.validate(sitefx.Target(curve, band=(1, 20)), SITE)
        assert check.identified_em < 0.09


def test_kiknet_files_as_downloaded(downloaded):
    expected = sitefx.earthquake_ratios(events(4), units="m/s2")
    assert_same_ratios(downloaded, expected, rtol=0.02)
    assert downloaded.borehole.forward_options["depth"] == SENSOR_DEPTH
    assert downloaded.warnings == ()
    for ours, plain in zip(downloaded.events, expected.events, strict=True):
        assert (ours.name, ours.magnitude, ours.s_from) == (plain.name, 4.5, "automatic")
        assert ours.distance == pytest.approx(62.7e3, rel=1e-3)
        assert ours.pga == pytest.approx(plain.pga, rel=1e-3)
        assert ours.s_time == pytest.approx(S_TIME, abs=0.6)


def test_kiknet_files_already_calibrated_by_obspy(files, downloaded):
    stream = sum((obspy.read(str(path), apply_calib=True) for path in files), obspy.Stream())
    result = stream.sitefx.earthquake_ratios()
    assert_same_ratios(result, downloaded)
    assert result.events[0].pga == pytest.approx(downloaded.events[0].pga)


def test_kiknet_archive(files, downloaded, tmp_path):
    (tmp_path / "plot.ps.gz").write_bytes(b"not data")
    with tarfile.open(tmp_path / "download.tar.gz", "w:gz") as archive:
        for path in [*files, tmp_path / "plot.ps.gz"]:
            archive.add(path, f"../{path.name}")
    stream = sitefx.read_record(tmp_path / "download.tar.gz")
    assert_same_ratios(stream.sitefx.earthquake_ratios(), downloaded)


@pytest.mark.parametrize("scaled", [True, False])
@pytest.mark.parametrize("channels", ["*", "[NE]*"])
def test_kiknet_after_miniseed(files, downloaded, tmp_path, channels, scaled):
    stream = sitefx.read_record(files).select(channel=channels)
    for index, trace in enumerate(stream):
        trace.data = trace.data * (trace.stats.calib if scaled else 1.0)
        trace.trim(endtime=trace.stats.endtime - index % 3)
    stream.write(tmp_path / "copy.mseed")
    result = sitefx.read_record(tmp_path / "copy.mseed").sitefx.earthquake_ratios()
    assert any("KiK-net's two sensors often differ" in note for note in result.warnings)
    assert any("the option sensor_depth" in note for note in result.warnings)
    assert (result.hv is None) == (channels != "*")
    gain = 1 if scaled else (2940 / 6170270) / (7845 / 8223790)
    np.testing.assert_allclose(result.borehole.value, gain * downloaded.borehole.value, 1e-3)


def test_knet_files_have_no_borehole(tmp_path, downloaded):
    stream = events(4).select(channel="*2")
    for trace in stream:
        trace.stats.channel = trace.stats.channel[:2]
    result = sitefx.read_record(write_nied(stream, tmp_path)).sitefx.earthquake_ratios()
    assert_same_ratios(result, downloaded, ("hv",))
    assert result.warnings == ()


@pytest.mark.parametrize(
    ("lost", "kept", "reason"),
    [
        ("UD2", {"borehole"}, "vertical channel is missing"),
        ("EW1", {"hv"}, "in the borehole, the E channel is missing"),
        ("NS2", set(), "N channel is missing"),
    ],
)
def test_event_with_a_missing_channel_is_reported(files, lost, kept, reason):
    stream = sitefx.read_record(files)
    stream.remove(stream.select(channel=lost)[1])
    with pytest.warns(sitefx.SitefxWarning, match=f"2021-03-02.*{reason}"):
        result = sitefx.earthquake_ratios(stream)
    assert [set(record.ratios) for record in result.events[:2]] == [{"hv", "borehole"}, kept]
    assert reason in str(result)


@pytest.mark.parametrize("fault", ["gap", "dead", "nan", "short", "noise"])
def test_damaged_event_is_skipped_and_the_rest_are_used(fault):
    stream, bad = events(3), event(3)
    north = bad.select(channel="NS2")[0]
    if fault == "gap":
        bad.cutout(start_of(3) + 35, start_of(3) + 37)
    elif fault == "dead":
        north.data[:] = 3.0
    elif fault == "nan":
        north.data[3000] = np.nan
    elif fault == "short":
        bad.trim(endtime=start_of(3) + S_TIME + 5)
    else:
        bad = event(3, amplitude=0)
    result = sitefx.earthquake_ratios(stream + bad)
    assert all(record.status.startswith("skipped") for record in result.events[3:])
    assert any("2021-03-04" in note for note in result.warnings)
    assert_same_ratios(result, sitefx.earthquake_ratios(stream))


@pytest.mark.parametrize(
    ("option", "reason"),
    [
        ({"max_pga": 0.01}, "PGA"),
        ({"min_pga": 0.5}, "PGA"),
        ({"max_magnitude": 4.5}, "magnitude 4.5 is not below 4.5"),
        ({"min_magnitude": 5}, "magnitude 4.5 is below 5"),
        ({"max_distance": 50e3}, "distance"),
        ({"min_snr": 1e4}, "signal-to-noise"),
        ({"onset": "picks"}, "no S pick"),
        ({"onset": "travel-time"}, "needs the origin time"),
    ],
)
def test_selection(files, option, reason):
    with pytest.raises(sitefx.InputError, match=f"none of the 4 .*{reason}"):
        sitefx.earthquake_ratios(sitefx.read_record(files), **option)


def test_catalogue_gives_picks_and_magnitudes(files):
    catalog = catalogue(3, picks=[("Pg", 20.0), ("Sg", 28.5), ("ScS", 70.0)])
    result = sitefx.earthquake_ratios(sitefx.read_record(files), catalog=catalog)
    assert [record.s_from for record in result.events] == ["pick", "pick", "", "automatic"]
    assert result.events[0].s_time == 28.5
    assert "magnitude 6" in result.events[2].status
    assert "1 record(s) match no event of the catalogue." in result.warnings


def test_travel_time_is_a_straight_ray_in_the_upper_crust(files):
    result = sitefx.earthquake_ratios(sitefx.read_record(files), catalog=catalogue(1))
    assert result.events[0].s_from == "travel time"
    assert result.events[0].s_time == pytest.approx(10 + np.hypot(62.7, 10) / 3.36, abs=0.1)


def test_sac_headers_give_the_pick(tmp_path):
    for trace in event(0).select(channel="*2"):
        trace.stats.sac = {"t1": 28.25, "kt1": "S", "a": 20.0, "mag": 3.0}
        trace.write(str(tmp_path / f"{trace.id}.sac"))
    [record] = sitefx.read_record(tmp_path.iterdir()).sitefx.earthquake_ratios().events
    assert (record.s_from, record.s_time, record.magnitude) == ("pick", 28.25, 3.0)


def test_inventory_gives_gains_and_tells_the_sensors_apart(downloaded):
    stream, channels = events(4), {}
    for trace in stream:
        deep, letter = trace.stats.channel[2] == "1", trace.stats.channel[0].replace("U", "Z")
        stats, gain = trace.stats, 4e5 if deep else 1e5
        stats.network, stats.location, stats.channel = "XX", "10" if deep else "00", f"HN{letter}"
        trace.data *= gain
        response = Response(
            instrument_sensitivity=InstrumentSensitivity(gain, 1, "M/S**2", "COUNTS")
        )
        place = (*STATION, 0, SENSOR_DEPTH * deep)
        channels[trace.id] = Channel(stats.channel, stats.location, *place, response=response)
    station = Station("TSTH01", *STATION, 0, channels=list(channels.values()))
    result = sitefx.earthquake_ratios(stream, inventory=obspy.Inventory([Network("XX", [station])]))
    assert_same_ratios(result, downloaded, rtol=0.02)
    assert result.borehole.forward_options["depth"] == SENSOR_DEPTH
    with pytest.raises(sitefx.InputError, match="set channels or borehole"):
        sitefx.earthquake_ratios(stream)
    by_name = sitefx.earthquake_ratios(stream, borehole="10.HN?")
    np.testing.assert_allclose(4 * by_name.borehole.value, result.borehole.value)


def test_two_stations_are_refused():
    other = event(1)
    for trace in other:
        trace.stats.station = "OTHER"
    with pytest.raises(sitefx.InputError, match="OTHER"):
        sitefx.earthquake_ratios(event(0) + other)


def test_stream_is_unchanged_and_the_result_is_stored_whole(tmp_path):
    stream = events(2) + event(2).select(channel="UD2")
    before, result = stream.copy(), sitefx.earthquake_ratios(stream)
    assert stream == before
    result.write(tmp_path)
    assert sitefx.read_result(tmp_path) == result
    for name, curve in (("earthquake_hv", result.hv), ("surface_borehole", result.borehole)):
        again = sitefx.read_curve(tmp_path / f"{name}.csv")
        np.testing.assert_allclose(again.value, curve.value, rtol=1e-6)
        for attribute in ("kind", "smoothing", "forward_options", "horizontal"):
            assert getattr(again, attribute) == getattr(curve, attribute)


def test_cottonwood_creek():
    paths = sorted(shared("data/earthquake/CWC").iterdir())
    result = sitefx.read_record(paths).sitefx.earthquake_ratios()
    assert [record.status for record in result.events] == ["used"] * 5
    assert 3.5 < result.hv.frequency[np.nanargmax(result.hv.value)] < 5
    # Model-labelled from plots of the records. The second has a P wave as strong as its S.
    s_times = [record.s_time for record in result.events]
    np.testing.assert_allclose(s_times, [76.5, 54.2, 54.0, 23.2, 26.5], atol=1.5)
    with pytest.warns(sitefx.SitefxWarning, match="Anza-02.*channel is missing"):
        assert sitefx.read_record(paths[1:]).sitefx.earthquake_ratios().hv.samples == 4
