"""A folder's own project, whose sites are run as a survey's are."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from ..core.errors import InputError
from ..core.findings import using
from ..core.progress import Progress
from ..core.threads import thread_count
from ..inversion.result import INVERSION_FILES
from ..io.files import read_text
from ..io.rasters import checked_dem
from ..io.saving import write_files
from ..jobs.pools import Outcomes, on_local_cores
from ..jobs.survey.maps.sections import lines_of
from ..jobs.survey.placard import BLANK
from ..jobs.survey.plan import Work
from ..jobs.survey.procedure import SURVEY_FILES, Campaign, SurveyResult, carried_out, prepare
from ..jobs.survey.site_list import ListedSite, SiteList
from ..jobs.survey.summary import Row
from ..jobs.survey.worker import SITE_RECORD, site_record
from .book import COVER, Book, changed_at
from .controls import CONTROLS
from .folder import Folder
from .ledger import Ledger
from .project import PROJECT_FILE, RESULTS, Project, format_project, parse_project
from .site import LISTED, PLACE, Site
from .working import CHECKSUMS, SiteWork, job_of, one_of_many

_MAPPED = "maps/project.json"  # the project that the summaries are of
_SITE_FILES = (*INVERSION_FILES, CHECKSUMS, PROJECT_FILE, SITE_RECORD)
_EDITS = {"reject_times", "keep_times", "band", "trim", "trim_love", "ridges", "points", "exclude"}


def _cells(site: Site) -> dict[str, str]:
    """As a survey's list would have it."""
    cells: dict[str, Any] = {key: vars(site)[key] for key in LISTED}
    if (depth := site.knowledge().depth) is not None:
        cells["depth"] = depth if isinstance(depth, str) else "{:f} to {:f}".format(*depth)
    if log := site.borehole:
        cells["borehole"] = f"{log.file}@{log.hole}" if log.hole else log.file
    if site.sources:
        cells |= {"records": "; ".join(site.files), "job": job_of(site)}
    return {key: str(value) for key, value in cells.items() if value is not None}


def table_of(sites: Sequence[Site]) -> SiteList:
    listed = [ListedSite(line, site.name, _cells(site)) for line, site in enumerate(sites, 1)]
    roles = {role: role for role in ("elevation", "zone", "f0", "vs30", "depth", "borehole")}
    axes = PLACE[:4]
    return SiteList(listed, {a: a for a in axes}, dict.fromkeys(axes, 1.0), False, {}, roles, [])


def _edits(site: Site) -> list[str]:
    options = [*site.hv, *(name for source in site.sources for name in source.options)]
    return [name for name in dict.fromkeys(options) if name in _EDITS]


