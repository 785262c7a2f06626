"""From the headers of one blow to the places of its source and geophones."""

import numpy as np

from ..core.findings import Finding
from ..core.frozen import FloatArray
from .shot_headers import Header

_ROUNDING = 0.7  # how far a rounded place may be from the fitted spread, in steps of rounding
_SMALL = 0.02  # of the spacing
_STEEPEST = 1.5  # rise over run
_LINE_WIDTH, _JUMP = 0.5, 2.0  # in spacings


def signed(offsets: FloatArray) -> FloatArray:
    """Distances that fall and then rise surround the source, and the first of them get a minus."""
    nearest, steps = int(offsets.argmin()), np.diff(offsets)
    if (
        offsets.min() < 0
        or not nearest
        or np.any(steps[:nearest] >= 0)
        or np.any(steps[nearest:] < 0)
    ):
        return offsets
    is_past = nearest == len(steps) or offsets[nearest - 1] > offsets[nearest + 1]
    return np.where(np.arange(len(offsets)) < nearest + is_past, -offsets, offsets)


def _steps(places: FloatArray) -> FloatArray:
    return np.linalg.norm(np.diff(places, axis=0), axis=1)


def _unrounded(places: FloatArray, rounding: float, notes: list[str]) -> FloatArray:
    """An even spread, with or without gaps, if rounding it could have given these places."""
    if len(places) < 4 or not (steps := _steps(places)).any():
        return places
    usual = steps[steps <= np.median(steps) + 1.5 * rounding].mean()
    choices = [np.arange(len(places), dtype=float)]
    if usual >= 2 * rounding > 0:
        choices.append(np.r_[0, np.cumsum(np.round(steps / usual))])
    for slots in choices:
        slope, first = np.polyfit(slots, places - places[0], 1)
        even = places[0] + first + np.outer(slots, slope)
        miss, spacing = np.abs(even - places).max(), np.linalg.norm(slope)
        if miss < _SMALL * spacing:
            break
        if miss < _ROUNDING * rounding:
            notes.append(
                Finding(
                    "geometry-in-doubt",
                    f"The headers' positions are rounded to {rounding:.2g} m, so the geophones "
                    f"were taken as evenly spaced, {spacing:.3g} m apart.",
                )
            )
            return even
    return places


def _by_offsets(headers: list[Header], notes: list[str]) -> tuple[FloatArray, FloatArray]:
    unit, offsets = headers[0].unit, np.array([header.offset for header in headers], float)
    rounding = unit * np.array_equal(offsets, offsets.round())
    if 0 < offsets.argmin() < len(offsets) - 1 and offsets[-1] > offsets.min():
        offsets = signed(offsets)
    along = _unrounded(unit * offsets[:, None], rounding, notes)
    return np.zeros(3), np.pad(along, ((0, 0), (0, 2)))


def _completed(source: FloatArray, receivers: FloatArray) -> tuple[FloatArray, FloatArray]:
    """A header may give one, two or three numbers. A source with fewer lies on the line."""
    receivers = np.c_[receivers[:, 0], np.nan_to_num(receivers[:, 1:])]
    order = np.argsort(receivers[:, 0])
    beside = [np.interp(source[0], receivers[order, 0], axis[order]) for axis in receivers.T[1:]]
    return np.where(np.isnan(source), [np.nan, *np.nan_to_num(beside)], source), receivers


def _on_ground(
    source: FloatArray, receivers: FloatArray, notes: list[str]
) -> tuple[FloatArray, FloatArray]:
    """With no heights that ground could not have, such as a 0 that stands for unknown."""
    runs, rises = _steps(receivers[:, :2]), np.abs(np.diff(receivers[:, 2]))
    if not runs.any():  # such as a line that is numbered in its third coordinate
        return source, receivers
    if np.any(rises > _STEEPEST * runs + 1):
        notes.append(
            Finding("geometry-in-doubt", "The geophones' heights jump, and were not used.")
        )
        receivers = receivers * (1, 1, 0)
    apart = np.linalg.norm(receivers[:, :2] - source[:2], axis=1)
    if not np.isfinite(apart).all():
        return source, receivers
    height, run = receivers[apart.argmin(), 2], apart.min()
    is_unknown = not source[2] and abs(height) > run / 2
    if is_unknown or not np.ptp(receivers[:, 2]) or abs(source[2] - height) > _STEEPEST * run + 1:
        slope = np.polyfit(apart - run, receivers[:, 2], 1)[0] if np.ptp(apart) else 0
        source = np.r_[source[:2], height - slope * run]
    return source, receivers


