"""First breaks, and sections."""

from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from ...core.errors import InputError
from ...io.results import read_result
from ...jobs.section.result import VsSection
from ...methods.refraction.result import FirstBreaks
from ..book import changed_at
from ..project_book import ProjectBook
from .numbers import listed, packed
from .result import inversion_view

_DEPTHS = 100


def breaks_view(breaks: FirstBreaks) -> dict[str, Any]:
    """Times are in ms."""
    gathers = [
        {
            "name": each.name,
            "source": listed(each.source),
            "receivers": listed(each.receivers),
            "time": listed(1000 * each.time),
            "traces": packed(0.5 + each.traces.clip(-1, 1) / 2),
        }
        for each in breaks.gathers
    ]
    return {
        "source": listed(breaks.source),
        "receiver": listed(breaks.receiver),
        "time": listed(1000 * breaks.time),
        "deviation": listed(1000 * breaks.error),
        "isSonic": breaks._is_sonic.tolist(),
        "gathers": gathers,
        "summary": f"{breaks}.",
        "warnings": list(breaks.warnings),
    }


@lru_cache(maxsize=1)
def _read(path: Path, _changed_at: int) -> VsSection:
    if not isinstance(section := read_result(path), VsSection):
        raise InputError(f"{path}: it is no section")
    return section


def _stored(book: ProjectBook, site: str) -> VsSection | None:
    path = book.folder.inside(book.results_of(site, "sections") / "result.json")
    return _read(path, changed_at(path)) if path.exists() else None


def section_view(book: ProjectBook, site: str) -> dict[str, Any]:
    """Each position has a column of Vs and of its interval's width, at `depth`."""
    if not (section := _stored(book, site)):
        return {"section": None}
    resolved = section.resolved_depth
    depth = np.linspace(0, 1.3 * np.fmax.reduce(resolved, initial=5), _DEPTHS)
    low, vs, high = section.vs_at(depth)
    work = book.section_work(site)
    own = {
        "positions": listed(section.positions),
        "elevation": listed(section.elevation),
        "depth": listed(depth),
        "resolved": listed(resolved),
        "vs": [listed(row) for row in vs],
        "width": [listed(row) for row in 100 * (high - low) / vs],
        "summary": str(section).splitlines(),
    }
    return {
        "section": own,
        "isCurrent": book.is_current(work),
        "report": book.folder.name_of(work.folder / "report.html"),
        "warnings": list(section.warnings),
    }


def position_view(book: ProjectBook, site: str, index: int) -> dict[str, Any]:
    if not (section := _stored(book, site)) or index not in range(len(section.positions)):
        raise InputError("the section has no such position")
    return {"result": inversion_view(section.inversions[index], ())}
