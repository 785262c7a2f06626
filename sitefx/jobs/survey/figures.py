"""A survey's own plot."""

import numpy as np
from matplotlib.figure import Figure

from ...report.axes import BLUE, frequency_axis


def resonance_figure(figure: Figure, f0: list[float]) -> None:
    figure.set_size_inches(4.5, 2.6)
    if f0:
        ax, edges = figure.add_subplot(), np.geomspace(min(f0) / 1.3, max(f0) * 1.3, 25)
        ax.hist(f0, bins=edges.tolist(), color=BLUE, edgecolor="white", lw=0.4)
        frequency_axis(ax, edges)
        ax.set(xlabel="f0 (Hz)", ylabel="Sites")
