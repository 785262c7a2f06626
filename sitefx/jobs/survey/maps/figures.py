"""The plots of a town's bedrock: its laws, its validation and its sections."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure

from ....methods.town.bedrock import is_known
from ....methods.town.kriging import nearest_of
from ....report.axes import BLUE, INK, ORANGE, PALE_BLUE, frequency_axis, plain_log_ticks
from ....report.figures import WIDTH
from .depths import Validation
from .sections import Cut
from .town import Town

_MOST_NAMES, _LEVELS = 45, 200


def _draw_laws(ax: Axes, town: Town) -> None:
    assert town.bedrock
    drilled = np.sqrt(town.sites.least * town.sites.most)
    for zone, name in enumerate(town.zones):
        if not len(own := town.f0[(town.zone == zone) & (town.f0 > 0)]):
            continue
        f0, colour = np.geomspace(own.min() / 1.1, own.max() * 1.1, 40), f"C{zone}"
        middle, low, high = town.bedrock.by_law(f0, zone)
        ax.fill_between(f0, low, high, color=colour, alpha=0.15, lw=0)
        ax.plot(f0, middle, color=colour, lw=1.4, label=" " + name[:20].replace("$", r"\$"))
        holes = town.bedrock.holes[town.zone[town.bedrock.holes] == zone]
        ax.plot(town.f0[holes], drilled[holes], "s", color=colour, ms=3.5, mec=INK, mew=0.3)
    frequency_axis(ax, np.array([np.nanmin(town.f0) / 1.2, np.nanmax(town.f0) * 1.2]))
    ax.set(xlabel="f0 (Hz)", yscale="log", ylabel="Depth (m)")
    plain_log_ticks(ax.yaxis, *ax.get_ylim())
    if len(town.zones) > 1:
        ax.legend(loc="lower left", fontsize=7)


def _draw_validation(ax: Axes, checked: Validation) -> None:
    (middle, low, high), drilled = checked.predicted, checked.drilled
    ends = min(low.min(), drilled.min()) / 1.1, max(high.max(), drilled.max()) * 1.1
    ax.plot(ends, ends, color=INK, lw=0.6)
    for own, colour, label in ((checked.held, BLUE, "Held"), (~checked.held, ORANGE, "Missed")):
        ax.vlines(drilled[own], low[own], high[own], color=colour, lw=0.7)
        ax.plot(drilled[own], middle[own], "o", color=colour, ms=2.5, label=label)
    ax.set(xscale="log", yscale="log", xlim=ends, ylim=ends)
    ax.set(xlabel="Drilled depth (m)", ylabel="Predicted without it (m)")
    for axis in (ax.xaxis, ax.yaxis):
        plain_log_ticks(axis, *ends)
    ax.legend(loc="upper left")


def law_figure(town: Town, checked: Validation, figure: Figure) -> None:
    figure.set_size_inches(WIDTH, 3.1)
    count = bool((town.f0 > 0).any()) + bool(checked.holes)
    axes = figure.subplots(1, count, squeeze=False)[0]
    if (town.f0 > 0).any():
        _draw_laws(axes[0], town)
    if checked.holes:
        _draw_validation(axes[-1], checked)


def _draw_amplitudes(ax: Axes, town: Town, cut: Cut, levels: np.ndarray) -> None:
    """Each site's frequencies become depths by the law, scaled so that f0 lies at its own depth."""
    assert town.bedrock
    sites = [s for s in cut.sites if len(town.known[s].outline) and town.f0[s] > 0]
    if not (sites := [site for site in sites if town.rows[site]["depth"]]):
        return
    apart, nearest = map(np.ravel, nearest_of(town.frame.points[sites], cut.points))
    image = np.full((len(levels), len(cut.along)), np.nan)
    for step in np.flatnonzero(
        (apart <= max(town.reach / 4, cut.corridor)) & np.isfinite(cut.surface)
    ):
        frequency, value = town.known[site := sites[nearest[step]]].outline
        ln_depth = town.bedrock.model.by_law(np.r_[frequency, town.f0[site]], town.zone[site])[0]
        depth = town.rows[site]["depth"] * np.exp(ln_depth[:-1] - ln_depth[-1])
        image[:, step] = np.interp(levels, town.heights[0, site] - depth, value, np.nan, np.nan)
    image[levels[:, None] > cut.surface] = np.nan
    if np.isfinite(image).any():
        limits = 1.0, max(3.0, float(np.nanpercentile(image, 99.5)))
        extent = 0, cut.along[-1], levels[0], levels[-1]
        style: dict[str, Any] = {"origin": "lower", "aspect": "auto", "interpolation": "nearest"}
        shown = ax.imshow(image, "YlOrRd", LogNorm(*limits), extent=extent, **style)
        plain_log_ticks(ax.figure.colorbar(shown, label="H/V", pad=0.015).ax.yaxis, *limits)


