"""The forward models that give the power at a station."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ...core.curve import TO_TOTAL, Curve
from ...core.errors import InputError, SolverError
from ...core.frozen import FloatArray
from ...core.options import Choice
from ...core.smoothing import Smoothing
from ...inversion.choices import Choices, PluginOptions, as_choices, tuned
from ...kinds import NOISE_HV, POWER_RATIO
from ...model.layered import LayeredModel
from ...model.volume import VolumeModel
from ...plugin.prediction import predict_curve
from ...plugin.registry import Registry

_FREQUENCY_STEP = 0.015  # in ln f
# By the model that it takes: the usual plugin, what it must predict, and the column that is used.
_ROLES = {
    "layered": ("dfa-fullwave", NOISE_HV.name, "im_g33"),
    "volume": ("power-ratio", POWER_RATIO.name, "im_g"),
}


def _by_role(forward: Choices | None, registry: Registry) -> dict[str, Choice]:
    chosen = {takes: Choice(name) for takes, (name, _, _) in _ROLES.items()}
    for choice in as_choices(forward):
        plugin = registry.forward_models[choice.name]
        if plugin.takes not in _ROLES or plugin.predicts != _ROLES[plugin.takes][1]:
            raise InputError(
                f"{choice.name} predicts {plugin.predicts!r} from a {plugin.takes} model; the "
                "lateral inversion needs 'hv' from layers, or 'power-ratio' from a volume"
            )
        chosen[plugin.takes] = choice
    return chosen


class Theory:
    """Smoothed ln Im G33. The observed powers were smoothed over their mean, which is alike."""

    def __init__(
        self,
        frequency: FloatArray,
        smoothing: Smoothing,
        forward: Choices | None,
        tuning: PluginOptions,
        registry: Registry,
    ) -> None:
        low, high = smoothing.support(frequency[[0, -1]])
        self._frequency = np.exp(np.arange(np.log(low[0]), np.log(high[1]), _FREQUENCY_STEP))
        self._weights, self._registry = smoothing.weights(self._frequency, frequency), registry
        self.choices = {role: tuned(c, tuning) for role, c in _by_role(forward, registry).items()}

    def _predicted(self, choice: Choice, model: LayeredModel | VolumeModel) -> Curve:
        solver, column = self._registry.forward_models.configure(choice), _ROLES[model.kind][2]
        curve = predict_curve(solver, model, self._frequency)
        if column not in curve.extra:
            raise InputError(f"{choice.name} gives no {column}, which the lateral inversion needs")
        if not np.all(curve.extra[column] > 0):
            raise SolverError(f"{choice.name} has no vertical power at some frequency and depth")
        return curve

    def flat(self, model: LayeredModel) -> FloatArray:
        """Rows of ln Im G33, and of ln H/V for the sum of both horizontals' power."""
        curve = self._predicted(self.choices["layered"], model)
        total = curve.value * TO_TOTAL[curve.horizontal or "total"]
        return np.log([curve.extra["im_g33"], total]) @ self._weights.T

    def simulated(
        self, volume: VolumeModel, site: FloatArray, options: Mapping[str, Any]
    ) -> FloatArray:
        choice = self.choices["volume"]
        where = {"site": tuple(site), "reference": tuple(site), "method": "3d"}
        curve = self._predicted(tuned(choice, {choice.name: options}, where), volume)
        return np.asarray(self._weights @ np.log(curve.extra["im_g"]))
