"""Vs from a borehole's tests, by published correlations, with their errors."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..core.frozen import FloatArray
from .borehole import Borehole

_UNIT_WEIGHT, _WATER = 18.5, 9.81  # kN/m3
_USUAL_WATER_TABLE, _ATMOSPHERE = 3.0, 100.0  # m, kPa
_SHALLOWEST, _SAMPLER, _MOST_BLOWS = 0.5, 0.3, 100.0
# Brandenberg et al. (2010): ln Vs = b0 + b1 ln N60 + b2 ln(effective stress). Silt lies between.
_BRANDENBERG = {"sand": (4.045, 0.096, 0.236), "clay": (3.996, 0.230, 0.164)}
_BRANDENBERG |= {"gravel": _BRANDENBERG["sand"], "silt": (3.783, 0.178, 0.231)}


@dataclass(frozen=True)
class Estimates:
    """Of ln Vs, from one kind of test. The deviations are in ln Vs too."""

    source: str
    depth: FloatArray
    ln_vs: FloatArray
    disagreement: FloatArray  # half the difference between two correlations
    limit: FloatArray  # 1 where Vs may be any higher, as at refusal; -1 where any lower; else 0
    common: float  # of all the readings of one hole together
    local: float  # of neighbouring ones together
    single: float


def _stresses(hole: Borehole, depth: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Total and effective, in kPa."""
    table = _USUAL_WATER_TABLE if hole.water_table is None else hole.water_table
    total = _UNIT_WEIGHT * depth.clip(_SHALLOWEST)
    return total, total - _WATER * (depth - table).clip(0)


def _from_blows(hole: Borehole) -> Estimates:
    """The mean of Wair et al. (2012) and Brandenberg et al. Neither holds in peat or rock."""
    materials = np.array([hole._material_at(z + _SAMPLER) for z in hole.spt[:, 0]])
    (depth, blows, is_refusal), materials = (
        hole.spt[materials != "peat"].T,
        materials[materials != "peat"],
    )
    depth = depth + _SAMPLER
    terms = np.log(
        [np.full(len(depth), np.e), blows.clip(1, _MOST_BLOWS), _stresses(hole, depth)[1]]
    )
    own = np.reshape([_BRANDENBERG.get(each, _BRANDENBERG["silt"]) for each in materials], (-1, 3))
    first, second = [np.log(30), 0.215, 0.275] @ terms, np.sum(own.T * terms, axis=0)
    is_least = (is_refusal > 0) | (blows >= _MOST_BLOWS) | (materials == "rock")
    limit = np.where(is_least, 1.0, -1.0 * (blows < 1))
    return Estimates(
        "blow counts", depth, (first + second) / 2, (first - second) / 2, limit, 0.22, 0.15, 0.2
    )


def _from_cone(hole: Borehole) -> Estimates:
    """The mean of Robertson (2009) and McGann et al. (2015)."""
    depth, tip, sleeve = hole.cpt.T
    total, effective = _stresses(hole, depth)
    is_sound = (tip > 1.2 * total) & (sleeve > 0) & (depth >= _SHALLOWEST)
    depth, tip, sleeve, total, effective = np.array([depth, tip, sleeve, total, effective])[
        :, is_sound
    ]
    net, exponent = tip - total, np.ones(len(depth))
    for _ in range(6):  # the index of soil behaviour, and the exponent of stress that goes with it
        resistance = net / _ATMOSPHERE * (_ATMOSPHERE / effective) ** exponent
        index = np.hypot(3.47 - np.log10(resistance), 1.22 + np.log10(100 * sleeve / net))
        exponent = np.minimum(1, 0.381 * index + 0.05 * effective / _ATMOSPHERE - 0.15)
    first = np.log(10 ** (0.55 * index + 1.68) * net / _ATMOSPHERE) / 2
    second = np.log(18.4 * tip**0.144 * sleeve**0.083 * depth**0.278)
    return Estimates(
        "cone readings",
        depth,
        (first + second) / 2,
        (first - second) / 2,
        0 * depth,
        0.18,
        0.15,
        0.1,
    )


def _measured(hole: Borehole) -> Estimates:
    """Its errors are mostly those of ground that differs between the hole and the sensors."""
    fine = np.geomspace(0.1, hole.vs[:, 1].max(), 400)
    depth = np.sort(np.r_[fine, hole.vs[:, :2].mean(axis=1)])
    row = np.searchsorted(hole.vs[:, 0], depth, side="right") - 1
    is_inside = (row >= 0) & (depth <= hole.vs[row, 1])
    depth, ln_vs = depth[is_inside], np.log(hole.vs[row[is_inside], 2])
    return Estimates("measured Vs", depth, ln_vs, 0 * depth, 0 * depth, 0.1, 0.17, 0.0)


def estimates_of(hole: Borehole) -> Iterator[Estimates]:
    for rows, estimate in ((hole.vs, _measured), (hole.cpt, _from_cone), (hole.spt, _from_blows)):
        if len(rows) and len((found := estimate(hole)).depth):
            yield found
