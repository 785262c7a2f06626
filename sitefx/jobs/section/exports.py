"""A section as grids and tables."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from ...core.frozen import FloatArray
from ...io.grids import format_surfer_grid
from ...methods.line.dispersion import rows_at
from ...report.document import Cell, Column, Table
from ...report.pages import round_step
from ...report.tables import format_table

if TYPE_CHECKING:
    from .result import VsSection

GRIDS = ("vs_5_percent.grd", "vs.grd", "vs_95_percent.grd")
_WIDEST_GAP = 3.0  # usual steps, across which a grid is not drawn
_MOST_ROWS, _MOST_COLUMNS = 1000, 2000
_ENDS = (", 5%", "", ", 95%")


def heights_of(section: "VsSection") -> FloatArray:
    return np.nan_to_num(section.elevation)


def deepest_of(section: "VsSection") -> float:
    return float(np.percentile([each.resolved_depth for each in section.inversions], 90))


@dataclass(frozen=True)
class Grid:
    """Percentiles of Vs under the topography, as (percentile, height, distance). Air is NaN."""

    distance: FloatArray
    height: FloatArray
    vs: FloatArray
    depth: FloatArray  # of each node under the surface
    resolved: FloatArray  # the depth that is, at each distance

    @classmethod
    def of(cls, section: "VsSection", bottom: float) -> "Grid":
        """Between positions, ln Vs is linear at each depth."""
        positions, heights = section.positions, heights_of(section)
        gaps = np.diff(positions)
        across = max(np.median(gaps) / 4, np.ptp(positions) / _MOST_COLUMNS)
        distance = np.linspace(positions[0], positions[-1], round(np.ptp(positions) / across) + 1)
        step = max(round_step(bottom, 150), round_step(bottom + np.ptp(heights), _MOST_ROWS))
        ends = np.floor((heights.min() - bottom) / step), np.ceil(heights.max() / step)
        height, depths = step * np.arange(ends[0], ends[1] + 1), np.arange(0, bottom + step, step)
        depth = np.interp(distance, positions, heights) - height[:, None]
        logs = [rows_at(distance, positions, each) for each in np.log(section.vs_at(depths))]
        vs = np.exp(
            [
                [
                    np.interp(d, depths, row, np.nan, np.nan)
                    for d, row in zip(depth.T + 1e-9, each, strict=True)
                ]
                for each in logs
            ]
        )
        gap = gaps[(np.searchsorted(positions, distance) - 1).clip(0, len(gaps) - 1)]
        apart = np.abs(distance[:, None] - positions).min(axis=1)
        vs[:, (gap > _WIDEST_GAP * np.median(gaps)) & (apart > np.median(gaps) / 2)] = np.nan
        resolved = np.interp(distance, positions, section.resolved_depth)
        return cls(distance, height, vs.swapaxes(1, 2), depth, resolved)


def _places(section: "VsSection") -> dict[Column, FloatArray]:
    columns = {
        "Position": section.positions,
        "Easting": section.easting,
        "Northing": section.northing,
    }
    return {Column(name, "m", 2): own for name, own in columns.items() if np.isfinite(own).any()}


def position_table(section: "VsSection") -> Table:
    columns = _places(section)
    if np.isfinite(section.elevation).any():
        columns[Column("Elevation", "m", 2)] = section.elevation
    columns[Column("Resolved to", "m", 1)] = section.resolved_depth
    columns |= zip((Column(f"Vs30{end}", "m/s", 0) for end in _ENDS), section.vs30, strict=True)
    depths = section.depth_to(section._contour)
    columns |= zip((Column(f"Depth to contour{end}", "m", 1) for end in _ENDS), depths, strict=True)
    rows: list[list[Cell]] = np.column_stack(list(columns.values())).tolist()
    for row, each in zip(rows, section.inversions, strict=True):
        row += [each.grade, None if each.doubts else each.site_class().name]
        row.append(", ".join(f.code for f in each.findings if f.severity != "note"))
    code = section.inversions[0]._design.code or "NEHRP"
    caption = (
        f"The contour is at {section._contour:g} m/s. An empty depth is deeper than the data "
        "resolve."
    )
    words = map(Column, ("Vs30 is", f"Site class, {code}", "Warnings"))
    return Table("Positions", [*columns, *words], rows, caption, printed=False)


def vs_table(section: "VsSection") -> Table:
    step = round_step(bottom := deepest_of(section), 40)
    depths = np.arange(step / 2, 1.3 * bottom, step)
    is_resolved = depths <= section.resolved_depth[:, None]
    at, down = np.nonzero(is_resolved)
    columns = {column: own[at] for column, own in _places(section).items()}
    columns[Column("Depth", "m", 2)] = depths[down]
    if np.isfinite(section.elevation).any():
        columns[Column("Elevation", "m", 2)] = section.elevation[at] - depths[down]
    names = (Column(f"Vs{end}", "m/s", 0) for end in _ENDS)
    columns |= zip(names, section.vs_at(depths)[:, is_resolved], strict=True)
    rows = np.column_stack(list(columns.values())).tolist()
    return Table("Vs", list(columns), rows, "As deep as the data resolve it.", printed=False)


def dispersion_table(section: "VsSection") -> Table:
    at, band = np.nonzero(is_seen := np.isfinite(section.measured))
    columns = [Column("Position", "m", 2), Column("Frequency", "Hz")]
    columns += [Column(name, "m/s", 1) for name in ("Measured", "Predicted")]
    rows = np.c_[section.positions[at], section.frequency[band]]
    rows = np.c_[rows, section.measured[is_seen], section._predicted[is_seen]]
    return Table("Dispersion", columns, rows.tolist(), "Phase velocities.", printed=False)


def section_files(section: "VsSection") -> dict[str, str | None]:
    files: dict[str, str | None] = {"positions.csv": format_table(position_table(section))}
    if section.breaks:
        files["first_breaks.sgt"] = section.breaks.files()["first_breaks.sgt"]
    if section._is_unreliable:
        return files
    grid = Grid.of(section, float(np.nanmax(section.resolved_depth)))
    for name, values in zip(GRIDS, grid.vs, strict=True):
        resolved = np.where(grid.depth <= grid.resolved, values, np.nan)
        files[name] = format_surfer_grid(grid.distance, grid.height, resolved)
    return files | {"section.csv": format_table(vs_table(section))}
