"""The traces, their windows and their H/V."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy.ndimage import median_filter

from ...core.curve import Curve
from ...jobs.survey.given import figures_of_ratio
from ...methods.hv.result import HVCurve, Peak
from ..measuring import Noise
from ..site import Site
from .numbers import listed, packed, with_errors

_COLUMNS = 1600  # of the traces
_DRIFT = 3.0  # s
_RANGE = (0.03, 100.0)  # of the windows' curves
_MOST_POINTS = 256  # of each of those


def _band_about(peak: Peak, curve: HVCurve) -> list[float]:
    """The band that makes it f0: an octave each way, and at most halfway to any other."""
    others = [math.sqrt(each.frequency * peak.frequency) for each in curve.peaks]
    low = max([peak.frequency / 2, *(f for f in others if f < peak.frequency * 0.999)])
    high = min([peak.frequency * 2, *(f for f in others if f > peak.frequency * 1.001)])
    return [float(f"{end:.3g}") for end in (low, high)]


def _windows(noise: Noise) -> dict[str, Any]:
    curve, windows = noise.curve, noise.curve.windows
    every = math.ceil(len(curve) / _MOST_POINTS)
    shares = np.log(windows.value[:, ::every] / _RANGE[0]) / math.log(_RANGE[1] / _RANGE[0])
    return {
        "start": windows.start.round(3).tolist(),
        "length": round(windows.length, 3),
        "origin": windows.origin[:19].replace("T", " "),
        "frequency": listed(curve.frequency[::every]),
        "range": _RANGE,
        "values": packed(shares),
    }


def given_view(curve: Curve, site: Site) -> dict[str, Any]:
    """Of a curve that came as a file, which has no windows."""
    figures = figures_of_ratio(curve, site.hv)
    return {
        "files": [name for source in site.curves for name in source.files],
        "mean": with_errors(curve),
        "f0": listed(figures.get("f0") or math.nan),
        "a0": listed(figures.get("a0") or math.nan),
        "doubt": "In doubt" * bool(figures.get("f0_in_doubt")),
    }


def hv_view(noise: Noise, known_scan: str | None, files: Sequence[str]) -> dict[str, Any]:
    """The windows' own curves are left out if the page has them."""
    curve = noise.curve
    return {
        "scan": noise.scan,
        "windows": None if known_scan == noise.scan else _windows(noise),
        "station": curve.station,
        "rejectedBy": curve.windows.rejected_by,
        "kept": str(curve.windows),
        "mean": with_errors(curve),
        "f0": listed(curve.f0),
        "doubt": curve._doubt,
        "a0": listed(curve.a0),
        "verdict": curve.sesame.verdict,
        "files": files,
        "spread": listed([curve.f0_mean * math.exp(side * curve.f0_sigma) for side in (-1, 1)]),
        "isReliable": curve.sesame.reliable or math.isnan(curve.f0),
        "isClear": curve.sesame.clear,
        "criteria": [
            vars(each)
            | {"value": listed(each.value), "threshold": listed(each.threshold)}
            | {"passed": bool(each.passed)}
            for each in curve.sesame
        ],
        "believed": curve.believed and listed([curve.believed.low, curve.believed.high]),
        "peaks": [
            {
                "frequency": listed(peak.frequency),
                "amplitude": listed(peak.amplitude),
                "kind": peak.label,
                "isClear": peak.sesame.reliable and peak.sesame.clear,
                "isChosen": peak not in curve.other_peaks,
                "band": _band_about(peak, curve),
            }
            for peak in curve.peaks
        ],
        "warnings": list(curve.warnings),
    }


def traces_view(noise: Noise, start: float, end: float) -> dict[str, Any]:
    """Each channel's least and greatest sample in each column, over its usual size."""
    edges, channels = np.linspace(start, end, _COLUMNS + 1), []
    for channel in noise.measurement.record.channels:
        ends = np.full((2, _COLUMNS), np.nan)
        for segment in channel.segments:
            first = np.floor((edges - segment.start) * segment.rate).astype(int)
            inside = np.flatnonzero((first[:-1] >= 0) & (first[:-1] < len(segment.data)))
            if len(inside):
                data = segment.data[: first[inside[-1] + 1] + 1]
                for row, extreme in zip(ends, (np.minimum, np.maximum), strict=True):
                    row[inside] = extreme.reduceat(data, first[inside])
        if np.isfinite(ends).any():
            middle = ends.mean(axis=0)
            middle = np.nan_to_num(middle, nan=np.nanmedian(middle))
            # Drift would hide the transients that one looks for.
            ends -= median_filter(middle, int(np.clip(_DRIFT * _COLUMNS / (end - start), 3, 401)))
            ends /= 3.5 * np.nanpercentile(np.abs(ends), 90) or 1
        channels.append(
            {"id": channel.id, "low": packed(0.5 + ends[0] / 2), "high": packed(0.5 + ends[1] / 2)}
        )
    return {"start": start, "end": end, "channels": channels}
