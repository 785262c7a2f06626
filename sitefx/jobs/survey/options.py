"""The keywords of `survey`: those of its maps, and those of its jobs with files given by name."""

import unicodedata
from collections.abc import Collection, Mapping, Sequence
from contextlib import nullcontext
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from ...core.errors import InputError, naming
from ...core.frozen import FilePath
from ...core.options import Choice
from ...inversion.choices import Choices, PluginOptions
from ...inversion.keywords import SiteKnowledgeKeywords
from ...inversion.options import DesignOptions
from ...methods.hv.keywords import HVKeywords
from ...methods.town.laws import Law, law_of
from ...model.site_class import code_named

_Files = FilePath | Sequence[FilePath] | None
GivenLaw = str | float | Sequence[float]


def zone_key(name: object) -> str:
    """The same however it was typed."""
    return " ".join(unicodedata.normalize("NFKC", str(name or "")).casefold().split()).strip(".")


@dataclass(frozen=True)
class MapOptions:
    """`laws` are by `zone_key`, and that of "" is for every other."""

    crs: str | None
    dem: FilePath | None
    laws: Mapping[str, Law]
    cell_size: float | None
    code: str
    foundation_depth: float

    @classmethod
    def of(cls, crs: str | None, dem: FilePath | None, law: Any, cell_size: Any, rest: Any) -> Self:
        laws: dict[str, Law] = {}
        for zone, own in (law if isinstance(law, Mapping) else {"": law}).items():
            with naming(f"the zone {zone}") if zone else nullcontext():
                laws |= {} if own is None else {zone_key(zone): law_of(own)}
        if cell_size is not None and not (
            isinstance(cell_size, int | float | np.number) and 0 < cell_size < 1e6
        ):
            raise InputError(f"cell_size must be a length in m, not {cell_size!r:.40}")
        design = DesignOptions(**{k: rest[k] for k in rest.keys() & {"code", "foundation_depth"}})
        code = code_named(design.code or "NEHRP")
        return cls(
            crs,
            dem,
            laws,
            None if cell_size is None else float(cell_size),
            code,
            design.foundation_depth,
        )


class SurveyKeywords(HVKeywords, SiteKnowledgeKeywords, total=False):
    method: str
    frequency: ArrayLike | None
    components: str | None
    sampling_rate: float | None
    inventory: FilePath | None
    coordinates: FilePath | None
    prior: FilePath | None
    start: FilePath | None
    space: FilePath | None
    dispersion: _Files
    curves: _Files
    preset: str | None
    moderate_depth: float | None
    fit_band: Collection[float] | None
    forward: Choices | None
    misfit: str | Choice | None
    optimizer: Choices | None
    plugin_options: PluginOptions | None
    seed: int
    # Those of an array that H/V lacks.
    exclude: str | Collection[str]
    beamformer: str
    compensate: bool
    wavelengths: Collection[float] | None
    wave: str
    horizontals: bool
    # Those of shots.
    shots: FilePath | None
    geometry: FilePath | None
    spacing: float | None
    receivers: Collection[float] | None
    source: float | Collection[float] | None
    skip: int | Collection[int]
    transform: str
    side: str | None
    # Edits of dispersion curves.
    trim: Collection[Collection[float]]
    trim_love: Collection[Collection[float]]
    trim_ellipticity: Collection[Collection[float]]
    trim_ridges: Collection[Collection[float]]
    points_love: Collection[Collection[float]]
    ridges: Collection[Collection[float]]
    points: Collection[Collection[float]]
    # Logs.
    borehole: FilePath | None
    compare_with: FilePath | None
