"""Whether the default inversion holds on real ground, and what it costs."""

import os
import warnings
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

from . import field, ranks, sites, speed


def _one_thread():
    os.environ["SITEFX_THREADS"] = "1"  # the inversions run side by side instead
    warnings.simplefilter("ignore")


def pool():
    return ProcessPoolExecutor(mp_context=get_context("spawn"), initializer=_one_thread)


def run(card):
    with pool() as workers:
        sites.run(card, workers)
        sites.run_stiff_and_hard(card, workers)
        ranks.run(card, workers)
        field.run(card, workers)
    speed.run(card)
