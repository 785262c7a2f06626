"""Fits the errors of theory to real curves: `python -m tools.fit_errors [KIND]`.

No true profile is needed. It maximises the marginal likelihood of many curves under the default
prior. Walkers follow each curve's posterior, and their mean score is that of the marginal
likelihood (Fisher's identity). The steps are those of Berndt, Hall, Hall and Hausman (1974).
Stations with a measured Vs30, and half of the noise sites, are left out for the benchmarks.
"""

import json
import math
import sys
from concurrent.futures import Executor
from dataclasses import replace
from functools import cache, partial
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from threadpoolctl import threadpool_limits

import sitefx
from sitefx import FloatArray, kinds
from sitefx.inversion.choices import resolved_targets
from sitefx.inversion.options import SiteKnowledge
from sitefx.inversion.prior.choice import any_layers
from sitefx.inversion.prior.transdimensional import TransdimensionalPrior
from sitefx.inversion.term import Term
from sitefx_plugins.misfits._unknown_errors import MarginalLikelihood
from sitefx_plugins.optimizers._tempering import systematic_resample
from tests.benchmarks.scorecard import pool
from tests.support import measured

PATH = Path(kinds.__file__).with_name("errors.json")
CREDIT = "Earthquake H/V was fitted to the curves of C. Van Houtte (CC BY 4.0)."
_START = {"level": 0.1, "smooth": 0.15, "smooth_length": 0.35, "smooth_spread": 0.4}
_START |= {"corner": 0.3}
_START |= {"blur": 0.4, "blur_spread": 0.3}
# How New Zealand's curves were smoothed is not known. So these are fitted too, but are not kept.
_OF_PROCESSING: dict[str, dict[str, float]] = {
    "hv": {},
    "earthquake-hv": {"rough": 0.02, "rough_length": 0.3},
}
# Walkers for each curve; and how far a logarithm may be from its start, where the data are silent.
_WALKERS, _DOUBT = {"earthquake-hv": 16, "hv": 96}, 1.0
_PARTS, _STAGES, _ROUNDS, _SWEEPS, _MOST_STEP, _NUDGE = 2, 40, 18, 3, 0.3, 1e-3
_DAMPING = 0.4


def _start(kind: str) -> dict[str, float]:
    return _START | _OF_PROCESSING[kind]


@cache
def _problem(kind: str, part: int) -> tuple[TransdimensionalPrior, list[Term]]:
    if kind == "hv":
        curves = [measured.noise_curve(path) for path in measured.noise_for_fitting()]
    else:
        curves = [each.curve for each in measured.stations() if math.isnan(each.vs30)]
    registry = sitefx.Registry()
    targets = resolved_targets(curves[part::_PARTS], None, None, {}, registry)
    prior = any_layers(sitefx.Prior(), targets, None, SiteKnowledge(), damped=True)
    [example] = prior.transform(prior.plain_point(np.random.default_rng())[None]).arrays
    return prior, [Term(target, registry, example) for target in targets]


def _likelihood(term: Term, logs: FloatArray) -> MarginalLikelihood:
    position = np.log(term.data.curve.frequency)
    errors = replace(
        term.data.observed.errors,
        **dict(zip(_start(term.data.curve.kind), np.exp(logs), strict=True)),
    )
    return MarginalLikelihood(term.data.observed, position, errors)


