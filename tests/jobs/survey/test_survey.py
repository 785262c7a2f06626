"""Whole surveys, on local cores and on a real Dask cluster on loopback."""

import csv
import json
import os
import re
import shutil
import subprocess
import sys
from contextlib import ExitStack
from urllib.parse import quote

import numpy as np
import pytest

import sitefx
from sitefx.cli import main
from sitefx.jobs.pools import on_local_cores
from tests.support.arrays import plane_waves, ring
from tests.support.records import CONVERGING, QUICK, TWO_LAYERS, white, with_peaks
from tests.support.server import wait_until

AWKWARD = ["<script>", "=1+1", "../x", "CON", "東京"]
PEAKS = [1.0, 1.5, 2.0, 3.0, 5.0]


def write_list(folder, rows, header=("name", "records", "latitude", "longitude")):
    with (folder / "sites.csv").open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows([header, *rows])
    return folder / "sites.csv"


@pytest.fixture
def folder(tmp_path):
    for number, peak in enumerate(PEAKS):
        with_peaks(white(300, number), (peak, 5)).write(tmp_path / f"{number}.mseed", "MSEED")
    return tmp_path


def contents(output):
    files = sorted(path for path in output.rglob("*") if path.is_file())
    return {path.relative_to(output): path.read_bytes() for path in files}


def test_hv_of_awkward_names_and_bad_sites(folder, capsys):
    (folder / "cut.mseed").write_bytes((folder / "0.mseed").read_bytes()[:-99])
    rows = [(name, f"{i}.mseed", 35 + i / 100, -139.5) for i, name in enumerate(AWKWARD)]
    rows += [("cut", "cut.mseed", "", ""), ("lost", "x*", 35, 1), ("far", "0.mseed", 135, 1)]
    before, output = set(folder.iterdir()), folder / "out"
    assert main(["survey", str(write_list(folder, rows)), "-o", str(output), "--window", "30"]) == 0
    assert "8 sites, of which 3 failed" in capsys.readouterr().out
    assert set(folder.iterdir()) - before == {output, folder / "sites.csv"}
    with (output / "summary.csv").open(encoding="utf-8-sig") as file:
        summary = list(csv.DictReader(file))
    assert [row["name"] for row in summary[:5]] == ["<script>", "'=1+1", "../x", "CON", "東京"]
    np.testing.assert_allclose([float(row["f0"]) for row in summary[:5]], PEAKS, rtol=0.08)
    for row, reason in zip(
        summary[5:], ("truncated", "no file matches", "line 9: lat"), strict=True
    ):
        assert reason in row["reason"]
    features = json.loads((output / "sites.geojson").read_bytes())["features"]
    assert [feature["properties"]["name"] for feature in features[:5]] == AWKWARD
    assert (features[1]["geometry"]["coordinates"], features[5]["geometry"]) == (
        [-139.5, 35.01],
        None,
    )
    index = (output / "index.html").read_text(encoding="utf-8")
    assert (index.count("<circle"), summary[6]["findings"]) == (5, "position-far")
    for row in summary[:5]:
        page = output / row["report"]
        assert page.resolve().parents[1] == output / "sites"
        assert f'href="{quote(row["report"])}"' in index
        assert "<script" not in index + page.read_text(encoding="utf-8")
    own = sitefx.read_record(folder / "4.mseed").sitefx.hvsr(window=30)
    assert sitefx.read_result(page.parent) == own


def test_a_rerun_does_only_what_has_changed(folder):
    rows, output = [[f"s{i}", f"{i}.mseed", ""] for i in range(5)], folder / "out"

    def reused(**options):
        listed = write_list(folder, rows, ("name", "records", "window"))
        return sitefx.survey(listed, output, workers=1, **options).reused

    assert reused() == 0
    first = contents(output)
    os.utime(folder / "0.mseed")
    assert reused() == 5
    assert contents(output) == first
    shutil.copy(folder / "0.mseed", folder / "1.mseed")
    (output / "sites/s2/hv.csv").unlink()
    rows[3][2] = 900  # longer than the record
    assert reused() == 2
    assert [path.name for path in (output / "sites/s3").iterdir()] == ["site.json"]
    assert reused(bandwidth=30) == 0


