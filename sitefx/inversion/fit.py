"""How one curve was fitted."""

from dataclasses import dataclass

import numpy as np

from ..core.curve import Curve
from ..core.frozen import Array, FloatArray, Frozen, Number


@dataclass(frozen=True, eq=False)
class Fit(Frozen):
    """One target: the points that were fitted, and predictions converted and smoothed to match."""

    observed: Curve  # its sigma is the standard error
    predicted: Curve  # by the best model
    band: Array | None  # the 5th and 95th percentiles of the ensemble's predictions
    misfit: Number
    trials: Array | None = None  # with no ensemble, the predictions of the search's earlier models
    full_wave: Array | None = None  # of the best model, where it was fitted with a cap layer
    median: Array | None = None  # of the posterior's predictions

    @property
    def _typical(self) -> FloatArray:
        """The posterior's prediction, if there is one. The best model can fit where it does not."""
        if self.band is None:
            return self.predicted.value
        (low, high), middle = self.band, self.median
        if middle is None:  # in a result of format 1 or 2
            middle = np.sqrt(low * high) if np.all(low > 0) else (low + high) / 2
        return np.where(np.isnan(middle), self.predicted.value, middle)
