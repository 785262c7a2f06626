"""What a posterior costs, turn about with the last release; and how well it repeats."""

import os
import pickle
import resource
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

import numpy as np

import sitefx
from tests.support import real_ground
from tests.support.shared import ROOT, WELLINGTON

from . import hvsr, ranks
from .scorecard import field_file, pool

RELEASE, SEEDS = "2cd05b7", 5
# Each prints the CPU and wall times of its parts. The first job only loads the kernels.
PRELUDE = """
import sys, time, tempfile, warnings, numpy as np, sitefx
warnings.simplefilter("ignore")
BRIEF = {"smc": {"walkers": 16, "evaluations": 500, "samples": 10}}
def timed(job):
    cpu, wall, result = time.process_time(), time.perf_counter(), job()
    print(time.process_time() - cpu, time.perf_counter() - wall)
    return result
"""
SITE = f"""{PRELUDE}
stream = sitefx.read_record(sys.argv[1])
timed(lambda: sitefx.site(stream, plugin_options=BRIEF))
for seed in map(int, sys.argv[2:]):
    result = timed(lambda: sitefx.site(stream, seed=seed))
with tempfile.TemporaryDirectory() as folder:
    timed(lambda: result.write(folder + "/out"))
"""
DISPERSION = f"""{PRELUDE}
import pickle
curves = [sitefx.Curve(*row, 0.02, "dispersion") for row in pickle.load(open(sys.argv[1], "rb"))]
sitefx.invert(curves[0], plugin_options=BRIEF)
for curve in curves:
    timed(lambda: sitefx.invert(curve))
"""


def python(tree, cache, *arguments, **environment):
    """With the packages of `tree`. It gives the times that are printed, or else the process's."""
    path = os.pathsep.join(str(tree / part) for part in ("", "plugins", "server"))
    environment |= {"PYTHONPATH": path, "NUMBA_CACHE_DIR": str(cache)}
    before, start = resource.getrusage(resource.RUSAGE_CHILDREN), time.perf_counter()
    done = subprocess.run(
        [sys.executable, *map(str, arguments)],
        env={k: v for k, v in os.environ.items() if k != "PYTHONDONTWRITEBYTECODE"} | environment,
        cwd=tree,
        capture_output=True,
        check=True,
    )
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    if arguments[0] == "-c":
        return np.array(done.stdout.split(), float).reshape(-1, 2)
    return np.array([sum(after[:2]) - sum(before[:2]), time.perf_counter() - start])


def beside(card, label, now, before, target):
    card.at_most(
        f"{label}: {now:.1f} s, over {RELEASE}'s {before:.1f} s", now / before, target, "x"
    )


def dispersion_curves():
    sites = list(real_ground.sites().values())[::12]
    return [real_ground.dispersion_curve(m, np.random.default_rng(n)) for n, m in enumerate(sites)]


def speed(card):
    record = field_file(f"{WELLINGTON}/UT.STN11.A2_C50.miniseed")
    wghs, shots = field_file("data/array/wghs"), field_file("data/shots/wghs")
    with tempfile.TemporaryDirectory() as name:
        (old := (folder := Path(name)) / "release").mkdir()
        git = ["git", "archive", RELEASE]
        archive = subprocess.run(git, cwd=ROOT, capture_output=True, check=True)
        subprocess.run(["tar", "-x"], input=archive.stdout, cwd=old, check=True)
        trees = partial(python, ROOT, folder / "ours"), partial(python, old, folder / "theirs")

        first, later = ([run("-c", SITE, record, s) for run in trees] for s in (0, 1))
        compiling = (a[0, 1] - b[0, 1] for a, b in zip(first, later, strict=True))
        beside(card, "compiling for a site, on a first run", *compiling, 0.5)
        again = [run("-c", SITE, record, 2) for run in trees]
        (cpu, wall), (old_cpu, _) = np.add(later, again)[:, 1] / 2
        beside(card, "the site job on Wellington C50, CPU", cpu, old_cpu, 0.25)
        card.at_most("  on two cores", wall, 3, "s")
        card.at_most("  its report and files, with their imports", again[0][2, 1], 1.5, "s")
        alone = trees[0]("-c", SITE, record, 1, 2, SITEFX_THREADS="1")[1:3, 1].mean()
        card.at_least("  two cores against one", alone / wall, 1.7, "x")

        rows = [(curve.frequency, curve.value) for curve in dispersion_curves()]
        (path := folder / "curves").write_bytes(pickle.dumps(rows))
        now, before = (run("-c", DISPERSION, path)[:, 0].mean() for run in trees)
        beside(
            card, f"the posterior of each of {len(rows)} dispersion curves, CPU", now, before, 0.25
        )

        job = "-m", "sitefx", "array", *sorted(wghs.glob("*.miniseed")), "--shots", shots
        job += "--coordinates", wghs / "nz_wghs_c50.txt", "-o", folder / "out", "--overwrite"
        brief = "--set", "smc.evaluations=500", "--set", "smc.walkers=16"
        for run in trees:  # to compile
            run(*job, *brief)
        now, before = (run(*job) for run in trees)
        beside(card, "sitefx array on WGHS with its shots, CPU", now[0], before[0], 1 / 3)
        beside(card, "  on two cores", now[1], before[1], 1 / 3)


def ends(job):
    curves, known, seed = job
    return sitefx.invert(curves, seed=seed, **known).vs30_interval()


def repeats(card, workers):
    record = sitefx.read_record(field_file(f"{WELLINGTON}/UT.STN11.A2_C50.miniseed"))
    truth, rng = list(real_ground.sites().values())[7], np.random.default_rng(0)
    hv, waves = real_ground.hv_curve(truth, rng), real_ground.dispersion_curve(truth, rng)
    for label, *job in (
        ("Wellington's H/V alone", sitefx.hvsr(record, method="diffuse"), {}),
        ("H/V with a depth", hv, {"depth": real_ground.cause_of_peak(truth)}),
        ("dispersion", waves, {}),
        ("H/V and dispersion", [hv, waves], {}),
    ):
        found = np.array(list(workers.map(ends, [(*job, seed) for seed in range(SEEDS)])))
        width, label = (
            np.diff(found).mean(),
            f"{label}, {SEEDS} seeds: the furthest end from its mean",
        )
        card.at_most(label, 100 * np.abs(found - found.mean(axis=0)).max() / width, 10, "%")
        card.note("  the range of an end", 100 * np.ptp(found, axis=0).max() / width, "%")


def run(card):
    with card.skippable():
        speed(card)
    with card.skippable():
        hvsr.wellington(card, "C50", "c050", 0.707604)
    with pool() as workers:
        for part in (repeats, ranks.run):
            with card.skippable():
                part(card, workers)
