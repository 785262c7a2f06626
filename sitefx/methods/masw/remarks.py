"""The findings of shots: what was mended, what is in doubt, and what was not used."""

from collections.abc import Iterator

import numpy as np

from ...core.curve import Curve
from ...core.findings import Finding, advice
from ...core.frozen import FloatArray
from .beams import Beams
from .stacking import Stack

_REMEDIES = {
    "dead": "left out",
    "clipped": "left out",
    "cut short": "left out, as the record ends too soon",
    "reversed": "turned",
}
_MOVED = 1.3  # a line so many times as long as its spread
_MOST_NAMED, _NEAR = 3, 0.05  # the last is in ln f and ln velocity


def stacks_of(positions: list[Beams]) -> list[Stack]:
    return list({id(each.stack): each.stack for each in positions}.values())


def _spans(channels: list[int]) -> str:
    runs = np.split(channels, np.flatnonzero(np.diff(channels) > 1) + 1)
    return ", ".join(f"{r[0]} to {r[-1]}" if len(r) > 4 else ", ".join(map(str, r)) for r in runs)


def of_positions(positions: list[Beams]) -> Iterator[Finding]:
    stacks = stacks_of(positions)
    for kind, remedy in _REMEDIES.items():
        found = [{c for c, fault in each.faults.items() if fault == kind} for each in stacks]
        if channels := sorted(set().union(*found)):
            yield Finding(
                "faulty-channels",
                f"Found {kind} and {remedy}, at {sum(map(bool, found))} of {len(found)} "
                f"positions: channel{'s' * (len(channels) > 1)} {_spans(channels)}.",
            )
    if mains := [each.mains for each in stacks if each.mains]:
        text = f"The hum of {np.median(mains):g} Hz mains was taken out of the traces."
        yield Finding("mains-hum", text, "note")
    if uneven := [each for each in positions if len(each.unevenness) > 1]:
        worst = max(uneven, key=lambda each: each.unevenness.std())
        low, high = np.percentile(worst.unevenness, [10, 90])
        yield Finding(
            "ground-changes",
            f"The ground changes along the line, at {len(stacks_of(uneven))} of {len(stacks)} "
            f"positions: by {high / low - 1:.0%} for the source at {worst.stack.first.source:g} m. "
            "The curve is of the line's mean travel time, and its error allows for that.",
        )


def of_the_line(positions: list[Beams], notes: list[str]) -> list[Finding]:
    """Whether a section would serve better than one curve."""
    spreads = [each.first.receivers for each in stacks_of(positions)]
    length = np.ptp(np.hstack(spreads))
    has_moved = length > _MOVED * max(map(np.ptp, spreads)) and len(spreads) > 2
    changes = any(
        getattr(note, "code", "") in ("ground-changes", "shots-disagree") for note in notes
    )
    text = (
        f"One curve stands here for {length:.0f} m of line. `sitefx section`, or masw_section in "
        "Python, gives Vs along it from the same shots."
    )
    return [Finding("line-of-shots", text)] * bool(has_moved or (changes and spreads[1:]))


def _is_picked(ridge: FloatArray, picks: FloatArray) -> bool:
    """If only in part, as after a mark."""
    apart = np.abs(np.log(ridge[:, :, None] / picks[:, None])).max(axis=0)
    return bool(np.mean(np.any(apart < _NEAR, axis=1)) > 0.25)


def of_ridges(
    branches: list[Curve], passed: list[FloatArray], reasons: list[str], picks: FloatArray
) -> Iterator[Finding]:
    """Each ridge that was `passed` over, and all the `picks`, are rows of Hz and m/s."""
    doubtful = [note for curve in branches for note in curve.findings]
    yield from doubtful[:_MOST_NAMED]
    if rest := len(doubtful[_MOST_NAMED:]):
        yield Finding("mode-in-doubt", f"The modes of {rest} more ridge(s) are in doubt.")
    for ridge, reason in zip(passed, reasons, strict=True):
        if not _is_picked(ridge, picks):
            text = (
                f"The ridge from {ridge[0, 0]:.3g} to {ridge[0, -1]:.3g} Hz, at about "
                f"{np.median(ridge[1]):.0f} m/s, was not used, as {reason}."
            )
            yield Finding(
                "ridge-unused", text + advice("To use it, mark it with {ridges}."), "note"
            )
