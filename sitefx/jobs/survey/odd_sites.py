"""Records that are unlike the rest of their survey, or too short for their own peak."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from ...core.curve import TO_TOTAL
from ...core.findings import Finding
from .knowledge import Known
from .summary import Row, flag

# SESAME's (2004) least length of a record in minutes, by f0 in Hz.
_LEAST_MINUTES = np.log([[0.2, 0.5, 1, 2, 5, 10], [30.0, 20, 10, 5, 3, 2]])
_SLACK = 0.9  # so that ten minutes less a few seconds are ten minutes
_FEWEST_COMPARED, _ODD_GAIN, _ODD = 5, math.log(1.7), 4.0
_TO_CHECK = {
    "against-neighbours": "are contradicted by the others",
    "gain-suspect": "may have a wrong gain",
    "record-short": "have too short a record",
    "position-far": "lie far from the rest, and are on no map",
    "f0-differs": "have an f0 unlike the listed one",
    "files-out-of-reach": "keep their last results, as their files are out of reach",
}


def flag_records(rows: Sequence[Row], known: Sequence[Known]) -> None:
    """A wrong gain scales a whole curve, which no ground does."""
    levels = {}
    for index, (row, own) in enumerate(zip(rows, known, strict=True)):
        if row["f0"] and row["minutes"]:
            least = math.exp(np.interp(math.log(row["f0"]), *_LEAST_MINUTES))
            if row["minutes"] < _SLACK * least:
                text = (
                    f"It lasts {row['minutes']:.3g} minutes; SESAME asks for {least:.2g} at its f0."
                )
                flag(row, Finding("record-short", text))
        if len(own.outline):
            total = own.outline[1] * TO_TOTAL.get(row["horizontal"], 1)
            levels[index] = np.log(np.percentile(total, [10, 30, 50])).mean()
    if len(levels) >= _FEWEST_COMPARED:
        excess = np.array([*levels.values()]) - np.median([*levels.values()])
        limit = max(_ODD_GAIN, _ODD * 1.4826 * np.median(np.abs(excess)))
        for index, own in (
            pair for pair in zip(levels, excess, strict=True) if abs(pair[1]) > limit
        ):
            text = (
                f"Its whole H/V is {math.exp(own):.2g} times that of the other sites, so a channel "
                "may have a wrong gain. That leaves f0 right, but not its amplitude."
            )
            flag(rows[index], Finding("gain-suspect", text))


def sites_to_check(rows: Sequence[Row]) -> Iterator[Finding]:
    """One finding of the survey for each kind of oddity, which names its sites."""
    codes = [(row["findings"] or "").split() for row in rows]
    for code, words in _TO_CHECK.items():
        if names := [row["name"] for row, own in zip(rows, codes, strict=True) if code in own]:
            more = f" and {len(names) - 10:,} more" * (len(names) > 10)
            yield Finding(code, f"{len(names):,} site(s) {words}: {', '.join(names[:10])}{more}.")
