"""An inversion's section of a page."""

from typing import TYPE_CHECKING, Any

import numpy as np

from ..model.site_class import CODES
from ..report.figures import WIDTH, one_panel, picture
from ..report.pages import html_of, section
from ..report.section import Section
from .appraisal import log_scatter
from .chapters import EDITIONS, design_blocks, inputs, limits
from .design.amplification import stated
from .design.measures import LABELS
from .figures import draw_amplification, draw_fit, draw_front, draw_narrowing, profile_figure
from .fit import Fit
from .logs import logs_of
from .method import method_blocks

if TYPE_CHECKING:
    from .result import Inversion


def _peaks(inversion: "Inversion") -> list[tuple[float, float] | None]:
    """For each fit, the frequencies of the site's peak and of the predicted maximum near it."""
    found: list[tuple[float, float] | None] = []
    for fit, f0 in inversion._fits_and_peaks:
        frequency, top = fit.observed.frequency, fit.observed.value.argmax()
        if not f0 and fit.observed.data_kind.ambient and 0 < top < len(frequency) - 1:
            f0 = frequency[top]
        near = np.abs(np.log(frequency / (f0 or np.nan))) < np.log(2)
        found.append((f0, frequency[near][fit._typical[near].argmax()]) if f0 else None)
    return found


def _miss(fit: Fit) -> float | None:
    """The posterior's RMS miss of a positive curve, as a share."""
    if fit.band is None or not np.all((fit.observed.value > 0) & (fit._typical > 0)):
        return None
    return float(np.expm1(log_scatter(fit, fit._typical)))


def _design(inversion: "Inversion") -> dict[str, Any]:
    options = inversion._design
    if not inversion._is_for_design:
        return {"design": options, "classes": [], "amplification": None}
    codes = sorted(CODES, key=lambda code: (code != (options.code or "NEHRP"), code))
    classes, columns = [inversion.site_class(code) for code in codes], inversion._columns
    reach = inversion._reach
    rock = np.median([column.depth_to(options.reference_vs, inclusive=True) for column in columns])
    return {
        "design": options,
        "classes": classes,
        "shares": inversion.site_classes(),
        "editions": EDITIONS,
        "notes": list(dict.fromkeys(note for each in classes for note in each.notes)),
        "measures": [(LABELS[name], measure) for name, measure in inversion.measures().items()],
        "amplification": inversion.amplification(),
        "stated": stated(options),
        "is_rock_unseen": rock > reach,
    }


def inversion_section(inversion: "Inversion", of_record: bool = False) -> Section:
    """`of_record` says that its first curve is the diffuse H/V of a record."""
    pictures = {
        "fits": [picture(one_panel(draw_fit, WIDTH, 2.9), fit) for fit in inversion.fits],
        "profiles": picture(profile_figure, inversion),
        "narrowing": "narrowing" in inversion.diagnostics
        and picture(one_panel(draw_narrowing, WIDTH / 2, 2.6), inversion),
    }
    design = _design(inversion)
    if amplification := design["amplification"]:
        pictures["amplification"] = picture(
            one_panel(draw_amplification, WIDTH, 2.7), amplification
        )
        pictures["front"] = picture(one_panel(draw_front, WIDTH / 2, 2.7), inversion)
    depths, logs = inversion.ensemble.depth, logs_of(inversion)
    # The plain figure of the design model would only repeat the page's own.
    designed = [b for b in design_blocks(inversion, logs) if getattr(b, "name", "") != "vs_profile"]
    return section(
        "inversion.html",
        "sitefx.inversion",
        inversion.provenance,
        inversion=inversion,
        of_record=of_record,
        pictures=pictures,
        **design,
        peaks=_peaks(inversion),
        misses=[_miss(fit) for fit in inversion.fits],
        depths=np.percentile(depths, [5, 50, 95]).tolist() if len(depths) else None,
        designed=html_of(designed),
        inputs=html_of([inputs(inversion, logs)]),
        limits=html_of([limits(inversion)]),
        method=html_of(list(method_blocks(inversion, logs))),
    )
