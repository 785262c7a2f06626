"""Models that were drawn from a posterior."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, overload

import numpy as np

from ..core.errors import InputError
from ..core.frozen import Array, FilePath, FloatArray
from ..core.shown import Shown
from ..model.layered import LayeredModel, thickness_above
from .batch import layered_model

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False)
class Ensemble(Shown):
    """Equally likely models from the posterior; a sequence of LayeredModel. It may be empty."""

    arrays: Array  # (model, layer, thickness/Vp/Vs/density)

    def __post_init__(self) -> None:
        if not self.arrays.size:
            self._set(arrays=np.empty((0, 1, 4)))
        super().__post_init__()

    def __len__(self) -> int:
        return len(self.arrays)

    @overload
    def __getitem__(self, index: int) -> LayeredModel: ...
    @overload
    def __getitem__(self, index: slice) -> "Ensemble": ...
    def __getitem__(self, index: int | slice) -> "LayeredModel | Ensemble":
        selected = self.arrays[index]
        return Ensemble(selected) if isinstance(index, slice) else layered_model(selected)

    def __iter__(self) -> Iterator[LayeredModel]:
        return map(layered_model, self.arrays)

    def __repr__(self) -> str:
        return f"<Ensemble of {len(self)} models>"

    @property
    def vs30(self) -> FloatArray:
        """Of each model."""
        return 30 / self.travel_time(30.0)

    def travel_time(self, depth: float) -> FloatArray:
        """Of a vertical S wave from this depth in each model, in s."""
        return np.sum(thickness_above(self.arrays[..., 0], depth) / self.arrays[..., 2], axis=1)

    @property
    def depth(self) -> FloatArray:
        """To each model's half-space."""
        return np.asarray(self.arrays[..., 0].sum(axis=1))

    def vs_at(self, depth: Any) -> FloatArray:
        """Vs as (model, depth)."""
        base = np.cumsum(self.arrays[:, :-1, 0], axis=1)
        layer = np.sum(base[:, None, :] <= np.atleast_1d(depth)[:, None], axis=2)
        return np.take_along_axis(self.arrays[..., 2], layer, axis=1)

    def summary(self) -> dict[str, Any]:
        return {"models": len(self)}

    def draw(self, figure: "Figure") -> None:
        from .ensemble_figures import draw_ensemble

        figure.set_size_inches(4.0, 5.0)
        if len(self):
            draw_ensemble(figure.add_subplot(), self)

    def plot(self, path: FilePath | None = None) -> "Figure":
        """Draw Vs against depth, with its median and 90% band; see `Curve.plot`."""
        if not len(self):
            raise InputError("the ensemble is empty, because the posterior was not sampled")
        return super().plot(path)
