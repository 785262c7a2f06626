"""pyGIMLi's .sgt: a count, rows of places, a count, and rows of shot, geophone and time."""

import re
from collections.abc import Iterator

import numpy as np

from ..core.errors import InputError
from ..core.findings import Finding
from ..core.frozen import FloatArray
from .table import cell_number, commas_are_decimal, ignored

_MOST_PICKS = 2_000_000
_SPEEDS = (40.0, 9000.0)  # m/s, of the median pick
_Line = tuple[int, list[str], list[str]]  # its number, its cells, and the last comment's words


def _lines(text: str) -> Iterator[_Line]:
    names: list[str] = []
    for number, line in enumerate(text.split("\n"), 1):
        data, mark, comment = line.partition("#")
        if cells := re.split(r"[\s;]+", data.strip(" \t;")) if data.strip(" \t;") else []:
            yield number, cells, names
            names = []
        elif mark:
            names = comment.lower().split()


def _block(lines: list[_Line], what: str, fewest: int) -> tuple[FloatArray, list[str], list[_Line]]:
    """Its rows, its columns' names, and the lines after it."""
    if not lines or len(lines[0][1]) != 1 or not re.fullmatch("[0-9]{1,9}", lines[0][1][0]):
        where = f"line {lines[0][0]}" if lines else "it ends too soon"
        raise InputError(f"{where}: expected the number of {what}, as in pyGIMLi's .sgt")
    if not 0 < (count := int(lines[0][1][0])) <= _MOST_PICKS:
        raise InputError(f"it has {count:,} {what}, and must have from 1 to {_MOST_PICKS:,}")
    if len(own := lines[1 : count + 1]) < count:
        raise InputError(f"it ends after {len(own):,} of its {count:,} {what}")
    rows, has_commas = [], commas_are_decimal(cell for _, cells, _ in own for cell in cells)
    for number, cells, _ in own:
        try:
            if len(cells) != max(len(own[0][1]), fewest):
                raise InputError(f"expected {max(len(own[0][1]), fewest)} numbers")
            rows.append([cell_number(cell, has_commas) for cell in cells])
        except InputError as error:
            raise InputError(f"line {number}: {error}") from None
    return np.array(rows), own[0][2], lines[count + 1 :]


def _surface(places: FloatArray) -> FloatArray:
    """Rows of the distance along the line and the elevation, which is the last that varies."""
    if not np.isfinite(places).all():
        raise InputError("a place lacks one of its coordinates")
    if places.shape[1] == 2 or not np.ptp(places[:, 2]):
        return places[:, :2]
    if not np.ptp(places[:, 1]):
        return places[:, [0, 2]]
    flat = places[:, :2] - places[:, :2].mean(axis=0)
    heading = np.linalg.eigh(flat.T @ flat)[1][:, 1]
    along = flat @ heading * np.sign(heading[np.abs(heading).argmax()])
    return np.c_[along - along.min(), places[:, 2]]


def sgt_surface(text: str) -> FloatArray:
    return _surface(_block(list(_lines(text)), "places", 2)[0])


def parse_sgt(text: str, notes: list[str]) -> tuple[FloatArray, FloatArray]:
    """The surface; and rows of the source's and geophone's distance, the time, and its error."""
    places, _, rest = _block(list(_lines(text)), "places", 2)
    rows, names, rest = _block(rest, "picks", 3)
    surface = _surface(places)
    if not {"s", "g"} <= set(names) or len(names) != rows.shape[1]:
        names = ["s", "g", "t", *(f"{n}" for n in range(4, rows.shape[1] + 1))]
    columns = {
        name.partition("/")[0]: column / (1000 if name.endswith("/ms") else 1)
        for name, column in zip(names, rows.T, strict=True)
    }
    if "t" not in columns:
        raise InputError("its picks have no column t")
    ends = np.array([columns["s"], columns["g"]])
    if not np.isin(ends, np.arange(1, len(surface) + 1)).all():
        raise InputError(
            f"each shot and geophone must be one of its places, from 1 to {len(surface)}"
        )
    (source, receiver), time = surface[ends.astype(int) - 1, 0], columns["t"]
    is_used = (columns.get("valid", 1) != 0) & (time > 0) & (source != receiver)
    if not is_used.any():
        raise InputError("it has no valid pick")
    if (
        not _SPEEDS[0]
        < (speed := np.median(abs(receiver - source)[is_used] / time[is_used]))
        < _SPEEDS[1]
    ):
        raise InputError(f"its picks travel at {speed:.3g} m/s; give times in s and places in m")
    if left := int(np.sum(~is_used)):
        text = f"left out {left} pick(s) that are not valid, or have no time or offset"
        notes.append(Finding("input-ignored", text))
    if any(len(cells) > 1 for _, cells, _ in rest):
        notes.append(
            Finding("input-ignored", f"ignored all from line {rest[0][0]}, after its picks")
        )
    notes += ignored([name for name in columns if name not in ("s", "g", "t", "err", "valid")])
    error = columns.get("err", 0 * time)
    return surface, np.c_[source, receiver, time, np.where(error > 0, error, np.nan)][is_used]


def format_sgt(surface: FloatArray, picks: FloatArray) -> str:
    """From the arrays that `parse_sgt` gives."""
    places, index = np.unique(picks[:, :2].round(3), return_inverse=True)
    heights = np.interp(places, *surface.T) if len(surface) else 0 * places
    lines = [f"{len(places)} # shot/geophone points", "#x\ty"]
    lines += [f"{x:.3f}\t{z:.3f}" for x, z in zip(places, heights, strict=True)]
    lines += [f"{len(picks)} # measurements", "#s\tg\tt\terr"]
    for (s, g), (time, error) in zip(index.reshape(-1, 2) + 1, picks[:, 2:], strict=True):
        lines.append(f"{s}\t{g}\t{time:.6f}\t{error:.6f}")
    return "\n".join(lines) + "\n"
