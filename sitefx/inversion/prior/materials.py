"""Vp, density and Q, each from a coordinate that is uniform under the prior."""

import numpy as np

from ...core.frozen import FloatArray
from ...model.relations import density_from_vs, kitsunezaki_vp
from .profiles import Profiles

NAMES = ("water table", "dry vp / vs", "wet vp", "density")
DAMPING_NAMES = ("q", "q exponent", "q of noise")
# Each is a table of quantiles: the share of sites, then the value that they lie under.
_WATER_TABLE = (0, 0.08, 0.3, 0.55, 0.75, 0.85, 1), np.log([0.05, 0.8, 2.5, 7, 20, 60, 5000])
_DRY_RATIO = (0, 0.05, 0.25, 0.5, 0.75, 0.95, 1), (1.48, 1.63, 1.76, 1.87, 2.04, 2.45, 3.3)
_WET_FACTOR = (0, 0.1, 0.9, 1), (0.75, 0.92, 1.1, 1.25)  # on Kitsunezaki's Vp
_DENSITY_POWER = (0, 0.1, 0.9, 1), (0.3, 0.7, 1.6, 2.2)  # of the trend's contrasts
_Q = (0, 0.1, 0.9, 1), np.log([1.5, 5, 60, 400])
_Q_EXPONENT = (0, 0.4, 1), (0, 0.1, 1)
# 1 / Q. The Q that a noise H/V shows is an apparent one, and many curves show none.
_NOISE_LOSS = (0, 0.3, 0.45, 0.7, 0.9, 1), (0, 0, 1 / 200, 1 / 50, 1 / 20, 1 / 10)
_USUAL_DENSITY = 1850.0
_THINNEST_SPLIT = 1e-3  # m
_LOSS, _REACH = 0.3, 2.5  # they only steer a move, and take no part in the prior


def water_table(share: FloatArray, known: tuple[float, float] | None) -> FloatArray:
    if known:
        return known[0] + share * (known[1] - known[0])
    return np.exp(np.interp(share, *_WATER_TABLE))


def tabulated(shares: FloatArray, known: tuple[float, float] | None) -> dict[str, FloatArray]:
    """What a sampler needs to guess at Vp, as functions of a coordinate."""
    return {"water_table": water_table(shares, known), "dry_ratio": np.interp(shares, *_DRY_RATIO)}


def damping(shares: FloatArray) -> FloatArray:
    """Rows of Q at 1 Hz, its exponent, and the Q of noise, which may be infinite."""
    q, exponent = np.exp(np.interp(shares[:, 0], *_Q)), np.interp(shares[:, 1], *_Q_EXPONENT)
    with np.errstate(divide="ignore"):
        return np.column_stack([q, exponent, 1 / np.interp(shares[:, 2], *_NOISE_LOSS)])


def model_arrays(profiles: Profiles, table: FloatArray, shares: FloatArray) -> FloatArray:
    """Padded with layers of no thickness, after the half-space.

    The water table splits the layer that it lies in. A half-space is wet as a whole, unless the
    table lies over twice as deep as its top.
    """
    tops, count, table = profiles.tops, profiles.count[:, None], table[:, None]
    rows, columns = np.arange(len(tops))[:, None], np.arange(tops.shape[1] + 1)
    holder = np.count_nonzero(tops[:, 1:] <= table, axis=1, keepdims=True)
    splits = (holder < count) & (np.abs(tops - table).min(axis=1, keepdims=True) > _THINNEST_SPLIT)
    source = np.minimum(columns - (splits & (columns > holder)), count)
    top = np.where(splits & (columns == holder + 1), table, tops[rows, source])
    arrays = np.zeros((*source.shape, 4))
    arrays[:, :-1, 0] = np.diff(top)
    vs = arrays[..., 2] = np.exp(profiles.ln_vs)[rows, source]
    is_wet = top * (1 + (source == count)) >= table - _THINNEST_SPLIT
    wet = kitsunezaki_vp(vs) * np.interp(shares[:, 2:3], *_WET_FACTOR)
    ratio = np.interp(shares[:, 1:2], *_DRY_RATIO)
    # Loose soil may have any of these ratios, but hard rock stays near √3.
    dry = vs * (1.75 + (ratio - 1.75) / (1 + (vs / 2000) ** 2))
    arrays[..., 1] = np.maximum(dry, wet * is_wet)
    excess = density_from_vs(vs) - _USUAL_DENSITY
    arrays[..., 3] = _USUAL_DENSITY + excess * np.interp(shares[:, 3:4], *_DENSITY_POWER)
    return arrays


def rayleigh_loss(profiles: Profiles, table: FloatArray, shares: FloatArray) -> FloatArray:
    """Roughly how much more ln Vs each layer needs for being dry, to give the same Rayleigh wave.

    A wave feels Vp at less than half of the depth at which it feels Vs.
    """
    own = np.minimum(np.arange(profiles.tops.shape[1]), profiles.count[:, None])
    tops = profiles.tops[np.arange(len(own))[:, None], own]
    bases = np.where(own < profiles.count[:, None], np.roll(tops, -1, axis=1), 2 * tops)
    dryness = 1 / (1 + ((tops + bases) / (2 * _REACH * table[:, None] + 1e-9)) ** 2)
    return _LOSS * dryness / np.interp(shares[:, 1:2], *_DRY_RATIO) ** 2
