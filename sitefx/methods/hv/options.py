"""The options of H/V processing."""

from collections.abc import Collection
from typing import Any, Literal, Self, TypeAlias

from pydantic import Field, field_validator, model_validator

from ...core.curve import MAX_FREQUENCIES, Horizontal
from ...core.smoothing import DEFAULT_BANDWIDTH, Smoothing, SmoothingKind
from ...core.spans import as_spans
from ...records.rejection_options import RejectionOptions

Method: TypeAlias = Literal["traditional", "diffuse"]


class HVOptions(RejectionOptions):
    method: Method = Field(
        "traditional", description="Average the windows' ratios, or divide their averaged powers."
    )
    window: float = Field(60.0, gt=0, le=86_400, description="Window length in seconds.")
    overlap: float = Field(0.0, ge=0, le=0.95, description="Overlap, as a fraction of a window.")
    taper: float = Field(
        0.1,
        ge=0,
        le=1,
        description="Fraction of a window under the Tukey taper, both ends together.",
    )
    smoothing: SmoothingKind = Field("konno-ohmachi", description="The smoothing window.")
    bandwidth: float | None = Field(
        None, gt=0, description="Konno-Ohmachi b (default 40) or Parzen width in Hz (default 0.2)."
    )
    horizontal: Horizontal | None = Field(
        None,
        description="How the horizontals combine. Default: quadratic-mean, or total if diffuse.",
    )
    azimuth: float | None = Field(
        None, ge=-360, le=360, description="Use this one horizontal, in degrees east of north."
    )
    fmin: float | None = Field(
        None, gt=0, description="Lowest frequency in Hz. Default: 10 cycles per window."
    )
    fmax: float | None = Field(
        None, gt=0, description="Highest in Hz. Default: 0.4 of the sampling rate, at most 50."
    )
    nf: int = Field(512, ge=3, le=MAX_FREQUENCIES, description="Number of log-spaced frequencies.")
    band: tuple[float, float] | None = Field(
        None, description="Look for f0 between these frequencies in Hz. Default: everywhere."
    )
    max_peak_deviation: float = Field(
        2.0, ge=1, description="Reject a window whose peak is this many deviations from the mean."
    )
    channels: str | None = Field(
        None, description="Use only trace ids that end with this pattern, such as 'EH?'."
    )
    peak: Literal["lowest", "highest"] = Field(
        "lowest", description="Take f0 from the ground's lowest resonance, or the highest peak."
    )
    keep_machines: bool = Field(
        False, description="Leave machines' lines in f0 and in the diffuse curve."
    )
    reject_times: tuple[tuple[float, float], ...] = Field(
        (), description="Reject the windows that overlap these spans, in s from the record's start."
    )
    keep_times: tuple[tuple[float, float], ...] = Field(
        (), description="Keep the windows within these spans, whatever the rules say."
    )
    average_recordings: bool = Field(
        False, description="Average recordings that lie apart in time, even if they disagree."
    )

    @field_validator("reject_times", "keep_times", mode="before")
    @classmethod
    def _spans(cls, value: Collection[Collection[float]]) -> Any:
        return as_spans(value)

    @model_validator(mode="after")
    def _check_together(self) -> Self:
        if self.horizontal == "azimuth" and self.azimuth is None:
            raise ValueError("horizontal 'azimuth' needs the option azimuth, in degrees")
        if self.azimuth is not None and self.horizontal not in (None, "azimuth"):
            raise ValueError(f"azimuth cannot be combined with horizontal {self.horizontal!r}")
        if self.band and not 0 <= self.band[0] < self.band[1]:
            raise ValueError(f"band must run from a lower to a higher frequency, not {self.band}")
        return self

    @property
    def smoother(self) -> Smoothing:
        return Smoothing(self.smoothing, self.bandwidth or DEFAULT_BANDWIDTH[self.smoothing])

    @property
    def convention(self) -> Horizontal:
        if self.azimuth is not None:
            return "azimuth"
        return self.horizontal or ("total" if self.method == "diffuse" else "quadratic-mean")
