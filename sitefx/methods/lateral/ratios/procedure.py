"""`power_ratios`: Zhang and Morikawa's Eq. 5, from the records of an array."""

from collections.abc import Iterator
from typing import Any, Unpack

import numpy as np
from obspy import Inventory, Stream

from ....core.curve import Curve
from ....core.errors import InputError, emit
from ....core.findings import Finding, advice
from ....core.frozen import FloatArray, Provenance
from ....core.keywords import documented
from ....core.options import unknown
from ....core.peaks import significant_peaks
from ....core.smoothing import Smoothing
from ....records.array.positions import is_named
from ....records.array.sensors import Sensors, array_sensors, horizontal_pairs
from ....records.array.windows import ArrayWindows
from .keywords import RatioKeywords
from .options import RatioOptions
from .result import PowerRatios, StationRatio
from .statistics import log_ratios, p_values

_OFFSET = 1.5  # a ratio this far from 1 at every frequency looks like a gain


def _reference(sensors: Sensors, stream: Stream, wanted: str | None) -> int:
    if wanted is None:
        return int(np.linalg.norm(sensors.points - sensors.points.mean(axis=0), axis=1).argmin())
    ids = {trace.id for trace in stream if is_named(trace, wanted)}
    for index, channel in enumerate(sensors.channels):
        if channel.id in ids:
            return index
    raise InputError(unknown("reference station", wanted, sensors.names))


@documented(RatioOptions)
def power_ratios(
    stream: Stream,
    coordinates: Any = None,
    *,
    inventory: Inventory | None = None,
    **options: Unpack[RatioKeywords],
) -> PowerRatios:
    """Each station's vertical power over a reference's, and whether that differs from 1.

    On flat layers in a diffuse field it does not. `coordinates` and `inventory` are as for
    `array_dispersion`.
    """
    settings = RatioOptions(**options)
    inventory = (
        coordinates if inventory is None and isinstance(coordinates, Inventory) else inventory
    )
    sensors, notes = array_sensors(stream, coordinates, inventory, settings, fewest=2)
    reference, count = _reference(sensors, stream, settings.reference), len(sensors.channels)
    pairs = horizontal_pairs(stream, sensors)
    windows = ArrayWindows(sensors.with_channels(pairs), inventory, settings)
    highest = settings.fmax or min(25.0, windows.frequency[-1])
    shown = (windows.frequency >= (settings.fmin or 0)) & (windows.frequency <= highest)
    if shown.sum() < 10:
        raise InputError(
            f"these windows give {windows.frequency[0]:.3g} to {windows.frequency[-1]:.3g} Hz, too "
            "little of which lies between fmin and fmax"
        )
    frequency, power = windows.frequency[shown], windows.block_powers()[..., shown]
    horizontal = np.ones_like(power[:, :count])
    horizontal[:, list(pairs)] = power[:, count::2] + power[:, count + 1 :: 2]
    vertical_ratios, horizontal_ratios = (
        log_ratios(p, reference) for p in (power[:, :count], horizontal)
    )
    chances = p_values(power[:, :count], reference, not settings.equal_gains)

    def curve(ratios: tuple[FloatArray, FloatArray], index: int, component: str) -> Curve:
        site, base = (sensors.points[each].tolist() for each in (index, reference))
        return Curve(
            frequency,
            np.exp(ratios[0][index]),
            ratios[1][index],
            kind="power-ratio",
            smoothing=Smoothing("konno-ohmachi", settings.bandwidth),
            forward_options={"site": site, "reference": base, "component": component},
        )

    def hv(index: int) -> Curve | None:
        both = np.stack([power[:, index], horizontal[:, index]], axis=1)
        logs, sigma = log_ratios(both, 0)
        smoothing = Smoothing("konno-ohmachi", settings.bandwidth)
        curve = Curve(
            frequency, np.exp(logs[1] / 2), sigma[1] / 2, horizontal="total", smoothing=smoothing
        )
        return curve if index in pairs else None

    stations, others = [], [index for index in range(count) if index != reference]
    for index in others:
        vertical = curve(vertical_ratios, index, "vertical")
        peaks = significant_peaks(frequency, vertical.value, vertical.sigma)
        stations.append(
            StationRatio(
                sensors.names[index],
                vertical,
                curve(horizontal_ratios, index, "horizontal")
                if {index, reference} <= pairs.keys()
                else None,
                frequency[peaks[0]] if peaks else np.nan,
                chances[index],
                chances[index] <= settings.level,
            )
        )
    resolved = {"reference": sensors.names[reference], "fmin": frequency[0], "fmax": frequency[-1]}
    result = PowerRatios(
        sensors.names[reference],
        tuple(stations),
        sensors.points[[reference, *others]],
        (int(windows.kept.sum()), len(windows.kept)),
        Provenance(
            settings.model_dump(mode="json") | resolved,
            {c.id: c.checksum for c in sensors.channels},
        ),
        (*notes, *_warnings(stations, len(power), settings)),
        tuple(map(hv, [reference, *others])) if pairs else (),
    )
    emit(result.warnings)
    return result


def _warnings(stations: list[StationRatio], blocks: int, options: RatioOptions) -> Iterator[str]:
    if len(stations) * 2.0 ** (1 - blocks) > options.level:
        yield Finding(
            "few-windows",
            "The record is too short for the test to find any difference; use shorter windows.",
        )
    logs = {station.name: np.log(station.vertical.value) for station in stations}
    offset = [name for name, v in logs.items() if max(v.min(), -v.max()) > np.log(_OFFSET)]
    if offset and options.equal_gains:
        yield Finding(
            "check-gain",
            f"The ratio of {', '.join(offset)} stays far from 1 at every frequency, as a wrong "
            "gain would make it: give an inventory." + advice("Or turn off {equal_gains}."),
        )
