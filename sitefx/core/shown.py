"""Things that draw themselves, and the one seam by which low levels reach high ones.

Curves and models can be written and plotted, yet the writers and plots are built on them. So they
ask for `report.basics` by name, when they need it, and a curve asks the registry for its kind.
Nothing else may import upward.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from importlib import import_module
from typing import TYPE_CHECKING, Any, ClassVar

from .findings import Finding, as_findings
from .frozen import FilePath, Frozen

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from ..report.basics import Basics
    from .data_kind import DataKind


def basics() -> "Basics":
    make: Callable[[], Basics] = import_module("sitefx.report.basics").Basics
    return make()


def kind_named(name: str) -> "DataKind":
    return import_module("sitefx.plugin.registry").kind_named(name)


@dataclass(frozen=True, eq=False)
class Shown(Frozen):
    """It has a picture and a few headline figures, and a notebook shows both."""

    def summary(self) -> dict[str, Any]:
        """The headline figures, as JSON values."""
        return {}

    def draw(self, figure: "Figure") -> None:
        """Size a matplotlib figure and draw on it."""

    def plot(self, path: FilePath | None = None) -> "Figure":
        """With a `path`, save the picture there; otherwise pyplot can show it."""
        return basics().plot(self, path)

    def _repr_html_(self) -> str:
        return basics().for_notebook(self)

    def _notes(self) -> tuple[str, ...]:
        """What a reader must see beside the summary."""
        return ()


@dataclass(frozen=True, eq=False)
class Stored(Shown):
    """A dataclass that is saved as JSON, under the name of its kind."""

    stored_as: ClassVar[str]

    @property
    def findings(self) -> tuple[Finding, ...]:
        """All that its reader should know, each with a code and a severity. They are stored."""
        return self._findings

    @cached_property
    def _findings(self) -> tuple[Finding, ...]:
        return as_findings(vars(self).get("warnings", ()))

    def _kept(self) -> tuple[str, ...]:
        """The cached properties to store with its fields, so that no later rule can change them."""
        return ("_findings",)

    def _curve(self) -> "Stored":
        """What stands for it where a curve is wanted."""
        return self
