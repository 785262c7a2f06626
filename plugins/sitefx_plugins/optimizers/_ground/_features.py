"""Numbers of a ground that are quick to compute, and in which most data are nearly linear.

They are means of its velocities down to a ladder of depths and of travel times, and its damped
response to vertical waves. Vp is only guessed at.
"""

import math
from typing import Any

import numpy as np

from sitefx import FloatArray
from sitefx_plugins._jit import stencil_part

from ..._vectors import WIDTH, Single, exponent_and_mantissa, least, load, spread, store
from ._density import (
    DRY_RATIO,
    EXP,
    LN_VS,
    MATERIAL_COUNT,
    MATERIALS,
    TOP,
    WATER_TABLE,
    place_of,
    read,
)

FEATURES = 11 * WIDTH
_MEANS, _RESPONSES, _PLAIN = 0, 7 * WIDTH, 10 * WIDTH
# Places in the ladders. The frequencies are two vectors for S waves and one for P.
_DEPTHS, _TIMES, _FREQUENCIES, _LOSSES = 0, WIDTH, 2 * WIDTH, 5 * WIDTH
_LOWEST_Q, _Q_EXPONENT = 8.0, 0.7  # it blurs the higher resonances, as smoothing does
_WET_VP, _WET_SLOPE = 1290.0, 1.11
_ROUNDER = 1.5 * 2.0**23
_ENDLESS = 1e7  # m


def ladders(band: tuple[float, float], bottom: float) -> Single:
    low, high = band
    frequency = np.r_[np.geomspace(low, high, 2 * WIDTH), np.geomspace(low, high, WIDTH)]
    losses = 2 * np.pi * frequency / (_LOWEST_Q * (frequency / low) ** _Q_EXPONENT)
    depths = np.geomspace(0.7, min(bottom, 300), WIDTH)
    times = np.geomspace(0.08 / high, 0.6 / low, WIDTH)
    return np.r_[depths, times, frequency, losses].astype(np.float32)


@stencil_part
def _log(value: Any) -> Any:
    exponent, mantissa = exponent_and_mantissa(value)
    t = (mantissa - 1.0) / (mantissa + 1.0)
    square = t * t
    return math.log(2) * exponent + t * (2.0 + square * (2 / 3 + square * (0.4 + 0.3 * square)))


@stencil_part
def _echo(frequency: Any, loss: Any, time: float) -> tuple[Any, Any]:
    """What a wave keeps, as a complex number, after crossing a layer twice."""
    turns = 2 * time * frequency
    half = math.pi * (turns - ((turns + _ROUNDER) - _ROUNDER))
    square, fading = half * half, time * loss
    sine = half * (0.9997 + square * (-0.16567 + 0.00751 * square))
    cosine = 0.9994 + square * (-0.49558 + 0.03679 * square)
    size = 1.0 / (1.0 + fading * (1.0 + 0.5 * fading))
    return size * (cosine * cosine - sine * sine), 2.0 * size * sine * cosine


@stencil_part
def _response(ladder: Single, first: int, layers: FloatArray, wave: int, count: int) -> Any:
    """The ln power of the upgoing wave in the half-space. Layers have a time and a velocity."""
    frequency, loss = load(ladder, _FREQUENCIES + first), load(ladder, _LOSSES + first)
    up = down = spread(1.0)
    up_i = down_i = spread(0.0)
    for layer in range(count):
        cosine, sine = _echo(frequency, loss, layers[2 * wave, layer])
        down, down_i = down * cosine - down_i * sine, down * sine + down_i * cosine
        share = 0.5 * (layers[2 * wave + 1, layer] / layers[2 * wave + 1, layer + 1] - 1)
        change, change_i = share * (up - down), share * (up_i - down_i)
        up, up_i, down, down_i = up + change, up_i + change_i, down - change, down_i - change_i
    return _log(up * up + up_i * up_i + 1e-20)


@stencil_part
def describe(
    prior: FloatArray,
    ground: FloatArray,
    count: int,
    ladder: Single,
    layers: FloatArray,
    features: Single,
) -> None:
    """`layers` is room for four rows."""
    table = read(prior, WATER_TABLE, place_of(prior, ground[MATERIALS, 0]))
    ratio = read(prior, DRY_RATIO, place_of(prior, ground[MATERIALS, 1]))
    depths, times, elapsed = load(ladder, _DEPTHS), load(ladder, _TIMES), 0.0
    s_time = p_time = stiffness = reached = p_share = ln_mean = depth_mean = spread(0.0)
    for layer in range(count + 1):
        top, ln_vs = ground[TOP, layer], ground[LN_VS, layer]
        base = ground[TOP, layer + 1] if layer < count else _ENDLESS
        vs, wet_top = read(prior, EXP, place_of(prior, ln_vs)), min(max(table, top), base)
        slowness, wet = 1 / vs, 1 / max(ratio * vs, _WET_VP + _WET_SLOPE * vs)
        dry, time = slowness / ratio, (base - top) * slowness
        above = least(depths, top)
        path, dry_path = least(depths, base) - above, least(depths, wet_top) - above
        s_time, stiffness = s_time + slowness * path, stiffness + vs * path
        p_time, depth_mean = p_time + wet * path + (dry - wet) * dry_path, depth_mean + ln_vs * path
        above = least(times, elapsed)
        path = least(times, elapsed + time) - above
        dry_path = least(times, elapsed + (wet_top - top) * slowness) - above
        reached, ln_mean = reached + vs * path, ln_mean + ln_vs * path
        p_share = p_share + vs * wet * path + vs * (dry - wet) * dry_path
        elapsed += time
        crossing = (wet_top - top) * dry + (base - wet_top) * wet
        layers[0, layer], layers[1, layer], layers[2, layer] = time, vs, crossing
        is_dry = layer == count and table > 2 * top
        layers[3, layer] = 1 / dry if is_dry else (base - top) / crossing
    for number, mean in enumerate((s_time, p_time, stiffness, reached, p_share)):
        store(features, _MEANS + number * WIDTH, _log(mean))
    store(features, _MEANS + 5 * WIDTH, ln_mean / times)
    store(features, _MEANS + 6 * WIDTH, depth_mean / depths)
    for number in range(3):
        first = number * WIDTH
        store(features, _RESPONSES + first, _response(ladder, first, layers, number // 2, count))
    store(features, _PLAIN, spread(0.0))
    for which in range(min(int(prior[MATERIAL_COUNT]), WIDTH // 2 - 1)):
        features[_PLAIN + 2 + 2 * which] = ground[MATERIALS, which]
        features[_PLAIN + 3 + 2 * which] = (ground[MATERIALS, which] - 0.5) ** 2
    features[_PLAIN], features[_PLAIN + 1] = ground[LN_VS, 0], ground[LN_VS, count]
