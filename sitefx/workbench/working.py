"""What a run does at one site of a project. The page and a replay share it."""

import hashlib
import json
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from .._version import __version__
from ..core.errors import InputError, withheld
from ..core.findings import Interface, joined, using
from ..core.progress import Progress
from ..inversion.procedure import invert
from ..inversion.target import in_band
from ..io.results import FORMAT_VERSION
from ..jobs.section.procedure import masw_section
from ..jobs.section.result import VsSection
from ..jobs.site.procedure import site as site_job
from ..jobs.site.without_hv import invert_dispersion
from ..jobs.survey.placard import BLANK
from ..jobs.survey.plan import Work
from ..jobs.survey.worker import solved, store, stored_outcome
from ..methods.masw.options import ImageOptions
from .controls import CONTROLS, message_of
from .folder import Folder
from .measuring import Measurer
from .project import PROJECT_FILE, UNNAMED, Project, format_project
from .site import LISTED, Site

CHECKSUMS = "checksums.json"


def job_of(site: Site) -> str:
    """As a survey names it. Curves of dispersion are inverted too, which only their files tell."""
    is_measured = any(not each.left_out for each in (*site.arrays, *site.shots))
    return "site" if site.invert or is_measured else "hv"


def _result(site: Site, measurer: Measurer, progress: Progress | bool) -> Any:
    curves, ratios = measurer.curves(site), measurer.given_ratios(site)
    if site.fit_breaks and (site.shots or site.line.picks):
        curves.append(measurer.first_breaks(site).curve())
    source = measurer.noise_source(site)
    if job_of(site) == "hv" and not curves:
        if noise := measurer.noise(site):
            return noise.curve
        if ratios:
            return ratios[0]
    if source and ratios:
        raise InputError("it has both a record and a curve of H/V; remove one under Files")
    options: dict[str, Any] = site.inversion | {"progress": progress}
    if site.start_from_layers:
        options["start"] = site.model()
    if site.borehole:
        options[site.borehole.role] = measurer.borehole(site.borehole)
    if site.latitude is not None and site.longitude is not None:
        options.setdefault("position", (site.latitude, site.longitude))
    if source and site.fit_hv:
        array = measurer.with_array_station(site, source)
        options |= array | {"dispersion": curves, "inventory": measurer.inventory(source)}
        name = None if site.name == UNNAMED else site.name
        return site_job(measurer.stream(source), name=name, **options)
    band = options.pop("fit_band", None)
    if ratios and site.fit_hv:
        return invert([*in_band(ratios, band), *curves], **options)
    if not curves:
        raise InputError("everything is left out, so there is nothing to invert")
    return invert_dispersion(curves, **options)


def result_of(site: Site, measurer: Measurer, progress: Progress | bool) -> Any:
    """Its warnings include those of reading the files."""
    with withheld() as notes, using(CONTROLS):
        result = _result(site, measurer, progress)
    if getattr(getattr(result, "inversion", result), "interrupted", False):
        raise KeyboardInterrupt
    if callable(progress):
        progress("report", 0.0)
    return replace(result, warnings=joined(result.warnings, notes))


def section_of(site: Site, measurer: Measurer, progress: Progress | bool) -> VsSection:
    line, path = site.line, measurer.folder.path
    idle = {"fit_band", "preset", "moderate_depth", "forward", "misfit", "optimizer", "position"}
    options = {key: value for key, value in site.inversion.items() if key not in idle}
    options |= {"step": line.step, "contour": line.contour, "progress": progress}
    options["topography"] = line.topography and path(line.topography)
    options["breaks"] = path(line.picks) if line.picks else True
    if line.curves:
        return masw_section(path(line.curves), **options)
    if not site.shots:
        raise InputError("a section needs shots, or a table of curves with positions")
    first = site.shots[0]
    options |= {key: v for key, v in first.options.items() if key in ImageOptions.model_fields}
    options |= {"geometry": first.table and path(first.table), "sampling_rate": first.sampling_rate}
    files = (name for shots in site.shots if not shots.left_out for name in shots.files)
    return masw_section([path(name) for name in files], **options)


@dataclass(frozen=True)
class SiteWork(Work):
    site: Site = field(kw_only=True)
    root: Path = field(kw_only=True)
    is_section: bool = field(default=False, kw_only=True)

    @classmethod
    def of(cls, site: Site, root: Path, results: Path, is_section: bool = False) -> "SiteWork":
        job, records = job_of(site), "; ".join(site.files)
        more: dict[str, Any] = {"site": site, "root": root, "is_section": is_section}
        return cls(site.name, job, site.hv, {"records": (records, root)}, results, **more)

    @property
    def interface(self) -> Interface:
        return CONTROLS

    def files(self) -> dict[str, list[str]]:
        return {"records": [str(self.root / name) for name in self.site.files]}

    def _checksums(self) -> dict[str, str]:
        return Folder(self.root).checksums(self.site.files)

    def fingerprint(self, files: Any = None) -> str:
        return self._fingerprint(self._checksums())

    def _fingerprint(self, checksums: dict[str, str]) -> str:
        """Of all that shapes its result. A trial model counts only if it is the start."""
        site = self.site if self.site.start_from_layers else self.site.without_layers()
        idle = {*LISTED} - {"latitude", "longitude"} if self.job == "site" else {*LISTED}
        if self.is_section:
            idle = {*LISTED, "hv", "invert", "fit_hv", "fit_breaks", "borehole"}
        facts = {key: value for key, value in site.stored().items() if key not in idle}
        if not self.is_section:
            facts["line"] = site.fit_breaks and site.line.picks
        whole = [facts, checksums, __version__, FORMAT_VERSION]
        return hashlib.sha256(json.dumps(whole, sort_keys=True).encode()).hexdigest()

    def do(self, progress: Progress | bool, again: bool, heading: str = "") -> tuple[Any, bool]:
        """Its figures, and whether they are of an earlier run. A failure replaces nothing."""
        checksums = self._checksums()
        fingerprint, measurer = self._fingerprint(checksums), Measurer(Folder(self.root))
        if not again and (outcome := stored_outcome(self, fingerprint)):
            return outcome, True
        inputs = {
            CHECKSUMS: json.dumps(checksums, indent=1),
            PROJECT_FILE: format_project(Project(sites=(self.site,))),
        }
        solve = section_of if self.is_section else result_of
        with using(CONTROLS):
            outcome, files = solved(self, lambda: solve(self.site, measurer, progress), heading)
        measurer.folder.require_there()
        store(self, fingerprint, (outcome, files | inputs))
        return outcome, False


def one_of_many(again: bool, work: SiteWork) -> tuple[Any, bool]:
    try:
        return work.do(False, again, BLANK)
    except Exception as error:
        return {"reason": message_of(error)}, False
