"""Runs a forward model by name."""

from copy import copy
from typing import Any

import numpy as np
from obspy import Stream

from ..core.curve import Curve, checked_frequency
from ..core.errors import InputError, PluginError, emit
from ..core.frozen import Provenance
from ..core.options import Choice
from .interfaces import ForwardModel
from .registry import Configured, Registry, installed_registry, kind_named
from .shots import SectionShot, VolumeShot


def predict_curve(solver: Configured[ForwardModel], model: Any, frequency: Any) -> Curve:
    """The plugin's answer, checked against its contract."""
    plugin = solver.plugin
    curve = plugin.predict(model, frequency, solver.options)
    if not (
        isinstance(curve, Curve)
        and curve.kind == plugin.predicts
        and np.array_equal(curve.frequency, frequency)
    ):
        raise PluginError(
            f"the forward model {plugin.name!r} must return a Curve of kind {plugin.predicts!r} "
            f"at the {len(frequency)} frequencies it is given, but returned {curve!r:.80}"
        )
    return curve


def predict_waveforms(solver: Configured[ForwardModel], model: Any, shot: Any) -> Stream:
    """The plugin's answer, checked against its contract."""
    kind = VolumeShot if model.kind == "volume" else SectionShot
    if not isinstance(shot, kind):
        raise InputError(f"{solver.plugin.name} takes a sitefx.{kind.__name__}, not frequencies")
    stream = solver.plugin.predict(model, shot, solver.options)
    if not (
        isinstance(stream, Stream)
        and list(dict.fromkeys(trace.stats.station for trace in stream)) == list(shot.receivers)
        and all(len(trace) == shot.samples for trace in stream)
    ):
        raise PluginError(
            f"the forward model {solver.plugin.name!r} must return a Stream with {shot.samples} "
            "samples at each receiver in turn, named as its station"
        )
    return stream


def forward(
    name: str, model: Any, frequency: Any, *, registry: Registry | None = None, **options: Any
) -> Any:
    """Predict data from a model: a Curve at `frequency` (Hz), for every curve forward model.

    `sitefx plugins` lists the names and their options. A forward model that predicts waveforms
    takes its shot in place of `frequency`, and returns a Stream.
    """
    solver = (registry or installed_registry()).forward_models.configure(Choice(name, **options))
    if getattr(model, "kind", None) != solver.plugin.takes:
        raise InputError(
            f"{name} takes a {solver.plugin.takes} model, not {type(model).__name__}; "
            "sitefx.read_model reads one from a file"
        )
    if solver.plugin.predicts == "waveforms":
        return predict_waveforms(solver, model, frequency)
    curve = predict_curve(
        solver, model, checked_frequency(frequency, kind_named(solver.plugin.predicts).axis)
    )
    emit(curve.warnings)
    stamped = copy(curve)  # dataclasses.replace would validate it all again
    stamped._set(provenance=Provenance(solver.settings, {"model": model.checksum}))
    return stamped
