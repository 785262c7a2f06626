"""Which of a blow's traces are the geophones that record the wave wanted."""

from collections import Counter
from collections.abc import Collection, Sequence

import numpy as np

from ..core.errors import InputError
from ..core.findings import Finding
from .shot_headers import AUXILIARY, Header


def listed(channels: Sequence[int]) -> str:
    """Such as "channels 3, 49 to 96"."""
    runs = np.split(np.array(channels), np.flatnonzero(np.diff(channels) != 1) + 1)
    spans = (f"{run[0]} to {run[-1]}" if len(run) > 1 else f"{run[0]}" for run in runs)
    return f"channel{'s' * (len(channels) > 1)} {', '.join(spans):.200}"


def _wanted_kinds(kinds: Counter[str], wave: str, fewest: int) -> set[str]:
    """A geophone of no stated kind is of the usual one, unless enough others are so marked."""
    named = set(kinds) - {""}
    if len(kinds) == 1:
        return set(kinds)
    if wave != "love":
        if kinds["vertical"] + kinds[""] < fewest:
            return set(kinds)
        return {"vertical"} if kinds["vertical"] >= max(fewest, kinds[""] / 2) else {"vertical", ""}
    if "transverse" in named:
        return {"transverse"}
    if len(sideways := named - {"vertical", "in-line"}) > 1:
        raise InputError(
            f"its geophones are {' and '.join(sorted(sideways))}, and it does not say which is "
            "transverse; skip the other"
        )
    return sideways or set(kinds)


def geophones_among(
    headers: list[Header], wave: str, skip: Collection[int], fewest: int, notes: list[str]
) -> list[int]:
    """Their indices. Skipped ones stay, to keep their places, but have no say in the choice."""
    has_place = [bool(np.isfinite(header.receiver[0])) for header in headers]
    # An uphole or a trigger that is not marked as such has no place, where the geophones do.
    is_placed = sum(has_place) >= max(fewest, 0.75 * len(headers))
    is_geophone = [
        header.kind != AUXILIARY and (placed or not is_placed)
        for header, placed in zip(headers, has_place, strict=True)
    ]
    if not any(is_geophone):
        raise InputError("its headers mark every trace as auxiliary, such as a time break")
    if others := [n for n, is_one in enumerate(is_geophone, 1) if not is_one and n not in skip]:
        text = f"Left out {listed(others)}: auxiliary, such as a time break, or with no place."
        notes.append(Finding("input-chosen", text, "note"))
    geophones = [index for index, is_one in enumerate(is_geophone) if is_one]
    kinds = Counter(headers[index].kind for index in geophones if index + 1 not in skip)
    if not kinds:
        return geophones
    wanted = _wanted_kinds(kinds, wave, fewest)
    if rest := sorted(kind or "unmarked" for kind in set(kinds) - wanted):
        text = f"Used the {max(wanted) or 'unmarked'} geophones, and not the {' or '.join(rest)}."
        notes.append(Finding("input-chosen", text, "note"))
    if wanted == {"transverse"} and wave != "love":
        text = "The headers say that the geophones are transverse; if so, set wave to love."
        notes.append(Finding("input-assumed", text))
    return [index for index in geophones if headers[index].kind in wanted]
