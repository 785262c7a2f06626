"""Reversible changes to one ground, in place. Each gives its Hastings ratio.

Most keep a travel time, as that is what the data fix best. One that spoils the order of the
interfaces is refused by the density.
"""

import math

import numpy as np
from numpy.typing import NDArray

from sitefx import FloatArray
from sitefx_plugins._jit import lean

from ._density import (
    ANCHOR,
    CARRYING,
    COLUMNS,
    DEPTH_SPAN,
    DRY_RATIO,
    LN_TOP,
    LN_VS,
    MATERIAL_COUNT,
    MATERIALS,
    PRESENT,
    RAYLEIGH,
    SHALLOWEST,
    TOP,
    WATER_TABLE,
    place_of,
    read,
    share_of_table,
    slope,
)

Seed = NDArray[np.uint64]
(_LAYER, _INTERFACE, _PAIR, _CONTRAST, _SCALE, _SCALE_ABOVE, _SHIFT_BELOW, _SCALE_BELOW) = range(8)
(_STRETCH, _SLIDE, _WARP, _ANCHORED_WARP, _TABLE, _MATERIAL, _RENUMBER) = range(8, 15)
_SPLIT, _SPLIT_UPPER, _SPLIT_LOWER, _SPLIT_BELOW, MOVES = range(15, 20)
_KEEPS_TIMES = np.isin(range(MOVES), (_SCALE, _SCALE_ABOVE, _RENUMBER, *range(_STRETCH, _TABLE)))
# How often each is tried, with a known depth and without.
SHARES = {
    True: (2, 1, 1, 2, 0, 1, 1, 1, 1, 2, 1, 2, 2, 1, 1, 4, 1, 1, 1),
    False: (2, 1, 2, 2, 1, 2, 1, 1, 2, 1, 2, 0, 2, 1, 0, 4, 1, 1, 1),
}
_BIRTH_OFFSET = 1.0  # m; new interfaces are even in the logarithm of depth plus this
_BIRTH_STEP, _NARROW, _WIDE, _NARROW_SHARE = 0.2, 0.09, 0.3, 0.6  # of two logistic distributions
_LOSS, _REACH = 0.3, 2.5  # they only steer a move, and take no part in the prior
_GOLDEN, _MIX_1, _MIX_2 = map(
    np.uint64, (0x9E3779B97F4A7C15, 0xBF58476D1CE4E5B9, 0x94D049BB133111EB)
)


@lean
def uniform(seed: Seed) -> float:
    """SplitMix64 (Steele, Lea and Flood 2014). It is never 0 or 1."""
    seed[0] += _GOLDEN
    bits = (seed[0] ^ (seed[0] >> np.uint64(30))) * _MIX_1
    bits = (bits ^ (bits >> np.uint64(27))) * _MIX_2
    return float(np.int64((bits ^ (bits >> np.uint64(31))) >> np.uint64(12)) + 0.5) / 2.0**52


@lean
def _pick(choices: int, seed: Seed) -> int:
    return int(uniform(seed) * choices)


@lean
def _move_top(ground: FloatArray, layer: int, depth: float) -> float:
    """It gives the old depth over the new."""
    ratio = ground[TOP, layer] / depth
    ground[TOP, layer], ground[LN_TOP, layer] = depth, math.log(depth)
    return ratio


@lean
def _shift(ground: FloatArray, first: int, stop: int, step: float, with_bases: bool) -> None:
    """The ln Vs of some layers, and perhaps the ln depth of their bases."""
    factor = math.exp(step) if with_bases else 1.0
    for layer in range(first, stop):
        ground[LN_VS, layer] += step
        if with_bases:
            ground[LN_TOP, layer + 1] += step
            ground[TOP, layer + 1] *= factor


@lean
def _upper_share(ground: FloatArray, count: int, layer: int) -> float:
    """Of the two layers at the top of this one. A half-space counts for none."""
    if layer == count:
        return 1.0
    above = ground[TOP, layer - 1]
    return (ground[TOP, layer] - above) / (ground[TOP, layer + 1] - above)


@lean
def _excess(step: float, share: float) -> float:
    """The ln Vs of the upper of two layers, less that of one which takes as long as both."""
    return math.log(share + (1 - share) * math.exp(-step))


@lean
def _pair(ground: FloatArray, count: int, layer: int, shift: float, sharpening: float) -> None:
    """An interface moves or its contrast changes, and its two layers take as long as before."""
    step = ground[LN_VS, layer] - ground[LN_VS, layer - 1]
    joined = ground[LN_VS, layer - 1] - _excess(step, _upper_share(ground, count, layer))
    _move_top(ground, layer, ground[TOP, layer] * math.exp(shift))
    upper = joined + _excess(step + sharpening, _upper_share(ground, count, layer))
    ground[LN_VS, layer - 1], ground[LN_VS, layer] = upper, upper + step + sharpening


