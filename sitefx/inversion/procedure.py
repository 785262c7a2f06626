"""`invert`: runs optimizers in turn on one problem, and appraises the result."""

import hashlib
import math
from dataclasses import dataclass
from functools import partial
from typing import Any, Unpack

import numpy as np
from threadpoolctl import threadpool_limits

from ..core.errors import InputError, SolverError, emit
from ..core.findings import Finding
from ..core.frozen import FloatArray, Provenance
from ..core.keywords import documented
from ..core.options import Choice, as_choice
from ..core.progress import Progress, reporter
from ..model.layered import LayeredModel
from ..plugin.interfaces import Optimizer, Prior, Search
from ..plugin.registry import Configured, Registry, installed_registry
from ..plugin.search import run_optimizer
from .choices import Choices, Curves, PluginOptions, as_choices, resolved_targets, tuned
from .default_space import choose_space, depth_warnings
from .keywords import SiteKnowledgeKeywords
from .mode_choice import term_for
from .options import SiteKnowledge
from .posterior import beside_full_wave, inversion_of
from .prior.bounded import BoundedPrior
from .prior.choice import any_layers, given_prior, substituted
from .prior.parameterisation import Parameterisation
from .problem import JointProblem
from .result import Inversion, concluded, designed
from .space import ModelSpace
from .target import Target, fitted_points
from .term import Term, frees_q

_FOR_ANY_LAYERS = ("smc", "levenberg-marquardt")
# The sampler can stumble on a better basin than the search did, hence the second polish.
_FOR_FIXED_LAYERS = ("differential-evolution", "levenberg-marquardt", "mcmc", "levenberg-marquardt")
# Dispersion narrows the posterior to a thin, curved sheet, along which walkers move slowly.
_WITH_DISPERSION = {"mcmc": {"evaluations": 100_000}}


def checked_seed(seed: Any) -> int:
    if isinstance(seed, bool) or not isinstance(seed, int | np.integer) or seed < 0:
        raise InputError(f"seed must be a whole number from 0, not {seed!r}")
    return int(seed)


@documented(SiteKnowledge)
def invert(
    curves: Curves,
    space: ModelSpace | None = None,
    *,
    prior: Prior | str | None = None,
    start: LayeredModel | None = None,
    forward: Choices | None = None,
    misfit: str | Choice | None = None,
    optimizer: Choices | None = None,
    plugin_options: PluginOptions | None = None,
    seed: int = 0,
    progress: Progress | bool | None = None,
    registry: Registry | None = None,
    **knowledge: Unpack[SiteKnowledgeKeywords],
) -> Inversion:
    """Find the layered models that fit one curve or several.

    `prior` is a `Prior` or a plugin's name; by default, ground of any number of layers. It follows
    a `start` model, and a known `depth` and `water_table` (m; a value or a pair). A `space` is a
    prior of fixed layers, and `layers`, `max_step` or `reversals` choose one from the curves.

    `forward`, `misfit` and `optimizer` take a plugin's name, or a `Choice` with its options;
    several optimizers run in turn. By default the posterior is sampled, and the best model
    polished. Each curve's kind decides its forward model, unless `forward` names one that
    predicts it. `plugin_options`, such as `{"smc": {"walkers": 1000}}`, sets the options of
    plugins without choosing them.

    `progress` is true, false or a function of (stage, fraction); by default a terminal gets a
    bar. Ctrl-C returns the best model so far, with `interrupted` set.
    """
    seed = checked_seed(seed)
    registry = registry or installed_registry()
    tuning = plugin_options or {}
    targets = resolved_targets(curves, forward, misfit, tuning, registry)
    known, rng = SiteKnowledge(**knowledge), np.random.default_rng(seed)
    prior = given_prior(prior, space, registry)
    is_depth_free = start is None and not isinstance(prior, ModelSpace)
    queries = list(depth_warnings(targets, known.depth)) if is_depth_free else []
    # BLAS threads would compete with the kernels' own, and could change the rounding.
    with threadpool_limits(1, user_api="blas"):
        plan = _planned(prior, targets, start, known, optimizer, tuning, registry, rng)
        choices = as_choices(optimizer or plan.optimizers)
        is_narrow = any(c.data_kind.measured_depths(c) for c in map(fitted_points, targets))
        effort = _WITH_DISPERSION if is_narrow and not optimizer else {}
        stages = [
            registry.optimizers.configure(tuned(c, tuning, effort.get(c.name, {}))) for c in choices
        ]
        _require_used(tuning, targets, choices)
        stages = _usable(stages, plan.terms, skip=not optimizer)
        problem = JointProblem(plan.prior, plan.terms, plan.first)
        searches, interrupted = _run(stages, problem, rng, progress)
        if math.isinf(problem.best_misfit):
            raise SolverError("no model that was tried gave a prediction at every fitted frequency")
        provenance = Provenance(_settings(plan, stages), checksums(targets), seed)
        scale = _scale_from(targets, plan.scale_from)
        result = inversion_of(scale, problem, plan.terms, searches, interrupted, provenance, rng)
        result = beside_full_wave(result, plan.terms, registry)
    result = concluded(designed(result, knowledge), *queries, *plan.findings)
    emit(result.warnings)
    return result


