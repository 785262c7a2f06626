"""Sorts files into the sites of a project."""

import os
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from typing import Any

from ..core.errors import InputError, emit, withheld
from ..core.findings import Finding
from ..io.line_tables import read_surface
from ..jobs.survey.finding_sites import Recording, recording_in, site_name
from ..records.components import three_components
from .grouping import Piece, others_of, recordings_of, shots_of, stations_in, table_for, told_as
from .listing import listed_sites, positions_in, with_facts
from .measuring import Measurer
from .project import Project, free_name
from .recognising import Found
from .site import MEASURED, Site, Source

ROLES, DEMO = ("auto", "record", "array", "shots"), "sitefx-demo-data"
NEW_SITE = ""  # as a target
_MOST_NAMED, _MOST_WAITING = 5, 30


def _listed(names: Sequence[str]) -> str:
    more = f", and {len(names) - _MOST_NAMED:,} more" * (len(names) > _MOST_NAMED)
    return ", ".join(names[:_MOST_NAMED]) + more


@lru_cache(maxsize=2**15)
def _words(name: str) -> list[str]:
    return re.findall(r"[^\W_]+", name.casefold())


def _with_source(sources: Sequence[Source], new: Source) -> list[Source]:
    """One that is there already keeps its edits, and gains any table or inventory."""
    gained = new.model_dump(include={"table", "inventory"}, exclude_none=True)
    kept = [s.model_copy(update=gained) if s.files == new.files else s for s in sources]
    return kept if any(s.files == new.files for s in sources) else [*kept, new]


def _with_piece(site: Site, piece: Piece) -> Site:
    value, old = piece.value, vars(site)[piece.part]
    if piece.part in MEASURED:
        value = _with_source(old, value)
    elif piece.part == "line":
        value = old.model_dump() | value
    elif piece.part == "record" and old and set(old.files) <= set(value.files):
        value = _with_source([old.model_copy(update={"files": value.files})], value)[0]
    elif old and (piece.part == "record" or (old.file, old.hole) != (value.file, value.hole)):
        emit([f"The {piece.part} of {site.name} was replaced. Undo brings it back."])
    facts = {key: own for key, own in piece.facts.items() if vars(site)[key] is None}
    return site.but(**{piece.part: value}, **facts)


