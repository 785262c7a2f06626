"""What a record shows about a hump of its H/V, and how likely that makes it to be the ground's.

A few small networks weigh the evidence, and their mean is taken. `tools/fit_peaks.py` fits them.
"""

import json
import math
from collections.abc import Mapping
from functools import cache
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ...core.frozen import FloatArray
from .scan import Scan

WEIGHTS = Path(__file__).with_name("peak_weights.json")
RESONANCE, WEAK, TILT = range(3)
_OFFSETS = np.array([0, -1.0, -0.6, -0.3, 0.3, 0.6, 1.0])  # in ln f
_BAND, _WIDE_BAND = 0.1, 0.22  # deviations in ln f


class Components:
    """The kept windows' ln amplitudes, over all of the record's band whatever the curve's."""

    def __init__(self, scan: Scan, kept: NDArray[np.bool_], seconds: float) -> None:
        north, east, vertical = self._powers = scan.clean_powers[:, kept]
        self._cross, self._sizes, self._seconds = scan.cross[kept], scan.block_sizes, seconds
        self._position = np.log(scan.blocks)
        # The logarithm of a mean of few powers is low by about this.
        bias = np.multiply.outer([0.25, 0.5], 1 / self._sizes)[:, None]
        self._logs = (np.log([(north + east) / 2, vertical]) + bias) / 2
        self._means = self._logs.mean(axis=1)

    def _weights(self, centres: FloatArray, width: float) -> FloatArray:
        centres = centres.clip(*self._position[[0, -1]])[..., None]
        # Blocks are wide at the lowest frequencies.
        spacing = self._sizes[0] * np.exp(self._position[0] - centres) / 4
        weights = np.exp(-0.5 * ((self._position - centres) / np.maximum(width, spacing)) ** 2)
        return np.asarray(weights / weights.sum(axis=-1, keepdims=True))

    def _steadiness(self, weights: FloatArray) -> list[FloatArray]:
        """The ground's H and V rise and fall together. Gusts move H alone, and footsteps V."""
        horizontal, vertical = (self._logs - self._means[:, None]) @ weights.T
        freedom = max(len(vertical) - 1, 1)
        by_chance = weights**2 @ (1 / (self._sizes - 0.5)) / 4
        both = np.sum(horizontal * vertical, axis=0) / freedom
        own = (np.sum(each**2, axis=0) / freedom - both for each in (horizontal, vertical))
        excess = (each - share * by_chance for each, share in zip(own, (0.5, 1), strict=True))
        return [np.arcsinh(variance / 0.02) for variance in (*excess, both)]

    def _calmest(self, weights: FloatArray) -> FloatArray:
        """The lower quartile of the windows' ln H/V. A resonance is there between the gusts."""
        return np.asarray(np.quantile((self._logs[0] - self._logs[1]) @ weights.T, 0.25, axis=0))

    def _polarisation(self, weights: FloatArray) -> FloatArray:
        """From 0 to 1, for horizontal motion along one line."""
        north, east, _ = self._powers
        shares = np.mean([north - east, 2 * self._cross] / (north + east), axis=1)
        return np.asarray(np.hypot(*(shares @ weights.T)))

    def at(self, frequency: FloatArray) -> dict[str, FloatArray]:
        position = np.log(frequency)
        horizontal, vertical = np.einsum(
            "cb,ofb->cof", self._means, self._weights(position + _OFFSETS[:, None], _BAND)
        )
        ratio, wide = horizontal - vertical, self._weights(position, _WIDE_BAND)
        below, above = (self._weights(position + each, _WIDE_BAND) for each in (-1.0, 1.3))
        steadiness = zip(("H", "V", "both"), self._steadiness(wide), strict=True)
        return {
            "frequency": position.clip(max=math.log(4)),
            "cycles": np.log(frequency * self._seconds).clip(max=9),
            "windows": np.full(len(position), len(self._cross) ** -0.5),
            "H/V": ratio[0],
            **{f"H/V at {o:+}": ratio[n] - ratio[0] for n, o in enumerate(_OFFSETS) if n},
            **{
                f"dip of V at {_OFFSETS[-n]}": (vertical[n] + vertical[-n]) / 2 - vertical[0]
                for n in (1, 2, 3)
            },
            "V under its top": np.log1p(
                self._means[1].max() - vertical[0].clip(max=self._means[1].max())
            ),
            **{f"unsteadiness of {name}": value for name, value in steadiness},
            "polarisation": self._polarisation(wide),
            "H/V when calm": self._calmest(wide),
            "unsteadiness of H below": self._steadiness(below)[0],
            "polarisation below": self._polarisation(below),
            "unsteadiness of H above": self._steadiness(above)[0],
        }


@cache
def _fitted() -> dict[str, FloatArray]:
    stored = json.loads(WEIGHTS.read_text(encoding="utf-8"))
    return {name: np.array(values) for name, values in stored["weights"].items()}


def chances(evidence: FloatArray, weights: Mapping[str, FloatArray] | None = None) -> FloatArray:
    """For each row, those of a clear resonance, of a weak or chance hump, and of tilt or wind."""
    w = weights or _fitted()
    scaled = (np.nan_to_num(evidence).clip(*w["limits"]) - w["mean"]) / w["scale"]
    scores = np.tanh(scaled @ w["hidden"] + w["hidden_bias"]) @ w["output"] + w["output_bias"]
    odds = np.exp(scores - scores.max(axis=-1, keepdims=True))
    return np.asarray(np.mean(odds / odds.sum(axis=-1, keepdims=True), axis=0))
