"""The coherency at each spacing of an array, beside what its velocity predicts."""

from collections.abc import Iterator

import numpy as np
from scipy.special import j0

from ...core.curve import Curve
from ...core.frozen import FloatArray
from ...records.array.positions import distances
from .cross_spectra import Matrices, normalised

_SAME_SPACING = 1.1  # the ratio within which pairs are shown, and fitted, as one


def wavenumber_and_signal(
    frequency: FloatArray, columns: dict[str, FloatArray]
) -> tuple[FloatArray, FloatArray]:
    noise = columns.get("noise_to_signal", np.zeros(len(frequency)))
    return 2 * np.pi * frequency / columns["value"], 1 / (1 + noise)


def coherency_curves(
    blocks: Matrices, points: FloatArray, frequency: FloatArray, columns: dict[str, FloatArray]
) -> Iterator[Curve]:
    first, second = np.triu_indices(len(points), 1)
    spacing, total = distances(points)[first, second], blocks.sum(axis=0)
    observed = normalised(total)[:, first, second].real
    partial = np.empty((len(blocks), *observed.shape))
    for row, block in zip(partial, blocks, strict=True):
        row[:] = normalised(total - block)[:, first, second].real
    wavenumber, signal = wavenumber_and_signal(frequency, columns)
    left = np.ones(len(spacing), dtype=bool)
    while left.any():
        pairs = left & (spacing <= _SAME_SPACING * spacing[left].min())
        left &= ~pairs
        yield Curve(
            frequency,
            observed[:, pairs].mean(axis=1),
            partial[..., pairs].mean(axis=2).std(axis=0) * np.sqrt(len(blocks) - 1),
            kind="coherency",
            lognormal=False,
            extra={
                "fit": signal * j0(wavenumber[:, None] * spacing[pairs]).mean(axis=1),
                "pairs": np.full(len(frequency), float(pairs.sum())),
            },
            forward_options={"radius": float(spacing[pairs].mean())},
        )
