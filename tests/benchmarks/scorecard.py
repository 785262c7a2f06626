"""Timing, and the printing of figures beside their targets and their recorded baseline."""

import json
import os
import re
import time
import warnings
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from multiprocessing import get_context
from pathlib import Path

import numpy as np

from tests.support.shared import SHARED

DOCS = Path(__file__).parents[2] / "docs"
PICTURES = DOCS / "pictures"
BASELINE = Path(__file__).with_name("baseline.json")
# By unit, the share by which a figure varies between runs. Others repeat with their seeds.
_NOISE = {"ms": 1.0, "s": 1.0, "min": 1.0, "x": 0.3, "GB": 0.2}
_OTHER_NOISE = 0.05


class Unavailable(Exception):
    """Some rows cannot be measured here."""


def has_regressed(value, baseline, target, unit, sign):
    """`sign` is 1 where less is better. With no baseline, the target stands for it.

    A figure may use up half of its margin to the target, or else worsen by its noise. Noise alone
    excuses the miss of a target only in a measure of speed or memory.
    """
    if baseline is None:
        return not sign * value <= sign * target
    margin = sign * (target - baseline)
    allowed = max(margin / 2, _NOISE.get(unit, _OTHER_NOISE) * abs(baseline))
    if margin >= 0 and unit not in _NOISE:
        allowed = min(allowed, margin)
    return not sign * (value - baseline) <= allowed


class Scorecard:
    """Of one benchmark. A row is known by its label without its numbers, under its heading's."""

    def __init__(self, baseline):
        self._baseline, self._heading, self._seen = baseline, "", Counter()
        self.figures, self.regressions = {}, []

    def note(self, label, value, unit=""):
        self._name_of(label)
        self._print(label, value, unit)

    def at_most(self, label, value, target, unit=""):
        self._judge(label, float(value), target, unit, 1)

    def at_least(self, label, value, target, unit=""):
        self._judge(label, float(value), target, unit, -1)

    @contextmanager
    def skippable(self):
        try:
            yield
        except Unavailable as reason:
            print(f"  skipped: {reason}", flush=True)

    def _name_of(self, label):
        name = re.sub(r"[-+]?\d[\d.,]*", "#", label)
        self._heading = self._heading if name.startswith(" ") else name
        return name if name == self._heading else f"{self._heading} / {name.strip()}"

    def _print(self, label, value, rest):
        print(f"  {label:<66}{value:>10.4g} {rest}", flush=True)

    def _judge(self, label, value, target, unit, sign):
        self._seen[name := self._name_of(label)] += 1
        name += f" ({self._seen[name]})" * (self._seen[name] > 1)
        self.figures[name], baseline = value, self._baseline.get(name)
        verdict = f"at {'most' if sign > 0 else 'least'} {target:g}: "
        verdict += "met" if sign * value <= sign * target else "missed"
        verdict += "; no baseline" if baseline is None else f"; baseline {baseline:.4g}"
        if has_regressed(value, baseline, target, unit, sign):
            self.regressions.append(label.strip())
            verdict += ": REGRESSED"
        self._print(label, value, f"{unit:<4}({verdict})")


def read_baseline():
    return json.loads(BASELINE.read_text(encoding="utf-8"))


def record(name, figures):
    """Rows that were skipped keep what they had."""
    baseline = read_baseline()
    known = {row: float(f"{value:.6g}") for row, value in figures.items() if np.isfinite(value)}
    baseline[name] = baseline.get(name, {}) | known
    BASELINE.write_text(json.dumps(baseline, indent=1, ensure_ascii=False) + "\n", encoding="utf-8")


def median_seconds(*jobs, rounds, clock=time.perf_counter):
    """The jobs take turns, after one untimed call each, so that they share any slow spell."""
    times = np.empty((rounds + 1, len(jobs)))
    for row in times:
        for index, job in enumerate(jobs):
            start = clock()
            job()
            row[index] = clock() - start
    return np.median(times[1:], axis=0)


def _one_thread():
    os.environ["SITEFX_THREADS"] = "1"  # the inversions run side by side instead
    warnings.simplefilter("ignore")


def pool() -> ProcessPoolExecutor:
    return ProcessPoolExecutor(mp_context=get_context("spawn"), initializer=_one_thread)


def field_file(relative):
    if not (SHARED / relative).exists():
        raise Unavailable(f"it needs the field data in ../shared/{relative}")
    return SHARED / relative
