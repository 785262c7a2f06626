"""Many models as one array, which is how the engine and the solvers pass them."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..core.frozen import FloatArray
from ..model.layered import LayeredModel


@dataclass(frozen=True)
class ModelBatch:
    """The models of some points of the unit cube."""

    points: FloatArray  # moved to meet the constraints
    arrays: FloatArray  # (point, layer, 4), perhaps padded with layers of no thickness
    valid: NDArray[np.bool_]  # false where no such move exists
    damping: FloatArray | None = None  # where Q is unknown: see `materials.damping`

    def __getitem__(self, rows: Any) -> "ModelBatch":
        damping = None if self.damping is None else self.damping[rows]
        return ModelBatch(self.points[rows], self.arrays[rows], self.valid[rows], damping)


def unpadded(arrays: FloatArray) -> FloatArray:
    """Each top layer is cut into as many as there were spare, so that all models are real ones."""
    spare = arrays.shape[1] - 1 - np.count_nonzero(arrays[..., 0], axis=1, keepdims=True)
    arrays, spare = arrays[:, : arrays.shape[1] - spare.min()], spare - spare.min()
    source = np.maximum(np.arange(arrays.shape[1]) - spare, 0)
    filled = arrays[np.arange(len(arrays))[:, None], source]
    filled[..., 0] /= np.where(source == 0, spare + 1, 1)
    return filled


def layered_model(array: FloatArray) -> LayeredModel:
    """The model of one array, with identical neighbouring layers joined and no padding."""
    array = array[: np.count_nonzero(array[:, 0]) + 1]
    starts = np.r_[True, np.any(array[1:, 1:] != array[:-1, 1:], axis=1)]
    starts[-1] = True
    thickness = np.add.reduceat(array[:, 0], np.flatnonzero(starts))
    return LayeredModel(thickness, *array[starts, 1:].T)
