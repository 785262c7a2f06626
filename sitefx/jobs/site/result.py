"""What the site job returns."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

from ...core.errors import withheld
from ...core.findings import Finding, as_findings
from ...inversion.logs import Log, listed_logs, logs_of
from ...inversion.result import Inversion
from ...io.csv_curve import format_csv_curve
from ...methods.abic.result import AbicInversion
from ...methods.array.merging import merge_dispersion, mode_of
from ...methods.array.result import ArrayDispersion
from ...methods.earthquakes.result import EarthquakeRatios
from ...methods.hv.result import HVCurve
from ...methods.hv.variation import HVGrid
from ...methods.masw.result import ShotDispersion
from ...model.layered import LayeredModel
from ...report.document import Block
from ...report.result import Result
from ...report.section import Section
from .validation import Validation

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def dispersion_files(
    arrays: Sequence[ArrayDispersion], shots: Sequence[ShotDispersion]
) -> dict[str, str | None]:
    """Curves of one wave are merged. Rayleigh waves come first, and ellipticity is one array's."""
    files = arrays[0].files() if arrays else {}
    curves = [*arrays, *shots, *(array.love for array in arrays if array.love)]
    waves = ([c for c in curves if mode_of(c)[0] == wave] for wave in ("rayleigh", "love"))
    for name, same in zip(("dispersion.csv", "array_love.csv"), filter(None, waves), strict=False):
        with withheld():
            files[name] = format_csv_curve(merge_dispersion(same) if same[1:] else same[0])
    return files


@dataclass(frozen=True, eq=False, repr=False)
class SiteResult(Result):
    """`hv` is the traditional curve, with f0 and the SESAME verdict; `diffuse` was inverted."""

    stored_as = "site"

    name: str
    hv: HVCurve
    diffuse: HVCurve
    by_azimuth: HVGrid
    by_time: HVGrid
    inversion: Inversion
    initial: LayeredModel | None  # the starting model
    earthquakes: EarthquakeRatios | None
    validations: tuple[Validation, ...]  # the noise H/V, then any earthquake ratios
    abic: AbicInversion | None  # of the dispersion curve alone
    warnings: tuple[str, ...]
    arrays: tuple[ArrayDispersion, ...] = ()
    shots: tuple[ShotDispersion, ...] = ()

    @property
    def _arrays(self) -> tuple[ArrayDispersion, ...]:
        """Format 1 kept its one array in `abic` alone."""
        return self.arrays or ((self.abic.array,) if self.abic and self.abic.array else ())

    @cached_property
    def _findings(self) -> tuple[Finding, ...]:
        """Those of its inversion, and then of its measurements."""
        return as_findings([*self.inversion.findings, *self.warnings])

    def __repr__(self) -> str:
        return f"<SiteResult {self.name!r}: f0 {self.hv.f0:.3g} Hz, {self.inversion!r}>"

    def __str__(self) -> str:
        return "\n".join(map(str, (self.hv, self.inversion, *self.validations)))

    def summary(self) -> dict[str, Any]:
        return self.hv.summary() | self.inversion.summary()

    def files(self) -> dict[str, str | None]:
        curves = self.hv.files() | {"hv_diffuse.csv": format_csv_curve(self.diffuse)}
        return self.inversion.files() | curves | dispersion_files(self._arrays, self.shots)

    def sections(self) -> list[Section]:
        from .page import site_sections

        return list(site_sections(self))

    def draw(self, figure: "Figure") -> None:
        from .figures import site_figure

        site_figure(figure, self)

    def _chapters(self, compared: Sequence[Log] = ()) -> list[Block]:
        from ...inversion.chapters import inversion_chapters, summary_blocks
        from ...methods.hv.chapters import curve_blocks, resonance_rows
        from ...report.delivery import warning_blocks

        # An older result has its starting model here alone.
        logs = logs_of(self.inversion)
        logs += listed_logs(start=self.initial) * all(log.role != "start" for log in logs)
        return [
            *summary_blocks(self.inversion, resonance_rows(self.hv)),
            *warning_blocks(self._notes()),
            *inversion_chapters(self.inversion, [*logs, *compared], list(curve_blocks(self.hv))),
        ]

    def _title(self) -> str:
        return self.name

    def _notes(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys([*self.inversion.doubts, *self.warnings]))

    def _curve(self) -> HVCurve:
        return self.diffuse
