"""What a user waits for: help, the first compilation, and the whole job on a real record."""

import os
import subprocess
import sys
import tempfile
import time

import sitefx
from tests.support.shared import REFERENCE, WELLINGTON

from .scorecard import field_file, median_seconds


def timed(cache, *arguments):
    start = time.perf_counter()
    subprocess.run(
        [sys.executable, "-m", "sitefx", *arguments],
        env=os.environ | {"NUMBA_CACHE_DIR": cache},
        capture_output=True,
        check=True,
    )
    return time.perf_counter() - start


def run(card):
    with tempfile.TemporaryDirectory() as folder:
        [seconds] = median_seconds(lambda: timed(folder, "--help"), rounds=5)
        card.at_most("sitefx --help", seconds, 1, "s")
        seconds = timed(f"{folder}/a", "forward", "dfa-fullwave", REFERENCE / "nine_layer.model")
        card.at_most("first sitefx forward, with compilation", seconds, 30, "s")
        record = field_file(f"{WELLINGTON}/UT.STN11.A2_C50.miniseed")
        for label in ("first run, with compilation", "later runs"):
            seconds = timed(f"{folder}/b", "site", record, "-o", folder, "--overwrite")
            card.at_most(f"sitefx site on Wellington C50, {label}", seconds, 60, "s")
        result = sitefx.read_result(folder)
    predicted = result.inversion.fits[0].predicted
    peak = predicted.frequency[predicted.value.argmax()]
    for label, curve in (("diffuse", result.diffuse), ("traditional", result.hv)):
        card.at_most(
            f"predicted peak against the {label} f0", 100 * abs(peak / curve.f0 - 1), 5, "%"
        )
