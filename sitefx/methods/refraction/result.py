"""The first breaks of a line of shots."""

from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ...core.curve import Curve
from ...core.errors import InputError
from ...core.frozen import Array, FilePath, Frozen, Number, Provenance
from ...io.saving import write_files
from ...io.sgt import format_sgt
from ...io.table import as_csv
from ...report.document import Block, Column, Heading, Paragraph, Picture, Table
from ...report.result import Result
from ...report.section import Section
from .curves import curves_of
from .picking import is_sonic

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False)
class Gather(Frozen):
    """The start of one shot's traces, to show its picks on."""

    name: str
    source: float
    receivers: Array
    time: Array
    traces: Array  # (receiver, time), each over its own early peak


@dataclass(frozen=True, eq=False, repr=False)
class FirstBreaks(Result):
    """For each pick, `source` and `receiver` in m along the line, and `time` and `error` in s.

    `reciprocity` is the deviation in s between the times from one source to another and back; NaN
    if the spreads allow no such test. `invert` and `site` take it as a curve of travel times.
    """

    stored_as = "first-breaks"

    source: Array
    receiver: Array
    time: Array
    error: Array
    reciprocity: Number
    surface: Array  # rows of position and elevation; none if that is not known
    gathers: tuple[Gather, ...]
    provenance: Provenance
    warnings: tuple[str, ...]

    def __post_init__(self) -> None:
        self._set(surface=np.reshape(self.surface, (-1, 2)))
        super().__post_init__()

    @cached_property
    def _is_sonic(self) -> NDArray[np.bool_]:
        found, offset = np.zeros(len(self.time), bool), self.receiver - self.source
        sides = np.c_[self.source, np.sign(offset)]
        for side in np.unique(sides, axis=0):
            own = np.flatnonzero(np.all(sides == side, axis=1))
            own = own[np.argsort(np.abs(offset[own]))]
            found[own] = is_sonic(np.abs(offset[own]), self.time[own], self.error[own])
        return found

    def curve(self, position: float | None = None) -> Curve:
        """Time against offset, as over flat layers: at this position, or else for the whole line.

        It leaves out the picks that keep time with sound in air.
        """
        [curve] = curves_of(self, None if position is None else np.array([float(position)]))
        if curve is None:
            where = "" if position is None else f" near {position:g} m"
            raise InputError(
                f"too few first breaks{where} have come through the ground for a curve"
            )
        return replace(curve, warnings=self.warnings)

    def _curve(self) -> Curve:
        return self.curve()

    def __repr__(self) -> str:
        return f"<FirstBreaks: {len(self.time)} picks>"

    def __str__(self) -> str:
        test = f"reciprocal times differ by {1000 * self.reciprocity:.1f} ms"
        return (
            f"{len(self.time)} first breaks from {len(np.unique(self.source))} source position(s), "
            f"with a median error of {1000 * np.median(self.error):.1f} ms; "
            + (test if self.reciprocity >= 0 else "reciprocity could not be tested")
        )

    def summary(self) -> dict[str, Any]:
        return {
            "picks": len(self.time),
            "median_error": float(np.median(self.error)),
            "reciprocity": self.reciprocity,
        }

    def files(self) -> dict[str, str | None]:
        columns = {"source_m": self.source, "receiver_m": self.receiver}
        columns |= {"time_s": self.time, "error_s": self.error}
        picks = np.column_stack(list(columns.values()))
        return {
            "first_breaks.sgt": format_sgt(self.surface, picks),
            "first_breaks.csv": as_csv(columns),
        }

    def write(self, path: FilePath) -> None:
        """Save the picks as pyGIMLi's .sgt or as .csv; or else as any result is saved."""
        if text := self.files().get(f"first_breaks{Path(path).suffix.lower()}"):
            write_files({Path(path): text})
        else:
            super().write(path)

    def draw(self, figure: "Figure") -> None:
        from .figures import times_figure

        times_figure(self, figure)

    def _blocks(self) -> list[Block]:
        from .figures import gathers_figure

        columns = [Column("Source", "m", 2), Column("Geophone", "m", 2)]
        columns += [Column("Time", "ms", 2), Column("Error", "ms", 2)]
        rows = np.c_[self.source, self.receiver, 1000 * self.time, 1000 * self.error].tolist()
        shown = (
            "Some of the shots, with their picks. Check them: a pick belongs at the first motion."
        )
        return [
            Heading("First breaks"),
            Picture("first_breaks", self.draw, f"{self}."),
            *[Picture("gathers", lambda figure: gathers_figure(self, figure), shown)]
            * bool(self.gathers),
            Table("First breaks", columns, rows, printed=False),
        ]

    def _chapters(self) -> list[Block]:
        from ...report.delivery import warning_blocks

        said = Paragraph(f"{self}.")
        return [Heading("Summary"), said, *warning_blocks(self.warnings), *self._blocks()]

    def sections(self) -> list[Section]:
        from ...report.pages import html_of

        return [Section(body=html_of(self._blocks()), provenance=self.provenance)]

    def _title(self) -> str:
        return "First breaks"
