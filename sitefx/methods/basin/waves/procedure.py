"""`love_waves`: Kasamatsu et al.'s preprocessing."""

import hashlib
import math
from collections import defaultdict
from typing import Any, Unpack

import numpy as np
from obspy import Inventory, Stream

from ....core.errors import InputError, RecordError, emit
from ....core.findings import Finding, advice
from ....core.frozen import Provenance
from ....core.keywords import documented
from ....core.options import unknown
from ....records.components import selected_traces
from ...earthquakes.events import header_depth
from .geometry import line_of
from .keywords import LineKeywords
from .motion import SAMPLES_PER_PERIOD, station_motion
from .options import LineOptions
from .result import LoveWaves
from .selection import Selector, losses

MAX_STATIONS, _MOST_SAMPLES = 200, 100_000
_SHALLOWEST = 100.0  # m, of a focus


@documented(LineOptions)
def love_waves(
    stream: Stream,
    coordinates: Any = None,
    epicentre: Any = None,
    *,
    inventory: Inventory | None = None,
    **options: Unpack[LineKeywords],
) -> LoveWaves:
    """One earthquake's transverse velocity along a line, and the segments fit for a 2D inversion.

    `coordinates` is a mapping, a file or an Inventory, and `epicentre` is (latitude, longitude),
    or (x, y) if the stations are in metres. K-NET, KiK-net and SAC headers give both.
    """
    settings = LineOptions(**options)
    inventory = (
        coordinates if inventory is None and isinstance(coordinates, Inventory) else inventory
    )
    traces, by_station = selected_traces(stream, settings.channels), defaultdict(list)
    for trace in traces:
        by_station[trace.stats.station].append(trace)
    for name in settings.windows.keys() - by_station.keys():
        raise InputError(unknown("station in windows", name, by_station))
    origin = min(trace.stats.starttime for trace in traces)
    rate, seconds = (
        SAMPLES_PER_PERIOD / min(settings.periods),
        max(t.stats.endtime for t in traces) - origin,
    )
    if len(by_station) > MAX_STATIONS or seconds * rate > _MOST_SAMPLES:
        raise RecordError(
            f"{len(by_station)} stations over {seconds:,.0f} s exceed the limit of {MAX_STATIONS} "
            f"over {_MOST_SAMPLES / rate:,.0f} s; give the records of one earthquake"
        )
    time, motions, notes = np.arange(math.ceil(seconds * rate) + 2) / rate, [], []
    for name, own in by_station.items():
        try:
            motions.append(station_motion(own, origin, time, inventory, settings))
        except RecordError as error:
            notes.append(Finding("sensor-left-out", f"{name} was left out: {error}."))
    if len(motions) < 2:
        raise RecordError(" ".join(["a line needs at least 2 usable stations.", *notes]))
    if len({motion.is_calibrated for motion in motions}) > 1:
        raise RecordError("only some stations are calibrated; give an inventory, or units")
    if not motions[0].is_calibrated:
        notes.append(
            Finding(
                "units-unknown",
                "The records' units are unknown, so all were taken as velocity with equal gains, "
                "after any calibration factor. Amplitudes are fitted: give an inventory."
                + advice("If they are already scaled, set {units}."),
            )
        )
    source = inventory if coordinates is None else coordinates
    line, doubts = line_of([motion.traces[0] for motion in motions], source, epicentre, settings)
    order = np.argsort(line.x, kind="stable").tolist()
    motions, x, reference = [motions[i] for i in order], line.x[order], order.index(line.reference)
    names = tuple(motion.traces[0].stats.station for motion in motions)
    velocity = np.array([motion.along(line.azimuth) for motion in motions])
    selector = Selector(names, x, velocity, [m.span for m in motions], rate, reference, settings)
    segments = tuple(selector.segments())
    checksums = {
        trace.id: hashlib.sha256(np.ascontiguousarray(trace.data).data).hexdigest()
        for motion in motions
        for trace in motion.traces
    }
    depth = header_depth(traces[0]) if settings.focal_depth is None else settings.focal_depth
    nearest = np.min(x, where=x > 0, initial=np.inf)
    if 0 < (depth or 0) < _SHALLOWEST or any(0 < far < nearest for far in settings.reach.values()):
        notes.append(
            Finding("check-units", "The focal depth or a reach is very small: both are in metres.")
        )
    result = LoveWaves(
        names,
        x,
        line.offsets[order],
        reference,
        line.azimuth,
        line.epicentral_distance,
        str(origin),
        rate,
        velocity[:, 0],
        velocity[:, 1],
        segments,
        Provenance(settings.model_dump(mode="json") | {"focal_depth": depth}, checksums),
        (*notes, *doubts, *losses(segments, reference)),
    )
    emit(result.warnings)
    return result
