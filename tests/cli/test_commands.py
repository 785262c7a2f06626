import io
import re
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import sitefx
from sitefx.cli import main
from tests.support.records import TWO_LAYERS, white
from tests.support.shared import ROOT

FAST = "--optimizer levenberg-marquardt -q"


@pytest.fixture
def run(tmp_path, monkeypatch, capsys, record):
    monkeypatch.chdir(tmp_path)
    record.write("a.mseed", format="MSEED")
    TWO_LAYERS.write("a.model")

    def call(line, status=0):
        returned = main(line.split())
        streams = capsys.readouterr()
        assert returned == status, streams.err
        return streams

    return call


def test_forward_prints_plain_csv(run):
    out = run("forward dfa-fullwave a.model --fmin 1 --fmax 4 --nf 3 --q 50").out
    assert out.startswith("frequency_hz,hv_total,im_g11,im_g33\n")
    table = np.loadtxt(io.StringIO(out), delimiter=",", skiprows=1)
    expected = sitefx.forward("dfa-fullwave", TWO_LAYERS, [1, 2, 4], q=50)
    np.testing.assert_allclose(table[:, 1], expected.value)
    assert "--q X" in run("forward dfa-fullwave --help").out


def test_hvsr_then_invert(run, record):
    out = run("hvsr a.mseed -o hv.csv --method diffuse --window 20 --band 1,5 --plot hv.png").out
    expected = sitefx.hvsr(record, "diffuse", window=20, band=(1, 5))
    assert f"f0 = {expected.f0:.3g} Hz" in out
    np.testing.assert_array_equal(sitefx.read_curve("hv.csv").value, expected.value)
    run(f"invert hv.csv --start a.model --depth 20 --fit-band 1,10 -o out {FAST}")
    assert sitefx.read_result("out").best.vs30 == pytest.approx(TWO_LAYERS.vs30, rel=0.05)
    assert sorted(p.name for p in Path("out").iterdir()) == [
        "amplification.csv",
        "best.model",
        "design_model.csv",
        "profiles",
        "report.html",
        "result.json",
        "vs_by_depth.csv",
    ]


def test_config_files_and_plugin_options(run):
    Path("job").mkdir()
    Path("job/a.toml").write_text(
        'window = 30\nnf = 99\ndepth = [18, 22]\nreject = "none"\nstart = "../a.model"\n'
        "[set.chi2]\ntheory_error = 0.2\n"
    )
    run(f"site a.mseed -o out --config job/a.toml --window 20 {FAST}")
    result = sitefx.read_result("out")
    processing, inversion = result.hv.provenance.settings, result.inversion.provenance.settings
    assert (processing["window"], processing["nf"], processing["reject"]) == (20, 99, ())
    assert inversion["space"]["depth"] == (18, 22)
    assert inversion["targets"][0]["misfit"]["theory_error"] == 0.2
    Path("b.toml").write_text("windw = 30")
    assert "b.toml: unknown key 'windw'" in run("hvsr a.mseed --config b.toml", 2).err


def test_results_are_replaced_only_when_asked(run):
    Path("hv.csv").write_text("mine")
    assert "--overwrite" in run("hvsr a.mseed -o hv.csv", 2).err
    assert Path("hv.csv").read_text() == "mine"
    run("hvsr a.mseed -o hv.csv --overwrite")
    assert len(sitefx.read_curve("hv.csv")) == 512


def write_faulty(fault):
    stream = white(30 if fault == "short" else 300)
    if fault == "missing":
        stream.pop()
    elif fault == "stations":
        stream += stream.copy()
        stream[0].stats.station = "B"
    elif fault == "nan":
        stream[1].data[99] = np.nan
    elif fault == "dead":
        stream[0].data[:] = 0
    stream.write("bad.mseed", format="MSEED")
    keep = {"empty": 0, "truncated": -1000}.get(fault)
    Path("bad.mseed").write_bytes(Path("bad.mseed").read_bytes()[:keep])


@pytest.mark.parametrize("command", ["site bad.mseed -o out", "hvsr bad.mseed -o out/hv.csv"])
@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        ("missing", "missing component"),
        ("stations", "2 stations"),
        ("empty", "empty"),
        ("truncated", "truncated"),
        ("nan", "NaN"),
        ("dead", "dead channel"),
        ("short", "shorter than one window"),
    ],
)
def test_a_bad_record_gets_one_error_and_no_output(run, command, fault, cause):
    write_faulty(fault)
    streams = run(command, 2)
    assert re.fullmatch(rf"error: bad\.mseed: [^\n]*{cause}[^\n]*\n", streams.err)
    assert not streams.out
    assert not Path("out").exists()


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("forward dfa-fullwave bad.model", r"bad\.model: .*layer 1: .*swapped"),
        ("site a.mseed -o out --start bad.model", r"bad\.model: .*swapped"),
        ("forward dfa-fulwave a.model --q 5", "did you mean 'dfa-fullwave'"),
        ("forward dfa-fullwave a.model --fmin 9 --fmax 1", "must be below"),
        ("site a.mseed -o out --set mcmc.walkers=two", "mcmc: walkers: .*integer"),
        ("site a.mseed -o out --set annealing.steps=5", "this run uses only"),
        ("site a.mseed -o a.model/out", "is a file, not a folder"),
        ("hvsr a.mseed -o out.pdf", "cannot be saved as .pdf"),
    ],
)
def test_other_bad_input(run, line, cause):
    Path("bad.model").write_text("2\n10 100 200 1800\n0 900 500 2000\n")
    streams = run(line, 2)
    assert re.fullmatch(rf"error: [^\n]*{cause}[^\n]*\n", streams.err)
    assert not streams.out
    assert not Path("out").exists()


def test_debug_shows_the_traceback(run):
    assert "Traceback" in run("hvsr absent.mseed --debug", 2).err


@pytest.mark.skipif(sys.platform == "win32", reason="sends a POSIX signal")
@pytest.mark.usefixtures("run")
def test_ctrl_c_saves_the_best_so_far():
    with subprocess.Popen(
        [
            sys.executable,
            "-m",
            "sitefx",
            *["site", "a.mseed", "-o", "out", "--depth", "20", "--layers", "4"],
        ],
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    ) as process:
        next(line for line in process.stderr if line.startswith("mcmc"))
        process.send_signal(signal.SIGINT)
        assert "Traceback" not in process.stderr.read()
    assert process.returncode == 130
    inversion = sitefx.read_result("out").inversion
    assert inversion.interrupted
    assert inversion.best.vs30 == pytest.approx(TWO_LAYERS.vs30, rel=0.15)


def test_the_demo_and_the_readmes_example(run):
    assert "synthetic" in run("demo").out
    truth, result = sitefx.read_model("sitefx-demo/true.model"), sitefx.read_result("sitefx-demo")
    low, high = result.inversion.vs30_interval()
    assert low < truth.vs30 < high < 1.3 * low
    assert result.inversion.converged
    assert "This record is synthetic" in Path("sitefx-demo/report.html").read_text(encoding="utf-8")
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    exec(re.search(r"```python\n(.*?)```", readme, re.S)[1], {})
    assert sitefx.read_result("out").inversion == result.inversion
