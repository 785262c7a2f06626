"""The cross-spectra of an array's three components, with its horizontals north and east."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray
from obspy import Inventory, Stream
from scipy.linalg import block_diag

from ...core.errors import RecordError
from ...core.frozen import FloatArray
from ...records.array.positions import distances, is_linear
from ...records.array.sensors import Sensors, horizontal_pairs
from ...records.instrument import horizontal_axes
from .cross_spectra import CrossSpectra, Matrices
from .options import ArrayOptions
from .orientation import own_turns

FEWEST_SENSORS = 4
# The fit inverts the cross-spectra, which more channels would make noisier as well as larger.
_MOST_SENSORS = 30


@dataclass(frozen=True)
class Motion:
    """Channels are all the verticals, and then each sensor's north and east."""

    frequency: FloatArray
    blocks: Matrices  # (block of time, frequency, recorded channel, recorded channel)
    points: FloatArray
    mixing: FloatArray  # (channel, recorded channel): so that the blocks are never copied

    def turned(self, turns: FloatArray) -> "Motion":
        """By one matrix for each sensor's horizontals, or one for all."""
        count = len(self.points)
        matrix = block_diag(np.eye(count), *np.broadcast_to(turns, (count, 2, 2)))
        return replace(self, mixing=matrix @ self.mixing)

    def only(self, kept: list[int]) -> "Motion":
        rows = _channels(kept, len(self.points))
        return replace(self, points=self.points[kept], mixing=self.mixing[rows])

    def halves(self) -> list["Motion"]:
        """In time."""
        return [replace(self, blocks=half) for half in np.array_split(self.blocks, 2)]

    def near(self, index: int) -> tuple[Matrices, Matrices]:
        """The cross-spectra about one frequency, and samples of their error, by a jackknife.

        Each channel takes the median amplitude of its component, so that gains do not matter.
        """
        blocks, count = self.blocks[:, max(0, index - 1) : index + 2], len(self.points)
        blocks = self.mixing @ blocks @ self.mixing.T
        blocks = np.sum(blocks / np.einsum("bfii->f", blocks).real[:, None, None], axis=1)
        parts = blocks.sum(axis=0) - np.concatenate([0 * blocks[:1], blocks])
        own = np.sqrt(np.einsum("bii->bi", parts).real) + 1e-150
        vertical = np.median(own[:, :count], axis=1, keepdims=True)
        horizontal = np.median(own[:, count:].reshape(len(own), count, 2), axis=1) / vertical
        scale = np.hstack([np.ones((len(own), count)), np.tile(horizontal, count)]) / own
        parts = parts * scale[:, :, None] * scale[:, None]
        return parts[0], (parts[1:] - parts[0]) * np.sqrt(len(blocks) - 1)


def _channels(kept: list[int], count: int) -> NDArray[np.intp]:
    return np.array([*kept, *(count + 2 * index + part for index in kept for part in (0, 1))])


def _spread_out(points: FloatArray) -> list[int]:
    """Of too many sensors, some that keep the aperture, the shortest spacing and all between."""
    if len(points) <= _MOST_SENSORS:
        return list(range(len(points)))
    spacing = distances(points)
    apart = np.where(spacing > 0, spacing, np.inf)
    closest, widest = (
        np.unravel_index(i, spacing.shape) for i in (apart.argmin(), spacing.argmax())
    )
    # One pair alone cannot tell short waves from their aliases, so its neighbours come too.
    cluster = np.argsort(spacing[closest[0]])[: _MOST_SENSORS // 3]
    chosen = {int(index) for index in (*cluster, *widest)}
    while len(chosen) < _MOST_SENSORS:
        chosen.add(int(spacing[list(chosen)].min(axis=0).argmax()))
    return sorted(chosen)


def _require_suitable(points: FloatArray) -> None:
    if len(points) < FEWEST_SENSORS or is_linear(points):
        raise RecordError(
            f"Love waves need {FEWEST_SENSORS} sound three-component sensors that are not in a "
            f"line, and there are {len(points)}"
        )


def array_motion(
    stream: Stream,
    sensors: Sensors,
    signs: FloatArray,
    highest: float,
    inventory: Inventory | None,
    options: ArrayOptions,
    notes: list[str],
) -> tuple[Motion, dict[str, str]]:
    """Up to the `highest` frequency, with the faults of the horizontals by station.

    `signs` mend the verticals' polarity.
    """
    pairs = horizontal_pairs(stream, sensors)
    _require_suitable(sensors.points[list(pairs)])
    names, sensors = [sensors.names[index] for index in pairs], sensors.only(list(pairs))
    spectra = CrossSpectra(
        sensors.with_channels(dict(enumerate(pairs.values()))), inventory, options
    )
    count, bands = len(pairs), int(np.searchsorted(spectra.frequency, highest, "right")) + 1
    scale = spectra.amplitudes()[:bands] * np.r_[signs[list(pairs)], np.ones(2 * count)]

    def measured(rows: NDArray[np.intp], most: int | None = None) -> Matrices:
        blocks = spectra.blocks(rows, bands, most)
        blocks *= scale[:, rows, None] * scale[:, None, rows]
        return blocks

    axes = np.array([horizontal_axes(inventory, sensors.origin, pair) for pair in pairs.values()])
    if count <= _MOST_SENSORS:
        chosen, blocks = list(range(count)), measured(np.arange(3 * count))
        halves = np.array(
            [h.real.sum(axis=0)[:, count:, count:] for h in np.array_split(blocks, 2)]
        )
        turns, faults = own_turns(halves, axes, names, notes)
    else:
        halves = measured(np.arange(count, 3 * count), 2).real.copy()
        turns, faults = own_turns(halves, axes, names, notes)
        del halves
        sound = np.flatnonzero(turns.any(axis=(1, 2)))
        chosen = sound[_spread_out(sensors.points[sound])].tolist()
        blocks = measured(_channels(chosen, count))
    motion = Motion(
        spectra.frequency[:bands], blocks, sensors.points[chosen], np.eye(3 * len(chosen))
    )
    motion = motion.turned(turns[chosen]).only(
        np.flatnonzero(turns[chosen].any(axis=(1, 2))).tolist()
    )
    _require_suitable(motion.points)
    return motion, faults
