"""One target bound to its forward model and misfit."""

import numpy as np

from ..core.errors import InputError, PluginError, SolverError, naming
from ..core.findings import Finding, about, as_findings
from ..core.frozen import FloatArray
from ..core.options import as_choice
from ..model.layered import LayeredModel
from ..plugin.abilities import (
    Differentiates,
    Estimates,
    EstimatesDamped,
    PredictsDamped,
    PredictsMany,
)
from ..plugin.interfaces import ForwardModel
from ..plugin.prediction import predict_curve
from ..plugin.registry import Configured, Registry
from .batch import layered_model
from .choices import Q_OPTIONS, CurvesOwn
from .target import CurveData, Target

_MOST_KNOWN = 3000  # predictions that are remembered


def frees_q(target: Target, plugin: ForwardModel) -> bool:
    """Whether Q can be an unknown. A curve's own is a guess, but one set on the solver is held."""
    chosen = as_choice(target.forward).options
    is_held = any(not isinstance(chosen.get(name), CurvesOwn | None) for name in Q_OPTIONS)
    return isinstance(plugin, PredictsDamped) and not is_held


class Term:
    """Names and options are resolved here, once; after that it is arrays in and arrays out."""

    def __init__(self, target: Target, registry: Registry, example: FloatArray) -> None:
        self.target = target
        self.data = CurveData(target)
        kind = target.curve.kind
        self.solver = registry.forward_models.configure(as_choice(target.forward))
        plugin, model = self.solver.plugin, layered_model(example)
        if (plugin.takes, plugin.predicts) != (model.kind, kind):
            raise InputError(
                f"{plugin.name} predicts {plugin.predicts!r} from a {plugin.takes} model, but the "
                f"target is {kind!r} and the space is {model.kind}"
            )
        self.frees_q, self.is_of_noise = frees_q(target, plugin), target.curve.data_kind.ambient
        self.misfit = registry.misfits.configure(as_choice(target.misfit))
        with naming(self.misfit.plugin.name):
            self.comparison = self.misfit.plugin.prepare(self.data.observed, self.misfit.options)
        # One ordinary prediction checks the plugin and tells which convention it uses.
        prediction = predict_curve(self.solver, model, self.data.sampling)
        self._conversion = self.data.conversion_from(prediction)
        self._known: dict[tuple[int, bytes, bytes | bool], FloatArray] = {}
        self.width = len(self.data.curve)  # of a prediction, as `score` takes it

    def findings(self, best: FloatArray, sampled: FloatArray) -> list[Finding]:
        """Whatever the curve says of itself, and the forward model of the best model."""
        predicted = predict_curve(self.solver, layered_model(best), self.data.sampling)
        found = as_findings([*predicted.warnings, *self.target.curve.warnings])
        return [
            f if f.subject else about(self.data.curve.label, [f], named=False)[0] for f in found
        ]

    def offers(self, method: str) -> bool:
        return hasattr(self.comparison, method)

    def predict(
        self, arrays: FloatArray, data: CurveData | None = None, damping: FloatArray | None = None
    ) -> FloatArray:
        """One row per model, comparable with the fitted values or with other `data`."""
        data, own = data or self.data, self.own_damping(damping)
        sizes = np.count_nonzero(arrays[..., 0], axis=1) + 1
        place = hash(data.sampling.tobytes())
        keys = [
            (place, array[:size].tobytes(), own is not None and own[index].tobytes())
            for index, (array, size) in enumerate(zip(arrays, sizes, strict=True))
        ]
        if len(self._known) > _MOST_KNOWN:
            self._known.clear()
        # The same models are weighed, then searched for the best, and then drawn.
        if new := [index for index, key in enumerate(keys) if key not in self._known]:
            rows = self._exact(arrays[new], data.sampling, None if own is None else own[new])
            self._known |= zip((keys[index] for index in new), rows, strict=True)
        rows = np.reshape([self._known[key] for key in keys], (len(keys), len(data.sampling)))
        return data.observe(rows * self._conversion)

    def _exact(
        self, arrays: FloatArray, sampling: FloatArray, own: FloatArray | None
    ) -> FloatArray:
        plugin, shape = self.solver.plugin, (len(arrays), len(sampling))
        if own is not None and isinstance(plugin, PredictsDamped):
            rows = plugin.predict_damped(arrays, sampling, self.solver.options, own)
            return self._checked(rows, shape, "predict_damped")
        rows, counts = np.empty(shape), np.count_nonzero(arrays[..., 0], axis=1) + 1
        for count in np.unique(counts):
            rows[counts == count] = self._raw(arrays[counts == count, :count], sampling)
        return rows

    def estimate(self, arrays: FloatArray, damping: FloatArray | None) -> FloatArray:
        """As `predict`, by the plugin's quicker way if it has one."""
        plugin, own, rows = self.solver.plugin, self.own_damping(damping), None
        arguments = arrays, self.data.sampling, self.solver.options
        if own is None and isinstance(plugin, Estimates):
            rows, method = plugin.estimate_many(*arguments), "estimate_many"
        elif own is not None and isinstance(plugin, EstimatesDamped):
            rows, method = plugin.estimate_damped(*arguments, own), "estimate_damped"
        if rows is None:
            rows, method = self._exact(arrays, self.data.sampling, own), "predict"
        rows = self._checked(rows, (len(arrays), len(self.data.sampling)), method)
        return self.data.observe(rows * self._conversion)

    def misfit_of(self, array: FloatArray, damping: FloatArray | None = None) -> float:
        return float(self.score("value", self.predict(array[None], damping=damping))[0])

    def predict_model(self, model: LayeredModel, data: CurveData) -> FloatArray:
        """The model's own Q replaces one that came with the curve, where the solver can use it."""
        if model.qs is None or self.is_of_noise or not self.frees_q:
            return self.predict(model.array[None], data)[0]
        options = self.solver.options.model_copy(update={"q": None, "q_exponent": 0.0})
        own = predict_curve(Configured(self.solver.plugin, options), model, data.sampling)
        return data.observe(own.value[None] * self._conversion)[0]

    def misfit_of_model(self, model: LayeredModel) -> float:
        return float(self.score("value", self.predict_model(model, self.data)[None])[0])

    def own_damping(self, damping: FloatArray | None) -> FloatArray | None:
        """Rows of Q and its exponent, if they are unknowns of this term."""
        if damping is None or not self.frees_q:
            return None
        return np.pad(damping[:, 2:], ((0, 0), (0, 1))) if self.is_of_noise else damping[:, :2]

    def predict_nearby(self, arrays: FloatArray, damping: FloatArray | None = None) -> FloatArray:
        """As `predict`, for models close to the first: by the plugin's Jacobian if it has one."""
        plugin, is_padded = self.solver.plugin, not arrays[:, :-1, 0].all()
        if is_padded and isinstance(plugin, EstimatesDamped):  # its slopes only steer a polish
            return self.estimate(arrays, damping)
        if (
            is_padded
            or self.own_damping(damping) is not None
            or not isinstance(plugin, Differentiates)
        ):
            return self.predict(arrays, damping=damping)
        slopes = plugin.jacobian(arrays[0], self.data.sampling, self.solver.options)
        slopes = self._checked(slopes, (len(self.data.sampling), arrays[0].size), "jacobian")
        change = (arrays - arrays[0]).reshape(len(arrays), -1) @ slopes.T
        first = self._raw(arrays[:1], self.data.sampling)
        return self.data.observe((first + change) * self._conversion)

    def score(self, method: str, predictions: FloatArray) -> FloatArray:
        result = np.asarray(getattr(self.comparison, method)(predictions), dtype=float)
        if result.ndim != 1 + (method in ("residuals", "whitened")) or len(result) != len(
            predictions
        ):
            raise PluginError(
                f"`{method}` of the misfit {self.misfit.plugin.name!r} returned shape "
                f"{result.shape} for {len(predictions)} predictions"
            )
        return result

    def whitened(self, predictions: FloatArray) -> FloatArray:
        """Residuals in standard deviations, as nearly as the misfit can tell; perhaps none."""
        if self.offers("whitened"):
            return self.score("whitened", predictions)
        if self.offers("residuals"):
            return self.score("residuals", predictions) * len(self.data.curve) ** 0.5
        return predictions[:, :0]

    def _raw(self, arrays: FloatArray, sampling: FloatArray) -> FloatArray:
        plugin, shape = self.solver.plugin, (len(arrays), len(sampling))
        if isinstance(plugin, PredictsMany):
            values = plugin.predict_many(arrays, sampling, self.solver.options)
            return self._checked(values, shape, "predict_many")
        rows = np.full(shape, np.nan)
        for row, array in zip(rows, arrays, strict=True):
            try:
                row[:] = predict_curve(self.solver, layered_model(array), sampling).value
            except SolverError:
                continue
        return rows

    def _checked(self, values: FloatArray, shape: tuple[int, int], method: str) -> FloatArray:
        if np.shape(values) != shape:
            raise PluginError(
                f"`{method}` of the forward model {self.solver.plugin.name!r} returned shape "
                f"{np.shape(values)}, not {shape}"
            )
        return np.asarray(values, dtype=float)
