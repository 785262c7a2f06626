"""`dfa-3d` and `power-ratio`: the diffuse field over ground that is not flat."""

from typing import Literal

import numpy as np
from pydantic import Field

from sitefx import Curve, Finding, FloatArray, VolumeModel

from .fd_3d.grid import VolumeOptions
from .fullwave import FullWave, FullWaveOptions

# The default duration is the larger of these.
_RESONANCES, _LONGEST_PERIODS = 5.5, 2.0
_REMEMBERED = 64
_memory: dict[tuple[object, ...], FloatArray] = {}  # a reference site serves many ratios


class SiteOptions(VolumeOptions):
    site: tuple[float, float] = Field((0.0, 0.0), description="East and north, in m.")
    duration: float | None = Field(
        None, gt=0, description="Simulated seconds. Default: 5.5 of the site's resonant periods."
    )


class RatioOptions(SiteOptions):
    reference: tuple[float, float] = Field(description="East and north, in m.")
    method: Literal["1d", "3d"] = Field(
        "1d", description="1d takes the layers under each site to be flat; 3d simulates."
    )
    component: Literal["vertical", "horizontal"] = Field("vertical", description="Of the power.")


def _simulated(
    model: VolumeModel,
    site: tuple[float, float],
    frequency: FloatArray,
    letters: str,
    options: SiteOptions,
) -> FloatArray:
    from .fd_3d.greens import imaginary_greens

    resonance = 4 * model.profile(*site).travel_time()
    duration = options.duration or max(_RESONANCES * resonance, _LONGEST_PERIODS / frequency.min())
    grid = VolumeOptions(**options.model_dump(include=set(VolumeOptions.model_fields)))
    key = (
        model.checksum,
        site,
        frequency.tobytes(),
        letters,
        duration,
        grid.model_copy(update={"threads": None}),
    )
    if (greens := _memory.get(key)) is None:
        greens = imaginary_greens(model, site, frequency, letters, duration, grid)
        if len(_memory) >= _REMEMBERED:
            _memory.clear()
        _memory[key] = greens
    return greens


def _notes(model: VolumeModel, name: str) -> tuple[str, ...]:
    return (
        () if model.qs is None else (Finding("damping-ignored", f"{name} ignores the model's Q."),)
    )


class DiffuseField3D:
    name = "dfa-3d"
    description = "Diffuse-field H/V at one site of a volume, with Im G, from fd-3d."
    options = SiteOptions
    takes = "volume"
    predicts = "hv"

    def predict(self, model: VolumeModel, sampling: FloatArray, options: SiteOptions) -> Curve:
        east, north, vertical = _simulated(model, options.site, sampling, "ENZ", options)
        return Curve(
            sampling,
            np.sqrt((east + north) / vertical),
            horizontal="total",
            extra={"im_g11": east, "im_g22": north, "im_g33": vertical},
            warnings=_notes(model, self.name),
        )


class PowerRatio:
    name = predicts = "power-ratio"
    description = "Power at a site over that at a reference, in a diffuse field: a ratio of Im G."
    options = RatioOptions
    takes = "volume"

    def predict(self, model: VolumeModel, sampling: FloatArray, options: RatioOptions) -> Curve:
        is_vertical = options.component == "vertical"
        for site in (options.site, options.reference):
            model.require_site(*site)

        def greens(site: tuple[float, float]) -> FloatArray:
            if options.method == "3d":
                return _simulated(model, site, sampling, "Z" if is_vertical else "EN", options).sum(
                    axis=0
                )
            flat = FullWave().predict(
                model.profile(*site), sampling, FullWaveOptions(threads=options.threads)
            )
            return flat.extra["im_g33"] if is_vertical else 2 * flat.extra["im_g11"]

        own, reference = greens(options.site), greens(options.reference)
        return Curve(
            sampling,
            own / reference,
            kind=self.predicts,
            extra={"im_g": own, "im_g_reference": reference},
            forward_options=options.model_dump(include={"site", "reference", "component"}),
            warnings=_notes(model, self.name),
        )
