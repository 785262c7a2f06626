"""`earthquake_ratios`: the averages over a station's events."""

import hashlib
import math
from collections import Counter
from collections.abc import Iterator
from typing import Any, Unpack

import numpy as np
from obspy import Catalog, Inventory, Stream, Trace

from ...core.curve import Curve, checked_frequency, log_frequencies
from ...core.errors import InputError, RecordError, emit
from ...core.findings import Finding, advice
from ...core.frozen import FloatArray, Provenance
from ...core.keywords import documented
from ...core.smoothing import Smoothing
from ...records.components import only_station, selected_traces
from .event_ratios import Outcome, event_outcome
from .events import group_events
from .keywords import EarthquakeKeywords
from .options import EarthquakeOptions
from .result import RATIO_NAMES, EarthquakeRatios, EventRecord

MAX_EVENTS = 5000
# Powers are smoothed before they are divided. Resonances are peaks of H/V's numerator but notches
# of the borehole's denominator, so a prediction must be smoothed as its square or inverse square.
_KINDS: dict[str, tuple[str, float]] = {
    "hv": ("earthquake-hv", 2.0),
    "borehole": ("transfer", -2.0),
}


@documented(EarthquakeOptions)
def earthquake_ratios(
    stream: Stream,
    *,
    catalog: Catalog | None = None,
    inventory: Inventory | None = None,
    frequency: Any = None,
    **options: Unpack[EarthquakeKeywords],
) -> EarthquakeRatios:
    """The mean S-wave H/V, and surface/borehole ratio, of all the events of one station.

    A `catalog` gives origins, magnitudes and picks, and an `inventory` responses and sensor
    depths; K-NET, KiK-net and SAC headers serve too. Every event is listed in the result, with the
    reason if it was skipped.
    """
    settings = EarthquakeOptions(**options)
    traces = selected_traces(stream, settings.channels)
    station = only_station(traces)
    events, notes = group_events(traces, catalog)
    if len(events) > MAX_EVENTS:
        raise InputError(f"there are {len(events):,} events and the limit is {MAX_EVENTS:,}")
    frequency = _frequencies(frequency, traces, settings)
    outcomes = [event_outcome(event, frequency, inventory, settings) for event in events]
    names = [name for name in _KINDS if any(name in outcome.ratios for outcome in outcomes)]
    if not names:
        reasons = Counter(outcome.skipped["hv"] for outcome in outcomes).most_common(3)
        listed = "; ".join(f"{reason} ({count})" for reason, count in reasons)
        raise RecordError(f"none of the {len(events)} event(s) is usable: {listed}")
    depths = [o.sensor_depth for o in outcomes if "borehole" in o.ratios and o.sensor_depth]
    depth = settings.sensor_depth or (float(np.median(depths)) if depths else None)
    resolved = {"fmin": frequency.min(), "fmax": frequency.max(), "sensor_depth": depth}
    provenance = Provenance(settings.model_dump(mode="json") | resolved, _checksums(traces))
    curves = {name: _mean(name, outcomes, frequency, settings, provenance) for name in names}
    records = tuple(_record(outcome, names) for outcome in outcomes)
    notes += _warnings(outcomes, records, names, depth)
    result = EarthquakeRatios(
        station, curves.get("hv"), curves.get("borehole"), records, provenance, tuple(notes)
    )
    emit(result.warnings)
    return result


def _frequencies(given: Any, traces: list[Trace], options: EarthquakeOptions) -> FloatArray:
    if given is None:
        fmax = options.fmax or min(25.0, 0.4 * min(t.stats.sampling_rate for t in traces))
        given = log_frequencies(options.fmin or 5 / options.window, fmax, options.nf)
    frequency = checked_frequency(given)
    if frequency.min() < 1 / options.window:
        raise InputError(
            f"{frequency.min():g} Hz is less than one cycle per {options.window:g} s window"
        )
    return frequency


def _checksums(traces: list[Trace]) -> dict[str, str]:
    """One per channel, over all its events."""
    digests: dict[str, Any] = {}
    for trace in sorted(traces, key=lambda trace: (trace.id, trace.stats.starttime)):
        digests.setdefault(trace.id, hashlib.sha256()).update(np.ascontiguousarray(trace.data).data)
    return {name: digest.hexdigest() for name, digest in digests.items()}


