"""Measures a site's records, and remembers the slow parts, so that an edit shows at once."""

import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, TypeVar

from obspy import Inventory, Stream

from ..core.curve import Curve
from ..core.errors import InputError, emit, raise_if_machines, withheld
from ..core.frozen import FloatArray
from ..io.boreholes import read_borehole
from ..io.curves import read_observed
from ..io.obspy_formats import read_inventory
from ..io.records import read_record
from ..jobs.site.agreement import agreed_band, neighbours_curves
from ..jobs.site.procedure import beside_dispersion
from ..methods.array.dispersion import array_dispersion
from ..methods.array.options import ArrayOptions
from ..methods.array.result import ArrayDispersion
from ..methods.array.stations import central_station, other_stations
from ..methods.array.trimming import edited_array, trimmed
from ..methods.hv.hvsr import measured_curve
from ..methods.hv.measurement import Measurement
from ..methods.hv.options import HVOptions
from ..methods.hv.result import HVCurve
from ..methods.masw.marks import trimmed_shots
from ..methods.masw.options import GeometryOptions, MaswOptions
from ..methods.masw.procedure import masw
from ..methods.masw.result import ShotDispersion
from ..methods.refraction.procedure import first_breaks
from ..methods.refraction.result import FirstBreaks
from ..model.borehole import Borehole
from .folder import Folder
from .site import MEASURED, Log, Site, Source

_Value = TypeVar("_Value")
_REMEMBERED = {"record": 3, "inventory": 3, "array": 24, "shots": 24, "neighbours": 2, "diffuse": 2}
_REMEMBERED |= {"curves": 50, "borehole": 10, "breaks": 4}
_AFTERWARDS = {  # the edits that need no new measurement
    "array": {"trim", "trim_love", "trim_ellipticity", "points", "points_love"},
    "shots": {"trim", "trim_ridges"},
}
_NAMES = {"arrays": "Array", "shots": "Shots", "curves": "Curves"}


@dataclass(frozen=True)
class Noise:
    """`scan` names its spectra, which last until a setting changes them."""

    measurement: Measurement
    curve: HVCurve
    scan: str


