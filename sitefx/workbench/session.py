"""What is open in the workbench: its project, the undoing of edits, and any run."""

import itertools
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import Any

from ..core.errors import InputError, emit
from ..io.files import readable
from ..io.saving import write_files
from ..jobs.site.field_day import FIELD_DAY_FILES, write_field_day
from .folder import MOST_FILES, Folder
from .measuring import Measurer
from .project import PROJECT_FILE, RESULTS, Project, format_project, read_project
from .running import Run, run_into
from .sorting import with_files
from .surveying import MAP_FILE, Survey, SurveySite

_MOST_UNDONE, _DEMO = 200, "sitefx-demo-data"
_OF_ONE_STATION = {"hv": {"reject_times", "keep_times", "band"}, "inversion": {"fit_band"}}
_TAB: ContextVar[str | None] = ContextVar("tab", default=None)


class ProjectFile:
    def __init__(self, folder: Folder) -> None:
        self._folder = folder

    def load(self) -> Project:
        path = self._folder.path(PROJECT_FILE)
        return read_project(path) if path.exists() else Project()

    def save(self, project: Project) -> None:
        write_files({self._folder.path(PROJECT_FILE): format_project(project)})


class Session:
    """Each change is on disk before it is shown. `revision` counts them."""

    def __init__(self, root: Path) -> None:
        self.folder = Folder(root)
        self.measurer, self.lock = Measurer(self.folder), threading.RLock()
        self._changers: list[str | None] = []  # the tab that made each revision
        self.run: Run | None = None
        self.survey: Survey | None = None
        self._open(ProjectFile(self.folder))
        if maps := [path for path in self.files() if path.name == MAP_FILE]:
            self.survey = Survey(self.folder, maps[0].parent)

    def _open(self, store: ProjectFile | SurveySite) -> None:
        self.project, self._store = store.load(), store
        self._undone: list[Project] = []
        self._done: list[Project] = []
        self._changers.append(_TAB.get())

    @property
    def revision(self) -> int:
        return len(self._changers)

    @contextmanager
    def serving(self, tab: str) -> Iterator[None]:
        token = _TAB.set(tab)
        try:
            yield
        finally:
            _TAB.reset(token)

    def is_ahead_of(self, tab: str, revision: str) -> bool:
        """Whether another tab, or another program through the file, has changed the project."""
        with self.lock:
            stored, own = self._store.load(), self.project
            if stored.model_dump() != (own.without_layers() if self.site else own).model_dump():
                self._open(self._store)
            return revision.isdecimal() and any(
                each != tab for each in self._changers[int(revision) :]
            )

    @property
    def site(self) -> SurveySite | None:
        return self._store if isinstance(self._store, SurveySite) else None

    @property
    def results(self) -> Path:
        return self.folder.inside(self.site.work.folder) if self.site else self.folder.path(RESULTS)

    def files(self) -> list[Path]:
        listed = (path for path in self.folder.files() if path.name != PROJECT_FILE)
        return list(itertools.islice(listed, MOST_FILES))

    def state(self) -> dict[str, Any]:
        with self.lock:
            return {
                "folder": readable(self.folder.root.name),
                "project": self.project.model_dump(mode="json"),
                "revision": self.revision,
                "canUndo": bool(self._done),
                "canRedo": bool(self._undone),
                "survey": self.survey and self.folder.name_of(self.survey.output / MAP_FILE),
                "site": self.site and {"name": self.site.name, "job": self.site.work.job},
            }

    def _become(self, project: Project) -> Project:
        for source in project.sources:
            for name in source.all_files:
                self.folder.path(name)
        self._store.save(project)
        before, self.project = self.project, project
        self._changers.append(_TAB.get())
        return before

    def _for_its_station(self, project: Project) -> Project:
        """Windows and bands were chosen on one record, and must not pass to another."""
        parts = project.model_dump(include=set(_OF_ONE_STATION))
        kept = {
            part: {key: value for key, value in parts[part].items() if key not in names}
            for part, names in _OF_ONE_STATION.items()
        }
        if kept == parts or not self.project.sources:
            return project
        (files, old), (same, new) = map(self.measurer.station_of, (self.project, project))
        if files == same and (old == new or None in (old, new)):
            return project
        emit(["The H/V is now of another record, so its windows and bands were cleared."])
        return project.but(**kept)

    def change(self, project: Project) -> None:
        with self.lock:
            if project != self.project:
                project = self._for_its_station(project)
                self._done = [*self._done[-_MOST_UNDONE:], self._become(project)]
                self._undone = []

    def undo(self, again: bool) -> None:
        with self.lock:
            source, target = (self._undone, self._done) if again else (self._done, self._undone)
            if source:
                target.append(self._become(source[-1]))
                source.pop()

    def add(self, names: list[str], role: str) -> None:
        with self.lock:
            self.change(with_files(self.project, names, role, self.folder, self.measurer))

    def add_demo(self) -> None:
        names = [f"{_DEMO}/{name}" for name in FIELD_DAY_FILES]
        if not all(self.folder.path(name).exists() for name in names):
            write_field_day(self.folder.path(_DEMO))
        fresh = Project(name="Synthetic demonstration site")
        self.change(with_files(fresh, names[:3], "auto", self.folder, self.measurer))

    def open_site(self, name: str | None) -> None:
        """With no name, the folder's own project."""
        with self.lock:
            if name is None or self.survey is None:
                self._open(ProjectFile(self.folder))
            else:
                self._open(SurveySite(self.survey, name, self.folder))

    def open_survey(self, name: str) -> None:
        with self.lock:
            survey = Survey(self.folder, self.folder.path(name).parent)
            survey.rows()
            self.survey = survey
            self.open_site(None)

    def start(self, of_survey: bool) -> None:
        with self.lock:
            if self.run and self.run.is_running:
                raise InputError("a run is under way; wait for it, or cancel it")
            project, results = self.project, self.results
            if self.survey and (of_survey or self.site):
                self.run = Run(self.survey.rerun)
            else:
                self.run = Run(lambda progress: run_into(results, project, self.measurer, progress))
