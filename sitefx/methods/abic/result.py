"""What the ABIC inversion returns."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

from ...core.frozen import Array, Frozen, Number
from ...inversion.result import Inversion
from ...model.layered import LayeredModel
from ...report.section import Section
from ..array.result import ArrayDispersion

if TYPE_CHECKING:
    from matplotlib.figure import Figure

DECISIVE = 2.0  # a difference in ABIC


@dataclass(frozen=True, eq=False)
class AbicTrial(Frozen):
    """One inversion of the table. `weight` is its share of the evidence, exp(-ABIC / 2)."""

    wavefield: str
    a: float
    b: float
    lambda2: float
    layers: int  # with the half-space
    abic: float
    sigma2: float
    rms_pv: float  # Eq. 11: the misfit, in units of 10%
    weight: Number
    vs: Array


@dataclass(frozen=True, eq=False, repr=False)
class AbicInversion(Inversion):
    """`best` is the MAP model of the lowest ABIC. The ensemble is from the default prior.

    `covariance` (m²/s²) and `resolution` are of the best model's Vs above its half-space.
    """

    stored_as = "abic"

    table: tuple[AbicTrial, ...]  # by ascending ABIC
    prior: LayeredModel
    simple_profile: Array  # rows of depth and Vs
    covariance: Array
    resolution: Array
    array: ArrayDispersion | None  # the measurement, if it came from records

    @property
    def chosen(self) -> AbicTrial:
        return self.table[0]

    @property
    def sigma2(self) -> float:
        return self.chosen.sigma2

    @property
    def margin(self) -> float:
        """By how much ABIC prefers the chosen wavefield to the other; infinite if there is none."""
        rivals = (t.abic for t in self.table if t.wavefield != self.chosen.wavefield)
        return min(rivals, default=math.inf) - self.chosen.abic

    @cached_property
    def _resolved_depth(self) -> float:
        """The table's half-spaces are fixed, so only a sampler resolves anything in them."""
        return min(super()._resolved_depth, self.best.depth if self.converged is None else math.inf)

    def best_trials(self) -> list[AbicTrial]:
        """For each wavefield and layering, the trial with the best λ²."""
        best: dict[tuple[str, float, float], AbicTrial] = {}
        for trial in self.table:
            best.setdefault((trial.wavefield, trial.a, trial.b), trial)
        return list(best.values())

    def __str__(self) -> str:
        chosen = self.chosen
        return (
            f"ABIC chose {chosen.wavefield}, {chosen.layers} layers (a = {chosen.a:g}, b = "
            f"{chosen.b:g} m) and λ² = {chosen.lambda2:g}, of {len(self.table)} inversions\n"
            f"{super().__str__()}"
        )

    def files(self) -> dict[str, str | None]:
        return super().files() | (self.array.files() if self.array else {})

    def sections(self) -> list[Section]:
        from .page import abic_section

        measured = self.array.sections() if self.array else []
        return [*measured, *super().sections(), abic_section(self)]

    def draw(self, figure: "Figure") -> None:
        from .figures import abic_figure

        abic_figure(figure, self)
