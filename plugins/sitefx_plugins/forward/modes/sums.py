"""H/V as a sum over modes: `dfa-surface`, `dfa-caplayer` and `dss` (all in Wu et al.)."""

from typing import Any

import numpy as np
from pydantic import Field

from sitefx import Finding, FloatArray, InputError, LayeredModel

from .._layered import Columns, LayeredSolver, ThreadOptions
from ..fullwave import FullWave, FullWaveOptions
from .engine import Modes
from .single import MOST_MODES

_HIGHEST_CONTRAST = 6.0  # up to which the paper finds that the cap layer works
_WORST_DEPARTURE = 0.35  # from the full wave; the ripple of a cap that works stays below it
_MOST_CHECKED = 200


class SumOptions(ThreadOptions):
    modes: int = Field(6, ge=1, le=MOST_MODES, description="Of Rayleigh and of Love waves.")


class CapOptions(SumOptions):
    cap_wavelengths: float = Field(
        10.0,
        gt=0.25,
        le=1000,
        description="Depth of the cap, in apparent wavelengths: 4 depths to the half-space each.",
    )
    cap_depth: float | None = Field(None, gt=0, le=1e7, description="Or its depth in m.")
    cap_factor: float = Field(2.0, gt=1, le=20, description="Its velocities over the half-space's.")


class DssOptions(CapOptions):
    rayleigh_love: float = Field(
        0.7, gt=0, description="R/L, the ratio of Rayleigh to Love amplitude in the horizontal."
    )
    cap: bool = Field(False, description="Add the cap layer, as Wu et al. do for their Fig. 9.")


def _capped(arrays: FloatArray, options: CapOptions) -> FloatArray:
    depth = arrays[:, :, 0].sum(axis=1)
    top = options.cap_depth or 4 * options.cap_wavelengths * depth
    if np.any(top <= depth):
        raise InputError(
            f"the cap must lie below the half-space's top, at {depth.max():g} m: set cap_depth"
        )
    capped = np.concatenate([arrays, arrays[:, -1:]], axis=1)
    capped[:, -2, 0] = top - depth
    capped[:, -1, 1:3] *= options.cap_factor
    return capped


def _contrast_warnings(model: LayeredModel) -> tuple[str, ...]:
    """At any one interface, or between the half-space and the average ground above it."""
    if len(model) == 1:
        return ()
    impedance = model.vs * model.density
    soil = np.average(impedance[:-1], weights=model.thickness[:-1])
    contrast = max(np.max(impedance[1:] / impedance[:-1]), impedance[-1] / soil)
    if contrast <= _HIGHEST_CONTRAST * (1 + 1e-9):
        return ()
    return (
        Finding(
            "cap-layer-inexact",
            f"The impedance ratio is {contrast:.3g}. Above {_HIGHEST_CONTRAST:g} the cap layer can "
            "double H/V well below the peak; dfa-fullwave is exact, and faster.",
        ),
    )


