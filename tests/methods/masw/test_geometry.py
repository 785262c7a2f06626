"""Where the shots were, by headers, options and tables."""

import numpy as np
import pytest
from obspy.core import AttribDict
from obspy.io.segy.segy import SEGYBinaryFileHeader, SEGYTraceHeader

import sitefx
from sitefx.cli import main
from sitefx.io.shot_headers import OFFSET
from tests.support.shots import RATE, SPREAD, blow, errors, of_modes

from .test_masw import OFFSETS, TRACES, assert_true

FOOT = 0.3048


def segy(path, sources, unit=1.0, heading=90, origin=(0, 0), kind="SEGY"):
    """In centimetres or hundredths of a foot, with a shot for each source."""
    streams = [blow(of_modes(SPREAD - source)) for source in sources]
    along = np.array([np.sin(np.radians(heading)), np.cos(np.radians(heading))])
    for record, (stream, source) in enumerate(zip(streams, sources, strict=True), 1):
        for trace, receiver in zip(stream, SPREAD, strict=True):
            header, trace.data = SEGYTraceHeader(), trace.data.astype(np.float32)
            header.scalar_to_be_applied_to_all_coordinates, header.delay_recording_time = -100, -200
            header.original_field_record_number = record
            for name, place in (("source", source), ("group", receiver)):
                for axis, value in zip("xy", (origin + place * along) / unit, strict=True):
                    setattr(header, f"{name}_coordinate_{axis}", round(100 * value))
            trace.stats.starttime, trace.stats[kind.lower()] = 0, {"trace_header": header}
    whole = sum(streams[1:], streams[0])
    whole.stats = AttribDict(binary_file_header=SEGYBinaryFileHeader(), textual_file_header=b"")
    whole.stats.binary_file_header.measurement_system = 2 if unit == FOOT else 1
    whole.write(str(path), kind, **({"data_encoding": 5} if kind == "SEGY" else {}))
    return path


def text(path, source, header=""):
    samples = np.array([trace.data for trace in blow(of_modes(SPREAD - source))]).T
    np.savetxt(path, samples, header=header, comments="")
    return path


@pytest.mark.parametrize(
    "how", [{"kind": "SU"}, {"unit": FOOT}, {"heading": 35, "origin": (512_000, 4_100_000)}]
)
def test_several_shots_in_one_file(tmp_path, how):
    curve = sitefx.masw(segy(tmp_path / "line.dat", [-10, 58], **how))
    assert [position.source for position in curve.positions] == pytest.approx([-10, 58], abs=0.02)
    assert [image.name for image in curve.images] == ["Forward", "Reverse"]
    assert_true(curve)


@pytest.mark.parametrize("has_station_numbers", [False, True])
def test_whole_offsets_beside_a_time_break(has_station_numbers):
    offsets = 7.5 + 1.5 * np.arange(24)
    stream = blow(of_modes(np.r_[1, offsets]))
    for number, (trace, offset) in enumerate(zip(stream, np.r_[0, offsets], strict=True)):
        header = {"group_coordinate_x": number * has_station_numbers, OFFSET: round(offset)}
        trace.stats.segy = {
            "trace_header": header | {"trace_identification_code": 1 if number else 4}
        }
    curve = sitefx.masw(stream)
    assert ("disagree with their offsets" in "".join(curve.warnings)) == has_station_numbers
    assert len(curve.positions[0].receivers) == 24
    assert np.abs(errors(curve)).max() < 0.04


def test_seg2_in_feet():
    stream = blow(TRACES)
    for trace, receiver in zip(stream, SPREAD, strict=True):
        places = {"RECEIVER_LOCATION": f"{receiver / FOOT:.3f}", "SOURCE_LOCATION": "-32.808 0 0"}
        trace.stats.seg2 = places | {"UNITS": "FEET", "DELAY": "-0.2"}
    curve = sitefx.masw(stream)
    assert "24 geophones from 0 to 46 m, 2 m apart" in str(curve)
    assert_true(curve)
    with pytest.warns(sitefx.SitefxWarning, match="overrules other distances in the headers"):
        sitefx.masw(stream, source=-12)


def test_text_columns_by_flags_and_by_a_table(tmp_path, capsys):
    title = "Site 7, line 2\n" + " ".join(f"ch{n}" for n in range(1, 25))
    files = [str(text(tmp_path / f"s{n}.txt", at, title)) for n, at in ((2, -10), (10, 56))]
    (table := tmp_path / "geometry.csv").write_text("File;Source (m)\ns10.txt;56\ns2;-10\n")
    common = ["masw", *sorted(files), "--sampling-rate", str(RATE), "--spacing", "2", "-o"]
    assert main([*common, str(tmp_path / "a.csv"), "--source", "-10,56"]) == 0
    assert "Source at 56 m, 1 blow: 24 geophones" in capsys.readouterr().out
    assert main([*common, str(tmp_path / "b.csv"), "--geometry", str(table)]) == 0
    first, second = (sitefx.read_curve(tmp_path / name) for name in ("a.csv", "b.csv"))
    np.testing.assert_array_equal(first.value, second.value)
    assert_true(first)


@pytest.mark.parametrize("offsets", [SPREAD - 19, np.abs(SPREAD - 19), np.abs(SPREAD - 4)])
def test_a_source_inside_the_spread(offsets):
    with pytest.warns(sitefx.SitefxWarning, match="inside the spread"):
        curve = sitefx.masw(blow(of_modes(offsets)), offsets)
    assert np.abs(errors(curve)).max() < 0.04


def slower(stream, count):
    for trace in stream[:count]:
        trace.stats.sampling_rate = RATE / 2
    return stream


@pytest.mark.parametrize(
    ("shots", "options", "message"),
    [
        (blow(TRACES), {}, "shot 1: its headers give no geometry; give spacing and source"),
        (blow(TRACES), {"spacing": 2}, "no geometry; give source"),
        (blow(TRACES), {"offsets": OFFSETS[1:]}, "24 channels, so it needs as many offsets"),
        (blow(TRACES), {"offsets": 1000 * OFFSETS}, "would be 2000 m apart"),
        (blow(TRACES), {"offsets": OFFSETS, "spacing": 2}, "one or the other"),
        (blow(TRACES), {"spacing": 2, "source": (1, 2)}, "one for each of the 1 shots"),
        (blow(TRACES), {"offsets": OFFSETS, "skip": 25}, "no channel 25"),
        (blow(TRACES[:10]), {"spacing": 2, "source": 9}, "inside the spread, with under 6"),
        (blow(0 * TRACES), {"offsets": OFFSETS}, "no shot has 6 sound channels"),
        (slower(blow(TRACES), 3), {"offsets": OFFSETS}, "its sampling rates differ"),
        ([blow(TRACES), slower(blow(TRACES), 24)], {"offsets": OFFSETS}, "250 Hz in shot 2"),
        ([], {}, "a list of ObsPy Streams"),
        (TRACES, {}, "a list of ObsPy Streams"),
    ],
    ids=range(13),
)
def test_what_makes_no_sense_is_refused(shots, options, message):
    with pytest.raises(sitefx.InputError, match=message):
        sitefx.masw(shots, **options)
