"""The options as typed keywords. `make stubs` writes this file from options.py."""

# ruff: noqa: E501
from collections.abc import Collection
from typing import Literal, TypedDict


class ArrayKeywords(TypedDict, total=False):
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
    """Window length in seconds. Default: 30.0."""
    overlap: float
    """Overlap, as a fraction of a window. Default: 0.5."""
    bandwidth: float
    """Konno-Ohmachi b. Default: 80.0."""
    exclude: str | Collection[str]
    """Stations to leave out, joined by commas."""
    channels: str | None
    """Use only trace ids that end with this pattern, such as 'EH?'."""
    beamformer: Literal["capon", "conventional"]
    """For fk. One of: capon, conventional. Default: capon."""
    compensate: bool
    """For cca with a centre sensor: take out the noise. Default: True."""
    wavelengths: Collection[float] | None
    """Trust these wavelengths in m. Default: what the layout and noise allow."""
    keep_machines: bool
    """Leave machines' lines in the spectra."""
    wave: Literal["rayleigh", "love"]
    """love needs three components. One of: rayleigh, love. Default: rayleigh."""
    horizontals: bool
    """Measure Love waves and ellipticity too, where there are three components. Default: True."""
    trim: Collection[Collection[float]]
    """Leave out the curve's points within these spans, in Hz."""
    trim_love: Collection[Collection[float]]
    """The same, for the Love curve beside a Rayleigh one."""
    trim_ellipticity: Collection[Collection[float]]
    """The same, for the ellipticity."""
    points: Collection[Collection[float]]
    """Picks of your own, as (Hz, m/s, mode). They replace any measured there."""
    points_love: Collection[Collection[float]]
    """The same, for the Love curve beside a Rayleigh one."""
