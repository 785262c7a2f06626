"""The options of `masw_section` that are not those of `masw` or of `invert`."""

from pydantic import Field

from ...core.options import Options


class LineOptions(Options):
    step: float | None = Field(
        None,
        gt=0,
        le=10_000,
        description="Between positions, in m. Default: two spacings, or more for at most 100.",
    )
    contour: float | None = Field(
        None,
        ge=50,
        le=4000,
        description="Draw the depth to this Vs, in m/s. Default: a round one that the data reach.",
    )
