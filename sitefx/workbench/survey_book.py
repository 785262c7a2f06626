"""A survey as a list of sites. Edits are kept as its corrections, and its list is not touched."""

import json
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..core.errors import InputError
from ..core.options import unknown
from ..core.progress import Progress
from ..inversion.options import SiteKnowledge
from ..io.boreholes import split_hole
from ..io.saving import write_files
from ..jobs.survey.corrections import (
    CORRECTIONS,
    MARKS,
    mark_of,
    read_corrections,
    read_marks,
    write_corrections,
)
from ..jobs.survey.given import given_in
from ..jobs.survey.plan import FILES, JOBS, LOGS, Work, files_named, job_of, work_of
from ..jobs.survey.procedure import survey
from ..jobs.survey.recipe import RECIPE, applied_corrections, read_recipe
from ..jobs.survey.site_list import ListedSite, SiteList, read_site_list
from ..jobs.survey.summary import Row
from ..methods.array.options import ArrayOptions
from ..methods.hv.options import HVOptions
from ..methods.masw.options import MaswOptions
from .book import COVER, MAP_FILE, Book, changed_at, file_of
from .folder import Folder
from .ledger import Ledger
from .site import SEARCH, Log, Site, Source

_TRIALS = "trial_models.json"
_OWN_OPTIONS = {"array": ArrayOptions.model_fields, "masw": MaswOptions.model_fields}
_READING = {"components", "sampling_rate"}


def _as_json(options: Mapping[str, Any]) -> dict[str, Any]:
    return dict(json.loads(json.dumps(options)))


def site_of(work: Work, options: Mapping[str, Any], folder: Folder) -> Site:
    """A row of a survey's list in the terms of a project, with these options."""
    options, job = {k: v for k, v in _as_json(options).items() if v is not None}, work.job
    paths = work.files()
    logs = [(kind, *split_hole(paths.pop(kind)[0])) for kind in LOGS if kind in paths]
    files = {kind: [folder.name_of(path) for path in own] for kind, own in paths.items()}
    first = {kind: names[0] for kind, names in files.items()}
    reading = {key: options.pop(key) for key in options.keys() & _READING}
    own = {key: options.pop(key) for key in options.keys() & _OWN_OPTIONS.get(job, {})}
    source = (records := files.get("records", [])) and Source(
        files=records,
        table=first.get("geometry" if job == "masw" else "coordinates"),
        inventory=first.get("inventory"),
        options=own,
        **reading,
    )
    is_plain = job in _OWN_OPTIONS or not records
    is_given = job == "invert" or (not is_plain and bool(given_in(paths["records"])))
    curves = [*records * is_given, *files.get("dispersion", ()), *files.get("curves", ())]
    shots = [Source(files=files["shots"])] if "shots" in files else []
    search = SEARCH | SiteKnowledge.model_fields.keys()
    return Site(
        name=work.name,
        record=None if is_given or is_plain else source,
        arrays=[source] if source and job == "array" else [],
        shots=[source] if source and job == "masw" else shots,
        curves=[Source(files=[name]) for name in curves],
        borehole=next((Log(file=folder.name_of(f), hole=h, role=r) for r, f, h in logs), None),
        hv={key: options[key] for key in options.keys() & HVOptions.model_fields},
        inversion={key: options[key] for key in options.keys() & search},
        invert=job != "hv",
    )


def _options(site: Site) -> dict[str, Any]:
    source = next(iter(site.sources), None)
    own = source.options | source.model_dump(include=_READING, exclude_none=True) if source else {}
    return _as_json(own | site.hv | site.inversion)


@dataclass(frozen=True)
class _Listing:
    stamp: Any
    path: Path
    arguments: dict[str, Any]
    table: SiteList
    sites: dict[str, ListedSite]


