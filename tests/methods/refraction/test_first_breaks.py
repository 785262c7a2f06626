"""First breaks: their theory, their picking, their checks and their files."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import sitefx
from sitefx.cli import main
from tests.support import lines
from tests.support.shared import shared

LAYOUT = [(source, lines.SPREAD) for source in (-3, 11, 23, 35, 49)]
SGT = (
    "4 # points\n#x y\n0 10\n10 11\n20 12\n30 11\n5\n#s g t\n1 2 0.02\n1 3 0.03\n1 4 0.035\n4 1 "
    "0.0355\n4 3 0.021\n"
)


@pytest.fixture(scope="module")
def records():
    return lines.with_water_table(LAYOUT)


@pytest.fixture(scope="module")
def breaks(records):
    return sitefx.first_breaks(records)


def misses(found):
    return found.time - lines.p_times(np.abs(found.receiver - found.source))


@settings(max_examples=15)
@given(st.lists(st.tuples(st.floats(1, 8), st.floats(300, 3000)), min_size=2, max_size=5))
def test_first_arrivals_are_the_quickest_paths(layers):
    (thickness, vp), offsets = np.transpose(layers), np.array([1.0, 7, 20, 45])
    model = sitefx.LayeredModel(thickness[:-1], vp, vp / 2, 0 * vp + 1800)
    found = sitefx.forward("first-arrival", model, offsets).value
    quickest = lines.quickest_paths(model, offsets, 0.25)
    assert np.all(found <= quickest * (1 + 1e-9))  # its nodes can only lengthen a path
    np.testing.assert_allclose(found, quickest, rtol=0.01)


def test_picks_are_at_the_onset_and_within_their_errors(breaks):
    assert len(breaks.time) > 0.9 * 24 * len(LAYOUT)
    assert np.median(np.abs(misses(breaks))) < 0.001
    assert np.mean(np.abs(misses(breaks)) < 1.645 * breaks.error) > 0.8
    assert breaks.reciprocity < 0.002
    assert not {"trigger-corrected", "first-breaks-disagree"} & {f.code for f in breaks.findings}


def test_a_faulty_trigger_is_found_by_reciprocity(records):
    late = [stream.copy() for stream in records]
    for trace in late[2]:
        trace.data = np.roll(trace.data, 24)
    found = sitefx.first_breaks(late)
    [note] = [each for each in found.findings if each.code == "trigger-corrected"]
    assert "source at 23 m" in note
    assert abs(np.median(misses(found)[found.source == 23])) < 0.0015


def test_sound_in_air_is_not_taken_for_slower_ground(monkeypatch):
    monkeypatch.setattr(lines, "p_times", lambda x: np.minimum(x / 240, 0.07 + x / 1600))
    found = sitefx.first_breaks(lines.with_water_table(LAYOUT[::4], sound=0.02))
    is_near = np.abs(found.receiver - found.source) < 20
    assert is_near.sum() > 10
    assert np.median(np.abs(misses(found)[is_near])) < 0.002


def test_picks_that_keep_time_with_sound_are_not_inverted(monkeypatch):
    monkeypatch.setattr(lines, "p_times", lambda x: np.minimum(x / 340, 0.035 + x / 1600))
    with pytest.warns(sitefx.SitefxWarning, match="keep time with sound"):
        found = sitefx.first_breaks(lines.with_water_table(LAYOUT[::4]))
    assert found.curve().frequency.min() > 12 > np.abs(found.receiver - found.source).min()


def test_noise_alone_gives_no_picks(records):
    noise = [stream.copy() for stream in records[:2]]
    for number, trace in enumerate(noise[0] + noise[1]):
        trace.data = np.random.default_rng(number).standard_normal(len(trace))
    with pytest.raises(sitefx.InputError, match="no first breaks stand out"):
        sitefx.first_breaks(noise)


def test_a_local_curve_has_the_delay_under_its_own_place(breaks):
    def delay(x):
        return 0.004 * (x > 23)

    times = breaks.time - misses(breaks) + delay(breaks.source) + delay(breaks.receiver)
    uneven = sitefx.FirstBreaks(**vars_of(breaks) | {"time": times})
    near, far = (np.interp(10, (c := uneven.curve(x)).frequency, c.value) for x in (8, 40))
    assert far - near == pytest.approx(0.008, abs=0.0025)


def vars_of(breaks):
    return {
        name: getattr(breaks, name) for name in breaks.__dataclass_fields__ if name != "stored_as"
    }


def test_they_find_the_water_table():
    truth = sitefx.LayeredModel([4, 12], [450, 1600, 1800], [220, 220, 420], [1800, 1900, 2000])
    curve = sitefx.forward("dispersion", truth, np.geomspace(5, 40, 15))
    offsets = np.geomspace(3, 60, 12)
    times = sitefx.Curve(offsets, lines.quickest_paths(truth, offsets), 0.04, "travel-time")
    alone, both = (sitefx.invert(curves, progress=False) for curves in (curve, [curve, times]))

    def tables(result):
        return [model.thickness[model.vp < 1100].sum() for model in result.ensemble[::5]]

    low, high = np.percentile(tables(both), [5, 95])
    assert 2.5 < low < 4 < high < 6
    assert np.ptp(np.percentile(tables(alone), [5, 95])) > 2 * (high - low)
    assert both.vs30_interval()[0] < truth.vs30 < both.vs30_interval()[1]
    assert both.scale_from == "dispersion curve"


def test_files_hold_the_picks(breaks, tmp_path):
    breaks.write(tmp_path / "picks.sgt")
    breaks.write(tmp_path / "out")
    assert sitefx.read_result(tmp_path / "out") == breaks
    again = sitefx.first_breaks(tmp_path / "picks.sgt")
    for name in ("source", "receiver", "time"):
        np.testing.assert_allclose(getattr(again, name), getattr(breaks, name), atol=1e-6)
    assert sitefx.read_curve(tmp_path / "out/result.json").kind == "travel-time"


@pytest.mark.parametrize(
    "text",
    [
        SGT,
        SGT.replace("\n", "\r\n").replace(" ", "\t"),
        SGT.replace("0.0", "0,0"),
        SGT.replace("#s g t\n", "") + "0\n",
        SGT.split("5\n")[0]
        + "6\n#g s valid t/ms\n2 1 1 20\n3 1 1 30\n4 1 1 35\n1 4 1 35.5\n3 4 1 21\n2 4 0 99",
    ],
)
def test_sgt_as_it_is_written(text, tmp_path):
    (tmp_path / "a.sgt").write_bytes(text.encode())
    found = sitefx.first_breaks(tmp_path / "a.sgt")
    assert (found.source.tolist(), found.receiver.tolist()) == (
        [0, 0, 0, 30, 30],
        [10, 20, 30, 0, 20],
    )
    np.testing.assert_allclose(found.time, [0.02, 0.03, 0.035, 0.0355, 0.021])
    assert found.surface[:, 1].tolist() == [10, 11, 12, 11]


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        (SGT[:-10], "ends after 4 of its 5 picks"),
        (SGT.replace("1 2 0.02", "0 2 0.02"), "from 1 to 4"),
        (SGT.replace("0.0", ""), "give times in s"),
        (SGT.replace("0.03\n", "x\n"), "line 10: 'x' is not a number"),
        ("s,g,t\n1,2,0.1", "line 1: expected the number of places"),
    ],
)
def test_a_bad_sgt_names_its_fault(text, reason, tmp_path):
    (tmp_path / "a.sgt").write_text(text)
    with pytest.raises(sitefx.InputError, match=reason):
        sitefx.first_breaks(tmp_path / "a.sgt")


def test_masw_fits_them_when_asked(records, tmp_path):
    folder, quick = lines.write(tmp_path / "line", records), "--set=smc.evaluations=500"
    assert main(["masw", str(folder), "--first-breaks", "-o", str(tmp_path / "out"), quick]) == 0
    assert sitefx.read_result(tmp_path / "out").fits[-1].observed.kind == "travel-time"


def test_they_agree_with_the_authors_on_a_real_line():
    folder = shared("measured/roll_along")
    ours, his = sitefx.first_breaks(folder), sitefx.first_breaks(folder / "field_example_02.sgt")
    found = dict(zip(zip(ours.source, ours.receiver, strict=True), ours.time, strict=True))
    pairs = zip(zip(his.source, his.receiver, strict=True), his.time, strict=True)
    differences = [abs(found[ends] - time) for ends, time in pairs if ends in found]
    assert len(differences) > 0.85 * 207
    assert np.median(differences) < 0.002
