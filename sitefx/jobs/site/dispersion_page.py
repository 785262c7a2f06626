"""The sections of a site's arrays and shots, and one picture of them all with the model's modes."""

from collections.abc import Iterator, Sequence
from itertools import cycle

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ...core.curve import Curve
from ...core.errors import withheld
from ...inversion.result import Inversion
from ...methods.array.merging import mode_of
from ...methods.array.page import array_section
from ...methods.array.result import ArrayDispersion
from ...methods.masw.page import shots_section
from ...methods.masw.result import ShotDispersion
from ...plugin.prediction import forward
from ...report import axes
from ...report.figures import WIDTH, picture
from ...report.pages import section
from ...report.section import Section
from .joint_dispersion import numbered

_MODES, _POINTS = 4, 120
_COLOURS = (axes.BLUE, axes.INK, "#1d6f42", "#7a4f9e")
_Named = list[tuple[str, Curve]]


def _draw_wave(ax: Axes, named: _Named, modes: Curve) -> None:
    colours = dict(zip(dict(named), cycle(_COLOURS)))
    for name, curve in named:
        low, high = axes.limits_of(curve)
        ax.vlines(curve.frequency, low, high, color=colours[name], lw=0.6, alpha=0.6)
        face = "white" if curve.mode is None else colours[name]
        ax.plot(
            curve.frequency,
            curve.value,
            "o",
            ms=2.8,
            mew=0.7,
            color=colours[name],
            mfc=face,
            label=name,
        )
    axes.draw_modes(ax, modes, axes.ORANGE)
    points = np.hstack([[c.frequency, c.value] for _, c in named])
    frequency, value = points[:, np.isfinite(points[1])]
    axes.frequency_axis(ax, np.array([frequency.min() / 1.2, frequency.max() * 1.2]))
    ax.set(ylim=(0.7 * value.min(), 1.3 * value.max()), ylabel=f"{modes.label} (m/s)")
    shown = dict(zip(*ax.get_legend_handles_labels()[::-1], strict=True))
    ax.legend(shown.values(), shown.keys(), loc="upper right", frameon=True, edgecolor="white")


def _draw_merged(figure: Figure, waves: list[tuple[_Named, Curve]]) -> None:
    figure.set_size_inches(WIDTH, 3.4)
    panels = figure.subplots(1, len(waves), squeeze=False, width_ratios=(1.6, 1)[: len(waves)])
    for ax, (named, modes) in zip(panels.flat, waves, strict=True):
        _draw_wave(ax, named, modes)


def dispersion_sections(
    arrays: Sequence[ArrayDispersion], shots: Sequence[ShotDispersion], inversion: Inversion
) -> Iterator[Section]:
    if not (arrays or shots):
        return
    named = numbered("Array", arrays) + numbered("Shots", shots)
    named += [(name, a.love) for (name, _), a in zip(named, arrays, strict=False) if a.love]
    named += [pair for each in shots for pair in each._named_branches()]
    reach = np.concatenate([curve.frequency[np.isfinite(curve.value)] for _, curve in named])
    frequency, waves = np.geomspace(reach.min() / 1.6, 1.4 * reach.max(), _POINTS), {}
    for wave in ("rayleigh", "love"):
        if own := [(name, curve) for name, curve in named if mode_of(curve)[0] == wave]:
            with withheld():
                modes = forward("dispersion", inversion.best, frequency, wave=wave, modes=_MODES)
            waves[wave] = own, modes
    for name, array in zip(dict(numbered("Array", arrays)), arrays, strict=True):
        yield array_section(array, name)
    for name, each in zip(dict(numbered("Shots", shots)), shots, strict=True):
        yield shots_section(each, name, waves[mode_of(each)[0]][1])
    merged = picture(_draw_merged, list(waves.values()))
    yield section("dispersion.html", "sitefx.jobs.site", None, picture=merged)
