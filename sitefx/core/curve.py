"""A quantity against frequency, or along another axis, observed or predicted."""

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .data_kind import FREQUENCY_AXIS, Axis, DataKind
from .errors import InputError
from .findings import Finding
from .frozen import Array, FilePath, FloatArray, Provenance, frozen_array
from .options import unknown
from .shown import Stored, basics, kind_named
from .smoothing import Smoothing

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Horizontal: TypeAlias = Literal["quadratic-mean", "geometric-mean", "total", "azimuth"]
# What turns each convention into the total, where the two horizontals carry equal power.
TO_TOTAL = {
    "quadratic-mean": math.sqrt(2),
    "geometric-mean": math.sqrt(2),
    "total": 1.0,
    "azimuth": math.sqrt(2),
}
MAX_FREQUENCIES = 100_000
_LOWEST_FREQUENCY, _HIGHEST_FREQUENCY = 1e-5, 1e5


def checked_frequency(frequency: Any, axis: Axis = FREQUENCY_AXIS) -> FloatArray:
    """Frequencies, or places along another axis, in the caller's order, as a read-only vector."""
    array = np.atleast_1d(frozen_array(frequency, axis.label))
    if array.ndim != 1 or not 1 <= len(array) <= MAX_FREQUENCIES:
        raise InputError(
            f"{axis.label} must be a list of 1 to {MAX_FREQUENCIES:,} values, not shape "
            f"{array.shape}"
        )
    valid = (array >= _LOWEST_FREQUENCY) & (array <= _HIGHEST_FREQUENCY)
    if not valid.all():
        what = "frequencies" if axis == FREQUENCY_AXIS else f"each {axis.label}"
        raise InputError(
            f"{what} must be positive, from {_LOWEST_FREQUENCY:g} to "
            f"{_HIGHEST_FREQUENCY:g} {axis.unit}; found {array[~valid][0]:g}"
        )
    return array


def log_frequencies(fmin: float, fmax: float, count: int) -> FloatArray:
    checked_frequency([fmin, fmax])
    if not fmin < fmax:
        raise InputError(f"fmin ({fmin:g} Hz) must be below fmax ({fmax:g} Hz)")
    if not 1 <= count <= MAX_FREQUENCIES:
        raise InputError(f"nf must be from 1 to {MAX_FREQUENCIES:,}, not {count}")
    return np.geomspace(fmin, fmax, count)


