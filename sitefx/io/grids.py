"""Surfer's text grid, which QGIS and GDAL read too."""

import numpy as np

from ..core.frozen import FloatArray

_BLANK = "1.70141e38"


def format_surfer_grid(x: FloatArray, y: FloatArray, values: FloatArray) -> str:
    """`values` is (y, x), at evenly spaced and ascending nodes. NaN is blank."""
    known = values[np.isfinite(values)] if np.isfinite(values).any() else np.zeros(1)
    ends = (f"{each.min():.10g} {each.max():.10g}" for each in (x, y, known.round(1)))
    rows = (" ".join(f"{v:.1f}" if v == v else _BLANK for v in row) for row in values.tolist())
    return "\n".join(["DSAA", f"{len(x)} {len(y)}", *ends, *rows, ""])
