"""A survey's sites as projects, whose edits are kept as its corrections."""

import json
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from ..core.errors import InputError, naming
from ..core.options import unknown
from ..core.progress import Progress
from ..inversion.options import SiteKnowledge
from ..io.boreholes import split_hole
from ..io.files import read_text
from ..io.results import MAX_RESULT_BYTES
from ..jobs.survey.corrections import (
    CORRECTIONS,
    MARKS,
    mark_of,
    read_corrections,
    read_marks,
    write_corrections,
)
from ..jobs.survey.plan import FILES, JOBS, Work, files_named, job_of, work_of
from ..jobs.survey.procedure import survey
from ..jobs.survey.recipe import RECIPE, applied_corrections, read_recipe
from ..jobs.survey.site_list import read_site_list
from ..jobs.survey.worker import stored_outcome
from ..methods.array.options import ArrayOptions
from ..methods.hv.options import HVOptions
from ..methods.masw.options import MaswOptions
from .folder import Folder
from .project import SEARCH, Project, Source

MAP_FILE = "sites.geojson"
_NONE: Mapping[str, Any] = {}
_OWN_OPTIONS = {"array": ArrayOptions.model_fields, "masw": MaswOptions.model_fields}
_SHOWN = (
    "name",
    "status",
    "reason",
    "latitude",
    "longitude",
    "x",
    "y",
    "f0",
    "f0_in_doubt",
    "vs30",
    "grade",
    "site_class",
    "report",
)


def _as_json(options: dict[str, Any]) -> dict[str, Any]:
    return dict(json.loads(json.dumps(options)))


class Survey:
    def __init__(self, folder: Folder, output: Path) -> None:
        self._folder, self.output = folder, output

    def rows(self) -> list[dict[str, Any]]:
        with naming(MAP_FILE):
            try:
                text = read_text(self._folder.inside(self.output / MAP_FILE), MAX_RESULT_BYTES)
                rows = [feature["properties"] for feature in json.loads(text)["features"]]
                rows = [{key: row.get(key) for key in _SHOWN} for row in rows]
            except (json.JSONDecodeError, KeyError, TypeError, AttributeError) as error:
                raise InputError("this is not the map of a survey") from error
        self._folder.inside(self.output / RECIPE)
        now, applied = self.corrections(), applied_corrections(self.output)
        return [
            row | {"corrected": name in now, "isStale": now.get(name) != applied.get(name)}
            for row in rows
            for name in [row["name"]]
        ]

    def corrections(self) -> dict[str, dict[str, Any]]:
        self._folder.inside(self.output / CORRECTIONS)
        self._folder.inside(self.output / MARKS)
        return read_corrections(self.output)

    def _recipe(self) -> tuple[Path, dict[str, Any]]:
        self._folder.inside(self.output / RECIPE)
        sites, arguments = read_recipe(self.output)
        return self._folder.inside(sites), arguments

    def works(self, only: str | None = None, corrections: Mapping[str, Any] = _NONE) -> list[Work]:
        """A row that cannot be read fails in the survey itself."""
        (sites, arguments), works = self._recipe(), []
        table = read_site_list(sites)
        for site in (site for site in table.sites if only in (None, site.name)):
            try:
                job = job_of(site, arguments.get("job", "hv"))
                works.append(
                    work_of(site, table, job, arguments, sites.parent, self.output, corrections)
                )
            except InputError:
                if only:
                    raise
        if only and not works:
            raise InputError(unknown("site", only, [site.name for site in table.sites][:50]))
        return works

    def rerun(self, progress: Progress) -> None:
        """Only the sites that changed are done again."""
        self._folder.inside(self.output)
        paths: list[str] = []
        for work in self.works():
            with suppress(InputError):
                paths += [path for own in work.files().values() for path in own]
        sites, arguments = self._recipe()
        holes = (site.cells.get("borehole") for site in read_site_list(sites).sites)
        for cell in filter(None, holes):
            with suppress(InputError):
                paths += [
                    split_hole(path)[0] for path in files_named("borehole", cell, sites.parent)
                ]
        for path in filter(None, [*paths, arguments.get("dem")]):
            self._folder.inside(Path(path))
        arguments |= {"progress": progress, "scheduler": None}
        survey(sites, self.output, **arguments)


class SurveySite:
    """It stands in for the project file while one site is open."""

    def __init__(self, survey: Survey, name: str, folder: Folder) -> None:
        self._survey, self.name = survey, name
        [self.work] = survey.works(name)
        if self.work.job == "invert":
            raise InputError("this site has curves and no records; correct its row in the list")
        self._files = {
            kind: [folder.name_of(path) for path in paths]
            for kind, paths in self.work.files().items()
        }
        self._mark = mark_of(*self.work.patterns["records"])

    @property
    def _corrections(self) -> dict[str, Any]:
        """None of an earlier record."""
        own = self._survey.corrections().get(self.name, {})
        return own if read_marks(self._survey.output).get(self.name) in (None, self._mark) else {}

    def _project(self, options: dict[str, Any]) -> Project:
        job, files = self.work.job, self._files
        first = {kind: names[0] for kind, names in files.items()}
        own = {key: options.pop(key) for key in options.keys() & _OWN_OPTIONS.get(job, {})}
        source = Source(
            files=files["records"],
            table=first.get("geometry" if job == "masw" else "coordinates"),
            inventory=first.get("inventory"),
            components=options.pop("components", None),
            sampling_rate=options.pop("sampling_rate", None),
            options=own,
        )
        shots = [Source(files=files["shots"])] if "shots" in files else []
        search = SEARCH | SiteKnowledge.model_fields.keys()
        return Project(
            name=self.name,
            record=None if job in _OWN_OPTIONS else source,
            arrays=[source] * (job == "array"),
            shots=[source] if job == "masw" else shots,
            hv={key: options[key] for key in options.keys() & HVOptions.model_fields},
            inversion={key: options[key] for key in options.keys() & search},
        )

    def load(self) -> Project:
        options = _as_json(self.work.options) | self._corrections
        return self._project({key: value for key, value in options.items() if value is not None})

    def is_done(self) -> bool:
        """Whether its results are of its present files and corrections."""
        [work] = self._survey.works(self.name, self._corrections)
        return stored_outcome(work, work.fingerprint(work.files())) is not None

    def _options(self, project: Project) -> dict[str, Any]:
        source = project.sources[0]
        reading = source.model_dump(include={"components", "sampling_rate"}, exclude_none=True)
        return _as_json(source.options | reading | project.hv | project.inversion)

    def save(self, project: Project) -> None:
        job, listed = self.work.job, self._options(self._project(_as_json(self.work.options)))
        options = self._options(project) if project.sources else {}
        kept = self._project({key: options[key] for key in options.keys() & JOBS[job] - set(FILES)})
        if kept.model_dump(mode="json") != project.model_dump(mode="json") | {"layers": []}:
            raise InputError(
                f"a survey's job {job} has no such setting for one site; change its list, or open "
                "the site's files as a project of their own"
            )
        changes = {
            key: options.get(key) for key in listed | options if options.get(key) != listed.get(key)
        }
        write_corrections(self._survey.output, self.name, changes, self._mark)
