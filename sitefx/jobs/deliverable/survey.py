"""What the client's files say of a survey, from its folder."""

import json
import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure

from ...core.errors import InputError, naming
from ...inversion.design.tables import DESIGN_COLUMNS
from ...inversion.method import references
from ...io.files import read_text
from ...methods.hv.chapters import LIMITS, METHOD
from ...report.axes import GREY, INK, plain_log_ticks
from ...report.document import FOOT, Block, Bullets, Column, Heading, Paragraph, Picture, Table
from ...report.figures import WIDTH
from ..survey.page import placed
from ..survey.summary import COLUMNS
from .exports import Site

Row = Mapping[str, Any]
_FOLDERS = re.compile(r"(?<![^\s'])(/|[A-Za-z]:\\)([^:/\\]+[/\\])+")  # of no use to a client
_MOST_PRINTED, _MOST_NAMED = 500, 40
_MAPS = {"f0": ("f0", "Hz"), "vs30": ("Vs30", "m/s"), "depth": ("Depth to bedrock", "m")}
_UNITS = {"f0": "Hz", "f0_std": "Hz", "site_period": "s", "latitude": "°", "longitude": "°"}
_UNITS |= {key: "m/s" for key in COLUMNS if key.startswith("vs30")}
_UNITS |= dict.fromkeys(
    ("resolved_depth", "h800", "depth", "depth_5_percent", "depth_95_percent"), "m"
)
_PRINTED = {
    "name": Column("Site"),
    "f0": Column("f0", "Hz"),
    "vs30": Column("Vs30", "m/s", 0),
    "vs30_5_percent": Column("5%", "m/s", 0),
    "vs30_95_percent": Column("95%", "m/s", 0),
    "site_class": Column("Class"),
    "depth": Column("Bedrock", "m"),
    "depth_5_percent": Column("From", "m"),
    "depth_95_percent": Column("To", "m"),
    "remark": Column("Remarks", is_prose=True),
}
_OF_INVERSIONS = (
    "At each site with a Vs30, layered profiles that fit its data were drawn from the Bayesian "
    "posterior (Del Moral et al. 2006). Each figure is their median, and its limits hold the "
    "middle 90% of them."
)
_OF_LAW = (
    "Depths that were not listed come from a power law of f0, fitted to the sites of known depth. "
    "Their limits are its 90% interval."
)


def rows_in(folder: Path) -> list[dict[str, Any]]:
    """From the GeoJSON, which has the summary's cells with their types."""
    with naming(path := folder / "sites.geojson"):
        try:
            features = json.loads(read_text(path, 2**31))["features"]
            rows = [dict.fromkeys(COLUMNS) | each["properties"] for each in features]
        except (ValueError, LookupError, TypeError) as error:
            raise InputError("it is damaged; run the survey into its folder again") from error
    for row, key in product(rows, ("reason", "warnings")):
        row[key] = row[key] and _FOLDERS.sub("", row[key])
    return rows


def _draw_map(rows: Sequence[Row], column: str, is_feet: bool, figure: Figure) -> None:
    found, points = placed(rows)
    (label, unit), (east, north) = _MAPS[column], (points - points.min(axis=0)).T
    values = np.array([row[column] or np.nan for row in found], float)
    if is_feet and unit != "Hz":
        values, unit = values / FOOT, unit.replace("m", "ft")
    figure.set_size_inches(WIDTH, 4.2)
    ax, size = figure.add_subplot(), min(60, max(4, 3000 / len(found)))
    ax.scatter(east[np.isnan(values)], north[np.isnan(values)], size / 2, GREY)
    limits = np.nanmin(values) / 1.02, np.nanmax(values) * 1.02
    dots = ax.scatter(
        east, north, size, values, norm=LogNorm(*limits), edgecolors=INK, linewidths=0.3
    )
    plain_log_ticks(figure.colorbar(dots, ax=ax, label=f"{label} ({unit})").ax.yaxis, *limits)
    for row, *place in zip(found, east, north, strict=True) if len(found) <= _MOST_NAMED else ():
        own: dict[str, Any] = {"textcoords": "offset points", "size": 7, "parse_math": False}
        ax.annotate(row["name"][:20], (place[0], place[1]), (5, 4), **own)
    ax.margins(0.1)
    ax.set(xlabel="East (m)", ylabel="North (m)")
    ax.set_aspect("equal", "datalim")


