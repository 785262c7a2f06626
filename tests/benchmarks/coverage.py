"""Whether the 90% interval of Vs30 holds the truth, from noisy records and a known depth."""

import numpy as np

import sitefx

from .scorecard import pool
from .synthetic_sites import site

SEEDS = range(40)


def inverted(seed):
    truth, stream = site(seed)
    return truth, sitefx.site(stream, depth=truth.depth, progress=False).inversion


def run(card):
    with pool() as workers:
        results = list(workers.map(inverted, SEEDS))
    held, widths, errors, converged = 0, [], [], 0
    for seed, (truth, result) in zip(SEEDS, results, strict=True):
        low, high = result.vs30_interval()
        held += low <= truth.vs30 <= high
        converged += result.converged
        widths.append((high - low) / truth.vs30)
        errors.append(result.vs30 / truth.vs30 - 1)
        label = f"site {seed}, bedrock at {truth.depth:.0f} m: {low:.0f} to {high:.0f} m/s; truth"
        card.note(label, truth.vs30, "m/s")
    card.at_least("intervals that hold the truth, of 40", held, 32)
    card.note("median width, relative to the truth", 100 * np.median(widths), "%")
    card.note("median absolute error of Vs30", 100 * np.median(np.abs(errors)), "%")
    card.note("median signed error", 100 * np.median(errors), "%")
    card.note("runs that converged, of 40", converged)
