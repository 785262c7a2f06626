"""One code's class for an inversion, by the code's rules on the data as well as on the ground."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from statistics import median

from ...model.column import Column
from ...model.site_class import ASCE_7_22, BY_DEPTH_TO_ROCK, CODES, FOOT, STUDY, AmericanCode

_ESTIMATED = 1.3
_LEAST_DATA = 50 * FOOT
_HIDDEN_ROCK = 1500.0  # m/s
_ENOUGH_FOR_NOTES = 250
_WORTH_A_WORD = 0.1  # of the models


@dataclass(frozen=True)
class SiteClass:
    """`probability` is the share of the models in that class, or None if a rule decides it.

    Where it needs a depth to rock that the data do not reach, `name` has all that remain: "C or F".
    """

    code: str
    name: str
    probability: float | None
    notes: tuple[str, ...]

    def __str__(self) -> str:
        share = f" ({min(self.probability, 0.99):.0%})" if self.probability else ""
        return f"{self.code} {self.name}{share}"


def shares_of(names: Iterable[str]) -> dict[str, float]:
    """The largest first."""
    counts = Counter(names)
    return {name: count / counts.total() for name, count in counts.most_common()}


def _likeliest(names: Iterable[str]) -> str:
    return next(iter(shares_of(names)))


def _notes(
    code: str, name: str, columns: list[Column], reach: float, foundation: float
) -> Iterator[str]:
    classify, columns = CODES[code], columns[:: 1 + len(columns) // _ENOUGH_FOR_NOTES]
    if isinstance(classify, AmericanCode):
        barred = sum(classify.by_velocity(c) != classify(c, foundation) for c in columns)
        if barred > _WORTH_A_WORD * len(columns):
            yield (
                "Its velocity may be that of class A or B, but the code bars those with over 10 ft "
                f"(3 m) of soil under the footing, here taken to be at {foundation:g} m."
            )
    others = {
        _likeliest(classify(column.ending_at(reach, vs), foundation) for column in columns)
        for vs in (None, _HIDDEN_ROCK)
    }
    others -= {name, _likeliest(classify(column, foundation) for column in columns)}
    if others:
        yield (
            f"It hangs on ground below {reach:.0f} m, which the data do not resolve, and could be "
            f"{' or '.join(sorted(others))}."
        )
    if name == STUDY:
        yield "The code has no class for such soft ground, and asks for a study of its response."


def _with_unseen_rock(
    code: str, columns: list[Column], reach: float, foundation: float
) -> set[str]:
    """The classes for each depth at which rock may lie, if the data end above it."""
    columns = columns[:: 1 + len(columns) // _ENOUGH_FOR_NOTES]
    if code not in BY_DEPTH_TO_ROCK or median(column.h800 for column in columns) <= reach:
        return set()
    seen = [column.ending_at(reach) for column in columns]
    depths = [reach, *(depth for depth in BY_DEPTH_TO_ROCK[code] if depth > reach)]
    grounds = [seen, *([c.ending_at(depth, _HIDDEN_ROCK) for c in seen] for depth in depths)]
    return {_likeliest(CODES[code](column, foundation) for column in each) for each in grounds}


def _by_asce_7_22(
    columns: list[Column], resolved: float, is_measured: bool, foundation: float
) -> tuple[str, float | None, str] | None:
    """Where its rules for shallow or estimated velocities apply."""
    if resolved < _LEAST_DATA:
        return (
            "default",
            None,
            "The data end above 50 ft (15 m), so the code's default class applies.",
        )
    if resolved < ASCE_7_22.depth:
        shares = shares_of(ASCE_7_22(column.ending_at(resolved), foundation) for column in columns)
        note = (
            f"The data end at {resolved:.0f} m, so the velocity there was carried down to 100 ft."
        )
        return *next(iter(shares.items())), note
    if is_measured:
        return None
    names = list(ASCE_7_22.floors)
    first, last = (
        names.index(_likeliest(ASCE_7_22(column, foundation, factor) for column in columns))
        for factor in (_ESTIMATED, 1 / _ESTIMATED)
    )
    note = "The velocity is estimated, so the worst of the classes within a factor of 1.3 applies."
    return ", ".join(names[first : last + 1]), None, note


def site_class_of(
    code: str,
    columns: list[Column],
    reach: float,
    resolved: float,
    is_measured: bool,
    foundation: float,
) -> SiteClass:
    """`resolved` is the depth that dispersion resolves, or NaN."""
    name, share = next(iter(shares_of(CODES[code](c, foundation) for c in columns).items()))
    if len(names := {name, *_with_unseen_rock(code, columns, reach, foundation)}) > 1:
        note = (
            f"It needs the depth to 800 m/s, and the data end above that, at {reach:.0f} m. A "
            "borehole or a larger array would settle it."
        )
        return SiteClass(code, " or ".join(sorted(names)), None, (note,))
    notes = tuple(_notes(code, name, columns, reach, foundation))
    if CODES[code] is ASCE_7_22 and (
        ruled := _by_asce_7_22(columns, resolved, is_measured, foundation)
    ):
        return SiteClass(code, ruled[0], ruled[1], (ruled[2], *notes))
    return SiteClass(code, name, share if columns[1:] else None, notes)
