"""A prior as optimizers see it: a density on the unit cube, and the models of its points."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ...core.errors import InputError, PluginError
from ...core.findings import Finding
from ...core.frozen import FloatArray
from ...model.column import Column
from ...plugin.interfaces import Move, Prior
from ..batch import ModelBatch, unpadded
from ..ensemble import Ensemble

SHARE_AT_EDGE = 0.4  # of the posterior, where a bound binds
_POOL, _MOST_POOLS = 3000, 20
_MEASURES = {
    "h800": "the depth to 800 m/s",
    "z1.0": "the depth to 1000 m/s",
    "z2.5": "the depth to 2500 m/s",
    "site_period": "the site period",
    "vs_eq": "Vs,eq",
}


class Parameterisation(ABC):
    """A subclass gives the default density, which `prior` may weigh."""

    names: tuple[str, ...]
    moves: Sequence[Move] = ()
    settings: dict[str, Any]
    scale_from = "prior"  # what fixes the velocity scale, if no curve does
    bottom = 30.0  # m, down to which the profile is monitored

    def __init__(self, prior: Prior) -> None:
        self.prior, self.is_weighted = prior, type(prior).log_weight is not Prior.log_weight

    @abstractmethod
    def transform(self, points: FloatArray) -> ModelBatch: ...
    @abstractmethod
    def _log_density(self, points: FloatArray) -> FloatArray: ...
    @abstractmethod
    def _draw(self, rng: np.random.Generator, count: int) -> FloatArray: ...
    @abstractmethod
    def plain_point(self, rng: np.random.Generator) -> FloatArray:
        """One to start from, whose model every solver can predict."""

    @abstractmethod
    def binding(self, samples: FloatArray) -> Iterator[str]:
        """The limits that much of the posterior lies against."""

    def contradictions(self, samples: FloatArray) -> Iterator[Finding]:
        """Between the posterior and what the user gave."""
        return iter(())

    def _log_weight(self, points: FloatArray) -> FloatArray:
        models = Ensemble(unpadded(self.transform(points).arrays))
        logs = np.asarray(self.prior.log_weight(models), dtype=float)
        if logs.shape != (len(points),) or not np.all(logs < np.inf):
            raise PluginError(
                f"`log_weight` of the prior {self.prior.name!r} must give one number for each "
                "model, and none of them NaN or +inf"
            )
        return logs

    def log_prior(self, points: FloatArray) -> FloatArray:
        logs = self._log_density(points)
        if self.is_weighted and (allowed := np.isfinite(logs)).any():
            logs[allowed] += self._log_weight(points[allowed])
        return logs

    def draw(self, rng: np.random.Generator, count: int) -> FloatArray:
        """A weighted prior is drawn by sampling and importance resampling."""
        if not self.is_weighted:
            return self._draw(rng, count)
        pool, logs = np.empty((0, len(self.names))), np.empty(0)
        for _ in range(_MOST_POOLS):
            more = self._draw(rng, max(count, _POOL))
            pool, logs = np.vstack([pool, more]), np.r_[logs, self._log_weight(more)]
            weights = np.exp(logs - max(logs.max(), -1e300))
            if weights.sum() ** 2 > count * np.sum(weights**2):
                break
        if not weights.any():
            raise InputError(f"the prior {self.prior.name!r} rules out almost all ground")
        return pool[rng.choice(len(pool), count, p=weights / weights.sum())]

    def monitored(self, points: FloatArray) -> dict[str, FloatArray]:
        """Every quantity of the profile that gets an interval. Amplification follows from it."""
        batch = self.transform(points)
        models, found = Ensemble(unpadded(batch.arrays)), {}
        depths = np.unique([2, 5, 15, *np.geomspace(30, self.bottom, 4).round()])
        for depth, vs in zip(depths, models.vs_at(depths).T, strict=True):
            found[f"Vs at {depth:g} m"] = vs
            found[f"the mean Vs to {depth:g} m"] = depth / models.travel_time(depth)
        measures = [Column.of(each[:, 0], each[:, 2]).measures() for each in batch.arrays]
        found |= {words: np.array([m[key] for m in measures]) for key, words in _MEASURES.items()}
        found["the depth of the half-space"] = models.depth
        return found
