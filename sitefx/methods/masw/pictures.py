"""What a result keeps of its images and traces, to draw them."""

import numpy as np

from ...core.frozen import FloatArray
from .image import Image
from .result import ShotImage

_COLUMNS, _ROWS, _SAMPLES = 130, 110, 400
_MARGIN, _MOST_TRACES = 1.15, 120


def _frame(picks: FloatArray, passed: list[FloatArray]) -> FloatArray:
    """Rows of the least and greatest frequency and velocity. It cuts through no ridge."""
    (low, high), (slow, fast) = np.nanpercentile(
        picks[:, np.isfinite(picks[1])], [0, 100], axis=1
    ).T
    frame = np.array([[low / 1.6, 1.4 * high], [0.5 * slow, max(1.35 * fast, 2.6 * slow)]])
    for ridge in passed * len(passed):
        if np.all(
            (ridge > frame[:, :1] / _MARGIN) & (ridge < frame[:, 1:] * _MARGIN), axis=0
        ).any():
            frame[:, 0] = np.minimum(frame[:, 0], ridge.min(axis=1) / _MARGIN)
            frame[:, 1] = np.maximum(frame[:, 1], ridge.max(axis=1) * _MARGIN)
    return frame


def kept_image(name: str, image: Image, picks: FloatArray, passed: list[FloatArray]) -> ShotImage:
    """The `picks`, and each strong ridge that was `passed` over, are rows of Hz and m/s."""
    ends, velocities = _frame(picks, passed)
    low, high = ends.clip(*image.frequency[[0, -1]])
    low, high = image.frequency[[0, -1]] if low == high else (low, high)  # bare points alone
    columns = np.geomspace(low, high, _COLUMNS)
    rows = np.linspace(velocities[0], velocities[1], _ROWS)
    place = np.interp(columns, image.frequency, np.arange(len(image.frequency)))
    power = np.zeros((_COLUMNS, _ROWS))
    for bins, shares in ((np.floor(place), 1 - place % 1), (np.ceil(place), place % 1)):
        for column, index, share in zip(power, bins.astype(int), shares, strict=True):
            wanted = 2 * np.pi * image.frequency[index] / rows
            column += share * np.interp(wanted, image.wavenumber, image.shown[index], right=np.nan)
    stack = min(image.positions, key=lambda each: each.offsets[0]).stack
    every = 1 + stack.traces.shape[1] // _SAMPLES
    some = slice(None, None, 1 + len(stack.traces) // _MOST_TRACES)
    traces = stack.traces[some]
    traces = traces[:, ::every] / (np.abs(traces).max(axis=1, keepdims=True) + 1e-300)
    time = stack.begin + every * np.arange(traces.shape[1]) / stack.first.rate
    shot = stack.first
    return ShotImage(
        name,
        columns,
        rows,
        power.round(2),
        round(shot.source, 2),
        shot.offsets[some],
        time.round(6),
        traces.round(2),
    )
