"""What a basin inversion warns of."""

from collections.abc import Iterator, Sequence

import numpy as np

from ...core.findings import Finding, advice
from ...core.frozen import FloatArray
from .faults import Faults
from .result import BasinInversion, SegmentFit
from .unknowns import Unknowns

POOR_FIT, _CYCLE_OUT = 0.3, 0.7  # as shares of the observed power
_GAIN, _FAR_GAIN = 1.4, 1.8  # ratios of amplitude: at one station, and along the whole line
_MOST_LISTED, _MOST_UNFITTED = 8, 0.25  # segments; and their share of a mended station's
_FAR_VS = 2.0  # stated errors


def _gains(result: BasinInversion, point: FloatArray, unknowns: Unknowns) -> Iterator[str]:
    """A fault of the reference station shows at all the others, even the nearest."""
    names, ratios, wholes = result.waves.stations, {}, []
    pairs = list(zip(result.fits, result.waves.fitted, strict=True))
    for station in sorted({fit.station for fit in result.fits}):
        own = [
            (fit.observed.std() / fit.predicted.std(), abs(unknowns.factors(point[None], s).item()))
            for fit, s in pairs
            if fit.station == station
        ]
        ratios[names[station]] = np.median([ratio for ratio, _ in own])
        wholes.append(np.median([ratio * factor for ratio, factor in own]))
    usual, nearest = np.median(wholes), wholes[0]
    is_shared = min(abs(np.log([usual, nearest]))) > np.log(_GAIN) and (usual > 1) == (nearest > 1)
    if is_shared or abs(np.log(usual)) > np.log(_FAR_GAIN):
        yield Finding(
            "check-gain",
            f"The records are {usual:.2f} times as large as predicted from "
            f"{names[result.waves.reference]}. Check its gain, and Q: the depths may be "
            "biased.",
        )
    elif odd := [f"{n} ({r:.2f})" for n, r in ratios.items() if abs(np.log(r)) > np.log(_GAIN)]:
        yield Finding(
            "check-gain",
            f"Check the gain of {', '.join(odd)}: observed over predicted amplitude is not 1.",
        )


def _mended(
    result: BasinInversion, faults: Faults, unfitted: Sequence[SegmentFit]
) -> Iterator[str]:
    for station, (delay, sign) in sorted(faults.found.items()):
        name = result.waves.stations[station]
        left, every = (sum(f.station == station for f in fits) for fits in (unfitted, result.fits))
        if left > _MOST_UNFITTED * every:
            yield Finding(
                "station-unexplained",
                f"No section, clock or polarity explains the record of {name}; leave it out.",
            )
            continue
        if sign < 0:
            yield Finding(
                "polarity-reversed",
                f"Check the polarity of {name}: its waves are upside down, and were turned over.",
            )
        if delay:
            yield Finding(
                "clock-error",
                f"Check the clock of {name}: its waves come {abs(delay):.1f} s too "
                f"{'late' if delay > 0 else 'early'} at every period, and were shifted.",
            )


def _listed(result: BasinInversion, fits: Sequence[SegmentFit]) -> str:
    return ", ".join(
        f"{result.waves.stations[f.station]} at {f.period:g} s" for f in fits[:_MOST_LISTED]
    )


def doubts(
    result: BasinInversion,
    point: FloatArray,
    unknowns: Unknowns,
    faults: Faults,
    aside: Sequence[int],
) -> Iterator[str]:
    if result.interrupted:
        yield Finding(
            "interrupted",
            "The run was interrupted: this is its last checkpoint, with no uncertainty.",
            "doubt",
        )
    if result.misfit > POOR_FIT:
        yield Finding(
            "data-unexplained",
            f"The section leaves {result.misfit:.0%} of the power unexplained. The start may be "
            "too far off, or the materials wrong: do not trust it."
            + " No errors are given."
            * bool(np.isnan(result.depth_sigma).all()),
            "doubt",
        )
    if left_out := [] if result.interrupted else [result.fits[index] for index in aside]:
        listed = _listed(result, left_out)
        yield Finding(
            "segments-unfitted",
            f"{len(left_out)} segment(s) could not be fitted, and were left out: {listed}.",
        )
    misses = [
        fit
        for index, fit in enumerate(result.fits)
        if index not in aside
        and np.sum((fit.predicted - fit.observed) ** 2) > _CYCLE_OUT * np.sum(fit.observed**2)
    ]
    if misses:
        listed = _listed(result, misses)
        yield Finding(
            "segments-unfitted",
            f"{len(misses)} segment(s) are not fitted, and may be a cycle out: {listed}.",
        )
    yield from _mended(result, faults, [*left_out, *misses])
    yield from _gains(result, point, unknowns)
    if unknowns.is_at_limit(point):
        yield Finding(
            "at-bounds",
            "An interface has moved as far as it is allowed to. Mend the start."
            + advice("Or raise {max_change}."),
        )
    for layer in np.flatnonzero(np.abs(unknowns.deviates(point[unknowns.vs])) > _FAR_VS).tolist():
        yield Finding(
            "velocity-differs",
            f"The records ask for a Vs of {result.best.vs[layer]:.0f} m/s in layer "
            f"{layer + 1}, far from the {result.initial.vs[layer]:.0f} given; check it."
            + advice("If it is known less well, raise {velocity_error}."),
        )
    if result.initial.qs is None:
        yield Finding(
            "no-damping",
            "The section has no Q, so some lost amplitude may have been fitted by its shape.",
        )
    yield from result.waves.warnings
