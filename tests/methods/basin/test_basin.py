"""The waveform inversion, on the example project."""

import json
import shutil
import subprocess
import sys
import time
from dataclasses import replace

import numpy as np
import pytest

import sitefx
from sitefx.cli import main
from sitefx.methods.basin.doubts import doubts
from sitefx.methods.basin.faults import Faults
from sitefx.methods.basin.procedure import BasinJob
from sitefx.methods.basin.stages import stages_of
from sitefx.plugin.registry import installed_registry
from tests.support.line_1 import depth_error

SOUND, COARSE = Faults(0, {}), sitefx.Choice("fd-sh", points=6, reference_frequency=0.4)


@pytest.fixture(scope="module")
def example(tmp_path_factory):
    folder = tmp_path_factory.mktemp("basin")
    assert main(["basin", "--example", str(folder)]) == 0
    return folder


@pytest.fixture(scope="module")
def result(example):
    assert main(["basin", f"{example}/project.toml"]) == 0
    return sitefx.read_result(example / "out")


def test_example_recovers_its_basin(example, result):
    truth = sitefx.read_section(example / "true.csv")
    before, after = (depth_error(model, truth, 1e4) for model in (result.initial, result.best))
    assert after < 0.3 * before
    assert result.misfit < 0.01 < 0.5 < result.initial_misfit
    inside = (result.best.x > 0) & (result.best.x <= 1e4)
    errors = np.abs(result.best.depths - truth.depths_at(result.best.x)) / result.depth_sigma
    assert 0.2 < np.median(errors[:, inside]) < 2
    assert result.warnings == ()


def test_folder_has_the_report_and_tables(example, result, tmp_path):
    assert sitefx.read_section(example / "out/section.csv") == result.best
    page = (example / "out/report.html").read_text()
    assert page.count("<img") == 2 + len(result.waves.periods)
    assert "synthetic data only" in page
    assert not (example / "out/checkpoint.json").exists()
    for subject in (result, result.waves, result.best):
        assert subject.plot(tmp_path / "plot.png").axes[0].lines


def test_a_killed_run_resumes_to_the_same_answer(example, result, tmp_path):
    command = ["basin", f"{example}/project.toml", "-o", str(tmp_path)]
    process, checkpoint = (
        subprocess.Popen([sys.executable, "-m", "sitefx", *command]),
        tmp_path / "checkpoint.json",
    )
    while not (checkpoint.exists() and len(json.loads(checkpoint.read_text())["history"]) >= 3):
        assert process.poll() is None
        time.sleep(0.1)
    process.kill()
    process.wait()
    assert len(json.loads(checkpoint.read_text())["history"]) < len(result.history)
    with pytest.raises(sitefx.InputError, match="other settings"):
        sitefx.invert_basin(result.waves, result.initial, checkpoint=checkpoint)
    assert main(command) == 0
    assert sitefx.read_result(tmp_path) == result


def test_ctrl_c_returns_the_last_iteration(result):
    def progress(_stage, fraction):
        if fraction:
            raise KeyboardInterrupt

    stopped = sitefx.invert_basin(result.waves, result.initial, nodes=7, progress=progress)
    assert (stopped.interrupted, len(stopped.history)) == (True, 1)
    assert np.isnan(stopped.depth_sigma).all()


def spoilt(example, station, delay=0, gain=1):
    """The warnings and the error of the example's inversion, with one station's record changed."""
    stream = sitefx.read_record(example / "synthetic.mseed")
    for trace in stream.select(station=station):
        trace.stats.starttime += delay
        trace.data = gain * trace.data
    waves = sitefx.love_waves(
        stream,
        example / "stations.csv",
        (-20_000, 0),
        periods=[2, 3, 4],
        units="m/s",
        focal_depth=3300,
    )
    found = sitefx.invert_basin(
        waves, sitefx.read_section(example / "start.csv"), nodes=5, forward=COARSE
    )
    truth = sitefx.read_section(example / "true.csv")
    return found.warnings, depth_error(found.best, truth, 1e4) / depth_error(
        found.initial, truth, 1e4
    )


@pytest.mark.parametrize(
    ("station", "fault", "message"),
    [
        ("S3", {"delay": 1}, "Check the clock of S3: its waves come 1.0 s too late"),
        ("S0", {"delay": -0.6}, "Check the clock of S0: its waves come 0.6 s too early"),
        ("S2", {"gain": -1}, "Check the polarity of S2:"),
    ],
)
def test_a_faulty_station_is_named_and_mended(example, station, fault, message):
    [warning], error = spoilt(example, station, **fault)
    assert warning.startswith(message)
    assert error < 0.4


def test_wrong_gains_are_named(result):
    job, point = BasinJob(result.waves, result.initial, nodes=7), np.full(26, 0.5)

    def warnings(station, gain):
        fits = [
            replace(fit, observed=gain * fit.observed) if station in (fit.station, None) else fit
            for fit in result.fits
        ]
        return " ".join(doubts(replace(result, fits=tuple(fits)), point, job._unknowns, SOUND, []))

    assert warnings(3, 1) == ""
    assert float(warnings(3, 2).split("gain of S3 (")[1][:4]) == pytest.approx(2, rel=0.02)
    assert "predicted from S0" in warnings(None, 1 / 1.5)


def test_an_interface_at_its_limit_is_named(result):
    unknowns, point = BasinJob(result.waves, result.initial, nodes=7)._unknowns, np.full(26, 0.5)
    for coordinate, count in ((0.9, 0), (0.99, 1), (0, 1)):
        point[3] = coordinate
        assert " ".join(doubts(result, point, unknowns, SOUND, [])).count("max_change") == count


