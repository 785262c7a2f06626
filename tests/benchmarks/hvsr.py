"""H/V processing against Geopsy's curves, hvsrpy's speed, and a day-long record."""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import hvsrpy
import numpy as np
import obspy

import sitefx
from sitefx.methods.hv.banded import _remembered
from tests.support.shared import WELLINGTON

from .scorecard import field_file, median_seconds

FREQUENCY = np.geomspace(0.3, 40, 2048)
# A process's own high-water mark; ru_maxrss would include what it inherited from this one.
MEASURED = """
import re, sys
from sitefx.cli import main
assert main(sys.argv[1:]) == 0
print(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1])
"""


def ours(path):
    """hvsrpy's windows of 59.99 s hold 6000 samples too. It keeps no weights between calls."""
    _remembered.cache_clear()
    return sitefx.hvsr(sitefx.read_record(path), window=60, frequency=FREQUENCY, reject=None)


def theirs(path):
    cutting = hvsrpy.settings.HvsrPreProcessingSettings(
        window_length_in_seconds=59.99, detrend="linear"
    )
    processing = hvsrpy.settings.HvsrTraditionalProcessingSettings(
        window_type_and_width=("tukey", 0.1),
        smoothing={
            "operator": "konno_and_ohmachi",
            "bandwidth": 40,
            "center_frequencies_in_hz": FREQUENCY,
        },
        method_to_combine_horizontals="squared_average",
        fft_settings={"n": None},  # or it pads each window to 32,768 samples
    )
    windows = hvsrpy.preprocess(hvsrpy.read([[str(path)]]), cutting)
    return hvsrpy.process(windows, processing).mean_curve()


def wellington(card, name, curve, f0):
    path = field_file(f"{WELLINGTON}/UT.STN11.A2_{name}.miniseed")
    geopsy = sitefx.read_curve(field_file(f"{WELLINGTON}/geopsy/UT_STN11_{curve}.hv"))
    hv = sitefx.hvsr(sitefx.read_record(path), window=59.99, frequency=FREQUENCY, reject=None)
    difference = 100 * np.abs(hv.value / geopsy.value - 1)
    card.at_most(f"{name}: median difference from Geopsy", np.median(difference), 0.5, "%")
    card.at_most(f"{name}: largest difference", difference.max(), 4, "%")
    card.at_most(f"{name}: difference in f0", 100 * abs(hv.f0 / f0 - 1), 1, "%")
    same = 100 * np.median(np.abs(theirs(path) / ours(path).value - 1))
    card.at_most(f"{name}: median difference from hvsrpy (so the same work)", same, 1, "%")
    jobs = lambda: ours(path), lambda: theirs(path), lambda: sitefx.read_record(path)
    mine, peer, reading = median_seconds(*jobs, rounds=25, clock=time.process_time)
    card.note(f"{name}: CPU time from file to curve, peaks and machines", 1e3 * mine, "ms")
    card.note(f"{name}: of which reading the file", 1e3 * reading, "ms")
    card.note(f"{name}: hvsrpy", 1e3 * peer, "ms")
    card.at_least(f"{name}: speed-up", peer / mine, 3, "x")


def whole_day(card):
    rng = np.random.default_rng(0)
    with tempfile.TemporaryDirectory() as folder:
        record = Path(folder) / "day.mseed"
        obspy.Stream(
            obspy.Trace(
                (1000 * rng.standard_normal(86_400 * 200)).astype(np.int32),
                {"sampling_rate": 200, "channel": f"HH{letter}"},
            )
            for letter in "ZNE"
        ).write(record, format="MSEED")
        for label, arguments in {
            "hvsr": ["hvsr", record, "-o", f"{folder}/a.csv"],
            "hvsr --method diffuse": ["hvsr", record, "-o", f"{folder}/b.csv", "--method=diffuse"],
            "site": ["site", record, "-o", f"{folder}/site"],
        }.items():
            start = time.perf_counter()
            done = subprocess.run(
                [sys.executable, "-c", MEASURED, *arguments], capture_output=True, check=True
            )
            peak = int(done.stdout.split()[-1]) * 1024 / 1e9
            card.at_most(f"24 h at 200 Hz, sitefx {label}: peak memory", peak, 1.5, "GB")
            card.note(f"24 h at 200 Hz, sitefx {label}: time", time.perf_counter() - start, "s")


def run(card):
    with card.skippable():
        wellington(card, "C50", "c050", 0.707604)
        wellington(card, "C150", "c150", 0.728)
    whole_day(card)
