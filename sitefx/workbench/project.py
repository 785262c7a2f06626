"""The project file: a list of sites, one on each line."""

import itertools
import json
from collections import Counter
from collections.abc import Collection
from typing import Any, Literal, Self

from pydantic import Field, model_validator

from ..core.errors import InputError, naming
from ..core.options import Options
from ..jobs.survey.maps.frame import system_of
from ..jobs.survey.options import MapOptions
from .site import Site

PROJECT_FILE, RESULTS, DELIVERABLE = "sitefx-project.json", "sitefx-results", "sitefx-deliverable"
MOST_SITES, UNNAMED = 10_000, "Site"


class Mapping(Options):
    """The keywords of `survey` that shape its maps."""

    crs: str | None = Field(None, pattern=r"^(?i:EPSG):\d{4,6}$")
    dem: str | None = None
    law: Any = None
    cell_size: float | None = None
    code: str | None = None
    section: tuple[str, ...] | None = None

    def options(self, dem: Any = None) -> MapOptions:
        system_of(self.crs)
        return MapOptions.of(self.crs, dem, self.law, self.cell_size, {"code": self.code})


class Project(Options):
    format: Literal["sitefx-project"] = "sitefx-project"
    format_version: Literal[2] = 2
    maps: Mapping = Mapping()
    sites: tuple[Site, ...] = ()

    @model_validator(mode="after")
    def _check(self) -> Self:
        if len(self.sites) > MOST_SITES:
            raise ValueError(f"a project holds up to {MOST_SITES:,} sites; use a survey for more")
        counts = Counter(site.name.casefold() for site in self.sites)
        for site in (site for site in self.sites if counts[site.name.casefold()] > 1):
            raise ValueError(f"two sites cannot both be named {site.name!r:.60}")
        return self

    def with_sites(self, sites: Collection[Site]) -> "Project":
        return Project(maps=self.maps, sites=tuple(sites))


def free_name(wanted: str, taken: Collection[str]) -> str:
    """`taken` are in lower case, as `casefold` gives it."""
    names = itertools.chain([wanted], (f"{wanted} {number}" for number in itertools.count(2)))
    return next(name for name in names if name.casefold() not in taken)


def format_project(project: Project) -> str:
    head = project.model_dump(mode="json", include={"format", "format_version"})
    head["maps"] = project.maps.model_dump(mode="json", exclude_defaults=True)
    parts = "".join(f' "{k}": {json.dumps(v, ensure_ascii=False)},\n' for k, v in head.items())
    lines = (f"  {json.dumps(site.stored(), ensure_ascii=False)}" for site in project.sites)
    return "{\n" + parts + ' "sites": [\n' + ",\n".join(lines) + "\n ]\n}\n"


def _from_first_format(table: dict[str, Any]) -> dict[str, Any]:
    """It was one site, which was always inverted."""
    site = {key: value for key, value in table.items() if key != "format_version"}
    whole = {"format": site.pop("format", "sitefx-project")}
    has_site = any(site.values())
    return whole | {
        "sites": [site | {"name": site.get("name") or UNNAMED, "invert": True}] * has_site
    }


def parse_project(text: str) -> Project:
    with naming(PROJECT_FILE):
        try:
            table = json.loads(text)
        except (json.JSONDecodeError, RecursionError) as error:
            raise InputError(f"it is not valid JSON: {error}") from error
        if not isinstance(table, dict):
            raise InputError("it is not a project of sitefx")
        if (version := table.get("format_version", 1 + ("sites" in table))) not in (1, 2):
            raise InputError("it is from a newer sitefx; upgrade to open it")
        return Project(**_from_first_format(table) if version == 1 else table)
