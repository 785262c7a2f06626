"""Love velocity and Rayleigh ellipticity, beside the Rayleigh velocity of an array's verticals."""

import numpy as np

from ...core.curve import Curve
from ...core.findings import Finding
from ...core.frozen import FloatArray
from ...records.array.positions import distances
from .cross_spectra import Matrices
from .ellipticity import is_inverted, polarisation
from .estimate import Estimate, unseen_loss, valid_points
from .horizontals import Motion
from .orientation import common_turn
from .plane_fit import PlaneFit, plane_waves

_SHORTEST, _LONGEST = 2.0, 2.3  # wavelengths: in shortest spacings, and in apertures
_BELOW = 0.4  # of the verticals' lowest frequency; the sense of motion can be told that far down
_NEAR, _FURTHER = (0.8, 1.25), (0.3, 1.2)  # where to seek Rayleigh wavenumbers, over the verticals'
_LOVE_RANGE = (0.65, 2.4)  # over the Rayleigh wavenumber
_LEAST_GAIN, _LEAST_SHARE = 1.15, 0.12  # of Love waves: in the misfit, and of the horizontal power
_OF_MIXTURE = 1.7  # long Love waves are hard to tell from the Rayleigh waves beside them
_FEWEST_FOR_TURN, _FEWEST_FOR_ELLIPTICITY = 5, 6  # frequencies; and sensors, to tell directions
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


def _love_at(
    cross: Matrices, changes: Matrices, points: FloatArray, rayleigh: float
) -> tuple[float, float, bool, float]:
    """Its wavenumber, error and soundness; and the horizontal power of the Rayleigh waves."""
    fit, radial = PlaneFit(cross), plane_waves(points, rayleigh)[1]
    # Body waves from below move all sensors together, and would make the Love waves seem fast.
    others = np.hstack([radial, plane_waves(points, 0)[1][:, :12:2]])

    def waves(wavenumber: float) -> Matrices:
        return np.hstack([others, plane_waves(points, wavenumber)[2]])

    low, high = _LOVE_RANGE
    wavenumber, error = fit.search(waves, low * rayleigh, high * rayleigh, changes)
    best = fit.solve(waves(wavenumber))
    share = best.powers[others.shape[1] :].sum() * len(points) / np.trace(cross).real
    is_sound = share > _LEAST_SHARE and fit.solve(others).misfit > _LEAST_GAIN * best.misfit
    return wavenumber, min(error, 1.0), is_sound, best.powers[: radial.shape[1]].sum()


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
    shapes = [polarisation(*motion.near(index), points, k) for index, k in rows]
    # Long Love and Rayleigh waves from one source can keep in step, which looks like a turn.
    shortest = np.flatnonzero(is_seen)[-max(_FEWEST_FOR_TURN, round(0.4 * is_seen.sum())) :]
    turn, fault = common_turn(np.array([shape.products for shape in shapes])[shortest])
    if fault:
        notes.append(
            Finding(
                "array-misoriented",
                f"All the horizontals are {fault} against the coordinates' north and east, which "
                "was corrected.",
            )
        )
        motion = motion.turned(np.array([turn] * count))
        shapes = [polarisation(*motion.near(index), points, k) for index, k in rows]

    spacing = distances(points)
    limits = _SHORTEST * spacing[spacing > 0].min(), _LONGEST * spacing.max()
    found = np.tile([1.0, 1.0, 0.0, np.nan], (len(rows), 1))
    for row, (index, k) in zip(found, rows, strict=True):
        if k * _LOVE_RANGE[1] > 2 * np.pi / (wavelengths or limits)[1]:
            cross, changes = motion.near(index)
            row[:] = _love_at(cross[count:, count:], changes[:, count:, count:], points, k)
    wavenumber, error, is_sound, horizontal = found.T
    error = np.hypot(np.hypot(error, _LEAST_ERROR), _OF_MIXTURE * unseen_loss(wavenumber, points))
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
