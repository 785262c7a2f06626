"""The plots of a survey: its resonances, its depth law and a section."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from ...report.axes import (
    BLUE,
    INK,
    ORANGE,
    PALE_BLUE,
    frequency_axis,
    legend_above,
    plain_log_ticks,
)
from ...report.figures import WIDTH
from .depth_law import DepthLaw

Line = list[tuple[float, Mapping[str, Any]]]
_MOST_NAMES = 40


def resonance_figure(figure: Figure, f0: list[float]) -> None:
    figure.set_size_inches(4.5, 2.6)
    if f0:
        ax, edges = figure.add_subplot(), np.geomspace(min(f0) / 1.3, max(f0) * 1.3, 25)
        ax.hist(f0, bins=edges.tolist(), color=BLUE, edgecolor="white", lw=0.4)
        frequency_axis(ax, edges)
        ax.set(xlabel="f0 (Hz)", ylabel="Sites")


def law_figure(figure: Figure, law: DepthLaw) -> None:
    figure.set_size_inches(WIDTH, 2.8)
    ax, f0 = figure.add_subplot(), np.geomspace(law.f0.min() / 2, 2 * law.f0.max(), 60)
    middle, low, high = law.at(f0)
    ax.fill_between(f0, low, high, color=PALE_BLUE, lw=0, label="90% interval")
    ax.plot(f0, middle, color=BLUE, lw=1.6, label="Law")
    ax.plot(law.f0, law.depth, "s", color=ORANGE, ms=4, label="Known depths")
    frequency_axis(ax, f0)
    ax.set(xlabel="f0 (Hz)", yscale="log", ylabel="Depth (m)")
    plain_log_ticks(ax.yaxis, *ax.get_ylim())
    legend_above(ax, 3)


def section_figure(figure: Figure, line: Line) -> None:
    """Of depth below the surface; or with no law, of the period, which grows with it."""
    figure.set_size_inches(WIDTH, 3.2)
    ax, distance = figure.add_subplot(), np.array([along for along, _ in line])
    f0, depth, low, high = (
        np.array([row[key] for _, row in line], float)
        for key in ("f0", "depth", "depth_5_percent", "depth_95_percent")
    )
    if np.isfinite(depth).sum() < 2 or (np.isnan(low).all() and np.isnan(depth).any()):
        ax.plot(distance, 1 / f0, "o-", color=BLUE, ms=4)
        ax.set(ylim=(1.15 / f0.min(), 0), ylabel="Period of resonance (s)")
    else:
        known, is_limit = np.isnan(low), np.isnan(depth) & np.isfinite(low)
        if is_limit.any():
            ax.plot(
                distance[is_limit], low[is_limit], "v", color=ORANGE, label="Known to be deeper"
            )
        low, high = np.fmin(low, depth), np.fmax(high, depth)
        ax.fill_between(distance, low, high, color=PALE_BLUE, lw=0, label="90% interval")
        ax.plot(distance, depth, "o-", color=BLUE, ms=3.5, label="From f0")
        ax.vlines(distance[known], 0, depth[known], color=ORANGE, lw=1)
        ax.plot(distance[known], depth[known], "s", color=ORANGE, ms=5, label="Known")
        ax.set(ylim=(1.1 * np.nanmax(np.fmax(low, high)), 0), ylabel="Depth below the surface (m)")
        ax.legend(loc="best")
    ax.set_xlabel("Distance along the line (m)")
    for along, row in line[:: 1 + len(line) // _MOST_NAMES]:
        style: dict[str, Any] = {"rotation": 90, "ha": "center", "va": "bottom", "fontsize": 6.5}
        ax.text(
            along,
            1.01,
            row["name"][:16],
            color=INK,
            transform=ax.get_xaxis_transform(),
            parse_math=False,
            **style,
        )
