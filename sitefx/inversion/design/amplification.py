"""Linear amplification of an inversion's models over rock, and profiles for nonlinear work."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...core.curve import Curve
from ...core.frozen import FloatArray
from ...io.table import as_csv
from ...model.column import Column
from ...model.layered import LayeredModel
from ...model.relations import density_from_vs
from ...plugin.prediction import forward
from ..options import DesignOptions

PROFILES, FREQUENCY = 7, np.geomspace(0.1, 30, 200)
GRAVITY = 9.80665
_LEAST_Q, _MOST_Q = 10.0, 1e6
_STEP = 1.12  # of Vs, between the layers that lead down to the rock


def on_rock(model: LayeredModel, design: DesignOptions, held_to: float = 0.0) -> LayeredModel:
    """Cut at its first rock, and damped. With no rock, Vs goes on rising as the root of depth.

    That starts at the top of the half-space, or at `held_to` if that is deeper.
    """
    rows, rock = model.array, design.reference_vs
    base = Column.of(model.thickness, model.vs).depth_to(rock, inclusive=True)
    if math.isinf(base):
        count = math.ceil(math.log(rock / rows[-1, 2], _STEP))
        vs, top = np.geomspace(rows[-1, 2], rock, count + 1), max(model.depth, 10.0, held_to)
        thickness = np.diff(np.r_[model.depth, top * (vs[1:] / vs[0]) ** 2], append=np.nan)
        density = rows[-1, 3] * density_from_vs(vs) / density_from_vs(vs[:1])
        rows = np.vstack(
            [rows[:-1], np.c_[thickness, np.maximum(rows[-1, 1], 2 * vs), vs, density]]
        )
    else:
        rows = rows[: 1 + np.sum(np.cumsum(model.thickness[:-1]) < base + 1e-5)]
    rows[-1, 0] = 0
    firsts = np.flatnonzero(np.r_[True, np.any(rows[1:, 1:] != rows[:-1, 1:], axis=1)])
    thickness, vs = np.add.reduceat(rows[:, 0], firsts), rows[firsts, 2]
    q = np.maximum(vs / 10, _LEAST_Q)
    if design.soil_damping is not None:
        q[:-1] = 0.5 / max(design.soil_damping, 0.5 / _MOST_Q)
    return LayeredModel(thickness[:-1], rows[firsts, 1], vs, rows[firsts, 3], qp=2 * q, qs=q)


def transfer(profile: LayeredModel, frequency: FloatArray) -> FloatArray:
    """With the complex modulus of site-response programs, whose size damping does not change."""
    q = np.asarray(profile.qs)
    real = np.sqrt(1 - q**-2)
    return forward(
        "sh-transfer", replace(profile, vs=profile.vs * np.sqrt(real), qs=q * real), frequency
    ).value


def amplification_of(
    profiles: Sequence[LayeredModel], exported: Sequence[LayeredModel], frequency: FloatArray
) -> Curve:
    low, middle, high = np.percentile(
        [transfer(p, frequency) for p in profiles], [5, 50, 95], axis=0
    )
    each = {f"profile_{n}": transfer(p, frequency) for n, p in enumerate(exported, 1)}
    return Curve(frequency, middle, kind="transfer", extra={"low": low, "high": high, **each})


def stated(design: DesignOptions) -> str:
    damping = (
        "a damping ratio of 1 / 2Q with Q = Vs / (10 m/s), which is 2.5% at 200 m/s and 5% at most"
        if design.soil_damping is None
        else f"a damping ratio of {100 * design.soil_damping:.3g}% in the soil"
    )
    return (
        f"Linear amplification of vertical S waves, over an outcrop of each model's first rock of "
        f"{design.reference_vs:g} m/s or more, with {damping}."
    )


def for_pystrata(profile: LayeredModel) -> str:
    """The columns of `pystrata.site.Profile.from_dataframe`."""
    return as_csv(
        {
            "thickness": profile.thickness,
            "vel_shear": profile.vs,
            "unit_wt": profile.density * GRAVITY / 1000,
            "damping": 0.5 / np.asarray(profile.qs),
        }
    )
