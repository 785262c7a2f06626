"""Each function draws one thing on given axes. Colours stay distinct when printed in grey."""

from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullLocator

from ..core.curve import Curve
from ..core.data_kind import FREQUENCY_AXIS, Axis
from ..core.frozen import FloatArray

if TYPE_CHECKING:
    from matplotlib.axis import Axis as Ticks


INK, BLUE, PALE_BLUE, ORANGE, GREY = "#1c2530", "#1f5f9e", "#b9d2ea", "#d4611c", "#aab2bb"
MOST_LINES = 120


def plain_log_ticks(axis: "Ticks", low: float, high: float) -> None:
    decades = np.log10(high / low)
    subs = (
        (1.0,) if decades > 3.5 else (1.0, 2.0, 5.0) if decades > 1.2 else (1.0, 2.0, 3.0, 5.0, 7.0)
    )
    axis.set_major_locator(LogLocator(subs=subs) if decades > 0.5 else MaxNLocator(5))
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    axis.set_minor_locator(NullLocator())  # they would take half of a report's time


def frequency_axis(ax: Axes, frequency: FloatArray) -> None:
    ax.set(xscale="log", xlabel="Frequency (Hz)")
    if frequency.min() < frequency.max():
        ax.set_xlim(frequency.min(), frequency.max())
    plain_log_ticks(ax.xaxis, *ax.get_xlim())


def _scaled(ax: Axes, side: str, axis: Axis, values: FloatArray) -> None:
    """`side` is x or y."""
    ticks, values = getattr(ax, f"{side}axis"), values[np.isfinite(values)]
    ticks.set_label_text(str(axis), parse_math=False)
    if axis.scale == "log" and len(values):
        limits = values.min() / 1.3, values.max() * 1.4
        ax.set(**{f"{side}scale": "log", f"{side}lim": limits})
        plain_log_ticks(ticks, *limits)
    elif axis.scale == "symlog":
        ax.set(**{f"{side}scale": "symlog"})
        ticks.set_major_formatter("{x:g}")


def value_axis(ax: Axes, curve: Curve, *shown: FloatArray) -> None:
    """With the curve's other axis too, unless that is frequency."""
    along, quantity = curve.axes
    across, up = "yx" if along.downward else "xy"
    _scaled(ax, up, quantity, np.concatenate([np.ravel(values) for values in shown]))
    if along == FREQUENCY_AXIS:
        frequency_axis(ax, curve.frequency)
    else:
        _scaled(ax, across, along, curve.frequency)
        ax.yaxis.set_inverted(along.downward)


def draw_line(ax: Axes, curve: Curve, values: FloatArray, **style: Any) -> None:
    """Of values at the curve's points."""
    order = np.argsort(curve.frequency)
    columns = curve.frequency[order], values[order]
    ax.plot(*columns[:: -1 if curve.axes[0].downward else 1], **style)


def draw_band(ax: Axes, curve: Curve, low: FloatArray, high: FloatArray, **style: Any) -> None:
    order = np.argsort(curve.frequency)
    fill = ax.fill_betweenx if curve.axes[0].downward else ax.fill_between
    fill(curve.frequency[order], low[order], high[order], lw=0, **style)


def limits_of(curve: Curve) -> tuple[FloatArray, FloatArray]:
    sigma = np.nan_to_num(np.zeros(len(curve)) if curve.sigma is None else curve.sigma)
    if curve.lognormal:
        return curve.value * np.exp(-sigma), curve.value * np.exp(sigma)
    return curve.value - sigma, curve.value + sigma


def legend_above(ax: Axes, columns: int) -> None:
    """Above the axes, where it can hide no data."""
    ax.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=columns, borderaxespad=0.2)


def draw_curve(ax: Axes, curve: Curve, label: str | None = None) -> None:
    (low, high), marker = limits_of(curve), "o" if len(curve) < 20 else ""
    draw_line(ax, curve, curve.value, color=BLUE, lw=1.8, marker=marker, label=label, zorder=4)
    if curve.sigma is not None:
        draw_band(ax, curve, low, high, color=BLUE, alpha=0.22, label="±1σ", zorder=3)
    modes = [values for name, values in curve.extra.items() if name[:5] == "mode_"]
    for values in modes:
        draw_line(ax, curve, values, color=INK, lw=0.8)
    value_axis(ax, curve, low, high, *modes)


def thin_lines(
    ax: Axes,
    frequency: FloatArray,
    rows: FloatArray,
    colour: str,
    label: str,
    downward: bool = False,
) -> None:
    order = np.argsort(frequency)
    rows = rows[:: 1 + len(rows) // MOST_LINES]
    if lines := [
        np.column_stack([frequency[order], row[order]][:: -1 if downward else 1]) for row in rows
    ]:
        width = 0.4 if len(lines) > 15 else 0.7
        collection = LineCollection(
            lines, colors=colour, lw=width, alpha=0.7, label=label, rasterized=True
        )
        ax.add_collection(collection, autolim=False)


def draw_observed(ax: Axes, observed: Curve, band_label: str) -> None:
    draw_line(ax, observed, observed.value, color=INK, lw=1.4, label="Observed")
    if observed.sigma is not None:
        draw_band(ax, observed, *limits_of(observed), color=INK, alpha=0.16, label=band_label)


def draw_modes(ax: Axes, modes: Curve, colour: str) -> None:
    """Of a prediction with columns mode_0, mode_1 and so on."""
    for number, values in enumerate(modes.extra.values()):
        label, style = (None, "--") if number else ("Best model", "-")
        ax.plot(modes.frequency, values, style, color=colour, lw=1.1, label=label, scaley=False)
