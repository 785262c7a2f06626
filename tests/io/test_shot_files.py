"""Every kind of file of shots gives its true samples and geometry, or an error that says why."""

from pathlib import Path

import numpy as np
import obspy
import pytest
from openpyxl import Workbook

import sitefx
from sitefx.core.errors import withheld
from sitefx.io.shots import read_geometry, shot_files
from sitefx.methods.masw.geometry import placed_blows
from sitefx.methods.masw.options import MaswOptions
from tests.support.shared import shared

from .shot_files import RATE, SAMPLES, SPREAD, seg2, segy, su

GIVEN = {"spacing": 2, "source": -8}
OFFSETS, FOOT = SPREAD + 8, 0.3048
TIME = np.arange(SAMPLES.shape[1]) / RATE
REVISION_2 = {(3501, "B"): 2}


def placed(shots, rate=None, table=None, **options):
    with withheld() as said:
        blows = placed_blows(shot_files(shots, rate), None, table, MaswOptions(**options), said)
    return blows, " ".join(said)


def check(shots, offsets=OFFSETS, samples=SAMPLES, within=0.005, **options):
    """It gives what was said."""
    [blow], said = placed(shots, **options)
    np.testing.assert_array_equal(blow.samples, samples)
    np.testing.assert_allclose(blow.offsets, offsets, atol=within)
    np.testing.assert_allclose(np.abs(blow.receivers - blow.source), offsets, atol=within)
    assert blow.rate == pytest.approx(RATE)
    return said


@pytest.fixture
def kept(tmp_path):
    def keep(content, name="shot.dat"):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / name

    return keep


def rows(*columns, delimiter="\t"):
    return "".join(delimiter.join(f"{x:g}" for x in row) + "\n" for row in np.vstack(columns).T)


def names(pattern, delimiter="\t"):
    return delimiter.join(pattern.format(n) for n in range(1, 13)) + "\n"


SOUND = {
    "seg2 big-endian": seg2(order=">"),
    "decimal commas": seg2(
        [{"RECEIVER_LOCATION": f"{x:g},0", "SAMPLE_INTERVAL": "0,002"} for x in SPREAD]
    ),
    "no date": seg2(ACQUISITION_DATE="00/00/0000", ACQUISITION_TIME="25:61"),
    "foreign month": seg2(ACQUISITION_DATE="03/OKT/2024", ACQUISITION_TIME="10:00:00"),
    "revision 2": segy(file=REVISION_2),
    "strange revision": segy(file={(3501, "H"): 0x2020, (3505, "h"): 0x2020}),
    "little-endian": segy(order="<"),
    "interval in the file": segy(every={(117, "H"): 0}),
    "count in the file": segy(every={(115, "H"): 0}),
    "stale count": segy(every={(115, "H"): 4000}),
    "both in the traces": segy(file={(3217, "H"): 0, (3221, "H"): 0}),
    "day zero": segy(every={(157, "h"): 2024, (161, "h"): 10}),
    "day 400": segy(every={(157, "h"): 2024, (159, "h"): 400}),
    "two texts": segy(file={(3505, "h"): 2}, texts=b" " * 6400),
    "open texts": segy(file={(3505, "h"): -1}, texts=b" " * 3200 + b"((SEG: EndText))".ljust(3200)),
    "extra headers": segy(file=REVISION_2 | {(3507, "I"): 1}, extra=b"\1" * 240),
    "trailer": segy(file=REVISION_2 | {(3529, "i"): 1}) + b" " * 3200,
    **{f"format {code}": segy(code=code) for code in (2, 3, 6, 8, 9)},
    "su of 2031": su(order="<", every={(157, "h"): 2031}),
}


@pytest.mark.parametrize("name", SOUND)
def test_sound_files_are_read_without_remark(kept, name):
    assert not check(kept(SOUND[name]))


