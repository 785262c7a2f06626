"""Takes tables of positions, and surveys' lists, into a project's sites."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..core.errors import InputError, emit, naming, withheld
from ..core.findings import Finding
from ..jobs.survey.cells import position_of
from ..jobs.survey.knowledge import known_of
from ..jobs.survey.plan import job_of, work_of
from ..jobs.survey.site_list import ListedSite, SiteList, read_site_list
from ..jobs.survey.unused import copied_columns
from .draft import Draft, some_of
from .folder import Folder
from .recognising import Found
from .site import MEASURED, Site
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


def _described(listed: ListedSite, table: SiteList, base: Path, folder: Folder) -> Site:
    """With the files and options of its row. It need name no records."""
    job = job_of(listed, "hv")
    row = replace(listed, cells={"records": ""} | listed.cells)
    work = work_of(row, table, "site" if job == "hv" else job, {}, base, base)
    if "records" not in listed.cells:
        del work.patterns["records"]
    options = {key: value for key, value in work.options.items() if key != "position"}
    return site_of(work, options, folder).but(invert=job != "hv")


def _merged(known: Site, listed: Site) -> Site:
    given = {key: value for key, value in listed.stored().items() if key != "name"}
    given |= {part: vars(known)[part] | vars(listed)[part] for part in ("hv", "inversion")}
    same = (
        part
        for part in ("record", *MEASURED)
        if [{*s.files} for s in known.sources_in(part)]
        == [{*s.files} for s in listed.sources_in(part)]
    )
    for part in same:  # they keep their edits
        pairs = zip(known.sources_in(part), listed.sources_in(part), strict=True)
        own = [a.stored() | b.stored() | {"options": a.options | b.options} for a, b in pairs]
        given[part] = own if part in MEASURED else next(iter(own), None)
    return known.but(**given)


def _skipped(faults: list[str]) -> None:
    text = f"{len(faults):,} row(s) could not be used in full: {'; '.join(faults[:3])}."
    emit([Finding("input-ignored", text)] * bool(faults))


def take_list(draft: Draft, found: Found, folder: Folder) -> None:
    """A row is of the site that has its name, or else its records, which then takes that name."""
    table, base, faults = found.content, folder.path(found.name).parent, []
    names = {name.casefold(): name for name in draft.sites}
    for listed in table.sites:
        site = Site(name=listed.name)
        try:
            site = _described(listed, table, base, folder)
        except InputError as error:
            faults.append(f"{listed.name}: {error}")
        owner = draft.owner_of(name for source in site.sources[:1] for name in source.files)
        if name := names.get(site.name.casefold()):
            site = _merged(draft.sites[name], site)
        elif owner and owner not in draft.touched:
            names.pop(owner.casefold(), None)
            site = _merged(draft.rename(owner, site.name), site)
        with naming(f"{found.name}: {listed.name}"):
            draft.put(with_facts(site, facts_of(listed, table, base)))
    draft.used.add(found.name)
    _skipped(faults)
    jobs = {job_of(site, "site") for site in table.sites}
    idle = [v for k, v in copied_columns(table, jobs).items() if k not in table.roles.values()]
    emit([Finding("input-ignored", f"These columns were not used: {some_of(idle)}.")] * bool(idle))


def _positions_in(found: Found, folder: Folder) -> dict[str, dict[str, Any]]:
    """By name, in lower case. Bare pairs of numbers could be either way round, and give none."""
    path = folder.path(found.name)
    with suppress(InputError), withheld():
        table = read_site_list(path, needs_data=False)
        return {each.name.casefold(): facts_of(each, table, path.parent) for each in table.sites}
    return {name.casefold(): own for name, own in found.content.items() if isinstance(own, dict)}


def place_sites(draft: Draft, found: Found, stations: Mapping[str, str], folder: Folder) -> None:
    """A site is known by its name, or else by its station, which `stations` has by first file."""
    table, placed = _positions_in(found, folder), set[str]()
    for site in list(draft.sites.values()):
        station = stations.get(min(site.record.files), "") if site.record else ""
        if key := next((k for k in (site.name.casefold(), station.casefold()) if k in table), None):
            draft.put(with_facts(site, table[key]))
            placed.add(key)
    if placed:
        draft.used.add(found.name)
        idle = [name for name in found.content if name.casefold() not in placed]
        text = f"No site has these names of {found.name}: {some_of(idle)}."
        emit([Finding("input-ignored", text)] * bool(idle))


def sites_of_survey(book: SurveyBook) -> Iterator[Site]:
    """With their corrections."""
    path, faults = book.source()[0], []
    for listed in (table := read_site_list(path)).sites:
        site = Site(name=listed.name)
        try:
            site = with_facts(site, facts_of(listed, table, path.parent))
            own = book.site(site.name)
            log = _described(listed, table, path.parent, book.folder).borehole
            site = with_facts(own.but(borehole=log), facts_of(listed, table, path.parent))
        except InputError as error:
            faults.append(f"{listed.name}: {error}")
        yield site
    _skipped(faults)
