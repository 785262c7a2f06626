"""From shots, or from curves, to what is inverted at each position."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...core.curve import Curve
from ...core.errors import InputError, RecordError, emit
from ...core.findings import Finding
from ...core.frozen import FilePath, FloatArray, Provenance
from ...core.options import Choice
from ...core.progress import Progress
from ...inversion.target import Target
from ...io.line_tables import as_surface, holds_curves, read_line_curves
from ...io.shots import read_geometry, shot_files
from ...kinds import DISPERSION
from ...methods.line.dispersion import LineDispersion
from ...methods.line.local import local_dispersion
from ...methods.line.noise import from_noise, placed_noise
from ...methods.line.tabled import tabled_dispersion
from ...methods.masw.geometry import FEWEST_CHANNELS, Blow, placed_blows
from ...methods.masw.options import MaswOptions
from ...methods.masw.procedure import checksums_of, positions_of, usable_blows
from ...methods.masw.remarks import of_positions
from ...methods.masw.surface import surface_of_blows
from .appraisal import stretches

MOST_POSITIONS, _USUAL_POSITIONS = 2000, 100
_NARROWEST_BAND = 1.5  # its highest frequency over its lowest
FEWEST_POINTS, _CHANNELS_TO_A_PART = 3, 48


@dataclass
class Line:
    """`surface` has rows of position, easting, northing and elevation."""

    dispersion: LineDispersion
    surface: FloatArray
    inputs: dict[str, str]
    targets: list[list[Target]]  # at each position; none where there is too little
    blows: list[Blow] = field(default_factory=list)
    noise: LineDispersion | None = None

    def measured(self, kept: NDArray[np.bool_]) -> tuple[FloatArray, FloatArray]:
        """The frequencies, and at these positions the velocities of shots and noise together."""
        frequency, own = (self.noise or self.dispersion).frequency, self.dispersion.measured
        velocity = np.c_[np.full((len(own), len(frequency) - own.shape[1]), np.nan), own]
        if self.noise:
            velocity = np.where(np.isnan(velocity), self.noise.measured, velocity)
        is_used = np.isfinite(velocity[kept]).any(axis=0)
        return frequency[is_used], velocity[kept][:, is_used].round(2)


def targets_at(
    line: LineDispersion, wave: str, solver: Choice | None, source: str
) -> list[list[Target]]:
    """Neighbouring points of a smoothed curve err alike, as those of shots do."""
    found: list[list[Target]] = []
    how = {"wave": wave} if wave == "love" else {}
    for velocity, sigma in zip(line.velocity, line.sigma, strict=True):
        own, origin = np.isfinite(velocity), Provenance({"measured_by": (source,)})
        columns = line.frequency[own], velocity[own], sigma[own]
        if own.sum() < FEWEST_POINTS:
            found.append([])
        else:
            curve = Curve(*columns, DISPERSION.name, forward_options=how, provenance=origin)
            found.append([Target(curve, forward=solver)])
    return found


def _require_count(count: int, advice: str) -> None:
    if count > MOST_POSITIONS:
        raise InputError(
            f"there would be {count:,} positions, and the limit is {MOST_POSITIONS:,}; {advice}"
        )
    if count < 2:
        raise InputError(
            "a section needs at least two positions; `masw` and `invert` give one profile"
        )


def _positions(blows: list[Blow], step: float | None) -> FloatArray:
    places = np.hstack([blow.receivers for blow in blows])
    spacing = np.median(np.abs(np.hstack([np.diff(blow.receivers) for blow in blows])))
    usual = spacing * max(2, np.ceil(np.ptp(places) / spacing / _USUAL_POSITIONS))
    step = step or float(f"{usual:.2g}")
    first, last = np.ceil(places.min() / step - 0.01), np.floor(places.max() / step + 0.01)
    _require_count(int(last - first + 1), "take a longer step")
    return (step * np.arange(first, last + 1)).round(6) + 0.0


def of_shots(
    shots: Any,
    noise: Any,
    geometry: FilePath | None,
    sampling_rate: float | None,
    options: MaswOptions,
    step: float | None,
    notes: list[str],
    report: Progress,
) -> Line:
    report("reading", 0.0)
    files, table = shot_files(shots, sampling_rate, True), geometry and read_geometry(geometry)
    sides = placed_blows(
        files, None, table or None, options, notes, can_spare=True, shortest_side=1
    )
    notes[:] = [note for note in notes if getattr(note, "code", "") != "source-inside-spread"]
    sides = usable_blows(sides, None, notes)
    blows = [blow for blow in sides if len(blow.channels) >= FEWEST_CHANNELS]
    if len({(blow.source, blow.receivers.mean()) for blow in blows}) < 2:
        raise RecordError(
            "all the shots have the same source and geophones. If the spread moved, give a table "
            "of geometry with each file's source and first geophone; if not, use `masw`"
        )
    surface, positions = surface_of_blows(sides), _positions(blows, step)
    records = [] if noise is None else placed_noise(shot_files(noise, sampling_rate), sides)
    report("measuring", 0.0)
    parts = positions_of(blows, options, notes, _CHANNELS_TO_A_PART)
    notes += (each for each in of_positions(parts) if each.code != "ground-changes")
    dispersion = local_dispersion(parts, options.wave == "rayleigh", notes).at(positions)
    sizes = np.median([(np.ptp(part.offsets), part.offsets.mean()) for part in parts], axis=0)
    solver = Choice("dispersion", spread=round(sizes[0], 2), offset=round(sizes[1], 2))
    targets = targets_at(dispersion, options.wave, solver, "shots")
    line = Line(dispersion, surface, checksums_of(blows), targets, sides)
    if records:
        line.noise = from_noise(records, dispersion)
        longer = targets_at(line.noise, options.wave, None, "shots")
        for own, more in zip(targets, longer, strict=True):
            own += more * bool(own)
        if (count := sum(map(bool, longer))) < len(targets):
            text = (
                f"The noise adds longer waves at {count} of {len(targets)} positions. It must "
                f"cover "
                "a position, come mainly along the line, and be coherent at the shots' own lowest "
                "frequencies, from which its direction is learnt."
            )
            notes.append(Finding("noise-unused", text))
    return line


def is_of_curves(given: Any) -> bool:
    one = given[0] if isinstance(given, list | tuple) and len(given) == 1 else given
    return isinstance(one, Mapping) or (isinstance(one, str | os.PathLike) and holds_curves(one))


def _listed(given: Mapping[Any, Any]) -> dict[float, list[Curve]]:
    found = {
        place: list(own) if isinstance(own, list | tuple) else [own] for place, own in given.items()
    }
    if not all(
        isinstance(place, int | float | np.number)
        and np.isfinite(place)
        and all(isinstance(c, Curve) for c in own)
        for place, own in found.items()
    ):
        raise InputError("curves must map each position, in m, to a Curve or a list of them")
    return {float(place): own for place, own in found.items()}


def _is_fundamental(curve: Curve, wave: str) -> bool:
    how = {"wave": "rayleigh", "velocity": "phase"} | curve.forward_options
    is_plain = (curve.mode, how["wave"], how["velocity"]) == (0, wave, "phase")
    return DISPERSION.holds(curve) and is_plain and "weighting" not in how


def _is_long_enough(curve: Curve) -> bool:
    frequency = curve.frequency[np.isfinite(curve.value)]
    return len(frequency) >= FEWEST_POINTS and frequency.max() > _NARROWEST_BAND * frequency.min()


def of_curves(given: Any, notes: list[str]) -> Line:
    """The fundamental mode is shared along the line. Any other curve serves its own position."""
    given = given[0] if isinstance(given, list | tuple) else given
    if isinstance(given, Mapping):
        curves = _listed(given)
        surface = as_surface({"position": np.array(list(curves), float)})
    else:
        curves, surface = read_line_curves(given, notes)
    _require_count(len(curves), "take the line in parts")
    everyone = [curve for own in curves.values() for curve in own]
    wave = "rayleigh" if any(_is_fundamental(curve, "rayleigh") for curve in everyone) else "love"
    mains = {
        place: main
        for place, own in sorted(curves.items())
        if (main := next((c for c in own if _is_fundamental(c, wave)), None))
        if _is_long_enough(main)
    }
    if len(mains) < 2:
        raise InputError(
            "a section needs the fundamental mode's phase velocity, at two positions or more"
        )
    if any(np.any(curve.value <= 0) for curve in mains.values()):
        raise InputError("a phase velocity must be positive")
    if len(mains) < len(curves):
        where = stretches(np.array(sorted(curves)), [p not in mains for p in sorted(curves)])
        text = f"There is no profile at {where}: too little of the fundamental mode is given."
        notes.append(Finding("positions-left-out", text))
    positions = np.array(list(mains))
    dispersion = tabled_dispersion(positions, list(mains.values())).at(positions)
    targets, short = targets_at(dispersion, wave, None, "shots"), 0
    for own, (place, main) in zip(targets, mains.items(), strict=True):
        others = [curve for curve in curves[place] if curve is not main]
        usable = [curve for curve in others if np.isfinite(curve.value).sum() >= FEWEST_POINTS]
        own += map(Target, usable * bool(own))
        short += len(others) - len(usable)
    if short:
        emit(
            [
                Finding(
                    "input-ignored",
                    f"Left out {short} further curve(s) of under {FEWEST_POINTS} points.",
                )
            ]
        )
    inputs = {name: digest for c in everyone for name, digest in c.provenance.inputs.items()}
    return Line(dispersion, surface, inputs, targets)
