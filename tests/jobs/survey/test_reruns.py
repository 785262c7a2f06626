"""Folders with no list, results as sites, and what a rerun keeps."""

import json
import shutil

import pytest

import sitefx
from sitefx.jobs.survey import procedure
from sitefx.jobs.survey.corrections import mark_of, write_corrections
from tests.promises.test_promises import STORED
from tests.support import towns
from tests.support.records import white, with_peaks

from .test_survey import write_list


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.setattr(
        procedure, "on_local_cores", lambda do, items, _: ((w, do(w)) for w in items)
    )
    (tmp_path / "field").mkdir()
    with_peaks(white(600, 0), (1.5, 5), (8, 5)).write(tmp_path / "field/a.mseed", "MSEED")
    with_peaks(white(600, 1), (2, 5), (9, 5)).write(tmp_path / "field/b.mseed", "MSEED")

    def run(*rows, header=("name", "records")):
        return sitefx.survey(write_list(tmp_path, rows, header), tmp_path / "out")

    return run


def test_a_folder_needs_no_list(run, tmp_path):
    (inner := tmp_path / "field/School").mkdir()
    for trace in with_peaks(white(240, 2), (0.9, 6)):
        trace.stats.sac = {"stla": 35.5, "stlo": 139.25}
        trace.write(str(inner / f"x.{trace.stats.channel}.sac"), "SAC")
    towns.write_curve(tmp_path / "field/c.hv", 4.0)
    (tmp_path / "field/notes.docx").write_bytes(b"PK\0\1")
    for reused in (0, 4):
        result = sitefx.survey(tmp_path / "field", tmp_path / "field/out", window=30)
        found = {site["name"]: site["f0"] for site in result.sites}
        assert found == pytest.approx({"School": 0.9, "a": 1.5, "b": 2, "c": 4}, rel=0.08)
        assert (result.reused, result.sites[0]["latitude"]) == (reused, 35.5)
    for words in ("notes.docx", "too short a record: School."):
        assert words in " ".join(result.warnings)


def test_stored_results_and_listed_peaks(run, tmp_path):
    curve = sitefx.read_record(tmp_path / "field/a.mseed").sitefx.hvsr()
    curve.write(tmp_path / "stored")
    towns.write_curve(tmp_path / "c.hv", 4.0)
    rows = [("A", "stored", ""), ("B", STORED / "2/inversion-measured.json", "")]
    rows += [
        ("C", "c.hv", 7),
        ("D", "field/b.mseed", 7),
        ("E", STORED / "2/shot-dispersion.json", ""),
    ]
    a, b, c, d, e = run(*rows, header=("name", "records", "f0")).sites
    assert (a["f0"], a["minutes"], b["grade"], b["vs30"] > 0) == (curve.f0, 10, "measured", True)
    assert (c["f0"], c["corrected"], d["f0"] < 3, "f0-differs" in d["findings"]) == (
        7,
        "f0",
        True,
        True,
    )
    assert "use the job invert" in e["reason"]


def test_records_out_of_reach_keep_their_results(run, tmp_path):
    rows = ("A", "field/a.mseed"), ("B", "field/b.mseed")
    before = run(*rows)
    (tmp_path / "field").rename(tmp_path / "away")
    result = run(*rows)
    assert [site["f0"] for site in result.sites] == [site["f0"] for site in before.sites]
    assert (result.failed, "files-out-of-reach" in result.sites[0]["findings"]) == ({}, True)
    assert list(run(rows[0], ("B", "field/other.mseed")).failed) == ["B"]
    summary = (tmp_path / "out/summary.csv").read_bytes()
    assert run(("A", "Z:/a.mseed"), ("B", "Z:/b.mseed")).findings[-1].code == "survey-kept"
    assert (tmp_path / "out/summary.csv").read_bytes() == summary
    (tmp_path / "away").rename(tmp_path / "field")
    again = run(*rows)
    assert (again.sites, again.reused) == (before.sites, 2)


@pytest.mark.parametrize("is_typed", [False, True])
def test_a_correction_belongs_to_its_record(run, tmp_path, is_typed):
    run(("A", "field/a.mseed"))
    if is_typed:
        (tmp_path / "out/corrections.json").write_text(json.dumps({"A": {"band": [5, 15]}}))
    else:
        write_corrections(
            tmp_path / "out", "A", {"band": [5, 15]}, mark_of("field/a.mseed", tmp_path)
        )

    def seen(*row):
        result = run(row)
        notes = [f.code for f in result.findings if f.code.startswith("correction")]
        return round(result.sites[0]["f0"]), result.sites[0]["corrected"], notes

    assert seen("A", "field/a.mseed") == (8, "band", [])
    sitefx.deliver(tmp_path / "out", tmp_path / "client")
    for name in (
        "out/index.html",
        "out/sites/A/report.html",
        "client/report.html",
        "client/results.ags",
    ):
        assert "orrected by hand" in (tmp_path / name).read_text(encoding="utf-8"), name
    assert seen("A", "field/b.mseed") == (2, None, ["correction-idle"])
    shutil.move(tmp_path / "field/a.mseed", tmp_path / "moved.mseed")
    assert seen("Renamed", "moved.mseed") == (8, "band", ["correction-moved"])
