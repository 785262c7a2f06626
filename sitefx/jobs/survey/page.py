"""A survey's index. It sorts and filters by its style sheet alone, so that it needs no script."""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np

from ...core.findings import as_findings
from ...report.figures import address, saved_as
from ...report.pages import template
from .maps.figures import law_figure, section_figure
from .maps.procedure import Maps
from .maps.sheets import TITLES, Sheet
from .summary import Row

_LENGTHS = {"Under 10 minutes": 10, "10 to 20 minutes": 20, "20 minutes or more": math.inf}
_VERDICTS = ("Failed", "Unreliable", "In doubt", "No peak", "Not clear", "Clear", "Not judged")
_ORDERS: dict[str, Callable[[Row], Any]] = {
    "Name": lambda row: row["name"].casefold(),
    "f0": lambda row: row["f0"],
    "Depth": lambda row: row["depth"],
    "Vs30": lambda row: row["vs30"],
    "Verdict": lambda row: _VERDICTS.index(verdict_of(row)),
    "Record length": lambda row: row["minutes"],
    "Findings": lambda row: (-len(own := (row["findings"] or "").split()), own),
}


def verdict_of(row: Row) -> str:
    """Clear is by SESAME's criteria, which need a record."""
    sesame = row["sesame_reliable"], row["sesame_clear"]
    no_peak = row["horizontal"] and not row["f0"]
    signs = row["reason"], row["grade"] == "unreliable", row["f0_in_doubt"], no_peak
    return next(
        v
        for v, is_so in zip(_VERDICTS, (*signs, False in sesame, all(sesame), 1), strict=True)
        if is_so
    )


def _tags(row: Row) -> Iterator[tuple[str, str]]:
    yield from (("Finding", code) for code in (row["findings"] or "").split())
    yield from [("Finding", "corrected by hand")] * bool(row["corrected"])
    yield "Verdict", verdict_of(row)
    if row["minutes"]:
        yield "Record", next(name for name, most in _LENGTHS.items() if row["minutes"] < most)


def _table(rows: Sequence[Row]) -> dict[str, Any]:
    """Each row has the numbers of its tags, and its rank in each order."""
    tags = [list(_tags(row)) for row in rows]
    counts = Counter(tag for own in tags for tag in own)
    numbers = {tag: number for number, (tag, _) in enumerate(counts.most_common())}
    ranks = {}
    for name, key in _ORDERS.items():
        keys = [key(row) for row in rows]
        if any(keys) or name == "Verdict":
            order = sorted(range(len(rows)), key=lambda i, k=keys: (k[i] is None, k[i] or 0))  # type: ignore[misc]
            ranks[name] = np.argsort(order).tolist()
    filters = {
        kind: [(number, tag[1], counts[tag]) for tag, number in numbers.items() if tag[0] == kind]
        for kind in ("Finding", "Verdict", "Record")
    }
    listed = [
        (row, verdict_of(row), [numbers[tag] for tag in own], places)
        for row, own, *places in zip(rows, tags, *ranks.values(), strict=True)
    ]
    return {"listed": listed, "orders": list(ranks), "filters": filters}


def _laws(maps: Maps) -> Iterator[str]:
    """Each zone's, as the power law that it follows at its usual f0."""
    town = maps.town
    for zone, name in enumerate(town.zones):
        if town.bedrock and len(own := town.f0[(town.zone == zone) & (town.f0 > 0)]):
            f0 = np.median(own, keepdims=True)
            (ln_depth,), (b,) = town.bedrock.model.by_law(f0, zone)
            holes = town.bedrock.holes[town.zone[town.bedrock.holes] == zone]
            count = np.sum(town.f0[holes] > 0)
            source = f"{count:,} sites" if count else "the other boreholes"
            source = source if len(town.bedrock.holes) else town.laws[zone].source
            law = f"depth = {math.exp(ln_depth) * f0[0] ** b:.3g} f0^-{b:.2f} m, from {source}"
            yield f"{name or 'No zone'}: {law}" if len(town.zones) > 1 else law


def _picture(draw: Callable[..., None], *subjects: Any, kind: str = "png") -> str:
    content = saved_as(partial(draw, *subjects), kind)[kind]
    return address("svg+xml" if kind == "svg" else kind, content)


def section_pictures(maps: Maps) -> list[bytes]:
    return [saved_as(partial(section_figure, maps.town, cut), "png")["png"] for cut in maps.cuts]


def render_survey(
    maps: Maps, sections: Sequence[bytes], title: str, warnings: Sequence[str]
) -> str:
    town, links, size = maps.town, [], None
    sheet = Sheet(town.rows, town.frame, maps.surfaces, [cut.points for cut in maps.cuts])
    if names := sheet.names:
        places, size = sheet.on_figure()
        pairs = zip(town.rows, (100 * places).round(1).tolist(), strict=True)
        links = [(row, x, y) for row, (x, y) in pairs if x == x]
    has_law = bool(town.bedrock) and (len(town.rows) > 2 or bool(maps.validation.holes))
    return template("survey.html", "sitefx.jobs.survey").render(
        title=title,
        rows=town.rows,
        warnings=as_findings(warnings),
        maps=maps,
        sheets={name: (TITLES[name], _picture(sheet.draw, name)) for name in names},
        classes=sheet.classes and _picture(sheet.draw_classes),
        size=size and [round(100 * each) for each in size],
        links=links,
        laws=list(_laws(maps)),
        law_picture=has_law and _picture(law_figure, town, maps.validation, kind="svg"),
        sections=[
            (cut, address("png", each)) for cut, each in zip(maps.cuts, sections, strict=True)
        ],
        **_table(town.rows),
    )
