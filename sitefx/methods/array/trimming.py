"""Takes the points that a user distrusts out of a measured curve, and puts in their own."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from typing import TypeVar

import numpy as np

from ...core.curve import Curve
from ...core.errors import InputError
from ...core.findings import advice
from ...core.spans import within
from ...kinds import DISPERSION
from .options import ArrayOptions
from .result import ArrayDispersion

_Curve = TypeVar("_Curve", bound=Curve)
Mark = tuple[float, float, int]  # frequency, velocity and mode
POINT_ERROR = 0.05  # in ln velocity, of what only the user vouches for
_FEWEST_POINTS, _NEAR = 3, 0.1  # the second is in ln f


def trimmed(curve: _Curve, spans: Collection[tuple[float, float]]) -> _Curve | None:
    """None if too little is left to fit."""
    value = np.where(within(curve.frequency, spans), np.nan, curve.value)
    if spans and np.isfinite(value).sum() < _FEWEST_POINTS:
        return None
    return replace(curve, value=value)


def with_some_left(curve: _Curve, spans: Collection[tuple[float, float]]) -> _Curve:
    if (left := trimmed(curve, spans)) is None:
        raise InputError(
            f"trimming leaves fewer than {_FEWEST_POINTS} points of the {curve.label}."
            + advice("Restore some, with {trim}.")
        )
    return left


def _with_points(curve: _Curve, points: Sequence[Mark]) -> _Curve:
    """Those of the fundamental mode each take the nearest of its frequencies."""
    value, sigma = np.array(curve.value), np.array(curve.sigma)
    for frequency, velocity, _ in (point for point in points if not point[2]):
        if (apart := np.abs(np.log(curve.frequency / frequency))).min() > _NEAR:
            raise InputError(
                f"the point at {frequency:g} Hz is outside the band of the {curve.label}, which "
                f"is from {curve.frequency[0]:.3g} to {curve.frequency[-1]:.3g} Hz"
            )
        value[apart.argmin()], sigma[apart.argmin()] = velocity, POINT_ERROR
    return replace(curve, value=value, sigma=sigma)


def with_own_points(array: ArrayDispersion, options: ArrayOptions) -> ArrayDispersion:
    if options.points_love and not array.love:
        raise InputError("there are points of Love waves, but the array gives no Love curve")
    love = array.love and _with_points(array.love, options.points_love)
    return replace(_with_points(array, options.points), love=love)


def edited_array(array: ArrayDispersion, options: ArrayOptions) -> ArrayDispersion:
    array = with_own_points(array, options)
    return replace(
        with_some_left(array, options.trim),
        love=array.love and trimmed(array.love, options.trim_love),
        ellipticity=array.ellipticity and trimmed(array.ellipticity, options.trim_ellipticity),
    )


def higher_modes(array: ArrayDispersion) -> Iterator[Curve]:
    """An array measures none, so they are the user's points, which its settings keep."""
    waves = {"points": array.forward_options.get("wave", "rayleigh"), "points_love": "love"}
    for name, wave in waves.items():
        points = array.provenance.settings.get(name, ())
        for mode in sorted({point[2] for point in points} - {0}):
            own = {point[0]: point[1] for point in points if point[2] == mode}
            frequency, velocity = np.transpose(sorted(own.items()))
            how, sigma = {"wave": wave, "mode": mode}, np.full(len(own), POINT_ERROR)
            yield Curve(frequency, velocity, sigma, DISPERSION.name, forward_options=how)
