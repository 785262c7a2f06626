"""The fitted numbers of the prior."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, fields
from functools import cache
from importlib.resources import files
from typing import Any

import numpy as np

from ...core.errors import InputError
from ...core.frozen import FloatArray, Frozen, frozen_array

# These are fitted by their logarithms, within bounds: logs whose Vs was assigned by soil unit
# would otherwise leave no scatter at all.
_POSITIVE = {
    **dict.fromkeys(("odds", "rate", "rate_depth", "jump_odds"), (0.01, 100.0)),
    **dict.fromkeys(("surface_scatter", "jump_scatter"), (0.15, 1.0)),
    "scatter": (0.05, 1.0),
}
_OF_KINDS = ("odds", "surface", "surface_scatter", "step", "scatter", "rate")
_MOST_KINDS, _LARGEST = 12, 12.0  # the latter is of a number as it is fitted


@dataclass(frozen=True, eq=False)
class Statistics(Frozen):
    """Each array has one number for each kind of site. Velocities are in ln Vs."""

    odds: FloatArray
    surface: FloatArray  # the mean of a thin top layer
    surface_scatter: FloatArray
    step: FloatArray  # the mean of an ordinary one
    scatter: FloatArray
    rate: FloatArray  # a factor on the rate of interfaces
    rate_depth: float  # m; with the next, as in Toro's (z + rate_depth) ** -rate_power
    rate_power: float
    surface_gradient: float  # on the top layer's thickness, in stretched depth
    gradient: float  # on the upper layer's thickness, likewise
    deepening: float  # on the interface's depth, likewise
    pull: float  # the share of the upper layer's excess that a step undoes
    rebound: float  # the share of a fall that the next step undoes
    jump_odds: float  # that a step is into another formation
    jump: float
    jump_scatter: float

    def __post_init__(self) -> None:
        self._set(**{name: frozen_array(getattr(self, name), name) for name in _OF_KINDS})
        shapes = {getattr(self, name).shape for name in _OF_KINDS}
        if shapes != {(self.odds.size,)} or not 0 < self.odds.size <= _MOST_KINDS:
            raise InputError(
                f"a prior needs the same kinds of site throughout, {_MOST_KINDS} at most"
            )
        with np.errstate(all="ignore"):
            if not np.all(np.abs(self.vector()) <= _LARGEST):
                raise InputError("a number of the prior is out of range")

    @classmethod
    def of(cls, numbers: Mapping[str, Any]) -> "Statistics":
        """The inverse of `rounded`."""
        try:
            values: dict[str, Any] = {
                n: v if n in _OF_KINDS else float(v) for n, v in numbers.items()
            }
            return cls(**values)
        except InputError:
            raise
        except (TypeError, ValueError):
            raise InputError("the prior lacks some of its numbers, or has strange ones") from None

    def vector(self) -> FloatArray:
        """Any vector near this one is valid too."""
        parts = ((field.name, getattr(self, field.name)) for field in fields(self))
        return np.hstack([np.log(value) if name in _POSITIVE else value for name, value in parts])

    def at(self, vector: FloatArray) -> "Statistics":
        names = [field.name for field in fields(self)]
        ends = np.cumsum([np.size(getattr(self, name)) for name in names])
        parts = zip(
            names, np.split(vector.clip(1 - _LARGEST, _LARGEST - 1), ends[:-1]), strict=True
        )
        values = {
            name: np.exp(part).clip(*_POSITIVE[name]) if name in _POSITIVE else part
            for name, part in parts
        }
        return self.of({n: v if n in _OF_KINDS else v.item() for n, v in values.items()})

    def rounded(self) -> dict[str, list[float] | float]:
        return {f.name: np.round(getattr(self, f.name), 4).tolist() for f in fields(self)}


@cache
def default_statistics() -> Statistics:
    """As `tools/fit_prior.py` wrote them."""
    text = files(__package__).joinpath("default.json").read_text(encoding="utf-8")
    return Statistics.of(json.loads(text)["statistics"])
