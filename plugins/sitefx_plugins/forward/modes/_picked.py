"""The mode, or blend of modes, that each pick is of."""

import math

import numpy as np

from sitefx import FloatArray
from sitefx_plugins._jit import entry_point, kernel

USUAL_MISS = 0.03  # in ln velocity
_LEAST_CHANCE = 1e-3  # of a pick on a wave that should not show
_BLENDINGS = 2


@kernel
def _picked(
    modes: FloatArray,
    pick: FloatArray,
    width: float,
    rivalry: float,
    least: int,
) -> FloatArray:
    """Rows of the wavenumber, minus ln of the chance of such a pick, and the mode.

    `modes` has wavenumber, power and visibility, each as (pick, mode) from the slowest. Those
    within about `width` of each other make one ridge. A slower ridge hides a faster one by
    `rivalry` times its power. Modes under the `least` cannot be the pick.
    """
    wavenumber, power, visibility = modes[0], modes[1], modes[2]
    out = np.full((3, len(pick)), math.nan)
    for row in range(len(pick)):
        count, best = 0, math.inf
        while count < wavenumber.shape[1] and wavenumber[row, count] > 0:
            count += 1
        for mode in range(least, count):
            top, own, slower, seen = wavenumber[row, mode], power[row, mode], 0.0, 0.0
            for _ in range(_BLENDINGS if width > 0 else 0):
                own = moment = seen = 1e-300
                for other in range(count):
                    near = math.exp(-0.5 * ((wavenumber[row, other] - top) / width) ** 2)
                    own += near * power[row, other]
                    moment += near * power[row, other] * (wavenumber[row, other] - top)
                    seen += near * visibility[row, other]
                top += moment / own * (own > 1e-200)
            seen = max(seen, visibility[row, mode])
            for other in range(mode):
                apart = (wavenumber[row, other] - top) / (width + 1e-300)
                slower += power[row, other] * -math.expm1(-0.5 * min(apart, 10.0) ** 2)
            chance = seen / (1 + seen) * (own + 1e-300) / (own + rivalry * slower + 1e-300)
            surprise = -math.log(_LEAST_CHANCE + (1 - _LEAST_CHANCE) * chance)
            cost = surprise + 0.5 * (math.log(top / pick[row]) / USUAL_MISS) ** 2
            if cost < best:
                best, out[0, row], out[1, row], out[2, row] = cost, top, surprise, mode
    return out


picked = entry_point(_picked, "the choice of modes")
