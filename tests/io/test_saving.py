"""A name's ending is honoured, and a failure or a kill leaves no mixture of old and new."""

import errno
import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

import sitefx
from sitefx.cli import main
from sitefx.io.saving import write_files
from tests.support.records import TWO_LAYERS

pytestmark = pytest.mark.filterwarnings("ignore::sitefx.SitefxWarning")
NAMES = ("best.model", "report.html", "result.json")
KILLED = """
import os, sys
from pathlib import Path
from sitefx.io.saving import write_files

left, replace = [int(sys.argv[2])], Path.replace

def dying(source, target):
    left[0] -= 1
    return replace(source, target) if left[0] >= 0 else os._exit(9)

Path.replace = dying
write_files({Path(sys.argv[1], name): "new" for name in sys.argv[3:]})
"""


@pytest.fixture(scope="module")
def hv(record):
    return sitefx.hvsr(record, window=20)


def contents(folder):
    return {path.name: path.read_text() for path in folder.iterdir()}


def test_a_known_ending_is_honoured_or_refused(tmp_path, record, hv, site_result):
    for item, name in ((TWO_LAYERS, "m.xlsx"), (site_result, "r.pdf"), (hv, "hv.ods")):
        with pytest.raises(sitefx.InputError, match=name):
            item.write(tmp_path / name)
    assert not contents(tmp_path)
    sitefx.hvsr_by_time(record, window=20).write(tmp_path / "x.csv")
    lines = [line for line in (tmp_path / "x.csv").read_text().splitlines() if line[0] != "#"]
    assert lines[0].startswith("frequency")
    hv.write(tmp_path / "hv.html")
    assert (tmp_path / "hv.html").read_text().lower().startswith("<!doctype html")
    hv.write(tmp_path / "site 1.5")
    assert sitefx.read_result(tmp_path / "site 1.5").f0 == hv.f0


@pytest.mark.parametrize("renames", range(6))
def test_a_kill_between_renames_mixes_nothing_and_the_next_save_tidies(tmp_path, renames):
    write_files({tmp_path / name: "old" for name in NAMES})
    run = subprocess.run(
        [sys.executable, "-c", KILLED, tmp_path, str(renames), *NAMES], check=False
    )
    assert run.returncode == 9
    seen = {name: text for name, text in contents(tmp_path).items() if name in NAMES}
    assert len(set(seen.values())) <= 1
    assert "result.json" not in seen or len(seen) == len(NAMES)
    write_files({tmp_path / name: "again" for name in NAMES})
    assert contents(tmp_path) == dict.fromkeys(NAMES, "again")


@pytest.mark.parametrize("held", NAMES)
def test_a_file_that_excel_holds_changes_none(tmp_path, monkeypatch, held):
    write_files({tmp_path / name: "old" for name in NAMES})
    replace = Path.replace

    def as_windows(source, target):
        if held in (source.name, target.name):
            raise PermissionError(errno.EACCES, "Access is denied")
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", as_windows)
    with pytest.raises(sitefx.InputError, match=f"{held}.*Excel"):
        write_files({tmp_path / name: "new" for name in NAMES})
    assert contents(tmp_path) == dict.fromkeys(NAMES, "old")


def test_a_full_disk_is_no_bad_input(tmp_path, monkeypatch, record, capsys):
    record.write(tmp_path / "noise.mseed")

    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    assert main(["hvsr", str(tmp_path / "noise.mseed"), "-o", str(tmp_path / "hv.csv")]) == 1
    assert "No space left" in capsys.readouterr().err
    assert [path.name for path in tmp_path.iterdir()] == ["noise.mseed"]


def test_a_result_with_a_piece_cut_out_does_not_open(tmp_path, hv):
    hv.write(path := tmp_path / "hv.json")
    document = json.loads(path.read_text())
    path.write_text(json.dumps(document, indent=1, sort_keys=True), newline="\r\n")
    assert sitefx.read_result(path).f0 == hv.f0
    del document["result"]["peaks"][0]
    path.write_text(json.dumps(document))
    with pytest.raises(sitefx.InputError, match="checksum"):
        sitefx.read_result(path)
