"""What the client's files say of a survey, from its folder."""

import csv
import io
import json
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure
from matplotlib.image import imread

from ...core.errors import InputError, naming
from ...inversion.design.tables import DESIGN_COLUMNS
from ...inversion.method import references
from ...io.files import natural_order, read_text
from ...io.rasters import read_netcdf
from ...methods.hv.chapters import LIMITS, METHOD
from ...report.document import Block, Bullets, Column, Heading, Paragraph, Picture, Table
from ...report.figures import WIDTH
from ..survey.maps.frame import frame_of
from ..survey.maps.sheets import TITLES, Sheet
from ..survey.maps.surfaces import SURFACES, Surfaces
from ..survey.recipe import read_recipe
from ..survey.summary import COLUMNS, Row
from .exports import NOT_INVERTED, Site

_FOLDERS = re.compile(r"(?<![^\s'])(/|[A-Za-z]:\\)([^:/\\]+[/\\])+")  # of no use to a client
_MOST_PRINTED = 500
_MAPS = {"f0": ("f0", "Hz"), "vs30": ("Vs30", "m/s"), "depth": ("Depth to bedrock", "m")}
_UNITS = {"f0": "Hz", "f0_std": "Hz", "site_period": "s", "latitude": "°", "longitude": "°"}
_UNITS |= {key: "m/s" for key in COLUMNS if key.startswith("vs30")}
_UNITS |= dict.fromkeys(
    ("resolved_depth", "h800", "depth", "depth_5_percent", "depth_95_percent"), "m"
)
_UNITS |= dict.fromkeys(("elevation", "bedrock_elevation"), "m")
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
    "At each site that was inverted, layered profiles that fit its data were drawn from the "
    "Bayesian posterior (Del Moral et al. 2006). Each figure is their median, and its limits hold "
    "the middle 90% of them."
)
_OF_LAW = (
    "Depths that were not drilled come from one spatial model of the boreholes, f0 and any "
    "elevations. In it a power law turns f0 into depth. With no borehole, that law is assumed."
)
_OF_NEIGHBOURS = (
    "A site with H/V alone has a Vs30 from its f0 and its depth, by a prior that is fitted to "
    "the measured sites, and from those sites by their distance."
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


def _map_blocks(rows: Sequence[Row], folder: Path, is_feet: bool) -> Iterator[Block]:
    grid, layers = (
        read_netcdf(path) if (path := folder / "maps" / SURFACES).exists() else (None, {})
    )
    crs = grid.crs if grid else None
    with suppress(InputError):
        crs = read_recipe(folder)[1].get("crs")
    frame = frame_of(rows, crs)
    sheet = Sheet(rows, frame, Surfaces(grid, layers) if grid else None, (), is_feet)
    for name in sheet.names:
        caption = f"{TITLES[name]}. "
        caption += (
            "It is that of the 90% interval."
            if "error" in name
            else "Blank ground has no site near."
        )
        yield Picture(f"map_{name}", partial(sheet.draw, name), caption)
    if sheet.classes:
        yield Picture("map_classes", sheet.draw_classes, "The probability of each site class.")
    for file in sorted((folder / "maps").glob("section_*.png"), key=natural_order):
        caption = "The bedrock under a line, with its 90% band, the sites near it, and any H/V."
        yield Picture(file.stem, partial(_draw_stored, file), caption)


def _draw_stored(file: Path, figure: Figure) -> None:
    image = imread(file)
    figure.set_size_inches(WIDTH, WIDTH * image.shape[0] / image.shape[1])
    figure.add_subplot().imshow(image).axes.set_axis_off()


def _validation(folder: Path) -> Iterator[Block]:
    if (path := folder / "maps/cross_validation.csv").exists():
        keys = {"depth": "Drilled", "predicted": "Predicted"}
        keys |= {"predicted_5_percent": "From", "predicted_95_percent": "To"}
        with naming(path):
            try:
                holes = csv.DictReader(io.StringIO(read_text(path)))
                cells = [[hole["name"], *(float(hole[key]) for key in keys)] for hole in holes]
            except (ValueError, LookupError, TypeError, csv.Error) as error:
                raise InputError("it is damaged; run the survey into its folder again") from error
        columns = [Column("Borehole"), *(Column(label, "m") for label in keys.values())]
        caption = "Each borehole, and the 90% interval that all the other data give it."
        yield Table("Cross-validation", columns, cells, caption, len(cells) <= _MOST_PRINTED)


def _remark(row: Row) -> str:
    is_limit = row["depth_from"] == "listed limits" and not row["depth"]
    least, most = row["depth_5_percent"] or 0, row["depth_95_percent"] or 0
    flags = {
        "failed": row["reason"],
        str(row["grade"]): row["grade"] and row["scale_from"] != "prior",
        "f0 in doubt": row["f0_in_doubt"],
        "corrected by hand": row["corrected"],
        "SESAME not met": row["f0"] and False in (row["sesame_reliable"], row["sesame_clear"]),
        "class has a note": row["class_notes"] and row["scale_from"] not in NOT_INVERTED,
        f"no rock to {least:.3g} m": is_limit and not most,
        f"rock at {least:.3g} to {most:.3g} m": is_limit and most,
        "depth from the law": row["depth_from"] == "law",
        "depth from neighbours": row["depth_from"] == "neighbours",
        "depth within the hole's limits": row["depth_from"] == "listed limits" and row["depth"],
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
            guessed = sum(row["scale_from"] == "neighbours" for row in rows) * (column == "vs30")
            more = f"; at {guessed:,} it is estimated from the others" * bool(guessed)
            said.append((label, f"{span} {unit}, at {len(values):,} of them{more}"))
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


def survey_chapters(
    rows: Sequence[Row], sites: Sequence[Site], folder: Path, is_feet: bool
) -> Iterator[Block]:
    yield from (Heading("Summary"), _summary(rows))
    if warned := sum(bool(row["warnings"] or row["reason"]) for row in rows):
        text = f"{warned:,} site(s) have warnings or failed. The workbook has them in full."
        yield Paragraph(text, "Read the warnings.", is_warning=True)
    yield from _map_blocks(rows, folder, is_feet)
    listed = [{**row, "remark": _remark(row)} for row in rows]
    for row in (row for row in listed if not row["depth"]):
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
    yield from (*_validation(folder), _whole_table(rows))
    limits, method = (
        list(LIMITS) * any(row["f0"] for row in rows),
        [METHOD] * any(row["sesame_clear"] is not None for row in rows),
    )
    if layers := [[site.name, *row] for site in sites for row in site.layers]:
        caption = "Each site's design model. Its last row is no sign of what lies deeper."
        yield Table(
            "Design models", [Column("Site"), *DESIGN_COLUMNS], layers, caption, printed=False
        )
        scales = Counter(site.figures["scale_from"] for site in sites if site.layers)
        sources = "; ".join(f"the {source} at {count:,}" for source, count in scales.items())
        method.append(f"{_OF_INVERSIONS} Of those sites, the velocities come from {sources}.")
        limits.append(
            "The building codes were read second-hand, and only boreholes show some classes."
        )
    method += [_OF_LAW] * any(row["depth_from"] == "law" for row in rows)
    method += [_OF_NEIGHBOURS] * any(row["scale_from"] == "neighbours" for row in rows)
    limits.append(
        "Each site is taken as flat layers. Between sites the maps are estimates, which miss a "
        "channel or a pit that no site touches."
    )
    yield from (Heading("Limits"), Bullets(list(map(Paragraph, limits))))
    yield from (Heading("Method"), *map(Paragraph, method), *references(" ".join(method)))