def _departure_warnings(model: LayeredModel, columns: Columns) -> tuple[str, ...]:
    """A low contrast is no guarantee: too few modes can raise a false peak many times too high."""
    order = np.argsort(columns["frequency"])
    some = np.r_[
        order[:: -(-len(order) // _MOST_CHECKED)], np.nan_to_num(columns["value"]).argmax()
    ]
    frequency = columns["frequency"][some]
    exact = FullWave().columns(model.array[None], frequency, FullWaveOptions())["value"][0]
    ratio = np.nan_to_num(columns["value"][some] / exact, nan=1.0)
    worst = np.abs(np.log(ratio)).argmax()
    if abs(ratio[worst] - 1) <= _WORST_DEPARTURE:
        return ()
    return (
        Finding(
            "cap-layer-inexact",
            f"At {frequency[worst]:.3g} Hz the cap layer gives {ratio[worst]:.2g} times the full "
            "wave's H/V. More modes help near the peak, and a deeper cap below it; dfa-fullwave is "
            "exact.",
        ),
    )


class _Responses:
    """Medium responses as (model, mode, frequency), zero where a mode does not exist."""

    def __init__(self, arrays: FloatArray, frequency: FloatArray, count: int) -> None:
        self.rayleigh_modes = Modes(arrays, frequency, love=False, count=count)
        self.love_modes = Modes(arrays, frequency, love=True, count=count)
        self.radial, self.vertical = np.nan_to_num(self.rayleigh_modes.medium_responses())
        self.love = np.nan_to_num(self.love_modes.medium_responses()[0])

    def by_mode(self) -> Columns:
        parts = {
            "rayleigh_horizontal": self.radial,
            "rayleigh_vertical": self.vertical,
            "love": self.love,
        }
        return {
            f"{name}_{mode}": part[:, mode]
            for name, part in parts.items()
            for mode in range(part.shape[1])
        }


def _root_of_ratio(horizontal: FloatArray, vertical: FloatArray) -> FloatArray:
    """NaN where no mode moves the surface."""
    heard = (vertical > 0) & (horizontal > 0)
    return np.sqrt(np.divide(horizontal, vertical, out=np.full_like(vertical, np.nan), where=heard))


class SurfaceWaves(LayeredSolver):
    name = "dfa-surface"
    description = "Diffuse-field H/V of surface waves alone, with each mode's medium response."
    options: type[SumOptions] = SumOptions
    predicts = "hv"

    def columns(self, arrays: FloatArray, frequency: FloatArray, options: Any) -> Columns:
        responses = _Responses(arrays, frequency, options.modes)
        g11 = (responses.radial + responses.love).sum(axis=1) / 4  # Eq. 2
        g33 = responses.vertical.sum(axis=1) / 2  # Eq. 3
        value = _root_of_ratio(2 * g11, g33)  # Eq. 4
        return {"value": value, "im_g11": g11, "im_g33": g33, **responses.by_mode()}

    def describe(self, model: LayeredModel, columns: Columns, options: Any) -> dict[str, Any]:
        return {"horizontal": "total"}


class CapLayer(SurfaceWaves):
    name = "dfa-caplayer"
    description = "Wu et al.'s approximation of the full wave: surface waves over a deep, fast cap."
    options = CapOptions

    def columns(self, arrays: FloatArray, frequency: FloatArray, options: CapOptions) -> Columns:
        return super().columns(_capped(arrays, options), frequency, options)

    def describe(
        self, model: LayeredModel, columns: Columns, options: CapOptions
    ) -> dict[str, Any]:
        notes = _contrast_warnings(model) or _departure_warnings(model, columns)
        return {"horizontal": "total", "warnings": notes}


class DistributedSources(SurfaceWaves):
    name = "dss"
    description = "H/V of surface waves from distributed surface sources (Arai and Tokimatsu)."
    options = DssOptions

    def columns(self, arrays: FloatArray, frequency: FloatArray, options: DssOptions) -> Columns:
        arrays = _capped(arrays, options) if options.cap else arrays
        responses = _Responses(arrays, frequency, options.modes)
        # A / k for each mode; the frequency cancels.
        rayleigh_c = np.nan_to_num(responses.rayleigh_modes.phase_velocity())
        radial, vertical = responses.radial * rayleigh_c, responses.vertical * rayleigh_c
        love = responses.love * np.nan_to_num(responses.love_modes.phase_velocity())
        vv, vh, hh, ll = (
            np.sum(x, axis=1) for x in (vertical**2, vertical * radial, radial**2, love**2)
        )
        # R/L sets the horizontal forces: a²/2 = vh / room. With no room, take the limit of large a.
        room = np.maximum(options.rayleigh_love**2 * ll - hh, 0)
        rayleigh = _root_of_ratio(vh * (room + hh), vv * room + vh**2)
        return {"value": rayleigh * np.hypot(1, 1 / options.rayleigh_love), **responses.by_mode()}
