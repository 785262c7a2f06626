"""A survey's rows, as CSV for a spreadsheet and as GeoJSON for a GIS."""

import csv
import io
import json
from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

from ...core.findings import Finding
from ...io.table import as_text

COLUMNS = (
    *("name", "status", "job", "latitude", "longitude", "x", "y"),
    *("f0", "f0_std", "a0", "horizontal", "sesame_reliable", "sesame_clear"),
    *("vs30", "vs30_5_percent", "vs30_95_percent", "scale_from", "resolved_depth", "converged"),
    *("nehrp_class", "ec8_class", "report", "reason", "warnings", "grade", "other_peaks"),
    *("code", "site_class", "class_notes", "h800", "site_period"),
    *("depth", "depth_5_percent", "depth_95_percent", "depth_from", "findings", "f0_in_doubt"),
    *("elevation", "zone", "bedrock_elevation", "listed_depth", "f0_from", "minutes", "corrected"),
)
ENDS = ("", "_5_percent", "_95_percent")  # of the names of a median and its interval
Row: TypeAlias = dict[str, Any]
FLAGS = "_flags"  # what the survey itself found of a site, until that is in the site's report


def flag(row: Row, finding: Finding) -> None:
    if finding not in (row["warnings"] or ""):
        codes = dict.fromkeys([*(row["findings"] or "").split(), finding.code])
        row |= {
            "findings": " ".join(codes),
            "warnings": f"{row['warnings'] or ''} {finding}".strip(),
        }
        row.setdefault(FLAGS, []).append(finding)


def format_summary(rows: Sequence[Mapping[str, Any]]) -> str:
    text = io.StringIO()
    text.write("\ufeff")  # or Excel takes it for a legacy code page
    writer = csv.writer(text, lineterminator="\n")
    for cells in (list(rows[0]), *(list(row.values()) for row in rows)):
        writer.writerow(as_text(cell) if isinstance(cell, str) else cell for cell in cells)
    return text.getvalue()


def format_geojson(rows: Sequence[Mapping[str, Any]], crs: str | None) -> str:
    """The standard allows only degrees; QGIS also reads the older member that names a system."""
    document: dict[str, Any] = {"type": "FeatureCollection"}
    crs = crs if any(row["x"] is not None for row in rows) else None
    axes = ("x", "y") if crs else ("longitude", "latitude")
    if crs:
        document["crs"] = {"type": "name", "properties": {"name": crs.upper()}}
    places = ([row[axis] for axis in axes] for row in rows)
    document["features"] = [
        {
            "type": "Feature",
            "geometry": None if None in place else {"type": "Point", "coordinates": place},
            "properties": row,
        }
        for row, place in zip(rows, places, strict=True)
    ]
    return json.dumps(document, ensure_ascii=False, allow_nan=False)
