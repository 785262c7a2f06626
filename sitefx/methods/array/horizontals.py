"""The cross-spectra of an array's three components, with its horizontals north and east."""

from dataclasses import dataclass, replace

import numpy as np
from obspy import Inventory, Stream
from scipy.linalg import block_diag

from ...core.errors import RecordError
from ...core.findings import Finding
from ...core.frozen import FloatArray
from ...records.array.positions import is_linear
from ...records.array.sensors import Sensors, horizontal_pairs
from ...records.instrument import horizontal_axes
from .cross_spectra import CrossSpectra, Matrices
from .options import ArrayOptions
from .orientation import own_turns

FEWEST_SENSORS = 4


@dataclass(frozen=True)
class Motion:
    """Channels are all the verticals, and then each sensor's north and east."""

    frequency: FloatArray
    blocks: Matrices  # (block of time, frequency, channel, channel)
    points: FloatArray

    def turned(self, turns: FloatArray) -> "Motion":
        """By one matrix for each sensor's horizontals."""
        matrix = block_diag(np.eye(len(self.points)), *turns)
        return replace(self, blocks=matrix @ self.blocks @ matrix.T)

    def only(self, kept: list[int]) -> "Motion":
        rows = np.array(
            [*kept, *(len(self.points) + 2 * i + part for i in kept for part in (0, 1))]
        )
        return Motion(self.frequency, self.blocks[..., rows[:, None], rows], self.points[kept])

    def near(self, index: int) -> tuple[Matrices, Matrices]:
        """The cross-spectra about one frequency, and samples of their error, by a jackknife.

        Each channel takes the median amplitude of its component, so that gains do not matter.
        """
        blocks, count = self.blocks[:, max(0, index - 1) : index + 2], len(self.points)
        blocks = np.sum(blocks / np.einsum("bfii->f", blocks).real[:, None, None], axis=1)
        parts = blocks.sum(axis=0) - np.concatenate([0 * blocks[:1], blocks])
        own = np.sqrt(np.einsum("bii->bi", parts).real) + 1e-150
        vertical = np.median(own[:, :count], axis=1, keepdims=True)
        horizontal = np.median(own[:, count:].reshape(len(own), count, 2), axis=1) / vertical
        scale = np.hstack([np.ones((len(own), count)), np.tile(horizontal, count)]) / own
        parts = parts * scale[:, :, None] * scale[:, None]
        return parts[0], (parts[1:] - parts[0]) * np.sqrt(len(blocks) - 1)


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
    inventory: Inventory | None,
    options: ArrayOptions,
    notes: list[str],
) -> tuple[Motion, dict[str, str]]:
    """With the faults of the horizontals, by station. `signs` mend the verticals' polarity."""
    pairs = horizontal_pairs(stream, sensors)
    _require_suitable(sensors.points[list(pairs)])
    names, sensors = [sensors.names[index] for index in pairs], sensors.only(list(pairs))
    spectra = CrossSpectra(
        sensors.with_channels(dict(enumerate(pairs.values()))), inventory, options
    )
    scale = spectra.amplitudes() * np.r_[signs[list(pairs)], np.ones(2 * len(pairs))]
    blocks = spectra.blocks() * scale[:, :, None] * scale[:, None]
    axes = np.array([horizontal_axes(inventory, sensors.origin, pair) for pair in pairs.values()])
    motion = Motion(spectra.frequency, blocks, sensors.points).turned(axes)
    count = len(pairs)
    if (found := own_turns(motion.blocks.sum(axis=0)[:, count:, count:])) is None:
        notes.append(
            Finding(
                "sensors-unchecked",
                "The records hold no coherent long waves to check the sensors' orientations.",
            )
        )
        return motion, {}
    turns, faults = found
    for index, fault in faults.items():
        remedy = "which was corrected" if turns[index].any() else "so they were left out"
        notes.append(Finding("sensor-misoriented", f"{names[index]}: {fault}, {remedy}."))
    motion = motion.turned(turns).only([index for index in range(count) if turns[index].any()])
    _require_suitable(motion.points)
    return motion, {names[index]: fault for index, fault in faults.items()}
