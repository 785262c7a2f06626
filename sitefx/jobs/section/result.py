"""What `masw_section` returns."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...core.errors import InputError
from ...core.frozen import Array, FloatArray, Frozen, Provenance, frozen_array
from ...inversion.result import Inversion
from ...kinds import DISPERSION
from ...methods.refraction.result import FirstBreaks
from ...model.borehole import Borehole
from ...report.document import Block
from ...report.result import FOLDER_FILES, Result
from ...report.section import Section
from .exports import GRIDS, section_files

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_PERCENTILES = (5, 50, 95)
SECTION_FILES = (*FOLDER_FILES, *GRIDS, "section.csv", "positions.csv", "first_breaks.sgt")


@dataclass(frozen=True, eq=False)
class LineLog(Frozen):
    position: float
    stored: dict[str, Any]

    @property
    def hole(self) -> Borehole:
        return Borehole(**self.stored)


@dataclass(frozen=True, eq=False, repr=False)
class VsSection(Result):
    """An `Inversion` at each of the `positions`, which are in m along the line.

    `easting`, `northing` and `elevation` are NaN if they were not given. `measured` is the phase
    velocity as (position, `frequency`), before neighbours informed each other. Methods give the
    5th, 50th and 95th percentiles along their first axis, and NaN at an unreliable position.
    """

    stored_as = "vs-section"

    positions: Array
    inversions: tuple[Inversion, ...]
    easting: Array
    northing: Array
    elevation: Array
    frequency: Array
    measured: Array
    breaks: FirstBreaks | None
    boreholes: tuple[LineLog, ...]
    provenance: Provenance
    warnings: tuple[str, ...]

    @cached_property
    def _is_sound(self) -> NDArray[np.bool_]:
        return np.array([not each.doubts for each in self.inversions])

    def _across(self, values: list[FloatArray]) -> FloatArray:
        """From each position's percentiles."""
        rows = np.array(values)
        rows[~self._is_sound] = np.nan
        return np.moveaxis(rows, 1, 0)

    def vs_at(self, depth: ArrayLike) -> FloatArray:
        """In m/s, as (percentile, position, depth). Under `resolved_depth` it is not measured."""
        depths = np.atleast_1d(frozen_array(depth, "depth"))
        if depths.ndim != 1 or not np.all(depths >= 0):
            raise InputError("depth must be a list of metres under the surface")
        models = (each._models.vs_at(depths) for each in self.inversions)
        return self._across([np.percentile(own, _PERCENTILES, axis=0) for own in models])

    @property
    def vs30(self) -> FloatArray:
        """In m/s, as (percentile, position). Each inversion's `grade` says if it is measured."""
        return self._across([np.percentile(e._models.vs30, _PERCENTILES) for e in self.inversions])

    @property
    def resolved_depth(self) -> FloatArray:
        """Of each position, in m."""
        return np.where(self._is_sound, [each.resolved_depth for each in self.inversions], np.nan)

    def depth_to(self, vs: float) -> FloatArray:
        """In m, as (percentile, position); infinite where that is deeper than the data resolve.

        It is the top of the first layer that is as fast, not counting a crust in the top metre.
        """
        if not 0 < vs < np.inf:
            raise InputError(f"vs must be a velocity in m/s, not {vs}")
        found = []
        for each in self.inversions:
            thickness, velocity = each._models.arrays[..., 0], each._models.arrays[..., 2]
            base = np.cumsum(thickness, axis=1)
            is_fast = (velocity >= vs) & ((base > 1) | (thickness == 0))
            tops = np.where(is_fast, base - thickness, np.inf).min(axis=1)
            depths = np.percentile(tops, _PERCENTILES, method="nearest")
            found.append(np.where(depths > each.resolved_depth, np.inf, depths))
        return self._across(found)

    @cached_property
    def _contour(self) -> float:
        """The one that was chosen, or else a round Vs that most positions reach."""
        if chosen := self.provenance.settings.get("contour"):
            return float(chosen)
        reached = [np.median(e._models.vs_at(0.6 * e.resolved_depth)) for e in self.inversions]
        step = 25 if (usual := np.median(reached)) < 300 else 50
        return float(max(step, usual // step * step))

    @cached_property
    def _predicted(self) -> FloatArray:
        """The posterior's median of the fundamental mode, beside `measured`."""
        found = np.full(self.measured.shape, np.nan)
        for row, each in zip(found, self.inversions, strict=True):
            main = each.fits[0].observed.forward_options
            for fit in each.fits[::-1]:
                if DISPERSION.holds(fit.observed) and fit.observed.forward_options == main:
                    is_same = np.isclose(self.frequency[:, None], fit.observed.frequency)
                    row[is_same.any(axis=1)] = fit._typical[is_same.nonzero()[1]]
        return found

    def __repr__(self) -> str:
        return f"<VsSection: {len(self.positions)} positions, {self._span}>"

    @property
    def _span(self) -> str:
        return f"from {self.positions[0]:g} to {self.positions[-1]:g} m"

    @property
    def _is_unreliable(self) -> bool:
        return any(each.severity == "doubt" for each in self.findings)

    def __str__(self) -> str:
        from .chapters import headline_rows

        return "\n".join(f"{name}: {text}" for name, text in headline_rows(self))

    def summary(self) -> dict[str, Any]:
        misses = np.abs(np.log(self._predicted / self.measured))[self._is_sound]
        found: dict[str, Any] = {
            "positions": len(self.positions),
            "unreliable_positions": int(np.sum(~self._is_sound)),
        }
        if self._is_unreliable:
            return found
        return found | {
            "resolved_depth": float(np.nanmedian(self.resolved_depth)),
            "least_vs30": float(np.nanmin(self.vs30[1])),
            "greatest_vs30": float(np.nanmax(self.vs30[1])),
            "median_miss": float(np.nanmedian(misses)),
        }

    def files(self) -> dict[str, str | None]:
        return dict.fromkeys(SECTION_FILES[len(FOLDER_FILES) :]) | section_files(self)

    def draw(self, figure: "Figure") -> None:
        from .figures import section_figure

        section_figure(self, figure)

    def sections(self) -> list[Section]:
        from .chapters import page_of

        return [page_of(self)]

    def _chapters(self) -> list[Block]:
        from ...report.delivery import warning_blocks
        from .chapters import body_blocks, summary_blocks

        return [*summary_blocks(self), *warning_blocks(self.warnings), *body_blocks(self)]

    def _title(self) -> str:
        return "Section"
