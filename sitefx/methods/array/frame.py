"""Which way all the horizontals point, against the coordinates' north and east.

The horizontals tell the angle but for a right angle, as each wave moves along its path or across
it. Their agreement with the verticals only chooses the quarter. As a measure of the angle it can be
tens of degrees out, since Love and Rayleigh waves of one source and like speeds keep in step.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...core.frozen import FloatArray
from .cross_spectra import Matrices
from .horizontals import FEWEST_SENSORS, Motion
from .love import LOVE_RANGE, other_waves
from .orientation import TOLERANCE, rotation
from .plane_fit import PlaneFit, plane_waves

Rows = Sequence[tuple[int, float]]  # the index of a frequency, and its Rayleigh wavenumber
_MIRROR, _QUARTER = np.diag([1.0, -1.0]), np.pi / 2
_ANGLES = np.pi * np.arange(12) / 12
_MOST_FREQUENCIES, _LOVE_STEPS = 8, 14
_CONSISTENT = 0.7  # the length of a mean of directions, over their mean length
_BETTER = 0.1  # in the mean ln misfit
_SUSPECT = np.radians(30)  # by the verticals alone


@dataclass(frozen=True)
class Frame:
    turn: FloatArray  # that the evidence is firm for
    fault: str = ""  # its description
    rival: FloatArray | None = None  # another, that the evidence cannot rule out


def _fits(motion: Motion, rows: Rows) -> list[PlaneFit]:
    count = len(motion.points)
    return [PlaneFit(motion.near(index)[0][count:, count:]) for index, _ in rows]


def _waves(points: FloatArray, rayleigh: float, love: float) -> Matrices:
    return np.hstack([other_waves(points, rayleigh), plane_waves(points, love)[2]])


def _best_love(motion: Motion, rows: Rows) -> tuple[FloatArray, float]:
    """Rough wavenumbers, and the mean ln misfit that they leave."""
    ratios = np.geomspace(*LOVE_RANGE, _LOVE_STEPS)
    misfits = np.array(
        [
            [fit.solve(_waves(motion.points, k, k * ratio)).misfit for ratio in ratios]
            for fit, (_, k) in zip(_fits(motion, rows), rows, strict=True)
        ]
    )
    love = ratios[misfits.argmin(axis=1)] * [k for _, k in rows]
    return love, float(np.log(misfits.min(axis=1)).mean())


def _votes(motion: Motion, rows: Rows, love: FloatArray) -> NDArray[np.complex128]:
    """At each frequency: four times the best turn as a phase, and how much it matters as a size."""
    votes = []
    for fit, (_, rayleigh), own in zip(_fits(motion, rows), rows, love, strict=True):
        waves = _waves(motion.points, rayleigh, own)
        by_sensor = waves.reshape(len(motion.points), 2, -1)
        misfits = [
            fit.solve((rotation(-angle) @ by_sensor).reshape(waves.shape)).misfit
            for angle in _ANGLES
        ]
        votes.append(-np.log(misfits) @ np.exp(4j * _ANGLES))
    return np.array(votes)


def _is_consistent(votes: NDArray[np.complex128]) -> bool:
    return bool(abs(votes.sum()) > _CONSISTENT * np.abs(votes).sum())


def _repeats(motion: Motion, rows: Rows, love: FloatArray, within: float) -> bool:
    """Whether each half of the time, and each array without some sensors, needs no further turn."""
    count = len(motion.points)
    groups = 3 if count > FEWEST_SENSORS + 1 else count
    fewer = (motion.only([i for i in range(count) if i % groups != g]) for g in range(groups))
    return all(
        abs(np.angle(_votes(part, rows, love).sum())) / 4 < within
        for part in (*motion.halves(), *fewer)
    )


def _by_verticals(products: FloatArray) -> NDArray[np.complex128]:
    """Twice the turn as a phase. The sign is the ellipticity's, so a half turn is unseen."""
    return (
        products[:, 0, 0] + products[:, 1, 1] + 1j * (products[:, 0, 1] - products[:, 1, 0])
    ) ** 2


def _frame(motion: Motion, rows: Rows, products: FloatArray) -> tuple[Frame, float]:
    """With the mean ln misfit of the best turn."""
    love, misfit = _best_love(motion, rows)
    votes, upright = _votes(motion, rows, love), _by_verticals(products)
    angle, hint = float(np.angle(votes.sum())) / 4, float(np.angle(upright.sum())) / 2
    if abs(angle) > TOLERANCE / 2:
        love, misfit = _best_love(motion.turned(rotation(angle)), rows)
        votes = _votes(motion.turned(rotation(angle)), rows, love)
        angle += float(np.angle(votes.sum())) / 4
    # From 1, if the verticals are all for this quarter, to -1.
    support = (upright.sum() * np.exp(-2j * angle)).real / (np.abs(upright).sum() + 1e-300)
    if support < _CONSISTENT:
        other = angle - np.copysign(_QUARTER, angle)
        other_love, other_misfit = _best_love(motion.turned(rotation(other)), rows)
        if other_misfit < misfit + (_BETTER / 2 if support < -_CONSISTENT / 2 else -_BETTER):
            angle, love, misfit = other, other_love, other_misfit
    if abs(angle) <= TOLERANCE:
        is_suspect = abs(hint) > _SUSPECT and _is_consistent(upright) and not _is_consistent(votes)
        return Frame(np.eye(2), rival=rotation(hint) if is_suspect else None), misfit
    turn = rotation(angle)
    if _is_consistent(votes) and _repeats(
        motion.turned(turn), rows, love, min(TOLERANCE, abs(angle) / 2)
    ):
        return Frame(turn, f"turned by {np.degrees(angle):+.0f}°"), misfit
    return Frame(np.eye(2), rival=turn), misfit


def common_frame(motion: Motion, rows: Rows, products: FloatArray) -> Frame:
    """`products` has, at each frequency, the real agreement of each observed horizontal (the rows)
    with each component of Rayleigh motion.
    """
    rows = rows[:: -(-len(rows) // _MOST_FREQUENCIES)]
    plain, misfit = _frame(motion, rows, products)
    if abs(_by_verticals(_MIRROR @ products).sum()) <= abs(_by_verticals(products).sum()):
        return plain
    mirrored, other = _frame(motion.turned(_MIRROR), rows, _MIRROR @ products)
    if other > misfit - _BETTER:
        return plain
    if mirrored.rival is not None:
        return Frame(np.eye(2), rival=mirrored.rival @ _MIRROR)
    return Frame(mirrored.turn @ _MIRROR, "mirrored")
