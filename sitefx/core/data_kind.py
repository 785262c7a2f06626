"""What a kind of data says for itself, so that nothing else need know its name."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Literal

import numpy as np

if TYPE_CHECKING:
    from ..inversion.ensemble import Ensemble
    from .curve import Curve

_FASTEST_COVER = 1400.0  # m/s; with a spectrum's lowest frequency, it bounds the depth that matters


@dataclass(frozen=True)
class Axis:
    """A quantity as it is named and drawn. One that runs `downward` is drawn as a depth."""

    label: str
    unit: str = ""
    scale: Literal["linear", "log", "symlog"] = "linear"
    downward: bool = False

    def __str__(self) -> str:
        return self.label[:1].upper() + self.label[1:] + f" ({self.unit})" * bool(self.unit)


FREQUENCY_AXIS = Axis("frequency", "Hz", "log")


@dataclass(frozen=True)
class TheoryErrors:
    """How far sound data depart from the theory of flat layers, as deviations of the logarithm.

    `chi2` and `l1` take `overall` as known. `adaptive` scores a best model by `typical`, or else
    by `overall`. Its likelihood has an error of the `level`, a `smooth` one and a `rough` one,
    which persist over their lengths in ln f. Their variances double at the `corner` frequency.
    The logarithm of each site's own factor on them has a deviation of `smooth_spread` and a mean of
    `rough_spread`. A share `blur` ± `blur_spread` of detail finer than `blur_length` is not seen.

    A root-mean-square miss over `poor_fit` is a warning. One over `worst_fit` is a doubt, after a
    shift of the whole curve by up to `gain`. If `proportional`, errors follow each value's size
    even in a curve that is not lognormal.
    """

    overall: float = 0.05
    typical: float | None = None
    level: float = 0.05
    smooth: float = 0.05
    smooth_length: float = 0.35
    smooth_spread: float = 0.4
    rough: float = 0.02
    rough_length: float = 0.05
    rough_spread: float = 0.8
    corner: float = 0.0
    blur: float = 0.0
    blur_spread: float = 0.0
    blur_length: float = 0.15
    poor_fit: float = 0.1
    worst_fit: float = 0.15
    gain: float = 0.0
    proportional: bool = False


# For ratios, and for curves of which nothing is known.
LENIENT_ERRORS = TheoryErrors(poor_fit=0.25, worst_fit=0.4, gain=0.3)


class DataKind:
    """Subclass it, set `name` to the `kind` of its curves, and override what differs.

    A curve keeps its positions along `axis` in `frequency`, whatever they are. The methods that
    serve an inversion are given the fitted points alone, in ascending order.
    """

    name: str
    description = ""
    axis = FREQUENCY_AXIS
    quantity = Axis("")
    """Of its values. With no label, they take the kind's name."""
    errors = TheoryErrors()
    scale_free = False
    """Whether it stays the same when all velocities and thicknesses change by one factor."""
    resonant = False
    """Whether it is an H/V: it has a horizontal convention, and peaks that models must show."""
    ambient = False
    """Whether it is of ambient noise, whose Q is an apparent one and whose f0 is firm."""
    most_points = 300
    """A curve with more is fitted at points 5% apart."""
    remedy = "Check the measurement, and all else that was given."
    """What to try when no model reproduces it."""

    def holds(self, curve: "Curve") -> bool:
        """Whether a curve is of this kind."""
        return curve.kind == self.name

    def label(self, curve: "Curve") -> str:
        """What a curve is, in words that follow "the"."""
        return self.quantity.label or self.name

    def value_axis(self, curve: "Curve") -> Axis:
        return replace(self.quantity, label=self.label(curve))

    def forward_model(self, curve: "Curve") -> str | None:
        """The name of the usual one. None leaves it to the only one that predicts this kind."""
        return None

    def scale_from(self, curve: "Curve") -> str | None:
        """If it fixes the velocity scale, what the report says that the scale comes from."""
        return self.label(curve) if self.measured_depths(curve) else None

    def measured_depths(self, curve: "Curve") -> tuple[float, float] | None:
        """If it measures Vs itself, the depths in m between which it does."""
        return None

    def felt_depth(self, curve: "Curve") -> float:
        """How deep the ground can bear on it, in m. The prior has interfaces down to there."""
        measured = self.measured_depths(curve) or (0.0, 0.0)
        is_spectrum = self.axis == FREQUENCY_AXIS
        return max(2 * measured[1], is_spectrum * _FASTEST_COVER / (4 * np.min(curve.frequency)))

    def reach(self, curve: "Curve", peak: float | None, models: "Ensemble") -> float:
        """How deep it shows these models' interfaces in m, apart from any Vs that it measures."""
        return 0.0

    def feels_water_table(self, curve: "Curve") -> bool:
        """Whether it trades Vs against the water table as Rayleigh waves do. It steers moves."""
        return False

    def to_see_more(self, curves: Sequence["Curve"]) -> tuple[str, str]:
        """A sentence each on how to measure nearer the surface, and deeper."""
        return "Measure nearer the surface.", "Measure deeper."
