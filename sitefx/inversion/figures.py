"""Plots of an inversion: its fits, its profiles and Vs30."""

from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure, SubFigure

from ..core.curve import Curve
from ..model.layered import LayeredModel
from ..report.axes import (
    BLUE,
    INK,
    ORANGE,
    PALE_BLUE,
    draw_band,
    draw_line,
    draw_observed,
    frequency_axis,
    legend_above,
    limits_of,
    plain_log_ticks,
    thin_lines,
    value_axis,
)
from ..report.figures import WIDTH
from ..report.ground import staircase
from .ensemble_figures import draw_ensemble, mark_depths
from .fit import Fit

if TYPE_CHECKING:
    from .result import Inversion

_TRIAL = "#f2c4b3"


def draw_fit(ax: Axes, fit: Fit) -> None:
    observed, frequency = fit.observed, fit.observed.frequency
    low, high = limits_of(observed)
    draw_observed(ax, observed, "± standard error")
    best = fit.predicted.value
    if fit.band is not None:
        draw_line(ax, observed, fit._typical, color=BLUE, lw=1.8, label="Models' median", zorder=5)
        draw_band(ax, observed, *fit.band, color=PALE_BLUE, label="90% of models", zorder=0)
    width = 1.6 if fit.band is None else 0.8
    draw_line(ax, observed, best, color=ORANGE, lw=width, label="Best model", zorder=4)
    if fit.trials is not None:
        thin_lines(ax, frequency, fit.trials, _TRIAL, "Trials", observed.axes[0].downward)
    if fit.full_wave is not None:
        draw_line(
            ax, observed, fit.full_wave, ls="--", color=ORANGE, lw=1.2, label="Full wave", zorder=5
        )
    others = [
        row for rows in (fit.band, fit.full_wave) if rows is not None for row in np.atleast_2d(rows)
    ]
    value_axis(ax, observed, low, high, best, *others)
    legend_above(ax, 5)


def draw_narrowing(ax: Axes, result: "Inversion") -> None:
    widths = result.diagnostics["narrowing"]
    depth, before, after = (np.array(widths[key]) for key in ("depth", "prior", "posterior"))
    ax.fill_betweenx(depth, after, before, color=PALE_BLUE, alpha=0.6, lw=0)
    ax.plot(before, depth, color=INK, lw=1.2, ls="--", label="Prior")
    ax.plot(after, depth, color=BLUE, lw=1.8, label="With the data")
    ax.set(xscale="log", xlim=(1, 1.15 * max(*before, *after)), xlabel="Width of the band (ratio)")
    ax.set(yscale="log", ylim=(depth[-1], depth[0]), ylabel="Depth (m)")
    plain_log_ticks(ax.xaxis, *ax.get_xlim())
    plain_log_ticks(ax.yaxis, depth[0], depth[-1])
    legend_above(ax, 2)


def draw_vs30(ax: Axes, result: "Inversion") -> None:
    values = result.ensemble.vs30
    low, high = np.percentile(values, [0.2, 99.8]) * (0.98, 1.02)
    ax.hist(
        values, bins=np.linspace(low, high, 31).tolist(), color=PALE_BLUE, edgecolor="white", lw=0.4
    )
    ax.axvline(result.vs30, color=BLUE, lw=1.8, label="Median")
    for index, limit in enumerate(result.vs30_interval()):
        ax.axvline(limit, color=BLUE, lw=1, ls="--", label=None if index else "90%")
    from_prior = ", from the prior" if result.scale_from == "prior" else ""
    ax.set(xlabel=f"Vs30 (m/s){from_prior}", ylabel="Models")
    legend_above(ax, 2)


def draw_front(ax: Axes, result: "Inversion") -> None:
    """The profile, to a little under the depth that the data reach."""
    draw_ensemble(ax, result.ensemble, *result._shown_model, bottom=max(35.0, 1.15 * result._reach))
    mark_depths(ax, result)


def draw_amplification(ax: Axes, curve: Curve) -> None:
    low, high, *profiles = curve.extra.values()
    if is_sampled := bool(np.any(high > low)):
        ax.fill_between(curve.frequency, low, high, color=PALE_BLUE, lw=0, label="90% of models")
    if "design" in curve.extra:
        ax.plot(curve.frequency, *profiles, color=ORANGE, lw=1.2, label="Design model", zorder=3)
    elif is_sampled:
        thin_lines(ax, curve.frequency, np.array(profiles), INK, "Exported profiles")
    label = "Median" if is_sampled else "Best model"
    ax.plot(curve.frequency, curve.value, color=BLUE, lw=1.8, label=label)
    frequency_axis(ax, curve.frequency)
    ax.set(ylim=(0, 1.15 * np.max([high, *profiles])), ylabel="Surface over rock")
    legend_above(ax, 3)


def _profile_panels(figure: Figure | SubFigure, result: "Inversion") -> None:
    has_vs30 = len(result.ensemble) and not result.doubts
    panels = figure.subplots(1, 3 if has_vs30 else 2)
    draw_ensemble(panels[0], result.ensemble, *result._shown_model)
    draw_ensemble(panels[1], result.ensemble, *result._shown_model, bottom=30.0)
    trials = [LayeredModel(*np.transpose(rows)) for rows in result.diagnostics.get("trials", ())]
    for panel in panels[:2] if trials else ():
        lines = [staircase(model, model.vs, panel.get_ylim()[0]) for model in trials]
        cloud = LineCollection(lines, colors=_TRIAL, lw=0.4, label="Trials", rasterized=True)
        panel.add_collection(cloud, autolim=False).set_zorder(1)
        legend_above(panel, 2)
    for panel in panels[:2]:
        mark_depths(panel, result)
    panels[1].get_legend().remove()
    panels[1].set_title("The top 30 m", fontsize="medium")
    if has_vs30:
        draw_vs30(panels[2], result)


def inversion_panels(figure: Figure | SubFigure, result: "Inversion") -> None:
    *upper, lower = figure.subfigures(
        len(result.fits) + 1, height_ratios=[*[3] * len(result.fits), 4], squeeze=False
    ).flat
    for part, fit in zip(upper, result.fits, strict=True):
        draw_fit(part.add_subplot(), fit)
    _profile_panels(lower, result)


def profile_figure(figure: Figure, result: "Inversion") -> None:
    figure.set_size_inches(WIDTH, 3.7)
    _profile_panels(figure, result)


def inversion_figure(figure: Figure, result: "Inversion") -> None:
    figure.set_size_inches(WIDTH, 3.7 + 2.8 * len(result.fits))
    inversion_panels(figure, result)
