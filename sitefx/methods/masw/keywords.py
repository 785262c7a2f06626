"""The options as typed keywords. `make stubs` writes this file from options.py."""

# ruff: noqa: E501
from collections.abc import Collection
from typing import Literal, TypedDict


class GeometryKeywords(TypedDict, total=False):
    spacing: float | None
    """Of the geophones in m, with the first at 0."""
    receivers: float | Collection[float] | None
    """Or each geophone's position along the line, in m."""
    source: float | Collection[float] | None
    """The source's position along the line in m: one, or one for each file."""
    skip: int | Collection[int]
    """Channels to leave out, counted from 1."""


class ImageKeywords(TypedDict, total=False):
    spacing: float | None
    """Of the geophones in m, with the first at 0."""
    receivers: float | Collection[float] | None
    """Or each geophone's position along the line, in m."""
    source: float | Collection[float] | None
    """The source's position along the line in m: one, or one for each file."""
    skip: int | Collection[int]
    """Channels to leave out, counted from 1."""
    transform: Literal["cylindrical", "phase-shift"]
    """A beamformer with cylindrical waves, or the phase shift. One of: cylindrical, phase-shift. Default: cylindrical."""
    wave: Literal["rayleigh", "love"]
    """love is for sideways blows and transverse geophones. One of: rayleigh, love. Default: rayleigh."""
    fmin: float
    """The lowest frequency to search, in Hz. Default: 2.0."""
    fmax: float | None
    """The highest. Default: what the spacing and sampling allow."""


class MaswKeywords(TypedDict, total=False):
    spacing: float | None
    """Of the geophones in m, with the first at 0."""
    receivers: float | Collection[float] | None
    """Or each geophone's position along the line, in m."""
    source: float | Collection[float] | None
    """The source's position along the line in m: one, or one for each file."""
    skip: int | Collection[int]
    """Channels to leave out, counted from 1."""
    transform: Literal["cylindrical", "phase-shift"]
    """A beamformer with cylindrical waves, or the phase shift. One of: cylindrical, phase-shift. Default: cylindrical."""
    wave: Literal["rayleigh", "love"]
    """love is for sideways blows and transverse geophones. One of: rayleigh, love. Default: rayleigh."""
    fmin: float
    """The lowest frequency to search, in Hz. Default: 2.0."""
    fmax: float | None
    """The highest. Default: what the spacing and sampling allow."""
    trim: Collection[Collection[float]]
    """Leave out the fundamental mode's points within these spans, in Hz."""
    trim_ridges: Collection[Collection[float]]
    """Leave out other ridges' points within boxes of (Hz, Hz, m/s, m/s)."""
    ridges: Collection[Collection[float]]
    """Marks of (Hz, m/s, mode): the ridge there is that mode, or with -1 no mode."""
    points: Collection[Collection[float]]
    """Picks of your own, as (Hz, m/s, mode), which need no ridge."""
    side: Literal["forward", "reverse"] | None
    """Use only the waves that go this way along the line. Default: both. One of: forward, reverse."""
