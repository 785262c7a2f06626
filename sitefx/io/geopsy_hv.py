"""Geopsy's .hv curves. Their convention and smoothing are only in the .log beside them."""

import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ..core.curve import Curve
from ..core.errors import InputError, naming
from ..core.smoothing import Smoothing
from ..kinds import NOISE_HV
from .csv_curve import metadata, metadata_lines
from .files import read_text
from .table import Sheet

_CONVENTIONS = {
    "squared": "quadratic-mean",
    "energy": "total",
    "total": "total",
    "geometric": "geometric-mean",
    "azimuth": "azimuth",
}


def is_geopsy_hv(path: Path, sheet: Sheet) -> bool:
    signed = any(comment.lower().startswith("geopsy output") for comment in sheet.comments)
    return signed or (path.suffix.lower() == ".hv" and len(sheet.data[0].cells) == 4)


def _log_settings(path: Path) -> dict[str, Any]:
    log = next((p for p in map(path.with_suffix, (".log", ".LOG")) if p.is_file()), None)
    if log is None or not log.stat().st_size:
        return {}
    with naming(log.name):
        text = read_text(log).lower().replace("_", " ")

    def setting(key: str) -> str:
        match = re.search(rf"^{key}[^=\n]*= *(.*)", text, re.MULTILINE)
        return match[1].strip() if match else ""

    found: dict[str, Any] = {}
    for word, convention in _CONVENTIONS.items():
        if word in setting("horizontal components"):
            found["horizontal"] = convention
    constant = setting("smoothing constant")
    if "konno" in setting("smoothing type") and re.fullmatch(r"\d+(\.\d*)?", constant):
        found["smoothing"] = Smoothing("konno-ohmachi", float(constant))
    # Geopsy 3 states the window's half-width, as a share of its frequency.
    width, is_relative = (
        setting("smoothing width(?! type)"),
        "log" in setting("smoothing width type"),
    )
    is_konno = "konno" in setting("smoothing window type") and is_relative
    if is_konno and re.fullmatch(r"\d*\.?\d+", width) and float(width) > 1e-9:
        found["smoothing"] = Smoothing("konno-ohmachi", float(np.pi / np.log10(1 + float(width))))
    return found


def parse_geopsy_hv(path: Path, sheet: Sheet, horizontal: str | None) -> dict[str, Any]:
    """The arguments of Curve."""
    frequency, value, high = (sheet.column(index, 4) for index in (0, 1, 3))
    for row in sheet.data:
        if len(row.cells) != 4:
            raise InputError(f"line {row.line}: expected 4 columns, not {len(row.cells)}")
    value[value == 0] = np.nan  # Geopsy's mark for a frequency that it could not compute
    own, notes = metadata(sheet.comments), []
    found = own if "horizontal" in own else _log_settings(path)
    if not (horizontal or "horizontal" in found):
        found["horizontal"] = "quadratic-mean"
        notes.append("no .log gives the horizontal convention; assumed Geopsy's, quadratic-mean")
    if "smoothing" not in found and "horizontal" not in own:
        notes.append("its smoothing is unknown, so predictions will be compared unsmoothed")
    for comment in sheet.comments:
        if count := re.fullmatch(r"number of windows\s*=\s*([1-9]\d{0,8})", comment.lower()):
            found.setdefault("samples", float(count[1]))
    with np.errstate(divide="ignore", invalid="ignore"):
        sigma = np.log(high / value)
    return found | {"frequency": frequency, "value": value, "sigma": sigma, "warnings": notes}


def format_geopsy_hv(curve: Curve) -> str:
    if not NOISE_HV.holds(curve):
        raise InputError(f"a .hv file holds H/V, not a {curve.kind} curve; use .csv or .json")
    if not curve.lognormal and curve.sigma is not None:
        curve = replace(curve, sigma=curve.sigma / curve.value, lognormal=True)
    factor = np.exp(np.nan_to_num(0.0 if curve.sigma is None else curve.sigma))
    table = np.column_stack(
        [curve.frequency, curve.value, curve.value / factor, curve.value * factor]
    )
    comments = ["GEOPSY output version 1.1", f"Number of windows = {round(curve.samples)}"]
    if np.isfinite((peak := curve.summary()).get("f0", np.nan)):
        comments += [f"f0 from average\t{peak['f0']:.6g}", f"Peak amplitude\t{peak['a0']:.6g}"]
    comments += metadata_lines(curve, with_horizontal=True)
    lines = [f"# {comment}" for comment in [*comments, "Frequency\tAverage\tMin\tMax"]]
    lines += ["\t".join(f"{x:.12g}" for x in row) for row in table[np.argsort(curve.frequency)]]
    return "\n".join(lines) + "\n"
