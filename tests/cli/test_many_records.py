"""Several recordings at once, and the shells of Windows, which expand no wildcard."""

import csv

import numpy as np
import pytest
from obspy import Stream

import sitefx
from sitefx.cli import main
from sitefx.cli._patterns import command_line

pytestmark = pytest.mark.filterwarnings("ignore::sitefx.SitefxWarning")
DAY = 86400


def recorded(f0, start=0.0, seed=0):
    model = sitefx.LayeredModel([50 / f0], [500, 2000], [200, 1000], [1800, 2200])
    stream = sitefx.synthetic_record(model, duration=400, sampling_rate=50, seed=seed)
    for trace in stream:
        trace.stats.starttime += start
    return stream


@pytest.fixture
def two_sites(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    recorded(2).write("a.mseed")
    recorded(5, 8 * DAY).write("b.mseed")


def table(path):
    with path.open(encoding="utf-8-sig") as file:
        return {row["name"]: row for row in csv.DictReader(file)}


def test_two_sites_are_not_averaged_unasked(two_sites, capsys):
    assert main(["hvsr", "*.mseed"]) == 2
    assert "--each" in capsys.readouterr().err
    both = sitefx.read_record("a.mseed", "b.mseed")
    assert "recordings-differ" in {
        f.code for f in sitefx.hvsr(both, average_recordings=True).findings
    }


def test_a_short_recording_is_compared_too():
    short = recorded(5, DAY)
    with pytest.raises(sitefx.InputError, match="disagree"):
        sitefx.hvsr(both := recorded(2) + short.slice(endtime=short[0].stats.starttime + 190))
    assert sitefx.hvsr_by_time(both).value.shape[0] > 1


def test_a_permanent_stations_gaps_still_work():
    stream = sum((recorded(2, day * DAY, day) for day in range(6)), Stream())
    hv = sitefx.hvsr(stream)
    assert hv.f0 == pytest.approx(2, rel=0.1)
    assert len(hv.windows) == 36
    assert "recordings-averaged" in {finding.code for finding in hv.findings}


def test_each_recording_gets_its_curve_and_a_bad_one_its_reason(two_sites, tmp_path):
    (tmp_path / "c.mseed").write_text("not a record")
    (recorded(3) + recorded(8, DAY)).write("d.mseed")
    assert main(["hvsr", "*.mseed", "--each", "-o", "out"]) == 0
    rows = table(tmp_path / "out" / "summary.csv")
    assert "c.mseed" in rows.pop("c")["reason"]
    f0 = [float(row["f0"]) for row in rows.values()]
    np.testing.assert_allclose(f0, [2, 5, 3, 8], rtol=0.1)
    assert f0 == [sitefx.read_result(tmp_path / "out" / name).f0 for name in rows]
    assert main(["hvsr", "*.mseed", "--each", "-o", "out"]) == 2


def test_a_file_for_each_channel_is_one_recording(tmp_path, capsys):
    for number, trace in enumerate(recorded(2) + recorded(5, DAY)):
        trace.write(str(tmp_path / f"{number}.sac"))
    assert main(["hvsr", str(tmp_path), "--each"]) == 0
    rows = csv.DictReader(capsys.readouterr().out.splitlines())
    np.testing.assert_allclose([float(row["f0"]) for row in rows], [2, 5], rtol=0.1)


def test_the_output_may_be_a_folder(two_sites, tmp_path):
    assert main(["hvsr", "a.*", "-o", "out"]) == 0
    assert {p.name for p in (tmp_path / "out").iterdir()} == {
        "hv.csv",
        "report.html",
        "result.json",
    }
    assert main(["hvsr", "a.mseed", "-o", "out.pdf"]) == 2


def test_a_wildcard_that_matches_nothing_is_named(two_sites, capsys):
    assert main(["hvsr", "*.sac"]) == 2
    assert "*.sac" in capsys.readouterr().err


def test_a_printed_command_suits_its_shell():
    words = ["sitefx", "basin", r"C:\My sites\basin.yaml", "-o", r"out\a"]
    assert command_line(words, "nt") == r'sitefx basin "C:\My sites\basin.yaml" -o out\a'
    assert command_line(["a b"], "posix") == "'a b'"