class Measurer:
    def __init__(self, folder: Folder) -> None:
        self.folder, self._lock = folder, threading.RLock()
        self._memory: dict[str, dict[str, tuple[Any, list[str]]]] = {
            kind: {} for kind in _REMEMBERED
        }
        self._last: tuple[Stream, Any, Measurement] | None = None
        self._scans = 0

    def _kept(self, kind: str, facts: Any, make: Callable[[], _Value]) -> _Value:
        """Its warnings, or its refusal, are given again each time."""
        memory, key = self._memory[kind], repr(facts)
        with self._lock:
            if key not in memory:
                with withheld() as notes:
                    try:
                        memory[key] = make(), notes
                    except InputError as error:
                        raise_if_machines(error)
                        memory[key] = error, notes
            memory[key] = value, notes = memory.pop(key)
            if len(memory) > _REMEMBERED[kind]:
                del memory[next(iter(memory))]
        if isinstance(value, InputError):
            raise value.with_traceback(None)
        emit(notes)
        return value

    def _paths(self, source: Source) -> list[str]:
        return [str(self.folder.path(name)) for name in source.files]

    def _table(self, source: Source) -> str | None:
        return source.table and str(self.folder.path(source.table))

    def _facts(self, source: Source, options: Any = None) -> Any:
        stamp = self.folder.stamp(source.all_files)
        return source.all_files, stamp, source.components, source.sampling_rate, options

    def stream(self, source: Source) -> Stream:
        return self._kept(
            "record",
            self._facts(source),
            lambda: read_record(
                self._paths(source),
                components=source.components,
                sampling_rate=source.sampling_rate,
            ),
        )

    def inventory(self, source: Source) -> Inventory | None:
        if not (name := source.inventory):
            return None
        facts = name, self.folder.stamp((name,))
        return self._kept("inventory", facts, lambda: read_inventory(self.folder.path(name)))

    def whole_array(self, source: Source) -> ArrayDispersion:
        """Before any edit of its points."""
        options = _untrimmed(source, "array")
        return self._kept(
            "array",
            self._facts(source, options),
            lambda: array_dispersion(
                self.stream(source),
                self._table(source),
                inventory=self.inventory(source),
                **options,
            ),
        )

    def whole_shots(self, source: Source, **changes: Any) -> ShotDispersion:
        options = _untrimmed(source, "shots") | changes
        return self._kept(
            "shots",
            self._facts(source, options),
            lambda: masw(
                self._paths(source),
                geometry=self._table(source),
                sampling_rate=source.sampling_rate,
                **options,
            ),
        )

    def whole_curves(self, source: Source) -> list[Curve]:
        horizontal = source.options.get("horizontal")
        return self._kept(
            "curves",
            self._facts(source, horizontal),
            lambda: [
                c for p in self._paths(source) for c in read_observed(p, horizontal=horizontal)
            ],
        )

    def borehole(self, log: Log) -> Borehole:
        facts = log.file, log.hole, self.folder.stamp((log.file,))
        path = self.folder.path(log.file)
        return self._kept("borehole", facts, lambda: read_borehole(path, log.hole))

    def first_breaks(self, site: Site) -> FirstBreaks:
        if name := site.line.picks:
            facts = self.folder.stamp((name,))
            return self._kept("breaks", (name, facts), lambda: first_breaks(self.folder.path(name)))
        if not site.shots:
            raise InputError("first breaks need shots, or a .sgt file")
        source = site.shots[0]
        options = {k: v for k, v in source.options.items() if k in GeometryOptions.model_fields}
        options |= {"geometry": self._table(source), "sampling_rate": source.sampling_rate}
        return self._kept(
            "breaks",
            self._facts(source, options),
            lambda: first_breaks(self._paths(source), **options),
        )

    def edited(self, part: str, source: Source) -> list[Curve]:
        """As `array_dispersion`, `masw` and `read_curves` give them."""
        if part == "arrays":
            own = ArrayOptions(**source.options)
            return [_recorded(edited_array(self.whole_array(source), own), own, "array")]
        if part == "shots":
            other = MaswOptions(**source.options)
            return [_recorded(trimmed_shots(self.whole_shots(source), other), other, "shots")]
        pairs = enumerate(self.whole_curves(source))
        left = (trimmed(curve, source.options.get(trim_of(n), ())) for n, curve in pairs)
        return [curve for curve in left if curve is not None]

    def _fitted(self, site: Site, faults: list[str] | None = None) -> list[Curve]:
        curves = []
        for part in MEASURED:
            for number, source in enumerate(sources := vars(site)[part], 1):
                try:
                    curves += [] if source.left_out else self.edited(part, source)
                except InputError as error:
                    if faults is None:
                        raise
                    faults.append(f"{_NAMES[part]}{f' {number}' * (len(sources) > 1)}: {error}")
        return curves

    def curves(self, site: Site) -> list[Curve]:
        """All that is inverted beside H/V."""
        return [curve for curve in self._fitted(site) if not curve.data_kind.resonant]

    def sound_curves(self, site: Site, faults: list[str]) -> list[Curve]:
        """Those that can be measured. The reasons for the rest join `faults`."""
        with withheld():
            return [curve for curve in self._fitted(site, faults) if not curve.data_kind.resonant]

    def given_ratios(self, site: Site) -> list[Curve]:
        """H/V curves that came as files."""
        own = (c for each in site.curves if not each.left_out for c in self.edited("curves", each))
        return [curve for curve in own if curve.data_kind.resonant]

    def noise_source(self, site: Site) -> Source | None:
        if site.record or not site.arrays:
            return site.record
        first = site.arrays[0]
        with withheld():
            array = self.whole_array(first)
        return first if central_station(self.stream(first), array) else None

    def with_array_station(self, site: Site, source: Source) -> dict[str, Any]:
        """The options of H/V. An array that is left out must still say which station is meant."""
        if site.record or not source.left_out or site.hv.get("channels"):
            return dict(site.hv)
        return site.hv | {"channels": self.station_of(site)[1]}

    def station_of(self, site: Site) -> tuple[tuple[str, ...], str | None]:
        """The files and channels that H/V comes from. The channels are None if not known."""
        source = site.record or next(iter(site.arrays), None)
        channels = site.hv.get("channels")
        if source and not (channels or site.record):
            with suppress(InputError), withheld():
                channels = central_station(self.stream(source), self.whole_array(source))
        return source.files if source else (), channels

    def noise(self, site: Site) -> Noise | None:
        """As `site` measures it. A dispersion curve that fails is left to its own view."""
        with self._lock:
            if (source := self.noise_source(site)) is None:
                return None
            stream, inventory = self.stream(source), self.inventory(source)
            curves, given = self.sound_curves(site, []), self.with_array_station(site, source)
            if not (site.record or any(isinstance(c, ArrayDispersion) for c in curves)):
                given["channels"] = self.station_of(site)[1]
            options = HVOptions(**beside_dispersion(stream, curves, given))
            last, measurement = self._last, None
            if last and last[0] is stream and last[1] is inventory:
                measurement = last[2].rejudged(options)
            if measurement is None:
                measurement = Measurement(stream, options, None, inventory)
                self._last, self._scans = (stream, inventory, measurement), self._scans + 1
            if array := next((c for c in curves if isinstance(c, ArrayDispersion)), None):
                patterns = other_stations(stream, array, measurement.record.channels[0].id)
                others: FloatArray = self._kept(
                    "neighbours",
                    (
                        self._scans,
                        patterns,
                        options.reject,
                        options.max_amplitude,
                        options.max_sta_lta,
                    ),
                    lambda: neighbours_curves(stream, patterns, measurement, inventory),
                )
                measurement.reading.believed, notes = agreed_band(measurement, others)
                measurement.warnings += notes
            return Noise(
                measurement, measured_curve(measurement, options), f"{id(self)}-{self._scans}"
            )

    def diffuse(self, noise: Noise) -> HVCurve:
        """The curve that is inverted."""
        options = noise.measurement.options.model_copy(
            update={"method": "diffuse", "horizontal": None}
        )
        return self._kept(
            "diffuse", (noise.scan, options), lambda: measured_curve(noise.measurement, options)
        )


def trim_of(index: int) -> str:
    """The option that trims this curve of a file."""
    return f"trim_{index + 1}" if index else "trim"


def _untrimmed(source: Source, kind: str) -> dict[str, Any]:
    return {key: value for key, value in source.options.items() if key not in _AFTERWARDS[kind]}


def _recorded(curve: Curve, options: ArrayOptions | MaswOptions, kind: str) -> Curve:
    edits = options.model_dump(mode="json", include=_AFTERWARDS[kind])
    return replace(
        curve, provenance=replace(curve.provenance, settings=curve.provenance.settings | edits)
    )
