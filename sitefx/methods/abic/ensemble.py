"""The ensemble that goes with the paper's estimate.

That estimate fixes its half-space at the curve's highest velocity over 0.92, and takes the ground
to be saturated. Where rock is shallow the half-space is far too slow, no layer can be faster, and
higher modes are called in to explain the curve. So no spread about it would be honest, and the
ensemble is sampled from the default prior instead.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from ...core.errors import withheld
from ...core.options import Choice
from ...inversion.batch import unpadded
from ...inversion.ensemble import Ensemble
from ...inversion.procedure import invert
from ...inversion.target import Target
from .result import DECISIVE, AbicInversion

_DRY = 1e4  # m, a water table too deep to matter
_LEAST_SHARE = 0.05  # of the evidence, for a wavefield's convergence to matter


def _pooled(ensembles: list[Ensemble], shares: Any, seed: int) -> Ensemble:
    width = max(ensemble.arrays.shape[1] for ensemble in ensembles)
    parts = [
        each.arrays[: round(share * len(each)), np.arange(width).clip(max=each.arrays.shape[1] - 1)]
        for each, share in zip(ensembles, shares, strict=True)
    ]
    return Ensemble(np.random.default_rng(seed).permutation(unpadded(np.concatenate(parts))))


def with_ensemble(
    result: AbicInversion, target: Target, solvers: dict[str, Choice], is_dry: bool, **options: Any
) -> AbicInversion:
    """Where ABIC calls for several modes, both wavefields are sampled and weighed by evidence."""
    wavefields = list(solvers)
    if "fundamental" in solvers and (
        result.chosen.wavefield != "multimode" or result.margin < DECISIVE
    ):
        wavefields = ["fundamental"]
    runs = []
    for name in wavefields:
        with withheld():
            run = invert(
                target, forward=solvers[name], water_table=_DRY if is_dry else None, **options
            )
        if run.interrupted:
            return replace(result, interrupted=True)
        runs.append(run)
    evidence = np.array([run.diagnostics["smc"]["log_evidence"] for run in runs])
    shares = np.exp(evidence - np.logaddexp.reduce(evidence))
    main = runs[shares.argmax()]
    weighty = [run for run, share in zip(runs, shares, strict=True) if share > _LEAST_SHARE]
    worst = min(
        [main, *weighty], key=lambda run: (run.converged, run.diagnostics["smc"]["headline_alone"])
    )
    fit, own = result.fits[0], main.fits[0]
    rows = [*(() if own.band is None else own.band), own._typical]
    *band, median = (np.interp(fit.observed.frequency, own.observed.frequency, r) for r in rows)
    return replace(
        result,
        ensemble=_pooled([run.ensemble for run in runs], shares, options["seed"]),
        fits=(replace(fit, band=np.array(band), median=median),),
        converged=worst.converged,
        diagnostics=main.diagnostics
        | {
            "smc": worst.diagnostics["smc"],
            "wavefields": dict(zip(wavefields, shares, strict=True)),
        },
    )
