"""Basins at the scale of Kasamatsu et al.'s numerical test, with records from `fd-3d`.

The inversion shares nothing with them: they have a fault, Rayleigh waves, ground that changes
across the line, and ripples too short for its basis.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from obspy import UTCDateTime
from scipy.interpolate import PchipInterpolator

import sitefx

from . import line_1
from .sections import TABLE_2

LENGTH = 34e3
PERIODS = tuple(range(2, 10))
REFERENCE_FREQUENCY = 0.4
X = np.linspace(-30e3, 50e3, 401)
_KNOTS = [-30, -2, 0, 4, 8, 12, 17, 22, 28, 34, 50]
_RATE, _NOISE = 4.0, 0.05


class Basin(NamedTuple):
    depths: list[list[float]]  # at the knots
    stations: tuple[float, ...]  # in km
    source: tuple[float, float, float]
    mechanism: tuple[float, float, float]
    skew: float  # of the contours, in degrees from square to the line
    radius: float  # of the contours, in m: positive if they circle the source


BASINS = {
    "straight": Basin(
        [
            [0, 0, 0, 10, 130, 200, 110, 170, 300, 360, 380],
            [0, 0, 10, 80, 350, 750, 950, 1050, 1150, 1250, 1300],
            [0, 0, 60, 450, 1100, 1800, 2300, 2500, 2600, 2650, 2650],
        ],
        (0, 5, 10, 15, 21, 27, 34),
        (-22e3, 1e3, 6e3),
        (80, 75, 20),
        8,
        np.inf,
    ),
    "curved": Basin(
        [
            [0, 0, 0, 60, 160, 120, 240, 320, 260, 200, 200],
            [0, 0, 20, 300, 620, 600, 820, 1050, 1000, 800, 800],
            [0, 0, 80, 900, 1500, 1550, 1850, 2300, 2250, 1900, 1900],
        ],
        (0, 4, 8.5, 13, 19, 26, 34),
        (-20e3, -0.5e3, 9e3),
        (12, 70, -15),
        -4,
        40e3,
    ),
    "trough": Basin(
        [
            [0, 0, 0, 40, 60, 260, 300, 110, 130, 240, 240],
            [0, 0, 15, 200, 260, 900, 1000, 520, 600, 900, 900],
            [0, 0, 70, 600, 700, 1900, 2100, 1300, 1400, 2000, 2000],
        ],
        (0, 4.5, 9, 14, 20, 27, 34),
        (-24e3, 1.5e3, 8e3),
        (100, 65, -10),
        -7,
        90e3,
    ),
    "bowl": Basin(
        [
            [0, 0, 0, 30, 110, 230, 280, 250, 170, 120, 110],
            [0, 0, 10, 180, 480, 700, 1000, 1100, 800, 500, 450],
            [0, 0, 50, 500, 1300, 1750, 2200, 2150, 1900, 1400, 1300],
        ],
        (0, 5.5, 11, 16, 22, 28, 34),
        (-26e3, -1e3, 7e3),
        (-8, 80, 165),
        5,
        60e3,
    ),
}


def true_section(basin):
    depths = PchipInterpolator(_KNOTS, basin.depths, axis=1)(X / 1e3)
    ripples = np.sin(2 * np.pi * X / [[3.3e3], [4.1e3], [3.3e3]] + [[0], [1], [2]])
    return sitefx.SectionModel(X, depths * (1 + 0.025 * ripples), **TABLE_2)


def places(basin):
    return {name: (1e3 * x, 0.0) for name, x in zip("ABCDEFG", basin.stations, strict=True)}


def records(basin, seed=0):
    """Three components in m/s, with 5% noise. The fault slips twice."""
    y = np.linspace(-12e3, 12e3, 25)
    shift = y * np.tan(np.radians(basin.skew)) + y**2 / (2 * basin.radius)
    volume = sitefx.VolumeModel(X, y, true_section(basin).depths_at(X + shift[:, None]), **TABLE_2)
    rise = np.maximum(np.arange(30 * _RATE) / _RATE - np.array([[12.0], [13.3]]), 0) / 0.4
    shot = sitefx.VolumeShot(
        source=basin.source,
        mechanism=basin.mechanism,
        receivers=places(basin),
        duration=125,
        periods=(1.7, 11),
        sampling_rate=_RATE,
        wavelet=(1e16 * np.array([1, 0.5]) @ (rise * np.exp(-rise))).tolist(),
    )
    grid = {"points": 5.5, "margin": 6000, "reference_frequency": REFERENCE_FREQUENCY}
    stream, rng = sitefx.forward("fd-3d", volume, shot, **grid), np.random.default_rng(seed)
    for trace in stream:
        trace.data = trace.data + _NOISE * trace.data.std() * rng.standard_normal(len(trace))
        trace.stats.update({"channel": f"HH{trace.stats.channel}", "starttime": UTCDateTime(0)})
    return stream


def wrong_start(truth, shape, vs_factors=1.0):
    """Right only under the reference station, and no multiple of the truth."""
    x = np.linspace(0, 38e3, 39)
    true = truth.depths_at(x)
    if shape == "ramp":  # an even slope down to a flat floor
        depths = true[:, :1] + (1.1 * true[:, -1:] - true[:, :1]) * np.minimum(x / 26e3, 1)
    elif shape == "near":  # the edge is too steep, and the floor too shallow
        depths = 0.85 * truth.depths_at(1.6 * x)
    else:  # each interface waves about the truth in its own way
        depths = true * (1 + 0.3 * np.sin(2 * np.pi * x / [[19e3], [-31e3], [24e3]]))
    vs = truth.vs * np.r_[np.broadcast_to(vs_factors, 3), 1]
    return replace(truth, x=x, depths=np.maximum.accumulate(depths), vs=vs)


def depth_error(model, truth):
    return line_1.depth_error(model, truth, LENGTH)


def share_held(result, truth):
    """Of the depths between the stations, within two deviations."""
    inside = (result.best.x > 0) & (result.best.x <= LENGTH)
    errors = np.abs(result.best.depths - truth.depths_at(result.best.x))
    return np.mean((errors <= 2 * result.depth_sigma)[:, inside])
