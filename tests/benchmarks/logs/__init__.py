"""Whether the default inversion holds on real ground."""

from ..scorecard import pool
from . import field, regions, sites


def run(card):
    with pool() as workers:
        for part in (regions.run, sites.run, sites.run_stiff, sites.run_hard, field.run):
            with card.skippable():
                part(card, workers)
