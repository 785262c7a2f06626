"""Whether the default inversion holds on real ground, and what it costs."""

from ..scorecard import pool
from . import field, ranks, sites, speed


def run(card):
    with pool() as workers:
        for part in (sites.run, sites.run_stiff, sites.run_hard, ranks.run, field.run):
            with card.skippable():
                part(card, workers)
    speed.run(card)
