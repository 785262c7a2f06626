"""Depth = a f0^-b, fitted to a survey's sites of known depth and applied to the rest."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import stdtrit

from ...core.findings import Finding
from ...core.frozen import FloatArray

_FEWEST = 4
_WIDEST_RANGE = 2.0  # of a listed depth that counts as known
_FURTHEST = 2.0  # times the known sites' range of f0
_EXPONENTS = (0.5, 2.5)  # outside them, the known depths are not those of what resonates
Row = dict[str, Any]


@dataclass(frozen=True)
class DepthLaw:
    f0: FloatArray
    depth: FloatArray

    @property
    def _line(self) -> FloatArray:
        return np.polyfit(np.log(self.f0), np.log(self.depth), 1)

    @property
    def b(self) -> float:
        return -float(self._line[0])

    def __str__(self) -> str:
        return (
            f"depth = {math.exp(self._line[1]):.3g} f0^-{self.b:.2f} m, from {len(self.f0)} sites"
        )

    def at(self, f0: FloatArray) -> FloatArray:
        """Rows of the depth and its 90% interval, which allows for the law's own error."""
        known, count = np.log(self.f0), len(self.f0)
        residuals = np.log(self.depth) - np.polyval(self._line, known)
        lever = 1 + 1 / count + (np.log(f0) - known.mean()) ** 2 / (count * known.var())
        half = stdtrit(count - 2, 0.95) * np.sqrt(lever * (residuals @ residuals) / (count - 2))
        return np.exp(np.polyval(self._line, np.log(f0)) + np.outer([0, -1, 1], half))


def note_listed_depth(row: Row, low: float, high: float) -> None:
    """Only a narrow range counts as known. No law may overrule what a hole has shown."""
    if high <= _WIDEST_RANGE * low:
        row |= {"depth": math.sqrt(low * high), "depth_from": "listed"}
    else:
        limits = {"depth_5_percent": low, "depth_95_percent": high if high < math.inf else None}
        row |= limits | {"depth_from": "listed limits"}


def _against_limits(law: DepthLaw, rows: Sequence[Row]) -> Iterator[str]:
    for row in (row for row in rows if row["depth_from"] == "listed limits"):
        _, low, high = law.at(np.array([row["f0"]])).ravel()
        if high < row["depth_5_percent"] or low > (row["depth_95_percent"] or math.inf):
            yield row["name"]


def applied_law(rows: Sequence[Row], notes: list[str]) -> DepthLaw | None:
    """It fills the depths of the rows that have only f0. An f0 in doubt takes no part."""
    peaked = [row for row in rows if row["f0"] and not row["f0_in_doubt"]]
    known, rest = ([r for r in peaked if r["depth_from"] == source] for source in ("listed", None))
    if not (known and rest):
        return None
    law = DepthLaw(*np.transpose([(row["f0"], row["depth"]) for row in known]))
    if len(known) < _FEWEST or law.f0.max() < 1.2 * law.f0.min():
        notes.append(
            Finding(
                "no-depth-law",
                f"A depth law needs {_FEWEST} sites of known depth, with different f0.",
            )
        )
        return None
    if not _EXPONENTS[0] < law.b < _EXPONENTS[1]:
        notes.append(
            Finding(
                "no-depth-law",
                f"The known depths go as f0 to the power {-law.b:.2f}, which no cover does, so no "
                "depth law was applied. They may not be those of the interface that resonates.",
            )
        )
        return None
    if unlike := list(_against_limits(law, peaked)):
        notes.append(
            Finding(
                "against-depth-law",
                f"The law is wrong at {', '.join(unlike):.200}, where the listed limits rule out "
                "its depth. It may be as wrong at sites with no borehole.",
            )
        )
    near = [
        row for row in rest if law.f0.min() / _FURTHEST <= row["f0"] <= law.f0.max() * _FURTHEST
    ]
    for row, values in zip(
        near, law.at(np.array([row["f0"] for row in near])).T.tolist(), strict=True
    ):
        row |= zip(("depth", "depth_5_percent", "depth_95_percent"), values, strict=True)
        row["depth_from"] = "law"
    if far := len(rest) - len(near):
        notes.append(
            Finding(
                "beyond-depth-law",
                f"{far:,} site(s) have an f0 too far from any known depth's to be given a depth.",
            )
        )
    return law
