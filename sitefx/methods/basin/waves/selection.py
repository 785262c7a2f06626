"""Chooses, for each period, the stations at which the waves are two-dimensional."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from ....core.errors import InputError
from ....core.findings import Finding, advice
from ....core.frozen import FloatArray
from .filters import analytic_band, e_value, polarisation, strong_motion
from .options import LineOptions
from .result import LoveSegment

_NEIGHBOUR = 1.3  # the ratio of a period to those with which a trough is compared
_SHORTEST_WINDOW = 1.0  # in periods
_ROUNDEST = 0.5  # the ellipticity of a motion that still has a direction
_NOT_TRANSVERSE = ("E is", "its motion is", "it lies beyond")  # how those reasons begin


def losses(segments: Sequence[LoveSegment], reference: int) -> Iterator[str]:
    """A warning, if radial motion has cost most of the segments."""
    reasons = [segment.skipped for segment in segments if segment.station > reference]
    lost = sum(reason.startswith(_NOT_TRANSVERSE) for reason in reasons)
    if lost > reasons.count(""):
        yield Finding(
            "segments-lost",
            f"Rayleigh or scattered waves have cost {lost} of {len(reasons)} segments, since "
            "the motion is not transverse. Use an earthquake that sends stronger Love waves "
            "along the line." + advice("Or leave the radial arrivals out with {windows}."),
        )


class Selector:
    """`motion` is (station, radial/transverse, sample), in order of `x`."""

    def __init__(
        self,
        names: Sequence[str],
        x: FloatArray,
        motion: FloatArray,
        spans: Sequence[tuple[float, float]],
        rate: float,
        reference: int,
        options: LineOptions,
    ) -> None:
        self._names, self._x, self._motion, self._spans = names, x, motion, spans
        self._rate, self._reference, self._options = rate, reference, options

    def _window(
        self, station: int, period: float, envelope: FloatArray, allowed: tuple[float, float]
    ) -> tuple[float, float]:
        given = self._options.windows.get(self._names[station])
        given, span = given.get(period) if isinstance(given, dict) else given, self._spans[station]
        if given and not (
            span[0] - 1 / self._rate <= given[0] and given[1] <= span[1] + 1 / self._rate
        ):
            raise InputError(
                f"the window of {self._names[station]} must lie within its record, from "
                f"{span[0]:.1f} to {span[1]:.1f} s"
            )
        allowed = max(allowed[0], span[0]), min(allowed[1], span[1])
        if given or allowed[1] - allowed[0] < _SHORTEST_WINDOW * period:
            return given or (span[0], span[0])
        return strong_motion(envelope, self._rate, period, allowed)

    def _measured(self, period: float) -> Iterator[LoveSegment]:
        """No wave comes before the reference station's, or after the slowest has passed."""
        band = analytic_band(self._motion, self._rate, period, self._options.gamma)
        envelopes = np.abs(band[:, 1])
        first = self._window(self._reference, period, envelopes[self._reference], (0, np.inf))
        for station, x in enumerate(self._x):
            allowed = (
                first[0] + min(x, 0) / self._options.slowest,
                first[1] + max(x, 0) / self._options.slowest,
            )
            start, end = self._window(station, period, envelopes[station], allowed)
            segment = LoveSegment(station, period, start, end, np.nan, np.nan, np.nan, "")
            if end - start < _SHORTEST_WINDOW * period:
                yield replace(segment, skipped="its record misses the waves")
            else:
                angle, ellipticity = polarisation(
                    *band[station][:, segment.samples(self._rate)].real
                )
                yield replace(segment, angle=angle, ellipticity=ellipticity)

    def _is_trough(self, period: float) -> bool:
        """The filters' widths grow with frequency, which a geometric mean allows for."""
        own, *sides = (
            np.linalg.norm(
                analytic_band(self._motion[:, 1], self._rate, p, self._options.gamma), axis=1
            )
            for p in (period, period * _NEIGHBOUR, period / _NEIGHBOUR)
        )
        return bool(np.median(own / np.sqrt(sides[0] * sides[1])) < self._options.trough)

    def _fault(self, segment: LoveSegment) -> str:
        if segment.e >= self._options.max_e:
            return f"E is {segment.e:.2f}"
        # E is blind to an arrival that turns the axis and leaves the ellipticity alone.
        if abs(segment.angle) > self._options.max_angle:
            return f"its motion is {abs(segment.angle):.0f}° from transverse"
        return ""

    def _standard(self, own: Sequence[LoveSegment]) -> LoveSegment:
        """Of one station's, by period. Near the source, the longest need not be Love waves."""
        if given := self._options.reference_period:
            return next(segment for segment in own if segment.period == given)
        limit = self._options.max_angle
        plain = (s for s in own[::-1] if abs(s.angle) <= limit and s.ellipticity <= _ROUNDEST)
        return next(plain, own[-1])

    def segments(self) -> Iterator[LoveSegment]:
        options = self._options
        by_period = {
            period: list(self._measured(period)) for period in sorted(set(options.periods))
        }
        standards = [self._standard(own) for own in zip(*by_period.values(), strict=True)]
        for period, plain in by_period.items():
            measured = [
                replace(s, e=e_value((s.angle, s.ellipticity), (t.angle, t.ellipticity)))
                for s, t in zip(plain, standards, strict=True)
            ]
            is_automatic = period not in options.reach
            blocked = "a trough in the spectrum" if is_automatic and self._is_trough(period) else ""
            if measured[self._reference].skipped:
                blocked = "the reference station has no window"
            for segment in measured:
                x, reason = self._x[segment.station], segment.skipped or blocked
                if segment.station < self._reference:
                    reason = "it lies before the reference station"
                elif not is_automatic:
                    reason = reason or (
                        "beyond the reach given" if x > options.reach[period] else ""
                    )
                elif not reason and (reason := self._fault(segment)):
                    blocked = f"it lies beyond {self._names[segment.station]}"
                yield replace(segment, skipped=reason)