@lean
def _stretch(ground: FloatArray, count: int, first: int, stop: int, step: float) -> float:
    """Some layers thicken and stiffen alike, and push down those under them."""
    start, factor = ground[TOP, first], math.exp(step)
    push, ratio = (ground[TOP, stop] - start) * (factor - 1), factor ** float(stop - first)
    for layer in range(first + 1, count + 1):
        depth = start + (ground[TOP, layer] - start) * factor
        ratio *= _move_top(ground, layer, depth if layer <= stop else ground[TOP, layer] + push)
    _shift(ground, first, stop, step, False)
    return ratio


@lean
def _slide(ground: FloatArray, first: int, moved: int, last: int, step: float) -> float:
    """An interface moves between two that stay, and every layer keeps its travel time."""
    top, old, base = ground[TOP, first], ground[TOP, moved], ground[TOP, last]
    new = old * math.exp(step)
    upper, lower, ratio = (new - top) / (old - top), (base - new) / (base - old), 1.0
    for layer in range(first + 1, last):
        end, factor = (top, upper) if layer <= moved else (base, lower)
        change = factor * _move_top(ground, layer, end + (ground[TOP, layer] - end) * factor)
        ratio *= 1.0 if layer == moved else change
    _shift(ground, first, moved, math.log(upper), False)
    _shift(ground, moved, last, math.log(lower), False)
    return ratio


@lean
def _warp(ground: FloatArray, count: int, limit: float, step: float) -> float:
    """Above a limit, z / (limit - z) changes by one factor, and layers keep their travel times."""
    factor, ratio, above = math.exp(step), 1.0, 0.0
    for layer in range(1, count + 1):
        depth = ground[TOP, layer]
        if depth < limit:
            shrinking = 1 + (factor - 1) * depth / limit
            _move_top(ground, layer, depth * factor / shrinking)
            ratio /= shrinking
        thickness = ground[TOP, layer] - ground[TOP, layer - 1]
        ground[LN_VS, layer - 1] += math.log(thickness / (depth - above))
        if depth >= limit:
            break
        above = depth
    return ratio


@lean
def _nearest(ground: FloatArray, count: int, ln_depth: float) -> int:
    layer = 1
    while layer < count and ground[LN_TOP, layer] + ground[LN_TOP, layer + 1] < 2 * ln_depth:
        layer += 1
    return layer


@lean
def _renumber(ground: FloatArray, count: int, anchor: float, offset: int) -> float:
    """All the ground is scaled, so that another interface lies at the known depth."""
    old = _nearest(ground, count, math.log(anchor))
    if not 1 <= old + offset <= count:
        return 0.0
    _shift(ground, 0, count + 1, ground[LN_TOP, old] - ground[LN_TOP, old + offset], True)
    return 1.0 if _nearest(ground, count, math.log(anchor)) == old + offset else 0.0


@lean
def _add_rayleigh_loss(prior: FloatArray, ground: FloatArray, count: int, sign: float) -> None:
    """Roughly how much more ln Vs a dry layer needs, to give the same Rayleigh wave."""
    reach = 2 * _REACH * read(prior, WATER_TABLE, place_of(prior, ground[MATERIALS, 0])) + 1e-9
    loss = sign * _LOSS / read(prior, DRY_RATIO, place_of(prior, ground[MATERIALS, 1])) ** 2
    for layer in range(count + 1):
        base = ground[TOP, layer + 1] if layer < count else 2 * ground[TOP, layer]
        ground[LN_VS, layer] += loss / (1 + ((ground[TOP, layer] + base) / reach) ** 2)


@lean
def _material(prior: FloatArray, ground: FloatArray, count: int, which: int, step: float) -> None:
    _add_rayleigh_loss(prior, ground, count, -prior[RAYLEIGH])
    ground[MATERIALS, which] = abs((ground[MATERIALS, which] + step + 1) % 2 - 1)  # reflected
    _add_rayleigh_loss(prior, ground, count, prior[RAYLEIGH])


@lean
def _logistic_density(value: float, width: float) -> float:
    tail = math.exp(-abs(value) / width)
    return tail / (width * (1 + tail) ** 2)


