"""Judges further models by the curves that an inversion fitted, from what its result stores."""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from ...core.errors import SitefxError, withheld
from ...core.frozen import FloatArray
from ...core.options import Choice
from ...plugin.registry import installed_registry
from ..choices import Q_OPTIONS, resolved_targets
from ..picks import term_for
from ..target import Target
from ..term import Term

if TYPE_CHECKING:
    from ..result import Inversion


def _choice(settings: dict[str, Any], without: tuple[str, ...] = ()) -> Choice:
    options = {k: v for k, v in settings.items() if k not in ("name", *without) and v is not None}
    return Choice(settings["name"], **options)


class Refit:
    """Q is held at its median. With no `terms`, as when a plugin is missing, it judges nothing."""

    def __init__(self, result: "Inversion") -> None:
        median = {
            k: result.diagnostics.get(k, {}).get("median")
            for k in ("q", "q_exponent", "noise_damping")
        }
        of_noise = 0.5 / median["noise_damping"] if median["noise_damping"] else math.inf
        self._damping = np.array([[median["q"] or 30, median["q_exponent"] or 0, of_noise]])
        self._is_damped = any(value is not None for value in median.values())
        try:
            with withheld():
                self.terms = list(self._terms(result))
        except SitefxError:
            self.terms = []

    def _terms(self, result: "Inversion") -> Iterator[Term]:
        settings, registry = result.provenance.settings, installed_registry()
        stored = settings.get("targets") or [settings] * len(result.fits) * ("forward" in settings)
        for fit, own in zip(result.fits, stored, strict=False):
            left_out = ("mode",) * (fit.observed.mode is None) + tuple(Q_OPTIONS) * self._is_damped
            target = Target(fit.observed, weight=own.get("weight", 1.0))
            misfit = _choice(own["misfit"]) if "misfit" in own else None
            [target] = resolved_targets(
                target, _choice(own["forward"], left_out), misfit, {}, registry
            )
            if (term := term_for(target, registry, result.best.array)).offers("log_likelihood"):
                yield term

    def _predictions(self, arrays: FloatArray) -> Iterator[tuple[Term, FloatArray]]:
        damping = np.repeat(self._damping, len(arrays), axis=0) if self._is_damped else None
        return ((term, term.estimate(arrays, damping)) for term in self.terms)

    def residuals(self, arrays: FloatArray) -> FloatArray:
        """In standard deviations; NaN where there is no prediction."""
        parts = (t.target.weight**0.5 * t.whitened(rows) for t, rows in self._predictions(arrays))
        return np.hstack([np.empty((len(arrays), 0)), *parts])

    def log_likelihood(self, arrays: FloatArray) -> FloatArray:
        parts = (
            t.target.weight * t.score("log_likelihood", rows)
            for t, rows in self._predictions(arrays)
        )
        return np.nan_to_num(sum(parts, np.zeros(len(arrays))), nan=-1e300, neginf=-1e300)
