"""Accuracy of `fd-3d`, and its speed beside Devito's."""

import time
import tracemalloc
from functools import partial

import numpy as np

import sitefx
from sitefx_plugins.forward.fd_3d.grid import VolumeOptions, choose_grid
from tests.support.volumes import (
    BAND,
    TABLE_1,
    edge_echo,
    flat,
    flat_errors,
    lamb_error,
    left_after,
)

from .devito_peer import elastic_job
from .scorecard import median_seconds

PAPER_MESH = {"spacing": 320, "margin": 26_000}


def shot(duration):
    return sitefx.VolumeShot(
        source=(0, 0, 0),
        force=(0, 0, 1),
        receivers={"A": (0, 0)},
        duration=duration,
        periods=(4, 25),
    )


def speed(card):
    model = flat(TABLE_1)
    for options, blast in (({}, shot(55)), (PAPER_MESH, shot(5))):
        grid = choose_grid(model, blast, VolumeOptions(**options))
        for threads in (1, 2):
            job = partial(sitefx.forward, "fd-3d", model, blast, threads=threads, **options)
            peer = elastic_job(grid.shape, grid.clock.steps // 4, threads)
            ours, quarter = median_seconds(job, peer, rounds=3)
            size = "{} x {} x {}".format(*grid.shape)
            card.note(f"{size}, {threads} thread(s): 1e6 updates per s", grid.updates / ours / 1e6)
            card.note("  Devito", grid.updates / (4 * quarter) / 1e6)
            card.at_least("  ratio", 4 * quarter / ours, 1, "x")
    tracemalloc.start()
    start, where = time.perf_counter(), {"site": (0, 0), "reference": (0, 0), "method": "3d"}
    sitefx.forward("power-ratio", model, BAND, duration=130, **where, **PAPER_MESH)
    card.at_most(
        "Im G33 on that mesh, for the paper's 130 s", time.perf_counter() - start, 120, "s"
    )
    card.at_most("  memory that it allocates", tracemalloc.get_traced_memory()[1] / 1e9, 1, "GB")
    tracemalloc.stop()


def accuracy(card):
    for points in (6, 8, 11):
        for name, errors in zip(
            ("Im G11", "Im G33"), 100 * np.abs(flat_errors(points=points)), strict=True
        ):
            label = f"{name}, 0.04 to 0.25 Hz, {points} points: largest error"
            if points == 8:
                card.at_most(label, errors.max(), 5, "%")
            else:
                card.note(label, errors.max(), "%")
    wide = np.abs(flat_errors(margin=12_000))[0]
    card.note("Im G11, 8 points, with a margin of 12 km", 100 * wide.max(), "%")
    card.at_most("Both, over 160 s", 100 * np.abs(flat_errors(duration=160)).max(), 5, "%")
    card.at_most("Echo from the edges, periods of 4 to 40 s", 100 * edge_echo(), 1, "%")
    card.note("Lamb's problem: largest error", 100 * lamb_error(), "%")


def stability(card):
    for ratio in (2, 5):
        left = left_after(50_000, ratio)
        card.at_most(f"Vp / Vs of {ratio}: motion left after 50,000 steps", left, 1e-4)


def run(card):
    stability(card)
    speed(card)
    accuracy(card)