@pytest.mark.parametrize("date", ["2024-03-25", "25/MAR/2024", "03/25/24", "March 25, 2024"])
def test_dates(kept, date):
    path = kept(seg2(ACQUISITION_DATE=date, ACQUISITION_TIME="10:20:30.5"))
    assert sitefx.read_record(path)[0].stats.starttime == obspy.UTCDateTime(
        2024, 3, 25, 10, 20, 30.5
    )


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    "name",
    [
        "seg2/tests/data/20180307_031245000.0.seg2",
        "seg2/tests/data/20130107_103041000.CET.3c.cont.0.seg2.gz",
        *(
            f"segy/tests/data/{n}_first_trace"
            for n in ("00001034.sgy", "1.sgy", "1.su", "example.y", "planes.segy")
        ),
    ],
)
def test_obspy_reads_the_same(name):
    if not (path := Path(obspy.__file__).parent / "io" / name).exists():
        pytest.skip("this ObsPy has no samples")
    for own, other in zip(sitefx.read_record(path), obspy.read(path), strict=True):
        np.testing.assert_array_equal(own.data, other.data)
        for key in ("delta", "starttime", "calib"):
            assert own.stats[key] == other.stats[key]


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize("count", [257, 1028, 2048])
def test_su_whose_count_fits_either_byte_order(kept, order, count):
    samples = np.tile(SAMPLES, 11)[:, :count]
    check(kept(su(samples=samples, order=order)), samples=samples)


@pytest.mark.parametrize("whole", [seg2(), segy(), su()], ids=["seg2", "segy", "su"])
@pytest.mark.parametrize("lost", [1, 400, 830, 1000, 5000])
def test_a_cut_file_is_refused(kept, whole, lost):
    with pytest.raises(sitefx.InputError, match="file is truncated: it ends"):
        placed(kept(whole[:-lost]))


@pytest.mark.parametrize(
    "content", ["Notes\n" * 99, rows(TIME), b"\x89PNG\0" + bytes(range(256)) * 40], ids=range(3)
)
def test_another_kind_of_file_is_not_called_damaged(kept, content):
    with pytest.raises(sitefx.InputError) as caught:
        placed(kept(content))
    assert (
        "truncated" not in str(caught.value)
        and "damaged" not in str(caught.value).split(": ", 1)[1]
    )


@pytest.mark.parametrize("spacing", [0.5, 1.5, 2.5])
@pytest.mark.parametrize(("scalar", "heading"), [(1, 0), (-100, 0), (1, 0.6)])
def test_rounded_coordinates(kept, spacing, scalar, heading):
    along, samples = spacing * np.arange(48), np.tile(SAMPLES, (4, 1))
    x, y = (abs(scalar) * np.round(along * part(heading)) for part in (np.cos, np.sin))
    source = {(73, "i"): 0, (71, "h"): scalar}
    each = [{(81, "i"): east, (85, "i"): north} for east, north in zip(x, y, strict=True)]
    [blow], said = placed(kept(segy(each, samples, every=source)), skip=1)
    np.testing.assert_allclose(np.diff(blow.offsets)[4:], spacing, rtol=0.01)
    assert "evenly spaced" in said


def test_an_uneven_spread_is_kept(kept):
    along = np.array([0, 1, 2, 3, 5, 7, 9, 12, 15, 19, 24, 30])
    assert not check(kept(segy([{(81, "i"): x} for x in along])), along + 8)


def test_feet_outlast_a_slice_or_are_asked_about(kept):
    path = kept(segy(file={(3255, "h"): 2}))
    for stream in (sitefx.read_record(path).select()[:12].copy(), obspy.read(path)):
        assert not check(stream, FOOT * OFFSETS)
    assert "metres or feet" in check(obspy.read(path)[:12])
    assert "metres or feet" not in check(obspy.read(path)[:12], **GIVEN)


def test_no_units(kept):
    assert "UNITS is NONE" in check(kept(seg2(UNITS="NONE")))


@pytest.mark.parametrize("has_source_height", [True, False])
def test_a_slope(kept, has_source_height):
    x, z = np.r_[-8, SPREAD] * np.cos(0.35), 600 + np.r_[-8, SPREAD] * np.sin(0.35)
    z[0] *= has_source_height
    each = [
        {"RECEIVER_LOCATION": f"{x[n]} 0 {z[n]}", "SOURCE_LOCATION": f"{x[0]} 0 {z[0]}"}
        for n in range(1, 13)
    ]
    check(kept(seg2(each)))
    every = {(69, "h"): -1000, (71, "h"): -1000, (73, "i"): 1000 * x[0], (45, "i"): 1000 * z[0]}
    each = [{(81, "i"): 1000 * x[n], (41, "i"): 1000 * z[n]} for n in range(1, 13)]
    check(kept(segy(each, every=every)))


