"""The plot of a validation."""

from typing import TYPE_CHECKING

from matplotlib.axes import Axes

from ...report.axes import (
    BLUE,
    ORANGE,
    draw_line,
    draw_observed,
    legend_above,
    limits_of,
    value_axis,
)
from ...report.figures import WIDTH, one_panel

if TYPE_CHECKING:
    from .validation import Validation


def draw_validation(ax: Axes, check: "Validation") -> None:
    draw_observed(ax, check.observed, "±1σ")
    shown = [*limits_of(check.observed), check.identified.value]
    if check.initial is not None:
        label = f"Initial, Em {check.initial_em:.3f}"
        draw_line(ax, check.observed, check.initial.value, color=BLUE, lw=1.3, ls="--", label=label)
        shown.append(check.initial.value)
    label = f"Identified, Em {check.identified_em:.3f}"
    draw_line(ax, check.observed, check.identified.value, color=ORANGE, lw=1.6, label=label)
    value_axis(ax, check.observed, *shown)
    legend_above(ax, 4)


validation_figure = one_panel(draw_validation, WIDTH, 2.6)