@dataclass(frozen=True, eq=False, repr=False)
class Curve(Stored):
    """Values at the caller's frequencies, in the caller's order; NaN where there is none.

    `sigma` is a standard deviation of ln(value), or of the value itself if not `lognormal`. It
    is the scatter among `samples` independent measurements, so the uncertainty of `value` is
    sigma / sqrt(samples). An H/V curve must say which `horizontal` convention it uses.

    `forward_options` say how to predict this curve, such as its wave and mode or a sensor's depth.
    An inversion passes them to its forward model, unless told otherwise. If `mode` lists several,
    the inversion weighs them.

    `kind` names a `DataKind`. For one along another axis, such as depth, `frequency` holds that.
    """

    stored_as = "curve"

    frequency: Array
    value: Array
    sigma: Array | None = None
    kind: str = "hv"
    horizontal: Horizontal | None = None
    smoothing: Smoothing | None = None
    samples: float = 1.0
    lognormal: bool = True
    extra: dict[str, Array] = field(default_factory=dict)  # further columns, such as im_g11
    forward_options: dict[str, Any] = field(default_factory=dict)
    provenance: Provenance = field(default_factory=Provenance)
    warnings: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        self._set(frequency=checked_frequency(self.frequency, self.data_kind.axis))
        self._set(
            value=self._column("value", self.value),
            extra={name: self._column(name, column) for name, column in self.extra.items()},
        )
        if self.sigma is not None:
            sigma = self.sigma if np.ndim(self.sigma) else [self.sigma] * len(self.frequency)
            self._set(sigma=self._column("sigma", sigma))
            if np.any(self.sigma < 0):
                raise InputError("sigma must not be negative")
        if not 1 <= self.samples < math.inf:
            raise InputError(f"samples must be at least 1, not {self.samples}")
        if self.data_kind.resonant:
            self._check_hv()
        super().__post_init__()

    def _column(self, name: str, values: Any) -> FloatArray:
        column = np.atleast_1d(frozen_array(values, name))
        if column.shape != self.frequency.shape:
            raise InputError(
                f"{name} has shape {column.shape}, but there are {len(self.frequency)} frequencies"
            )
        if np.isinf(column).any():
            place = f"{self.frequency[np.isinf(column)][0]:g} {self.data_kind.axis.unit}"
            raise InputError(f"{name} is infinite at {place}")
        return column

    def _check_hv(self) -> None:
        if self.horizontal is None:
            note = Finding(
                "input-assumed",
                "The H/V curve names no horizontal convention: assumed the total, √(N² + E²).",
            )
            self._set(horizontal="total", warnings=(*self.warnings, note))
        elif self.horizontal not in TO_TOTAL:
            raise InputError(unknown("horizontal convention", self.horizontal, TO_TOTAL))
        if np.any(self.value <= 0):
            first = np.argmax(self.value <= 0)
            raise InputError(
                f"H/V must be positive, but is {self.value[first]:g} at "
                f"{self.frequency[first]:g} Hz"
            )

    @property
    def data_kind(self) -> DataKind:
        """What its `kind` names. One that no plugin registers is a spectrum that fixes no scale."""
        return kind_named(self.kind)

    @property
    def axes(self) -> tuple[Axis, Axis]:
        """Of `frequency` and of `value`."""
        return self._axes

    @cached_property
    def _axes(self) -> tuple[Axis, Axis]:
        return self.data_kind.axis, self.data_kind.value_axis(self)

    @property
    def label(self) -> str:
        """What it is, in words."""
        return self.axes[1].label

    @property
    def mode(self) -> int | None:
        """The number of its mode, from 0; None if that is in doubt."""
        mode = self.forward_options.get("mode", 0)
        return None if isinstance(mode, tuple) else mode

    def _kept(self) -> tuple[str, ...]:
        """Without its plugin, it would be drawn as a spectrum."""
        return (*super()._kept(), *["_axes"] * (self.axes[0] != FREQUENCY_AXIS))

    def _sources(self) -> tuple[str, ...]:
        """What measured it, such as "shots"; nothing if that is unknown."""
        return tuple(self.provenance.settings.get("measured_by", ()))

    def _sound(self, whole_band: bool) -> NDArray[np.bool_]:
        """The points that may be fitted. With `whole_band`, the user has chosen the band."""
        return np.isfinite(self.value)

    def __len__(self) -> int:
        return len(self.frequency)

    def __repr__(self) -> str:
        convention = f" ({self.horizontal})" if self.horizontal else ""
        what = "frequencies" if self.axes[0] == FREQUENCY_AXIS else "points"
        return (
            f"<{type(self).__name__} {self.kind}{convention}: {len(self)} {what}, "
            f"{self.frequency.min():.4g} to {self.frequency.max():.4g} {self.axes[0].unit}>"
        )

    def summary(self) -> dict[str, Any]:
        known = self.frequency[np.isfinite(self.value)].tolist()
        return {
            "curve": self.label,
            "points": len(known),
            "band": known and [min(known), max(known)],
        }

    def _notes(self) -> tuple[str, ...]:
        return self.warnings

    def _resonances(self) -> tuple[float, ...]:
        """Of a measured H/V: f0 first, and then the ground's others."""
        return ()

    def write(self, path: FilePath) -> None:
        """Save as .csv, Geopsy .hv, Dinver .target, or whole as .json, by the file's extension."""
        basics().write_curve(self, path)

    def draw(self, figure: "Figure") -> None:
        basics().draw_curve(figure, self)
