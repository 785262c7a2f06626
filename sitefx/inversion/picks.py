"""A dispersion curve as picks, each of which counts only as a wave that the model excites."""

from collections import Counter
from dataclasses import replace

import numpy as np

from ..core.errors import InputError
from ..core.findings import Finding
from ..core.frozen import FloatArray
from ..core.options import Choice, as_choice
from ..model.layered import LayeredModel
from ..plugin.abilities import PredictsPicks
from ..plugin.registry import Registry
from .mode_choice import NO_MODE, ModeChoice, checked_modes, modes_weighed
from .target import CurveData, Target
from .term import Term

_LARGEST_MISS, _TAIL = 0.15, 3.0  # of a ridge in doubt; past the second, ln likelihood grows slowly
_LARGEST_IN_ERRORS = 3.0
_SHARE_OF_HIGHER = 0.3  # of the models, for it to be worth a note


class Picks(Term):
    """A prediction for `score` ends in one more number: minus ln of the chance of those picks.

    A ridge whose mode is in doubt may be no surface wave at all, so its likelihood has long tails.
    """

    def __init__(self, target: Target, registry: Registry, example: FloatArray) -> None:
        self._is_open = target.curve.mode is None
        if self._is_open:
            solver = as_choice(target.forward)
            options = {**solver.options, "mode": min(checked_modes(target.curve))}
            target = replace(target, forward=Choice(solver.name, **options))
        super().__init__(target, registry, example)
        if np.any(self.data.curve.value <= 0):
            raise InputError("a phase velocity must be positive")
        self.width += 1

    def _picked(self, arrays: FloatArray, data: CurveData, rough: bool = False) -> FloatArray:
        plugin, sampling = self.solver.plugin, data.sampling
        assert isinstance(plugin, PredictsPicks)
        picks = np.interp(sampling, data.curve.frequency, data.curve.value)
        found = np.empty((len(arrays), 3, len(sampling)))
        sizes = np.count_nonzero(arrays[..., 0], axis=1) + 1
        sizes = np.full(len(arrays), arrays.shape[1]) if rough else sizes
        for size in np.unique(sizes):
            models = arrays[sizes == size, :size]
            own = plugin.predict_picks(
                models, sampling, self.solver.options, picks, self._is_open, rough
            )
            found[sizes == size] = own
        return found

    def _for_scoring(self, arrays: FloatArray, rough: bool) -> FloatArray:
        velocity, surprise, _ = self._picked(arrays, self.data, rough).swapaxes(0, 1)
        return np.column_stack([self.data.observe(velocity), np.nansum(surprise, axis=1)])

    def predict(
        self, arrays: FloatArray, data: CurveData | None = None, damping: FloatArray | None = None
    ) -> FloatArray:
        if data is None:
            return self._for_scoring(arrays, rough=False)
        return data.observe(self._picked(arrays, data)[:, 0])

    def estimate(self, arrays: FloatArray, damping: FloatArray | None) -> FloatArray:
        return self._for_scoring(arrays, rough=True)

    def predict_nearby(self, arrays: FloatArray, damping: FloatArray | None = None) -> FloatArray:
        return self.predict(arrays)

    def misfit_of_model(self, model: LayeredModel) -> float:
        return self.misfit_of(model.array)

    def whitened(self, predictions: FloatArray) -> FloatArray:
        rows = super().whitened(predictions)
        if self._is_open:  # as the long tails weaken them
            rows = rows / np.sqrt(1 + np.median(np.sum(rows**2, axis=1)) / (2 * _TAIL))
        return rows

    def score(self, method: str, predictions: FloatArray) -> FloatArray:
        velocity, observed = predictions[:, :-1], self.data.curve.value
        if not self._is_open:
            found = super().score(method, velocity)
            return found - predictions[:, -1] if method == "log_likelihood" else found
        stated = 0 if self.data.curve.sigma is None else self.data.curve.sigma
        least = NO_MODE if method in ("value", "residuals") else _LARGEST_MISS
        most = np.maximum(least, _LARGEST_IN_ERRORS * stated)
        miss = np.nan_to_num(np.log(velocity / observed), nan=1.0)
        velocity = observed * np.exp(most * np.tanh(miss / most))
        if method != "log_likelihood":
            return super().score(method, velocity)
        logs = super().score(method, np.vstack([observed, velocity]))
        return logs[0] - _TAIL * np.log1p((logs[0] - logs[1:] + predictions[:, -1]).clip(0) / _TAIL)

    def findings(self, best: FloatArray, sampled: FloatArray) -> list[Finding]:
        """With the modes that the sampled models give it."""
        found, observed = super().findings(best, sampled), self.data.curve
        velocity, _, modes = self._picked(sampled, self.data, rough=True).swapaxes(0, 1)
        is_higher = np.mean(modes > (observed.mode or 0), axis=1) > 0.1
        if not self._is_open and is_higher.mean() < _SHARE_OF_HIGHER:
            return found
        miss = np.log(self.data.observe(velocity) / observed.value)
        stated = 0 if observed.sigma is None else observed.sigma.mean()
        names = Counter(
            " then ".join(f"mode {mode:.0f}" for mode in list(dict.fromkeys(own))[:3])
            if error < NO_MODE + 2 * stated
            else "no mode"
            for own, error in zip(modes, np.sqrt(np.mean(miss**2, axis=1)), strict=True)
        )
        return [*found, modes_weighed(observed, names)]


def term_for(target: Target, registry: Registry, example: FloatArray) -> Term:
    solver = registry.forward_models.configure(as_choice(target.forward))
    if isinstance(solver.plugin, PredictsPicks) and solver.plugin.takes_picks(solver.options):
        return Picks(target, registry, example)
    return (ModeChoice if target.curve.mode is None else Term)(target, registry, example)