class ProjectBook(Book):
    """A project of one site keeps its result at the top of its folder of results."""

    def __init__(self, folder: Folder) -> None:
        super().__init__(folder, folder.root / RESULTS)
        self.ledger = Ledger(folder, folder.root, (PROJECT_FILE, COVER))
        self._parsed: tuple[str, Project, dict[str, Site]] = "", Project(), {}
        self._current()

    def _current(self) -> tuple[str, Project, dict[str, Site]]:
        if (text := self.ledger.texts[PROJECT_FILE]) != self._parsed[0]:
            self._remember(text, parse_project(text) if text else Project())
        return self._parsed

    def _remember(self, text: str, project: Project) -> None:
        self._parsed = text, project, {site.name: site for site in project.sites}

    @property
    def project(self) -> Project:
        return self._current()[1]

    @property
    def crs(self) -> str | None:
        return self.project.maps.crs

    def names(self) -> list[str]:
        return list(self._current()[2])

    def site(self, name: str) -> Site:
        if name not in (sites := self._current()[2]):
            raise InputError(f"the project has no site named {name!r:.60}")
        return sites[name]

    def change(self, project: Project, site: str | None = None) -> None:
        known = {id(each) for each in self.project.sites}
        files = [name for each in project.sites if id(each) not in known for name in each.files]
        for name in filter(None, [*files, project.maps.dem]):
            self.folder.path(name)
        self.ledger.write(PROJECT_FILE, text := format_project(project), site)
        self._remember(text, project)

    def save(self, name: str, site: Site) -> None:
        sites = [site if each.name == name else each for each in self.project.sites]
        self.change(self.project.with_sites(sites), site.name)

    def _site_at_top(self) -> str | None:
        """A result that does not say whose it is, is of a project's only site."""
        if not (self.results / "result.json").exists():
            return None
        sites = self.project.sites
        with suppress(InputError):
            [ran] = parse_project(read_text(self.folder.inside(self.results / PROJECT_FILE))).sites
            files = {name for source in ran.sources for name in source.files}
            same = (s for s in sites if s.name == ran.name or not files.isdisjoint(s.files))
            return next((site.name for site in same), None)
        return sites[0].name if len(sites) == 1 else None

    def results_of(self, name: str, kind: str = "sites") -> Path:
        own = super().results_of(name, kind)
        is_older = changed_at(own / "result.json") <= changed_at(self.results / "result.json")
        return self.results if kind == "sites" and is_older and self._site_at_top() == name else own

    def work(self, name: str) -> SiteWork | None:
        site = self.site(name)
        return SiteWork.of(site, self.folder.root, self.results_of(name)) if site.sources else None

    def section_work(self, name: str) -> SiteWork:
        site = self.site(name)
        site = site.but(line=site.line.model_dump() | {"is_wanted": True})
        return SiteWork.of(site, self.folder.root, self.results_of(name, "sections"), True)

    def rows(self) -> list[Row]:
        sites = self.project.sites
        rows = self.with_figures(self.names(), self.summary() if sites[1:] else {})
        return [
            row
            | {key: vars(site)[key] for key in PLACE[:4]}
            | {key: vars(site)[key] for key in LISTED[4:] if not row.get(key)}
            | {"corrected": ", ".join(_edits(site))}
            for site, row in zip(sites, rows, strict=True)
        ]

    def _as_mapped(self) -> str:
        return format_project(
            self.project.with_sites([s.without_layers() for s in self.project.sites])
        )

    def are_maps_current(self) -> bool:
        with suppress(InputError):
            return read_text(self.folder.inside(self.results / _MAPPED)) == self._as_mapped()
        return False

    def _move_down_from_top(self) -> None:
        """Once there is a second site."""
        if (name := self._site_at_top()) and self.results_of(name) == self.results:
            own = Book.results_of(self, name)
            names = dict.fromkeys([*_SITE_FILES[:-1], *site_record(self.results).get("files", ())])
            paths = {n: self.folder.inside(self.results / n) for n in [*names, SITE_RECORD]}
            write_files(
                {own / n: p.read_bytes() if p.is_file() else None for n, p in paths.items()}
            )
            write_files(dict.fromkeys(paths.values()))

    def run_all(self, progress: Progress | bool, again: bool = False) -> SurveyResult:
        project, root = self.project, self.folder.root
        dem = project.maps.dem and self.folder.path(project.maps.dem)
        notes = checked_dem(dem) if dem else []
        lines = lines_of(project.maps.section, set(self.names()))
        for name in (name for site in project.sites for name in site.files):
            self.folder.path(name)
        self._move_down_from_top()
        prepare(self.results)

        def work(listed: ListedSite, _job: str) -> Work:
            if not (site := self.site(listed.name)).sources:
                raise InputError("it has no records, and no f0, depth or borehole")
            return SiteWork.of(site, root, Book.results_of(self, site.name))

        def spread(works: Iterator[Work], count: int) -> Outcomes:
            workers = min(thread_count(), count) or 1
            return on_local_cores(partial(one_of_many, again), works, workers)

        corrected = {site.name: _edits(site) for site in project.sites}
        campaign = Campaign(
            root.name,
            root / PROJECT_FILE,
            table_of(project.sites),
            self.results,
            "hv",
            work,
            spread,
            corrected,
            project.maps.options(dem),
            lines,
            None,
        )
        with using(CONTROLS):
            result = carried_out(campaign, notes, progress)
        if all(finding.code != "survey-kept" for finding in result.findings):
            write_files({self.results / _MAPPED: self._as_mapped()})
        return result

    def run(self, name: str | None, progress: Progress | bool, again: bool = False) -> None:
        self.folder.inside(self.results)
        if not (names := self.names()):
            raise InputError("the project has no sites")
        if name is None and names[1:]:
            self.run_all(progress, again)
            return
        if not (site := self.site(name or names[0])).sources:
            raise InputError("this site has no records or curves")
        if names[1:]:
            self._move_down_from_top()
        place = Book.results_of(self, site.name) if names[1:] else self.results
        SiteWork.of(site, self.folder.root, place).do(progress, again, BLANK * (len(names) > 1))
        if not names[1:]:  # of when it had more
            write_files(dict.fromkeys(self.results / each for each in SURVEY_FILES))
