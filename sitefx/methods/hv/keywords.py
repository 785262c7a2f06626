"""The options as typed keywords. `make stubs` writes this file from options.py."""

# ruff: noqa: E501
from collections.abc import Collection
from typing import Literal, TypedDict


class HVKeywords(TypedDict, total=False):
    reject: str | Collection[str] | Literal[False] | None
    """Rules that reject windows: none, auto, or any of clipping, amplitude, sta-lta and (for H/V) peak. Auto is all but peak. Default: auto."""
    max_amplitude: float
    """Reject a window whose peak exceeds this many median window peaks. Default: 4.0."""
    sta: float
    """Short-term average in seconds. Default: 1.0."""
    lta: float
    """Long-term average in seconds. Default: 30.0."""
    max_sta_lta: float
    """Reject a window whose STA/LTA exceeds this. Default: 5.0."""
    min_sta_lta: float
    """Or whose STA/LTA falls below this. Default: 0.0."""
    window: float
    """Window length in seconds. Default: 60.0."""
    overlap: float
    """Overlap, as a fraction of a window. Default: 0.0."""
    taper: float
    """Fraction of a window under the Tukey taper, both ends together. Default: 0.1."""
    smoothing: Literal["konno-ohmachi", "parzen"]
    """The smoothing window. One of: konno-ohmachi, parzen. Default: konno-ohmachi."""
    bandwidth: float | None
    """Konno-Ohmachi b (default 40) or Parzen width in Hz (default 0.2)."""
    horizontal: Literal["quadratic-mean", "geometric-mean", "total", "azimuth"] | None
    """How the horizontals combine. Default: quadratic-mean, or total if diffuse. One of: quadratic-mean, geometric-mean, total, azimuth."""
    azimuth: float | None
    """Use this one horizontal, in degrees east of north."""
    fmin: float | None
    """Lowest frequency in Hz. Default: 10 cycles per window."""
    fmax: float | None
    """Highest in Hz. Default: 0.4 of the sampling rate, at most 50."""
    nf: int
    """Number of log-spaced frequencies. Default: 512."""
    band: Collection[float] | None
    """Look for f0 between these frequencies in Hz. Default: everywhere."""
    max_peak_deviation: float
    """Reject a window whose peak is this many deviations from the mean. Default: 2.0."""
    channels: str | None
    """Use only trace ids that end with this pattern, such as 'EH?'."""
    peak: Literal["lowest", "highest"]
    """Take f0 from the ground's lowest resonance, or the highest peak. Default: lowest."""
    keep_machines: bool
    """Leave machines' lines in f0 and in the diffuse curve."""
    reject_times: Collection[Collection[float]]
    """Reject the windows that overlap these spans, in s from the record's start."""
    keep_times: Collection[Collection[float]]
    """Keep the windows within these spans, whatever the rules say."""
    average_recordings: bool
    """Average recordings that lie apart in time, even if they disagree."""
