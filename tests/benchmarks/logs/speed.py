"""Whole jobs, and the exact kernel on realistic models, beside the last release."""

import os
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np

from sitefx.inversion.prior.transdimensional import TransdimensionalPrior
from tests.support.shared import ROOT, WELLINGTON

from ..scorecard import field_file, median_seconds

RELEASE = "2cd05b7"
# It prints the mean and the longest time of a model in ms, elastic and then with q.
KERNEL = """
import sys, time, numpy as np, sitefx
arrays, frequency = np.load(sys.argv[1]), np.geomspace(0.3, 25, 100)
plugin = sitefx.Registry().forward_models["dfa-fullwave"]
for q in (None, 40):
    seconds, options = np.empty((3, len(arrays))), plugin.options(q=q, threads=1)
    for place in np.ndindex(seconds.shape):
        array, start = arrays[place[1]], time.perf_counter()
        plugin.predict_many(array[None, : np.count_nonzero(array[:, 0]) + 1], frequency, options)
        seconds[place] = time.perf_counter() - start
    print(1e3 * seconds.min(axis=0).mean(), 1e3 * seconds.min(axis=0).max())
"""


def python(tree, *arguments):
    """With the packages of `tree`."""
    path = os.pathsep.join(str(tree / part) for part in ("", "plugins", "server"))
    done = subprocess.run(
        [sys.executable, *arguments],
        env=os.environ | {"PYTHONPATH": path},
        cwd=tree,
        capture_output=True,
        check=True,
    )
    return done.stdout.decode()


def run(card):
    record, wghs = (
        field_file(f"{WELLINGTON}/UT.STN11.A2_C50.miniseed"),
        field_file("data/array/wghs"),
    )
    array = [*sorted(wghs.glob("*.miniseed")), "--coordinates", wghs / "nz_wghs_c50.txt"]
    with tempfile.TemporaryDirectory() as name:
        old = Path(name)
        archive = subprocess.run(
            ["git", "archive", RELEASE], cwd=ROOT, capture_output=True, check=True
        )
        subprocess.run(["tar", "-x"], input=archive.stdout, cwd=old, check=True)
        for label, job, rounds in (
            ("sitefx site on Wellington C50", ["site", record], 3),
            ("sitefx array on WGHS", ["array", *array], 1),
        ):
            command = "-m", "sitefx", *job, "-o", old / "out", "--overwrite"
            runs = partial(python, ROOT, *command), partial(python, old, *command)
            now, before = median_seconds(*runs, rounds=rounds)
            card.at_most(f"{label}: {now:.1f} s, over {RELEASE}'s {before:.1f} s", now / before, 1)
        prior = TransdimensionalPrior(400.0)
        np.save(
            old / "draws.npy", prior.transform(prior.draw(np.random.default_rng(0), 300)).arrays
        )
        now, before = (
            python(tree, "-c", KERNEL, old / "draws.npy").split() for tree in (ROOT, old)
        )
    labels = ("mean", "slowest", "mean with q", "slowest with q")
    for label, ours, theirs in zip(labels, now, before, strict=True):
        label = f"full wave on 300 draws from the prior, {label}; {float(theirs):.3g} in {RELEASE}"
        card.note(label, float(ours), "ms")
