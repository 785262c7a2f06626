"""Ground of any number of layers on the unit cube, with the moves of reversible-jump MCMC."""

import math
from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from ...core.errors import InputError
from ...core.findings import Finding
from ...core.frozen import FloatArray
from ...plugin.interfaces import Prior
from ..batch import ModelBatch
from . import materials, moves
from .borehole import KnownBorehole, KnownSoil
from .fitted import FittedPrior
from .knowledge import Knowledge, KnownDepth, KnownLog
from .layering import SHALLOWEST, STIFFEST, Layering, softest
from .parameterisation import SHARE_AT_EDGE, Parameterisation
from .profiles import ABSENT, MOST_INTERFACES, Profiles
from .statistics import default_statistics

_LN_VS = math.log(16.0), math.log(5500.0)
_PRESENT = 0.98  # the coordinate of the deepest interface; an absent one is at 1
_AXIS = np.linspace(-12, 14, 5201)  # it spans every ln depth, ln Vs and step
_POOL, _MOST_DRAWS, _SETTLING_ROUNDS = 3000, 100, 8
Logged = KnownLog | KnownBorehole | KnownSoil  # the knowledge that has no table


class TransdimensionalPrior(Parameterisation):
    """A point holds the materials' coordinates, then ln depths, then ln Vs.

    `anchor`, a known depth, and `rayleigh`, whether such waves are fitted, only shape the moves.
    """

    def __init__(
        self,
        bottom: float,
        known: Sequence[Knowledge] = (),
        water_table: tuple[float, float] | None = None,
        damped: bool = False,
        anchor: float | None = None,
        rayleigh: bool = False,
        prior: Prior | None = None,
    ) -> None:
        super().__init__(prior or Prior())
        self.settings = {"name": self.prior.name, "deepest interface": bottom}
        self.settings["water_table"] = water_table or "unknown"
        statistics = default_statistics()
        if isinstance(prior, FittedPrior):
            statistics = prior._numbers
            self.settings |= {"description": prior.description, "statistics": prior.statistics}
        self._layering = Layering(bottom, statistics)
        self._known, self._water_table, self._anchor = known, water_table, anchor
        self.bottom, self._damped, self._rayleigh = bottom, damped, rayleigh
        own = materials.NAMES + materials.DAMPING_NAMES * damped
        self.names = (
            *own,
            *(f"interface {number + 1}" for number in range(MOST_INTERFACES)),
            *(f"vs {number + 1}" for number in range(MOST_INTERFACES + 1)),
        )
        self._shares = slice(len(own))
        self._depths = slice(len(own), len(own) + MOST_INTERFACES)
        self._velocities = slice(self._depths.stop, None)
        self._span = math.log(bottom / SHALLOWEST) / _PRESENT
        layered = [
            partial(self._change_layers, change) for change in moves.sweep(self._layering, anchor)
        ]
        table = partial(self._change_materials, slice(1))
        rest = [slice(1, len(materials.NAMES)), *[slice(len(materials.NAMES), len(own))] * damped]
        self.moves = [
            *layered,
            table,
            *(partial(self._change_materials, columns) for columns in rest),
        ]

    def _profiles(self, points: FloatArray) -> Profiles:
        depths = points[:, self._depths]
        return Profiles(
            np.where(depths <= _PRESENT, math.log(SHALLOWEST) + self._span * depths, ABSENT),
            _LN_VS[0] + (_LN_VS[1] - _LN_VS[0]) * points[:, self._velocities],
        )

    def _points(self, shares: FloatArray, profiles: Profiles) -> FloatArray:
        """An interface that has gone too deep leaves the cube, and is not just dropped."""
        depths = (profiles.ln_depth - math.log(SHALLOWEST)) / self._span
        depths = np.where(profiles.present, depths + (depths > _PRESENT), 1.0)
        return np.hstack([shares, depths, (profiles.ln_vs - _LN_VS[0]) / (_LN_VS[1] - _LN_VS[0])])

    def _change_layers(
        self, change: moves.Change, points: FloatArray, step: FloatArray, rng: np.random.Generator
    ) -> tuple[FloatArray, FloatArray | float]:
        profiles, ratio = change(self._profiles(points), step, rng)
        return self._points(points[:, self._shares], profiles), ratio

    def _change_materials(
        self, columns: slice, points: FloatArray, step: FloatArray, rng: np.random.Generator
    ) -> tuple[FloatArray, float]:
        changed = points.copy()
        block = changed[:, columns]
        block += step[:, None] * rng.standard_normal(block.shape)
        block[:] = np.abs((block + 1) % 2 - 1)  # reflected at both ends
        if self._rayleigh:
            profiles = self._profiles(points)
            before, after = (
                materials.rayleigh_loss(profiles, self._table(each), each)
                for each in (points, changed)
            )
            changed[:, self._velocities] += (after - before) / (_LN_VS[1] - _LN_VS[0])
        return changed, 0.0

    def _table(self, points: FloatArray) -> FloatArray:
        return materials.water_table(points[:, 0], self._water_table)

    def _log_density(self, points: FloatArray) -> FloatArray:
        depths = points[:, self._depths]
        allowed = (points.min(axis=1) >= 0) & (points.max(axis=1) <= 1) & (depths[:, 0] <= _PRESENT)
        allowed &= np.all(depths[:, 1:] >= depths[:, :-1], axis=1)
        profiles, result = self._profiles(points[allowed]).trimmed(), np.full(len(points), -np.inf)
        factors = (knowledge.log_factor(profiles) for knowledge in self._known)
        result[allowed] = sum(factors, self._layering.log_density(profiles))
        return result

    def transform(self, points: FloatArray) -> ModelBatch:
        """Interfaces are put in order, and one is kept at least."""
        points = np.clip(points, 0, 1)
        depths = points[:, self._depths]
        depths.sort(axis=1)
        np.minimum(depths[:, 0], _PRESENT, out=depths[:, 0])
        profiles, shares = self._profiles(points).trimmed(), points[:, self._shares]
        table = self._table(points)
        # Interfaces that coincide would end a padded model early.
        valid = np.all((np.diff(profiles.tops) > 1e-4) | ~profiles.present, axis=1)
        damping = materials.damping(shares[:, len(materials.NAMES) :]) if self._damped else None
        return ModelBatch(points, materials.model_arrays(profiles, table, shares), valid, damping)

    def tabulated(self) -> dict[str, FloatArray | float]:
        """All of the density but `untabulated`, and the layout of a point, for compiled code."""
        found = self._layering.tabulated(_AXIS)
        found |= materials.tabulated(_AXIS.clip(0, 1), self._water_table)
        for depth in (each for each in self._known if isinstance(each, KnownDepth)):
            found |= depth.tabulated(_AXIS)
        return found | {
            "axis": _AXIS,
            "materials": self._shares.stop,
            "shallowest": math.log(SHALLOWEST),
            "depth_span": self._span,
            "present": _PRESENT,
            "slowest": _LN_VS[0],
            "vs_span": _LN_VS[1] - _LN_VS[0],
            "anchor": self._anchor or 0.0,
            "rayleigh": self._rayleigh,
        }

    def untabulated(self, points: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The rest of the log density, and residuals whose squares give much of that."""
        logs = self._log_weight(points) if self.is_weighted else np.zeros(len(points))
        residuals = np.empty((len(points), 0))
        for log in (each for each in self._known if isinstance(each, Logged)):
            profiles = self._profiles(points).trimmed()
            logs = logs + log.log_factor(profiles)
            residuals = np.hstack([residuals, log.residuals(profiles)])
        return logs, residuals

    def start_points(self, rng: np.random.Generator, count: int) -> FloatArray:
        """Near enough to the prior that a short Markov chain takes them there."""
        return self.draw(rng, count) if self.is_weighted else self._conditioned(rng, count)

    def _conditioned(self, rng: np.random.Generator, count: int) -> FloatArray:
        points = np.empty((0, len(self.names)))
        for _ in range(_MOST_DRAWS):
            profiles = self._layering.draw(rng, max(count, _POOL * bool(self._known)))
            for knowledge in self._known:
                profiles = knowledge.conditioned(profiles, rng)
            more = self._points(rng.random((len(profiles), self._shares.stop)), profiles)[:count]
            more[:, self._velocities].clip(1e-6, 1 - 1e-6, out=more[:, self._velocities])
            points = np.vstack([points, more[np.isfinite(self._log_density(more))]])[:count]
            if len(points) == count:
                return points
        raise InputError("no ground agrees with both the depth and the starting model")

    def _draw(self, rng: np.random.Generator, count: int) -> FloatArray:
        """Exactly from the prior, unless something is known: then by a short Markov chain."""
        points = self._conditioned(rng, count)
        density = self._log_density(points)
        for move in list(self.moves) * _SETTLING_ROUNDS if self._known else ():
            trials, ratio = move(points, 0.25 * rng.standard_normal(count), rng)
            tried = self._log_density(trials)
            taken = np.log(rng.random(count)) < tried - density + ratio
            points[taken], density[taken] = trials[taken], tried[taken]
        return points

    def plain_point(self, rng: np.random.Generator) -> FloatArray:
        """Soil on rock."""
        ln_depth = np.r_[math.log(self.bottom / 3), np.full(MOST_INTERFACES - 1, ABSENT)]
        ln_vs = np.log(np.r_[300, np.full(MOST_INTERFACES, 1000)])
        shares = np.full((1, self._shares.stop), 0.5)
        return self._points(shares, Profiles(ln_depth[None], ln_vs[None]))[0]

    def contradictions(self, samples: FloatArray) -> Iterator[Finding]:
        for knowledge in self._known:
            yield from knowledge.contradictions(self._profiles(samples))

    def binding(self, samples: FloatArray) -> Iterator[str]:
        profiles = self._profiles(samples)
        is_layer = np.column_stack([np.ones(len(samples), bool), profiles.present])
        deepest = np.max(profiles.ln_depth * profiles.present, axis=1)
        pressed = {
            f"the number of layers ({MOST_INTERFACES + 1})": profiles.count >= MOST_INTERFACES - 1,
            f"the deepest interface ({self.bottom:.0f} m)": deepest > math.log(0.9 * self.bottom),
            "the softest ground": np.any(is_layer & (profiles.ln_vs < softest(profiles.tops)), 1),
            f"the hardest rock ({STIFFEST:.0f} m/s)": profiles.ln_vs.max(1) > math.log(STIFFEST),
        }
        if self._damped:
            pressed["q"] = np.abs(samples[:, len(materials.NAMES)] - 0.5) > 0.48
        return (name for name, flags in pressed.items() if flags.mean() > SHARE_AT_EDGE)
