"""Plots of shots."""

from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from ...core.curve import Curve
from ...report import axes
from ...report.axes import INK, ORANGE
from ...report.figures import WIDTH

if TYPE_CHECKING:
    from .result import ShotDispersion, ShotImage


def _draw_traces(ax: Axes, image: "ShotImage") -> None:
    size = 0.9 * np.median(np.diff(image.offsets))
    rows = zip(image.offsets, image.traces, strict=True)
    lines = [np.column_stack([offset + size * trace, image.time]) for offset, trace in rows]
    ax.add_collection(LineCollection(lines, colors=INK, lw=0.45, rasterized=True))
    ax.set(xlim=image.offsets[[0, -1]] + [-size, size], ylim=image.time[[-1, 0]])
    ax.set(xlabel=f"Distance from the source at {image.source:g} m", ylabel="Time (s)")
    ax.set_title(f"{image.name} shots", loc="left", fontsize="medium")
    ax.grid(False)


def _draw_image(ax: Axes, image: "ShotImage", shots: "ShotDispersion", modes: Curve | None) -> None:
    power = image.power / np.nanmax(image.power, axis=1, keepdims=True, initial=0.3)
    ax.set_facecolor("#e2e6ea")
    ax.pcolormesh(
        image.frequency, image.velocity, power.T, cmap="Blues", vmin=0, vmax=1.25, rasterized=True
    )
    ax.plot(
        shots.frequency,
        shots.value,
        "o",
        ms=2.8,
        mew=0.4,
        mfc=INK,
        mec="white",
        label="Fundamental",
        zorder=4,
    )
    named = shots._named_branches()
    for number, (name, branch) in enumerate(named):
        label = None if name in dict(named[:number]) else name
        ax.plot(
            branch.frequency,
            branch.value,
            "o",
            ms=3,
            mew=0.7,
            mfc="white" if branch.mode is None else "#1d6f42",
            mec=INK,
            label=label,
            zorder=4,
        )
    if modes:
        axes.draw_modes(ax, modes, ORANGE)
    axes.frequency_axis(ax, image.frequency)
    ax.set(ylim=image.velocity[[0, -1]], ylabel="Phase velocity (m/s)")
    ax.grid(False)
    axes.legend_above(ax, 4)


def shots_figure(figure: Figure, subject: tuple["ShotDispersion", Curve | None]) -> None:
    """With any model's modes over its images."""
    shots, modes = subject
    figure.set_size_inches(WIDTH, 2.9 * len(shots.images))
    rows = figure.subplots(len(shots.images), 2, squeeze=False, width_ratios=(1, 1.7))
    for (left, right), image in zip(rows, shots.images, strict=True):
        _draw_traces(left, image)
        _draw_image(right, image, shots, modes)
