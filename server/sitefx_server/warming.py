"""Compiles or loads every built-in kernel, so that no call waits for one."""

import warnings
from typing import Any

import numpy as np

import sitefx

from .tasks import registry


def warm() -> None:
    layers = sitefx.LayeredModel([10, 0], [400, 1200], [200, 600], [1800, 2000])  # type: ignore[arg-type]
    section = sitefx.SectionModel([0, 100], [[10, 10]], layers.vp, layers.vs, layers.density)  # type: ignore[arg-type]
    timing = {"duration": 0.1, "periods": (0.2, 0.2)}
    calls: tuple[tuple[str, Any, Any, dict[str, Any]], ...] = (
        ("dfa-fullwave", layers, [5.0], {}),
        ("dfa-fullwave", layers, [5.0], {"q": 50}),
        ("dfa-surface", layers, [5.0], {}),
        ("ellipticity", layers, [5.0], {}),
        ("fd-sh", section, sitefx.SectionShot(source=(0, 0), receivers={"A": 50}, **timing), {}),
        (
            "fd-3d",
            sitefx.VolumeModel.from_section(section),
            sitefx.VolumeShot(source=(0, 0, 0), force=(0, 0, 1), receivers={"A": (0, 0)}, **timing),
            {"points": 4.5, "margin": 1},
        ),
    )
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        for name, model, sampling, options in calls:
            sitefx.forward(name, model, sampling, registry=registry(), threads=1, **options)
    solvers, arrays, frequency = registry().forward_models, layers.array[None], np.array([5.0])
    for name, method, more in (
        ("dfa-fullwave", "estimate_many", ()),
        ("dfa-fullwave", "predict_damped", (np.array([[20.0, 0.0]]),)),
        ("sh-transfer", "predict_damped", (np.array([[20.0, 0.0]]),)),
    ):
        getattr(solvers[name], method)(arrays, frequency, solvers[name].options(), *more)
    picks = sitefx.Curve(np.array([5.0, 10, 20]), np.array([400.0, 250, 200]), kind="dispersion")
    brief = {"smc": {"walkers": 16, "evaluations": 500, "samples": 10}}
    with warnings.catch_warnings(action="ignore"):
        sitefx.invert(picks, plugin_options=brief, registry=registry(), progress=False)
