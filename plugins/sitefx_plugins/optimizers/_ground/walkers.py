"""Particles that take a long compiled walk for each prediction."""

import math
from collections import deque
from contextlib import suppress
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from sitefx import FloatArray, map_chunks, thread_count

from ..._vectors import WIDTH, Single
from .._particles import Particles, Schedule
from ._density import packed
from ._features import FEATURES, ladders
from ._moves import MOVES, SHARES
from ._walk import GROUNDS, LOG_DENSITY, SURROGATE_GAIN, TALLY, walk_all
from .surrogate import fitted_surrogate, flat_surrogate, means_of

if TYPE_CHECKING:
    from sitefx.inversion.prior.transdimensional import TransdimensionalPrior

_USUAL_BAND = (1.0, 30.0)
_WALKS_PER_SWEEP = 4
# A walk's usual length follows its acceptance; ln of each one's own is spread about that.
_ACCEPTANCE, _LENGTHS, _LENGTH_SPREAD, _UNGUIDED_LENGTH = 0.4, (30.0, 90.0), (-2.0, 0.8), 8.0
_MOVE_ACCEPTANCE, _SIZES = 0.33, (1e-3, 1.5)
_FEWEST_ROWS, _MOST_ROWS = 700, 4000  # from which a surrogate is learnt
_SETTLING_WALKS, _SETTLING_LENGTH = 8, 40


class GroundWalkers(Particles):
    """For the default prior, whose tables the problem offers as `prior.tabulated()`.

    A walk is reversible for the tabulated density. Any further factor of the prior is judged with
    the likelihood, and `log_correction` has what the tables' rounding leaves.
    """

    schedule = Schedule(3, 12, 4, 32, 72)

    def __init__(self, problem: Any, count: int, rng: np.random.Generator) -> None:
        self._ground: TransdimensionalPrior = problem.prior
        tabulated = self._ground.tabulated()
        self._tables = packed(tabulated)
        self._ladder = ladders(problem.band or _USUAL_BAND, self._ground.bottom)
        self._sequence = np.repeat(np.arange(MOVES), SHARES[bool(tabulated["anchor"])])
        self._sizes, self._length = np.full(MOVES, 0.4), 50.0
        self._surrogate, self._joint = flat_surrogate(), problem
        self._seen: deque[tuple[Any, ...]] = deque()
        super().__init__(problem, count, rng)

    def _walk(
        self, points: FloatArray, lengths: NDArray[np.intp]
    ) -> tuple[FloatArray, Single, FloatArray]:
        """The ends of the walks, their features, and their outcomes."""
        size, ends = len(points), points.copy()
        seeds = self._rng.integers(2**64, size=(size, 1), dtype=np.uint64)
        features = np.empty((size, FEATURES), np.float32)
        outcomes = np.zeros((size, TALLY + 2 * MOVES))
        shared = self._tables, self._ladder, self._surrogate, self._sequence, self._sizes

        def some(part: slice) -> None:
            own = lengths[part], seeds[part], ends[part], features[part], outcomes[part]
            walk_all(*shared, *own, np.zeros(GROUNDS), np.empty(FEATURES + WIDTH, np.float32))

        map_chunks(some, size, smallest=max(16, size // thread_count()))
        return ends, features + means_of(self._surrogate), outcomes

    def _draw(self, count: int) -> FloatArray:
        points = self._ground.start_points(self._rng, count)
        rest, residuals = self._ground.untabulated(points)
        length = 4 if residuals.size or self._ground.is_weighted else _SETTLING_LENGTH
        for _ in range(_SETTLING_WALKS * _SETTLING_LENGTH // length):
            ends = self._walk(points, np.full(count, length))[0]
            tried = self._ground.untabulated(ends)[0]
            taken = np.log(self._rng.random(count)) < tried - rest
            points[taken], rest[taken] = ends[taken], tried[taken]
        return points

    def _log_prior(self, points: FloatArray) -> FloatArray:
        return self._ground.untabulated(points)[0]

    def log_correction(self, points: FloatArray) -> FloatArray:
        tabulated = self._walk(points, np.zeros(len(points), np.intp))[2][:, LOG_DENSITY]
        rest = self._ground.log_prior(points) - self._log_prior(points)
        return np.where(np.isfinite(tabulated), rest - np.nan_to_num(tabulated), -np.inf)

    def adapt(self) -> None:
        if sum(len(each[0]) for each in self._seen) < _FEWEST_ROWS:
            return
        features, predictions, likelihood, residuals, prior = (
            np.concatenate(each) for each in zip(*self._seen, strict=True)
        )
        whitened = math.sqrt(self.beta) * self._joint.whitened(predictions)
        rows = np.nan_to_num(np.hstack([whitened, residuals]), posinf=0, neginf=0)
        # It only proposes, so the last one serves where these rows are too wild to fit.
        with suppress(np.linalg.LinAlgError, ValueError), np.errstate(all="ignore"):
            fitted = fitted_surrogate(features, rows, self.beta * likelihood + prior)
            self._surrogate = fitted if np.isfinite(fitted).all() else self._surrogate

    def _remember(self, *rows: Any) -> None:
        self._seen.append(rows)
        while sum(len(each[0]) for each in self._seen) > _MOST_ROWS + len(self._seen[0][0]):
            self._seen.popleft()

    def _tune(self, acceptance: float, outcomes: FloatArray) -> None:
        tried, made = (outcomes[:, first::2].sum(axis=0) for first in (TALLY, TALLY + 1))
        excess = (made - _MOVE_ACCEPTANCE * tried) / (tried + 30)
        self._sizes = np.clip(self._sizes * np.exp(2 * excess), *_SIZES)
        length = self._length * math.exp(2 * (acceptance - _ACCEPTANCE))
        self._length = min(max(length, _LENGTHS[0]), _LENGTHS[1])
        if not self._surrogate.any():
            self.adapt()

    def _step(self) -> None:
        rng, size = self._rng, len(self.points)
        length = self._length if self._surrogate.any() else _UNGUIDED_LENGTH
        lengths = np.ceil(length * np.exp(rng.uniform(*_LENGTH_SPREAD, size))).astype(np.intp)
        ends, features, outcomes = self._walk(self.points, lengths)
        if not len(rows := np.flatnonzero(outcomes[:, TALLY + 1 :: 2].any(axis=1))):
            return
        likelihood, predictions = self._joint.estimate(ends[rows], self.is_exact)
        prior, residuals = self._ground.untabulated(ends[rows])
        gain = self.beta * (likelihood - self.likelihood[rows]) + prior - self._prior[rows]
        taken = np.log(rng.random(len(rows))) < gain - outcomes[rows, SURROGATE_GAIN]
        moved = rows[taken]
        self.points[moved], self._prior[moved] = ends[moved], prior[taken]
        self.likelihood[moved] = likelihood[taken]
        self.evaluations += len(rows)
        self.accepted += len(moved)
        seen = features[rows], predictions, likelihood, residuals, prior
        self._remember(*(each[np.isfinite(gain)] for each in seen))
        self._tune(taken.mean(), outcomes)

    def sweep(self) -> None:
        for _ in range(_WALKS_PER_SWEEP):
            self._step()
