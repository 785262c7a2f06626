"""Plots of first breaks."""

from typing import TYPE_CHECKING

import numpy as np
from matplotlib import colormaps
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from ...report.axes import INK, ORANGE, legend_above
from ...report.figures import WIDTH

if TYPE_CHECKING:
    from .result import FirstBreaks

_MOST_SHOTS, _ALONG = 40, "Distance along the line (m)"


def times_figure(breaks: "FirstBreaks", figure: Figure) -> None:
    figure.set_size_inches(WIDTH, 2.8)
    ax, sources = figure.add_subplot(), np.unique(breaks.source)
    sources = sources[:: 1 + len(sources) // _MOST_SHOTS]
    for number, source in enumerate(sources):
        own, colour = breaks.source == source, colormaps["tab10"](number % 10)
        x, time = np.r_[breaks.receiver[own], source], 1000 * np.r_[breaks.time[own], np.nan]
        ax.plot(np.sort(x), time[np.argsort(x)], ".-", color=colour, lw=0.7, ms=3)
        ax.plot(source, 0, "*", color=colour, ms=8, clip_on=False)
    if (sonic := breaks._is_sonic & np.isin(breaks.source, sources)).any():
        label = "Keeps time with sound in air, and is not inverted"
        ax.plot(
            breaks.receiver[sonic],
            1000 * breaks.time[sonic],
            "o",
            c=INK,
            mfc="none",
            mew=0.6,
            ms=5,
            label=label,
        )
        legend_above(ax, 1)
    ax.set(xlabel=_ALONG, ylabel="Time (ms)", ylim=(0, None))


def gathers_figure(breaks: "FirstBreaks", figure: Figure) -> None:
    figure.set_size_inches(WIDTH, 2.8)
    axes = figure.subplots(1, len(breaks.gathers), sharey=True, squeeze=False)[0]
    for ax, gather in zip(axes, breaks.gathers, strict=True):
        swing = (
            0.6 * np.median(np.diff(np.sort(gather.receivers))) * (4 * gather.traces).clip(-1, 1)
        )
        lines = [np.c_[x, 1000 * gather.time] for x in gather.receivers[:, None] + swing]
        ax.add_collection(LineCollection(lines, colors=INK, lw=0.35, rasterized=True))
        own = np.isclose(breaks.source, gather.source) & np.isin(breaks.receiver, gather.receivers)
        ax.errorbar(
            breaks.receiver[own],
            1000 * breaks.time[own],
            1000 * breaks.error[own],
            fmt="_",
            color=ORANGE,
            ms=5,
            lw=0.8,
        )
        ax.set_title(gather.name[:30], size=8.5, parse_math=False)
        ax.autoscale_view()
        ax.set(xlabel=_ALONG, ylim=1000 * gather.time[[-1, 0]])
        ax.grid(False)
    axes[0].set_ylabel("Time (ms)")
