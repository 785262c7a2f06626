"""Brings stored results of formats 1 and 2 to format 3, which keeps findings and resolved depths.

Those formats kept only sentences, and their release graded a result whenever it was opened. Its
rules stand here as they were, so that no later change can regrade an old result. Do not edit them.
"""

import math
from collections.abc import Iterator
from itertools import zip_longest
from typing import Any

import numpy as np

from ..core.curve import Curve
from ..core.findings import Finding, as_findings
from ..core.frozen import FloatArray
from ..core.peaks import significant_peaks
from ..kinds import DISPERSION, EARTHQUAKE_HV, NOISE_HV
from ..model.layered import thickness_above
from .old_sentences import recognised

_Json = dict[str, Any]


def _numbers(values: Any) -> FloatArray:
    return np.array(values, dtype=float)


def _rms(values: FloatArray) -> float:
    return math.sqrt(np.mean(values**2))


def _rise(logs: FloatArray, offset: FloatArray) -> float:
    near = np.flatnonzero(np.abs(offset) <= 0.2)
    top, within = near[logs[near].argmax()], np.abs(offset) <= 0.7
    return logs[top] - max(logs[: top + 1][within[: top + 1]].min(), logs[top:][within[top:]].min())


def _fit_doubts(fit: _Json, f0: float | None) -> Iterator[Finding]:
    stored = fit["observed"]
    curve = Curve(
        **{key: stored[key] for key in stored.keys() - {"smoothing", "provenance", "findings"}}
    )
    if curve.mode is None:
        return
    frequency, value, typical = curve.frequency, curve.value, _numbers(fit["predicted"]["value"])
    if fit["band"] is not None:
        low, high = _numbers(fit["band"])
        middle = np.sqrt(low * high) if np.all(low > 0) else (low + high) / 2
        typical = np.where(np.isnan(middle), typical, middle)
    if NOISE_HV.holds(curve) or EARTHQUAKE_HV.holds(curve):
        for peak in [f0] if f0 else frequency[significant_peaks(frequency, value, curve.sigma)[:1]]:
            offset = np.log(frequency / frequency[np.abs(frequency - peak).argmin()])
            seen, modelled = (_rise(np.log(each), offset) for each in (value, typical))
            if seen > math.log(1.6) and not modelled > 0.35 * seen:
                text = (
                    f"The models do not reproduce the {curve.label} peak at {peak:.3g} Hz. If a "
                    "machine or a thin skin causes it, choose a band with the site's own peak; "
                    "otherwise check the depth, log, bounds or other data given."
                )
                yield Finding("peak-missed", text, "doubt", curve.label)
    margin, is_velocity = int(0.1 * len(value)), DISPERSION.holds(curve)
    core = np.flatnonzero(np.isfinite(typical[margin : len(value) - margin])) + margin
    value, typical = value[core], typical[core]
    size = 1 if curve.lognormal else np.abs(value) if is_velocity else _rms(value)
    misses = np.log(np.abs(typical) / value) if curve.lognormal else (typical - value) / size
    misses -= np.clip(misses.mean(), -0.3, 0.3) * (curve.lognormal and not is_velocity)
    stated = 0 if curve.sigma is None else _rms(curve.sigma[core] / size)
    if _rms(misses) > math.hypot(0.08 if is_velocity else 0.4, 1.5 * stated):
        text = (
            f"The models do not reproduce the {curve.label}: they miss it by typically "
            f"{np.expm1(_rms(misses)):.0%}. {(DISPERSION if is_velocity else NOISE_HV).remedy}"
        )
        yield Finding("curve-missed", text, "doubt", curve.label)


def _doubts(inversion: _Json) -> Iterator[Finding]:
    diagnostics = inversion["diagnostics"]
    if inversion["interrupted"]:
        text = "The search was interrupted: this is the best model so far. Let it run to its end."
        yield Finding("interrupted", text, "doubt")
    for text in diagnostics.get("contradictions", ()):
        yield Finding(recognised(text).code, text, "doubt")
    for fit, f0 in zip_longest(inversion["fits"], diagnostics.get("peaks", ())):
        yield from _fit_doubts(fit, f0)
    if inversion["converged"] is False:
        samplers = (n for n, d in diagnostics.items() if isinstance(d, dict) and "converged" in d)
        text = (
            f"The sampler has not converged. Give {next(samplers, 'it')} more evaluations and "
            "walkers, or say more of what is known of the site."
        )
        yield Finding("not-converged", text, "doubt")


def _resolution(inversion: _Json) -> tuple[float, bool]:
    """The resolved depth, and whether Vs30 was measured if nothing is in doubt."""
    curves = (fit["observed"] for fit in inversion["fits"])
    wavelengths = [
        abs(velocity) / frequency
        for curve in curves
        if curve["kind"] == DISPERSION.name
        and not isinstance(curve["forward_options"].get("mode"), list)
        for frequency, velocity in zip(curve["frequency"], curve["value"], strict=True)
    ]
    if not wavelengths:
        return math.nan, False
    arrays, resolved = _numbers(inversion["ensemble"]["arrays"]), max(wavelengths) / 2
    if "table" in inversion and inversion["converged"] is None:  # ABIC, with no sampler
        resolved = min(resolved, sum(inversion["best"]["thickness"]))
    if not arrays.size:
        return resolved, False

    def times(top: float, base: float) -> FloatArray:
        path = thickness_above(arrays[..., 0], base) - thickness_above(arrays[..., 0], top)
        return np.sum(path / arrays[..., 2], axis=1)

    for depth in np.geomspace(min(wavelengths) / 2, max(wavelengths) / 2, 60).tolist():
        low, high = np.percentile(times(depth / 2, depth), [5, 95])
        if high > 2 * low:
            resolved = min(resolved, depth)
            break
    low, high = np.percentile(30 / times(0, 30), [5, 95])
    is_bounded = "space" in inversion["provenance"]["settings"] and inversion["diagnostics"].get(
        "binding"
    )
    return resolved, resolved >= 30 >= min(wavelengths) and not is_bounded and high < 1.35 * low


def add_findings(stored: Any) -> tuple[Finding, ...]:
    """To a result's JSON, and to every result within it. It gives those of the outermost."""
    parts = stored.items() if isinstance(stored, dict) else enumerate(stored)
    inner = {
        key: add_findings(part)
        for key, part in parts
        if isinstance(part, dict) or (isinstance(part, list) and part and isinstance(part[0], dict))
    }
    if not (isinstance(stored, dict) and isinstance(stored.get("warnings"), list)):
        return ()
    found, notes = [*inner.get("inversion", ())], []
    if stored.keys() >= {"ensemble", "fits", "scale_from", "converged"}:
        found += _doubts(stored)
        resolved, is_measured = _resolution(stored)
        stored["resolved_depth"] = None if math.isnan(resolved) else resolved
        if not found:
            grade = "measured" if is_measured else "estimated"
            notes = [Finding(f"vs30-{grade}", f"Vs30 is {grade}.", "note")]
    # A sentence that was only shown, and that the rules did not give, never changed the grade.
    is_graded = "resolved_depth" in stored or "inversion" in stored
    for each in map(recognised, stored["warnings"]):
        is_idle = is_graded and each.severity == "doubt"
        found.append(Finding(each.code, each) if is_idle else each)
    found += notes
    stored["findings"] = [each._as_json() for each in as_findings(found)]
    return as_findings(found)
