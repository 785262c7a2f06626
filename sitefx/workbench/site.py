"""The one description of a site: its position, records, curves, borehole and options."""

import re
from collections.abc import Iterator
from typing import Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from ..core.errors import InputError
from ..core.options import Options, unknown
from ..core.spans import as_spans
from ..inversion.options import SiteKnowledge
from ..methods.array.options import ArrayOptions
from ..methods.hv.options import HVOptions
from ..methods.line.options import LineOptions
from ..methods.masw.options import MaswOptions
from ..model.layered import LayeredModel
from ..model.relations import density_from_vs, kitsunezaki_vp, vp_from_poisson

SEARCH = {
    *("prior", "seed", "fit_band", "plugin_options", "forward", "misfit", "optimizer"),
    *("preset", "moderate_depth"),
}
PLACE = ("latitude", "longitude", "x", "y", "elevation")
LISTED = (*PLACE, "zone", "f0", "vs30")  # what the maps read, as in a survey's list
MEASURED = ("arrays", "shots", "curves")
_MOST_LAYERS, _MOST_SOURCES, _DRY_POISSON = 60, 12, 1 / 3
_OF_CURVES = re.compile(r"trim(_\d+)?")  # the second curve of a file has trim_2


class Part(Options):
    def stored(self) -> dict[str, Any]:
        return self.model_dump(mode="json", exclude_defaults=True)


class Source(Part):
    """Files, with what is needed to read them, and the options of the method that measures them."""

    files: tuple[str, ...] = Field(min_length=1)
    table: str | None = None  # an array's coordinates, or the geometry of shots
    inventory: str | None = None
    components: str | None = None
    sampling_rate: float | None = None
    options: dict[str, Any] = Field({})
    left_out: bool = False  # of the inversion

    @property
    def all_files(self) -> tuple[str, ...]:
        return (*self.files, *filter(None, (self.table, self.inventory)))


class Log(Options):
    file: str
    hole: str | None = None
    role: Literal["borehole", "compare_with"] = "borehole"


class Line(LineOptions):
    """A section is of the table `curves`, or else of the first shots. `picks` is a .sgt file."""

    is_wanted: bool = False
    curves: str | None = None
    topography: str | None = None
    picks: str | None = None


class Site(Part):
    """With no `record`, H/V is that of the first array's central station."""

    name: str = Field(min_length=1, max_length=500)
    latitude: float | None = Field(None, ge=-90, le=90)
    longitude: float | None = Field(None, ge=-180, le=360)
    x: float | None = None
    y: float | None = None
    elevation: float | None = Field(None, ge=-11_000, le=9000)
    zone: str | None = None
    f0: float | None = Field(None, ge=0.01, le=200)
    vs30: float | None = Field(None, ge=30, le=4000)
    record: Source | None = None
    arrays: tuple[Source, ...] = Field((), max_length=_MOST_SOURCES)
    shots: tuple[Source, ...] = Field((), max_length=_MOST_SOURCES)
    curves: tuple[Source, ...] = Field((), max_length=_MOST_SOURCES)
    borehole: Log | None = None
    line: Line = Line()
    hv: dict[str, Any] = Field({})
    inversion: dict[str, Any] = Field({})
    invert: bool = False  # even if it has H/V alone
    fit_hv: bool = True
    fit_breaks: bool = False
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
        for name, value in (pair for source in self.curves for pair in source.options.items()):
            if _OF_CURVES.fullmatch(name):
                as_spans(value)
            elif name != "horizontal":
                raise InputError(unknown("option", name, ("trim", "horizontal")))
        valid = SEARCH | SiteKnowledge.model_fields.keys()
        for name in self.inversion.keys() - valid:
            raise InputError(unknown("option", name, valid))
        self.knowledge()
        if self.layers:
            self.model()
        elif self.start_from_layers:
            raise InputError("there are no layers to start from")
        return self

    def require_sense(self, before: "Site") -> None:
        """Of what was just typed. A stored project must open whatever it holds."""
        known = self.knowledge()
        limits = {"depth": known.bedrock, "water_table": known.water_table}
        for name, ends in limits.items():
            is_new = self.inversion.get(name) != before.inversion.get(name)
            if ends and is_new and (ends[0] < 0 or (name == "depth" and not ends[0])):
                raise InputError(f"{name}: it counts down from the surface, so not {ends[0]:g}")
        if (band := self.inversion.get("fit_band")) and band != before.inversion.get("fit_band"):
            try:
                as_spans(band)
            except ValueError:
                raise InputError("fit_band: it must be two frequencies, the lower first") from None

    def knowledge(self) -> SiteKnowledge:
        return SiteKnowledge(**{k: v for k, v in self.inversion.items() if k not in SEARCH})

    @property
    def sources(self) -> tuple[Source, ...]:
        return (*filter(None, [self.record]), *self.arrays, *self.shots, *self.curves)

    @property
    def data_files(self) -> list[str]:
        """Its records and curves, without the tables that serve them."""
        return [name for source in self.sources for name in source.files]

    def sources_in(self, part: str) -> tuple[Source, ...]:
        return vars(self)[part] if part in MEASURED else (self.record,) if self.record else ()

    def uses(self) -> Iterator[tuple[str, str]]:
        """Each of its files, with what it serves as."""
        for part in ("record", *MEASURED):
            for source in self.sources_in(part):
                yield from ((name, part) for name in source.files)
                yield from filter(all, [(source.table or "", "table")])
                yield from filter(all, [(source.inventory or "", "inventory")])
        yield from [(self.borehole.file, "borehole")] if self.borehole else ()
        for part in ("curves", "topography", "picks"):
            yield from filter(all, [(vars(self.line)[part], part)])

    @property
    def files(self) -> list[str]:
        return list(dict.fromkeys(name for name, _ in self.uses()))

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

    def without_layers(self) -> "Site":
        return self.model_copy(update={"layers": (), "start_from_layers": False})

    def but(self, **changes: Any) -> "Site":
        return Site(**self.model_dump() | changes)
