"""Gives an inventory or a table to the records that are in a project already."""

from contextlib import suppress

from ..core.errors import InputError, withheld
from .draft import Draft
from .grouping import stations_in, table_for
from .measuring import Measurer
from .recognising import Found
from .site import MEASURED, Source

_SERVED = {"inventory": ("record", "arrays"), "coordinates": ("arrays",), "geometry": ("shots",)}
_MOST_READ = 200  # sites


def _serves(found: Found, source: Source, measurer: Measurer) -> bool:
    if found.kind == "geometry":
        return True
    with suppress(InputError), withheld():
        stations = {trace.stats.station for trace in measurer.stream(source)}
        if found.kind == "inventory":
            return not stations.isdisjoint(stations_in(found))
        return bool(table_for(stations, "", [found]))
    return False


def attach(draft: Draft, found: Found, current: str | None, measurer: Measurer) -> None:
    """A table serves the site in view. An inventory serves every site of a small project."""
    is_general = found.kind == "inventory" and len(draft.sites) <= _MOST_READ
    key = "inventory" if found.kind == "inventory" else "table"
    for name in [name for name in draft.sites if is_general or name == current]:
        for part in _SERVED.get(found.kind, ()):
            old = list((site := draft.sites[name]).sources_in(part))
            new = [
                each.model_copy(update={key: found.name})
                if _serves(found, each, measurer)
                else each
                for each in old
            ]
            if new != old:
                draft.put(site.but(**{part: new if part in MEASURED else new[0]}))
