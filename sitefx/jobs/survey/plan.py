"""From a row of the list, and the survey's own options, to the work for one site."""

import hashlib
import json
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from types import MappingProxyType
from typing import Any

import numpy as np

from ..._version import __version__
from ...core.errors import InputError, naming
from ...core.findings import INTERFACE, Interface
from ...core.options import Options, as_choice, unknown
from ...inversion.options import SiteKnowledge
from ...inversion.prior.fitted import is_prior_file, read_prior
from ...inversion.space_file import read_space
from ...io.boreholes import split_hole
from ...io.files import existing_file, matching_named, on_disk, split_name
from ...io.records import MAX_RECORD_BYTES, files_in
from ...io.results import FORMAT_VERSION
from ...io.table import is_missing
from ...methods.array.options import ArrayOptions
from ...methods.hv.options import HVOptions
from ...methods.masw.options import MaswOptions
from ...plugin.registry import installed_registry
from ..site.options import HV_ALONE
from .cells import depth_limits, position_of, value_of
from .site_list import ListedSite, SiteList

LOGS = ("borehole", "compare_with")
READING = {"inventory", "components", "sampling_rate"}
SEARCH = {
    *("start", "space", "dispersion", "forward", "misfit", "optimizer", "plugin_options"),
    *("prior", "curves", "shots", "seed", "fit_band", *SiteKnowledge.model_fields),
    *LOGS,
}
JOBS = {
    "hv": {*READING, "frequency", *HVOptions.model_fields},
    "site": {*READING, *SEARCH, "preset", "moderate_depth", *HVOptions.model_fields} - {"method"},
    "array": {*READING, *SEARCH, "coordinates", *HV_ALONE, *ArrayOptions.model_fields},
    "masw": {*SEARCH, "geometry", "sampling_rate", *MaswOptions.model_fields}
    - {"shots", "fit_band"},
    "invert": {*SEARCH, "horizontal"} - {"shots"},  # its records are curves
}
OPTIONS = set().union(*JOBS.values())
FILES = (
    *("records", "inventory", "coordinates", "start", "space"),
    *("dispersion", "curves", "shots", "geometry", *LOGS),
)
_SEVERAL_FILES = ("records", "dispersion", "curves", "shots")
NO_COLUMNS = {"code", "position"}  # lists use these words for other things
_TEXT = {"components", "channels", "exclude", "reject", "prior", *FILES}
_RESERVED_BY_WINDOWS = r"con|prn|aux|nul|(com|lpt)\d"


@dataclass(frozen=True)
class Work:
    """It travels to a worker, and names its files so that the worker can find them."""

    name: str
    job: str
    options: dict[str, Any]
    patterns: dict[str, tuple[str, Path]]  # of each kind of file, with the folder they count from
    folder: Path  # for the results
    plugin_option: str = field(default_factory=lambda: INTERFACE.get().plugin_option)

    @property
    def interface(self) -> Interface:
        """A remedy for one site is a cell of its row."""
        return Interface(
            {name: f"the column {name}" for name in JOBS[self.job]}, self.plugin_option
        )

    def files(self) -> dict[str, list[str]]:
        return {kind: files_named(kind, *pattern) for kind, pattern in self.patterns.items()}

    def fingerprint(self, files: Mapping[str, list[str]]) -> str:
        """Of contents, not dates or folders, so that a survey can be copied elsewhere."""
        facts: list[Any] = [self.name, self.job, self.options, __version__, FORMAT_VERSION]
        if self.job != "hv":
            listings = installed_registry()._listings
            facts.append(sorted((name, c.origin(name)) for c in listings for name in c.plugins))
        for kind, names in sorted(files.items()):
            for path, chosen in map(split_hole if kind in LOGS else split_name, names):
                facts.append([kind, chosen, [checksum(file) for file in _read_with(path)]])
        facts += [read_space(path).model_dump() for path in files.get("space", ())]  # and its start
        text = json.dumps(facts, sort_keys=True, default=_plain)
        return hashlib.sha256(text.encode()).hexdigest()


def files_named(kind: str, text: str, base: Path) -> list[str]:
    names = [name.strip() for name in re.split("[;|]", text) if name.strip()]
    with naming(kind):
        found = [path for name in names for path in _matching(kind, name, base)]
        if not found or (kind not in _SEVERAL_FILES and found[1:]):
            raise InputError(f"{text!r} must name one file")
    return found


def _matching(kind: str, name: str, base: Path) -> list[str]:
    file, hole = split_hole(name, base) if kind in LOGS else (name, None)
    return [f"{path}@{hole}" if hole else path for path in matching_named(file, base)]


