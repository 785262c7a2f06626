"""The keywords of `survey`: those of its jobs, with files given by name."""

from collections.abc import Collection, Sequence

from numpy.typing import ArrayLike

from ...core.frozen import FilePath
from ...core.options import Choice
from ...inversion.choices import Choices, PluginOptions
from ...inversion.keywords import SiteKnowledgeKeywords
from ...methods.hv.keywords import HVKeywords

_Files = FilePath | Sequence[FilePath] | None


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
    ridges: Collection[Collection[float]]
    points: Collection[Collection[float]]
    # Logs.
    borehole: FilePath | None
    compare_with: FilePath | None
