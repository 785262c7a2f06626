"""The ways in which a table says which wave, mode and velocity its curve is of."""

import re
from collections.abc import Iterator
from typing import Any

from ..core.errors import InputError

_WORDS = {"wave": {"rayleigh", "love"}, "velocity": {"phase", "group"}}
_ORDINALS = ("first|1st", "second|2nd", "third|3rd", "fourth|4th", "fifth|5th")
_ORDINAL = "|".join(_ORDINALS)
_UNUSUAL = (
    ("wave", "love", r"love[\s_-]*(wave|phase|group|dispersion|mode|velocit|curve)", "rayleigh"),
    ("velocity", "group", r"group[\s_-]*(velocit|slowness|dispersion)", "phase"),
)


def _note(marks: dict[str, Any], key: str, values: set[str]) -> None:
    if len(values) != 1:
        several = "kinds of velocity" if key == "velocity" else f"{key}s"
        raise InputError(f"the file holds several {several}; save each in a file of its own")
    value = values.pop()
    if not (value.isdecimal() and len(value) < 5 if key == "mode" else value in _WORDS[key]):
        raise InputError(f"the {key} {value!r:.30} is not known")
    marks[key] = int(value) if key == "mode" else value


def note_column(marks: dict[str, Any], label: str, cells: set[str]) -> bool:
    """Whether the column is such a mark, by its name or by its words."""
    cells = {cell.lower() for cell in cells}
    named = re.fullmatch(r"(mode|wave)[\s_-]*(number|num|no|index|type)?\W*", label.lower())
    key = named[1] if named else next((k for k, words in _WORDS.items() if cells & words), None)
    if key and cells:
        _note(marks, key, cells)
    return bool(key)


def note_stated(marks: dict[str, Any], comments: list[str], labels: list[str]) -> None:
    """From comments such as "Mode 1" or swprepost's "love 1", and a column of group velocity."""
    stated = [m for c in comments if (m := re.fullmatch(r"(mode|rayleigh|love) (\d+)", c.lower()))]
    if stated:
        _note(marks, "mode", {match[2] for match in stated})
    if waves := {match[1] for match in stated} - {"mode"}:
        _note(marks, "wave", waves)
    if any(re.match(r"group[\W_]*velocity", label.lower()) for label in labels):
        marks["velocity"] = "group"


def mode_in(text: str) -> int | None:
    """The second mode is the first higher one."""
    if found := re.search(rf"\b({_ORDINAL})[\s-]*(higher|overtone|mode)", text):
        number = next(n for n, words in enumerate(_ORDINALS, 1) if found[1] in words.split("|"))
        return number - (found[2] == "mode")
    if found := re.search(r"\b(?:mode|overtone)(?: number| no)?[\s.:=#-]*(\d{1,2})\b", text):
        return int(found[1])
    return 1 if re.search(r"higher[\s-]*mode|overtone", text) else None


def note_titles(marks: dict[str, Any], titles: list[str], name: str) -> Iterator[str]:
    """Free text, and the file's name, are less sure. So what is taken from them is said."""
    words = re.sub(r"\blove\b", "love wave", re.sub(r"[\W_]", " ", name.lower()))
    for text, source in ((" ".join(titles).lower().replace("_", " "), "title"), (words, "name")):
        for key, value, pattern, usual in _UNUSUAL:
            if key not in marks and re.search(pattern, text) and usual not in text:
                marks[key] = value
                yield f"took the {key} to be {value}, as its {source} says"
        if "mode" not in marks and (mode := mode_in(text)):
            if "fundamental" in text:
                yield f"its {source} speaks of several modes, but it was read as the fundamental"
            else:
                marks["mode"] = mode
                yield f"took the mode to be {mode}, as its {source} says; the fundamental is 0"