class _Walkers:
    """Those of all curves move together, since one curve's are too few to be quick."""

    def __init__(self, kind: str, part: int, logs: FloatArray, points: FloatArray | None) -> None:
        self._prior, self._terms = _problem(kind, part)
        self._rng = np.random.default_rng([part, *np.abs(1e6 * logs).astype(int)])
        self._logs, self._errors = logs, [_likelihood(term, logs) for term in self._terms]
        self._owner = np.repeat(np.arange(len(self._terms)), _WALKERS[kind])
        self.points = self._prior.draw(self._rng, len(self._owner)) if points is None else points
        self._fit = self._fit_of(self.points, self._owner)

    def _residuals(self, points: FloatArray, owner: NDArray[np.intp]) -> list[FloatArray]:
        batch, found = self._prior.transform(points), []
        for number, term in enumerate(self._terms):
            own, value = batch[owner == number], term.data.observed.value
            rows = term.estimate(own.arrays, own.damping) if len(own.points) else value[None][:0]
            found.append(np.log(np.where((rows > 0) & own.valid[:, None], rows, np.nan) / value))
        return found

    def _fit_of(self, points: FloatArray, owner: NDArray[np.intp]) -> FloatArray:
        pairs = zip(self._errors, self._residuals(points, owner), strict=True)
        return np.nan_to_num(np.hstack([e.log_likelihood(rows) for e, rows in pairs]), nan=-1e9)

    def sweep(self, beta: float) -> None:
        rng, size, density = self._rng, len(self.points), self._prior.log_prior(self.points)
        for move in self._prior.moves:
            steps = np.exp(rng.uniform(-3.5, 0, size)) * rng.standard_normal(size)
            trials, ratio = move(self.points, steps, rng)
            tried = self._prior.log_prior(trials)
            rows = np.flatnonzero(np.log(rng.random(size)) < tried - density + ratio)
            fit = self._fit_of(trials[rows], self._owner[rows])
            taken = np.log(rng.random(len(rows))) < beta * (fit - self._fit[rows])
            rows = rows[taken]
            self.points[rows], density[rows], self._fit[rows] = (
                trials[rows],
                tried[rows],
                fit[taken],
            )

    def temper(self) -> None:
        betas = np.linspace(0, 1, _STAGES + 1) ** 3
        for beta, rise in zip(betas[1:], np.diff(betas), strict=True):
            for rows in np.split(np.arange(len(self.points)), len(self._terms)):
                chosen = rows[systematic_resample(rise * self._fit[rows], len(rows), self._rng)]
                self.points[rows], self._fit[rows] = self.points[chosen], self._fit[chosen]
            self.sweep(beta)

    def scores(self) -> FloatArray:
        """For each curve, the slopes of its ln marginal likelihood."""
        nudged = self._logs + _NUDGE * np.eye(len(self._logs) + 1, len(self._logs), -1)
        pairs = zip(self._terms, self._residuals(self.points, self._owner), strict=True)
        means = np.array(
            [[_likelihood(t, logs).log_likelihood(r).mean() for logs in nudged] for t, r in pairs]
        )
        return (means[:, 1:] - means[:, :1]) / _NUDGE


def _round(
    kind: str, logs: FloatArray, part: int, points: FloatArray | None
) -> tuple[FloatArray, FloatArray]:
    with threadpool_limits(1, user_api="blas"):
        walkers = _Walkers(kind, part, logs, points)
        if points is None:
            walkers.temper()
        for _ in range(_SWEEPS):
            walkers.sweep(1.0)
        return walkers.points, walkers.scores()


def fitted(kind: str, workers: Executor) -> dict[str, float]:
    start = np.log([*_start(kind).values()])
    print(*_start(kind))
    trail, points = [start], (None,) * _PARTS
    for _ in range(_ROUNDS):
        done = workers.map(partial(_round, kind, trail[-1]), range(_PARTS), points)
        points, parts = zip(*done, strict=True)
        scores = np.vstack(parts)
        slope = scores.sum(axis=0) - (trail[-1] - start) / _DOUBT**2
        # The diagonal keeps it steady when there are fewer curves than numbers to fit.
        outer = len(scores) * np.cov(scores.T)
        curvature = outer + np.diag(np.diag(outer) * len(start) / len(scores) + 1 / _DOUBT**2)
        step = _DAMPING * np.linalg.solve(curvature, slope)
        trail.append(trail[-1] + step.clip(-_MOST_STEP, _MOST_STEP))
        print(kind, np.exp(trail[-1]).round(3), flush=True)
    mean = np.exp(np.mean(trail[-_ROUNDS // 3 :], axis=0))
    return dict(zip(_START, mean.round(3).tolist(), strict=False))


def main() -> None:
    np.set_printoptions(linewidth=200, suppress=True)
    with pool() as workers:
        found = {kind: fitted(kind, workers) for kind in sys.argv[1:] or _WALKERS}
    content = json.loads(PATH.read_text(encoding="utf-8")) | found | {"credit": CREDIT}
    PATH.write_text(json.dumps(content, indent=1) + "\n", encoding="utf-8")


if __name__ == "__main__":
    main()
