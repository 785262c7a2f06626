"""What a lateral inversion warns of."""

from collections.abc import Iterator

import numpy as np

from ...core.findings import Finding, advice
from ...core.frozen import FloatArray
from .result import LateralInversion
from .surfaces import dip_of

_STEEP = 5.0  # degrees between stations, beyond which flat layers are a poor stand-in
_SETTLED = 0.05  # the change of depth in a correction that is the last one needed
_SLIGHT = 0.12  # a misfit in ln power that sensors' coupling alone can cause
_UNCERTAIN, _POOR_FIT = 1.8, 0.5  # an interval's ratio; the share of the ratios left unexplained


def _warnings(result: LateralInversion, observed: FloatArray) -> Iterator[str]:
    ratios, (low, high) = result.ratios, result.depth_intervals.T
    unexplained = np.var(observed - np.log(result.predicted), axis=1).mean()
    left = unexplained / max(np.var(observed, axis=1).mean(), 1e-12)
    if not result._is_measured:
        yield Finding(
            "depths-not-measured",
            "No ratio differs from 1, as on level ground of any depth: these are not measured.",
        )
    elif left > _POOR_FIT and unexplained > _SLIGHT**2:
        yield Finding(
            "data-unexplained",
            f"The interface explains only {max(0, 1 - left):.0%} of the ratios' variation. "
            "Local sources, coupling or changes of velocity may cause them: do not trust "
            "these depths.",
            "doubt",
        )
    if loose := [
        name for name, wide in zip(ratios.names, high > _UNCERTAIN * low, strict=True) if wide
    ]:
        yield Finding(
            "wide-interval",
            f"The depth under {', '.join(loose)} is poorly known."
            + advice("Give {reference_depth}."),
        )


def _slope_warnings(points: FloatArray, rounds: list[FloatArray]) -> Iterator[str]:
    """`rounds` has the depths before any correction, and after each."""
    depths = rounds[-1]
    apart = np.linalg.norm(points[:, None] - points, axis=2) + np.eye(len(points))
    slopes = np.degrees(np.arctan(np.abs(depths[:, None] - depths) / apart))
    if np.any((slopes > _STEEP / 2) & (apart < np.maximum(depths[:, None], depths))):
        yield Finding(
            "relief-blurred",
            "The interface slopes between stations that are closer together than it is deep. "
            "Ratios blur such relief: it may be several times larger, and outside these "
            "intervals.",
        )
    if len(rounds) == 1 and slopes.max() > _STEEP:
        yield Finding(
            "steep-interface",
            f"The interface slopes by up to {slopes.max():.0f}°, where flat layers under each "
            "station are a poor stand-in." + advice("Set {corrections} to 2."),
        )
    if len(rounds) > 1 and (change := np.abs(depths / rounds[-2] - 1).max()) > _SETTLED:
        yield Finding(
            "steep-interface",
            f"The last correction still changed a depth by {change:.0%}: they have not settled.",
        )


def _velocity_warnings(result: LateralInversion) -> Iterator[str]:
    if result.vs_factors is None or not result._is_measured:
        return
    plain = result.ensemble / result.vs_factors
    if result.dip[1] <= 0 < dip_of(result.ratios.points, np.median(plain, axis=0), plain)[1]:
        yield Finding(
            "dip-or-velocity",
            "The travel time through the soil changes across the array, but a dip cannot be "
            "told from a change of velocity."
            + advice("If Vs is known to be uniform, lower {velocity_change}."),
        )
    low, high = np.percentile(result.vs_factors / result.vs_factors[:, :1], [5, 95], axis=0)
    if changed := np.array(result.ratios.names)[(low > 1) | (high < 1)].tolist():
        yield Finding(
            "velocity-differs",
            f"The soil's Vs under {', '.join(changed)} differs from that under the reference.",
        )


def doubts(
    result: LateralInversion, observed: FloatArray, likeliest: FloatArray, rounds: list[FloatArray]
) -> Iterator[str]:
    """`likeliest` and `rounds` have depths at the model's own Vs."""
    yield from _warnings(result, observed)
    if np.isin(likeliest, result.provenance.settings["depth"]).any():
        yield Finding(
            "at-bounds", "A depth lies at the end of those searched." + advice("Widen {depth}.")
        )
    yield from _velocity_warnings(result)
    yield from _slope_warnings(result.ratios.points, rounds)