def _remark(row: Row) -> str:
    is_limit = row["depth_from"] == "listed limits"
    least, most = row["depth_5_percent"] or 0, row["depth_95_percent"] or 0
    flags = {
        "failed": row["reason"],
        str(row["grade"]): row["grade"] and row["scale_from"] != "prior",
        "f0 in doubt": row["f0_in_doubt"],
        "SESAME not met": row["f0"] and not (row["sesame_reliable"] and row["sesame_clear"]),
        "class has a note": row["class_notes"],
        f"no rock to {least:.3g} m": is_limit and not most,
        f"rock at {least:.3g} to {most:.3g} m": is_limit and most,
        "depth from the law": row["depth_from"] == "law",
        "warnings": row["warnings"],
    }
    return ", ".join(name for name, is_set in flags.items() if is_set)


def _summary(rows: Sequence[Row]) -> Table:
    said = [
        ("Sites", f"{len(rows):,}, of which {sum(bool(row['reason']) for row in rows):,} failed")
    ]
    for column, (label, unit) in _MAPS.items():
        if values := [row[column] for row in rows if row[column]]:
            low, high = (Column("").shown(end(values)) for end in (min, max))
            span = low if low == high else f"{low} to {high}"
            said.append((label, f"{span} {unit}, at {len(values):,} of them"))
    for code in dict.fromkeys(row["code"] for row in rows if row["code"]):
        counts = Counter(row["site_class"] for row in rows if row["code"] == code)
        said.append(
            (f"Site class, {code}", "; ".join(f"{c} at {n:,}" for c, n in counts.most_common()))
        )
    return Table("Summary", [Column("Quantity"), Column("Result", is_prose=True)], said)


def _whole_table(rows: Sequence[Row]) -> Table:
    keys = [
        key
        for key in rows[0]
        if key != "report" and any(row[key] not in (None, "") for row in rows)
    ]
    exact = {"latitude": 6, "longitude": 6, "x": 2, "y": 2}
    prose = ("warnings", "class_notes")
    columns = [Column(key, _UNITS.get(key, ""), exact.get(key), key in prose) for key in keys]
    cells = [
        [("No", "Yes")[v] if isinstance(v, bool) else v for v in map(row.get, keys)] for row in rows
    ]
    return Table(
        "All columns", columns, cells, "The survey's summary, with each site's warnings.", False
    )


def survey_chapters(rows: Sequence[Row], sites: Sequence[Site], is_feet: bool) -> Iterator[Block]:
    yield from (Heading("Summary"), _summary(rows))
    if warned := sum(bool(row["warnings"] or row["reason"]) for row in rows):
        text = f"{warned:,} site(s) have warnings or failed. The workbook has them in full."
        yield Paragraph(text, "Read the warnings.", is_warning=True)
    mapped = placed(rows)[0]
    for column in (column for column in _MAPS if any(row[column] for row in mapped)):
        caption = f"{_MAPS[column][0]} at each site that has a position. Grey sites have none."
        yield Picture(f"map_{column}", partial(_draw_map, rows, column, is_feet), caption)
    listed = [{**row, "remark": _remark(row)} for row in rows]
    for row in (row for row in listed if row["depth_from"] == "listed limits"):
        row |= dict.fromkeys(("depth_5_percent", "depth_95_percent"))
    keys = [key for key in _PRINTED if any(row[key] for row in listed)]
    cells, is_short = [[row[key] for key in keys] for row in listed], len(rows) <= _MOST_PRINTED
    yield Heading("Sites")
    yield Table(
        "Sites",
        [_PRINTED[key] for key in keys],
        cells,
        "Each site, with its 90% intervals.",
        is_short,
    )
    yield from [Paragraph("The workbook lists them.")] * (not is_short)
    yield _whole_table(rows)
    limits, method = (
        list(LIMITS) * any(row["f0"] for row in rows),
        [METHOD] * any(row["f0"] for row in rows),
    )
    if layers := [[site.name, *row] for site in sites for row in site.layers]:
        caption = "Each site's design model. Its last row is no sign of what lies deeper."
        yield Table(
            "Design models", [Column("Site"), *DESIGN_COLUMNS], layers, caption, printed=False
        )
        scales = Counter(row["scale_from"] for row in rows if row["vs30"])
        sources = "; ".join(f"the {source} at {count:,}" for source, count in scales.items())
        method.append(f"{_OF_INVERSIONS} Of those sites, the velocities come from {sources}.")
        limits.append(
            "The building codes were read second-hand, and only boreholes show some classes."
        )
    method += [_OF_LAW] * any(row["depth_from"] == "law" for row in rows)
    limits.append("Each site is taken as flat layers. Nothing is known of the ground between them.")
    yield from (Heading("Limits"), Bullets(list(map(Paragraph, limits))))
    yield from (Heading("Method"), *map(Paragraph, method), *references(" ".join(method)))
