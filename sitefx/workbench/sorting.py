"""Sorts files into the sites of a project."""

import os
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache

from ..core.errors import InputError, emit, withheld
from ..core.findings import Finding
from ..jobs.survey.finding_sites import Recording, recording_in, site_name
from ..records.components import three_components
from .draft import Draft, some_of, with_piece
from .grouping import Piece, others_of, recordings_of, shots_of, told_as
from .listing import place_sites, take_list
from .measuring import Measurer
from .project import Project
from .recognising import Found
from .serving import attach
from .site import Source

ROLES, DEMO = ("auto", "record", "array", "shots"), "sitefx-demo-data"
NEW_SITE = ""  # as a target
_MOST_WAITING = 30
_NO_PLACE = {
    "coordinates": "it names no site or sensor here, or it has no header such as name,x,y",
    "inventory": "it is of no station here",
    "geometry": "the site in view has no shots",
    "model": "it is a model, whose layers you can type under Model",
}


@lru_cache(maxsize=2**15)
def _words(name: str) -> list[str]:
    return re.findall(r"[^\W_]+", name.casefold())


class Sorting:
    """`current` is the site in view."""

    def __init__(self, project: Project, current: str | None, measurer: Measurer) -> None:
        self._project, self._measurer, self._folder = project, measurer, measurer.folder
        self.draft = Draft(project)
        own = self.draft.sites.get(current or "")
        is_demo = own and any(name.startswith(f"{DEMO}/") for name in own.files)
        self._current = None if is_demo or not own else current
        self._founded: dict[str, Piece] = {}  # what each new site began with

    def _found(self, piece: Piece) -> str:
        self._founded[name := self.draft.found(piece.name)] = piece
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
        waiting = [
            s for s in reversed(self.draft.sites.values()) if s.record and len(s.record.files) < 3
        ]
        waiting.sort(key=lambda site: site.name != self._current)
        for site in waiting[:_MOST_WAITING]:
            old = site.record and self._recording_of(site.record)
            if site.record and old and len(old.channels) < 3 and old.takes(new):
                files = (*site.record.files, *piece.value.files)
                value = piece.value.model_copy(update={"files": files})
                return site.name, replace(piece, value=value, recording=old.joined(new))
        return None

    def _add_components(self, name: str, piece: Piece) -> None:
        """A site that was named after one component's file takes the name that they share."""
        self.draft.put(with_piece(self.draft.sites[name], piece))
        if piece.recording and any(self._folder.path(f).stem == name for f in piece.value.files):
            self.draft.rename(name, site_name(piece.recording, self._folder.root, False))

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

    def _namesake(self, name: str) -> str | None:
        """The site whose name this one begins with."""
        words = _words(name)
        named = (n for n in self.draft.sites if words[: len(own := _words(n))] == own != [])
        return max(named, key=len, default=None)

    def _in_view(self, piece: Piece) -> str | None:
        """The site in view, unless it has such data already, as then these are another's."""
        if not (site := self.draft.sites.get(self._current or "")):
            return None
        if piece.founds:
            return None if site.record or site.arrays or site.curves else site.name
        if piece.part == "curves":
            own = [Piece("curves", each, "", "") for each in site.curves]
            return site.name if self._are_one_site([*own, piece]) else None
        return None if piece.part in ("shots", "borehole") and vars(site)[piece.part] else site.name

    def _home(self, piece: Piece, pieces: Sequence[Piece]) -> str:
        """Its namesake; or a new site that came with it; or the site in view; or one of its own."""
        kind = piece.part, piece.founds
        rivals = [each for each in pieces if (each.part, each.founds) == kind]
        others = [own for own in self._founded.values() if (own.part, own.founds) != kind]
        home = self._namesake(piece.name)
        if home in self._founded and self._founded[home] not in others:
            home = None
        if piece.founds:
            is_same = home and _words(home) == _words(piece.name)
            if not (home and is_same and not self.draft.sites[home].sources):
                home = None if rivals[1:] else self._in_view(piece)
        elif home and piece.part != "arrays":
            pass
        elif home := self._nearest(piece):
            if not self._are_one_site([each for each in rivals if self._nearest(each) == home]):
                home = None
        elif not others and self._are_one_site(rivals, must_be_near=True):
            home = next(iter(self.draft.touched), self._in_view(piece))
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

    def _into(self, target: str, pieces: list[Piece]) -> None:
        if records := [piece for piece in pieces if piece.part == "record"]:
            files = tuple(name for piece in records for name in piece.value.files)
            one = replace(records[0], value=records[0].value.model_copy(update={"files": files}))
            pieces = [one, *(piece for piece in pieces if piece.part != "record")]
        for piece in pieces:
            self._require_usable(piece)
            self.draft.take_away(piece, but_from=target)
        self._current = self._found(pieces[0]) if target == NEW_SITE and pieces else target
        for piece in pieces:
            self.draft.put(with_piece(self.draft.sites[self._current], piece))

    def _each(self, pieces: Sequence[Piece], is_told: bool) -> None:
        draft = self.draft
        for piece in pieces if is_told else ():
            if (owner := draft.owner_of(piece.keys)) and not draft.is_whole_at(owner, piece):
                draft.take_away(piece, but_from=None)
        for piece in pieces:
            if owner := draft.owner_of(sorted(piece.keys)):
                site = draft.sites[owner]
                has_part = piece.part in ("borehole", "line") or any(
                    piece.keys & set(each.files) for each in site.sources_in(piece.part)
                )
                draft.put(with_piece(site, piece) if has_part else site)
            elif waiting := self._completing(piece):
                self._add_components(*waiting)
            else:
                try:
                    self._require_usable(piece)
                except InputError as error:
                    if not pieces[1:]:
                        raise
                    emit([Finding("input-ignored", f"{error}.")])
                    continue
                home = self._home(piece, pieces)
                draft.put(with_piece(draft.sites[home], piece))

    def _pieces(self, found: Sequence[Found], role: str) -> list[Piece]:
        """Those that can found a site come first."""
        if role != "auto":
            return told_as(role, found, self._folder)
        pieces = list(recordings_of(found, self._folder))
        words = [_words(piece.name) for piece in pieces if piece.founds]

        def line_of(name: str) -> str:
            own = (" ".join(each) for each in words if _words(name)[: len(each)] == each)
            return self._namesake(name) or next(own, "")

        pieces += [*shots_of(found, line_of), *others_of(found)]
        return sorted(pieces, key=lambda piece: (not piece.founds, piece.part == "line"))

    def sorted(self, found: Sequence[Found], role: str, target: str | None) -> Project:
        """With a `role` or a `target` the user has said where the files go, so they move there."""
        if role not in ROLES or not found:
            raise InputError("choose some files first")
        draft, maps = self.draft, self._project.maps
        for each in (each for each in found if each.kind == "list"):
            take_list(draft, each, self._folder)
        pieces = self._pieces(found, role)
        if target is None:
            self._each(pieces, is_told=role != "auto")
        else:
            self._into(target, pieces)
        stations = {min(p.keys): p.recording.station for p in pieces if p.recording}
        for each in found:
            if each.kind in ("dem", "cover"):
                maps = maps.model_copy(update={"dem": each.name} if each.kind == "dem" else {})
                draft.used.add(each.name)
            if each.name not in draft.used:
                attach(draft, each, self._current, self._measurer)
            if each.kind == "coordinates" and each.name not in draft.used:
                place_sites(draft, each, stations, self._folder)
        self._name_unused([each for each in found if each.name not in draft.used])
        return Project(maps=maps, sites=tuple(draft.sites.values()))

    def _name_unused(self, unused: Sequence[Found]) -> None:
        if unused and not self.draft.used:
            first = unused[0]
            reason = _NO_PLACE.get(first.kind, "it fits no site")
            raise InputError(
                first.content if first.kind == "unknown" else f"{first.name}: {reason}"
            )
        text = f"These files were not used: {some_of([each.name for each in unused])}."
        emit([Finding("input-ignored", text)] * bool(unused))