def places_of(headers: list[Header], notes: list[str]) -> tuple[FloatArray, FloatArray]:
    """Of one blow's source and receivers. Offsets win where coordinates are absent or disagree."""
    first, offsets = headers[0], np.array([header.offset for header in headers], float)
    source, receivers = _completed(first.source, np.array([each.receiver for each in headers]))
    has_places = bool(np.isfinite(receivers).all() and np.ptp(receivers, axis=0)[:2].any())
    if first.doubt and (has_places or np.ptp(offsets)):
        unit = "metres" if first.unit == 1 else "feet"
        notes.append(
            Finding(
                "geometry-in-doubt",
                f"{first.doubt}, so lengths were taken as {unit}. If they are not, give spacing "
                "and source.",
            )
        )
    said: list[str] = []
    if has_places:
        flat = receivers[:, :2]
        is_whole = np.allclose(flat / first.unit, np.round(flat / first.unit), rtol=0, atol=1e-6)
        flat = _unrounded(flat, max(first.rounding, first.unit * is_whole), said)
        source, receivers = _on_ground(source, np.c_[flat, receivers[:, 2]], said)
    # Offsets may be level or along the slope, and some writers scale them like the coordinates.
    aparts = [np.linalg.norm((receivers - source)[:, :n], axis=1) / first.unit for n in (2, 3)]
    misses = (
        np.abs(np.abs(offsets) * scalar - apart) - 0.02 * apart
        for scalar in (1, first.scalar)
        for apart in aparts
    )
    allowed = 1 + first.rounding / first.unit / 2
    if not np.ptp(offsets) or (has_places and any(miss.max() <= allowed for miss in misses)):
        notes += said
        return source, receivers
    if has_places:
        notes.append(
            Finding(
                "geometry-in-doubt",
                "The headers' coordinates disagree with their offsets, which were used instead.",
            )
        )
    elif first.scalar != 1:
        notes.append(
            Finding(
                "geometry-in-doubt",
                "The headers give only offsets, to which their scalar does not apply: check them.",
            )
        )
    return _by_offsets(headers, notes)


def _off_line(line: FloatArray, places: FloatArray) -> FloatArray:
    """How far each place is from the straight line that best fits `line`."""
    middle = line.mean(axis=0)
    across = np.linalg.eigh((line - middle).T @ (line - middle))[1][:, 0]
    return np.abs((places - middle) @ across)


def on_one_line(source: FloatArray, receivers: FloatArray, fewest: int) -> list[int]:
    """Of geophones laid out in several lines, those of the line that is nearest to the source."""
    flat, everyone = receivers[:, :2], list(range(len(receivers)))
    if len(flat) < 2 * fewest or not np.isfinite([source, *receivers]).all():
        return everyone
    spacing = np.median(steps := _steps(flat))
    runs = np.split(np.array(everyone), np.flatnonzero(steps > _JUMP * spacing) + 1)
    lines = [run for run in runs if len(run) >= fewest]
    if len(lines) < 2 or not spacing:
        return everyone
    best = flat[min(lines, key=lambda run: _off_line(flat[run], source[None, :2])[0])]
    # A line that goes on past a gap may bend a little.
    width = _LINE_WIDTH * spacing + 2 * _off_line(best, best).max()
    beyond = np.linalg.norm(flat - best.mean(axis=0), axis=1) - _steps(best).sum() / 2
    is_near = _off_line(best, flat) <= width + 0.3 * beyond.clip(0)
    return [int(index) for run in runs if is_near[run].all() for index in run]
