"""A list of sites that is open in the workbench. A project and a survey are both that."""

import json
import time
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from ..core.errors import InputError, naming
from ..core.progress import Progress
from ..io.boreholes import split_hole
from ..io.files import on_disk, read_text, split_name
from ..io.results import MAX_RESULT_BYTES
from ..io.toml import read_toml
from ..jobs.survey.plan import Work, folder_name
from ..jobs.survey.procedure import row_figures
from ..jobs.survey.summary import Row
from ..jobs.survey.worker import SITE_RECORD, site_record, stored_outcome
from ..report.project import Project as Cover
from .folder import Folder
from .ledger import Ledger
from .site import Site

MAP_FILE, COVER = "sites.geojson", "sitefx-deliverable.toml"
_OF_A_RUN = ("status", "reason", "f0", "f0_in_doubt", "grade", "site_class", "findings", "report")
_CHECKING = 0.15  # s for each request, so that the page stays quick


def changed_at(path: Path) -> int:
    try:
        return path.stat().st_mtime_ns
    except OSError:
        return 0


def file_of(name: str) -> Path:
    """Without the hole, or the wave and mode, that a survey's list may add to its name."""
    return Path(split_hole(split_name(name)[0])[0])


class Book(ABC):
    """`results` is a survey's folder, with the summaries, the maps and a folder for each site."""

    ledger: Ledger

    def __init__(self, folder: Folder, results: Path) -> None:
        self.folder, self.results = folder, results
        self._checked: dict[Path, tuple[Any, bool]] = {}

    @abstractmethod
    def names(self) -> list[str]: ...

    @abstractmethod
    def site(self, name: str) -> Site: ...

    @abstractmethod
    def save(self, name: str, site: Site) -> None: ...

    @abstractmethod
    def work(self, name: str) -> Work | None:
        """None if the site has nothing to measure."""

    @abstractmethod
    def rows(self) -> list[Row]:
        """Each site's position and its last figures."""

    @abstractmethod
    def run(self, name: str | None, progress: Progress | bool) -> None:
        """This site or all, where they are not up to date."""

    @abstractmethod
    def are_maps_current(self) -> bool:
        """As far as the list goes. Each site's own state counts too."""

    @property
    @abstractmethod
    def crs(self) -> str | None: ...

    def results_of(self, name: str, kind: str = "sites") -> Path:
        return self.results / kind / on_disk(folder_name(name))

    def summary(self) -> dict[str, Row]:
        """The rows of the last whole run."""
        if not (path := self.folder.inside(self.results / MAP_FILE)).exists():
            return {}
        with naming(MAP_FILE):
            try:
                features = json.loads(read_text(path, MAX_RESULT_BYTES))["features"]
                return {each["properties"]["name"]: dict(each["properties"]) for each in features}
            except (ValueError, KeyError, TypeError) as error:
                raise InputError("this is not the map of a survey") from error

    def with_figures(self, names: Sequence[str], summary: dict[str, Row]) -> Iterator[Row]:
        """From the summary, or from a site's own folder if it was run since."""
        summed_at = changed_at(self.results / MAP_FILE)
        for name in names:
            row, folder = summary.get(name, {"name": name}), self.results_of(name)
            is_newer = name not in summary or changed_at(folder / SITE_RECORD) > summed_at
            if (is_newer or row.get("reason")) and (record := site_record(folder)):
                failure = {} if is_newer else {"reason": row["reason"]}  # beside its last figures
                is_own = row.get("scale_from") not in ("neighbours", "list")
                row = row | dict.fromkeys([*_OF_A_RUN, *["vs30"] * is_own])
                row |= row_figures(record["outcome"], name) | {"is_newer": is_newer} | failure
            if row.get("report"):
                row["report"] = f"{folder.relative_to(self.folder.root).as_posix()}/report.html"
            yield row

    def is_current(self, work: Work) -> bool:
        """Whether a run now would give the same. Files are read again only once they change."""
        files = work.files()
        paths = [self.folder.inside(file_of(name)) for own in files.values() for name in own]
        facts = repr(work), self.folder.stamp_of(paths), changed_at(work.folder / SITE_RECORD)
        if self._checked.get(work.folder, [None])[0] != facts:
            self._checked[work.folder] = facts, bool(stored_outcome(work, work.fingerprint(files)))
        return self._checked[work.folder][1]

    def state_of(self, name: str) -> str:
        """Of its results: current, stale or new; or unknown if its files are out of reach."""
        with suppress(InputError, OSError):
            if (work := self.work(name)) is None:
                return "current"
            if not any((work.folder / each).exists() for each in ("result.json", SITE_RECORD)):
                return "new"
            return "current" if self.is_current(work) else "stale"
        return "unknown"

    def states(self, names: Sequence[str]) -> dict[str, str]:
        """Of as many of these as there is time for."""
        found, end = {}, time.monotonic() + _CHECKING
        for name in names:
            found[name] = self.state_of(name)
            if time.monotonic() > end:
                break
        return found

    def cover(self) -> dict[str, Any]:
        """What the deliverable says of the job. Its file is one that `--project` takes."""
        if not self.ledger.texts[COVER]:
            return {}
        with naming(COVER):
            return {key: str(value) for key, value in read_toml(self.ledger.path(COVER)).items()}

    def save_cover(self, cover: dict[str, Any]) -> None:
        Cover(**(cover := {key: value for key, value in cover.items() if value}))
        lines = (f"{key} = {json.dumps(v, ensure_ascii=False)}\n" for key, v in cover.items())
        self.ledger.write(COVER, "".join(lines))
