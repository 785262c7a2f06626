"""`survey`: one job for each site of a list, and their summary."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, Unpack

from ...core.errors import InputError, emit
from ...core.findings import Finding, advice, as_findings
from ...core.frozen import FilePath
from ...core.keywords import documented
from ...core.options import unknown
from ...core.progress import Progress, reporter
from ...core.shown import Shown
from ...core.threads import thread_count
from ...inversion.options import SiteKnowledge
from ...io.files import encoding_warnings
from ...io.saving import remove_unfinished, require_not_open, write_files
from ...methods.array.options import ArrayOptions
from ...methods.hv.options import HVOptions
from ...methods.masw.options import MaswOptions
from ..pools import on_cluster, on_local_cores
from .cells import position_of
from .depth_law import applied_law
from .options import SurveyKeywords
from .plan import (
    JOBS,
    Work,
    check_options,
    folder_name,
    job_of,
    work_of,
)
from .recipe import RECIPE, format_recipe, read_corrections
from .site_list import read_site_list
from .summary import COLUMNS, format_geojson, format_summary
from .unused import cell_warnings, copied_columns, note_depth
from .worker import do_site

if TYPE_CHECKING:
    from matplotlib.figure import Figure

SURVEY_FILES = ("summary.csv", "sites.geojson", "index.html", RECIPE)
_CRASHED = {"reason": "its worker crashed, perhaps for want of memory or in a plugin"}
_MOST_WORKERS = 1024


@dataclass(frozen=True, eq=False, repr=False)
class SurveyResult(Shown):
    """`sites` are the rows of summary.csv as dicts, with None for an empty cell."""

    sites: tuple[dict[str, Any], ...]
    reused: int  # how many of them an earlier run had done
    warnings: tuple[str, ...]

    @property
    def _folder(self) -> Path:
        if "_written_to" not in vars(self):
            raise InputError("this survey does not know its folder; give that instead")
        return vars(self)["_written_to"]

    @property
    def findings(self) -> tuple[Finding, ...]:
        """Of the survey as a whole. Each site's codes are in its column `findings`."""
        return as_findings(self.warnings)

    @property
    def failed(self) -> dict[str, str]:
        """The reason for each site that failed, by name."""
        return {site["name"]: site["reason"] for site in self.sites if site["reason"]}

    def __repr__(self) -> str:
        return f"<SurveyResult: {self}>"

    def __str__(self) -> str:
        counts = len(self.sites), len(self.failed), self.reused
        return "{:,} sites, of which {:,} failed; {:,} were as in an earlier run".format(*counts)

    def summary(self) -> dict[str, Any]:
        return {"sites": len(self.sites), "failed": len(self.failed), "reused": self.reused}

    def draw(self, figure: "Figure") -> None:
        from .figures import resonance_figure

        resonance_figure(figure, [site["f0"] for site in self.sites if site["f0"]])

    def _notes(self) -> tuple[str, ...]:
        return self.warnings


def _figures(outcome: dict[str, Any], work: Work) -> dict[str, Any]:
    """A Vs30 from the prior is left out, since a table or map would pass it off as measured."""
    if "reason" in outcome:
        return {"status": "failed", "reason": outcome["reason"]}
    classes = {
        column: max(shares, key=shares.get)
        for column, code in (("nehrp_class", "NEHRP"), ("ec8_class", "Eurocode 8"))
        if (shares := outcome.get("site_classes", {}).get(code))
    }
    row = {key: value for key, value in (outcome | classes).items() if key in COLUMNS}
    if outcome.get("scale_from") == "prior":
        row = {key: value for key, value in row.items() if not re.search("^vs30|_class$", key)}
    report = f"sites/{folder_name(work.name)}/report.html"
    return row | {"status": "done", "report": report, "warnings": " ".join(outcome["warnings"])}


def _prepare(folder: Path) -> None:
    if not (folder / "sites").is_dir():
        for name in (name for name in SURVEY_FILES if (folder / name).exists()):
            raise InputError(f"{folder / name} is not from a survey; choose another folder")
    try:
        (folder / "sites").mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{folder}: cannot be written: {error.strerror}") from error
    remove_unfinished(folder)
    require_not_open(folder / name for name in SURVEY_FILES)


