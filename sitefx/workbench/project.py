"""The project file: the records of one site, and every choice made about them."""

import json
from pathlib import Path
from typing import Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from ..core.errors import InputError, naming
from ..core.options import Options, unknown
from ..inversion.options import SiteKnowledge
from ..io.files import read_text
from ..methods.array.options import ArrayOptions
from ..methods.hv.options import HVOptions
from ..methods.masw.options import MaswOptions
from ..model.layered import LayeredModel
from ..model.relations import density_from_vs, kitsunezaki_vp, vp_from_poisson

PROJECT_FILE, RESULTS = "sitefx-project.json", "sitefx-results"
SEARCH = {
    "prior",
    "seed",
    "fit_band",
    "plugin_options",
    "forward",
    "misfit",
    "optimizer",
    "preset",
    "moderate_depth",
}
_MOST_LAYERS, _MOST_SOURCES, _DRY_POISSON = 60, 12, 1 / 3


class Source(Options):
    """Files, with what is needed to read them, and the options of the method that measures them."""

    files: tuple[str, ...] = Field(min_length=1)
    table: str | None = None  # an array's coordinates, or the geometry of shots
    inventory: str | None = None
    components: str | None = None
    sampling_rate: float | None = None
    options: dict[str, Any] = Field({})

    @property
    def all_files(self) -> tuple[str, ...]:
        return (*self.files, *filter(None, (self.table, self.inventory)))


class Project(Options):
    """With no `record`, H/V is that of the first array's central station."""

    format: Literal["sitefx-project"] = "sitefx-project"
    format_version: Literal[1] = 1
    name: str | None = None
    record: Source | None = None
    arrays: tuple[Source, ...] = Field((), max_length=_MOST_SOURCES)
    shots: tuple[Source, ...] = Field((), max_length=_MOST_SOURCES)
    hv: dict[str, Any] = Field({})
    inversion: dict[str, Any] = Field({})
    # Rows of thickness, Vs, Vp and density. The last two follow Vs where they are null.
    layers: tuple[tuple[float, float, float | None, float | None], ...] = Field(
        (), max_length=_MOST_LAYERS
    )
    start_from_layers: bool = False

    @model_validator(mode="after")
    def _check(self) -> Self:
        HVOptions(**self.hv)
        for sources, declared in ((self.arrays, ArrayOptions), (self.shots, MaswOptions)):
            for source in sources:
                declared(**source.options)
        valid = SEARCH | SiteKnowledge.model_fields.keys()
        for name in self.inversion.keys() - valid:
            raise InputError(unknown("option", name, valid))
        self.knowledge()
        if self.layers:
            self.model()
        elif self.start_from_layers:
            raise InputError("there are no layers to start from")
        return self

    def knowledge(self) -> SiteKnowledge:
        return SiteKnowledge(**{k: v for k, v in self.inversion.items() if k not in SEARCH})

    @property
    def sources(self) -> tuple[Source, ...]:
        return (*filter(None, [self.record]), *self.arrays, *self.shots)

    def model(self) -> LayeredModel:
        """A layer is wet if its middle lies under the water table, and dry if none is given."""
        thickness, vs, vp, density = np.array(self.layers, float).T
        if np.any(vs <= 0):
            raise InputError("each layer's Vs must be positive")
        thickness[-1] = 0
        table = self.knowledge().water_table
        is_wet = np.cumsum(thickness) - thickness / 2 >= np.mean(table or np.inf)
        is_wet[-1] = table is not None
        usual = np.maximum(vp_from_poisson(vs, _DRY_POISSON), is_wet * kitsunezaki_vp(vs))
        vp, density = (
            np.where(np.isnan(own), auto, own)
            for own, auto in ((vp, usual), (density, density_from_vs(vs)))
        )
        return LayeredModel(thickness, vp, vs, density)

    def without_layers(self) -> "Project":
        return self.model_copy(update={"layers": (), "start_from_layers": False})

    def but(self, **changes: Any) -> "Project":
        return Project(**self.model_dump() | changes)


def format_project(project: Project) -> str:
    """One line for each part."""
    parts = (
        f'  "{key}": {json.dumps(value, ensure_ascii=False)}'
        for key, value in project.model_dump(mode="json").items()
    )
    return "{\n" + ",\n".join(parts) + "\n}\n"


def read_project(path: Path) -> Project:
    with naming(path):
        try:
            table = json.loads(read_text(path))
        except (json.JSONDecodeError, RecursionError) as error:
            raise InputError(f"it is not valid JSON: {error}") from error
        if not isinstance(table, dict):
            raise InputError("it is not a project of sitefx")
        if table.get("format_version", 1) != 1:
            raise InputError("it is from a newer sitefx; upgrade to open it")
        return Project(**table)
