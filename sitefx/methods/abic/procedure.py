"""`invert_abic`: every combination of layering, wavefield and λ², and the choice among them."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, Unpack

import numpy as np
from threadpoolctl import threadpool_limits

from ...core.curve import Curve
from ...core.errors import InputError, SolverError, emit, withheld
from ...core.findings import Finding
from ...core.frozen import FloatArray, Provenance
from ...core.keywords import documented
from ...core.options import Choice, as_choice
from ...core.progress import Progress, reporter
from ...inversion.choices import Curves, PluginOptions
from ...inversion.ensemble import Ensemble
from ...inversion.fit import Fit
from ...inversion.procedure import checked_seed, checksums
from ...inversion.result import concluded
from ...inversion.target import Target
from ...inversion.term import Term
from ...kinds import DISPERSION
from ...model.layered import LayeredModel
from ...model.relations import MAX_VS_OF_RELATIONS
from ...plugin.registry import Registry, installed_registry
from ..array.merging import merge_dispersion, mode_of
from ..array.result import ArrayDispersion
from .ensemble import with_ensemble
from .keywords import AbicKeywords
from .options import AbicOptions
from .plugins import SAMPLER, chosen_plugins
from .prior import layerings, simple_profile
from .result import DECISIVE, AbicInversion, AbicTrial
from .solution import (
    PROVISIONAL_ERROR,
    Solution,
    minimised_by,
    misfits_errors,
    papers_errors,
    solutions,
)

_WET_POISSON = 0.45
_VELOCITIES = (20.0, 0.9 * MAX_VS_OF_RELATIONS)


def suits_abic(curve: Curve) -> bool:
    return DISPERSION.holds(curve) and mode_of(curve) == ("rayleigh", 0, "phase")


def _one_target(given: Curves) -> tuple[Target, ArrayDispersion | None]:
    items: list[Any] = list(given) if isinstance(given, list | tuple) else [given]
    targets = [item if isinstance(item, Target) else Target(item) for item in items]
    curves = [target.curve for target in targets]
    if not curves or not all(map(suits_abic, curves)):
        raise InputError(
            "the ABIC inversion takes the fundamental or equivalent Rayleigh phase velocity; "
            "invert fits any other curve"
        )
    array = next((curve for curve in curves if isinstance(curve, ArrayDispersion)), None)
    with withheld():
        merged = curves[0] if len(curves) == 1 else merge_dispersion(curves)
    if len({(repr(each.forward), repr(each.misfit)) for each in targets}) > 1:
        raise InputError(
            "ABIC merges its curves, so they must share their forward model and misfit"
        )
    target = replace(targets[0], curve=merged, weight=1.0)
    low, high = np.sort(merged.value[target.usable])[[0, -1]]
    if low < _VELOCITIES[0] or high > _VELOCITIES[1]:
        raise InputError(
            f"the velocities run from {low:g} to {high:g}, and must be from {_VELOCITIES[0]:g} to "
            f"{_VELOCITIES[1]:g} m/s"
        )
    return target, array


@documented(AbicOptions)
def invert_abic(
    curves: Curves,
    *,
    seed: int = 0,
    progress: Progress | bool | None = None,
    registry: Registry | None = None,
    forward: str | Choice | None = None,
    misfit: str | Choice | None = None,
    optimizer: str | Choice | None = None,
    plugin_options: PluginOptions | None = None,
    **options: Unpack[AbicKeywords],
) -> AbicInversion:
    """Invert a Rayleigh dispersion curve by Cho and Iwata's method; several are merged first.

    ABIC chooses among the layerings `a` and `b`, the weights `lambda2` of the prior, and each
    `wavefield`. That gives `best`. The ensemble, and so Vs30, is sampled as `invert` does, with
    `seed` and `plugin_options` for `smc`. Ctrl-C chooses among the inversions done so far.

    `forward` takes the place of the wavefields. A `misfit` with residuals takes that of the
    paper's errors, and an `optimizer` that is no sampler that of its search.
    """
    settings, seed, tuning = AbicOptions(**options), checked_seed(seed), plugin_options or {}
    (target, array), registry = _one_target(curves), registry or installed_registry()
    target = replace(target, forward=target.forward or forward, misfit=target.misfit or misfit)
    profile = simple_profile(
        *(v[target.usable] for v in (target.curve.frequency, target.curve.value))
    )
    candidates = list(layerings(profile, settings))
    example = candidates[0].arrays(candidates[0].prior[None])[0]
    plugins = chosen_plugins(target, optimizer, tuning, settings, registry, example)
    terms, first = plugins.terms, next(iter(plugins.terms.values()))
    observed, notes = first.data.curve, list[str]()
    stated = settings.errors == "stated" or (
        settings.errors == "auto" and observed.sigma is not None
    )
    errors = misfits_errors(first) if plugins.misfit else papers_errors(observed, stated)
    rng, interrupted = np.random.default_rng(seed), False
    minimise = minimised_by(plugins.optimizer, rng, notes) if plugins.optimizer else None
    found: list[Solution] = []
    try:
        with threadpool_limits(1, user_api="blas"), reporter(progress) as report:
            for done, layering in enumerate(candidates):
                report("ABIC", done / len(candidates))
                for name, term in terms.items():
                    found.extend(
                        solutions(layering, name, settings.lambda2, errors, term.predict, minimise)
                    )
    except KeyboardInterrupt:
        if not found:
            raise
        interrupted = True
    if not found:
        raise SolverError("no prior model has a Rayleigh wave at every frequency of the curve")
    found.sort(key=lambda solution: solution.abic)
    recorded = settings.model_dump(mode="json") | {
        "b": sorted({layering.b for layering in candidates}),
        "errors": "stated" if stated else "estimated",
        "forward": terms[found[0].wavefield].solver.settings,
    }
    recorded |= {"errors": first.misfit.settings} if plugins.misfit else {}
    recorded |= {"optimizer": plugins.optimizer.settings} if plugins.optimizer else {}
    result = _result_of(found, terms, profile, Provenance(recorded, checksums([target]), seed))
    result = replace(result, array=array, interrupted=interrupted)
    if settings.sample and not interrupted:
        asked = {name: as_choice(term.target.forward) for name, term in terms.items()}
        scorer = plugins.misfit if first.offers("log_likelihood") else None
        more: dict[str, Any] = {"seed": seed, "progress": progress, "registry": registry}
        more["plugin_options"] = {SAMPLER: tuning.get(SAMPLER, {})}
        is_dry = settings.poisson is not None and settings.poisson < _WET_POISSON
        result = with_ensemble(
            result, replace(target, forward=None, misfit=scorer), asked, is_dry, **more
        )
    result = concluded(result, *_warnings(result), *notes, *target.curve.warnings)
    emit(result.warnings)
    return result


def _result_of(
    found: list[Solution], terms: dict[str, Term], profile: FloatArray, provenance: Provenance
) -> AbicInversion:
    best = found[0]
    observed = terms[best.wavefield].data.curve
    weights = np.exp(-0.5 * (np.array([solution.abic for solution in found]) - best.abic))
    weights /= weights.sum()
    table = tuple(
        AbicTrial(
            s.wavefield,
            s.layering.a,
            s.layering.b,
            s.lambda2,
            len(s.vs) + 1,
            s.abic,
            s.sigma2,
            float(np.sqrt(np.mean((s.predicted / observed.value - 1) ** 2)) / PROVISIONAL_ERROR),
            weight,
            np.r_[s.vs, s.layering.half_space],
        )
        for s, weight in zip(found, weights, strict=True)
    )
    model, prior = (
        LayeredModel(*a.T) for a in best.layering.arrays(np.array([best.vs, best.layering.prior]))
    )
    return AbicInversion(
        best=model,
        misfit=table[0].rms_pv,
        ensemble=Ensemble(np.empty(0)),
        fits=(
            Fit(
                observed, replace(observed, value=best.predicted, sigma=None), None, table[0].rms_pv
            ),
        ),
        scale_from="dispersion curve",
        converged=None,
        interrupted=False,
        diagnostics={},
        provenance=provenance,
        warnings=(),
        table=table,
        prior=prior,
        simple_profile=profile,
        covariance=best.covariance,
        resolution=best.resolution,
        array=None,
    )


def _warnings(result: AbicInversion) -> Iterator[str]:
    low, high = result.vs30_interval()
    if not (len(result.ensemble) or result.doubts):
        yield Finding(
            "not-sampled",
            "The paper's estimate alone has no uncertainty, and it reads low on stiff ground.",
        )
    elif not (result.doubts or low <= result.best.vs30 <= high):
        yield Finding(
            "estimate-outside",
            "The Vs30 of the best model, which is the paper's estimate, lies outside the "
            "interval. Its half-space is fixed and its ground saturated, so use the ensemble.",
        )
    if result.margin < DECISIVE:
        yield Finding(
            "wavefield-undecided",
            f"ABIC prefers the {result.chosen.wavefield} wavefield by only "
            f"{result.margin:.1f}, which does not decide it.",
        )
