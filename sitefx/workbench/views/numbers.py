"""Arrays as the page takes them."""

import base64
import math
from typing import Any

import numpy as np

from ...core.curve import Curve
from ...core.frozen import FloatArray


def listed(values: Any) -> Any:
    """To five digits, with None for NaN."""
    numbers = np.asarray(values, float).ravel().tolist()
    rounded = [float(f"{each:.5g}") if math.isfinite(each) else None for each in numbers]
    return rounded if np.ndim(values) else rounded[0]


def packed(shares: FloatArray) -> str:
    """From 0 to 1 as the bytes 1 to 255, and NaN as 0."""
    levels = np.nan_to_num(1 + 254 * np.clip(shares, 0, 1)).round().astype(np.uint8)
    return base64.b64encode(levels.tobytes()).decode()


def with_errors(curve: Curve) -> dict[str, Any]:
    """Its points that have a value, each within one deviation."""
    known = np.isfinite(curve.value)
    value = curve.value[known]
    sigma = 0 if curve.sigma is None else np.nan_to_num(curve.sigma[known])
    ends = (
        (value * np.exp(-sigma), value * np.exp(sigma))
        if curve.lognormal
        else (value - sigma, value + sigma)
    )
    columns = {"frequency": curve.frequency[known], "value": value, "low": ends[0], "high": ends[1]}
    return {name: listed(column) for name, column in columns.items()}


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


def axes_of(curve: Curve) -> list[str]:
    return [capitalised(axis.label) + f" ({axis.unit})" * bool(axis.unit) for axis in curve.axes]
