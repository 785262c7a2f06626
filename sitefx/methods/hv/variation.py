"""How H/V changes with azimuth and with time."""

from dataclasses import dataclass
from numbers import Real
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, Unpack

import numpy as np
from numpy.typing import ArrayLike
from obspy import Inventory, Stream

from ...core.curve import Horizontal
from ...core.errors import InputError, emit
from ...core.frozen import Array, FilePath, FloatArray, Provenance
from ...core.keywords import documented
from ...core.peaks import highest_maxima
from ...io.results import write_result
from ...io.saving import format_named, write_files
from ...io.table import as_csv
from ...report.result import Result
from .diffuse import FEWEST_WINDOWS, group_powers, smoothed_ratio
from .keywords import HVKeywords
from .measurement import Measurement
from .options import HVOptions, Method
from .reading import lognormal

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_SPANS = 2000


@dataclass(frozen=True, eq=False, repr=False)
class HVGrid(Result):
    """One H/V curve per `coordinate`: degrees east of north, or seconds into the record.

    A time is the middle of its span. A span with too few kept windows is NaN.
    """

    stored_as = "hv-grid"

    axis: Literal["azimuth", "time"]
    coordinate: Array
    frequency: Array
    value: Array  # (coordinate, frequency)
    f0: Array  # each curve's highest maximum, within the band or an octave of the record's f0
    horizontal: Horizontal
    provenance: Provenance
    warnings: tuple[str, ...] = ()

    def __repr__(self) -> str:
        return f"<HVGrid: {len(self.coordinate)} {self.axis}s, {len(self.frequency)} frequencies>"

    def summary(self) -> dict[str, Any]:
        found = self.f0[np.isfinite(self.f0)].tolist()
        return {
            "axis": self.axis,
            "curves": len(self.f0),
            "f0_range": found and [min(found), max(found)],
        }

    def write(self, path: FilePath) -> None:
        """Save as .json, which `sitefx.read_result` opens; or as .csv, with a column a curve."""
        if format_named(path, "H/V by azimuth or time", (".json", ".csv")) != ".csv":
            write_result(self, path)
            return
        unit = "deg" if self.axis == "azimuth" else "s"
        names = (f"hv_at_{at:.9g}_{unit}" for at in self.coordinate)
        columns = {"frequency_hz": self.frequency, **dict(zip(names, self.value, strict=True))}
        write_files({Path(path): as_csv(columns, [f"sitefx horizontal: {self.horizontal}"])})

    def draw(self, figure: "Figure") -> None:
        from .grid_figures import grid_figure

        grid_figure(figure, self)


def _grid(
    measurement: Measurement,
    axis: Literal["azimuth", "time"],
    coordinate: FloatArray,
    value: FloatArray,
    **settings: float,
) -> HVGrid:
    options, reading = measurement.options, measurement.reading
    horizontal = "azimuth" if axis == "azimuth" else options.convention
    orientation = measurement.orientation_warnings if horizontal == "azimuth" else []
    return HVGrid(
        axis,
        coordinate,
        measurement.requested,
        value[:, measurement.to_requested],
        highest_maxima(measurement.frequency, value, reading.search_band(reading.chosen)),
        horizontal,
        measurement.provenance(options, horizontal=horizontal, **settings),
        (*measurement.warnings, *orientation),
    )


def azimuth_grid(measurement: Measurement, step: float = 10.0) -> HVGrid:
    if not (isinstance(step, Real) and 1 <= step <= 90):
        raise InputError(f"step must be from 1 to 90 degrees, not {step!r}")
    azimuths = np.arange(0, 180, float(step))
    if measurement.options.method == "diffuse":
        one_group = np.zeros(len(measurement.kept), dtype=np.intp)
        # Power is a quadratic form in the direction, so three azimuths give every other.
        north, between, east = (
            group_powers(measurement, one_group, "azimuth", azimuth) for azimuth in (0, 45, 90)
        )
        doubled = np.radians(2 * azimuths)[:, None, None]
        mean = (north + east) / 2
        powers = mean + (north - mean) * np.cos(doubled) + (between - mean) * np.sin(doubled)
        value = smoothed_ratio(measurement, powers)
    else:
        logs = sum(
            np.log(measurement.scan.azimuthal_ratios(spectra, azimuths)).sum(axis=1)
            for _, spectra in measurement.scan.spectra(measurement.kept, clean=False)
        )
        value = np.exp(logs / measurement.kept.sum())
    return _grid(measurement, "azimuth", azimuths, value, step=step)


def time_grid(measurement: Measurement, span: float | None = None) -> HVGrid:
    options, windowing = measurement.options, measurement.windowing
    fewest = FEWEST_WINDOWS if options.method == "diffuse" else 1
    elapsed = windowing.starts - windowing.starts[0]
    if span is None:
        span = windowing.length * max(fewest**2, np.ceil(elapsed[-1] / windowing.length / 100))
    shortest = max(fewest * windowing.length, elapsed[-1] / _MOST_SPANS)
    if not (isinstance(span, Real) and shortest * (1 - 1e-4) <= span < np.inf):
        raise InputError(f"span must be at least {shortest:.4g} s here, not {span}")
    span_of = ((elapsed + windowing.length / 2 * (1 - 1e-9)) // span).astype(np.intp)
    counts = np.bincount(span_of, weights=measurement.kept)
    filled = np.flatnonzero(counts >= fewest)
    value = np.full((len(counts), len(measurement.frequency)), np.nan)
    if options.method == "diffuse":
        powers = group_powers(measurement, span_of, options.convention, options.azimuth)
        value[filled] = smoothed_ratio(measurement, powers[filled])
    else:
        for index in filled:
            inside = measurement.kept & (span_of == index)
            value[index] = lognormal(measurement.scan.ratios[inside])[0]
    middles = windowing.starts[0] + span * (np.arange(len(counts)) + 0.5)
    return _grid(measurement, "time", middles, value, span=span)


@documented(HVOptions)
def hvsr_by_azimuth(
    stream: Stream,
    *,
    step: float = 10.0,
    frequency: ArrayLike | None = None,
    inventory: Inventory | None = None,
    method: Method = "traditional",
    **options: Unpack[HVKeywords],
) -> HVGrid:
    """Single-azimuth H/V every `step` degrees from 0 to 180."""
    grid = azimuth_grid(
        Measurement(stream, HVOptions(method=method, **options), frequency, inventory), step
    )
    emit(grid.warnings)
    return grid


@documented(HVOptions)
def hvsr_by_time(
    stream: Stream,
    *,
    span: float | None = None,
    frequency: ArrayLike | None = None,
    inventory: Inventory | None = None,
    method: Method = "traditional",
    **options: Unpack[HVKeywords],
) -> HVGrid:
    """H/V of the kept windows in each `span` of seconds.

    By default a span is one window (nine if diffuse), or a hundredth of a longer record.
    """
    options["average_recordings"] = True  # it is the way to see how they differ
    grid = time_grid(
        Measurement(stream, HVOptions(method=method, **options), frequency, inventory), span
    )
    emit(grid.warnings)
    return grid
