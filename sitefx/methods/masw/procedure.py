"""`masw`: from hammer shots to a phase velocity."""

import hashlib
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Unpack

import numpy as np
from numpy.typing import ArrayLike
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
from ..array.trimming import with_some_left
from .beams import Beams
from .branches import FEWEST_POINTS, STEP, Branch, branches_of
from .geometry import FEWEST_CHANNELS, Blow, placed_blows
from .keywords import MaswKeywords
from .marks import NoFundamental, mark_on, marked
from .options import MaswOptions
from .pictures import kept_image
from .result import Position, ShotDispersion
from .ridges import Image
from .stacking import grouped, stacked

_FINENESS = 25.0  # m/s: the step of frequency times the spread's length, so that ridges are whole
_FASTEST_ALIASED = 500.0  # m/s; faster ground is searched to the same frequency
_FEWEST_SAMPLES, _LONGEST, _MOST_BINS = 64, 2**20, 4000
_DISAGREEMENT, _FEWEST_DIFFERING = 0.07, 6  # in ln velocity; and points
_REMEDIES = {
    "dead": "left out",
    "clipped": "left out",
    "cut short": "left out, as the record ends too soon",
    "reversed": "turned",
}
_MOST_NAMED, _FEWEST_CANDIDATES = 3, 4


def _positions(blows: list[Blow], options: MaswOptions, notes: list[str]) -> list[Beams]:
    rate, lengths = blows[0].rate, [blow.samples.shape[1] for blow in blows]
    if not _FEWEST_SAMPLES <= min(lengths) <= max(lengths) <= _LONGEST:
        raise InputError(f"each shot must have from {_FEWEST_SAMPLES} to {_LONGEST:,} samples")
    spacing = min(np.quantile(np.diff(blow.offsets), 0.25) for blow in blows)
    highest = min(options.fmax or _FASTEST_ALIASED / spacing, 0.4 * rate)
    step = max(_FINENESS / max(np.ptp(blow.offsets) for blow in blows), highest / _MOST_BINS)
    size = 2 * next_fast_len(int(np.ceil(min(max(*lengths, rate / step), _LONGEST) / 2)), real=True)
    frequency = rfftfreq(size, 1 / rate)
    bins = np.flatnonzero((frequency >= options.fmin) & (frequency <= highest))
    bins = bins[:: max(1, int(step / frequency[1]))]
    if len(bins) < 2 * FEWEST_POINTS or highest < 1.5 * options.fmin:
        raise InputError(f"records at {rate:g} Hz hold too little between fmin and fmax")
    positions = []
    for group in grouped(blows):
        stack = stacked(group, size, bins, notes)
        if len(stack.first.channels) - len(stack.faults) < FEWEST_CHANNELS:
            faults = " or ".join(sorted(set(stack.faults.values())))
            faults = faults.replace("cut short", "cut short by the record's end")
            notes.append(
                Finding(
                    "shot-left-out",
                    f"Most channels are {faults}, for the source at {group[0].source:g} m.",
                )
            )
        else:
            positions.append(Beams(stack, frequency[bins], options))
    if not positions:
        raise RecordError(" ".join([f"no shot has {FEWEST_CHANNELS} sound channels.", *notes]))
    return positions


def _faults(position: Beams) -> dict[int, str]:
    return position.stack.faults | dict.fromkeys(position.reversed, "reversed")


def _fault_warnings(positions: list[Beams]) -> Iterator[str]:
    for kind, remedy in _REMEDIES.items():
        found = [{c for c, fault in _faults(each).items() if fault == kind} for each in positions]
        if channels := sorted(set().union(*found)):
            yield Finding(
                "faulty-channels",
                f"Found {kind} and {remedy}, at {sum(map(bool, found))} of {len(found)} "
                f"positions: channel{'s' * (len(channels) > 1)} "
                f"{', '.join(map(str, channels))}.",
            )


def _is_forward(position: Beams) -> bool:
    return bool(position.stack.first.receivers[0] > position.stack.first.source)


def _reconciled(
    branches: list[Branch], positions: list[Beams], grid: FloatArray, notes: list[str]
) -> list[Branch]:
    """Where the ends or spreads differ, their ridges are one mode of changing ground, not two."""
    views = defaultdict(list)
    for each in positions:
        moved = each.stack.first.receivers.mean() - positions[0].stack.first.receivers.mean()
        views[_is_forward(each), round(moved * positions[0].lobe / np.pi)].append(
            each
        )  # half spreads
    if len(views) < 2 or branches[0].doubt:
        return branches
    mains = (branches_of(Image(view), grid)[:1] for view in views.values())
    logs = np.array([branches[0].logs * np.nan, *(b.logs for m in mains for b in m if not b.doubt)])
    low, high = np.fmin.reduce(logs), np.fmax.reduce(logs)
    differs = np.convolve(high - low > _DISAGREEMENT, np.ones(3), "same") > 1
    if differs.sum() < _FEWEST_DIFFERING:
        return branches
    who = "Forward and reverse shots" if len(views) == len({v for v, _ in views}) else "The spreads"
    notes.append(
        Finding(
            "shots-disagree",
            f"{who} differ by up to {np.expm1(np.nanmax((high - low)[differs])):.0%}, from "
            f"{grid[differs][0]:.3g} to {grid[differs][-1]:.3g} Hz. The ground may change along "
            "the line, or the geometry be wrong; the curve is their mean, and its error covers "
            "both.",
        )
    )
    # Where only one is seen, the other most likely differs as it does nearby.
    apart = np.interp(np.log(grid), np.log(grid[differs]), (high - low)[differs] / 2)
    is_both = np.sum(np.isfinite(logs), axis=0) > 1
    main = branches[0]
    error = np.where(differs, np.fmax(main.error, apart), main.error)
    error = np.where(is_both, error, np.maximum(main.error, apart))
    main = replace(main, logs=np.where(differs, (low + high) / 2, main.logs), error=error)
    rest = (each.where(~(each.logs < high + _DISAGREEMENT)) for each in branches[1:])
    return [main, *(each for each in rest if len(each.points) >= FEWEST_POINTS)]


