"""The findings of a whole section, from those of its positions."""

from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from ...core.findings import Finding
from ...core.frozen import FloatArray
from ...inversion.result import Inversion
from ...kinds import TRAVEL_TIME

_MOST_NAMED = 6
_REASONS = {
    "curve-missed": "flat layers do not reproduce the curve",
    "not-converged": "the search did not converge",
}


def stretches(positions: FloatArray, is_chosen: Sequence[bool]) -> str:
    """Such as "4 to 12 m, 40 m"."""
    chosen = np.flatnonzero(is_chosen)
    runs = np.split(chosen, np.flatnonzero(np.diff(chosen) > 1) + 1)
    ends = (dict.fromkeys(f"{end:g}" for end in positions[run[[0, -1]]]) for run in runs)
    names = [f"{' to '.join(each)} m" for each in ends]
    return ", ".join(names[:_MOST_NAMED]) + " and others" * (len(names) > _MOST_NAMED)


def of_failures(positions: FloatArray, found: Sequence[Inversion | str]) -> Iterator[Finding]:
    reasons = [each if isinstance(each, str) else "" for each in found]
    for reason in filter(None, dict.fromkeys(reasons)):
        where = stretches(positions, [each == reason for each in reasons])
        yield Finding("positions-left-out", f"There is no profile at {where}: {reason}.")


def count_timed(inversions: Sequence[Inversion]) -> int:
    """Those that fitted first breaks."""
    return sum(any(TRAVEL_TIME.holds(fit.observed) for fit in each.fits) for each in inversions)


def of_first_breaks(inversions: Sequence[Inversion]) -> Iterator[Finding]:
    if (count := count_timed(inversions)) < len(inversions):
        text = (
            f"First breaks were fitted at {count} of {len(inversions)} positions. At the others "
            "they are too few, too slow for P waves, or at odds with the dispersion, so Vp is "
            "assumed."
        )
        yield Finding("first-breaks-unused", text, "note")


def of_inversions(positions: FloatArray, inversions: Sequence[Inversion]) -> Iterator[Finding]:
    def having(code: str) -> list[bool]:
        return [not each.doubts and code in (f.code for f in each.findings) for each in inversions]

    def counted(flags: list[bool]) -> str:
        return f"{sum(flags)} of {len(flags)} positions ({stretches(positions, flags)})"

    if any(flags := [bool(each.doubts) for each in inversions]):
        [(usual, _)] = Counter(d.code for each in inversions for d in each.doubts).most_common(1)
        own = next(d.text for each in inversions for d in each.doubts if d.code == usual)
        why = f"Mostly {_REASONS[usual]}." if usual in _REASONS else own
        text = f"The profile is unreliable, and is left blank, at {counted(flags)}. {why}"
        if 2 * sum(flags) > len(flags):
            yield Finding(
                "section-unreliable", f"{text} Check the geometry and the curves.", "doubt"
            )
        else:
            yield Finding("positions-unreliable", text)
    if any(flags := having("shallow-data")):
        depths = [each.resolved_depth for each, flag in zip(inversions, flags, strict=True) if flag]
        text = (
            f"At {sum(flags)} of {len(flags)} positions the data resolve the ground to less than "
            f"30 m, typically {np.median(depths):.0f} m, so Vs30 rests partly on assumptions. "
            f"Noise "
            "on the same line, or a longer spread, would reach deeper."
        )
        yield Finding("shallow-data", text)
    told = ("shallow-data", "vs30-estimated", "vs30-measured")
    firsts = {f.code: f for each in inversions[::-1] for f in each.findings if not each.doubts}
    for code, first in firsts.items():
        if code not in told and first.severity == "warning":
            yield Finding(code, f"At {counted(having(code))}, as at the first of them: {first}")
