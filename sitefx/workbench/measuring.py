"""Measures a project's records, and remembers the slow parts, so that an edit shows at once."""

import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, TypeVar

from obspy import Inventory, Stream

from ..core.curve import Curve
from ..core.errors import InputError, emit, raise_if_machines, withheld
from ..core.frozen import FloatArray
from ..io.obspy_formats import read_inventory
from ..io.records import read_record
from ..jobs.site.agreement import agreed_band, neighbours_curves
from ..jobs.site.procedure import beside_dispersion
from ..methods.array.dispersion import array_dispersion
from ..methods.array.options import ArrayOptions
from ..methods.array.result import ArrayDispersion
from ..methods.array.stations import central_station, other_stations
from ..methods.array.trimming import trimmed_array, with_some_left
from ..methods.hv.hvsr import measured_curve
from ..methods.hv.measurement import Measurement
from ..methods.hv.options import HVOptions
from ..methods.hv.result import HVCurve
from ..methods.masw.options import MaswOptions
from ..methods.masw.procedure import masw
from ..methods.masw.result import ShotDispersion
from .folder import Folder
from .project import Project, Source

_Value = TypeVar("_Value")
_REMEMBERED = {"record": 3, "inventory": 3, "array": 24, "shots": 24, "neighbours": 2, "diffuse": 2}
_TRIMS = ("trim", "trim_love")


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
        """Before any trimming."""
        options = _untrimmed(source)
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
        options = _untrimmed(source) | changes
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

    def curves(self, project: Project) -> list[Curve]:
        """As `array_dispersion` and `masw` give them."""
        curves: list[Curve] = []
        for source in project.arrays:
            whole = self.whole_array(source)
            curves.append(
                _recorded(trimmed_array(whole, own := ArrayOptions(**source.options)), own)
            )
        for source in project.shots:
            settings = MaswOptions(**source.options)
            curves.append(
                _recorded(with_some_left(self.whole_shots(source), settings.trim), settings)
            )
        return curves

    def noise_source(self, project: Project) -> Source | None:
        if project.record or not project.arrays:
            return project.record
        first = project.arrays[0]
        with withheld():
            array = self.whole_array(first)
        return first if central_station(self.stream(first), array) else None

    def station_of(self, project: Project) -> tuple[tuple[str, ...], str | None]:
        """The files and channels that H/V comes from. The channels are None if not known."""
        source = project.record or next(iter(project.arrays), None)
        channels = project.hv.get("channels")
        if source and not (channels or project.record):
            with suppress(InputError), withheld():
                channels = central_station(self.stream(source), self.whole_array(source))
        return source.files if source else (), channels

    def noise(self, project: Project) -> Noise | None:
        """As `site` measures it. A dispersion curve that fails is left to its own view."""
        with self._lock:
            if (source := self.noise_source(project)) is None:
                return None
            stream, inventory = self.stream(source), self.inventory(source)
            curves = self.sound_curves(project)
            options = HVOptions(**beside_dispersion(stream, curves, dict(project.hv)))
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

    def sound_curves(self, project: Project) -> list[Curve]:
        curves: list[Curve] = []
        alone = [{"arrays": (s,), "shots": ()} for s in project.arrays]
        for own in (*alone, *({"arrays": (), "shots": (s,)} for s in project.shots)):
            with suppress(InputError), withheld():
                curves += self.curves(project.model_copy(update=own))
        return curves

    def diffuse(self, noise: Noise) -> HVCurve:
        """The curve that is inverted."""
        options = noise.measurement.options.model_copy(
            update={"method": "diffuse", "horizontal": None}
        )
        return self._kept(
            "diffuse", (noise.scan, options), lambda: measured_curve(noise.measurement, options)
        )


def _untrimmed(source: Source) -> dict[str, Any]:
    return {key: value for key, value in source.options.items() if key not in _TRIMS}


def _recorded(curve: Curve, options: ArrayOptions | MaswOptions) -> Curve:
    trims = options.model_dump(mode="json", include=set(_TRIMS))
    return replace(
        curve, provenance=replace(curve.provenance, settings=curve.provenance.settings | trims)
    )
