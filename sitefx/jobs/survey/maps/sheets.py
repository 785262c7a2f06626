"""Draws maps: a surface with its contours, under the sites."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LogNorm, Normalize
from matplotlib.figure import Figure
from matplotlib.patheffects import withStroke

from ....core.frozen import FloatArray
from ....report.axes import GREY, INK, plain_log_ticks
from ....report.document import FOOT
from ....report.figures import WIDTH
from ....report.pages import round_step
from ..summary import Row
from .frame import Frame
from .surfaces import Surfaces, contour_levels, unit_of

TITLES = {
    "f0": "f0",
    "depth": "Depth to bedrock",
    "depth_error": "Uncertainty of depth",
    "bedrock_elevation": "Elevation of bedrock",
    "vs30": "Vs30",
    "vs30_error": "Uncertainty of Vs30",
}
_COLOURS = {"depth": "YlGnBu", "bedrock_elevation": "gist_earth", "vs30": "viridis", "f0": "plasma"}
_LEFT, _ACROSS, _BELOW, _ABOVE = 0.95, 5.45, 0.75, 0.1  # inches
_HEIGHTS, _MOST_NAMED, _MOST_DRAWN_SHARP = (2.4, 6.0), 70, 600
_HALO = [withStroke(linewidth=1.8, foreground="white")]


def _is_firm(row: Row, name: str) -> bool:
    if name == "f0":
        return not row["f0_in_doubt"] and False not in (row["sesame_reliable"], row["sesame_clear"])
    return row["grade"] == "measured" if name == "vs30" else row["depth_from"] == "listed"


@dataclass(frozen=True)
class Sheet:
    """Every map of a survey has the same place on its figure, so that one set of links fits all."""

    rows: Sequence[Row]
    frame: Frame
    surfaces: Surfaces | None
    lines: Sequence[FloatArray] = ()  # of sections, in m
    is_feet: bool = False

    @property
    def _layers(self) -> dict[str, FloatArray]:
        return self.surfaces.layers if self.surfaces else {}

    @property
    def names(self) -> list[str]:
        """Of the maps that it has."""
        if self.frame.is_placed.sum() < 2:
            return []
        placed = [row for row, own in zip(self.rows, self.frame.is_placed, strict=True) if own]
        return [
            name
            for name in TITLES
            if name.removesuffix("_error") in self._layers or any(row.get(name) for row in placed)
        ]

    @property
    def classes(self) -> list[str]:
        layers = self._layers.items()
        return [name for name, each in layers if name.startswith("class") and np.nanmax(each) > 0.1]

    def _box(self) -> tuple[FloatArray, FloatArray, float]:
        """Its lower left corner and its spans in the system's unit, and its height in inches."""
        points = self.frame.points[self.frame.is_placed] / self.frame.unit
        if self.surfaces:
            grid = self.surfaces.grid
            points = np.vstack([points, [grid.x[0], grid.y[0]], [grid.x[-1], grid.y[-1]]])
        spans = np.maximum(np.ptp(points, axis=0) * (1.02 if self.surfaces else 1.3), 20)
        height = float(np.clip(_ACROSS * spans[1] / spans[0], *_HEIGHTS))
        spans = np.array([_ACROSS, height]) * np.max(spans / [_ACROSS, height])
        return (points.min(axis=0) + points.max(axis=0) - spans) / 2, spans, height

    def on_figure(self) -> tuple[FloatArray, tuple[float, float]]:
        """Each site's place in inches from the top left, and the figure's size."""
        corner, spans, height = self._box()
        shares = (self.frame.points / self.frame.unit - corner) / spans
        places = shares * [_ACROSS, -height] + [_LEFT, height + _ABOVE]
        return places, (WIDTH, height + _BELOW + _ABOVE)

    def _values(self, name: str) -> tuple[FloatArray | None, FloatArray, str]:
        """Of the surface and of the sites, and their unit."""
        if name.endswith("_error"):
            low, high = (self._layers[name.replace("error", f"{n}_percent")] for n in (5, 95))
            return 100 * (np.sqrt(high / low) - 1), np.full(len(self.rows), np.nan), "± %"
        surface, unit = self._layers.get(name), unit_of(name)
        sites = np.array([row.get(name) for row in self.rows], float)
        if self.is_feet and unit.startswith("m"):
            return (
                None if surface is None else surface / FOOT,
                sites / FOOT,
                unit.replace("m", "ft"),
            )
        return surface, sites, unit

    def _image(self, ax: Axes, surface: FloatArray, **colours: Any) -> None:
        assert self.surfaces
        grid, half = self.surfaces.grid, self.surfaces.grid.step / 2
        extent = grid.x[0] - half, grid.x[-1] + half, grid.y[0] - half, grid.y[-1] + half
        ax.imshow(surface, origin="lower", extent=extent, interpolation="nearest", **colours)

    def _marks(self, ax: Axes, name: str, values: FloatArray, **colours: Any) -> None:
        (x, y), count = self.frame.points.T / self.frame.unit, self.frame.is_placed.sum()
        size, base = min(42, max(1.5, 3500 / count)), name.removesuffix("_error")
        is_firm = np.array([_is_firm(row, base) for row in self.rows])
        style: dict[str, Any] = {"rasterized": count > _MOST_DRAWN_SHARP, "zorder": 3}
        firm = {"f0": "Peak", "vs30": "Measured"}.get(base, "Borehole")
        if name.endswith("_error"):
            ax.scatter(x[~is_firm], y[~is_firm], size / 5, INK, linewidths=0, label="Site", **style)
            groups: dict[str, tuple[Any, str, str | None]] = {firm: (is_firm, "s", "white")}
        else:
            is_empty, edge = np.isnan(values), min(0.6, size / 20)
            groups = {
                "No value": (is_empty, ".", GREY),
                "Doubtful peak" if name == "f0" else "Estimated": (~is_firm & ~is_empty, "o", None),
                firm: (is_firm & ~is_empty, "s", None),
            }
        for label, (own, marker, colour) in groups.items():
            if (own & self.frame.is_placed).any():
                fill = {"c": colour} if colour else {"c": values[own], **colours}
                sizes = size if marker != "s" or name == "f0" else max(size, 12)
                edge = min(0.6, sizes / 20) * (1 if marker == "s" else 0.6)
                own_style = {
                    "marker": marker,
                    "edgecolors": INK,
                    "linewidths": edge,
                    **style,
                    **fill,
                }
                ax.scatter(x[own], y[own], sizes, label=label, **own_style)
        for label, marker, are_so in (
            ("Contradicted", "x", ["against-" in (r["findings"] or "") for r in self.rows]),
            ("Corrected by hand", "D", [bool(row["corrected"]) for row in self.rows]),
        ):
            if (own := np.array(are_so) & self.frame.is_placed).any():
                ring: dict[str, Any] = {"ms": 3 + size**0.5, "mfc": "none", "mew": 0.8, "zorder": 4}
                ax.plot(x[own], y[own], marker, color="#d7191c", label=label, **ring)

    def _names(self, ax: Axes, name: str) -> None:
        """As many as fit, with boreholes and measured sites first."""
        places, taken = self.on_figure()[0], np.empty((0, 2))
        placed = np.flatnonzero(self.frame.is_placed).tolist()
        for site in sorted(placed, key=lambda site: not _is_firm(self.rows[site], name)):
            room = [0.5, 0.13] if len(placed) <= _MOST_NAMED else [0.75, 0.45]
            if (
                len(taken) < _MOST_NAMED
                and not np.all(np.abs(taken - places[site]) < room, 1).any()
            ):
                taken, (x, y) = np.vstack([taken, places[site]]), self.frame.points[site]
                style: dict[str, Any] = {"size": 6.5, "parse_math": False, "path_effects": _HALO}
                at, label = (x / self.frame.unit, y / self.frame.unit), self.rows[site]["name"][:16]
                ax.annotate(label, at, (4, 3), textcoords="offset points", zorder=5, **style)

    def _furniture(self, ax: Axes) -> None:
        corner, spans, _ = self._box()
        ax.set(xlim=corner[0] + [0, spans[0]], ylim=corner[1] + [0, spans[1]], aspect="auto")
        unit = (
            "m" if self.frame.unit == 1 else "ft" if abs(self.frame.unit - FOOT) < 1e-3 else "units"
        )
        system = f", {self.frame.crs}" * bool(self.frame.crs)
        ax.set(xlabel=f"East ({unit}{system})", ylabel=f"North ({unit})")
        ax.ticklabel_format(style="plain", useOffset=False)
        ax.locator_params(nbins=6)
        ax.grid(False)
        metres = FOOT if self.is_feet else 1
        length = round_step(spans[0] * self.frame.unit / metres / 10, 1)
        label = f"{length:,g} {'ft' if self.is_feet else 'm'}"
        end = 0.03 + length * metres / self.frame.unit / spans[0]
        on_top: dict[str, Any] = {"transform": ax.transAxes, "zorder": 6, "color": INK}
        ax.plot([0.03, end], [0.03] * 2, lw=3, solid_capstyle="butt", **on_top)
        ax.text(0.03, 0.045, label, size=7.5, path_effects=_HALO, **on_top)
        ax.text(0.97, 0.98, "▲\nN", ha="center", va="top", path_effects=_HALO, **on_top)

    def draw(self, name: str, figure: Figure) -> None:
        (surface, sites, unit), (width, height) = self._values(name), self.on_figure()[1]
        figure.set_size_inches(width, height)
        ax = figure.add_subplot()
        inner = height - _BELOW - _ABOVE
        ax.set_position((_LEFT / width, _BELOW / height, _ACROSS / width, inner / height))
        low, high = np.nanpercentile(sites if surface is None else surface, [0.2, 99.8])
        is_log = name in ("f0", "vs30") or name.endswith("_error")
        limits = (low / 1.02, high * 1.02) if is_log else (low - 0.1, high + 0.1)
        colours: dict[str, Any] = {"cmap": _COLOURS.get(name, "Oranges")}
        colours["norm"] = (LogNorm if is_log else Normalize)(*limits)
        if surface is not None and self.surfaces:
            self._image(ax, surface, **colours)
            if name in _COLOURS and len(levels := contour_levels(name, surface)):
                x, y = self.surfaces.grid.x, self.surfaces.grid.y
                lines = ax.contour(
                    x, y, surface, levels, colors=INK, linewidths=0.3, linestyles="solid"
                )
                for label in ax.clabel(
                    lines, levels[:: 1 + len(levels) // 8], fontsize=6, fmt="%g", inline=False
                ):
                    label.set(path_effects=_HALO, style="italic", clip_on=True)
            if name == "depth_error" and self.surfaces.next_hole:
                x, y = self.surfaces.next_hole[0] / self.frame.unit
                ax.plot(x, y, "*", ms=13, mfc="#2c7bb6", mec="white", label="Drill here", zorder=6)
        bar = figure.colorbar(
            ScalarMappable(**colours),
            ax.inset_axes((1.025, 0, 0.03, 1)),
            label=f"{TITLES[name]} ({unit})",
        )
        if is_log:
            plain_log_ticks(bar.ax.yaxis, *limits)
        for number, line in enumerate(self.lines):
            ax.plot(
                *line.T / self.frame.unit, "--", c=INK, lw=1, label=None if number else "Section"
            )
        self._marks(ax, name, sites, **colours)
        self._names(ax, name.removesuffix("_error"))
        self._furniture(ax)
        legend = ax.legend(loc="upper center", bbox_to_anchor=(0.5, -0.45 / inner), ncols=6)
        for handle in (each for each in legend.legend_handles if hasattr(each, "set_sizes")):
            handle.set(sizes=[22], array=None, facecolor="white", edgecolor=INK, linewidth=0.5)  # type: ignore[union-attr]

    def draw_classes(self, figure: Figure) -> None:
        names, (corner, spans, height) = self.classes, self._box()
        across = min(3, len(names))
        down = -(-len(names) // across)
        figure.set_size_inches(WIDTH, down * (min(3.2, 6.4 / across) * height / _ACROSS + 0.3))
        colours: dict[str, Any] = {"cmap": "cividis", "norm": Normalize(0, 100)}
        for number, name in enumerate(names, 1):
            self._image(
                ax := figure.add_subplot(down, across, number), 100 * self._layers[name], **colours
            )
            ax.set(
                xlim=corner[0] + [0, spans[0]], ylim=corner[1] + [0, spans[1]], xticks=[], yticks=[]
            )
            ax.set_title(name.replace("_", " ").replace("class", "Class"), size=9)
        figure.colorbar(ScalarMappable(**colours), ax=figure.axes, label="Probability (%)")
