"""The result of processing an array."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from ...core.curve import Curve
from ...core.frozen import Array, Frozen
from ...io.csv_curve import format_csv_curve
from ...records.array.positions import distances
from ...records.machines import Machine
from ...report.result import Result
from ...report.section import Section

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False)
class Layout(Frozen):
    """Every sensor that had a position and a signal, used or not."""

    ids: tuple[str, ...]
    names: tuple[str, ...]
    points: Array  # east and north, in m
    faults: dict[str, str]  # by name
    used: tuple[bool, ...]
    rings: Array  # rows of east, north and radius


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ArrayDispersion(Curve, Result):
    """Rayleigh phase velocity from an array; NaN where it cannot be trusted.

    `sigma` is the standard error of ln(velocity). `coherencies` has one curve for each group of
    spacings, with what this velocity predicts for it in `extra["fit"]`. Three components also give
    the `love` velocity, and the Rayleigh `ellipticity`, which is positive if retrograde.
    """

    stored_as = "array-dispersion"

    layout: Layout
    coherencies: tuple[Curve, ...] = field(default=())
    windows: tuple[int, int]  # kept, and all
    machines: tuple[Machine, ...] = ()
    love: Curve | None = None
    ellipticity: Curve | None = None
    start: str = ""  # in UTC

    @property
    def wavelengths(self) -> tuple[float, float]:
        """The shortest and longest with a valid velocity, in m."""
        wavelength = self.value / self.frequency
        return float(np.nanmin(wavelength)), float(np.nanmax(wavelength))

    def _sources(self) -> tuple[str, ...]:
        return ("array",)

    def __str__(self) -> str:
        aperture = distances(self.layout.points).max()
        band = self.frequency[np.isfinite(self.value)]
        method = "Love waves" if self.forward_options else self.provenance.settings["method"]
        own = (
            f"{method} on {sum(self.layout.used)} sensors "
            f"over {aperture:.3g} m, "
            f"{self.windows[0]} of {self.windows[1]} windows: {np.nanmin(self.value):.0f} to "
            f"{np.nanmax(self.value):.0f} m/s, {band.min():.3g} to {band.max():.3g} Hz, "
            f"wavelengths {self.wavelengths[0]:.3g} to {self.wavelengths[1]:.3g} m"
        )
        others = [curve for curve in (self.love, self.ellipticity) if curve]
        more = ("{}: {:.3g} to {:.3g} Hz".format(c.label, *c.summary()["band"]) for c in others)
        return "\n".join([own, *more])

    def summary(self) -> dict[str, Any]:
        sensors = {"sensors": sum(self.layout.used), "wavelengths": list(self.wavelengths)}
        return super().summary() | sensors

    def files(self) -> dict[str, str | None]:
        curves = {
            "dispersion.csv": self,
            "array_love.csv": self.love,
            "array_ellipticity.csv": self.ellipticity,
        }
        return {name: format_csv_curve(curve) if curve else None for name, curve in curves.items()}

    def sections(self) -> list[Section]:
        from .page import array_section

        return [array_section(self)]

    def draw(self, figure: "Figure") -> None:
        from .figures import array_figure

        array_figure(figure, self)
