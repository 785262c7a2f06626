"""`invert_dispersion`: the site job for shots and arrays, where there is no H/V."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Any, Unpack

from ...core.curve import Curve
from ...core.errors import InputError, emit, withheld
from ...core.keywords import documented
from ...inversion.options import SiteKnowledge
from ...inversion.procedure import invert
from ...inversion.result import Inversion, concluded
from ...methods.array.result import ArrayDispersion
from ...methods.masw.result import ShotDispersion
from ...report.section import Section
from .joint_dispersion import (
    checked_against,
    checked_curves,
    dispersion_targets,
    measurements,
    with_subjects,
)
from .options import SearchKeywords
from .result import dispersion_files


@dataclass(frozen=True, eq=False, repr=False)
class DispersionInversion(Inversion):
    """An inversion, with the arrays and shots that it fitted."""

    stored_as = "dispersion-inversion"

    arrays: tuple[ArrayDispersion, ...]
    shots: tuple[ShotDispersion, ...]

    def files(self) -> dict[str, str | None]:
        return super().files() | dispersion_files(self.arrays, self.shots)

    def sections(self) -> list[Section]:
        from .dispersion_page import dispersion_sections

        return [*dispersion_sections(self.arrays, self.shots, self), *super().sections()]


@documented(SiteKnowledge)
def invert_dispersion(
    curves: Curve | Sequence[Curve], **keywords: Unpack[SearchKeywords]
) -> DispersionInversion:
    """Invert all that `masw` and `array_dispersion` measured at a site, as `site` does with H/V.

    Curves of one mode are merged. Love waves and ellipticity are fitted too, and the modes of
    doubtful branches are weighed. The options are those of `invert`.
    """
    options: dict[str, Any] = dict(keywords)
    if not (given := checked_curves(curves)):
        raise InputError("there is no curve to invert")
    with withheld():
        targets, abic = dispersion_targets(named := with_subjects(given), options)
        found = checked_against(abic, invert(targets, **options))
    result = DispersionInversion(
        **{field.name: vars(found)[field.name] for field in fields(found)}, **measurements(given)
    )
    result = concluded(result, *(note for curve in named for note in curve.warnings))
    emit(result.warnings)
    return result
