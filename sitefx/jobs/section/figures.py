"""Plots of a section."""

from typing import TYPE_CHECKING

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Colormap, LogNorm, Normalize
from matplotlib.figure import Figure
from matplotlib.patheffects import withStroke

from ...core.frozen import FloatArray
from ...inversion.design.figure import FILLS
from ...report.axes import BLUE, GREY, INK, PALE_BLUE, legend_above, plain_log_ticks
from ...report.figures import WIDTH
from .exports import Grid, deepest_of, heights_of

if TYPE_CHECKING:
    from .result import VsSection

_ALONG, _SHOWN, _FADED = "Distance along the line (m)", 1.3, 0.22
_VELOCITY = colormaps["Spectral"]
_OUTLINE = [withStroke(linewidth=2.4, foreground="white")]


def _norm(values: FloatArray) -> LogNorm:
    known = values[np.isfinite(values)]
    low, high = np.percentile(known, [0.5, 99]) if known.size else (100, 500)
    middle, half = np.sqrt(low * high), max(np.sqrt(high / low), 1.25)
    return LogNorm(middle / half, middle * half)


def _bar(axes: list[Axes], norm: Normalize, colours: Colormap, label: str) -> None:
    bar = axes[0].figure.colorbar(
        ScalarMappable(norm, colours),
        ax=axes,
        label=label,
        pad=0.015,
        aspect=14 * len(axes),
        extend="both",
    )
    if isinstance(norm, LogNorm):
        plain_log_ticks(bar.ax.yaxis, float(norm.vmin or 1), float(norm.vmax or 1))


def _broken(section: "VsSection", *rows: FloatArray) -> list[FloatArray]:
    """The positions and these rows, with a NaN in any wide gap so that no line crosses it."""
    gaps = np.diff(section.positions)
    at = np.flatnonzero(gaps > 3 * np.median(gaps)) + 1
    return [np.insert(row, at, np.nan) for row in (section.positions, *rows)]


def _draw_grid(ax: Axes, section: "VsSection", grid: Grid, colours: FloatArray) -> None:
    """`colours` are RGBA at its nodes."""
    colours[..., 3] *= np.interp(grid.depth / grid.resolved, (0.95, 1.1), (1, _FADED))
    half = [np.diff(axis[:2])[0] / 2 for axis in (grid.distance, grid.height)]
    extent = (
        *(grid.distance[[0, -1]] + [-half[0], half[0]]),
        *(grid.height[[0, -1]] + [-half[1], half[1]]),
    )
    ax.imshow(
        np.nan_to_num(colours),
        extent=extent,
        origin="lower",
        aspect="auto",
        interpolation="bilinear",
    )
    positions, heights = section.positions, heights_of(section)
    ax.plot(positions, heights, color=INK, lw=1)
    x, base = _broken(section, heights - section.resolved_depth)
    ax.plot(x, base, ":", color=INK, lw=0.9, label="Resolved above")
    if (is_bad := ~section._is_sound).any():
        ax.plot(positions[is_bad], heights[is_bad], "x", color=INK, ms=4, label="Unreliable")
    ax.set(
        xlim=positions[[0, -1]], ylim=(grid.height[0], heights.max() + 0.06 * np.ptp(grid.height))
    )
    if np.isfinite(section.elevation).any():
        ax.set_ylabel("Elevation (m)")
    else:
        ax.set_ylabel("Depth (m)")
        ax.yaxis.set_major_formatter(lambda value, _: f"{0.0 - value:g}")
    ax.grid(False)


def _draw_contour(ax: Axes, section: "VsSection") -> None:
    heights, depths = heights_of(section), section.depth_to(section._contour)
    deepest = np.minimum(depths[2], section.resolved_depth)
    x, low, middle, high = _broken(section, *(heights - np.array([*depths[:2], deepest])))
    label = f"{section._contour:g} m/s, with its 90% interval"
    ax.plot(x, middle, color=INK, lw=1.3, path_effects=_OUTLINE, label=label)
    ax.plot(x, np.c_[low, np.where(np.isfinite(low), high, np.nan)], "--", color=INK, lw=0.5)


