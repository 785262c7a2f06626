"""Relabels a figure that was drawn in metres."""

import re
from collections.abc import Callable

from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import FixedLocator, FuncFormatter, LogLocator, MaxNLocator, NullLocator

from .document import FOOT, text_in_feet

_METRIC = re.compile(r"\(m(/s)?\)")


def _tick_in_feet(axis: Axis) -> None:
    low, high = sorted(limit / FOOT for limit in axis.get_view_interval())
    ticks = [] if axis.get_scale() != "log" else LogLocator(subs=(1, 2, 5)).tick_values(low, high)
    if sum(low <= tick <= high for tick in ticks) < 3:
        ticks = MaxNLocator(5, steps=[1, 2, 5, 10]).tick_values(low, high)
    axis.set_major_locator(FixedLocator([FOOT * tick for tick in ticks]))
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value / FOOT:.10g}"))
    axis.set_minor_locator(NullLocator())
    axis.set_label_text(_METRIC.sub(r"(ft\1)", axis.get_label_text()))


def drawn_in_feet(draw: Callable[[Figure], None]) -> Callable[[Figure], None]:
    def drawing(figure: Figure) -> None:
        draw(figure)
        for ax in figure.axes:
            for axis in (ax.xaxis, ax.yaxis):
                if _METRIC.search(axis.get_label_text()):
                    _tick_in_feet(axis)
            ax.title.set_text(text_in_feet(ax.get_title()))

    return drawing
