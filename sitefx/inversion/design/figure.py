"""The design model over the posterior, with any logs beside it."""

import textwrap
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ...model.borehole import Borehole
from ...model.correlations import estimates_of
from ...report.axes import INK, legend_above
from ...report.figures import WIDTH
from ..ensemble_figures import draw_ensemble, mark_depths
from ..logs import Log

if TYPE_CHECKING:
    from ..result import Inversion

_LOG_COLOURS = ("#1d6f42", "#7a3e9d", "#8a6d1b")
FILLS = {"clay": "#c9d6c1", "silt": "#e0d8bd", "sand": "#f6e7a8", "gravel": "#e8c497"}
FILLS |= {"peat": "#b9a08d", "fill": "#dcdcdc", "rock": "#b8c0cc", "": "#ffffff"}
_LINES, _LETTERS = 24, 104  # of the strata's text, that fit in the figure


def _draw_velocities(ax: Axes, log: Log, colour: str, bottom: float) -> None:
    hole, name = log.hole, textwrap.shorten(log.hole.name, 24, placeholder="…").replace("$", r"\$")
    label = f" {name}" + ", not used" * (not log.is_used)  # a legend hides a leading underscore
    if len(hole.vs):
        is_joined = np.isclose(hole.vs[:, 1], np.r_[hole.vs[1:, 0], np.nan])
        depth = np.c_[hole.vs[:, :2], np.where(is_joined, hole.vs[:, 1], np.nan)].ravel()
        ax.plot(np.repeat(hole.vs[:, 2], 3), depth, color=colour, lw=1.1, label=label)
        ax.set_xlim(
            0, max(ax.get_xlim()[1], 1.05 * hole.vs[hole.vs[:, 0] < bottom, 2].max(initial=0))
        )
    for found in (each for each in estimates_of(hole) if each.single):
        vs, own = np.exp(found.ln_vs), found.limit <= 0
        size = 3.5 if len(vs) < 80 else 0.8
        ax.plot(
            vs[own], found.depth[own], "o", color=colour, ms=size, label=f"{label}: {found.source}"
        )
        ax.plot(vs[~own], found.depth[~own], ">", color=colour, ms=4, mfc="white")


def _draw_strata(ax: Axes, hole: Borehole, bottom: float, letters: int) -> None:
    for stratum in (each for each in hole.strata if each.top < bottom):
        base = min(stratum.base, bottom)
        ax.axhspan(stratum.top, base, facecolor=FILLS[stratum.material], edgecolor=INK, lw=0.4)
        if room := min(3, int(_LINES * (base - stratum.top) / bottom + 0.2)):
            text = textwrap.fill(stratum.description, letters, max_lines=room, placeholder="…")
            ax.text(
                0.04,
                (stratum.top + base) / 2,
                text,
                va="center",
                size=7,
                parse_math=False,
                clip_on=True,
            )
    if hole.water_table is not None:
        ax.plot(0.95, hole.water_table, "v", color="#1f5f9e", ms=6)
    ax.set(xlim=(0, 1), xticks=[])
    ax.set_xlabel(textwrap.shorten(hole.name, letters, placeholder="…"), parse_math=False)
    ax.grid(False)


def design_figure(result: "Inversion", logs: Sequence[Log], bottom: float, figure: Figure) -> None:
    figure.set_size_inches(WIDTH, 3.6)
    holes = [log.hole for log in logs if log.hole.strata][:2]
    tested = next((log.hole for log in logs if len(log.hole.spt) or len(log.hole.cpt)), None)
    widths = [3.2, *[1.6] * len(holes), *[1.0] * bool(tested)]
    [[ax, *others]] = figure.subplots(
        1, len(widths), sharey=True, width_ratios=widths, squeeze=False
    )
    draw_ensemble(ax, result.ensemble, *result._shown_model, bottom=bottom)
    for log, colour in zip(logs, _LOG_COLOURS, strict=False):
        _draw_velocities(ax, log, colour, bottom)
    mark_depths(ax, result)
    legend_above(ax, 4 if others else 5)
    for panel, hole in zip(others, holes, strict=False):
        _draw_strata(panel, hole, bottom, round(_LETTERS * widths[1] / sum(widths)))
    if tested and len(tested.spt):
        others[-1].plot(tested.spt[:, 1].clip(max=60), tested.spt[:, 0], "o", color=INK, ms=3)
        others[-1].set(xlim=(0, 64), xlabel="N60, to 60")
    elif tested:
        others[-1].plot(tested.cpt[:, 1] / 1000, tested.cpt[:, 0], color=INK, lw=0.6)
        others[-1].set(xlim=(0, None), xlabel="qt (MPa)")
