"""The waveform inversion on records from `fd-3d`, as in Kasamatsu et al.'s numerical test."""

import resource
import time

import numpy as np

import sitefx
from tests.support import line_1, line_3

from .scorecard import pool

SOLVER = sitefx.Choice("fd-sh", reference_frequency=line_3.REFERENCE_FREQUENCY)
# The basin, the start's shape, its sediments' Vs over the truth, a station's fault, and
# any max_change.
CASES = [
    ("straight", "ramp", 1.0, None),
    ("straight", "waves", (1.1, 0.9, 1.1), None),
    ("straight", "near", 0.9, ("D", "clock")),
    ("curved", "ramp", 0.9, None),
    ("curved", "waves", 1.1, None),
    ("curved", "near", 1.0, ("D", "polarity")),
    ("trough", "ramp", 1.1, None),
    ("trough", "near", (0.9, 1.1, 0.9), None),
    ("trough", "waves", 0.9, ("C", "clock")),
    ("bowl", "ramp", 0.9, ("E", "polarity")),
    ("bowl", "near", 1.1, ("D", "clock")),
    # Its ramp is farther off than the default max_change, and a warning asks for more.
    ("bowl", "ramp", 0.9, ("E", "polarity"), 1.2),
]


def inverted(stream, name, shape, vs, fault, max_change=0.6):
    basin, stream = line_3.BASINS[name], stream.copy()
    for trace in stream.select(station=fault[0]) if fault else ():
        trace.stats.starttime += fault[1] == "clock"
        trace.data = trace.data * (-1 if fault[1] == "polarity" else 1)
    waves = sitefx.love_waves(
        stream,
        line_3.places(basin),
        basin.source[:2],
        units="m/s",
        periods=line_3.PERIODS,
        focal_depth=basin.source[2],
    )
    start = line_3.wrong_start(line_3.true_section(basin), shape, vs)
    return sitefx.invert_basin(waves, start, forward=SOLVER, max_change=max_change)


def judge(card, case, result):
    name, shape, vs, fault, *_ = case
    truth = line_3.true_section(line_3.BASINS[name])
    before, after = (line_3.depth_error(model, truth) for model in (result.initial, result.best))
    label = f"{name}, {shape}, Vs times {vs}: {before:.0f} m to {after:.0f} m, a fall of"
    card.at_least(label, 100 * (1 - after / before), 70, "%")
    card.at_least("  depths within two deviations", 100 * line_3.share_held(result, truth), 85, "%")
    card.note("  largest error in Vs", 100 * np.abs(result.best.vs / truth.vs - 1).max(), "%")
    blamed = [note for note in result.warnings if "Check " in note]
    right = [note for note in blamed if fault and f"the {fault[1]} of {fault[0]}:" in note]
    card.at_most("  sound stations blamed", len(blamed) - len(right), 0)
    if fault:
        card.at_least(f"  the wrong {fault[1]} is named", len(right), 1)


def from_another_solver(card, streams):
    with pool() as workers:
        jobs = [workers.submit(inverted, streams[case[0]], *case) for case in CASES]
        for case, job in zip(CASES, jobs, strict=True):
            judge(card, case, job.result())


def at_the_papers_size(card):
    """Line 1, with Table 1's segments. Its records are from `fd-sh`, so this measures only time."""
    truth = line_1.true_section()
    stream, places = line_1.records(truth), {name: (x, 0) for name, x in line_1.STATIONS.items()}
    began = time.perf_counter()
    waves = sitefx.love_waves(
        stream, places, line_1.EPICENTRE, units="m/s", reach=line_1.TABLE_1, focal_depth=16e3
    )
    result = sitefx.invert_basin(waves, line_1.wrong_start(truth, 0.8), forward=SOLVER)
    minutes = (time.perf_counter() - began) / 60
    card.at_most(
        f"57 km and 45 nodes: time for {len(result.history)} iterations", minutes, 60, "min"
    )
    before, after = (line_1.depth_error(model, truth) for model in (result.initial, result.best))
    card.note(f"  an error of {before:.0f} m falls by", 100 * (1 - after / before), "%")
    card.at_most("  peak memory", resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6, 4, "GB")


def run(card):
    at_the_papers_size(card)
    from_another_solver(card, {name: line_3.records(b) for name, b in line_3.BASINS.items()})
