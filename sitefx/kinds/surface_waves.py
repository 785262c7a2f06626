"""Data that measure the wavelengths of surface waves: dispersion, and the coherency of noise."""

from abc import ABC, abstractmethod
from collections.abc import Sequence

import numpy as np

from ..core.curve import Curve
from ..core.data_kind import LENIENT_ERRORS, Axis, DataKind, TheoryErrors
from ..core.frozen import FloatArray

_SHALLOWEST, _DEEPEST = 1 / 3, 1 / 2  # in wavelengths
# Of kr. Within these, J0 is steep enough to give a wavelength, and has not turned back.
_FIRST_LOBE = (0.6, 3.2)
_TO_SEE_MORE = {
    frozenset({"shots"}): (
        "Geophones that are closer together would see them.",
        "A longer spread with a heavier source, or an array that records noise, would reach "
        "deeper.",
    ),
    frozenset({"array"}): (
        "A smaller array, or hammer shots, would see them.",
        "A wider array would reach deeper.",
    ),
    frozenset({"array", "shots"}): (
        "Shots on geophones that are closer together would see them.",
        "A wider array would reach deeper.",
    ),
}
_OF_ANY_CURVE = (
    "A curve that goes on to higher frequencies would see them.",
    "A curve that goes on to lower frequencies would reach deeper.",
)


class _SurfaceWaves(DataKind, ABC):
    """A curve whose mode is in doubt may be no mode at all, and so measures nothing for sure."""

    @abstractmethod
    def wavelengths(self, curve: Curve) -> FloatArray: ...

    def scale_from(self, curve: Curve) -> str | None:
        return None if curve.mode is None else "dispersion curve"

    def measured_depths(self, curve: Curve) -> tuple[float, float] | None:
        if curve.mode is None or not len(wavelengths := self.wavelengths(curve)):
            return None
        return _SHALLOWEST * float(wavelengths.min()), _DEEPEST * float(wavelengths.max())

    def to_see_more(self, curves: Sequence[Curve]) -> tuple[str, str]:
        sources = frozenset(source for curve in curves for source in curve._sources())
        shallower, deeper = _TO_SEE_MORE.get(sources, _OF_ANY_CURVE)
        own = (curve for curve in curves if self.holds(curve))
        shortest = min(self.wavelengths(curve).min() for curve in own)
        return f"The shortest wavelength is {shortest:.0f} m. {shallower}", deeper


class Dispersion(_SurfaceWaves):
    name = "dispersion"
    description = "The phase or group velocity of Rayleigh or Love waves."
    quantity = Axis("velocity", "m/s")
    errors = TheoryErrors(
        typical=0.025,
        smooth=0.02,
        rough=0.007,
        level=0.025,
        poor_fit=0.08,
        worst_fit=0.08,
        proportional=True,
    )
    remedy = "Check its mode, and any depth, log or curve given."

    def label(self, curve: Curve) -> str:
        how = curve.forward_options
        wave = str(how.get("wave", "rayleigh")).capitalize()
        velocity = "equivalent" if "weighting" in how else how.get("velocity", "phase")
        if curve.mode is None:
            return f"{wave} {velocity} velocity, mode in doubt"
        return f"{wave}{f' mode {curve.mode}' if curve.mode else ''} {velocity} velocity"

    def forward_model(self, curve: Curve) -> str:
        return "equivalent-velocity" if "weighting" in curve.forward_options else "dispersion"

    def wavelengths(self, curve: Curve) -> FloatArray:
        """A group slowness is dk/dω, so its integral gives the wavenumber.

        That starts from a phase velocity equal to the group velocity. The true one is faster in
        ordinary ground, so the longest waves are not taken to reach deeper than they do.
        """
        frequency, slowness = curve.frequency, 1 / np.abs(curve.value)
        if curve.forward_options.get("velocity") != "group":
            return np.abs(curve.value) / frequency
        steps = np.diff(frequency) * (slowness[1:] + slowness[:-1]) / 2
        return 1 / np.cumsum(np.r_[frequency[0] * slowness[0], steps])

    def felt_depth(self, curve: Curve) -> float:
        return float(self.wavelengths(curve).max())

    def feels_water_table(self, curve: Curve) -> bool:
        return curve.forward_options.get("wave") != "love"


class Coherency(_SurfaceWaves):
    name = "coherency"
    description = "The coherency of vertical noise at two sensors, averaged over azimuth."
    errors = LENIENT_ERRORS

    def label(self, curve: Curve) -> str:
        radius = curve.forward_options.get("radius")
        return f"coherency at {radius:.3g} m" if isinstance(radius, float) else "coherency"

    def forward_model(self, curve: Curve) -> str:
        return "spac"

    def wavelengths(self, curve: Curve) -> FloatArray:
        """By Aki's J0(kr), from the curve's top down to where it first leaves J0's first lobe."""
        from scipy.special import j0

        radius, kr = curve.forward_options.get("radius"), np.linspace(*_FIRST_LOBE[::-1], 100)
        lobe, falling = j0(kr), curve.value[curve.value.argmax() :]
        has_turned = (falling < lobe[0]) | ((np.minimum.accumulate(falling) < 0) & (falling > 0))
        inside = falling[~np.logical_or.accumulate(has_turned) & (falling < lobe[-1])]
        return 2 * np.pi * radius / np.interp(inside, lobe, kr) if radius else np.empty(0)
