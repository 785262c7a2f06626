"""Laws of depth = a f0^-b that are known before any borehole."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...core.errors import InputError

# The deviations of ln a and ln b: between published laws, and of a law for the ground at hand.
_ELSEWHERE, _HERE = (0.35, 0.16), (0.2, 0.1)


@dataclass(frozen=True)
class Law:
    a: float
    b: float
    source: str
    deviations: tuple[float, float] = _ELSEWHERE

    def __str__(self) -> str:
        return f"depth = {self.a:.4g} f0^-{self.b:.4g} m"


USUAL = Law(100, 1.2, "the middle of the published laws")
PUBLISHED = {
    "ibs-von-seht": Law(96, 1.388, "the law of Ibs-von Seht and Wohlenberg (1999)"),
    "delgado": Law(55.11, 1.256, "the law of Delgado et al. (2000)"),
    "parolai": Law(108, 1.551, "the law of Parolai et al. (2002)"),
    "hinzen": Law(137, 1.19, "the law of Hinzen et al. (2004)"),
    "ozalaybey": Law(141, 1.27, "the law of Özalaybey et al. (2011)"),
}


def law_of(given: Any) -> Law:
    """From a published one's name, from a and b, or from the mean Vs of the cover in m/s."""
    words = given
    if isinstance(given, str):
        if law := PUBLISHED.get("-".join(given.lower().replace("ö", "o").split())):
            return law
        words = re.split(r"[\s,;]+", given.removesuffix("m/s").strip(" ()[]"))
    try:
        numbers = np.abs(np.array(words, float)).ravel().tolist()
    except (TypeError, ValueError):
        numbers = []
    if len(numbers) == 1 and 40 <= numbers[0] <= 2500:
        return Law(numbers[0] / 4, 1.0, f"a cover of {numbers[0]:g} m/s", _HERE)
    if len(numbers) == 2 and 5 <= numbers[0] <= 1000 and 0.5 <= numbers[1] <= 2.5:
        return Law(numbers[0], numbers[1], "the law given", _HERE)
    raise InputError(
        "law must be a and b of depth = a f0^-b, as in 96,1.39; the cover's Vs, from 40 to 2500 "
        f"m/s; or one of {', '.join(PUBLISHED)}. It is {given!r:.60}"
    )
