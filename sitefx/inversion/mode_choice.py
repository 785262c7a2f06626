"""A curve whose mode is in doubt: each model fits it with whichever modes suit that model.

This serves group velocities, and any forward model that cannot say which waves it excites.
"""

from collections import Counter
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ..core.curve import Curve
from ..core.errors import InputError
from ..core.findings import Finding
from ..core.frozen import FloatArray
from ..core.options import Choice, as_choice
from ..plugin.registry import Registry
from .target import CurveData, Target
from .term import Term

_MOST_MODES = 12
_USUAL_MISS, _SWITCH = 0.03, 6.0  # in ln velocity; and the cost of changing mode, in its squares
NO_MODE = 0.07  # a miss beyond which the curve is taken to be some other wave
_ODDS_OF_A_MODE = 5.0  # ln: a perfect fit's likelihood over that of another wave


def checked_modes(curve: Curve) -> tuple[int, ...]:
    if not 0 < len(modes := curve.forward_options["mode"]) <= _MOST_MODES:
        raise InputError(f"a curve's mode must be a number, or a list of 1 to {_MOST_MODES}")
    return modes


def modes_weighed(observed: Curve, names: Counter[str]) -> Finding:
    shares = ", ".join(f"{name} in {n / names.total():.0%}" for name, n in names.most_common(3))
    text = (
        f"The inversion weighed the modes of the ridge from {observed.frequency[0]:.3g} to "
        f"{observed.frequency[-1]:.3g} Hz. Of its models, it is {shares}."
    )
    return Finding("modes-weighed", text, "note", observed.label)


def _viterbi_path(predictions: FloatArray, observed: FloatArray) -> NDArray[np.intp]:
    """For (mode, model, frequency), the mode at each (model, frequency) that fits at least cost."""
    miss = np.nan_to_num(np.log(np.abs(predictions) / observed) / _USUAL_MISS, nan=1e3)
    costs = [miss[..., 0] ** 2]
    for column in np.moveaxis(miss, 2, 0)[1:]:
        costs.append(column**2 + np.minimum(costs[-1], costs[-1].min(axis=0) + _SWITCH))
    path, modes = [costs[-1].argmin(axis=0)], np.arange(len(miss))[:, None]
    for cost in costs[-2::-1]:
        path.append(np.argmin(cost + _SWITCH * (modes != path[-1]), axis=0))
    return np.transpose(path[::-1])


class ModeChoice(Term):
    """It may also be no mode at all, so it can favour models but rule none out."""

    def __init__(self, target: Target, registry: Registry, example: FloatArray) -> None:
        solver, self.modes = as_choice(target.forward), checked_modes(target.curve)
        choices = (Choice(solver.name, **{**solver.options, "mode": mode}) for mode in self.modes)
        self._each = [Term(replace(target, forward=each), registry, example) for each in choices]
        super().__init__(self._each[0].target, registry, example)

    def _chosen(self, rows: list[FloatArray], data: CurveData) -> FloatArray:
        path = _viterbi_path(np.array(rows), data.curve.value)
        return np.take_along_axis(np.array(rows), path[None], 0)[0]

    def predict(
        self, arrays: FloatArray, data: CurveData | None = None, damping: FloatArray | None = None
    ) -> FloatArray:
        return self._chosen([each.predict(arrays, data) for each in self._each], data or self.data)

    def predict_nearby(self, arrays: FloatArray, damping: FloatArray | None = None) -> FloatArray:
        return self.predict(arrays)

    def estimate(self, arrays: FloatArray, damping: FloatArray | None) -> FloatArray:
        return self._chosen([each.estimate(arrays, None) for each in self._each], self.data)

    def score(self, method: str, predictions: FloatArray) -> FloatArray:
        observed = self.data.curve.value
        miss = np.nan_to_num(np.log(np.abs(predictions) / observed), nan=1.0)
        if method != "log_likelihood":
            return super().score(method, observed * np.exp(NO_MODE * np.tanh(miss / NO_MODE)))
        logs = super().score(method, np.vstack([observed, observed * np.exp(miss)]))
        return np.logaddexp(logs[1:], logs[0] - _ODDS_OF_A_MODE)

    def findings(self, best: FloatArray, sampled: FloatArray) -> list[Finding]:
        """With the modes that the sampled models give it."""
        observed = self.data.curve
        rows = np.array([each.predict(sampled) for each in self._each])
        path = _viterbi_path(rows, observed.value)
        miss = np.log(np.abs(np.take_along_axis(rows, path[None], 0)[0]) / observed.value)
        names = Counter(
            " then ".join(f"mode {self.modes[index]}" for index in dict.fromkeys(own))
            if error < NO_MODE
            else "no mode"
            for own, error in zip(path, np.sqrt(np.mean(miss**2, axis=1)), strict=True)
        )
        return [*super().findings(best, sampled), modes_weighed(observed, names)]