def _read_with(path: str) -> list[Path]:
    """A Geopsy curve's convention is in the log beside it."""
    logs = (Path(path).with_suffix(end) for end in (".log", ".LOG") if path.lower().endswith(".hv"))
    return [*files_in(path), *(log for log in logs if log.is_file() and log.stat().st_size)]


def checksum(path: Path) -> str:
    with naming(path), existing_file(path, MAX_RECORD_BYTES).open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _plain(value: Any) -> Any:
    return value.tolist() if isinstance(value, np.ndarray) else repr(value)


def folder_name(name: str) -> str:
    """A plain name as it is; any other as its letters and digits, with a mark of the whole."""
    plain = re.sub(r"[^\w-]+", "_", name).strip("_-")[:50]
    if plain == name and not re.fullmatch(_RESERVED_BY_WINDOWS, name.lower()):
        return name
    return f"{plain or 'site'}~{hashlib.sha256(name.encode()).hexdigest()[:10]}"


def job_of(site: ListedSite, usual: str) -> str:
    return site.cells.get("job", usual).lower()


def work_of(
    site: ListedSite,
    table: SiteList,
    job: str,
    common: Mapping[str, Any],
    base: Path,
    output: Path,
    corrections: Mapping[str, Any] = MappingProxyType({}),
) -> Work:
    """A cell overrules the survey's option. Either is left out where the job has no use for it.

    The site's `corrections` overrule both, and None among them restores a default.
    """
    options = {name: value for name, value in common.items() if name in JOBS.get(job, ())}
    patterns = {kind: (str(options.pop(kind)), Path.cwd()) for kind in FILES if kind in options}
    with naming(f"line {site.line}"):
        if job not in JOBS:
            raise InputError(unknown("job", job, JOBS))
        if "records" not in site.cells:
            raise InputError("no records are given, and no f0, depth or borehole")
        for column in site.cells.keys() & {"records", *JOBS[job]} - NO_COLUMNS:
            cell = site.cells[column]
            if column in FILES:
                patterns[column] = cell, base
            elif not is_missing(cell):
                with naming(column):
                    options[column] = cell if column in _TEXT else value_of(column, cell, table)
                    if column == "depth" and isinstance(options[column], str):
                        least, most = depth_limits(cell, table)
                        options[column] = (least, most) if np.isfinite(most) else f">{least:g}"
    valid = JOBS[job] - set(FILES)
    for name in corrections.keys() - valid:
        raise InputError(unknown("correction", name, valid))
    options = {
        k: v
        for k, v in (options | dict(corrections)).items()
        if v is not None or k not in corrections
    }
    if is_prior_file(options.get("prior")):
        is_listed = options["prior"] == site.cells.get("prior")
        patterns["prior"] = str(options.pop("prior")), base if is_listed else Path.cwd()
    place = position_of(site, table)
    if job != "hv" and place.keys() >= {"latitude", "longitude"}:
        options["position"] = place["latitude"], place["longitude"]
    return Work(
        site.name, job, options, patterns, output / "sites" / on_disk(folder_name(site.name))
    )


def check_options(options: Mapping[str, Any], jobs: set[str]) -> None:
    """Refuse once what would fail at every site."""
    valid = {"code", "foundation_depth"}.union(*(JOBS.get(job, ()) for job in jobs))
    for name in sorted(options.keys() - valid):
        idle = f"the option {name} is not for the job {' or '.join(sorted(jobs))}"
        raise InputError(idle if name in OPTIONS else unknown("option", name, valid))
    declared: list[type[Options]] = [SiteKnowledge]
    declared += [HVOptions] * jobs.isdisjoint({"array", "masw"})
    declared += [ArrayOptions] * (jobs == {"array"}) + [MaswOptions] * (jobs == {"masw"})
    for kind in declared:
        kind(**{name: options[name] for name in options.keys() & kind.model_fields.keys()})
    for kind_of_file in options.keys() & set(FILES):
        if not isinstance(options[kind_of_file], str | Path):
            raise InputError(f"in a survey, {kind_of_file} must be the name of a file")
    if is_prior_file(prior := options.get("prior")):
        read_prior(str(prior))
    elif prior is not None:
        if not isinstance(prior, str):
            raise InputError(
                "in a survey, prior must be the name of an installed one, or a .json file"
            )
        installed_registry().priors[prior]
    if options.keys() & {"forward", "misfit", "optimizer"}:
        for role, catalogue in zip(
            ("forward", "misfit", "optimizer"), installed_registry().catalogues, strict=True
        ):
            given = options.get(role) or ()
            for choice in given if isinstance(given, list | tuple) else [given]:
                catalogue[as_choice(choice).name]
