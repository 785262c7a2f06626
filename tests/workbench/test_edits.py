"""The workbench's edits, as Python and the command line take them."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import sitefx
from sitefx.cli import main
from sitefx.jobs.site.joint_dispersion import dispersion_targets
from sitefx.report.result import report_of


@given(st.integers(0, 9), st.floats(1, 58))
def test_rejecting_a_window_is_cutting_it_out(record, index, offset):
    start, first = 60 * index, record[0].stats.starttime
    cut = record.slice(None, first + start - 1e-3) + record.slice(first + start + 60)
    edited = record.sitefx.hvsr(reject_times=[(start + offset, start + offset + 1)], nf=40)
    assert edited.windows.rejected_by[index] == "hand"
    np.testing.assert_allclose(edited.value, cut.sitefx.hvsr(nf=40).value)


def test_a_kept_window_outlasts_every_rule_but_a_rejection(record):
    jolted = record.copy()
    jolted[0].data[3500:3550] *= 40
    rules = {"reject": "auto,peak", "max_peak_deviation": 1}
    assert jolted.sitefx.hvsr(**rules).windows.rejected_by[1] == "amplitude"
    assert jolted.sitefx.hvsr(**rules, keep_times=[(0, 600)]).windows.kept.all()
    both = jolted.sitefx.hvsr(keep_times=[(0, 600)], reject_times=[(70, 71)])
    assert both.windows.rejected_by[1] == "hand"


@pytest.mark.parametrize(
    ("times", "message"),
    [
        ([1, 2, 3], "must be a list of"),
        ([(9, 3)], "run upward"),
        ([(9e8, 1e9)], "past the record's end"),
        ("soon", "must be a list of"),
    ],
)
def test_bad_times_are_refused(record, times, message):
    with pytest.raises(sitefx.InputError, match=message):
        record.sitefx.hvsr(reject_times=times)


def test_flags_files_and_survey_cells_give_the_same_edit(record, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    record.write("a.mseed", "MSEED")
    (tmp_path / "a.toml").write_text("reject_times = [[0, 60], [130, 140]]")
    (tmp_path / "sites.csv").write_text(
        'name,records,reject_times\nA,a.mseed,"0 to 60, 130 to 140"'
    )
    assert main(["hvsr", "a.mseed", "--reject-times", "0:60,130:140", "-o", "1.json"]) == 0
    assert main(["hvsr", "a.mseed", "--config", "a.toml", "-o", "2.json"]) == 0
    sitefx.survey("sites.csv", "out", workers=1)
    wanted = sitefx.read_record("a.mseed").sitefx.hvsr(reject_times=[(0, 60), (130, 140)])
    assert [sitefx.read_result(name) for name in ("1.json", "2.json", "out/sites/A")] == [
        wanted
    ] * 3
    assert "rejected from 0 to 60, from 130 to 140 s" in report_of(wanted)


def test_a_marked_ridge_is_fitted_as_that_mode_and_listed(field_day):
    edits = {"ridges": [(55, 168, 1), (30, 400, -1)], "points": [(70, 139, 0)], "trim": [(5, 11)]}
    shots = sitefx.masw(field_day / "shots.sgy", **edits)
    labels = [target.curve.label for target in dispersion_targets([shots], {})[0]]
    assert labels == ["Rayleigh phase velocity", "Rayleigh mode 1 phase velocity"]
    assert shots.summary()["band"][0] > 11
    page = report_of(shots)
    for words in (
        "was marked as mode 1",
        "400 m/s was left out",
        "70 Hz, 139 m/s",
        "left out from 5 to 11 Hz",
    ):
        assert words in page


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"ridges": [(20, 152, 1)]}, "leave no fundamental"),
        ({"trim": [(0, 500)]}, "fewer than 3 points"),
    ],
)
def test_edits_that_leave_no_curve_are_refused(field_day, options, message):
    with pytest.raises(sitefx.InputError, match=message):
        sitefx.masw(field_day / "shots.sgy", **options)