def test_wrong_velocities_are_found_or_else_held(example, result):
    truth = sitefx.read_section(example / "true.csv")
    start = replace(result.initial, vs=truth.vs * [1.1, 1.1, 1])
    found = sitefx.invert_basin(result.waves, start, nodes=7, forward=COARSE)
    assert np.all(
        np.abs(found.best.vs - truth.vs) < np.minimum(3 * found.vs_sigma, 0.04 * truth.vs)
    )
    inside = (found.best.x > 0) & (found.best.x <= 1e4)
    held = np.abs(found.best.depths - truth.depths_at(found.best.x)) < 2 * found.depth_sigma
    assert held[:, inside].mean() > 0.85
    exact = BasinJob(result.waves, start, nodes=7, velocity_error=0)._unknowns
    assert np.array_equal(exact.model(np.full(len(exact.names), 0.9)).vs, start.vs)


def test_a_far_start_gets_smaller_stages_first(result):
    near, far = (
        stages_of(
            result.waves, result.initial, 0, installed_registry(), lambda s, x=x: [x] * len(s)
        )
        for x in (0.1, 0.9)
    )
    assert far[-len(near) :] == near
    assert 4 <= len(far[0]) < len(near[0]) / 2


def test_a_poor_fit_has_no_errors(result, tmp_path):
    shallow = replace(result.initial, depths=0.3 * result.initial.depths)
    found = sitefx.invert_basin(
        result.waves, shallow, nodes=3, iterations=1, max_change=0.05, forward=COARSE
    )
    assert "No errors are given" in found.warnings[0]
    assert np.isnan(np.r_[found.depth_sigma.ravel(), found.vs_sigma]).all()
    found.write(tmp_path)
    page = (tmp_path / "report.html").read_text()
    assert "no estimate of uncertainty" in page
    assert "± nan" not in page


def test_the_papers_penalty_is_eq_9_on_each_step(result):
    unknowns = BasinJob(result.waves, result.initial, nodes=7, penalty="paper")._unknowns
    start, step = np.random.default_rng(0).uniform(0.4, 0.6, len(unknowns.names)), np.zeros(26)
    step[2] = 100 / (2 * unknowns.basis.limits[0])  # one node moves by 0.1 km
    rows, centre = unknowns.penalty(1.0, start)
    cost = [np.sum((rows @ (point - centre)) ** 2) for point in (start, start + step)]
    assert cost[1] - cost[0] == pytest.approx(30**2 / (2 * 6) * 2 * 0.1**2)
    with pytest.raises(sitefx.InputError, match="beta is for"):
        BasinJob(result.waves, result.initial, beta=3)


def test_a_checkpoint_of_the_first_format_goes_on(result, tmp_path):
    job = BasinJob(result.waves, result.initial, nodes=7)
    old = {"fingerprint": "0" * 64, "point": [0.55] * 14, "stage": 1}
    (path := tmp_path / "run.json").write_text(
        json.dumps(old | {"iteration": 0, "history": [[1, 9, 0.2]]})
    )

    def stop(*_):
        raise KeyboardInterrupt

    resumed = job.run(path, stop)
    assert resumed.history == ((1, 9, 0.2),)
    assert resumed.best == job._basis.model(np.full(14, 0.55))


def test_a_checkpoint_knows_the_gains(result):
    louder = replace(result.waves, transverse=1.5 * result.waves.transverse)
    assert len({BasinJob(w, result.initial)._fingerprint() for w in (result.waves, louder)}) == 2


def test_an_epicentre_in_km_is_refused(result):
    with pytest.raises(sitefx.InputError, match="epicentre is 20 m from"):
        sitefx.invert_basin(replace(result.waves, epicentral_distance=20), result.initial)


def test_fast_jacobian_is_that_of_the_papers_differences(result):
    point, segments = np.random.default_rng(0).uniform(0.5, 0.55, 26), result.waves.fitted[-5:]
    fast, slow = (
        BasinJob(result.waves, result.initial, nodes=7, jacobian=how)
        ._descent.problem(segments, point, SOUND)
        .linearised(point)[1]
        for how in ("fast", "differences")
    )
    assert np.all(np.linalg.norm(fast - slow, axis=0) <= 0.04 * np.linalg.norm(slow, axis=0))


def test_waveform_misfit_is_eq_8():
    layout = ((1.0, 2, 0.5), (1.0, 1, 0.5), (2.0, 2, 1.0))
    observed = sitefx.Observed(
        "waveforms", np.array([1, -2, 4, 5, 1.0]), None, None, False, segments=layout
    )
    misfit = installed_registry().misfits["waveform"]
    first, second = (1 / 4 + 1 + 1) * 0.5 / 2, 1 + 1 / 25
    assert misfit.prepare(observed, None).value(np.zeros((1, 5))) == pytest.approx(
        (first + second) / 2
    )


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (("reference_frequency = 0.4", "time_step = 0.5"), "unstable"),
        (("reference_frequency = 0.4", "points = 3"), "too coarse"),
        (("reference_frequency = 0.4", "spacing = 0.1"), "memory limit"),
        (("nodes = 7", "reference_x = 5000"), "is off the model"),
        (("nodes = 7", "node = 7"), "did you mean 'nodes'"),
        (("[fd-sh]", "[fd]"), "[fd] is neither"),
        (("synthetic.mseed", "*.sac"), "no file matches"),
    ],
)
def test_bad_projects_are_refused_before_any_work(example, tmp_path, capsys, change, message):
    shutil.copytree(example, tmp_path, dirs_exist_ok=True, ignore=shutil.ignore_patterns("out"))
    project = tmp_path / "project.toml"
    project.write_text(project.read_text().replace(*change))
    assert main(["basin", str(project)]) == 2
    error = capsys.readouterr().err
    assert message in error
    assert "stage 1" not in error
    assert not (tmp_path / "out").exists()
