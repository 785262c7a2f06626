"""What an ensemble says of the ground between any two depths."""

import numpy as np

from ...core.frozen import FloatArray
from ...model.layered import thickness_above

_PERCENTILES = (5, 50, 95)
_UNDER_LAST = 1.3  # a half-space is averaged to so many times its top, at least


def integrals(arrays: FloatArray, values: FloatArray, depths: FloatArray) -> FloatArray:
    """Of each layer's value from the surface down, as (model, depth)."""
    above = thickness_above(arrays[:, None, :, 0], depths[:, None])
    return np.einsum("mdl,ml->md", above, values)


def averages(arrays: FloatArray, edges: FloatArray) -> FloatArray:
    """Vp and Vs by travel time, and the density, as (quantity, model, interval)."""
    parts = (1 / arrays[..., 1], 1 / arrays[..., 2], arrays[..., 3])
    p, s, mass = (np.diff(integrals(arrays, each, edges)) / np.diff(edges) for each in parts)
    return np.array([1 / p, 1 / s, mass])


def layer_edges(interfaces: FloatArray, reach: float) -> FloatArray:
    """The half-space stands for the ground down to 30 m, or as far as the data reach."""
    return np.r_[0, interfaces, max(30.0, reach, _UNDER_LAST * interfaces.max(initial=0))]


def spread(values: FloatArray) -> FloatArray:
    """The 5th, 50th and 95th percentiles over the models."""
    return np.percentile(values, _PERCENTILES, axis=0)
