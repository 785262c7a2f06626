"""The times of first arrivals, against the distance from the source."""

import numpy as np

from ..core.curve import Curve
from ..core.data_kind import Axis, DataKind, TheoryErrors

_FELT = 0.5  # of the longest offset; a head wave from deeper cannot come first


class TravelTime(DataKind):
    """They fix Vp and the water table, and Vs only by way of those. So they fix no scale."""

    name = "travel-time"
    description = "The first arrivals of P waves from a source at the surface."
    axis = Axis("offset", "m")
    quantity = Axis("first-break time", "s")
    # The prior has one Vp / Vs for all dry layers, and real layers differ.
    errors = TheoryErrors(
        overall=0.08,
        level=0.05,
        smooth=0.07,
        smooth_length=0.7,
        rough=0.02,
        poor_fit=0.15,
        worst_fit=0.2,
    )
    remedy = "Check the picks and the trigger, or leave the first breaks out."

    def forward_model(self, curve: Curve) -> str:
        return "first-arrival"

    def felt_depth(self, curve: Curve) -> float:
        return _FELT * float(np.max(curve.frequency))