class Sorting:
    """`current` is the site in view. `touched` are the sites that took something, in order."""

    def __init__(self, project: Project, current: str | None, measurer: Measurer) -> None:
        self._project, self._measurer, self._folder = project, measurer, measurer.folder
        self._sites = {site.name: site for site in project.sites}
        self._taken = {name.casefold() for name in self._sites}
        own = self._sites.get(current or "")
        is_demo = own and any(name.startswith(f"{DEMO}/") for name in own.files)
        self._current = None if is_demo or not own else current
        self._owners = {n: s.name for s in project.sites for own in s.sources for n in own.files}
        self._founded: dict[str, Piece] = {}  # what each new site began with
        self._used: set[str] = set()
        self._target: str | None = None
        self.touched: dict[str, None] = {}

    def _put(self, site: Site) -> None:
        self._sites[site.name], self.touched[site.name] = site, None
        self._used.update(site.files)

    def _found(self, piece: Piece) -> str:
        self._taken.add((name := free_name(piece.name[:200], self._taken)).casefold())
        self._sites[name], self._founded[name] = Site(name=name), piece
        return name

    def _recording_of(self, source: Source) -> Recording | None:
        with suppress(InputError), withheld():
            paths = map(self._folder.path, source.files)
            first, *rest = (recording_in(p, source.components, source.sampling_rate) for p in paths)
            for each in rest:
                first = first.joined(each)
            return first
        return None

    def _completing(self, piece: Piece) -> tuple[str, Piece] | None:
        """The site that waits for these components, with its record as it would then be."""
        if not (new := piece.recording) or not 0 < len(new.channels) < 3:
            return None
        waiting = [s for s in reversed(self._project.sites) if s.record and len(s.record.files) < 3]
        waiting.sort(key=lambda site: site.name != self._current)
        for site in (self._sites[each.name] for each in waiting[:_MOST_WAITING]):
            old = site.record and self._recording_of(site.record)
            if site.record and old and len(old.channels) < 3 and old.takes(new):
                files = (*site.record.files, *piece.value.files)
                value = piece.value.model_copy(update={"files": files})
                return site.name, replace(piece, value=value, recording=old.joined(new))
        return None

    def _add_components(self, name: str, piece: Piece) -> None:
        """A site that was named after one component's file takes the name that they share."""
        site = _with_piece(self._sites[name], piece)
        assert piece.recording
        if any(self._folder.path(file).stem == name for file in piece.value.files):
            shared = site_name(piece.recording, self._folder.root, False)
            site = site.but(name=free_name(shared, self._taken - {name.casefold()}))
            self._sites = {(site.name if n == name else n): s for n, s in self._sites.items()}
            self._taken.add(site.name.casefold())
        self._put(site)

    def _require_usable(self, piece: Piece) -> None:
        """Components may come one at a time, but a file with two lacks its third."""
        if piece.recording and len(piece.recording.channels) == 2 and not piece.value.files[1:]:
            try:
                three_components(self._measurer.stream(piece.value), None, None)
            except InputError as error:
                raise InputError(f"{piece.value.files[0]}: {error}") from error

    def _nearest(self, piece: Piece) -> str | None:
        """The one new site, of another kind of data, that lies nearest to its folder."""
        shared = {
            name: len(os.path.commonprefix([piece.folder.split("/"), own.folder.split("/")]))  # noqa: RUF071
            for name, own in self._founded.items()
            if own.founds or own.part != piece.part
        }
        most = max(shared.values(), default=0)
        nearest = [name for name, count in shared.items() if count == most]
        return nearest[0] if len(nearest) == 1 else None

    def _home(self, piece: Piece, pieces: Sequence[Piece]) -> str:
        """Its namesake; or a new site that came with it; or the site in view; or one of its own."""
        if owner := self._owners.get(getattr(piece.value, "files", [""])[0]):
            return owner
        kind, words = (piece.part, piece.founds), _words(piece.name)
        rivals = [each for each in pieces if (each.part, each.founds) == kind]
        is_other = {name: (own.part, own.founds) != kind for name, own in self._founded.items()}
        named = [
            name
            for name in self._sites
            if words[: len(own := _words(name))] == own != [] and is_other.get(name, True)
        ]
        if piece.founds:
            own_site = self._sites.get(self._current or "")
            has_room = own_site and not (own_site.record or own_site.arrays or own_site.curves)
            same = (n for n in named if _words(n) == words and not self._sites[n].sources)
            home = next(same, self._current if has_room and len(rivals) == 1 else None)
        elif named and piece.part != "arrays":
            home = max(named, key=len)
        elif home := self._nearest(piece):
            home = (
                home
                if self._are_one_site([r for r in rivals if self._nearest(r) == home])
                else None
            )
        elif not any(is_other.values()) and self._are_one_site(rivals, must_be_near=True):
            home = next(iter(self.touched), self._current)
        return home or self._found(piece)

    def _are_one_site(self, pieces: Sequence[Piece], must_be_near: bool = False) -> bool:
        """Arrays and lines are, beside one record. Curves are, if each is of another mode."""
        if not pieces[1:] or pieces[0].part == "line":
            return True
        if pieces[0].part != "curves":
            return pieces[0].part != "borehole" and not must_be_near
        with withheld():
            labels = [c.label for each in pieces for c in self._measurer.whole_curves(each.value)]
        return len(set(labels)) == len(labels)

    def _take_away(self, pieces: Sequence[Piece]) -> None:
        """From the sites that have these files. One that is left with none goes too."""
        files = {name for piece in pieces for name in getattr(piece.value, "files", ())}

        def rest(source: Source) -> list[Source]:
            kept = tuple(name for name in source.files if name not in files)
            return [source.model_copy(update={"files": kept})] * bool(kept)

        for name in {self._owners.pop(file) for file in files & self._owners.keys()}:
            site = self._sites[name]
            parts: dict[str, Any] = {
                part: [own for each in vars(site)[part] for own in rest(each)] for part in MEASURED
            }
            parts["record"] = next(iter(rest(site.record) if site.record else ()), None)
            self._sites[name] = site = site.but(**parts)
            if not site.files and name != self._target:
                del self._sites[name]
                self._taken.discard(name.casefold())

    def _attach(self, found: Found) -> None:
        """A table or an inventory that came with no records serves those of the site in view."""
        names = self._sites if found.kind == "inventory" else filter(None, [self._current])
        for site in [self._sites[name] for name in names][:_MOST_WAITING]:
            parts = {"inventory": ("record", "arrays"), "coordinates": ("arrays",)}
            for part in parts.get(found.kind, ("shots",)):
                own = site.sources_in(part)
                key = "inventory" if found.kind == "inventory" else "table"
                new = [
                    s.model_copy(update={key: found.name}) if self._serves(found, s) else s
                    for s in own
                ]
                if new != list(own):
                    self._put(site := site.but(**{part: new if part in MEASURED else new[0]}))

    def _serves(self, found: Found, source: Source) -> bool:
        if found.kind == "geometry":
            return True
        with suppress(InputError), withheld():
            stations = {trace.stats.station for trace in self._measurer.stream(source)}
            if found.kind == "inventory":
                return not stations.isdisjoint(stations_in(found))
            return bool(table_for(stations, "", [found]))
        return False

    def _place(self, found: Found, pieces: Sequence[Piece]) -> None:
        """Sites are known in a table by their names, or by their stations'."""
        table = positions_in(found, self._folder)
        stations = {
            piece.value.files[0]: piece.recording.station for piece in pieces if piece.recording
        }
        for site in list(self._sites.values()):
            station = stations.get(site.record.files[0], "") if site.record else ""
            if facts := table.get(site.name.casefold()) or table.get(station.casefold()):
                self._put(with_facts(site, facts))
                self._used.add(found.name)
        lines = [
            name
            for name in [*self.touched] or [self._current or ""]
            if name and self._sites[name].shots
        ]
        if found.name not in self._used and len(lines) == 1:
            with suppress(InputError):
                read_surface(self._folder.path(found.name), [])
                piece = Piece("line", {"topography": found.name}, "", "")
                self._put(_with_piece(self._sites[lines[0]], piece))

    def _take_list(self, found: Found) -> None:
        self._used.add(found.name)
        names = {name.casefold(): name for name in self._sites}
        for site, facts in listed_sites(found, self._folder):
            if not (name := names.get(site.name.casefold())):
                self._taken.add(site.name.casefold())
            known = self._sites.get(name or "")
            self._put(
                with_facts(
                    known
                    if known and (known.sources or not site.sources)
                    else site.but(name=name or site.name),
                    facts,
                )
            )
            self._owners |= {file: name or site.name for own in site.sources for file in own.files}

    def sorted(self, found: Sequence[Found], role: str, target: str | None) -> Project:
        """With a `role` or a `target` the user has said where the files go, so they move there."""
        if role not in ROLES or not found:
            raise InputError("choose some files first")
        self._target = target
        for each in (each for each in found if each.kind == "list"):
            self._take_list(each)
        if role == "auto":
            pieces = [*recordings_of(found, self._folder), *shots_of(found), *others_of(found)]
        else:
            pieces = told_as(role, found, self._folder)
        pieces.sort(key=lambda piece: (not piece.founds, piece.part == "line"))
        if role != "auto" or target is not None:
            self._take_away(pieces)
            self._current = self._current if self._current in self._sites else None
        if target is not None:
            self._into(target, pieces)
        else:
            self._each(pieces)
        for each in (each for each in found if each.name not in self._used):
            if each.kind in ("inventory", "coordinates", "geometry"):
                self._attach(each)
            if each.kind == "coordinates" and each.name not in self._used:
                self._place(each, pieces)
        maps = self._project.maps
        for each in (each for each in found if each.kind in ("dem", "cover")):
            maps = maps.model_copy(update={"dem": each.name} if each.kind == "dem" else {})
            self._used.add(each.name)
        self._name_unused(found)
        return Project(maps=maps, sites=tuple(self._sites.values()))

    def _into(self, target: str, pieces: list[Piece]) -> None:
        if records := [piece for piece in pieces if piece.part == "record"]:
            files = tuple(name for piece in records for name in piece.value.files)
            one = replace(records[0], value=records[0].value.model_copy(update={"files": files}))
            pieces = [one, *(piece for piece in pieces if piece.part != "record")]
        if target == NEW_SITE and pieces:
            target = self._found(pieces[0])
        self._current = target or None
        for piece in pieces:
            self._require_usable(piece)
            self._put(_with_piece(self._sites[target], piece))

    def _each(self, pieces: Sequence[Piece]) -> None:
        for piece in pieces:
            is_known = getattr(piece.value, "files", [""])[0] in self._owners
            if not is_known and (waiting := self._completing(piece)):
                self._add_components(*waiting)
                continue
            try:
                self._require_usable(piece)
            except InputError as error:
                if not pieces[1:]:
                    raise
                emit([Finding("input-ignored", f"{error}.")])
                continue
            site = self._sites[self._home(piece, pieces)]
            is_part = is_known and not any(s.files == piece.value.files for s in site.sources)
            self._put(site if is_part else _with_piece(site, piece))

    def _name_unused(self, found: Sequence[Found]) -> None:
        if not (unused := [each for each in found if each.name not in self._used]):
            return
        if not self._used:
            [first, *_] = unused
            if first.kind == "unknown":
                raise InputError(first.content)
            raise InputError(
                f"{first.name} was read as {first.kind}, but fits no site of the project"
            )
        names = [each.name for each in unused]
        emit([Finding("input-ignored", f"These files were not used: {_listed(names)}.")])
