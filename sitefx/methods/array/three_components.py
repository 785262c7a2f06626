"""Love velocity and Rayleigh ellipticity, beside the Rayleigh velocity of an array's verticals."""

import numpy as np

from ...core.curve import Curve
from ...core.findings import Finding
from ...core.frozen import FloatArray
from ...records.array.positions import distances
from .ellipticity import Polarisation, is_inverted, polarisation
from .estimate import Estimate, unseen_loss, valid_points
from .frame import Rows, common_frame
from .horizontals import Motion
from .love import LOVE_RANGE, love_at
from .plane_fit import PlaneFit, plane_waves

_SHORTEST, _LONGEST = 2.0, 2.3  # wavelengths: in shortest spacings, and in apertures
_BELOW = 0.4  # of the verticals' lowest frequency; the sense of motion can be told that far down
_NEAR, _FURTHER = (0.8, 1.25), (0.3, 1.2)  # where to seek Rayleigh wavenumbers, over the verticals'
_OF_MIXTURE = 1.7  # long Love waves are hard to tell from the Rayleigh waves beside them
_LONGEST_FOR_TURN = 4.0  # Rayleigh wavelengths, in apertures
_FEWEST_FOR_ELLIPTICITY = 6  # sensors, to tell directions
_LEAST_ERROR, _WORST_ELLIPTICITY = 0.015, 0.5


def _rayleigh_wavenumbers(motion: Motion, indices: list[int], verticals: Curve) -> FloatArray:
    """Of the strongest mode. The verticals' curve may be a mean of several."""
    known, count = np.isfinite(verticals.value), len(motion.points)
    found = []
    for index in indices:
        frequency, (cross, changes) = motion.frequency[index], motion.near(index)
        guess = (
            2
            * np.pi
            * frequency
            / np.interp(frequency, verticals.frequency[known], verticals.value[known])
        )
        low, high = _NEAR if frequency >= verticals.frequency[known][0] else _FURTHER
        wavenumber, _ = PlaneFit(cross[:count, :count]).search(
            lambda k: plane_waves(motion.points, k)[0],
            low * guess,
            high * guess,
            changes[:, :count, :count],
        )
        found.append(wavenumber)
    return np.array(found)


def _love_columns(motion: Motion, rows: Rows, longest: float) -> FloatArray:
    """What `love_at` gives, each at all the frequencies."""
    count, found = len(motion.points), np.tile([1.0, 1.0, 0.0, np.nan], (len(rows), 1))
    for row, (index, k) in zip(found, rows, strict=True):
        if k * LOVE_RANGE[1] > 2 * np.pi / longest:
            cross, changes = motion.near(index)
            row[:] = love_at(cross[count:, count:], changes[:, count:, count:], motion.points, k)
    return found.T


def _curve(
    frequency: FloatArray, value: FloatArray, sigma: FloatArray, **more: object
) -> Curve | None:
    sigma = np.where(np.isnan(value), np.nan, sigma)
    return Curve(frequency, value, sigma, **more) if np.isfinite(value).sum() >= 3 else None  # type: ignore[arg-type]


def love_and_ellipticity(
    motion: Motion, verticals: Curve, wavelengths: tuple[float, float] | None, notes: list[str]
) -> tuple[Curve | None, Curve | None]:
    """Either is None if the records do not show it."""
    band = verticals.frequency[np.isfinite(verticals.value)]
    inside = (motion.frequency >= _BELOW * band[0]) & (motion.frequency <= band[-1])
    indices = np.flatnonzero(inside)[::-2][::-1].tolist()  # each spans its neighbours
    frequency, points, count = motion.frequency[indices], motion.points, len(motion.points)
    rayleigh = _rayleigh_wavenumbers(motion, indices, verticals)
    is_seen = np.interp(frequency, verticals.frequency, np.isfinite(verticals.value)) > 0.99
    rows = list(zip(indices, rayleigh, strict=True))
    spacing = distances(points)
    limits = _SHORTEST * spacing[spacing > 0].min(), _LONGEST * spacing.max()
    longest = (wavelengths or limits)[1]

    def polarisations(turned: Motion) -> list[Polarisation]:
        return [polarisation(*turned.near(index), points, k) for index, k in rows]

    shapes = polarisations(motion)
    telling = is_seen | (rayleigh > 2 * np.pi / (_LONGEST_FOR_TURN * spacing.max()))
    telling[-1] = True
    frame = common_frame(
        motion,
        [rows[index] for index in np.flatnonzero(telling)],
        np.array([shape.products for shape in shapes])[telling],
    )
    if frame.fault:
        notes.append(
            Finding(
                "array-misoriented",
                f"All the horizontals are {frame.fault} against the coordinates' north and east, "
                "which was corrected.",
            )
        )
        shapes = polarisations(motion.turned(frame.turn))
    wavenumber, error, is_sound, horizontal = _love_columns(
        motion.turned(frame.turn), rows, longest
    )
    error = np.hypot(np.hypot(error, _LEAST_ERROR), _OF_MIXTURE * unseen_loss(wavenumber, points))
    other_shapes = shapes
    if frame.rival is not None:
        other_shapes = polarisations(rival := motion.turned(frame.rival))
        other, _, is_rival_sound, _ = _love_columns(rival, rows, longest)
        shift = np.abs(np.log(other / wavenumber)) * is_rival_sound
        if np.any((shift > error) & (is_sound > 0)):
            notes.append(
                Finding(
                    "sensors-unchecked",
                    "The horizontals may be turned against the coordinates' north and east, but "
                    "the waves give no firm angle. Love velocities that depend on it have wider "
                    "errors, or were left out.",
                )
            )
        error = np.hypot(error, shift)
    if not wavelengths:  # a wave that reads slow also reads short, and would let itself in
        is_sound = is_sound * (2 * np.pi / wavenumber * np.exp(2 * error) <= longest)
    estimate = Estimate(wavenumber, error, is_sound > 0, limits, np.ones(len(rows)))
    valid = valid_points(estimate, frequency, wavelengths, anywhere=True)
    velocity = np.where(valid, 2 * np.pi * frequency / wavenumber, np.nan)
    love = _curve(frequency, velocity, error, kind="dispersion", forward_options={"wave": "love"})

    ratio, error, is_signed, vertical = np.transpose(
        [(s.ratio, s.error, s.is_signed, s.vertical) for s in shapes]
    )
    # The share of horizontal power is a second measure of its size, which incoherence cannot lower.
    size = np.where(valid, np.sqrt(horizontal / (vertical + 1e-300)), np.abs(ratio))
    error = np.hypot(error, (size - np.abs(ratio)) / 2)
    error = np.hypot(error, ratio - [shape.ratio for shape in other_shapes])
    ratio = np.sign(ratio) * (size + np.abs(ratio)) / 2
    sense = np.where(is_signed, np.sign(ratio), np.nan)
    is_seen &= rayleigh < 2 * np.pi / (wavelengths or limits)[0]
    ratio[~(is_seen & (is_signed > 0) & (error < _WORST_ELLIPTICITY * np.abs(ratio)))] = np.nan
    if is_inverted(frequency, ratio):
        ratio, sense = -ratio, -sense
        notes.append(
            Finding(
                "verticals-inverted",
                "The Rayleigh waves seem prograde where they cannot be, so the verticals were "
                "taken to be positive downward. That changes only the sign of the ellipticity.",
                "note",
            )
        )
    how = {"kind": "ellipticity", "lognormal": False, "forward_options": {"signed": True}}
    if count < _FEWEST_FOR_ELLIPTICITY:
        return love, None
    return love, _curve(frequency, ratio, error, extra={"sense": sense}, **how)
