"""A curve or a model as a file that other programs read, with no run needed."""

import base64
from typing import Any

from ...core.curve import Curve
from ...core.errors import InputError
from ...io.csv_curve import format_csv_curve
from ...io.csv_model import format_csv_model
from ...io.curves import CURVE_WRITERS
from ...io.dinver import format_target
from ...io.geopsy_model import format_geopsy_model
from ...jobs.survey.plan import folder_name
from ...kinds import DISPERSION
from ..book import Book
from ..measuring import Measurer
from ..site import MEASURED, Site
from .model import parts_of


def _ratio(site: Site, measurer: Measurer) -> Curve:
    if noise := measurer.noise(site):
        return noise.curve
    for curve in measurer.given_ratios(site):
        return curve
    raise InputError("this site has no H/V")


def _dispersion(site: Site, measurer: Measurer, part: str, index: int, ending: str) -> str | bytes:
    """A table holds the main curve, and a target all whose modes are known."""
    if not (curves := measurer.edited(part, vars(site)[part][index])):
        raise InputError("all its points are trimmed")
    if ending != ".target":
        return format_csv_curve(curves[0])
    own = (each for curve in curves for each in parts_of(curve))
    return format_target([c for c in own if DISPERSION.holds(c) and c.mode is not None])


def exported(
    book: Book,
    name: str,
    measurer: Measurer,
    what: str,
    ending: str,
    index: int = 0,
    layers: Any = (),
) -> dict[str, Any]:
    site = book.site(name)
    if what == "hv" and ending in CURVE_WRITERS:
        content = CURVE_WRITERS[ending](_ratio(site, measurer))
    elif what in MEASURED and index in range(len(vars(site)[what])):
        content = _dispersion(site, measurer, what, index, ending)
    elif what == "model":
        write = format_csv_model if ending == ".csv" else format_geopsy_model
        content = write(site.but(layers=layers).model())
    elif what == "breaks" and ending in (".sgt", ".csv"):
        content = measurer.first_breaks(site).files()[f"first_breaks{ending}"] or ""
    else:
        raise InputError("there is no such file to save")
    encoded = content.encode(errors="surrogateescape") if isinstance(content, str) else content
    return {
        "name": f"{folder_name(name).partition('~')[0]}_{what}{ending}",
        "content": base64.b64encode(encoded).decode(),
    }
