"""`first-arrival`: the direct P wave, or whichever head wave comes before it."""

import numpy as np

from sitefx import Curve, FloatArray, LayeredModel, Options


class FirstArrival:
    name = "first-arrival"
    description = "The time in s of the first P wave, at each offset in m. Slow layers are hidden."
    options = Options
    takes = "layered"
    predicts = "travel-time"

    def predict(self, model: LayeredModel, sampling: FloatArray, options: Options) -> Curve:
        [times] = self.predict_many(model.array[None], sampling, options)
        return Curve(sampling, times, kind=self.predicts)

    def predict_many(
        self, arrays: FloatArray, sampling: FloatArray, options: Options
    ) -> FloatArray:
        thickness, slowness = arrays[..., 0], 1 / arrays[..., 1]
        # The least slowness so far: a slower layer then only repeats an earlier wave, but later.
        along = np.minimum.accumulate(slowness, axis=1)
        vertical = np.sqrt((slowness[:, None] ** 2 - along[..., None] ** 2).clip(0))
        intercept = 2 * np.einsum("mni,mi->mn", np.tril(vertical, -1), thickness)
        return np.min(intercept[..., None] + along[..., None] * sampling, axis=1)

    estimate_many = predict_many  # it takes padded models as they are