def test_every_job_in_one_list(tmp_path, record, site_result):
    record.write(tmp_path / "noise.mseed", "MSEED")
    plane_waves(layout := ring(4, 12), seconds=600).write(tmp_path / "array.mseed", "MSEED")
    (tmp_path / "xy.txt").write_text("\n".join(f"{k} {x} {y}" for k, (x, y) in layout.items()))
    sitefx.forward("dispersion", TWO_LAYERS, np.geomspace(2, 20, 15)).write(tmp_path / "a.target")
    header = (
        "name",
        "job",
        "records",
        "x",
        "y",
        "depth",
        "fit band",
        "layers",
        "coordinates",
        "note",
    )
    rows = [
        ("known", "", "noise.mseed", 0, 0, 20, "1 to 8", 2, "", "@home"),
        ("unknown", "", "noise.mseed", 90, 0, "", "1-8", 1),
        ("array", "Array", "array.mseed", 0, 70, "", "", "", "xy.txt"),
        ("curve", "invert", "a.target", 50, 70, "", "", 1),
    ]
    options = {"job": "site", "window": 20, "optimizer": CONVERGING, "crs": "epsg:32654"}
    result = sitefx.survey(write_list(tmp_path, rows, header), tmp_path / "out", **options)
    known, unknown, array, curve = result.sites
    assert result.failed == {}
    assert (known["vs30"], known["note"]) == (pytest.approx(site_result.inversion.vs30), "@home")
    assert (unknown["scale_from"], unknown["vs30"], unknown["nehrp_class"]) == ("prior", None, None)
    assert array["vs30"] == sitefx.read_result(tmp_path / "out/sites/array").vs30
    own = sitefx.invert(sitefx.read_curve(tmp_path / "a.target"), layers=1, optimizer=CONVERGING)
    assert sitefx.read_result(tmp_path / "out/sites/curve").vs30 == own.vs30
    assert curve["grade"] == "unreliable"  # the one layer is bounded too deep to fit
    assert (known["grade"], unknown["grade"]) == ("estimated", "estimated")
    assert "only copied: note" in result.warnings[0]
    assert 'aria-label="Map of Vs30"' in (tmp_path / "out/index.html").read_text(encoding="utf-8")
    assert "EPSG:32654" in (tmp_path / "out/sites.geojson").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"windw": 5}, "did you mean 'window'"),
        ({"window": -5}, "window: input should be greater"),
        ({"depth": 5}, "depth is not for the job hv"),
        ({"job": "site", "misfit": "chi"}, "did you mean 'chi2'"),
        ({"job": "site", "start": TWO_LAYERS}, "name of a file"),
        ({"workers": 0}, "workers must be"),
        ({}, "is not from a survey"),
    ],
)
def test_what_would_fail_everywhere_is_refused_at_once(tmp_path, options, message):
    (tmp_path / "index.html").write_text("mine")
    with pytest.raises(sitefx.InputError, match=message):
        sitefx.survey(write_list(tmp_path, [("a", "a.mseed")]), tmp_path, **options)
    assert not (tmp_path / "sites").exists()


def test_a_crash_is_laid_at_the_right_item():
    def square(number):
        return os._exit(1) if number in (3, 4) else number**2

    expected = {number: None if number in (3, 4) else number**2 for number in range(12)}
    assert sorted(on_local_cores(square, range(12), 2)) == sorted(expected.items())


def started(stack, *words, **options):
    process = stack.enter_context(
        subprocess.Popen([sys.executable, "-m", *map(str, words)], **options)
    )
    stack.callback(process.kill)
    return process


def test_killed_workers_and_drivers_lose_nothing(folder):
    listed = write_list(folder, [(f"s{i}", f"{i % 5}.mseed", 35, i / 100) for i in range(150)])
    sitefx.survey(listed, folder / "expected")

    def driver(output, *flags):
        process = started(stack, "sitefx", "survey", listed, "-o", folder / output, *flags)
        wait_until(lambda: len(list(folder.glob(f"{output}/sites/*/site.json"))) > 5)
        return process

    with ExitStack() as stack:
        local = driver("local")
        local.kill()
        assert 5 < sitefx.survey(listed, folder / "local").reused < 150
        loopback = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
        ready = folder / "scheduler.json"
        started(stack, "dask", "scheduler", *loopback, "--port", 0, "--scheduler-file", ready)
        wait_until(lambda: ready.exists() and ready.read_text().endswith("}"))
        address = json.loads(ready.read_text())["address"]
        one_thread = ("--nthreads", 1, "--no-nanny", "--local-directory", folder)
        workers = [started(stack, "dask", "worker", address, *loopback, *one_thread) for _ in "12"]
        cut = driver("again", "--scheduler", address)
        cut.kill()
        assert 5 < sitefx.survey(listed, folder / "again", scheduler=address).reused < 150
        steady = driver("cluster", "--scheduler", address)
        workers[0].kill()
        assert not (folder / "cluster/summary.csv").exists()
        assert steady.wait(120) == 0
    # Once more, so that its index spells its remedies for Python too.
    assert sitefx.survey(listed, folder / "cluster").reused == 150
    for output in ("local", "again", "cluster"):
        own, expected = contents(folder / output), contents(folder / "expected")
        assert [name for name in own | expected if own.get(name) != expected.get(name)] == []


def test_without_the_extra_it_says_what_to_install(folder, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(sitefx.InputError, match=re.escape("pip install '.[cluster]'")):
        sitefx.survey(write_list(folder, [("a", "0.mseed")]), folder, scheduler="127.0.0.1:0")


def test_an_unreliable_site_has_its_reason_and_no_vs30(tmp_path):
    sitefx.forward("dfa-fullwave", TWO_LAYERS, [1, 1.5, 2, 2.5, 3, 4, 6]).write(tmp_path / "a.csv")
    sites = write_list(tmp_path, [("A", "a.csv", 20)], ("name", "records", "depth"))
    result = sitefx.survey(sites, tmp_path / "out", job="invert", optimizer=QUICK, workers=1)
    [row] = result.sites
    assert (row["grade"], row["vs30"], row["nehrp_class"]) == ("unreliable", None, None)
    assert "not converged" in row["warnings"]
    assert "1 site(s) are unreliable" in result.warnings[0]
