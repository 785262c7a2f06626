"""The line that blows lie along: its places and heights, as their headers give them."""

import numpy as np

from ...core.errors import InputError
from ...core.frozen import FloatArray
from .geometry import Blow

_ASIDE = 3.0  # spacings


def surface_of_blows(blows: list[Blow]) -> FloatArray:
    """Rows of position, easting, northing and elevation; NaN for what is not known."""
    rows = np.vstack([np.c_[blow.receivers, blow.places] for blow in blows])
    names = np.repeat([blow.name for blow in blows], [len(blow.receivers) for blow in blows])
    order = np.argsort(rows[:, 0], kind="stable")
    rows, names = rows[order], names[order]
    spacing = np.median(np.abs(np.hstack([np.diff(blow.receivers) for blow in blows])))
    aside = np.hypot(*np.diff(rows[:, 1:3], axis=0).T) - np.diff(rows[:, 0])
    if (is_apart := aside > _ASIDE * spacing + 0.2 * np.diff(rows[:, 0])).any():
        at = int(is_apart.argmax())
        raise InputError(
            f"the geophones are not on one line: those of {names[at]} and {names[at + 1]} lie "
            f"{aside[at]:.0f} m apart, side by side. Give each line's shots on their own"
        )
    rows = rows[np.unique(rows[:, 0].round(2), return_index=True)[1]]
    # A tape's numbers are no map, and a height of 0 throughout stands for none.
    if np.allclose(rows[:, 0], rows[:, 1], atol=0.5) and not rows[:, 2].any():
        rows[:, 1:3] = np.nan
    rows[:, 3] = rows[:, 3] if rows[:, 3].any() else np.nan
    return rows
