"""The options of `masw`, some of which sections and first breaks share."""

from collections.abc import Collection
from typing import Any, Literal, Self

import numpy as np
from pydantic import Field, ValidationInfo, field_validator, model_validator

from ...core.options import Options
from ...core.spans import as_marks, as_rows, as_spans


class GeometryOptions(Options):
    spacing: float | None = Field(
        None, gt=0, le=1000, description="Of the geophones in m, with the first at 0."
    )
    receivers: tuple[float, ...] | None = Field(
        None, description="Or each geophone's position along the line, in m."
    )
    source: tuple[float, ...] | None = Field(
        None, description="The source's position along the line in m: one, or one for each file."
    )
    skip: tuple[int, ...] = Field((), description="Channels to leave out, counted from 1.")

    @field_validator("receivers", "source", mode="before")
    @classmethod
    def _positions(cls, value: float | Collection[float] | None) -> Any:
        return value if value is None else np.atleast_1d(np.array(value, object)).tolist()

    @field_validator("skip", mode="before")
    @classmethod
    def _channels(cls, value: int | Collection[int]) -> Any:
        return np.atleast_1d(np.array(value, object)).tolist()

    @model_validator(mode="after")
    def _one_spread(self) -> Self:
        if self.spacing and self.receivers:
            raise ValueError("give spacing or receivers, not both")
        return self


class ImageOptions(GeometryOptions):
    transform: Literal["cylindrical", "phase-shift"] = Field(
        "cylindrical", description="A beamformer with cylindrical waves, or the phase shift."
    )
    wave: Literal["rayleigh", "love"] = Field(
        "rayleigh", description="love is for sideways blows and transverse geophones."
    )
    fmin: float = Field(2.0, ge=0.2, description="The lowest frequency to search, in Hz.")
    fmax: float | None = Field(
        None, gt=0, description="The highest. Default: what the spacing and sampling allow."
    )

    @model_validator(mode="after")
    def _band(self) -> Self:
        if self.fmax and self.fmax < 1.5 * self.fmin:
            raise ValueError("fmax must be well above fmin")
        return self


class MaswOptions(ImageOptions):
    trim: tuple[tuple[float, float], ...] = Field(
        (), description="Leave out the fundamental mode's points within these spans, in Hz."
    )
    trim_ridges: tuple[tuple[float, float, float, float], ...] = Field(
        (), description="Leave out other ridges' points within boxes of (Hz, Hz, m/s, m/s)."
    )
    ridges: tuple[tuple[float, float, int], ...] = Field(
        (),
        description="Marks of (Hz, m/s, mode): the ridge there is that mode, or with -1 no mode.",
    )
    points: tuple[tuple[float, float, int], ...] = Field(
        (), description="Picks of your own, as (Hz, m/s, mode), which need no ridge."
    )
    side: Literal["forward", "reverse"] | None = Field(
        None, description="Use only the waves that go this way along the line. Default: both."
    )

    @field_validator("trim", mode="before")
    @classmethod
    def _spans(cls, value: Collection[Collection[float]]) -> Any:
        return as_spans(value)

    @field_validator("ridges", "points", mode="before")
    @classmethod
    def _marks(cls, value: Collection[Collection[float]], info: ValidationInfo) -> Any:
        return as_marks(value, -(info.field_name == "ridges"))

    @field_validator("trim_ridges", mode="before")
    @classmethod
    def _boxes(cls, value: Collection[Collection[float]]) -> Any:
        boxes = as_rows(value, 4, "(from Hz, to Hz, from m/s, to m/s)")
        as_spans(np.reshape(boxes, (-1, 2)))
        return boxes
