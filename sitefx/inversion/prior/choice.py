"""Chooses the prior, and sets it up from the curves and from what is known."""

import math
from collections.abc import Sequence
from itertools import takewhile
from typing import Any

from ...core.errors import InputError
from ...core.findings import Finding, advice
from ...model.borehole import Borehole
from ...model.layered import LayeredModel
from ...plugin.interfaces import Prior
from ...plugin.registry import Registry
from ..default_space import checked_peaks, fixes_scale, main_ratio
from ..options import SiteKnowledge
from ..space import ModelSpace
from ..target import Target, fitted_points, peaks_of
from .borehole import KnownBorehole, KnownSoil
from .fitted import is_prior_file
from .knowledge import Knowledge, KnownDepth, KnownLog, about_water_table, water_table_of
from .transdimensional import TransdimensionalPrior

_SHALLOWEST_BOTTOM, _DEEPEST_BOTTOM = 60.0, 100_000.0
_LATERAL_CHANGE = 1.08  # of a depth, between a borehole and the sensors
_DENSEST_SOIL, _BETWEEN_TESTS = 60, 1.5  # blows; m
_COVER_VS = 90.0, 650.0  # m/s; soil's, by the quarter wavelength


def given_prior(
    prior: Prior | str | None, space: ModelSpace | None, registry: Registry
) -> Prior | None:
    if space is not None and not isinstance(space, ModelSpace):
        raise InputError(f"space must be a ModelSpace, not {type(space).__name__}")
    if space is not None and prior is not None:
        raise InputError("give a prior or a space, not both: a space is itself a prior")
    if not isinstance(prior, Prior | str | None):
        raise InputError(f"prior must be a sitefx.Prior or the name of one, not {prior!r:.60}")
    if is_prior_file(prior):
        raise InputError(f"open a stored prior first: prior=sitefx.read_result({prior!r})")
    return registry.priors[prior] if isinstance(prior, str) else prior or space


def substituted(cause: str, space: ModelSpace) -> Finding:
    """For released choices of optimizer and misfit, which bring a prior of their own."""
    used = (
        "the starting model's own layers, each within a factor of 1.5"
        if space.basis == "starting model"
        else f"{len(space.layers) - 1} layers over bedrock, with bounded steps"
    )
    return Finding(
        "fixed-layers",
        f"{cause[0].upper()}{cause[1:]} fixes the number of layers, so the prior was not the "
        f"default one: it was {used}. Real ground often breaks such bounds. Leave that choice out "
        "to allow any layers.",
    )


def with_borehole(
    known: SiteKnowledge, hole: Borehole, targets: Sequence[Target], notes: list[Finding]
) -> SiteKnowledge:
    """Where the user gave none: its water table, and its rockhead or how deep it found soil."""
    found: dict[str, Any] = {}
    if hole.water_table is not None and not known.water_table:
        found["water_table"] = about_water_table(hole.water_table)
    soils = takewhile(lambda stratum: stratum.material not in ("rock", ""), hole.strata)
    # Ground that refuses the sampler may be as stiff as rock, whatever it is called.
    refusals = hole.spt[(hole.spt[:, 2] > 0) | (hole.spt[:, 1] > _DENSEST_SOIL), 0]
    soil_to = min([max((s.base for s in soils), default=0), *(refusals - _BETWEEN_TESTS)])
    soil_to /= _LATERAL_CHANGE
    ratio, rockhead = main_ratio(targets), hole.rockhead
    peaks = peaks_of(ratio)[:1] if ratio and rockhead and not known.depth else []
    if rockhead and peaks and _COVER_VS[0] < 4 * peaks[0] * rockhead < _COVER_VS[1]:
        found["depth"] = rockhead / _LATERAL_CHANGE, rockhead * _LATERAL_CHANGE
        notes.append(
            Finding(
                "rockhead-taken",
                f"The rockhead of {hole.name}, at {rockhead:.3g} m, was taken for the cause of the "
                f"peak at {peaks[0]:.3g} Hz." + advice("If stiff rock lies deeper, set {depth}."),
            )
        )
    elif soil_to > 1 and not known.depth:
        found["depth"] = f">{soil_to:.1f}"
    return known.model_copy(update=found)


def any_layers(
    prior: Prior,
    targets: Sequence[Target],
    start: LayeredModel | None,
    known: SiteKnowledge,
    damped: bool,
    borehole: Borehole | None = None,
) -> TransdimensionalPrior:
    if not isinstance(start, LayeredModel | None):
        raise InputError(f"start must be a LayeredModel, not {type(start).__name__}")
    curves, knowledge = [fitted_points(target) for target in targets], list[Knowledge]()
    depths = [_SHALLOWEST_BOTTOM, *(curve.data_kind.felt_depth(curve) for curve in curves)]
    basis, water_table = "prior", known.water_table
    if water_table and water_table[0] < 0:
        raise InputError(f"water_table must be a depth from 0 m, not {water_table[0]:g}")
    if start is not None:
        knowledge.append(KnownLog(start))
        depths.append(1.5 * start.depth)
        water_table, basis = water_table or water_table_of(start), "starting model"
    if bedrock := known.bedrock:
        # Beside a log, the depth is that of its bedrock, whichever part of it causes the peak.
        peaks = checked_peaks(targets if start is None else (), bedrock)
        knowledge.append(KnownDepth(bedrock, peaks, main_ratio(targets)))
        depths.append(2 * bedrock[1])
        basis = "known depth" if peaks and fixes_scale(bedrock) else basis
    is_measured = any(curve.data_kind.measured_depths(curve) for curve in curves)
    if known.soil_to:
        knowledge.append(KnownSoil(known.soil_to, is_measured))
        depths.append(2 * known.soil_to)
    if borehole:
        knowledge.append(logged := KnownBorehole(borehole, is_measured))
        depths.append(1.5 * (borehole.final_depth or 0))
        basis = "borehole" if logged.fixes_scale else basis
    ground = TransdimensionalPrior(
        min(max(depths), _DEEPEST_BOTTOM),
        knowledge,
        water_table,
        damped,
        anchor=bedrock and math.sqrt(bedrock[0] * bedrock[1]),
        rayleigh=any(curve.data_kind.feels_water_table(curve) for curve in curves),
        prior=prior,
    )
    ground.scale_from = basis
    return ground
