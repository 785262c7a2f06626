"""The fit to some segments, as a `Problem` for any optimizer."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from ...core.errors import InputError, naming
from ...core.frozen import FloatArray
from ...plugin.interfaces import Misfit, Observed
from ...plugin.registry import Configured
from .faults import Faults
from .simulator import Simulator
from .waves.result import LoveSegment

_STEP = {True: 1e-3, False: 6e-3}  # in the unit cube; differences must rise above rounding
_LEAST_MISFIT = 0.02**2  # of that of no prediction: no model is more exact than that
_LEAK = 0.25  # of the radial power, where waves are refracted off the line


def _radial_over_transverse(segment: LoveSegment) -> float:
    """Of the powers."""
    sine, minor = math.sin(math.radians(segment.angle)) ** 2, segment.ellipticity**2
    return (sine + minor * (1 - sine)) / max(1 - sine + minor * sine, 0.01)


def leaks_of(segments: Sequence[LoveSegment]) -> FloatArray:
    """The share of each one's power that may be no Love wave."""
    return _LEAK * np.array([_radial_over_transverse(each) for each in segments])


class BasinProblem:
    """Its misfit is -2 ln of the posterior, with the data's errors as large as they are at `start`.

    So a poor fit leans on the prior, and a good one lets go of it. If it `is_wary`, each
    segment has an error of its own.
    """

    def __init__(
        self,
        simulator: Simulator,
        segments: Sequence[LoveSegment],
        misfit: Configured[Misfit],
        gamma: float,
        start: FloatArray,
        faults: Faults,
        needs: str = "value",
        is_wary: bool = True,
    ) -> None:
        self._simulator, self._segments, self.unknowns = simulator, segments, simulator.unknowns
        self.names, self.faults = self.unknowns.names, faults
        self.on_progress: Callable[[float], None] = lambda _: None
        bands = [simulator.band_of(segment) for segment in segments]
        observed = [faults.mended(band, s) for band, s in zip(bands, segments, strict=True)]
        layout = tuple(
            (s.period, len(o), 1 / band.shot.rate)
            for s, o, band in zip(segments, observed, bands, strict=True)
        )
        data = Observed("waveforms", np.concatenate(observed), None, None, False, segments=layout)
        with naming(misfit.plugin.name):
            self._comparison: Any = misfit.plugin.prepare(data, misfit.options)
        self.has_residuals = hasattr(self._comparison, "residuals")
        if needs == "residuals" and not self.has_residuals:
            raise InputError(
                f"the misfit {misfit.plugin.name} gives no residuals; choose an optimizer that "
                "needs none"
            )
        self._observed, self.counts = data.value, [len(values) for values in observed]
        # A narrow band holds two independent values for each cycle of its width.
        width = math.sqrt(math.pi / (2 * gamma))
        self.independent = np.array(
            [max(2, 2 * width * (s.end - s.start) / s.period) for s in segments]
        )
        self.silent = float(self._comparison.value(np.zeros((1, len(data.value))))[0])
        self._trust, self.unseen = np.ones(len(data.value)), np.zeros(len(segments))
        if is_wary and self.has_residuals and not self.unknowns.is_papers:
            self.weight = 1.0
            self._weigh_segments(start)
        else:
            self.weight = self.weight_for(self.data_misfit(start))
        self._prior, self._centre = self.unknowns.penalty(self.weight, start)
        self._best = (math.inf, start)
        self.misfit(start[None])

    def _weigh_segments(self, start: FloatArray) -> None:
        """By each one's misfit, and by its radial motion: some of that leaks into the transverse.

        A section can fit such a leak, so no residual shows it. `unseen` is its share of the error.
        """
        shares = self.shares_left(start, self._segments) + _LEAST_MISFIT
        leaks = leaks_of(self._segments)
        variances = (shares + np.median(shares)) / 2 + leaks
        [flat] = self._comparison.residuals(np.zeros((1, len(self._observed))))
        powers = np.add.reduceat(flat**2, np.cumsum([0, *self.counts[:-1]]))
        self._trust = np.repeat(np.sqrt(self.independent / variances / powers), self.counts)
        self.unseen = leaks / variances

    def weight_for(self, misfit: float) -> float:
        return math.sqrt(self.independent.sum() / max(misfit, _LEAST_MISFIT * self.silent))

    def _data_residuals(self, points: FloatArray, nearby: bool = False) -> FloatArray:
        predicted = np.hstack(self._simulator.predict(points, self._segments, nearby))
        return np.asarray(self._trust * self._comparison.residuals(predicted))

    def _data_misfits(self, points: FloatArray) -> FloatArray:
        if self.has_residuals:
            return np.sum(self._data_residuals(points) ** 2, axis=1)
        return self._comparison.value(np.hstack(self._simulator.predict(points, self._segments)))

    def shares_left(self, point: FloatArray, segments: Sequence[LoveSegment]) -> FloatArray:
        """Of each segment's power, whether it is fitted here or not."""
        rows, shares = self._simulator.predict(point[None], segments), []
        for segment, predicted in zip(segments, rows, strict=True):
            observed = self.faults.mended(self._simulator.band_of(segment), segment)
            shares.append(np.sum((predicted - observed) ** 2) / np.sum(observed**2))
        return np.array(shares)

    def unexplained(self, point: FloatArray) -> float:
        """The misfit plugin's own value, as a share of that of no prediction."""
        return float(self._comparison.value(self.predicted(point))[0]) / self.silent

    def data_misfit(self, point: FloatArray) -> float:
        return float(self._data_misfits(point[None])[0])

    def least_misfits(self) -> FloatArray:
        """Of the best point so far: the data's, and the whole."""
        return np.array([self.data_misfit(self.best), self._best[0]])

    @property
    def best(self) -> FloatArray:
        return self._best[1].copy()

    def progress(self, fraction: float) -> None:
        self.on_progress(fraction)

    def draw(self, rng: np.random.Generator, count: int) -> FloatArray:
        rows, centre = self.unknowns.prior(self.best)
        return self.project(rng.multivariate_normal(centre, np.linalg.inv(rows.T @ rows), count))

    def project(self, points: FloatArray) -> FloatArray:
        return np.clip(points, 0, 1)

    def residuals(self, points: FloatArray) -> FloatArray:
        points = self.project(points)
        rows = np.hstack(
            [self.weight * self._data_residuals(points), (points - self._centre) @ self._prior.T]
        )
        self._remember(points, np.sum(rows**2, axis=1))
        return rows

    def _remember(self, points: FloatArray, totals: FloatArray) -> FloatArray:
        totals = np.nan_to_num(totals, nan=np.inf)
        if totals.min() < self._best[0]:
            self._best = (float(totals.min()), points[totals.argmin()])
        return totals

    def misfit(self, points: FloatArray) -> FloatArray:
        points = self.project(points)
        data = self.weight**2 * self._data_misfits(points)
        return self._remember(points, data - 2 * self.log_prior(points))

    def log_prior(self, points: FloatArray) -> FloatArray:
        inside = np.all(points == self.project(points), axis=1)
        return np.where(
            inside, -0.5 * np.sum(((points - self._centre) @ self._prior.T) ** 2, axis=1), -np.inf
        )

    def log_likelihood(self, points: FloatArray) -> FloatArray:
        return -0.5 * self.misfit(points) - self.log_prior(self.project(points))

    def linearised(self, point: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The data's residuals and their slopes, before the weight."""
        # Downward, so that a layer that has pinched out can open.
        steps = np.full(len(point), _STEP[self._simulator.is_fast])
        steps[self.unknowns.medium] *= np.where(point[self.unknowns.medium] > 0.9, -1, 1)
        rows = self._data_residuals(np.vstack([point, point + np.diag(steps)]), nearby=True)
        return rows[0], (rows[1:] - rows[0]).T / steps

    def jacobian(self, point: FloatArray) -> FloatArray:
        return np.vstack([self.weight * self.linearised(point)[1], self._prior])

    def stations(self) -> list[int]:
        return sorted({self.faults.reference, *(segment.station for segment in self._segments)})

    def predicted(self, point: FloatArray) -> FloatArray:
        return np.hstack(self._simulator.predict(point[None], self._segments))

    def residuals_if(
        self, predicted: FloatArray, station: int, delays: FloatArray, sign: int
    ) -> FloatArray:
        """The data's, with a row for each delay, had the station this fault in place of its own."""
        observed = [
            self.faults.mended(self._simulator.band_of(s), s, (station, delays, sign))
            for s in self._segments
        ]
        return np.asarray(
            self._trust
            * self._comparison.residuals(predicted - np.hstack(observed) + self._observed)
        )
