"""Takes tables of positions, and surveys' lists, into a project's sites."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from ..core.errors import InputError, emit, naming, withheld
from ..core.findings import Finding
from ..jobs.survey.cells import position_of
from ..jobs.survey.knowledge import known_of
from ..jobs.survey.plan import job_of, work_of
from ..jobs.survey.site_list import ListedSite, SiteList, read_site_list
from .folder import Folder
from .recognising import Found
from .site import Site
from .survey_book import SurveyBook, site_of


def facts_of(listed: ListedSite, table: SiteList, base: Path) -> dict[str, Any]:
    """What a row says of its site, apart from its files and options."""
    row, unread = dict[str, Any](depth_from=None), list[str]()
    cells = {column: cell for column, cell in listed.cells.items() if column != "borehole"}
    known = known_of(row, ListedSite(listed.line, listed.name, cells), table, base, unread)
    emit(Finding("input-ignored", f"Not used: {reason}.") for reason in unread)
    facts = {"zone": row["zone"], "elevation": row.get("elevation")}
    facts |= position_of(listed, table) | {"f0": known.f0, "vs30": known.vs30}
    if (least := known.depth[0]) > 0:
        facts["depth"] = known.depth if known.depth[1] < float("inf") else f">{least:g}"
    return {key: value for key, value in facts.items() if value is not None}


def with_facts(site: Site, facts: Mapping[str, Any]) -> Site:
    own = dict(facts)
    known = {"depth": own.pop("depth")} if "depth" in own else {}
    return site.but(**own, inversion=site.inversion | known)


def listed_sites(found: Found, folder: Folder) -> Iterator[tuple[Site, dict[str, Any]]]:
    """Each with any records and options of its row, and beside that its facts."""
    table, base = found.content, folder.path(found.name).parent
    for listed in table.sites:
        with naming(f"{found.name}: {listed.name}"):
            site = Site(name=listed.name)
            if "records" in listed.cells:
                work = work_of(listed, table, job_of(listed, "hv"), {}, base, base)
                site = site_of(work, work.options, folder)
            yield site, facts_of(listed, table, base)


def positions_in(found: Found, folder: Folder) -> dict[str, dict[str, Any]]:
    """By name, in lower case. Bare pairs of numbers could be either way round, and give none."""
    path = folder.path(found.name)
    with suppress(InputError), withheld():
        table = read_site_list(path, needs_data=False)
        return {each.name.casefold(): facts_of(each, table, path.parent) for each in table.sites}
    return {name.casefold(): own for name, own in found.content.items() if isinstance(own, dict)}


def sites_of_survey(book: SurveyBook) -> Iterator[Site]:
    """With their corrections."""
    path, _ = book.source()
    for listed in (table := read_site_list(path)).sites:
        with naming(listed.name):
            yield with_facts(book.site(listed.name), facts_of(listed, table, path.parent))
