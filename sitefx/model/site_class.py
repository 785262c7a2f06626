"""Building-code site classes, as far as velocities alone decide them."""

import re
from collections.abc import Callable
from dataclasses import dataclass

from ..core.errors import InputError
from ..core.options import unknown
from .column import Column

FOOT = 0.3048
STUDY = "site-specific"  # the code has no class for such ground
_MOST_SOIL = 10 * FOOT


@dataclass(frozen=True)
class AmericanCode:
    """`floors` has each class with the velocity that it must exceed, in `unit`s per second."""

    floors: dict[str, float]
    unit: float
    depth: float
    rock: float  # the velocity over which ground is no soil

    def by_velocity(self, column: Column, factor: float = 1.0) -> str:
        velocity = round(factor * column.mean(self.depth) / self.unit, 4)
        return next(name for name, floor in self.floors.items() if velocity > floor)

    def __call__(self, column: Column, foundation: float, factor: float = 1.0) -> str:
        """A and B are barred by over 10 ft of soil under the footing."""
        name = self.by_velocity(column, factor)
        if (
            name in ("A", "B")
            and column.below(foundation).depth_to(self.rock * self.unit) > _MOST_SOIL
        ):
            return list(self.floors)[2]
        return name


_UNDER = 5e-5  # the softest class is for ground under its limit, not at it
NEHRP = AmericanCode({"A": 1500, "B": 760, "C": 360, "D": 180 - _UNDER, "E": 0}, 1.0, 30.0, 760)
ASCE_7_16 = AmericanCode(
    {"A": 5000, "B": 2500, "C": 1200, "D": 600 - _UNDER, "E": 0}, FOOT, 100 * FOOT, 2500
)
ASCE_7_22 = AmericanCode(
    {"A": 5000, "B": 3000, "BC": 2100, "C": 1450, "CD": 1000, "D": 700, "DE": 500, "E": 0},
    FOOT,
    100 * FOOT,
    2100,
)


def eurocode_8(column: Column, _foundation: float) -> str:
    cover, vs30 = column.h800, column.mean(30)
    if 5 <= cover <= 20 and column.mean(cover) <= 360:
        return "E"
    if vs30 >= 800 and cover <= 5:
        return "A"
    return "B" if vs30 > 360 else "C" if vs30 >= 180 else "D"


def eurocode_8_2024(column: Column, _foundation: float) -> str:
    h800 = column.h800
    velocity = column.mean(min(h800, 30))
    if velocity >= 800 or velocity < 150:
        return "A" if velocity >= 800 else STUDY
    row = "AAE" if h800 <= 5 else "BEE" if h800 <= 30 else "BCD" if h800 <= 100 else "BFF"
    return row[(velocity < 400) + (velocity < 250)]


def ntc_2018(column: Column, foundation: float) -> str:
    under = column.below(foundation)
    cover = under.h800
    velocity = under.mean(min(cover, 30))
    if cover <= 3:
        return "A"
    if velocity > 360 or velocity < 100:
        return "B" if velocity > 360 else STUDY
    return "E" if cover <= 30 else "C" if velocity >= 180 else "D"


CODES: dict[str, Callable[[Column, float], str]] = {
    "NEHRP": NEHRP,
    "NEHRP 2020": ASCE_7_22,
    "Eurocode 8": eurocode_8,
    "ASCE 7-16": ASCE_7_16,
    "Eurocode 8 2024": eurocode_8_2024,
    "NTC 2018": ntc_2018,
}
BY_DEPTH_TO_ROCK = {"Eurocode 8 2024": (30.0, 100.0), "NTC 2018": (30.0,)}  # and their limits, in m
_OTHER_NAMES = {
    "ASCE 7-22": "NEHRP 2020",
    "NEHRP 2015": "NEHRP",
    "EC8": "Eurocode 8",
    "Eurocode 8 2004": "Eurocode 8",
    "EC8 2024": "Eurocode 8 2024",
    "NTC": "NTC 2018",
}


def code_named(text: object) -> str:
    """In any case, with or without spaces and signs."""
    names = dict(zip(CODES, CODES, strict=True)) | _OTHER_NAMES
    for name, code in names.items():
        if re.sub(r"[\W_]", "", name.lower()) == re.sub(r"[\W_]", "", str(text).lower()):
            return code
    raise InputError(unknown("building code", text, names))


def checked_foundation(depth: float) -> float:
    if not 0 <= depth <= 1000:
        raise InputError(f"foundation_depth must be from 0 to 1000 m, not {depth}")
    return depth