def _explain_nothing(positions: list[Beams], branches: list[Branch], is_marked: bool) -> str:
    if branches and not is_marked:
        return (
            f"no ridge is surely the fundamental mode. Of the longest, {branches[0].doubt}. If "
            "you know that one is, mark it with the option ridges."
        )
    if is_marked:
        return "the marks in ridges leave no fundamental mode."
    if np.mean([each.is_audible for each in positions]) < 0.1:
        return "the shots are no louder than the noise before them, so there is no curve."
    if Image(positions, backward=True).ridges():
        return "the waves travel toward the source; check at which end of the spread it was."
    return (
        "the shots show no surface wave that noise could not explain, at wavelengths from "
        f"{2 * np.pi / max(p.alias for p in positions):.3g} to "
        f"{2 * np.pi / min(p.lowest for p in positions):.3g} m; check the geometry and the "
        "trigger, and that the spacing is close enough for such ground."
    )


def _branch_curve(branch: Branch, grid: FloatArray, wave: str, steps: int) -> Curve:
    """Each of the `steps` from the fundamental may have passed a mode."""
    points = branch.points
    band = f"{grid[points[0]]:.3g} to {grid[points[-1]]:.3g} Hz"
    modes = tuple(range(max(_FEWEST_CANDIDATES, steps + 2)))
    doubt = Finding(
        "mode-in-doubt", f"The mode of the ridge from {band} is in doubt, as {branch.doubt}."
    )
    return Curve(
        grid[points],
        np.exp(branch.logs[points]),
        branch.error[points],
        kind="dispersion",
        forward_options={"wave": wave, "mode": modes if branch.doubt else branch.mode},
        warnings=(doubt,) if branch.doubt else (),
    )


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
        positions = _positions(blows, settings, notes)
        notes += _fault_warnings(positions)
        lowest, highest = np.log(positions[0].frequency[[0, -1]]) / STEP
        grid = np.exp(STEP * np.arange(np.ceil(lowest), highest))
        branches = branches_of(Image(positions), grid)
        branches = _reconciled(branches, positions, grid, notes) if branches else []
        if settings.ridges:
            branches = marked(branches, settings.ridges, Image(positions), grid)
        if not branches or branches[0].doubt or branches[0].mode:
            reason = _explain_nothing(positions, branches, bool(settings.ridges))
            error = NoFundamental(" ".join([reason, *notes]))
            error.mark = mark_on(branches[0], grid) if branches else None
            raise error
        main, *others = branches
        picked = np.nonzero([np.isfinite(each.logs) for each in (main, *others)])
        reach = grid[picked[1]], np.exp([each.logs for each in (main, *others)])[picked]
        images = [
            kept_image(name, Image(side), *reach)
            for name, is_forward in (("Forward", True), ("Reverse", False))
            if (side := [each for each in positions if _is_forward(each) == is_forward])
        ]
    own = slice(main.points[0], main.points[-1] + 1)
    rows = np.vstack([main.logs, main.error, main.by_position])[:, own]
    if wanted is not None:
        rows = np.array([resampled(grid[own], row, wanted) for row in rows])
        if np.isnan(rows[0]).all():
            raise InputError(
                f"the shots give a velocity from {grid[own][0]:.3g} to {grid[own][-1]:.3g} Hz, and "
                "at none of the frequencies asked for"
            )
    curves = [_branch_curve(branch, grid, settings.wave, n) for n, branch in enumerate(others)]
    doubtful = [note for curve in curves for note in curve.warnings]
    notes += doubtful[:_MOST_NAMED]
    if rest := len(doubtful[_MOST_NAMED:]):
        notes.append(Finding("mode-in-doubt", f"The modes of {rest} more ridge(s) are in doubt."))
    inputs = {
        ", ".join(blow.name for blow in group): hashlib.sha256(
            b"".join(blow.samples.tobytes() for blow in group)
        ).hexdigest()
        for group in grouped(blows)
    }
    result = ShotDispersion(
        grid[own] if wanted is None else wanted,
        np.exp(rows[0]),
        rows[1],
        kind="dispersion",
        forward_options={"wave": "love"} if settings.wave == "love" else {},
        provenance=Provenance(settings.model_dump(mode="json"), inputs),
        warnings=tuple(dict.fromkeys(notes)),
        branches=tuple(curves),
        positions=tuple(
            Position(
                round(each.stack.first.source, 2),
                each.stack.first.receivers.round(2),
                each.stack.names,
                {str(channel): fault for channel, fault in _faults(each).items()},
                each.stack.jitter,
                np.exp(row),
            )
            for each, row in zip(positions, rows[2:], strict=True)
        ),
        images=tuple(images),
        date=str(files[0].stream[0].stats.starttime.date),
    )
    emit(result.warnings)
    return with_some_left(result, settings.trim)