def section_figure(town: Town, cut: Cut, figure: Figure) -> None:
    figure.set_size_inches(WIDTH, 3.6)
    ax, (middle, shallow, deep) = figure.add_subplot(), cut.surface - cut.depths
    tops, sites = town.heights[0, cut.sites], town.sites
    least, most = sites.least[cut.sites], sites.most[cut.sites]
    ends = np.where(is_known(least, most), np.sqrt(least * most), least)
    top, base = np.nanmax(np.r_[cut.surface, tops]), np.nanmin(np.r_[deep, tops - ends])
    levels = np.linspace(base - 0.15 * (top - base), top + 0.04 * (top - base), _LEVELS)
    _draw_amplitudes(ax, town, cut, levels)
    ax.fill_between(
        cut.along, deep, shallow, fc=PALE_BLUE, ec=BLUE, lw=0.4, alpha=0.55, label="90% band"
    )
    ax.plot(cut.along, middle, color=BLUE, lw=1.5, label="Bedrock")
    ax.plot(cut.along, cut.surface, color=INK, lw=1.2)
    ax.plot(cut.at, tops, "v", color=INK, ms=3, clip_on=False, label="Site")
    is_corrected = np.array([bool(town.rows[site]["corrected"]) for site in cut.sites], bool)
    if is_corrected.any():
        style: dict[str, Any] = {"mfc": "none", "mec": "#d7191c", "label": "Corrected by hand"}
        ax.plot(cut.at[is_corrected], tops[is_corrected], "D", clip_on=False, **style)
    for own, fill, label in (
        (is_known(least, most), INK, "Rock"),
        ((least > 0) & ~is_known(least, most), "w", "Rock is deeper"),
    ):
        if own.any():
            ax.vlines(cut.at[own], tops[own], (tops - ends)[own], color=INK, lw=0.9)
            ax.plot(cut.at[own], (tops - ends)[own], "s", mfc=fill, mec=INK, ms=4, label=label)
    label = "Elevation (m)" if town.elevations.are_known else "Depth (m)"
    if not town.elevations.are_known:
        ax.yaxis.set_major_formatter(lambda height, _: f"{0 - height:g}")
    ax.set(xlabel="Distance along the line (m)", ylabel=label, ylim=levels[[0, -1]])
    ax.set_xlim(-0.01 * cut.along[-1], 1.01 * cut.along[-1])
    ax.grid(False)
    figure.legend(loc="outside lower center", ncols=6)
    named: list[float] = []
    for index in np.argsort(np.isnan(least), kind="stable"):
        if all(abs(cut.at[index] - other) > cut.along[-1] / _MOST_NAMES for other in named):
            named.append(cut.at[index])
            style = {
                "rotation": 90,
                "ha": "center",
                "va": "bottom",
                "size": 6.5,
                "parse_math": False,
            }
            name = town.rows[cut.sites[index]]["name"][:16]
            ax.text(named[-1], 1.01, name, transform=ax.get_xaxis_transform(), **style)
