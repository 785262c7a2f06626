"""What dispersion curves say of the depths and velocities worth searching."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..kinds import DISPERSION
from .target import Target


@dataclass(frozen=True)
class Reach:
    slowest: float
    fastest: float
    lowest: float  # frequency
    shortest: float  # wavelength
    longest: float

    def sees_beneath(self, f0: float) -> bool:
        """Whether the curves go so far below a resonance that its cause need not be the bedrock."""
        return f0 > 1.5 * self.lowest

    def depths(self, f0: float | None) -> tuple[float, float]:
        """Of the half-space: a quarter wavelength at f0, or else within the waves' reach."""
        if f0 is None:
            return self.longest / 6, self.longest
        return 0.6 * self.slowest / (4 * f0), min(2.5 * self.fastest, 2500.0) / (4 * f0)


def reach_of(targets: Sequence[Target]) -> Reach | None:
    curves = [(t.curve, t.usable) for t in targets if DISPERSION.holds(t.curve)]
    if not curves:
        return None
    velocity = np.abs(np.concatenate([curve.value[usable] for curve, usable in curves]))
    frequency = np.concatenate([curve.frequency[usable] for curve, usable in curves])
    wavelength = velocity / frequency
    return Reach(
        velocity.min(), velocity.max(), frequency.min(), wavelength.min(), wavelength.max()
    )
