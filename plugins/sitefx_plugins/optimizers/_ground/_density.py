"""The prior's density, from the tables that the prior itself gives.

A ground is an array of rows: its layers' tops, their logarithms, ln Vs, and the materials'
coordinates. Its `count` of interfaces goes beside it.
"""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from sitefx import FloatArray
from sitefx_plugins._jit import stencil_part

TOP, LN_TOP, LN_VS, MATERIALS, SCRATCH = range(5)
ROWS, COLUMNS = 5, 26

# One flat array holds these numbers, then the tables; those of several kinds of site come last.
_NUMBERS = (
    *("origin", "per_unit", "length", "kinds", "materials", "shallowest", "depth_span", "present"),
    *("slowest", "vs_span", "anchor", "rayleigh", "gradient", "deepening", "pull", "rebound"),
    *("surface_gradient", "usual", "stiffest", "has_depth", "claim_of_none", "carrying"),
)
_ORIGIN, _PER_UNIT, _LENGTH, _KINDS, MATERIAL_COUNT, SHALLOWEST, DEPTH_SPAN, PRESENT = range(8)
SLOWEST, VS_SPAN, ANCHOR, RAYLEIGH, _GRADIENT, _DEEPENING, _PULL, _REBOUND = range(8, 16)
_SURFACE_GRADIENT, _USUAL, _STIFFEST, _HAS_DEPTH, _CLAIM_OF_NONE, CARRYING, _FIRST = range(16, 23)
_TABLES = (
    *("stretched", "softest", "thinness", "soil", "cover", "end", "odd_surface", "odd_layer"),
    *("under_cover", "taper", "nearness", "sharpness", "claim", "water_table", "dry_ratio", "exp"),
)
_STRETCHED, _SOFTEST, _THINNESS, _SOIL, _COVER, _END, _ODD_SURFACE, _ODD_LAYER = range(8)
_UNDER_COVER, _TAPER, _NEARNESS, _SHARPNESS, _CLAIM, WATER_TABLE, DRY_RATIO, EXP = range(8, 16)
_OF_KINDS = ("rates", "survivals", "surfaces", "steps")
_RATE, _SURVIVAL, _SURFACE, _STEP = range(len(_TABLES), len(_TABLES) + len(_OF_KINDS))
_PER_KIND = len(_OF_KINDS)

Place = tuple[int, float]


def packed(tabulated: Mapping[str, Any]) -> FloatArray:
    axis = tabulated["axis"]
    given = {
        **dict.fromkeys(("nearness", "sharpness", "claim"), 0 * axis),
        "claim_of_none": 0.0,
        "has_depth": "nearness" in tabulated,
        "carrying": 0.8 * (tabulated["water_table"][-1] > 100 * tabulated["water_table"][0]),
        "origin": axis[0],
        "per_unit": 1 / (axis[1] - axis[0]),
        "length": len(axis),
        "kinds": len(tabulated["rates"]),
        "exp": np.exp(axis),
        **tabulated,
    }
    of_kinds = np.stack([given[name] for name in _OF_KINDS], axis=1)
    return np.hstack([*(given[name] for name in (*_NUMBERS, *_TABLES)), of_kinds.ravel()])


@stencil_part
def place_of(prior: FloatArray, value: float) -> Place:
    position = min(max((value - prior[_ORIGIN]) * prior[_PER_UNIT], 0.0), prior[_LENGTH] - 1.001)
    return int(position), position - int(position)


@stencil_part
def read(prior: FloatArray, table: int, place: Place) -> float:
    index = np.uint64(_FIRST + table * int(prior[_LENGTH]) + place[0])
    return prior[index] + place[1] * (prior[index + np.uint64(1)] - prior[index])


@stencil_part
def slope(prior: FloatArray, table: int, value: float) -> float:
    row = place_of(prior, value)[0]
    return (read(prior, table, (row, 1.0)) - read(prior, table, (row, 0.0))) * prior[_PER_UNIT]


@stencil_part
def share_of_table(prior: FloatArray, depth: float) -> float:
    """The coordinate at which `read` gives this water table; not from 0 to 1 if there is none."""
    low, high = place_of(prior, 0.0)[0] - 1, place_of(prior, 1.0)[0] + 1
    while high - low > 1:
        middle = (low + high) // 2
        is_under = read(prior, WATER_TABLE, (middle, 0.0)) < depth
        low, high = (middle, high) if is_under else (low, middle)
    first, second = read(prior, WATER_TABLE, (low, 0.0)), read(prior, WATER_TABLE, (low, 1.0))
    return prior[_ORIGIN] + (low + (depth - first) / (second - first)) / prior[_PER_UNIT]