def _warnings(rows: list[dict[str, Any]], copied: list[str], crs: str | None) -> Iterator[str]:
    if failed := [row for row in rows if row["reason"]]:
        yield Finding(
            "sites-failed",
            "{:,} site(s) failed. The first, {name}: {reason}".format(len(failed), **failed[0]),
        )
    pairs = ("latitude", "longitude"), ("x", "y")
    if half := [r["name"] for r in rows if any((r[a] is None) != (r[b] is None) for a, b in pairs)]:
        text = f"{len(half):,} site(s) have one coordinate alone, and are on no map: "
        text += f"{', '.join(half):.200}."
        yield Finding("input-ignored", text)
    if copied:
        yield Finding(
            "input-ignored",
            f"These columns are no option, and were only copied: {', '.join(copied)}.",
        )
    if not crs and any(row["x"] is not None and row["latitude"] is None for row in rows):
        yield Finding(
            "crs-mismatch",
            "The GeoJSON cannot place x and y without their coordinate system."
            + advice("Name it with {crs}, such as EPSG:32654."),
        )
    if crs and any(row["latitude"] is not None and row["x"] is None for row in rows):
        yield (
            Finding(
                "crs-mismatch",
                "Some sites have latitude and longitude but no x and y, so the GeoJSON cannot "
                f"place them in {crs}; give x and y for all." + advice("Or leave out {crs}."),
            )
            if any(row["x"] is not None for row in rows)
            else Finding(
                "crs-mismatch",
                "The coordinate system is for the columns x and y, so the GeoJSON is in latitude "
                "and longitude.",
            )
        )
    if any(row["scale_from"] == "prior" for row in rows):
        yield Finding(
            "scale-from-prior",
            "Some sites have no Vs30, as H/V alone cannot give it; give them a column of depth "
            "or of dispersion.",
        )
    if doubted := [row["name"] for row in rows if row["grade"] == "unreliable"]:
        yield Finding(
            "sites-unreliable",
            f"{len(doubted):,} site(s) are unreliable and have no Vs30; their warnings say "
            f"why. The first is {doubted[0]}.",
        )


@documented(MaswOptions, ArrayOptions, HVOptions, SiteKnowledge)
def survey(
    sites: FilePath,
    output: FilePath,
    *,
    job: Literal["hv", "site", "array", "invert", "masw"] = "hv",
    workers: int | None = None,
    scheduler: str | None = None,
    crs: str | None = None,
    progress: Progress | bool | None = None,
    section: Sequence[str] | None = None,
    **options: Unpack[SurveyKeywords],
) -> SurveyResult:
    """Run a job for each site in a table, into the folder `output`.

    `options` are those of the job, with files given by name; a column of the table overrules one.
    `workers` local processes do the work, or the Dask cluster at `scheduler`. A rerun does only the
    sites that are missing or have changed. `crs` names the system of the columns x and y.

    Sites with a `depth` give a law, which gives the others theirs. `section` names the sites at
    the two ends of a line to draw; a survey that is one line has its section drawn anyway.
    """
    if job not in JOBS:
        raise InputError(unknown("job", job, JOBS))
    if workers is not None and (scheduler or workers not in range(1, _MOST_WORKERS + 1)):
        raise InputError(f"workers must be from 1 to {_MOST_WORKERS}, and is not for a scheduler")
    if crs and not re.fullmatch(r"(?i:EPSG):\d{4,6}", crs):
        raise InputError(f"crs must be such as EPSG:32654, not {crs!r}")
    table, folder = read_site_list(sites), Path(output).absolute()
    if Path(sites).resolve() in [(folder / name).resolve() for name in SURVEY_FILES]:
        raise InputError(f"{sites} would be replaced by the results; rename it")
    check_options(options, jobs := {job_of(site, job) for site in table.sites})
    if section is not None and (isinstance(section, str) or len(section) != 2):
        raise InputError("section must name the two sites at its ends")
    for name in set(section or ()) - (names := {site.name for site in table.sites}):
        raise InputError(unknown("site", name, names))
    corrections = read_corrections(folder)
    _prepare(folder)
    copied, rows, reused, unread = copied_columns(table, jobs), {}, 0, list[str]()

    def planned() -> Iterator[Work]:
        for site in table.sites:
            row: dict[str, Any] = dict.fromkeys(COLUMNS)
            rows[site.name] = row
            row |= {"name": site.name, "job": job_of(site, job)}
            row |= {label: site.cells.get(column) for column, label in copied.items()}
            try:
                row |= position_of(site, table)
                note_depth(row, site, table, unread)
                base, own = Path(sites).absolute().parent, corrections.get(site.name, {})
                yield work_of(site, table, row["job"], options, base, folder, own)
            except InputError as error:
                row |= {"status": "failed", "reason": f"{Path(sites).name}: {error}"}

    outcomes = (
        on_cluster(do_site, planned(), scheduler, folder / "sites")
        if scheduler
        else on_local_cores(do_site, planned(), workers or min(thread_count(), len(table.sites)))
    )
    with reporter(progress) as report:
        report("sites", 0.0)
        for done, (work, answer) in enumerate(outcomes, 1):
            outcome, is_reused = answer or (_CRASHED, False)
            rows[work.name] |= _figures(outcome, work)
            reused += is_reused
            report("sites", done / len(table.sites))
    listed = list(rows.values())
    notes = [*encoding_warnings(sites), *_warnings(listed, [*copied.values()], crs)]
    notes += cell_warnings(table, job, copied, unread)
    from .page import line_of, render_survey

    law, line = applied_law(listed, notes), line_of(listed, section, notes)
    result = SurveyResult(tuple(listed), reused, tuple(notes))
    result._set(_written_to=folder)
    page = render_survey(result.sites, Path(sites).stem, result.warnings, law, line)
    recipe = format_recipe(
        sites, folder, {"job": job, "crs": crs, "section": section, **options}, corrections
    )
    contents = format_summary(result.sites), format_geojson(result.sites, crs), page, recipe
    write_files({folder / name: text for name, text in zip(SURVEY_FILES, contents, strict=True)})
    emit(result.warnings)
    return result
