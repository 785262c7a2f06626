"""A table of dispersion with a column, or a group of columns, for each wave and mode."""

import re

from ..core.errors import InputError
from .curve_columns import role_of
from .mode_marks import mode_in
from .table import Sheet, is_missing

_MARK = re.compile(
    r"\b(?:(?:\d(?:st|nd|rd|th)|first|second|third|fourth|fifth) "
    r"(?:higher mode|higher|overtone|mode)"
    r"|(?:mode|overtone)(?: number| no)?[ .:=#]*\d{1,2}|fundamental(?: mode)?|higher mode"
    r"|(?P<wave>rayleigh|love)(?: wave)?(?: ?(?P<its>\d{1,2}))?"
    r"|(?P<letter>[rlm]) ?(?P<number>\d))\b"
)
_Mode = tuple[str, int]


def _marked(label: str) -> tuple[_Mode | None, str]:
    """Its wave and mode, if it names either, and the label without them."""
    words = re.sub(r"[\s_-]+", " ", label.lower())
    if not (marks := list(_MARK.finditer(words))):
        return None, label
    is_love = any(mark["wave"] == "love" or mark["letter"] == "l" for mark in marks)
    numbers = [int(number) for mark in marks if (number := mark["its"] or mark["number"])]
    rest = re.sub(r"[(\[]\s*[)\]]", "", _MARK.sub("", words)).strip(" ,:")
    rest = rest if re.match(r"[^\W\d]", rest) and role_of(rest) else f"velocity {rest}".strip()
    mode = numbers[0] if numbers else mode_in(words) or 0
    return ("love" if is_love else "rayleigh", mode), rest


def split_by_mode(sheet: Sheet) -> list[Sheet]:
    """A table for each mode, with the columns that they share; or else the table as it is."""
    labels = sheet.header(lambda label: bool(role_of(_marked(label)[1]))) or []
    marked = [_marked(label) for label in labels]
    speeds = [mode for mode, name in marked if mode and role_of(name) in ("velocity", "slowness")]
    if len(set(speeds)) < 2:
        return [sheet]
    sheet.require_width(len(labels))
    if strays := [
        label for label, (m, _) in zip(labels, marked, strict=True) if m and m not in speeds
    ]:
        raise InputError(f"the column {strays[0]!r} is of a mode that has no velocity")
    tables = []
    for own in dict.fromkeys(speeds):
        columns = [at for at, (mode, _) in enumerate(marked) if mode in (None, own)]
        of_mode = [at for at in columns if marked[at][0]]
        # Each row stays on its line, so that errors name the right one.
        lines = [""] * sheet.data[-1].line
        lines[0] = "\t".join([*(marked[at][1] for at in columns), "wave", "mode"])
        for row in sheet.data:
            if not all(is_missing(sheet.text(row, at)) for at in of_mode):
                cells = [sheet.text(row, at) for at in columns]
                lines[row.line - 1] = "\t".join([*cells, *map(str, own)])
        if any(lines[1:]):
            titles = [f"# {title}" for title in sheet.titles_beside(labels)]
            lines[: len(titles) + 1] = [*titles, lines[0]]
            tables.append(Sheet("\n".join(lines), text_columns=1))
    return tables
