"""The order in which segments join the fit, so that none is a cycle out when it does."""

from collections.abc import Callable

import numpy as np

from ...core.errors import withheld
from ...core.frozen import FloatArray
from ...model.section import SectionModel
from ...plugin.prediction import forward
from ...plugin.registry import Registry
from .waves.result import LoveSegment, LoveWaves

_PROFILES = 40
_DEPTH_ERROR, _PHASE_ERROR = 0.2, 0.03  # that a start may have
_FIRST_RADIANS, _GROWTH = 1.2, 1.5
_UNFITTED, _OVER_USUAL, _MOST_ASIDE = 0.25, 6.0, 0.25  # of its power; times the median; of all
_SUSPECT = 0.1
_FAR_START, _FEWEST = 0.3, 4  # the median share that it leaves unexplained; segments in a stage


def unfitted(shares: FloatArray) -> list[int]:
    """The few segments that stand out, by the share of their power that is left unexplained.

    They are a cycle out, or not two-dimensional, and would bend the section.
    """
    found = np.flatnonzero(shares > max(_UNFITTED, _OVER_USUAL * float(np.median(shares))))
    return list(found.tolist()) if len(found) <= _MOST_ASIDE * len(shares) else []


def stands_out(shares: FloatArray) -> bool:
    """Whether one fits so much worse than the rest that another section may fit them all."""
    return bool(shares.max() > max(_SUSPECT, _OVER_USUAL * float(np.median(shares.clip(0)))))


def stages_of(
    waves: LoveWaves,
    start: SectionModel,
    reference_x: float,
    registry: Registry,
    shares_left: Callable[[list[LoveSegment]], FloatArray],
) -> list[list[LoveSegment]]:
    """Each holds the last, and more: long periods and near stations come first.

    They are ranked by the phase that their Love wave would lose if the start were too shallow.
    If the start leaves much of the first stage unexplained, smaller stages go before it.
    """
    periods, x = np.array(waves.periods), np.linspace(0, waves.x.max(), _PROFILES)
    slowness = np.empty((2, len(x), len(periods)))
    for index, place in enumerate(x):
        profile = start.profile(reference_x + place)
        for row, factor in enumerate((1, 1 + _DEPTH_ERROR)):
            with withheld():
                curve = forward(
                    "dispersion", profile, factor / periods, wave="love", registry=registry
                )
            slowness[row, index] = 1 / np.nan_to_num(curve.value, nan=start.vs[-1])
    doubt = np.abs(slowness[1] - slowness[0]) + _PHASE_ERROR * slowness[0]
    radians = 2 * np.pi / periods * np.cumsum(doubt, axis=0) * (x[1] - x[0])
    segments = waves.fitted
    risk = [
        np.interp(waves.x[s.station], x, radians[:, waves.periods.index(s.period)])
        for s in segments
    ]
    rank = np.ceil(np.log(np.maximum(np.divide(risk, _FIRST_RADIANS), 1e-3)) / np.log(_GROWTH))

    def from_rank(first: float) -> list[list[LoveSegment]]:
        return [
            [s for s, own in zip(segments, rank, strict=True) if own <= limit]
            for limit in np.unique(rank.clip(first))
        ]

    if np.median(shares_left((usual := from_rank(0))[0])) <= _FAR_START:
        return usual
    return from_rank(min(0, np.sort(rank)[:_FEWEST][-1]))