@stencil_part
def _is_allowed(prior: FloatArray, ground: FloatArray, count: int) -> bool:
    """NaN is not."""
    above, is_allowed = prior[SHALLOWEST], count > 0
    for layer in range(1, count + 1):
        is_allowed &= ground[LN_TOP, layer] > above
        above = ground[LN_TOP, layer]
    for layer in range(count + 1):
        is_allowed &= 0 < ground[LN_VS, layer] - prior[SLOWEST] < prior[VS_SPAN]
    return is_allowed and above < prior[SHALLOWEST] + prior[PRESENT] * prior[DEPTH_SPAN] - 1e-9


@stencil_part
def _of_known_depth(prior: FloatArray, ground: FloatArray, count: int) -> float:
    """The chance that some interface is the one meant, and that this depth is given for it."""
    chance, claims, periods = 0.0, prior[_CLAIM_OF_NONE], 0.0
    for layer in range(1, count + 1):
        step, claim = ground[LN_VS, layer] - ground[LN_VS, layer - 1], 1.0
        if prior[_CLAIM_OF_NONE]:
            vs = read(prior, EXP, place_of(prior, ground[LN_VS, layer - 1]))
            periods += (ground[TOP, layer] ** 2 - ground[TOP, layer - 1] ** 2) / (vs * vs)
            if step <= 0:
                continue
            claim = step * step * read(prior, _CLAIM, place_of(prior, -math.log(16 * periods) / 2))
            claims += claim
        nearness = read(prior, _NEARNESS, place_of(prior, ground[LN_TOP, layer]))
        chance += claim * nearness * read(prior, _SHARPNESS, place_of(prior, step))
    return chance / claims if claims else chance


@stencil_part
def density(prior: FloatArray, ground: FloatArray, count: int) -> float:
    """In ln depth and ln Vs, and not as a logarithm."""
    if not _is_allowed(prior, ground, count):
        return 0.0
    shared = _of_known_depth(prior, ground, count) if prior[_HAS_DEPTH] else 1.0
    if shared == 0:
        return 0.0
    kinds, above = int(prior[_KINDS]), ground[LN_VS, 0]
    at_vs, at_depth = place_of(prior, above), place_of(prior, ground[LN_TOP, 1])
    thin = place_of(prior, above - prior[_SURFACE_GRADIENT] * read(prior, _STRETCHED, at_depth))
    for kind in range(kinds):
        usual = read(prior, _SURFACE + _PER_KIND * kind, thin)
        ground[SCRATCH, kind] = usual + read(prior, _ODD_SURFACE, at_vs)
    beyond = max(read(prior, _SOFTEST, (0, 0.0)) - above, above - prior[_STIFFEST])
    shared *= read(prior, _TAPER, place_of(prior, beyond))
    top = fall = 0.0
    for layer in range(1, count + 1):
        ln_vs, at_depth = ground[LN_VS, layer], place_of(prior, ground[LN_TOP, layer])
        base = read(prior, _STRETCHED, at_depth)
        drift = prior[_GRADIENT] * (base - top) + prior[_DEEPENING] * base
        drift -= prior[_PULL] * (above - prior[_USUAL]) + prior[_REBOUND] * fall
        cover = read(prior, _COVER, at_vs) * read(prior, _THINNESS, at_depth)
        shared *= 1 - read(prior, _END, at_vs)
        at_vs, at_excess = place_of(prior, ln_vs), place_of(prior, ln_vs - above - drift)
        afresh = read(prior, _UNDER_COVER, place_of(prior, ln_vs - read(prior, _SOIL, at_depth)))
        other = cover * afresh + (1 - cover) * read(prior, _ODD_LAYER, at_vs)
        for kind in range(kinds):
            step = other + (1 - cover) * read(prior, _STEP + _PER_KIND * kind, at_excess)
            ground[SCRATCH, kind] *= step * read(prior, _RATE + _PER_KIND * kind, at_depth)
        beyond = max(read(prior, _SOFTEST, at_depth) - ln_vs, ln_vs - prior[_STIFFEST])
        if beyond > 0:
            shared *= read(prior, _TAPER, place_of(prior, beyond))
        top, fall, above = base, min(ln_vs - above, 0.0), ln_vs
    total, end, at_bottom = 0.0, read(prior, _END, at_vs), (int(prior[_LENGTH]) - 2, 0.0)
    for kind in range(kinds):
        survival = _SURVIVAL + _PER_KIND * kind
        ended, empty = read(prior, survival, at_depth), read(prior, survival, at_bottom)
        total += ground[SCRATCH, kind] * (end * ended + (1 - end) * empty)
    return shared * total