def _draw_boreholes(ax: Axes, section: "VsSection", norm: Normalize) -> None:
    """Strata on the left, and any logged Vs on the right in the section's own colours."""
    width, (left, right) = 0.011 * np.ptp(section.positions), ax.get_xlim()
    for log in section.boreholes:
        hole, top = log.hole, float(np.interp(log.position, section.positions, heights_of(section)))
        strips = [
            [(s.top, s.base, FILLS[s.material]) for s in hole.strata],
            [(upper, lower, _VELOCITY(norm(vs))) for upper, lower, vs in hole.vs],
        ]
        strips = [strip for strip in strips if strip] or [[(0, hole.final_depth or 0, "white")]]
        start = log.position - width * len(strips) / 2
        for number, strip in enumerate(strips):
            upper, lower, fills = zip(*strip, strict=True)
            size, x = np.subtract(lower, upper), start + number * width
            ax.bar(
                x,
                size,
                width,
                top - np.array(lower),
                align="edge",
                color=fills,
                ec=INK,
                lw=0.4,
                zorder=5,
            )
        name = ax.text(log.position, top, hole.name[:16], ha="center", va="bottom", size=7.5)
        name.set(parse_math=False, bbox={"fc": "white", "lw": 0, "pad": 1, "alpha": 0.8}, zorder=6)
        left, right = min(left, start), max(right, start + 2 * width)
    ax.set_xlim(left, right)
    strata = (stratum for log in section.boreholes for stratum in log.hole.strata)
    for material in dict.fromkeys(each.material for each in strata if each.material):
        ax.fill([], [], fc=FILLS[material], ec=INK, lw=0.4, label=material.capitalize())


def _draw_vs30(ax: Axes, section: "VsSection") -> None:
    x, low, middle, high = _broken(section, *section.vs30)
    ax.fill_between(x, low, high, color=PALE_BLUE, lw=0, label="90% interval")
    ax.plot(x, middle, color=BLUE, lw=1)
    grades = np.array([each.grade for each in section.inversions])
    for grade, face in (("measured", BLUE), ("estimated", "white")):
        if (own := grades == grade).any():
            size, label = 3.5 if len(grades) < 130 else 1.5, f"Vs30, {grade}"
            ax.plot(
                section.positions[own],
                section.vs30[1, own],
                "o",
                c=BLUE,
                mfc=face,
                ms=size,
                mew=0.7,
                label=label,
            )
    ax.set(xlabel=_ALONG, ylabel="Vs30 (m/s)")
    legend_above(ax, 3)


def section_figure(section: "VsSection", figure: Figure) -> None:
    figure.set_size_inches(WIDTH, 6.6)
    upper, lower, last = figure.subplots(3, sharex=True, height_ratios=(3, 2.2, 1.3))
    grid = Grid.of(section, _SHOWN * deepest_of(section))
    norm = _norm(grid.vs[1][grid.depth <= grid.resolved])
    spread, wide = 100 * (np.sqrt(grid.vs[2] / grid.vs[0]) - 1), Normalize(0, 60)
    _draw_grid(lower, section, grid, colormaps["magma_r"](wide(spread)))
    _bar([lower], wide, colormaps["magma_r"], "90% interval (± %)")
    _draw_vs30(last, section)
    _draw_grid(upper, section, grid, _VELOCITY(norm(grid.vs[1])))
    _draw_contour(upper, section)
    _draw_boreholes(upper, section, norm)
    _bar([upper], norm, _VELOCITY, "Vs (m/s)")
    legend_above(upper, 5)


def fit_figure(section: "VsSection", figure: Figure) -> None:
    figure.set_size_inches(WIDTH, 5.0)
    axes, norm = list(figure.subplots(3, sharex=True, sharey=True)), _norm(section.measured)
    miss = 100 * (section._predicted / section.measured - 1)
    panels = (
        ("Measured", section.measured, norm, _VELOCITY),
        ("Predicted", section._predicted, norm, _VELOCITY),
        ("Predicted less measured", miss, Normalize(-10, 10), colormaps["RdBu"]),
    )
    step, band = (
        np.median(np.diff(section.positions)),
        np.median(np.diff(np.log(section.frequency))),
    )
    middles = (section.positions[1:] + section.positions[:-1]) / 2
    starts = np.maximum(np.r_[section.positions[0] - step / 2, middles], section.positions - step)
    ends = np.minimum(np.r_[middles, section.positions[-1] + step / 2], section.positions + step)
    across = np.c_[starts, ends].ravel()
    up = np.outer(section.frequency, np.exp([-band / 2, band / 2])).ravel()
    for ax, (title, values, own, colours) in zip(axes, panels, strict=True):
        cells = np.full((len(up) - 1, len(across) - 1), np.nan)
        cells[::2, ::2] = values.T
        ax.pcolormesh(
            across, np.maximum.accumulate(up), cells, norm=own, cmap=colours, rasterized=True
        )
        ax.set(yscale="log", ylim=up[[0, -1]], ylabel="Frequency (Hz)", facecolor=GREY + "55")
        ax.set_title(title, loc="left", size=8.5)
        plain_log_ticks(ax.yaxis, *up[[0, -1]])
        ax.grid(False)
    axes[-1].set_xlabel(_ALONG)
    _bar(axes[:2], norm, _VELOCITY, "Phase velocity (m/s)")
    _bar(axes[2:], *panels[2][2:], "%")
