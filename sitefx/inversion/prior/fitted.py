"""A prior with a region's own statistics."""

import re
from dataclasses import dataclass, field
from os import PathLike
from typing import TYPE_CHECKING, Any

import numpy as np

from ...core.errors import InputError
from ...core.frozen import FilePath
from ...io.results import read_result
from ...plugin.interfaces import Prior
from ...report.result import Result
from .layering import Layering
from .profiles import Profiles
from .statistics import Statistics, default_statistics

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_DRAWS, _BOTTOM = 2000, 300.0


def drawn_profiles(statistics: Statistics) -> Profiles:
    return Layering(_BOTTOM, statistics).draw(np.random.default_rng(0), _DRAWS)


def checked_name(name: Any) -> str:
    if not isinstance(name, str) or not re.fullmatch(r"\S[^\x00-\x1f]{0,79}", name):
        raise InputError(f"a prior's name must be one line of 1 to 80 characters, not {name!r:.90}")
    if name == Prior.name:
        raise InputError(f"only sitefx's own prior may be named {name!r}; choose another name")
    return name


@dataclass(frozen=True, eq=False)
class FittedPrior(Prior, Result):
    """What `fit_prior` gives. Pass it as `prior=`; `write` stores it, and `read_result` opens it.

    `logs` is how many it was fitted to, and `depth` is their median depth in m.
    """

    stored_as = "prior"

    statistics: dict[str, Any]
    logs: int
    depth: float
    name: str = field(default="regional")  # type: ignore[misc]
    warnings: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        super().__post_init__()
        checked_name(self.name)
        self._numbers  # noqa: B018 - it checks them

    @property
    def _numbers(self) -> Statistics:
        return Statistics.of(self.statistics)

    @property
    def description(self) -> str:  # type: ignore[override]
        return (
            f"Fitted to {self.logs} log{'s' * (self.logs != 1)}, typically {self.depth:.0f} m deep."
        )

    def summary(self) -> dict[str, Any]:
        """With the median Vs30 of its ground, and the range that holds 90%."""
        edges = np.linspace(0, 30, 121)
        vs30 = 1 / np.exp(-drawn_profiles(self._numbers).mean_ln_vs(edges)).mean(axis=1)
        low, median, high = np.percentile(vs30, [5, 50, 95]).round().tolist()
        found = {"name": self.name, "logs": self.logs}
        return found | {"vs30": median, "vs30_low": low, "vs30_high": high}

    def __str__(self) -> str:
        said = "Its Vs30 is {vs30:.0f} m/s (90%: {vs30_low:.0f} to {vs30_high:.0f})."
        return f"The prior {self.name}. {self.description} {said.format(**self.summary())}"

    def _title(self) -> str:
        return f"The prior {self.name}"

    def draw(self, figure: "Figure") -> None:
        figure.set_size_inches(4.5, 5)
        axes, edges = figure.subplots(), np.linspace(0, np.clip(self.depth, 30, _BOTTOM), 101)
        depth = (edges[1:] + edges[:-1]) / 2
        own = self.name.replace("$", r"\$")
        for label, statistics, colour in (
            (f" {Prior.name}", default_statistics(), "0.5"),
            (f" {own}", self._numbers, "C0"),  # matplotlib hides a label that starts with _
        ):
            vs = np.exp(
                np.percentile(drawn_profiles(statistics).mean_ln_vs(edges), [25, 50, 75], axis=0)
            )
            axes.fill_betweenx(depth, vs[0], vs[2], color=colour, alpha=0.2, linewidth=0)
            axes.plot(vs[1], depth, color=colour, label=label)
        axes.set(xlabel="Vs (m/s)", ylabel="Depth (m)", ylim=(edges[-1], 0), xlim=(0, None))
        axes.legend(title="Median and quartiles")


def is_prior_file(value: Any) -> bool:
    """Where text stands for a prior, as in a command, any other is a plugin's name."""
    return isinstance(value, str | PathLike) and str(value).lower().endswith(".json")


def read_prior(path: FilePath) -> FittedPrior:
    return read_result(path, FittedPrior)
