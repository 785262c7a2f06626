"""The CSV that hvsrpy writes.

Version 2 has its settings as JSON in comments, each window, and then the mean. Version 1 has a
setting on each line, and the mean between its two bounds.
"""

import re
from typing import Any

import numpy as np

from ..core.errors import InputError
from ..core.smoothing import Smoothing
from .table import Sheet

_FIRST_VERSION = "hvsrpy output version"
_CONVENTIONS = {
    "geometric_mean": "geometric-mean",
    "squared_average": "quadratic-mean",
    "quadratic_mean": "quadratic-mean",
    "root_mean_square": "quadratic-mean",
    "effective_amplitude_spectrum": "quadratic-mean",
    "total_horizontal_energy": "total",
    "vector_summation": "total",
    "single_azimuth": "azimuth",
    "directional_energy": "azimuth",
    "diffuse_field": "total",
    "azimuth": "azimuth",
    "azimuthal": "geometric-mean",  # of single azimuths
    "multiple_azimuths": "geometric-mean",
}


def is_hvsrpy(sheet: Sheet) -> bool:
    signatures = "hvsrpy_version", _FIRST_VERSION
    return any(comment.lower().startswith(signatures) for comment in sheet.comments)


def _convention(combination: str, given: str | None) -> str:
    if not (found := given or _CONVENTIONS.get(combination.replace("-", "_"))):
        raise InputError(
            f"sitefx has no horizontal convention like {combination!r}; give the nearest as the "
            "option horizontal"
        )
    return found


def _first_version(sheet: Sheet, horizontal: str | None) -> dict[str, Any]:
    lines = (re.fullmatch(r"(.*?) *\(.*?\)[,;\t](.*)", each.lower()) for each in sheet.comments)
    settings = {line[1]: line[2].strip() for line in lines if line}
    frequency, value, _, high = (sheet.column(index, 4) for index in range(4))
    lognormal = settings.get("median curve distribution", settings.get("mean curve distribution"))
    accepted = settings.get("number of accepted windows", "")
    with np.errstate(divide="ignore", invalid="ignore"):
        sigma = high - value if lognormal == "normal" else np.log(high / value)
    return {
        "frequency": frequency,
        "value": value,
        "sigma": sigma,
        "lognormal": lognormal != "normal",
        "horizontal": _convention(settings.get("method", ""), horizontal),
        "samples": float(accepted) if re.fullmatch(r"[1-9]\d{0,8}", accepted) else 1.0,
        "warnings": ["its smoothing is unknown, so predictions will be compared unsmoothed"],
    }


def parse_hvsrpy(sheet: Sheet, horizontal: str | None) -> dict[str, Any]:
    """The arguments of Curve."""
    if any(comment.lower().startswith(_FIRST_VERSION) for comment in sheet.comments):
        return _first_version(sheet, horizontal)
    settings = " ".join(sheet.comments).lower().replace('"', "")

    def setting(key: str, pattern: str = r"\w+") -> str:
        return found[1] if (found := re.search(rf"\b{key}: ({pattern})", settings)) else ""

    method = setting("processing_method")
    combination = setting("method_to_combine_horizontals") if method == "traditional" else method
    width, notes = len(sheet.data[0].cells), []
    found: dict[str, Any] = {"horizontal": _convention(combination, horizontal)}
    if mean := re.search(r"mean curve std \((log)?normal\)", settings):
        found |= {"value": sheet.column(width - 2, width), "sigma": sheet.column(width - 1, width)}
        kept = setting("valid_window_boolean_mask", r"\[[^\]]*").count("true")
        found |= {"lognormal": bool(mean[1]), "samples": float(max(1, kept))}
    elif width == 2:
        found["value"] = sheet.column(1, width)
    else:
        raise InputError("this hvsrpy file has no column of its mean curve")
    if setting("operator") == "konno_and_ohmachi" and (b := setting("bandwidth", r"\d+\.?\d*")):
        found["smoothing"] = Smoothing("konno-ohmachi", float(b))
    else:
        notes.append("its smoothing is not Konno-Ohmachi, so predictions will be unsmoothed")
    return found | {"frequency": sheet.column(0, width), "warnings": notes}
