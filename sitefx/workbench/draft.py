"""A project's sites while files are put into them, and taken out."""

from collections.abc import Iterable, Sequence
from typing import Any

from ..core.errors import emit
from .grouping import Piece
from .project import Project, free_name
from .site import MEASURED, Site, Source

_MOST_NAMED = 5


def some_of(names: Sequence[str]) -> str:
    more = f", and {len(names) - _MOST_NAMED:,} more" * (len(names) > _MOST_NAMED)
    return ", ".join(names[:_MOST_NAMED]) + more


def _folder_of(source: Source) -> str:
    return source.files[0].rpartition("/")[0]


def _with_source(sources: Sequence[Source], new: Source, by_folder: bool) -> list[Source]:
    """One that has some of its files keeps its edits, and gains the rest."""
    for index, old in enumerate(sources):
        if set(old.files) & set(new.files) or (by_folder and _folder_of(old) == _folder_of(new)):
            gained = new.model_dump(include={"table", "inventory"}, exclude_none=True)
            gained["files"] = tuple(dict.fromkeys([*old.files, *new.files]))
            return [*sources[:index], old.model_copy(update=gained), *sources[index + 1 :]]
    return [*sources, new]


def with_piece(site: Site, piece: Piece) -> Site:
    value, old = piece.value, vars(site)[piece.part]
    if piece.part in MEASURED:
        value = _with_source(old, value, by_folder=piece.part == "shots")
    elif piece.part == "line":
        value = old.model_dump() | value
    elif piece.part == "record" and old and set(old.files) & set(value.files):
        [value] = _with_source([old], value, False)
    elif piece.part == "borehole" and old and (old.file, old.hole) == (value.file, value.hole):
        value = old
    elif old:
        emit([f"The {piece.part} of {site.name} was replaced. Undo brings it back."])
    facts = {key: own for key, own in piece.facts.items() if vars(site)[key] is None}
    return site.but(**{piece.part: value}, **facts)


def _keys(site: Site) -> Iterable[Any]:
    yield from site.data_files
    yield from [(site.borehole.file, site.borehole.hole)] if site.borehole else ()
    yield from filter(None, (site.line.curves, site.line.topography, site.line.picks))


def _without(site: Site, keys: set[Any]) -> Site:
    def rest(source: Source) -> list[Source]:
        kept = tuple(name for name in source.files if name not in keys)
        return [source.model_copy(update={"files": kept})] * bool(kept)

    left: dict[str, Any] = {
        part: [own for each in site.sources_in(part) for own in rest(each)]
        for part in ("record", *MEASURED)
    }
    left["record"] = next(iter(left["record"]), None)
    left["line"] = {key: value for key, value in vars(site.line).items() if value not in keys}
    if site.borehole and (site.borehole.file, site.borehole.hole) in keys:
        left["borehole"] = None
    return site.but(**left)


class Draft:
    """`touched` are the sites that took something, in order, and `used` the files that they did."""

    def __init__(self, project: Project) -> None:
        self.sites = {site.name: site for site in project.sites}
        self._taken = {name.casefold() for name in self.sites}
        self._owners = {key: site.name for site in project.sites for key in _keys(site)}
        self.touched: dict[str, None] = {}
        self.used: set[str] = set()

    def put(self, site: Site) -> None:
        self.sites[site.name], self.touched[site.name] = site, None
        self._taken.add(site.name.casefold())
        self._owners |= dict.fromkeys(_keys(site), site.name)
        self.used.update(site.files)

    def found(self, name: str) -> str:
        self.put(Site(name=(name := free_name(name[:200], self._taken))))
        return name

    def rename(self, old: str, wanted: str) -> Site:
        self._taken.discard(old.casefold())
        site = self.sites[old].but(name=free_name(wanted, self._taken))
        self.sites = {site.name if name == old else name: own for name, own in self.sites.items()}
        self.touched.pop(old, None)
        self.put(site)
        return site

    def owner_of(self, keys: Iterable[Any]) -> str | None:
        return next((self._owners[key] for key in keys if key in self._owners), None)

    def is_whole_at(self, name: str, piece: Piece) -> bool:
        """Whether that site has these very files, as what they now are."""
        return any(
            set(each.files) == piece.keys for each in self.sites[name].sources_in(piece.part)
        )

    def take_away(self, piece: Piece, but_from: str | None) -> None:
        """From any other site, or other part of one. A site that is left with no file goes too."""
        for name in {self._owners[key] for key in piece.keys & self._owners.keys()}:
            site, keys = self.sites[name], set(piece.keys)
            if name == but_from and piece.part in ("borehole", "line"):
                continue
            if name == but_from:
                keys -= {file for each in site.sources_in(piece.part) for file in each.files}
            self.sites[name] = site = _without(site, keys)
            for key in keys:
                if self._owners.get(key) == name:
                    del self._owners[key]
            if not site.files and name != but_from:
                del self.sites[name]
                self._taken.discard(name.casefold())
                self.touched.pop(name, None)
                if site.stored().keys() - {"name", "invert"}:
                    emit(
                        [f"{name} has no file left, and went with its edits. Undo brings it back."]
                    )
