"""A trial model's exact curves, beside the data."""

import math
from contextlib import suppress
from typing import Any

import numpy as np

from ...core.curve import Curve
from ...core.errors import InputError
from ...inversion.target import CurveData, Target
from ...methods.array.merging import mode_of
from ...methods.array.result import ArrayDispersion
from ...methods.masw.result import ShotDispersion
from ...plugin.prediction import forward
from ..measuring import Measurer
from ..project import Project
from .numbers import listed, with_errors

_POINTS, _MODES = 80, 3
_USUAL_VS, _USUAL_DEPTH = 250.0, 30.0
_BANDS = {"hv": (0.3, 30.0), "dispersion": (2.0, 50.0)}  # in Hz, where there are no data


def _parts(curve: Curve) -> list[Curve]:
    if isinstance(curve, ShotDispersion):
        return [curve, *curve.branches]
    return [curve, *filter(None, [curve.love])] if isinstance(curve, ArrayDispersion) else [curve]


class Comparison:
    """The data are made ready once, so that each drag costs only the forward models."""

    def __init__(self, project: Project, measurer: Measurer) -> None:
        self._curves = [part for c in measurer.sound_curves(project) for part in _parts(c)]
        self._hv, self._f0 = None, math.nan
        with suppress(InputError):
            if noise := measurer.noise(project):
                target = Target(measurer.diffuse(noise), band=project.inversion.get("fit_band"))
                self._hv, self._f0 = CurveData(target, dense=True), noise.curve.f0
        known = [curve.frequency[np.isfinite(curve.value)] for curve in self._curves]
        low, high = (
            (min(map(np.min, known)) / 1.2, 1.2 * max(map(np.max, known)))
            if known
            else _BANDS["dispersion"]
        )
        self._frequency = np.geomspace(low, high, _POINTS)
        self._waves = sorted({"rayleigh", *(mode_of(curve)[0] for curve in self._curves)})

    def first_layers(self, project: Project) -> list[list[float | None]]:
        """Soil on rock, with the observed resonance."""
        depth, speeds = project.knowledge().bedrock, [c.value for c in self._curves[:1]]
        vs = 1.1 * float(np.nanmedian(speeds)) if speeds else _USUAL_VS
        if self._f0 > 0 and depth:
            vs = 4 * self._f0 * float(np.mean(depth))
        total = vs / 4 / self._f0 if self._f0 > 0 else float(np.mean(depth or _USUAL_DEPTH))
        rows = (0.2 * total, 0.7 * vs), (0.8 * total, 1.05 * vs), (0, min(3 * vs, 3000))
        return [
            [float(f"{thickness:.2g}"), round(speed, -1), None, None] for thickness, speed in rows
        ]

    def data(self) -> dict[str, Any]:
        return {
            "hv": self._hv and with_errors(self._hv.curve),
            "dispersion": [
                with_errors(curve) | {"wave": mode_of(curve)[0], "isInDoubt": curve.mode is None}
                for curve in self._curves
            ],
        }

    def predicted(self, project: Project) -> dict[str, Any]:
        model, data = project.model(), self._hv
        frequency = data.sampling if data else np.geomspace(*_BANDS["hv"], 2 * _POINTS)
        hv = forward("dfa-fullwave", model, frequency)
        value, misfit = hv.value, math.nan
        if data:
            frequency, [value] = (
                data.curve.frequency,
                data.observe(value[None] * data.conversion_from(hv)),
            )
            misfit = float(np.sqrt(np.mean(np.log(value / data.curve.value) ** 2)))
        modes = [
            {"wave": wave, "mode": mode, "value": listed(values)}
            for wave in self._waves
            for mode, values in enumerate(
                forward(
                    "dispersion", model, self._frequency, wave=wave, modes=_MODES
                ).extra.values()
            )
        ]
        return {
            "hv": {
                "frequency": listed(frequency),
                "value": listed(value),
                "misfit": listed(misfit),
            },
            "dispersion": {"frequency": listed(self._frequency), "modes": modes},
            "vp": listed(model.vp),
            "density": listed(model.density),
            "vs30": listed(model.vs30),
        }
