"""Inverts a project, for the page and for a replay alike."""

import json
import threading
import traceback
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..core.errors import InputError, SitefxError, withheld
from ..core.findings import Interface, joined, using
from ..core.progress import Progress
from ..io.files import read_text
from ..io.saving import write_files
from ..jobs.site.procedure import site
from ..jobs.site.result import SiteResult
from ..jobs.site.without_hv import DispersionInversion, invert_dispersion
from ..report.result import write_folder
from .folder import Folder
from .measuring import Measurer
from .project import PROJECT_FILE, Project, format_project, read_project

_CHECKSUMS = "checksums.json"
_FIELDS = {"band": "Seek f0", "fit_band": "Fit", "depth": "Depth to bedrock"}
CONTROLS = Interface(
    {name: f"the field “{label}”" for name, label in _FIELDS.items()}
    | {"start": "the box “Treat this model as a borehole log”"},
    '"plugin_options": {{"{plugin}": {{"{option}": {value}}}}} under "inversion" in '
    + PROJECT_FILE,
)


def inverted(
    project: Project, measurer: Measurer, progress: Progress | bool
) -> SiteResult | DispersionInversion:
    """Its warnings include those of reading the files."""
    if not project.sources:
        raise InputError("the project has no records")
    options: dict[str, Any] = project.inversion | {"progress": progress}
    if project.start_from_layers:
        options["start"] = project.model()
    result: SiteResult | DispersionInversion
    with withheld() as notes, using(CONTROLS):
        curves = measurer.curves(project)
        if source := measurer.noise_source(project):
            options |= project.hv | {"dispersion": curves, "inventory": measurer.inventory(source)}
            result = site(measurer.stream(source), name=project.name, **options)
        else:
            options.pop("fit_band", None)
            result = invert_dispersion(curves, **options)
    return replace(result, warnings=joined(result.warnings, notes))


def _checksums(project: Project, folder: Folder) -> str:
    names = (name for source in project.sources for name in source.all_files)
    return json.dumps(folder.checksums(names), indent=1)


def is_result_of(results: Path, project: Project, folder: Folder) -> bool:
    """Whether a run now would give the same. A trial model counts only if it is the start."""
    try:
        ran, checksums = read_project(results / PROJECT_FILE), read_text(results / _CHECKSUMS)
    except InputError:
        return False
    first, second = (p if p.start_from_layers else p.without_layers() for p in (ran, project))
    return first == second and checksums == _checksums(project, folder)


def run_into(
    folder: Path, project: Project, measurer: Measurer, progress: Progress | bool
) -> SiteResult | DispersionInversion:
    """An interrupted run replaces nothing. The project's copy, written last, says what it is of."""
    checksums = _checksums(project, measurer.folder)
    result = inverted(project, measurer, progress)
    if (result.inversion if isinstance(result, SiteResult) else result).interrupted:
        raise KeyboardInterrupt
    if callable(progress):
        progress("report", 0.0)
    (folder / PROJECT_FILE).unlink(missing_ok=True)
    write_folder(
        result, folder, project.name or (None if isinstance(result, SiteResult) else "Site")
    )
    write_files({folder / _CHECKSUMS: checksums, folder / PROJECT_FILE: format_project(project)})
    return result


def message_of(error: Exception) -> str:
    if isinstance(error, SitefxError):
        return str(error)
    traceback.print_exc()
    return f"{type(error).__name__}: {error} (unexpected; the terminal shows where)"


class Run:
    """Work on a thread of its own, which stops at its next report of progress once cancelled."""

    def __init__(self, work: Callable[[Progress], object]) -> None:
        self.status: dict[str, Any] = {"state": "running", "stage": "measuring", "fraction": 0.0}
        self._cancelled = threading.Event()
        threading.Thread(target=self._run, args=(work,), daemon=True).start()

    @property
    def is_running(self) -> bool:
        return bool(self.status["state"] == "running")

    def cancel(self) -> None:
        self._cancelled.set()

    def _report(self, stage: str, fraction: float) -> None:
        if self._cancelled.is_set():
            raise KeyboardInterrupt
        self.status = {"state": "running", "stage": stage, "fraction": fraction}

    def _run(self, work: Callable[[Progress], object]) -> None:
        try:
            with withheld(), using(CONTROLS):
                work(self._report)
            self.status = {"state": "done"}
        except KeyboardInterrupt:
            self.status = {"state": "cancelled"}
        except Exception as error:
            self.status = {"state": "failed", "error": message_of(error)}
