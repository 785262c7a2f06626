"""Depths to rock and the site period, as far as the data reach."""

import math
from dataclasses import dataclass

import numpy as np

from ...model.column import Column

_UNITS = {"site_period": "s", "vs_eq": "m/s"}
LABELS = {
    "h800": "Depth to 800 m/s (H800)",
    "z1.0": "Depth to 1000 m/s (Z1.0)",
    "z2.5": "Depth to 2500 m/s (Z2.5)",
    "site_period": "Site period, to H800",
    "vs_eq": "Vs,eq of NTC 2018",
}


@dataclass(frozen=True)
class Measure:
    """A median with its 90% interval. Each is infinite if it lies deeper than the data reach."""

    value: float
    low: float
    high: float
    unit: str

    def __str__(self) -> str:
        def shown(number: float) -> str:
            return f"{number:.0f}" if number >= 9.95 else f"{number:.2g}"

        if math.isinf(self.value):
            return "deeper than the data reach"
        if math.isinf(self.high):
            return f"{shown(self.value)} {self.unit} ({shown(self.low)} to beyond the data's reach)"
        spread = f" ({shown(self.low)} to {shown(self.high)})" * (self.low < self.high)
        return f"{shown(self.value)} {self.unit}{spread}"


def measures_of(columns: list[Column], reach: float, foundation: float) -> dict[str, Measure]:
    rows = [column.measures(foundation) for column in columns]
    found = {}
    for name in rows[0]:
        values = np.array([row[name] for row in rows])
        if name != "vs_eq":
            values[[row["h800" if name == "site_period" else name] > reach for row in rows]] = (
                np.inf
            )
        middle, low, high = np.percentile(values, [50, 5, 95], method="nearest").tolist()
        found[name] = Measure(middle, low, high, _UNITS.get(name, "m"))
    return found