class SurveyBook(Book):
    def __init__(self, folder: Folder, results: Path) -> None:
        super().__init__(folder, results)
        self.ledger = Ledger(folder, results, (CORRECTIONS, MARKS, _TRIALS, COVER))
        self._listed: _Listing | None = None
        self._stored: tuple[Any, dict[str, Any], dict[str, str]] = None, {}, {}
        self._summed: tuple[int, list[str]] = -1, []

    def _listing(self) -> _Listing:
        recipe, known = self.folder.inside(self.results / RECIPE), self._listed
        if not known or known.stamp != self.folder.stamp_of([recipe, known.path]):
            path, arguments = read_recipe(self.results)
            stamp = self.folder.stamp_of([recipe, self.folder.inside(path)])
            table = read_site_list(path)
            sites = {site.name: site for site in table.sites}
            self._listed = known = _Listing(stamp, path, arguments, table, sites)
        return known

    @property
    def crs(self) -> str | None:
        with suppress(InputError):
            return read_recipe(self.results)[1].get("crs")
        return None

    def names(self) -> list[str]:
        """Those of the last run, if the list cannot be read."""
        with suppress(InputError):
            return list(self._listing().sites)
        if self._summed[0] != (time := changed_at(self.results / MAP_FILE)):
            self._summed = time, list(self.summary())
        return self._summed[1]

    def _corrections_and_marks(self) -> tuple[dict[str, Any], dict[str, str]]:
        if self._stored[0] is not (texts := self.ledger.texts):
            self._stored = texts, read_corrections(self.results), read_marks(self.results)
        return self._stored[1:]

    def _work(self, name: str, corrections: Mapping[str, Any]) -> Work | None:
        own = self._listing()
        if name not in own.sites:
            raise InputError(unknown("site", name, list(own.sites)[:50]))
        if "records" not in (site := own.sites[name]).cells:
            return None
        job = job_of(site, own.arguments.get("job", "hv"))
        return work_of(
            site, own.table, job, own.arguments, own.path.parent, self.results, corrections
        )

    def _mark(self, work: Work) -> str | None:
        self._require_inside(work)
        return mark_of(*work.patterns["records"])

    def work(self, name: str) -> Work | None:
        """With its corrections, unless they are of an earlier record."""
        (corrections, marks), plain = self._corrections_and_marks(), self._work(name, {})
        if not (plain and name in corrections) or marks.get(name) not in (None, self._mark(plain)):
            return plain
        return self._work(name, corrections[name])

    def _trials(self) -> dict[str, Any]:
        with suppress(ValueError, TypeError):
            return dict(json.loads(self.ledger.texts[_TRIALS]))
        return {}

    def site(self, name: str) -> Site:
        work = self.work(name)
        site = site_of(work, work.options, self.folder) if work else Site(name=name)
        return site.but(layers=layers) if (layers := self._trials().get(name)) else site

    def save(self, name: str, site: Site) -> None:
        work, options = self._work(name, {}), _options(site)
        known = options.keys() & JOBS[work.job] - set(FILES) if work else ()
        kept = (
            site_of(work, {k: options[k] for k in known}, self.folder) if work else Site(name=name)
        )
        if kept.stored() != site.model_copy(update={"layers": ()}).stored():
            raise InputError(
                "a survey cannot keep that for one site. Change its list, or press “Copy into a "
                "project” under Sites"
            )
        trials = {key: own for key, own in (self._trials() | {name: site.layers}).items() if own}
        with self.ledger.changing(name):
            if work:
                listed = _options(site_of(work, work.options, self.folder))
                changed = (key for key in listed | options if options.get(key) != listed.get(key))
                changes = {key: options.get(key) for key in changed}
                write_corrections(self.results, name, changes, self._mark(work))
            if trials or self.ledger.texts[_TRIALS]:
                write_files({self.ledger.path(_TRIALS): json.dumps(trials, indent=1)})

    def rows(self) -> list[Row]:
        corrections = self._corrections_and_marks()[0]
        rows = self.with_figures(self.names(), self.summary())
        return [row | {"corrected": ", ".join(corrections.get(row["name"], ()))} for row in rows]

    def are_maps_current(self) -> bool:
        self.folder.inside(self.results / RECIPE)
        with suppress(InputError):
            listed_at = changed_at(self.folder.inside(read_recipe(self.results)[0]))
            if listed_at > changed_at(self.results / MAP_FILE):
                return False
        return self._corrections_and_marks()[0] == applied_corrections(self.results)

    def _require_inside(self, work: Work) -> None:
        paths: list[str] = []
        with suppress(InputError):  # a row that cannot be read fails in the survey itself
            paths = [path for own in work.files().values() for path in own]
        for path in paths:
            self.folder.inside(file_of(path))

    def run(self, name: str | None, progress: Progress | bool) -> None:
        """All that changed, since each site bears on the maps."""
        self.folder.inside(self.results)
        own, paths = self._listing(), list[str]()
        for site in own.table.sites:
            work = None
            with suppress(InputError):
                if cell := site.cells.get("borehole"):
                    paths += files_named("borehole", cell, own.path.parent)
            with suppress(InputError):
                work = self._work(site.name, {})
            if work:
                self._require_inside(work)
        for path in filter(None, [*paths, own.arguments.get("dem")]):
            self.folder.inside(file_of(path))
        arguments: dict[str, Any] = own.arguments | {"progress": progress, "scheduler": None}
        survey(own.path, self.results, **arguments)

    def source(self) -> tuple[Path, dict[str, Any]]:
        """Its list, and the other arguments of `survey`."""
        return self._listing().path, self._listing().arguments
