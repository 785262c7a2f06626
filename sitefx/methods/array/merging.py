"""`merge_dispersion`: one curve from those of several arrays."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...core.curve import Curve
from ...core.errors import InputError, emit
from ...core.findings import Finding
from ...core.frozen import FloatArray, Provenance
from ...kinds import DISPERSION

_STEP, _WIDEST_BRIDGE = 0.04, 0.3  # in ln f; missing points are bridged within the second
_ASSUMED_ERROR, _LEAST_ERROR = 0.05, 0.005
_DISAGREEMENT = 0.1  # in ln velocity


def mode_of(curve: Curve) -> tuple[Any, ...]:
    """The wave, mode and type of velocity of a dispersion curve."""
    how = curve.forward_options
    return how.get("wave", "rayleigh"), how.get("mode", 0), how.get("velocity", "phase")


def resampled(frequency: FloatArray, values: FloatArray, wanted: FloatArray) -> FloatArray:
    """Linear in ln f between ascending frequencies; NaN beside a NaN, and beyond the ends."""
    known, position, at = np.isfinite(values), np.log(frequency), np.log(wanted)
    at = np.where(
        np.abs(at - at.clip(position[0], position[-1])) < 1e-9,
        at.clip(position[0], position[-1]),
        at,
    )
    covered = np.interp(at, position, known, left=0, right=0) > 1 - 1e-6
    return np.where(covered, np.interp(at, position, np.where(known, values, 0)), np.nan)


def combined(logs: FloatArray, errors: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The weighted mean of rows, NaN where all are, with an error that covers any disagreement."""
    weights = np.where(
        np.isfinite(logs), np.maximum(np.nan_to_num(errors), _LEAST_ERROR) ** -2.0, 0
    )
    total = np.where(weights.any(axis=0), weights.sum(axis=0), np.nan)
    mean = np.nansum(weights * logs, axis=0) / total
    return mean, np.sqrt((1 + np.nansum(weights * (logs - mean) ** 2, axis=0)) / total)


def _on_grid(curve: Curve, frequency: FloatArray) -> tuple[FloatArray, FloatArray]:
    own, order = np.unique(curve.frequency, return_index=True)
    known = np.isfinite(curve.value[order])
    ends = np.interp(np.arange(len(own)), np.flatnonzero(known), np.arange(known.sum()))
    gap = np.log(own[known][np.ceil(ends).astype(int)] / own[known][ends.astype(int)])
    own, order = own[known | (gap > _WIDEST_BRIDGE)], order[known | (gap > _WIDEST_BRIDGE)]
    error = np.full(len(own), _ASSUMED_ERROR)
    if curve.sigma is not None:
        sigma = (curve.sigma if curve.lognormal else curve.sigma / curve.value)[order]
        error = np.where(sigma > 0, sigma / curve.samples**0.5, error)
    return resampled(own, np.log(curve.value[order]), frequency), resampled(own, error, frequency)


def merge_dispersion(curves: Sequence[Curve]) -> Curve:
    """Join dispersion curves of one mode, from arrays of different sizes or times.

    Where they overlap they are weighted by their errors (5% if a curve has none), and the error
    grows to cover any disagreement.
    """
    curves = list(curves) if isinstance(curves, list | tuple) else []
    if not curves or not all(isinstance(c, Curve) and DISPERSION.holds(c) for c in curves):
        raise InputError("merge_dispersion takes a list of dispersion curves")
    if len(modes := set(map(mode_of, curves))) > 1:
        raise InputError(f"only curves of one wave and mode can be merged, not {sorted(modes)}")
    if any(np.any(curve.value <= 0) or np.isnan(curve.value).all() for curve in curves):
        raise InputError("each curve to merge needs some velocities, all of them positive")
    known = np.log(np.concatenate([c.frequency[np.isfinite(c.value)] for c in curves]))
    frequency = np.exp(np.linspace(known.min(), known.max(), round(np.ptp(known) / _STEP) + 1))
    logs, errors = np.transpose([_on_grid(curve, frequency) for curve in curves], (1, 0, 2))
    mean, error = combined(logs, errors)
    notes = [note for curve in curves for note in curve.warnings]
    spread = np.nan_to_num(np.fmax.reduce(logs) - np.fmin.reduce(logs))
    if spread.max() > _DISAGREEMENT:
        notes.append(
            Finding(
                "curves-disagree",
                f"The merged curves of {curves[0].label} differ by up to "
                f"{np.expm1(spread.max()):.0%}, at {frequency[spread.argmax()]:.3g} Hz: the "
                "ground may vary, or one be out of its range.",
                subject=curves[0].label,
            )
        )
        emit(notes[-1:])
    inputs = {
        f"{name} ({number})": digest
        for number, curve in enumerate(curves, 1)
        for name, digest in curve.provenance.inputs.items()
    }
    sources = sorted({source for curve in curves for source in curve._sources()})
    return Curve(
        frequency,
        np.exp(mean),
        error,
        kind="dispersion",
        forward_options=curves[0].forward_options,
        provenance=Provenance({"merged": len(curves), "measured_by": sources}, inputs),
        warnings=tuple(dict.fromkeys(notes)),
    )
