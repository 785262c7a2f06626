"""The grid of `fd-3d`: a uniform core, within a sponge of ever wider cells.

A perfectly matched layer grows unstable beside the backward waves of soft layers. A sponge cannot,
and stretching makes it wavelengths thick in a few cells.
"""

import math
from dataclasses import dataclass

import numpy as np
from pydantic import Field

from sitefx import FloatArray, VolumeModel, VolumeShot

from .._staggered.planning import (
    Clock,
    GridOptions,
    choose_clock,
    graded_levels,
    horizontal_spacing,
    require_memory,
)
from .vertical import Vertical

_SPONGE_CELLS, _SPONGE_PER_POINT = 20, 2.5  # at least; and more on a finer grid. Two stay at rest.
BYTES_PER_CELL = 100
_ALIGNMENT = 16
_NEAR_FIELD = 0.22  # of the longest S wavelength
_FINER_IN_SEDIMENT = 1.5
_FEWEST_MARGIN_CELLS = 6
_THICKNESS, _ATTENUATION = 2.0, 2.0  # of the sponge: in longest S wavelengths; nepers of P, one way


class VolumeOptions(GridOptions):
    margin: float | None = Field(
        None,
        gt=0,
        description="In m, from sites to the sponge. Default: by depth and wavelength.",
    )


@dataclass(frozen=True)
class Axis:
    """At whole and half nodes in turn."""

    places: FloatArray
    damping: FloatArray

    def __len__(self) -> int:
        return len(self.places) // 2

    @property
    def widths(self) -> FloatArray:
        """As (whole or half, node)."""
        return 2 * np.gradient(self.places)[: 2 * len(self)].reshape(-1, 2).T

    @property
    def core(self) -> tuple[float, float]:
        low, high = self.places[self.damping == 0][[0, -1]]
        return low, high

    def node(self, place: float, half: bool) -> float:
        return (float(np.interp(place, self.places, np.arange(len(self.places)))) - half) / 2


@dataclass(frozen=True)
class Grid:
    x: Axis
    y: Axis
    z: Axis
    vertical: Vertical
    clock: Clock
    sponge: int  # cells

    @property
    def shape(self) -> tuple[int, int, int]:
        return len(self.y), len(self.z), len(self.x)

    @property
    def updates(self) -> int:
        return math.prod(self.shape) * self.clock.steps


def _sponge(
    cells: int, spacing: float, model: VolumeModel, period: float
) -> tuple[FloatArray, FloatArray]:
    """Distances into it, and rates of decay, at each half cell."""
    inward = np.arange(1, 2 * cells + 1) / (2 * cells)
    wanted = _THICKNESS * model.vs.max() * period
    trials = spacing / 2 * np.exp(np.linspace(0, 4, 200)[:, None] * inward**2)
    steps = trials[min(len(trials) - 1, np.searchsorted(trials.sum(axis=1), wanted))]
    profile = inward**4  # late, as long waves still hold their near field where it begins
    return np.cumsum(steps), profile * _ATTENUATION * model.vp.max() / (profile @ steps)


def _horizontal(
    low: float, cells: int, spacing: float, sponge: tuple[FloatArray, FloatArray]
) -> Axis:
    core, (distance, rate) = low + spacing / 2 * np.arange(2 * cells), sponge
    places = np.r_[core[0] - distance[::-1], core, core[-1] + distance]
    return Axis(places, np.r_[rate[::-1], np.zeros(len(core)), rate])


def choose_grid(model: VolumeModel, shot: VolumeShot, options: VolumeOptions) -> Grid:
    """Refuses, before anything is allocated, whatever would be wrong or too large."""
    for site in shot.receivers.values():
        model.require_site(*site)
    dx = horizontal_spacing(model.vs.min(), shot.periods[0], options)
    thick = max(_SPONGE_CELLS, round(_SPONGE_PER_POINT * model.vs.min() * shot.periods[0] / dx))
    places = np.array([*shot.receivers.values(), *([shot.source[:2]] if shot.source else [])])
    usual = 3 * model.depths_at(*places.T).max(initial=0) + model.vs.min() * shot.periods[0]
    usual = max(usual, _NEAR_FIELD * model.vs.max() * shot.periods[1])
    margin = max(options.margin or usual, _FEWEST_MARGIN_CELLS * dx)
    cells = [math.ceil((span + 2 * margin) / dx) + 1 for span in np.ptp(places, axis=0)]
    cells[0] += -(cells[0] + 2 * thick) % _ALIGNMENT
    low = (places.min(axis=0) + places.max(axis=0)) / 2 - dx * (np.array(cells) // 2)
    east, north = (
        np.linspace(start, start + dx * n, 50) for start, n in zip(low, cells, strict=True)
    )
    deepest = np.r_[model.depths_at(east, north[:, None]).max(axis=(1, 2), initial=0), np.inf]
    allowed = dx * model.vs / model.vs.min() / np.where(np.isinf(deepest), 1, _FINER_IN_SEDIMENT)
    allowed[0] = min(allowed[0], dx / _FINER_IN_SEDIMENT)
    bottom = max(deepest[:-1].max(initial=0), shot.source[2] if shot.source else 0)
    levels = graded_levels(deepest, allowed, bottom + max(0.5 * margin, _FEWEST_MARGIN_CELLS * dx))
    shape = cells[1] + 2 * thick, len(levels) // 2 + thick, cells[0] + 2 * thick
    require_memory(shape, BYTES_PER_CELL, options)
    distance, rate = _sponge(thick, 2 * (levels[-1] - levels[-2]), model, shot.periods[1])
    z = Axis(np.r_[levels, levels[-1] + distance], np.r_[np.zeros(len(levels)), rate])
    vertical = Vertical.of(z.places)
    highest = math.hypot(math.sqrt(2) * 7 / 3 / dx, vertical.highest_wavenumber)
    clock = choose_clock(
        shot, 2 / highest / model.vp.max(), dx / model.vs.min(), math.prod(shape), options
    )
    sponge = _sponge(thick, dx, model, shot.periods[1])
    x, y = (_horizontal(start, n, dx, sponge) for start, n in zip(low, cells, strict=True))
    return Grid(x, y, z, vertical, clock, thick)