@lean
def _birth_or_death(
    prior: FloatArray, ground: FloatArray, count: int, move: int, seed: Seed
) -> tuple[int, float]:
    """The reversible jump of Green (1995). The `move` says which velocity it keeps."""
    low = math.exp(prior[SHALLOWEST]) + _BIRTH_OFFSET
    deepest = math.exp(prior[SHALLOWEST] + prior[PRESENT] * prior[DEPTH_SPAN])
    span, is_birth = math.log((deepest + _BIRTH_OFFSET) / low), uniform(seed) < 0.5
    if is_birth:
        if count == COLUMNS - 2:
            return count, 0.0
        depth, share = low * math.exp(span * uniform(seed)) - _BIRTH_OFFSET, uniform(seed)
        width = _NARROW if uniform(seed) < _NARROW_SHARE else _WIDE
        step, count = _BIRTH_STEP + width * math.log(share / (1 - share)), count + 1
        layer = count
        while True:
            ground[LN_VS, layer] = ground[LN_VS, layer - 1]
            if ground[TOP, layer - 1] < depth:
                break
            ground[TOP, layer], ground[LN_TOP, layer] = (
                ground[TOP, layer - 1],
                ground[LN_TOP, layer - 1],
            )
            layer -= 1
        _move_top(ground, layer, depth)
    else:
        layer = 1 + _pick(count, seed)
        depth, step = ground[TOP, layer], ground[LN_VS, layer] - ground[LN_VS, layer - 1]
    excess = -step if move == _SPLIT_LOWER else 0.0
    if move == _SPLIT:
        excess = _excess(step, _upper_share(ground, count, layer))
    proposed = _NARROW_SHARE * _logistic_density(step - _BIRTH_STEP, _NARROW)
    proposed += (1 - _NARROW_SHARE) * _logistic_density(step - _BIRTH_STEP, _WIDE)
    proposed *= count * depth / ((depth + _BIRTH_OFFSET) * span)
    sign = 1.0 if is_birth else -1.0
    ground[LN_VS, layer - 1] += sign * excess
    ground[LN_VS, layer] = ground[LN_VS, layer - 1] + step
    if move == _SPLIT_BELOW:
        _shift(ground, layer + 1, count + 1, sign * step, False)
    if is_birth:
        return count, 1 / proposed
    for row in range(MATERIALS):
        for below in range(layer, count):
            ground[row, below] = ground[row, below + 1]
    return count - 1, proposed


@lean
def _carry_water_table(prior: FloatArray, old: FloatArray, ground: FloatArray, count: int) -> float:
    """To the same place in its layer, so that P waves too keep their time through dry ground."""
    share, layer = old[MATERIALS, 0], 0
    depth = read(prior, WATER_TABLE, place_of(prior, share))
    while layer < count and old[TOP, layer + 1] <= depth:
        layer += 1
    if layer == count:
        return 1.0
    factor = (ground[TOP, layer + 1] - ground[TOP, layer]) / (old[TOP, layer + 1] - old[TOP, layer])
    new = share_of_table(prior, ground[TOP, layer] + (depth - old[TOP, layer]) * factor)
    if not 0 < new < 1:
        return 0.0
    ground[MATERIALS, 0] = new
    return factor * slope(prior, WATER_TABLE, share) / slope(prior, WATER_TABLE, new)


@lean
def changed(
    prior: FloatArray,
    old: FloatArray,
    ground: FloatArray,
    count: int,
    move: int,
    size: float,
    seed: Seed,
) -> tuple[int, float]:
    """`ground` is a copy of `old`. It gives the new count of interfaces, and the Hastings ratio."""
    if move >= _SPLIT:
        return _birth_or_death(prior, ground, count, move, seed)
    step, ratio = size * (2 * uniform(seed) - 1) * (0.3 + 3 * uniform(seed) ** 2), 1.0
    layer = 1 + _pick(count, seed)  # the one under an interface
    if move == _LAYER:
        ground[LN_VS, _pick(count + 1, seed)] += step
    elif move == _INTERFACE:
        _move_top(ground, layer, ground[TOP, layer] * math.exp(step))
    elif move <= _CONTRAST:
        _pair(ground, count, layer, step * (move == _PAIR), step * (move == _CONTRAST))
    elif move <= _SCALE_ABOVE:
        _shift(ground, 0, layer if move == _SCALE_ABOVE else count + 1, step, True)
    elif move <= _SCALE_BELOW:
        _shift(ground, layer, count + 1, step, move == _SCALE_BELOW)
    elif move == _STRETCH:
        ratio = _stretch(ground, count, _pick(layer, seed), layer, step)
    elif move == _SLIDE and layer < count:
        last = layer + 1 + _pick(count - layer, seed)
        ratio = _slide(ground, _pick(layer, seed), layer, last, step)
    elif _WARP <= move <= _ANCHORED_WARP:
        ratio = _warp(ground, count, ground[TOP, layer] if move == _WARP else prior[ANCHOR], step)
    elif _TABLE <= move <= _MATERIAL:
        which = 0 if move == _TABLE else 1 + _pick(int(prior[MATERIAL_COUNT]) - 1, seed)
        _material(prior, ground, count, which, step)
    elif move == _RENUMBER:
        ratio = _renumber(
            ground, count, prior[ANCHOR], (1 + _pick(2, seed)) * (1 if step > 0 else -1)
        )
    else:
        ratio = 0.0
    if _KEEPS_TIMES[move] and not prior[RAYLEIGH] and uniform(seed) < prior[CARRYING]:
        ratio *= _carry_water_table(prior, old, ground, count)
    return count, ratio
