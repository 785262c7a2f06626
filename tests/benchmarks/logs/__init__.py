"""Whether the default inversion holds on real ground, and what it costs."""

from ..scorecard import pool
from . import field, ranks, regions, sites, speed


def run(card):
    with pool() as workers:
        for part in (regions.run, sites.run, sites.run_stiff, sites.run_hard, ranks.run, field.run):
            with card.skippable():
                part(card, workers)
    speed.run(card)
