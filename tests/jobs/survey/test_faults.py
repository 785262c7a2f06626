"""A survey on a machine that fails."""

import errno
import gzip
import itertools
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from distributed import LocalCluster

import sitefx
from sitefx.jobs import pools
from sitefx.jobs.survey import procedure
from tests.support.records import white, with_peaks

from .test_survey import contents, write_list


@pytest.fixture
def listed(tmp_path):
    with_peaks(white(120), (2, 5)).write(path := tmp_path / "a.mseed", "MSEED")
    (tmp_path / "a.gz").write_bytes(gzip.compress(path.read_bytes()))
    return write_list(tmp_path, [("A", "a.gz", 35, 139)])


@pytest.fixture
def in_this_process(monkeypatch):
    monkeypatch.setattr(
        procedure, "on_local_cores", lambda do, items, _: ((w, do(w)) for w in items)
    )


def fail_write(patch, number):
    """Make one step of writing, counted from 0, meet a full disk. The list shows if one did."""
    steps, failed = itertools.count(), []

    def failing(real, is_write=lambda *_, **__: True):
        def call(*arguments, **options):
            if is_write(*arguments, **options) and next(steps) == number:
                failed.append(real)
                raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
            return real(*arguments, **options)

        return call

    patch.setattr(Path, "open", failing(Path.open, lambda _, mode="r", *a, **k: "r" not in mode))
    for name in ("fsync", "replace", "mkdir"):
        patch.setattr(os, name, failing(getattr(os, name)))
    return failed


def test_each_write_fails_in_turn_and_a_rerun_is_clean(listed, tmp_path, in_this_process):
    options, output = {"window": 20, "nf": 40}, tmp_path / "out"
    sitefx.survey(listed, tmp_path / "clean", **options)
    for number in itertools.count():
        shutil.rmtree(output, ignore_errors=True)
        with pytest.MonkeyPatch.context() as patch:
            failed = fail_write(patch, number)
            try:
                reasons = list(sitefx.survey(listed, output, **options).failed.values())
            except sitefx.InputError as error:
                reasons = [str(error)]
        if not failed:
            break
        assert all("No space left" in reason for reason in reasons), number
        assert not sitefx.survey(listed, output, **options).failed, number
        assert contents(output) == contents(tmp_path / "clean"), number
    assert number > 20


def test_an_emptied_result_is_not_done(listed, tmp_path, in_this_process):
    sitefx.survey(listed, output := tmp_path / "out")
    clean = contents(output)
    (output / "sites/A/result.json").write_bytes(b"")
    assert sitefx.survey(listed, output).reused == 0
    assert contents(output) == clean


def test_crs_beside_latitude_and_longitude(listed, tmp_path, in_this_process):
    result = sitefx.survey(listed, tmp_path / "out", crs="EPSG:32654")
    document = json.loads((tmp_path / "out/sites.geojson").read_bytes())
    assert document["features"][0]["geometry"]["coordinates"] == [139, 35]
    assert "crs" not in document
    assert "in latitude and longitude" in result.warnings[0]


def test_accents_in_the_c_locale(listed, tmp_path):
    (tmp_path / "a.mseed").rename(tmp_path / "été.mseed")
    write_list(tmp_path, [("Liège", "été.mseed", 50, 5)])
    plain = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    command = [sys.executable, "-m", "sitefx", "survey", listed, "-o", tmp_path / "out"]
    subprocess.run(command, env=os.environ | plain, check=True)
    assert "Liège,done" in (tmp_path / "out/summary.csv").read_text(encoding="utf-8")
    assert (tmp_path / "out/sites/Liège/report.html").exists()


def test_a_cluster_that_loses_every_worker_is_given_up(tmp_path, monkeypatch):
    monkeypatch.setattr(pools, "_PATIENCE", 2.0)

    def items():
        yield 1
        cluster.scale(0)
        cluster.sync(cluster._correct_state)
        yield 2

    loopback = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": None}
    with (
        LocalCluster(n_workers=1, processes=False, **loopback) as cluster,
        pytest.raises(sitefx.SitefxError, match=r"no worker for 2 s.*run again"),
    ):
        list(pools.on_cluster(abs, items(), cluster.scheduler_address, tmp_path))
