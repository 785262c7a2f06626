"""From a survey's finished rows to everything that lies between its sites."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ....core.findings import Finding
from ....io.rasters import INSTALL_MAPS, has_maps_extra
from ....io.results import format_result
from ..knowledge import Known
from ..options import MapOptions
from ..summary import Row, flag, format_summary
from .depths import Validation, fill_depths
from .frame import frame_of
from .sections import Corner, Cut, cuts_of
from .stiffness import Stiffness, fill_vs30
from .surfaces import Surfaces, surface_files, surfaces_of
from .town import FEWEST_MAPPED, Town

_OWN_FILE = re.compile(
    r"((f0|depth|bedrock_elevation|vs30)(_9?5_percent)?|class_\w+)\.tif|(surfaces|vs)\.nc"
    r"|contours\.geojson|cross_validation\.csv|prior\.json|section_\d+\.png"
)


@dataclass(frozen=True)
class Maps:
    town: Town
    validation: Validation
    stiffness: Stiffness | None
    surfaces: Surfaces | None
    cuts: list[Cut]

    @property
    def next_hole(self) -> str:
        if not (self.surfaces and self.surfaces.next_hole):
            return ""
        (point, share), town = self.surfaces.next_hole, self.town
        apart = np.linalg.norm(town.frame.points - point, axis=1)
        return (
            f"One more borehole would help most at {town.frame.spelt(point)}, which is "
            f"{np.nanmin(apart):.0f} m from {town.rows[int(np.nanargmin(apart))]['name']}. It "
            f"would remove {share:.0%} of the variance of ln depth over the map."
        )


def maps_of(
    rows: Sequence[Row],
    known: Sequence[Known],
    folder: Path,
    options: MapOptions,
    lines: list[list[Corner]],
    notes: list[str],
    report: Callable[[float], None],
) -> Maps:
    """It fills the rows' depths and Vs30, and flags the odd ones."""
    frame = frame_of(rows, options.crs)
    for site, apart in frame.strays.items():
        text = f"It lies {apart / 1000:,.0f} km from the rest, and is on no map. Check that its "
        flag(rows[site], Finding("position-far", f"{text}coordinates have their order and signs."))
    town = Town(rows, known, frame, options, notes)
    report(0.3)
    depths, validation = fill_depths(town, notes)
    stiffness = fill_vs30(town, depths, folder, notes)
    report(0.5)
    surfaces = surfaces_of(town, stiffness)
    report(0.8)
    placed = frame.is_placed.sum() + len(frame.strays)
    if not surfaces and placed >= FEWEST_MAPPED:
        text = "No surface was made. That needs three sites at different places with an f0 or a "
        notes.append(
            Finding("not-mapped", f"{text}depth to rock, and cells smaller than their gaps.")
        )
    elif 0 < placed < len(rows):
        names = [
            r["name"] for n, r in enumerate(rows) if not (frame.is_placed[n] or n in frame.strays)
        ]
        text = (
            f"{len(names):,} site(s) have no position, and are on no map: {', '.join(names):.200}."
        )
        notes.append(Finding("not-mapped", text))
    if surfaces and not has_maps_extra():
        text = f"No GeoTIFF was written, and the maps have no coordinate system: {INSTALL_MAPS}."
        notes.append(Finding("maps-not-placed", text))
    return Maps(town, validation, stiffness, surfaces, list(cuts_of(town, lines, notes)))


def map_files(
    maps: Maps, sections: Sequence[bytes], folder: Path
) -> dict[Path, str | bytes | None]:
    """With None for those of an earlier run that this one lacks."""
    files = surface_files(maps.surfaces) if maps.surfaces else {}
    files |= {f"section_{number}.png": each for number, each in enumerate(sections, 1)}
    if (checked := maps.validation).holes:
        keys = "depth", "predicted", "predicted_5_percent", "predicted_95_percent"
        values = np.vstack([checked.drilled, checked.predicted]).T.round(2).tolist()
        files["cross_validation.csv"] = format_summary(
            [
                {key: row[key] for key in ("name", "zone", "f0", "corrected")}
                | dict(zip(keys, own, strict=True), held=held)
                for row, own, held in zip(checked.holes, values, checked.held.tolist(), strict=True)
            ]
        )
    if maps.stiffness and maps.stiffness.prior:
        files["prior.json"] = format_result(maps.stiffness.prior)
    earlier = (path for path in folder.glob("*.*") if _OWN_FILE.fullmatch(path.name))
    return dict.fromkeys(earlier) | {folder / name: content for name, content in files.items()}
