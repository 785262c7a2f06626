"""`dfa-fullwave`: diffuse-field H/V with every mode and all body waves (Wu et al., Eq. 1)."""

from typing import Any

import numpy as np
from pydantic import Field

from sitefx import FloatArray, LayeredModel, SolverError

from .._layered import Columns, LayeredSolver, ThreadOptions, shared_out


class FullWaveOptions(ThreadOptions):
    q: float | None = Field(
        None, ge=2, description="One quality factor, as a complex frequency. Default: elastic."
    )


class FullWave(LayeredSolver):
    name = "dfa-fullwave"
    description = "Diffuse-field H/V (total horizontal) of the full wavefield, with Im G11 and G33."
    options = FullWaveOptions
    predicts = "hv"
    advice_on_q = "; its option q damps all layers alike"

    def columns(
        self, arrays: FloatArray, frequency: FloatArray, options: FullWaveOptions
    ) -> Columns:
        """NaN where no method passes its checks."""
        from ._contour import greens_on_arcs
        from ._real_axis import add_tails, greens_on_axis

        models, omega = np.array(arrays, dtype=float, order="C"), 2 * np.pi * frequency
        damping = complex(1, 0 if options.q is None else 0.5 / options.q)
        greens = greens_on_arcs(models, omega, damping)
        for model, index in zip(*np.isnan(greens[:, 0]).nonzero(), strict=True):
            greens[model, :, index] = greens_on_axis(models[model], omega[index], damping)
        if options.q is not None:
            add_tails(models, omega, damping, greens)
        g11, g33 = greens[:, 0], greens[:, 1]
        return {"value": np.sqrt(2 * g11 / g33), "im_g11": g11, "im_g33": g33}  # as G22 = G11

    def estimate_many(
        self, arrays: FloatArray, sampling: FloatArray, options: FullWaveOptions
    ) -> FloatArray | None:
        if options.q is not None:
            return None
        from ._estimate import estimated_hv

        return shared_out(
            lambda part: estimated_hv(arrays[part], sampling), len(arrays), options.threads
        )

    def describe(self, model: LayeredModel, columns: Columns, options: Any) -> dict[str, Any]:
        if len(failed := columns["frequency"][np.isnan(columns["value"])]):
            raise SolverError(
                f"{self.name} could not verify its value at {failed[0]:.10g} Hz; the elastic "
                "response may be singular there, so shift that frequency or give a finite q"
            )
        return {"horizontal": "total"}
