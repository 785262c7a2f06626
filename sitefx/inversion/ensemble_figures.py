"""The plot of an ensemble."""

from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from ..model.layered import LayeredModel
from ..report.axes import BLUE, GREY, INK, MOST_LINES, ORANGE, legend_above
from ..report.ground import depth_axis, staircase

if TYPE_CHECKING:
    from .ensemble import Ensemble
    from .result import Inversion


def draw_ensemble(
    ax: Axes,
    ensemble: "Ensemble",
    best: LayeredModel | None = None,
    label: str = "Best",
    *,
    bottom: float | None = None,
) -> None:
    """Down to `bottom`, or to below the half-space."""
    deepest = np.percentile(ensemble.depth, 75) if len(ensemble) else 0
    bottom, fastest = bottom or max(1.25 * deepest, 1.25 * best.depth if best else 0, 35.0), 0.0
    if len(ensemble):
        lines = [staircase(model, model.vs, bottom) for model in ensemble[:MOST_LINES]]
        ax.add_collection(LineCollection(lines, colors=GREY, lw=0.3, alpha=0.5, rasterized=True))
        depth = np.linspace(0, bottom, 400)
        low, middle, high = np.percentile(ensemble.vs_at(depth), [5, 50, 95], axis=0)
        ax.fill_betweenx(depth, low, high, color=BLUE, alpha=0.22, lw=0, label="90%", zorder=2)
        ax.plot(middle, depth, color=BLUE, lw=1.8, label="Median")
        fastest = high.max()
    if best:
        ax.plot(*staircase(best, best.vs, bottom).T, color=ORANGE, lw=1.4, label=label)
        fastest = max(fastest, best.vs[np.cumsum(best.thickness) - best.thickness < bottom].max())
    depth_axis(ax, bottom, "Vs (m/s)")
    ax.set_xlim(0, 1.12 * fastest)
    legend_above(ax, 3)


def mark_depths(ax: Axes, result: "Inversion") -> None:
    """Each line has one style and its name beside it, in every figure."""
    marks = [(result._reach, ":", "The data end")] * result._is_for_design
    if result.resolved_depth > 0 and not (marks and result.resolved_depth > 0.95 * result._reach):
        marks.append((result.resolved_depth, "--", "Vs is measured to here"))
    for depth, style, name in marks:
        if depth < ax.get_ylim()[0]:
            ax.axhline(depth, color=INK, lw=0.9, ls=style)
            side: dict[str, Any] = (
                {"va": "top", "xytext": (3, -2)}
                if style == ":"
                else {"va": "bottom", "xytext": (3, 1)}
            )
            place: dict[str, Any] = {
                "xycoords": ("axes fraction", "data"),
                "textcoords": "offset points",
            }
            ax.annotate(name, (0, depth), size=7, color=INK, **place, **side)
