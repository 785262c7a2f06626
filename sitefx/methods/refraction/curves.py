"""From picks all along a line to the travel times of flat layers, under it or under one place."""

from typing import TYPE_CHECKING

import numpy as np
from scipy.sparse import csr_array

from ...core.curve import Curve
from ...core.frozen import FloatArray, Provenance
from ...kinds import TRAVEL_TIME
from .picking import concave_trend

if TYPE_CHECKING:
    from .result import FirstBreaks

_CLASS = 0.25  # of offsets, in their logarithm
_TRIGGER = 0.001  # s; the error that all of a line's triggers may share
_PERSISTS, _MOST_NODES = 25.0, 400  # m, over which a delay changes
_UNEXPLAINED = 0.25  # the share of the picks' variance that is no delay under either end
_FEWEST_CLASSES = 3


def _delays(
    ends: FloatArray, misses: FloatArray, errors: FloatArray, nodes: FloatArray
) -> FloatArray:
    """A pick is late by the delays under its ends. Rows of twice each node's, and its variance."""
    position = np.interp(ends, nodes, np.arange(len(nodes))).ravel()
    low, rows = position.astype(int).clip(max=len(nodes) - 2), np.arange(ends.size) // 2
    cells = np.r_[low + 1 - position, position - low], (np.r_[rows, rows], np.r_[low, low + 1])
    design, variance = csr_array(cells, shape=(len(ends), len(nodes))), np.mean(misses**2) + 1e-10
    weighed = design.T * (1 / (errors**2 + _UNEXPLAINED * variance))
    prior = variance / 2 * np.exp(-np.abs(nodes[:, None] - nodes) / _PERSISTS)
    posterior = np.linalg.solve(np.eye(len(nodes)) + prior @ (weighed @ design).toarray(), prior)
    return np.array([2 * posterior @ (weighed @ misses), 4 * np.diag(posterior)])


def curves_of(breaks: "FirstBreaks", places: FloatArray | None) -> list[Curve | None]:
    """At each of these places, or else for the whole line with its scatter as the error."""
    is_used = ~breaks._is_sonic
    ends = np.c_[breaks.source, breaks.receiver][is_used]
    offsets, time, error = np.ptp(ends, axis=1), breaks.time[is_used], breaks.error[is_used]
    classes = np.log(offsets) // _CLASS
    if len(np.unique(classes)) < _FEWEST_CLASSES:
        return [None] * (1 if places is None else len(places))
    trend = concave_trend(offsets, time, np.median(error) ** 2 / error**2, 3 * np.median(error))
    nodes = np.linspace(ends.min(), ends.max(), min(len(np.unique(ends)), _MOST_NODES))
    table = []
    for own in (classes == each for each in np.unique(classes)):
        offset, misses = offsets[own].mean(), (time - trend)[own]
        level, spread = trend[own].mean() + misses.mean(), np.mean(error[own] ** 2) / own.sum()
        shift = np.array([[0], [misses.var()]])
        if places is not None:
            delays = _delays(ends[own], misses - misses.mean(), error[own], nodes)
            shift = np.array([np.interp(places, nodes, row) for row in delays])
            apart = np.abs(places[:, None] - np.unique(ends[own].mean(axis=1))).min(axis=1)
            shift[:, apart > offset / 2 + _PERSISTS / 2] = np.nan
        table.append([offset + 0 * shift[0], level + shift[0], shift[1] + spread])
    source = Provenance({"measured_by": ("shots",)}, breaks.provenance.inputs)
    return [_curve(rows[:, rows[1] > 0], source) for rows in np.transpose(table, (2, 1, 0))]


def _curve(rows: FloatArray, source: Provenance) -> Curve | None:
    offset, time, variance = rows
    if len(offset) < _FEWEST_CLASSES:
        return None
    # Times that do not lead back to zero may come from slow topsoil, or from a trigger.
    intercept = np.clip(np.polyfit(offset[:3], time[:3], 1)[1], 0, time[0])
    sigma = np.sqrt(variance + _TRIGGER**2 + (intercept / 2) ** 2) / time
    return Curve(offset, time, sigma.clip(max=1), TRAVEL_TIME.name, provenance=source)
