"""The options of array processing."""

from collections.abc import Collection
from typing import Any, Literal, Self, TypeAlias

from pydantic import Field, field_validator, model_validator

from ...core.spans import as_marks, as_spans
from ...records.array.options import SensorOptions

Method: TypeAlias = Literal["esac", "spac", "cca", "fk"]


class ArrayOptions(SensorOptions):
    method: Method = Field(
        "esac",
        description="esac and fk take any layout; cca needs a ring, and spac its centre too.",
    )
    beamformer: Literal["capon", "conventional"] = Field("capon", description="For fk.")
    compensate: bool = Field(True, description="For cca with a centre sensor: take out the noise.")
    wavelengths: tuple[float, float] | None = Field(
        None, description="Trust these wavelengths in m. Default: what the layout and noise allow."
    )
    keep_machines: bool = Field(False, description="Leave machines' lines in the spectra.")
    wave: Literal["rayleigh", "love"] = Field(
        "rayleigh", description="love needs three components."
    )
    horizontals: bool = Field(
        True,
        description="Measure Love waves and ellipticity too, where there are three components.",
    )
    trim: tuple[tuple[float, float], ...] = Field(
        (), description="Leave out the curve's points within these spans, in Hz."
    )
    trim_love: tuple[tuple[float, float], ...] = Field(
        (), description="The same, for the Love curve beside a Rayleigh one."
    )
    trim_ellipticity: tuple[tuple[float, float], ...] = Field(
        (), description="The same, for the ellipticity."
    )
    points: tuple[tuple[float, float, int], ...] = Field(
        (), description="Picks of your own, as (Hz, m/s, mode). They replace any measured there."
    )
    points_love: tuple[tuple[float, float, int], ...] = Field(
        (), description="The same, for the Love curve beside a Rayleigh one."
    )

    @field_validator("points", "points_love", mode="before")
    @classmethod
    def _marks(cls, value: Collection[Collection[float]]) -> Any:
        return as_marks(value)

    @field_validator("trim", "trim_love", "trim_ellipticity", mode="before")
    @classmethod
    def _spans(cls, value: Collection[Collection[float]]) -> Any:
        return as_spans(value)

    @model_validator(mode="after")
    def _check_array(self) -> Self:
        if self.wavelengths and not 0.01 <= self.wavelengths[0] < self.wavelengths[1] <= 1e6:
            raise ValueError("wavelengths must be (shortest, longest), from 0.01 m to 1000 km")
        if self.wave == "love" and not self.horizontals:
            raise ValueError("Love waves need the horizontals")
        if "beamformer" in self.model_fields_set and self.method != "fk":
            raise ValueError("beamformer is for the method fk")
        return self
