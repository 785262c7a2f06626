"""Whether the default inversion holds on real ground, and what it costs."""

from ..scorecard import pool
from . import field, ranks, sites, speed


def run(card):
    with pool() as workers:
        sites.run(card, workers)
        sites.run_stiff_and_hard(card, workers)
        ranks.run(card, workers)
        field.run(card, workers)
    speed.run(card)
