"""Sites whose files are no records, but curves or stored results."""

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from ...core.curve import Curve
from ...core.errors import InputError, emit, withheld
from ...core.findings import Finding
from ...core.peaks import significant_peaks
from ...core.shown import Stored
from ...io.curves import read_curves
from ...io.files import is_text, read_text
from ...io.results import MAX_RESULT_BYTES, read_result
from ...methods.hv.result import HVCurve

_LARGEST_CURVE, _HIGHEST, _LEVELS = 2**21, 1000.0, (0.01, 100)  # bytes, Hz and H/V
_CLEAR = 2.0  # SESAME's least amplitude
_OUTLINE, _USUAL_BAND = 96, (0.15, 40.0)


def is_likely_curve(curve: Curve) -> bool:
    """Columns of time and counts can be read as H/V too."""
    is_likely = _LEVELS[0] < np.nanmedian(curve.value) < _LEVELS[1]
    return not curve.data_kind.resonant or bool(is_likely and curve.frequency.max() < _HIGHEST)


def given_in(paths: Sequence[str], horizontal: Any = None) -> Stored | None:
    """The stored result or the curve that these files are; None if they are records."""
    if len(paths) != 1:
        return None
    path = Path(paths[0])
    if (path / "result.json").is_file():
        return read_result(path)
    if not (path.is_file() and is_text(path)):
        return None
    if path.suffix.lower() == ".json" and read_text(path, MAX_RESULT_BYTES).lstrip()[:1] == "{":
        return read_result(path)
    if path.suffix.lower() == ".hv":
        return read_curves(path, horizontal=horizontal)[0]
    if path.stat().st_size < _LARGEST_CURVE:
        with suppress(InputError), withheld():
            curve = read_curves(path, horizontal=horizontal)[0]
            if is_likely_curve(curve):
                return curve
    return None


def ratio_in(result: Any) -> Curve | None:
    """The H/V curve that it is, or has."""
    own = [result, getattr(result, "hv", None), *(f.observed for f in getattr(result, "fits", ()))]
    return next((c for c in own if isinstance(c, Curve) and c.data_kind.resonant), None)


def _sound(curve: Curve) -> tuple[np.ndarray, np.ndarray]:
    order = np.argsort(curve.frequency)
    order = order[curve.value[order] > 0]
    return curve.frequency[order], curve.value[order]


def _peak_of(curve: Curve, options: Mapping[str, Any]) -> dict[str, Any]:
    """With no spectra to tell ground from wind or machines, a rival or a low peak is a doubt."""
    frequency, value = _sound(curve)
    peaks = significant_peaks(frequency, value, None, options.get("band"))
    clear = [peak for peak in peaks if value[peak] > _CLEAR] or peaks[:1]
    if not clear:
        return {}
    chosen = clear[0] if options.get("peak") == "highest" else min(clear)
    if is_in_doubt := bool(chosen != clear[0] or value[chosen] <= _CLEAR):
        why = (
            "is under 2"
            if chosen == clear[0]
            else f"is not its highest, at {frequency[clear[0]]:.3g} Hz"
        )
        text = (
            f"The curve's peak at {frequency[chosen]:.3g} Hz {why}. Look, and list its f0 or band."
        )
        emit([Finding("curve-peak-unsure", text)])
    others = "; ".join(f"{frequency[peak]:.3g} Hz" for peak in sorted(clear) if peak != chosen)
    found = {"f0": float(frequency[chosen]), "a0": float(value[chosen]), "other_peaks": others}
    return found | {"f0_in_doubt": is_in_doubt}


def figures_of_ratio(result: Any, options: Mapping[str, Any]) -> dict[str, Any]:
    """What a survey needs of a result's H/V, beside its summary."""
    if (curve := ratio_in(result)) is None or len((both := _sound(curve))[0]) < 3:
        return {}
    believed = getattr(curve, "believed", None)
    band = (believed.low, believed.high) if believed else _USUAL_BAND
    low, high = np.clip(band, both[0][0], both[0][-1])
    frequency = np.geomspace(low, high, _OUTLINE)
    outline = frequency, np.interp(frequency, *both)
    found = {"outline": [" ".join(f"{number:.4g}" for number in row) for row in outline]}
    if not isinstance(curve, HVCurve):
        return found | {"horizontal": curve.horizontal or "unknown"} | _peak_of(curve, options)
    starts, length = np.sort(curve.windows.start), curve.windows.length
    seconds = length + np.minimum(np.diff(starts), length).sum()
    summary = {k: None if v != v else v for k, v in curve.summary().items()}
    return found | summary | {"minutes": math.floor(seconds / 6 + 0.5) / 10}