def _scale_from(targets: list[Target], given: str) -> str:
    """A measurement outranks what the user gave, and that outranks the depth of a sensor."""
    sources = [curve.data_kind.scale_from(curve) for curve in map(fitted_points, targets)]
    ranks = {"known depth": 2, "prior": 3}
    return min([*filter(None, sources), given], key=lambda source: ranks.get(source, 1))


@dataclass(frozen=True)
class _Plan:
    prior: Parameterisation
    scale_from: str  # unless a curve fixes it
    first: FloatArray  # a point to start from
    terms: list[Term]
    optimizers: tuple[str, ...]  # unless the user chose others
    findings: tuple[Finding, ...] = ()


def _needs_fixed_layers(
    optimizer: Choices | None, tuning: PluginOptions, registry: Registry
) -> str:
    """The choice that does, if any. Tuning an optimizer of fixed layers chooses it."""
    if not optimizer:
        names = tuning.keys() & set(_FOR_FIXED_LAYERS) - set(_FOR_ANY_LAYERS)
        return f"an option of {min(names)}" if names else ""
    plugins = [registry.optimizers[choice.name] for choice in as_choices(optimizer)]
    samplers = [plugin for plugin in plugins if plugin.needs == "log_likelihood"]
    unable = [each for each in samplers if not getattr(each, "takes_moves", False)]
    return f"the optimizer {(unable or plugins)[0].name}" if unable or not samplers else ""


def _planned(
    prior: Prior | None,
    targets: list[Target],
    start: LayeredModel | None,
    known: SiteKnowledge,
    optimizer: Choices | None,
    tuning: PluginOptions,
    registry: Registry,
    rng: np.random.Generator,
) -> _Plan:
    space = prior if isinstance(prior, ModelSpace) else None
    is_asked = space is not None or known.fixes_layers
    cause = (
        "layers, max_step or reversals"
        if is_asked
        else _needs_fixed_layers(optimizer, tuning, registry)
    )
    if not cause:
        solvers = (registry.forward_models[as_choice(t.forward).name] for t in targets)
        damped = any(map(frees_q, targets, solvers))
        ground, scale_from = any_layers(prior or Prior(), targets, start, known, damped)
        first = ground.plain_point()
        terms = [term_for(t, registry, ground.transform(first[None]).arrays[0]) for t in targets]
        unsampled = [term.misfit.plugin.name for term in terms if not term.offers("log_likelihood")]
        if optimizer or not unsampled:
            return _Plan(ground, scale_from, first, terms, _FOR_ANY_LAYERS)
        cause = f"the misfit {unsampled[0]}"
    if prior is not None and space is None:
        raise InputError(
            f"the prior {prior.name!r} has any number of layers, but {cause} needs fixed ones; "
            "leave out one or the other"
        )
    bounded = BoundedPrior(space := choose_space(targets, space, start, known))
    centre = bounded.transform(np.full((1, len(bounded.names)), 0.5))
    batch = centre if centre.valid[0] else bounded.transform(bounded.draw(rng, 1))
    terms = [term_for(target, registry, batch.arrays[0]) for target in targets]
    findings = () if is_asked else (substituted(cause, space),)
    return _Plan(bounded, space.basis, batch.points[0], terms, _FOR_FIXED_LAYERS, findings)


