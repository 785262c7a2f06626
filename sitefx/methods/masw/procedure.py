"""`masw`: from hammer shots to a phase velocity."""

import hashlib
from collections.abc import Iterator, Sequence
from itertools import compress
from typing import Unpack

import numpy as np
from numpy.typing import ArrayLike, NDArray
from obspy import Stream
from scipy.fft import next_fast_len, rfftfreq
from threadpoolctl import threadpool_limits

from ...core.curve import Curve, checked_frequency
from ...core.errors import InputError, RecordError, emit
from ...core.findings import Finding
from ...core.frozen import FilePath, FloatArray, Provenance
from ...core.keywords import documented
from ...io.shots import read_geometry, shot_files
from ..array.merging import resampled
from ..array.trimming import Mark
from .beams import MOST_CHANNELS, Beams, agree_on_changes, beams_of
from .branches import FEWEST_POINTS, STEP, Branch
from .geometry import FEWEST_CHANNELS, Blow, placed_blows
from .keywords import MaswKeywords
from .marks import NoFundamental, mark_on, marked, trimmed_shots, with_points
from .options import MaswOptions
from .pictures import kept_image
from .remarks import of_positions, of_ridges, of_the_line, stacks_of
from .result import Position, ShotDispersion
from .stacking import grouped, is_misplaced, stacked
from .views import reconciled, sides_of, views_of

_FINENESS = 25.0  # m/s: the step of frequency times the spread's length, so that ridges are whole
_FINEST_STEP = 0.25  # Hz
_FASTEST_ALIASED = 500.0  # m/s; faster ground is searched to the same frequency
_FEWEST_SAMPLES, _LONGEST = 64, 2**20
_CANDIDATES = (0, 1, 2, 3)