def _mean(
    name: str,
    outcomes: list[Outcome],
    frequency: FloatArray,
    options: EarthquakeOptions,
    provenance: Provenance,
) -> Curve:
    ratios = np.ma.masked_invalid([o.ratios[name] for o in outcomes if name in o.ratios])
    logs, counts = np.ma.log(ratios), ratios.count(axis=0)
    mean = ratios.mean(axis=0) if options.average == "arithmetic" else np.ma.exp(logs.mean(axis=0))
    scatter = np.ma.sqrt(logs.var(axis=0) * counts / np.ma.masked_less(counts - 1, 1))
    kind, power = _KINDS[name]
    how: dict[str, Any] = {"q": options.q}
    if name == "borehole":
        how |= {"reference": "within", "depth": provenance.settings["sensor_depth"]}
    return Curve(
        frequency,
        mean,
        scatter,
        kind=kind,
        horizontal="total" if name == "hv" else None,
        smoothing=Smoothing("konno-ohmachi", options.bandwidth, power),
        samples=float(np.median(counts[counts > 0])),
        extra={"events": counts.astype(float)},
        forward_options=how,
        provenance=provenance,
    )


def _record(outcome: Outcome, names: list[str]) -> EventRecord:
    event, onsets = outcome.event, outcome.onsets
    numbers = (
        event.magnitude,
        event.distance,
        outcome.pga,
        outcome.snr,
        onsets.s if onsets else None,
    )
    magnitude, distance, pga, snr, s_time = (math.nan if x is None else float(x) for x in numbers)
    skipped = {name: why for name, why in outcome.skipped.items() if name in names}
    s_from = onsets.source if onsets else ""
    return EventRecord(
        event.name,
        magnitude,
        distance,
        pga,
        snr,
        s_time,
        s_from,
        outcome.outline,
        outcome.ratios,
        skipped,
    )


def _warnings(
    outcomes: list[Outcome], records: tuple[EventRecord, ...], names: list[str], depth: float | None
) -> Iterator[str]:
    incomplete = [record for record in records if record.skipped]
    yield from (
        Finding("event-skipped", f"Event {record.name} was {record.status}.", "note")
        for record in incomplete[:10]
    )
    if len(incomplete) > 10:
        yield Finding(
            "event-skipped",
            f"{len(incomplete) - 10} more events were skipped; the table of events says why.",
            "note",
        )
    for name in _KINDS.keys() - names:
        reason = Counter(outcome.skipped[name] for outcome in outcomes).most_common(1)[0][0]
        if not any(outcome.skipped[name] == "it has no borehole channels" for outcome in outcomes):
            yield Finding("no-ratio", f"No event gave the {RATIO_NAMES[name]} ratio: {reason}.")
    used = [record for record in records if record.ratios]
    labels = {
        "magnitude": "magnitude",
        "distance": "distance",
        "pga": "PGA",
        "snr": "signal-to-noise",
    }
    unknown = {
        label: sum(math.isnan(getattr(r, key)) for r in used) for key, label in labels.items()
    }
    if listed := ", ".join(f"{label} ({count})" for label, count in unknown.items() if count):
        yield Finding(
            "events-unscreened",
            f"Some events could not be selected on what is unknown of them: {listed}.",
        )
    if any(outcome.ratios and outcome.uncalibrated for outcome in outcomes):
        yield Finding(
            "units-unknown",
            "The records' units are unknown, so their gains, after any calibration factor, "
            "were taken to be equal. KiK-net's two sensors often differ: give an inventory."
            + advice("If they are already scaled, set {units}."),
        )
    if "borehole" in names and depth is None:
        yield Finding(
            "sensor-depth-unknown",
            "The borehole sensor's depth is unknown, so models will put it at the half-space's "
            "top." + advice("Give it as {sensor_depth}."),
        )
    if len(used) < 3:
        yield Finding(
            "few-events", f"With {len(used)} event(s), the scatter of the ratios cannot be judged."
        )
