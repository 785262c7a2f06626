"""What a forward model may offer besides `predict`. Ask for one with `isinstance`.

Those of flat layers take models as arrays, with rows of thickness, Vp, Vs and density. Padded
arrays end in layers of no thickness that repeat the half-space.
"""

from collections.abc import Sequence
from typing import Any, Protocol, runtime_checkable

from ..core.frozen import FloatArray


@runtime_checkable
class PredictsMany(Protocol):
    def predict_many(self, arrays: FloatArray, sampling: FloatArray, options: Any, /) -> FloatArray:
        """One row per model, NaN where it has no answer."""


@runtime_checkable
class Differentiates(Protocol):
    def jacobian(self, array: FloatArray, sampling: FloatArray, options: Any, /) -> FloatArray:
        """Derivatives, as (prediction, flattened model)."""


@runtime_checkable
class Estimates(Protocol):
    def estimate_many(
        self, padded: FloatArray, sampling: FloatArray, options: Any, /
    ) -> FloatArray | None:
        """Quicker, unchecked and mostly within 1%; None if these options allow no estimate."""


@runtime_checkable
class PredictsDamped(Protocol):
    def predict_damped(
        self, padded: FloatArray, sampling: FloatArray, options: Any, damping: FloatArray, /
    ) -> FloatArray:
        """With each model's Q at 1 Hz and its exponent. For noise, Q may be infinite."""


@runtime_checkable
class EstimatesDamped(Protocol):
    def estimate_damped(
        self, padded: FloatArray, sampling: FloatArray, options: Any, damping: FloatArray, /
    ) -> FloatArray | None:
        """As `predict_damped`, in the manner of `estimate_many`."""


@runtime_checkable
class PredictsPicks(Protocol):
    def takes_picks(self, options: Any, /) -> bool: ...

    def predict_picks(
        self,
        arrays: FloatArray,
        sampling: FloatArray,
        options: Any,
        picks: FloatArray,
        is_open: bool,
        rough: bool,
        /,
    ) -> FloatArray:
        """The wave that each pick would be, as (model, 3, pick).

        That is its velocity, minus ln of the chance that it is picked, and its mode. If it
        `is_open`, it may be any mode from the stated one up. Only `rough` arrays are padded.
        """


@runtime_checkable
class PredictsNearby(Protocol):
    def predict_nearby(self, models: Sequence[Any], shot: Any, options: Any, /) -> FloatArray:
        """Records as (model, receiver, sample): the first exactly, and the rest to first order."""


@runtime_checkable
class StatesCost(Protocol):
    def cost(self, model: Any, shot: Any, options: Any, /) -> tuple[float, float]:
        """The cell updates and bytes of one prediction. It refuses whatever `predict` would."""


@runtime_checkable
class WarmsUp(Protocol):
    def warm_up(self) -> None:
        """Sampling is to come, and a core is spare. It must not wait. A sampler may have it too."""
