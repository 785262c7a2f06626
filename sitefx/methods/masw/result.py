"""The result of processing shots."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from ...core.curve import Curve
from ...core.frozen import Array, Frozen
from ...io.csv_curve import format_csv_curve
from ...report.result import Result
from ...report.section import Section

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False)
class Position(Frozen):
    """One place of the source, and the geophones on one side of it. Places are along the line."""

    source: float
    receivers: Array  # the nearest first
    blows: tuple[str, ...]
    faults: dict[str, str]  # by channel, counted from 1
    jitter: float  # the largest shift of a blow, in s
    velocity: Array  # its own picks, at the curve's frequencies

    @property
    def spread(self) -> str:
        steps = np.abs(np.diff(self.receivers))
        even = np.ptp(steps) < 0.02 * steps.mean()
        apart = f"{steps.mean():.3g}" if even else f"{steps.min():.3g} to {steps.max():.3g}"
        ends = f"{self.receivers.min():g} to {self.receivers.max():g}"
        return f"{len(self.receivers)} geophones from {ends} m, {apart} m apart"

    def __str__(self) -> str:
        blows = f"{len(self.blows)} blow{'s' * (len(self.blows) > 1)}"
        return f"Source at {self.source:g} m, {blows}: {self.spread}"


@dataclass(frozen=True, eq=False)
class ShotImage(Frozen):
    """Of the shots from one end of the line, with the stacked traces of one of them."""

    name: str
    frequency: Array
    velocity: Array
    power: Array  # (frequency, velocity), from 0 to 1; NaN past the alias limit
    source: float
    offsets: Array
    time: Array
    traces: Array  # (offset, time), each over its own peak


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ShotDispersion(Curve, Result):
    """The fundamental mode's phase velocity from shots; NaN where it is not surely seen.

    `sigma` is the scatter of ln(velocity) between positions and blows. `branches` are the other
    ridges. `forward_options["mode"]` of each lists the modes that it may be, unless it was marked.
    """

    stored_as = "shot-dispersion"

    branches: tuple[Curve, ...]
    positions: tuple[Position, ...]
    images: tuple[ShotImage, ...]
    date: str

    @property
    def wavelengths(self) -> tuple[float, float]:
        """The shortest and longest with a valid velocity, in m."""
        wavelength = self.value / self.frequency
        return float(np.nanmin(wavelength)), float(np.nanmax(wavelength))

    def _sources(self) -> tuple[str, ...]:
        return ("shots",)

    def _named_branches(self) -> list[tuple[str, Curve]]:
        return [
            ("Mode in doubt" if b.mode is None else "Higher mode, marked", b) for b in self.branches
        ]

    def __str__(self) -> str:
        band = self.frequency[np.isfinite(self.value)]
        found = (
            f"{self.label}: {np.nanmin(self.value):.0f} to {np.nanmax(self.value):.0f} m/s, "
            f"{band.min():.3g} to {band.max():.3g} Hz, "
            f"wavelengths {self.wavelengths[0]:.3g} to {self.wavelengths[1]:.3g} m"
        )
        return "\n".join([*map(str, self.positions), found])

    def summary(self) -> dict[str, Any]:
        return super().summary() | {
            "positions": len(self.positions),
            "doubtful_branches": sum(branch.mode is None for branch in self.branches),
            "wavelengths": list(self.wavelengths),
        }

    def files(self) -> dict[str, str | None]:
        return {"dispersion.csv": format_csv_curve(self)}

    def sections(self) -> list[Section]:
        from .page import shots_section

        return [shots_section(self)]

    def draw(self, figure: "Figure") -> None:
        from .figures import shots_figure

        shots_figure(figure, (self, None))

    def _title(self) -> str:
        return "Shots"
