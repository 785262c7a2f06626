"""What the linearised problem tells: which stations are faulty, and how well all is known."""

from collections.abc import Sequence

import numpy as np

from ...core.frozen import FloatArray
from .faults import Faults
from .problem import BasinProblem

# The fall in -2 ln posterior that a fault must bring: for the present, and to be named. The first
# is less, because a section that has once bent to a wrong clock hides it.
_EVIDENCE = (15.0, 30.0)
_LEAST_DELAY, _DELAY_STEP = 0.2, 0.02  # of the shortest period
_MOST_DELAY, _USUAL_DELAY = 0.35, 0.15  # of the longest
_MOST_DELAYS, _FINER = 150, 8  # each way; and the parts of a step that are tried near the best
_LEAST_GAIN = 1.0
# Of its stated error. Vs is told from depth by slight dispersion, which small faults can mimic.
_VS_STILL_UNKNOWN = 0.6
_LEAST_LEFT = 0.01  # of the power: a linear step promises no better fit than this


def _delays(periods: Sequence[float]) -> FloatArray:
    least, most = _LEAST_DELAY * periods[0], _MOST_DELAY * periods[-1]
    late = np.linspace(least, most, min(_MOST_DELAYS, round(most / (_DELAY_STEP * periods[0]))))
    return np.r_[0, late, -late]


def likeliest_faults(
    problem: BasinProblem, point: FloatArray, periods: Sequence[float], is_final: bool
) -> Faults:
    """The problem's own, or those with one station's changed for the better.

    Each trial is judged by the misfit that would be left once the section had adapted to it. A
    clock delays all periods alike and one station alone, as no section does.
    """
    (residuals, slopes), (prior, centre) = problem.linearised(point), problem.unknowns.prior(point)
    penalties, left = prior @ (point - centre), float(residuals @ residuals)
    for _ in range(3):
        weight = problem.weight_for(max(left, _LEAST_LEFT * problem.silent))
        span = np.linalg.qr(np.vstack([weight * slopes, prior]))[0]
        rows = np.r_[weight * residuals, penalties]
        left = float(np.sum((rows - span @ (rows @ span))[: len(residuals)] ** 2)) / weight**2

    predicted = problem.predicted(point)

    def cost(station: int, delays: FloatArray, sign: int) -> FloatArray:
        data = weight * problem.residuals_if(predicted, station, delays, sign)
        rows = np.hstack([data, np.tile(penalties, (len(data), 1))])
        unlikely = _EVIDENCE[is_final] * (1.0 * (delays != 0) + (sign < 0))
        unlikely += (delays / (_USUAL_DELAY * periods[-1])) ** 2
        return np.sum(rows**2, axis=1) - np.sum((rows @ span) ** 2, axis=1) + unlikely

    best, gain, delays = problem.faults, _LEAST_GAIN, _delays(periods)
    offsets = (delays[2] - delays[1]) * np.linspace(-0.5, 0.5, _FINER + 1)
    for station in problem.stations():
        delay, sign = problem.faults.found.get(station, (0.0, 1))
        [now] = cost(station, np.array([delay]), sign)
        for trial in (1, -1):
            found = delays[cost(station, delays, trial).argmin()]
            if abs(found) == delays[1]:  # so slight that it may be even less
                found, now = 0.0, np.inf if delay and trial == sign else now
            nearby = found + offsets if found else np.zeros(1)
            costs = cost(station, nearby, trial)
            if now - costs.min() > gain:
                gain = now - costs.min()
                best = problem.faults.with_fault(station, float(nearby[costs.argmin()]), trial)
    return best


def covariance(
    problem: BasinProblem, point: FloatArray, periods: Sequence[float], is_suspect: bool
) -> FloatArray:
    """Each segment's errors are as large as its own residuals, and correlated.

    A mended clock is one more unknown, and any step that is still to be taken counts as an error.
    If the fit `is_suspect`, the velocities keep all of their stated error, and their change too
    may be an error.
    """
    from scipy.linalg import block_diag

    (residuals, slopes), (prior, centre) = problem.linearised(point), problem.unknowns.prior(point)
    penalties, nudge = prior @ (point - centre), _DELAY_STEP * periods[0]
    for station, (delay, sign) in problem.faults.found.items():
        if delay:
            delays = np.array([delay, delay + nudge])
            rows = problem.residuals_if(problem.predicted(point), station, delays, sign)
            slopes = np.c_[slopes, (rows[1] - rows[0]) / nudge]
            prior, penalties = block_diag(prior, np.eye(1) / periods[-1]), np.r_[penalties, 0]
    weight = problem.weight
    slopes, residuals = np.vstack([weight * slopes, prior]), weight * residuals
    inverse = np.linalg.inv(slopes.T @ slopes)
    fitted = len(inverse) - np.trace(inverse @ prior.T @ prior)
    left = problem.independent * max(0.1, 1 - fitted / problem.independent.sum())
    parts = np.split(residuals, np.cumsum(problem.counts)[:-1])
    variances = np.array([part @ part for part in parts]) / left + problem.unseen
    weights = np.r_[np.repeat(variances, problem.counts), np.ones(len(prior))]
    step = inverse @ slopes.T @ np.r_[residuals, penalties]
    whole = inverse @ (slopes.T * weights) @ slopes @ inverse + np.outer(step, step)
    vs = problem.unknowns.vs
    trade = inverse[:, vs] @ np.linalg.inv(inverse[vs, vs])
    stated = np.linalg.inv(prior[:, vs].T @ prior[:, vs])
    change = (point - centre)[vs]
    unknown = stated + np.outer(change, change) if is_suspect else _VS_STILL_UNKNOWN**2 * stated
    whole += trade @ unknown @ trade.T
    return whole[: len(point), : len(point)]