def _bins(blows: list[Blow], options: MaswOptions) -> tuple[int, NDArray[np.intp]]:
    """The size of the transform, and those of its frequencies that are used."""
    rate, lengths = blows[0].rate, [blow.samples.shape[1] for blow in blows]
    if not _FEWEST_SAMPLES <= min(lengths) <= max(lengths) <= _LONGEST:
        raise InputError(f"each shot must have from {_FEWEST_SAMPLES} to {_LONGEST:,} samples")
    spacing = min(np.quantile(np.diff(blow.offsets), 0.25) for blow in blows)
    highest = min(options.fmax or _FASTEST_ALIASED / spacing, 0.4 * rate)
    step = max(_FINENESS / max(np.ptp(blow.offsets) for blow in blows), _FINEST_STEP)
    size = 2 * next_fast_len(int(np.ceil(min(max(*lengths, rate / step), _LONGEST) / 2)), real=True)
    frequency = rfftfreq(size, 1 / rate)
    bins = np.flatnonzero((frequency >= options.fmin) & (frequency <= highest))
    bins = bins[:: max(1, int(step / frequency[1]))]
    if len(bins) < 2 * FEWEST_POINTS or highest < 1.5 * options.fmin:
        raise InputError(f"records at {rate:g} Hz hold too little between fmin and fmax")
    return size, bins[np.unique(np.log(frequency[bins]) // (STEP / 4), return_index=True)[1]]


def _is_forward(blow: Blow) -> bool:
    return bool(blow.receivers[0] > blow.source)


def usable_blows(blows: list[Blow], side: str | None, notes: list[str]) -> list[Blow]:
    blows = [blow for blow in blows if not side or _is_forward(blow) == (side == "forward")]
    if not blows:
        raise InputError(f"no shot has geophones on its {side} side")
    flags = [is_misplaced(blow) for blow in blows]
    if all(flags):
        raise RecordError(
            "the waves travel toward the source; check at which end of the spread it was."
        )
    for blow in compress(blows, flags):
        text = (
            f"The waves of {blow.name} travel toward {blow.source:g} m, where its source is said "
            "to be, so it was left out. Its header may be that of an earlier shot."
        )
        notes.append(Finding("shot-left-out", text))
    return [blow for blow, flag in zip(blows, flags, strict=True) if not flag]


def positions_of(
    blows: list[Blow], options: MaswOptions, notes: list[str], most: int = MOST_CHANNELS
) -> list[Beams]:
    (size, bins), positions = _bins(blows, options), []
    frequency = rfftfreq(size, 1 / blows[0].rate)[bins]
    for group in grouped(blows):
        stack = stacked(group, size, bins, notes)
        if len(stack.first.channels) - len(stack.faults) < FEWEST_CHANNELS:
            faults = " or ".join(sorted(set(stack.faults.values())))
            faults = faults.replace("cut short", "cut short by the record's end")
            shot = f"{group[0].name}, whose source is at {group[0].source:g} m"
            text = f"Most channels are {faults}, for {shot}."
            notes.append(Finding("shot-left-out", text))
        else:
            parts, turned = beams_of(stack, frequency, options, most)
            stack.faults.update(dict.fromkeys(turned, "reversed"))
            positions += parts
    if not positions:
        raise RecordError(" ".join([f"no shot has {FEWEST_CHANNELS} sound channels.", *notes]))
    agree_on_changes(positions)
    return positions


def _explain_nothing(positions: list[Beams], branches: list[Branch], is_marked: bool) -> str:
    if branches and not is_marked:
        return (
            f"no ridge is surely the fundamental mode. Of the strongest, {branches[0].doubt}. If "
            "you know that one is, mark it with the option ridges."
        )
    if is_marked:
        return "the marks leave no fundamental mode."
    if np.mean([each.is_audible for each in positions]) < 0.1:
        return "the shots are no louder than the noise before them, so there is no curve."
    return (
        "the shots show no surface wave that noise could not explain, at wavelengths from "
        f"{2 * np.pi / max(p.alias for p in positions):.3g} to "
        f"{2 * np.pi / min(p.lowest for p in positions):.3g} m; check the geometry and the "
        "trigger, and that the spacing is close enough for such ground."
    )


def _table(branch: Branch | None, grid: FloatArray, points: list[Mark], width: int) -> FloatArray:
    """Rows of frequency, ln velocity, its error, and each part's own ln velocity."""
    if branch is None:
        return with_points(grid[:0], np.empty((2 + width, 0)), points)
    own = slice(branch.points[0], branch.points[-1] + 1)
    rows = np.vstack([branch.logs, branch.error, branch.by_position])
    return with_points(grid[own], rows[:, own], points)


def _other_curves(
    branches: list[Branch], grid: FloatArray, points: list[Mark], wave: str
) -> Iterator[Curve]:
    """Bare points join the first branch that is marked with their mode, if there is one."""
    modes = {point[2] for point in points if point[2] > 0}
    for branch in [*branches, *[None] * len(modes - {each.mode for each in branches})]:
        mode = min(modes) if branch is None else branch.mode
        table = _table(branch, grid, [p for p in points if p[2] == mode and mode in modes], 0)
        frequency, logs, error = table[:3, np.isfinite(table[1])]
        modes, doubt = modes - {mode}, branch and branch.doubt
        band = f"{frequency[0]:.3g} to {frequency[-1]:.3g} Hz"
        text = f"The mode of the ridge from {band} is in doubt, as {doubt}."
        yield Curve(
            frequency,
            np.exp(logs),
            error,
            kind="dispersion",
            forward_options={"wave": wave, "mode": _CANDIDATES if doubt else mode},
            warnings=(Finding("mode-in-doubt", text),) if doubt else (),
        )


def _stored_positions(positions: list[Beams], rows: FloatArray) -> Iterator[Position]:
    for stack in sorted(stacks_of(positions), key=lambda s: (s.first.source, s.first.receivers[0])):
        own = rows[[each.stack is stack for each in positions]]
        count = np.isfinite(own).sum(axis=0)
        yield Position(
            round(stack.first.source, 2),
            stack.first.receivers.round(2),
            stack.names,
            {str(channel): fault for channel, fault in stack.faults.items()},
            stack.jitter,
            np.exp(np.nansum(own, axis=0) / np.where(count, count, np.nan)),
        )


def checksums_of(blows: list[Blow]) -> dict[str, str]:
    return {
        ", ".join(blow.name for blow in group): hashlib.sha256(
            b"".join(blow.samples.tobytes() for blow in group)
        ).hexdigest()
        for group in grouped(blows)
    }


@documented(MaswOptions)
def masw(
    shots: Stream | FilePath | Sequence[Stream | FilePath],
    offsets: ArrayLike | Sequence[ArrayLike] | None = None,
    frequency: ArrayLike | None = None,
    *,
    geometry: FilePath | None = None,
    sampling_rate: float | None = None,
    **options: Unpack[MaswKeywords],
) -> ShotDispersion:
    """The phase velocity under a line of geophones, from blows of a hammer or a weight.

    `shots` has one Stream for each blow, or names files and folders. Their headers give the
    geometry, unless `offsets` does: metres from the source, one sequence for each shot. `spacing`
    and `source` can give it too, or a table `geometry` with the columns file, source and spacing.
    `sampling_rate`, in Hz, is for text columns with no times.
    """
    settings, notes = MaswOptions(**options), list[str]()
    wanted = None if frequency is None else checked_frequency(frequency)
    table = None if geometry is None else read_geometry(geometry)
    files = shot_files(shots, sampling_rate)
    blows = placed_blows(files, offsets, table, settings, notes)
    with threadpool_limits(1, user_api="blas"):
        blows = usable_blows(blows, settings.side, notes)
        views = views_of(positions_of(blows, settings, notes))
        positions, sides = [p for view in views.values() for p in view.positions], sides_of(views)
        notes += of_positions(positions)
        lowest, highest = np.log(positions[0].frequency[[0, -1]]) / STEP
        grid = np.exp(STEP * np.arange(np.ceil(lowest), highest))
        reading = reconciled(views, sides, grid, notes)
    notes += of_the_line(positions, notes)
    branches, points = marked(reading.branches, settings.ridges, list(sides.values()), grid)
    points += settings.points
    main = branches.pop(0) if branches and not (branches[0].doubt or branches[0].mode) else None
    table_of_main = _table(main, grid, [p for p in points if p[2] == 0], len(positions))
    if not table_of_main.size:
        reason = _explain_nothing(positions, branches, bool(settings.ridges))
        error = NoFundamental(" ".join([reason, *notes]))
        error.mark = mark_on(branches[0], grid) if branches else None
        raise error
    own, rows = table_of_main[0], table_of_main[1:]
    curves = list(_other_curves(branches, grid, points, settings.wave))
    picks = np.hstack([[own, np.exp(rows[0])], *([c.frequency, c.value] for c in curves)])
    passed = [np.array([grid, np.exp(each.logs)])[:, each.points] for each in reading.unused]
    images = [kept_image(name, side, picks, passed) for name, side in sides.items()]
    if wanted is not None:
        rows = np.array([resampled(own, row, wanted) for row in rows])
        if np.isnan(rows[0]).all():
            raise InputError(
                f"the shots give a velocity from {own[0]:.3g} to {own[-1]:.3g} Hz, and at none of "
                "the frequencies asked for"
            )
    notes += of_ridges(curves, passed, [each.doubt for each in reading.unused], picks)
    result = ShotDispersion(
        own if wanted is None else wanted,
        np.exp(rows[0]),
        rows[1],
        kind="dispersion",
        forward_options={"wave": "love"} if settings.wave == "love" else {},
        provenance=Provenance(settings.model_dump(mode="json"), checksums_of(blows)),
        warnings=tuple(dict.fromkeys(notes)),
        branches=tuple(curves),
        positions=tuple(_stored_positions(positions, rows[2:])),
        images=tuple(images),
        date=str(files[0].stream[0].stats.starttime.date),
    )
    emit(result.warnings)
    return trimmed_shots(result, settings)
