"""Every cell of a site list is used, copied to the summary, or named in a warning."""

from collections import defaultdict
from collections.abc import Collection, Iterator

from ...core.findings import Finding
from ...io.table import is_missing
from .cells import POSITIONS
from .plan import JOBS, NO_COLUMNS, job_of
from .site_list import SiteList
from .summary import COLUMNS

_FIRST_COLUMNS = COLUMNS[: COLUMNS.index("elevation")]  # by any spelling, they are not copied over


def copied_columns(table: SiteList, jobs: set[str]) -> dict[str, str]:
    """Those that sitefx has no use for, with their names in the summary."""
    # Words such as source and geometry are common in lists that have nothing to do with shots.
    used = (JOBS[job] for job in JOBS if job != "masw" or job in jobs)
    own = {"name", "records", "job", *POSITIONS}.union(*used) - NO_COLUMNS
    labels = {c: label for c, label in table.labels.items() if c not in own}
    return {
        column: f"{label} (listed)" if column in _FIRST_COLUMNS or label in COLUMNS else label
        for column, label in labels.items()
        if label not in ("elevation", "zone")
    }


def cell_warnings(
    table: SiteList, job: str, copied: Collection[str], unread: list[str]
) -> Iterator[str]:
    """What the list gives that is not used, or is used in a way that may surprise."""
    if unread:
        yield Finding(
            "input-ignored",
            f"{len(unread):,} cell(s) could not be read, and were left out: "
            f"{'; '.join(unread[:10])}.",
        )
    yield from (Finding("input-ignored", note) for note in table.notes)
    idle, turned = defaultdict[tuple[str, str], list[str]](list), []
    always = {"records", "job", *table.roles.values(), *POSITIONS, *copied}
    for site in table.sites:
        given = {column for column, cell in site.cells.items() if not is_missing(cell)}
        for column in given - always - JOBS.get(own := job_of(site, job), given):
            idle[table.labels[column], own].append(site.name)
        turned += [site.name] * ("azimuth" in given & JOBS.get(own, set()))
    for (label, own), names in sorted(idle.items()):
        yield Finding(
            "input-ignored",
            f"The job {own} has no use for the column {label!r}, so it was ignored at "
            f"{len(names):,} site(s), from {names[0]} on.",
        )
    if turned:
        yield Finding(
            "input-assumed",
            f"The column azimuth makes H/V from that one horizontal alone, at {len(turned):,} "
            f"site(s) from {turned[0]} on. If it only says how the sensor was turned, rename it.",
        )