def misfit_of(
    model: LayeredModel,
    curves: Curves,
    *,
    forward: Choices | None = None,
    misfit: str | Choice | None = None,
    registry: Registry | None = None,
) -> float:
    """The misfit that `invert` would give one model, such as a log. Its own Q counts."""
    if not isinstance(model, LayeredModel):
        raise InputError(f"model must be a LayeredModel, not {type(model).__name__}")
    registry = registry or installed_registry()
    targets = resolved_targets(curves, forward, misfit, {}, registry)
    terms = [term_for(target, registry, model.array) for target in targets]
    values = [term.misfit_of_model(model) for term in terms]
    return float(np.average(values, weights=[target.weight for target in targets]))


def _require_used(tuning: PluginOptions, targets: list[Target], stages: list[Choice]) -> None:
    chosen = [*(plugin for t in targets for plugin in (t.forward, t.misfit)), *stages]
    used = dict.fromkeys(as_choice(choice).name for choice in chosen)
    if idle := tuning.keys() - used:
        raise InputError(
            f"options are set for {min(idle)}, but this run uses only {', '.join(used)}"
        )


def _usable(
    stages: list[Configured[Optimizer]], terms: list[Term], *, skip: bool
) -> list[Configured[Optimizer]]:
    usable = []
    for stage in stages:
        lacking = [term for term in terms if not term.offers(stage.plugin.needs)]
        if not lacking:
            usable.append(stage)
        elif not skip:
            raise InputError(
                f"{stage.plugin.name} needs a misfit with {stage.plugin.needs}, which "
                f"{lacking[0].misfit.plugin.name} lacks; use chi2, or another optimizer"
            )
    return usable


def _run(
    stages: list[Configured[Optimizer]],
    problem: JointProblem,
    rng: np.random.Generator,
    progress: Progress | bool | None,
) -> tuple[list[tuple[str, Search]], bool]:
    searches: list[tuple[str, Search]] = []
    try:
        with reporter(progress) as report:
            for stage, stage_rng in zip(stages, rng.spawn(len(stages)), strict=True):
                name = stage.plugin.name
                problem.on_progress = partial(report, name)
                problem.progress(0.0)
                problem.optimizer = name
                search = run_optimizer(stage, problem, stage_rng)
                if search.samples is not None:
                    problem.transform(search.samples)  # while a wrong shape can be laid at its door
                    later = [each.plugin.needs for each in stages[len(searches) + 1 :]]
                    if problem.moves and later and "log_likelihood" not in later:
                        problem.confine(search.samples)
                searches.append((name, search))
                problem.progress(1.0)
    except KeyboardInterrupt:
        return searches, True
    return searches, False


def _settings(plan: _Plan, stages: list[Configured[Optimizer]]) -> dict[str, Any]:
    targets = [
        {
            "forward": term.solver.settings,
            "misfit": term.misfit.settings,
            "band": term.data.curve.frequency[[0, -1]].tolist(),
            "weight": term.target.weight,
        }
        for term in plan.terms
    ]
    return {
        "prior" if plan.prior.moves else "space": plan.prior.settings,
        "targets": targets,
        "optimizers": [stage.settings for stage in stages],
    }


def checksums(targets: list[Target]) -> dict[str, str]:
    found: dict[str, str] = {}
    for number, target in enumerate(targets, 1):
        curve = target.curve
        content = curve.frequency.tobytes() + curve.value.tobytes()
        found |= {
            **curve.provenance.inputs,
            f"curve {number}": hashlib.sha256(content).hexdigest(),
        }
    return found
