"""What the client's files say of an H/V curve."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from ...inversion.method import references
from ...report.delivery import warning_blocks
from ...report.document import Block, Bullets, Cell, Column, Heading, Paragraph, Picture, Table
from ...report.figures import WIDTH, one_panel
from .figures import draw_peaks

if TYPE_CHECKING:
    from .result import HVCurve

METHOD = (
    "Ambient noise was recorded in three components, and cut into windows. The horizontal spectrum "
    "over the vertical one (H/V) has a peak where the ground resonates. The lowest such peak is "
    "f0, and it was judged by the criteria of SESAME (2004)."
)
LIMITS = (
    "H/V alone gives the ground's resonance, but neither its Vs nor the depth to rock.",
    "The height of a peak is not the amplification of an earthquake.",
    "Wind, machines and structures can make peaks too, and not all are recognised.",
)


def resonance_rows(hv: "HVCurve") -> list[tuple[Cell, Cell]]:
    found = f"{hv.f0:.3g} Hz, with an H/V of {hv.a0:.2g}" if hv.f0 > 0 else "No significant peak"
    rows: list[tuple[Cell, Cell]] = [("Resonance, f0", ". ".join(filter(None, (found, hv._doubt))))]
    return [*rows, ("SESAME criteria", hv.sesame.verdict.capitalize())]


def curve_blocks(hv: "HVCurve") -> Iterator[Block]:
    draw = one_panel(draw_peaks, WIDTH, 2.6)
    caption = f"H/V of {hv.station or 'the record'}, from {hv.windows.origin[:10]}: {hv.windows}."
    yield Picture("hv", lambda figure: draw(figure, hv), caption)
    columns = [Column("Frequency", "Hz"), Column("H/V"), Column("Deviation of ln H/V")]
    rows = np.c_[hv.frequency, hv.value, np.asarray(hv.sigma)].tolist()
    yield Table(
        "HV", columns, rows, f"{caption} Its horizontal is the {hv.horizontal}.", printed=False
    )
    criteria = [
        (
            each.description,
            each.value,
            each.relation,
            each.threshold,
            "Met" if each.passed else "Not met",
        )
        for each in hv.sesame
    ]
    labels = ("Criterion", "Value", "Must be", "Limit", "Verdict")
    yield Table("SESAME", list(map(Column, labels)), criteria, printed=False)


def hv_chapters(hv: "HVCurve") -> Iterator[Block]:
    yield Heading("Summary")
    yield Table("Summary", [Column("Quantity"), Column("Result")], resonance_rows(hv))
    yield from (*warning_blocks(hv._notes()), Heading("Data"), *curve_blocks(hv))
    yield from (Heading("Limits"), Bullets(list(map(Paragraph, LIMITS))))
    yield from (Heading("Method"), Paragraph(METHOD), *references(METHOD))
