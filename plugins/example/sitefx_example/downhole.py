"""A kind of data, with its forward model: S-wave travel times to receivers down a borehole."""

from collections.abc import Callable, Sequence

import numpy as np

import sitefx


class Downhole(sitefx.DataKind):
    name = "downhole"
    description = "Vertical travel times of S waves, from the surface to each depth."
    axis = sitefx.Axis("depth", "m", downward=True)
    quantity = sitefx.Axis("travel time", "s")
    errors = sitefx.TheoryErrors(overall=0.03, smooth=0.02, rough=0.01, level=0.015)
    remedy = "Check the picks, and that the times were corrected for the source's offset."

    def scale_from(self, curve: sitefx.Curve) -> str:
        return "downhole test"

    def measured_depths(self, curve: sitefx.Curve) -> tuple[float, float]:
        return 0.0, float(curve.frequency[-1])

    def to_see_more(self, curves: Sequence[sitefx.Curve]) -> tuple[str, str]:
        return "", "A deeper borehole would reach further."


class VerticalTravelTime:
    name = "vertical-travel-time"
    description = "The time that an S wave takes straight down to each depth."
    options = sitefx.Options
    takes = "layered"
    predicts = Downhole.name

    def predict(
        self, model: sitefx.LayeredModel, sampling: sitefx.FloatArray, options: sitefx.Options
    ) -> sitefx.Curve:
        [times] = self.predict_many(model.array[None], sampling, options)
        return sitefx.Curve(sampling, times, kind=self.predicts)

    def predict_many(
        self, arrays: sitefx.FloatArray, sampling: sitefx.FloatArray, options: sitefx.Options
    ) -> sitefx.FloatArray:
        """A sampler tries some 100,000 models, so one call for many is worth having."""
        models = sitefx.Ensemble(arrays)
        return np.transpose([models.travel_time(depth) for depth in sampling])


@sitefx.hookimpl
def sitefx_register_data_kinds(register: Callable[[sitefx.DataKind], None]) -> None:
    register(Downhole())


@sitefx.hookimpl
def sitefx_register_forward_models(register: Callable[[sitefx.ForwardModel], None]) -> None:
    register(VerticalTravelTime())
