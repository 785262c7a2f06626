"""Which way each sensor's horizontals point against the others', from the longest waves."""

import numpy as np
from scipy.linalg import block_diag

from ...core.findings import Finding
from ...core.frozen import FloatArray

_TOGETHER, _FEWEST_FREQUENCIES = 0.55, 4  # the coherency of long waves, however sensors are turned
_ALLOWED_LOSS = 0.15  # from the highest that they reach: shorter waves mimic turns
TOLERANCE = np.radians(10)  # a smaller turn is usual, and is not named
_WIDEST_DOUBT, _HARMFUL = np.radians(15), np.radians(30)
_INCOHERENT = 0.5


def rotation(angle: float) -> FloatArray:
    return np.array([[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]])


def _angles(matrices: FloatArray) -> FloatArray:
    """Of the nearest rotations."""
    return np.arctan2(
        matrices[..., 1, 0] - matrices[..., 0, 1], matrices[..., 0, 0] + matrices[..., 1, 1]
    )


def _coherency(cross: FloatArray) -> FloatArray:
    """A sensor's two channels share one scale, which no turn changes."""
    power = np.einsum("...ii->...i", cross)
    scale = np.sqrt(power[..., ::2] + power[..., 1::2] + 1e-150).repeat(2, axis=-1)
    return np.asarray(2 * cross / scale[..., None] / scale[..., None, :])


def _long_waves(halves: FloatArray, axes: FloatArray) -> list[FloatArray]:
    """Their coherency: in all, in each half of their band, and in each half of the time."""
    matrix = block_diag(*axes)

    def coherency(cross: FloatArray) -> FloatArray:
        return _coherency(matrix @ cross @ matrix.T)

    total = halves.sum(axis=0)
    strongest = np.array([np.linalg.eigvalsh(coherency(cross))[-2:].mean() for cross in total])
    together = (strongest - 1) / (len(axes) - 1)
    if np.sum(together > _TOGETHER) < _FEWEST_FREQUENCIES:
        return []
    band = together > max(_TOGETHER, np.sort(together)[-_FEWEST_FREQUENCIES] - _ALLOWED_LOSS)
    every = np.flatnonzero(band)
    parts = [(total, part) for part in (every, *np.array_split(every, 2))]
    parts += [(half, every) for half in halves]
    return [np.asarray(sum(coherency(cross[i]) for i in part)) / len(part) for cross, part in parts]


def _turns_left(real: FloatArray, turns: FloatArray) -> FloatArray:
    """The angle of each sensor against the rest, once all have been turned."""
    count = len(turns)
    pairs = real.reshape(count, 2, count, 2).swapaxes(1, 2)
    return _angles(
        np.sum(
            turns[:, None] @ pairs @ turns.swapaxes(1, 2),
            axis=1,
            where=~np.eye(count, dtype=bool)[..., None, None],
        )
    )


def own_turns(
    halves: FloatArray, axes: FloatArray, names: list[str], notes: list[str]
) -> tuple[FloatArray, dict[str, str]]:
    """The matrix that brings each sensor into line with most others, and the faults by name.

    `halves` has the horizontals' real cross-spectra in each half of the time, and `axes` are the
    matrices that they are said to need. A sensor that cannot be used gets zeros.
    Small turns are mended too: a few degrees between sensors look like curl, and slow long waves.
    """
    parts = _long_waves(halves, axes)
    values, vectors = np.linalg.eigh(parts[0] if parts else np.eye(3))
    if values[-2] < 2 * values[-3]:  # there are none, or all motion is along one line
        notes.append(
            Finding(
                "sensors-unchecked",
                "The records hold no coherent long waves to check the sensors' orientations.",
            )
        )
        return axes, {}
    left, sizes, right = np.linalg.svd(vectors[:, -2:].reshape(len(axes), 2, 2))
    frames = left @ right
    typical = np.linalg.norm(frames[:, None] - frames, axis=(2, 3)).sum(axis=1).argmin()
    turns = frames[typical] @ frames.swapaxes(1, 2)
    is_loose = sizes.min(axis=1) < _INCOHERENT * np.median(sizes)
    turns[is_loose] = 0
    doubts = np.abs([_turns_left(part, turns) for part in parts[1:]]).max(axis=0)
    faults, unsure = {}, []
    for name, turn, doubt, loose in zip(names, turns, doubts, is_loose, strict=True):
        is_mirrored = np.linalg.det(turn) < 0
        angle = np.pi if is_mirrored else float(_angles(turn))
        is_firm = doubt < min(abs(angle) / 2, _WIDEST_DOUBT)
        if loose or (abs(angle) > _HARMFUL and not is_firm):
            turn[:], faults[name] = 0, "horizontals unlike the others'"
        elif not is_firm:
            turn[:] = np.eye(2)
            unsure += [name] * bool(abs(angle) > TOLERANCE)
        elif is_mirrored:
            faults[name] = "horizontals swapped, or one reversed"
        elif abs(angle) > TOLERANCE:
            faults[name] = f"turned by {np.degrees(angle):+.0f}°"
        if name in faults:
            remedy = "which was corrected" if turn.any() else "so they were left out"
            notes.append(Finding("sensor-misoriented", f"{name}: {faults[name]}, {remedy}."))
    if unsure:
        notes.append(
            Finding(
                "sensors-unchecked",
                f"The horizontals of {', '.join(unsure)} may be turned, but the angle changes with "
                "time or frequency, so they were used as they are.",
            )
        )
    return turns @ axes, faults