@pytest.mark.parametrize(("code", "scalar"), [(2, 1000), (3, 10_000), (4, 1000)])
def test_angles(kept, code, scalar):
    def written(degrees):
        minutes, seconds = divmod(abs(degrees) * 3600, 60)
        whole = np.sign(degrees) * (minutes // 60 * 1e4 + minutes % 60 * 100 + seconds)
        return scalar * {2: 3600 * degrees, 3: degrees, 4: whole}[code]

    step = 1e-4 if code == 3 else 2e-5  # of latitude, across a whole degree
    every = {(71, "h"): -scalar, (89, "h"): code, (77, "i"): written(-45 - 8 * step)}
    every |= dict.fromkeys([(73, "i"), (81, "i")], written(7.5))
    each = [{(85, "i"): written(-45 + (n - 4) * step)} for n in range(12)]
    check(kept(segy(each, every=every)), 111_132 * step * np.arange(4, 16), within=0.04)


@pytest.mark.parametrize("options", [{}, GIVEN])
@pytest.mark.parametrize(
    "words", [{"TRACE_TYPE": "UPHOLE", "RECEIVER_LOCATION": 0}, {"SAMPLE_INTERVAL": 1}]
)
def test_auxiliary_traces(kept, words, options):
    samples = np.vstack([SAMPLES[5], SAMPLES])
    each = [words, *({"RECEIVER_LOCATION": x} for x in SPREAD)]
    assert "Left out channel 1" in check(kept(seg2(each, samples)), **options)
    check(kept(segy([{(29, "h"): 5}, *({(81, "i"): x} for x in SPREAD)], samples)), **options)


@pytest.mark.parametrize(
    "options", [{}, GIVEN, {"receivers": SPREAD, "source": -8}, {"skip": (1, 3)}]
)
def test_three_components(kept, options):
    samples = np.stack([2 * SAMPLES, SAMPLES, -SAMPLES], axis=1).reshape(36, -1)
    kinds = {"HORIZONTAL_GEOPHONE": 14, "VERTICAL_GEOPHONE": 12, "SH_HORIZONTAL_GEOPHONE": 13}
    for content in (
        seg2([{"RECEIVER_LOCATION": x, "RECEIVER": k} for x in SPREAD for k in kinds], samples),
        segy([{(81, "i"): x, (29, "h"): k} for x in SPREAD for k in kinds.values()], samples),
    ):
        assert "Used the vertical" in check(kept(content), **options)
        if "skip" not in options:
            check(kept(content), samples=-SAMPLES, wave="love", **options)


TEXTS = {
    "words and numbers": names("Channel {}") + rows(SAMPLES),
    "the same by spaces": names("Channel {}", " ") + rows(SAMPLES, delimiter=" "),
    "times in a title": "Time (start): 10:00:00,250 | Time (end): 10:00:01,250\n\n"
    + names("A/ch{}")
    + rows(SAMPLES),
    "numbers in titles": "Line 2\n12\n200 0.002\n" + rows(SAMPLES),
    "numbered": "Time (ms)," + names("{}", ",") + rows(1000 * TIME, SAMPLES, delimiter=","),
    "no corner": "," + names("{}", ",") + rows(TIME, SAMPLES, delimiter=","),
    "units below": "Time\t" + names("G{}") + "us\t" + names("mV") + rows(1e6 * TIME, SAMPLES),
    "counted": "Sample\tTime (s)\t" + names("G{}") + rows(RATE * TIME + 1, TIME, SAMPLES),
    "trigger": "Trigger\t" + names("G{}") + rows(TIME == 0, SAMPLES),
    "letters": "\t".join("ENZVUXYABCDF") + "\n" + rows(SAMPLES),
}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize("name", TEXTS)
def test_text(kept, name, encoding):
    check(kept(TEXTS[name].encode(encoding)), rate=RATE, **GIVEN)


def test_text_that_starts_with_zeros(kept):
    samples = np.pad(SAMPLES, ((0, 0), (3, 0)))
    check(kept(rows(samples)), samples=samples, rate=RATE, **GIVEN)


def test_a_workbook_with_times_before_the_trigger(tmp_path):
    book = Workbook()
    for row in [["Time (ms)", *range(1, 13)], *np.vstack([1000 * TIME - 20, SAMPLES]).T.tolist()]:
        book.active.append(row)
    book.save(path := tmp_path / "shot.xlsx")
    check(path, **GIVEN)
    assert placed(path, **GIVEN)[0][0].starts == pytest.approx(-0.02)


def test_a_bad_cell_in_a_folder_of_text_is_named(kept):
    kept(rows(SAMPLES), "1.txt")
    with pytest.raises(sitefx.InputError, match=r"2\.txt: line 201: 'x' is not a number"):
        placed(kept(rows(SAMPLES) + "1\t" * 11 + "x\n", "2.txt").parent, RATE, **GIVEN)


def test_a_bad_first_cell_is_no_title(kept):
    text = "Time," + names("G{}", ",") + "#REF!" + rows(TIME, SAMPLES / 8, delimiter=",")[1:]
    with pytest.raises(sitefx.InputError, match="line 2: '#REF!' is not a number"):
        placed(kept(text), **GIVEN)


def test_a_thousand_channels(kept):
    samples, along = np.tile(SAMPLES, (84, 1))[:1000], 2.0 * np.arange(1000)
    check(
        kept(rows(samples / 7 + 1e-5)),
        along + 8,
        np.loadtxt(kept(rows(samples / 7 + 1e-5))).T,
        rate=RATE,
        **GIVEN,
    )
    check(kept(segy([{(81, "i"): x} for x in along], samples)), along + 8, samples)


def test_side_files_are_passed_over(kept):
    folder = kept(seg2()).parent
    kept("- x: 1.0\n  z: 0.0\n" * 90, "positions.yaml")
    kept(rows(TIME, TIME), "topography.txt")
    kept(rows(SAMPLES[:8]), "picks.txt")
    kept(rows(SAMPLES[:8]) + "end\n", "more picks.txt")
    assert "passed over 4 file(s)" in check(folder, rate=RATE)
    assert "positions.yaml" in check([p for p in folder.iterdir() if "picks" not in p.name])


@pytest.mark.parametrize("options", [{}, GIVEN])
def test_a_file_for_each_geophone(tmp_path, options):
    for blow in range(2):
        for n, row in enumerate(SAMPLES):
            header = {"sampling_rate": RATE, "station": f"G{n}", "sac": {"dist": OFFSETS[n] / 1000}}
            obspy.Trace(row, header).write(str(tmp_path / f"{blow}_{n}.sac"), "SAC")
    assert not check(list(map(str, sorted(tmp_path.glob("0_*")))), **options)
    assert len(placed(tmp_path, **options)[0]) == 2
    with pytest.raises(sitefx.InputError, match="give the files of all its geophones"):
        placed(tmp_path / "0_1.sac")


def test_a_table_of_stations_with_crossing_lines(kept):
    stations = [f"{x},0,0,1,-1,1,24\n" for x in SPREAD] + [
        f"9,{y - 11},0,1,-1,1,24\n" for y in SPREAD
    ]
    table = kept("".join(stations) + "-8,0,0,0,1001,1,24\n", "geometry.csv")
    shot = kept(seg2([{"RECEIVER_LOCATION": 0}] * 24, np.tile(SAMPLES, (2, 1))), "Shot_01001.sg2")
    said = check(shot.parent)
    assert "taken from geometry.csv" in said and "channels 13 to 24" in said
    check(shot, table=read_geometry(table))


def test_yaml_positions_serve_where_headers_have_none(kept):
    kept("".join(f"- x: {x}\n  z: 0.0\n" for x in SPREAD), "receivers.yaml")
    folder = kept('"shot.dat":\n  x: -9.0\n  y: 0.0\n', "sources.yaml").parent
    kept(seg2([{}] * 12))
    check(folder, OFFSETS + 1)
    kept(seg2())
    assert "differ by up to 1 m" in check(folder)


@pytest.mark.parametrize(
    ("name", "sources", "spacing", "channels"),
    [("pac", 2, 0.25, 96), ("roll_along", 9, 5, 24), ("soda_lakes", 5, 2, 47)],
)
def test_real_sets_need_no_options(name, sources, spacing, channels):
    blows, _ = placed(shared(f"measured/{name}"))
    assert len({blow.source for blow in blows}) == sources
    assert max(len(blow.channels) for blow in blows) == channels
    for blow in blows:
        np.testing.assert_allclose(np.diff(blow.offsets), spacing, rtol=0.06)
