"""`array_dispersion`: from the records of an array to a phase velocity."""

from dataclasses import replace
from typing import Any, Unpack

import numpy as np
from numpy.typing import ArrayLike
from obspy import Inventory, Stream

from ...core.curve import Curve, checked_frequency
from ...core.errors import InputError, RecordError, emit
from ...core.findings import Finding
from ...core.frozen import FloatArray, Provenance
from ...core.keywords import documented
from ...records.array.sensors import array_sensors, horizontal_pairs
from ...records.machines import listed
from ..lateral.ratios.statistics import flatness_warnings
from .coherencies import coherency_curves, wavenumber_and_signal
from .cross_spectra import normalised
from .horizontals import array_motion
from .keywords import ArrayKeywords
from .merging import resampled
from .options import ArrayOptions, Method
from .placement import misplaced_sensors
from .result import ArrayDispersion, Layout
from .rings import find_rings
from .screening import screened
from .three_components import love_and_ellipticity
from .trimming import edited_array
from .verticals import rayleigh_columns, rings_for

_FEW_WINDOWS = 10


@documented(ArrayOptions)
def array_dispersion(
    stream: Stream,
    coordinates: Any = None,
    method: Method = "esac",
    frequency: ArrayLike | None = None,
    *,
    inventory: Inventory | None = None,
    **options: Unpack[ArrayKeywords],
) -> ArrayDispersion:
    """The Rayleigh phase velocity under an array, from its vertical channels.

    With three components the result also has `love` and `ellipticity`; with `wave="love"`, it is
    the Love curve itself.

    `coordinates` is a mapping from station to (east, north) in metres, a file, or an Inventory;
    without it, `inventory` or the SAC headers give them. An `inventory` also corrects for sensors
    of different responses.
    """
    settings = ArrayOptions(method=method, **options)
    wanted = None if frequency is None else checked_frequency(frequency)
    inventory = (
        coordinates if inventory is None and isinstance(coordinates, Inventory) else inventory
    )
    everyone, notes = array_sensors(stream, coordinates, inventory, settings)
    if settings.method in ("spac", "cca"):  # before the long work
        rings_for(settings.method, everyone.points, [])
    kept, faults, spectra, signs = screened(everyone, inventory, settings, notes)
    points, blocks = everyone.points[kept], spectra.blocks()
    blocks *= np.outer(signs, signs)
    settings, columns = rayleigh_columns(spectra, blocks, points, settings, notes)
    coherencies = tuple(coherency_curves(blocks, points, spectra.frequency, columns))
    fit = wavenumber_and_signal(spectra.frequency, columns)
    if doubts := misplaced_sensors(normalised(blocks.sum(axis=0)), points, *fit):
        suspects = [everyone.names[kept[index]] for index in doubts]
        faults |= dict.fromkeys(suspects, "doubtful position")
        place = "each other's places" if doubts[1:] else "another place"
        notes.append(
            Finding(
                "sensor-misplaced",
                f"The records of {' and '.join(suspects)} fit {place} much better: check the "
                "coordinates, as the velocities may be wrong.",
            )
        )
    del blocks  # the horizontals need its room
    names = [everyone.names[index] for index in kept]
    notes += flatness_warnings(
        spectra.block_powers()[..., np.isfinite(columns["value"])], names, points
    )
    band = spectra.frequency[np.isfinite(columns["value"])]
    machines = tuple(replace(m, shows=bool(m.near(band).any())) for m in spectra.machines(names))
    if felt := [machine for machine in machines if machine.shows]:
        notes.append(
            Finding(
                "machines",
                f"Machines run at {listed(felt)}; their lines were left out of the velocity.",
            )
        )
    own, love, ellipticity = spectra.frequency, None, None
    sensors = everyone.only(kept)
    if settings.wave == "love" or (settings.horizontals and horizontal_pairs(stream, sensors)):
        try:
            motion, turned = array_motion(
                stream, sensors, signs, band[-1], inventory, settings, notes
            )
            verticals = Curve(own, columns["value"], kind="dispersion")
            love, ellipticity = love_and_ellipticity(motion, verticals, settings.wavelengths, notes)
            faults = turned | faults
            if love is None:
                raise RecordError("the horizontals show no Love waves with a reliable velocity")
        except InputError as error:
            if settings.wave == "love":
                raise
            notes.append(Finding("no-love-curve", f"There is no Love curve: {error}."))
    if love and settings.wave == "love":
        own, columns = love.frequency, {"value": love.value, "sigma": np.asarray(love.sigma)}
        love, ellipticity, coherencies = None, None, ()
    columns = _at(columns, own, wanted)
    count = int(spectra.kept.sum())
    if count < max(_FEW_WINDOWS, len(spectra.kept) / 2):
        notes.append(
            Finding("few-windows", f"Only {count} of {len(spectra.kept)} windows were usable.")
        )
    rings = np.array([(*ring.middle, ring.radius) for ring in find_rings(points)])
    ids = tuple(channel.id for channel in everyone.channels)
    used = tuple(index in kept for index in range(len(ids)))
    result = ArrayDispersion(
        own if wanted is None else wanted,
        columns.pop("value"),
        columns.pop("sigma"),
        kind="dispersion",
        extra=columns,
        forward_options={"wave": "love"} if settings.wave == "love" else {},
        provenance=Provenance(
            settings.model_dump(mode="json"), {c.id: c.checksum for c in everyone.channels}
        ),
        warnings=tuple(notes),
        layout=Layout(
            ids,
            tuple(everyone.names),
            everyone.points,
            faults,
            used,
            rings,
        ),
        coherencies=coherencies,
        windows=(count, len(spectra.kept)),
        machines=machines,
        love=love,
        ellipticity=ellipticity,
        start=str(everyone.origin),
    )
    emit(result.warnings)
    return edited_array(result, settings)


def _at(
    columns: dict[str, FloatArray], own: FloatArray, wanted: FloatArray | None
) -> dict[str, FloatArray]:
    if wanted is None:
        return columns
    band = own[np.isfinite(columns["value"])]
    columns = {name: resampled(own, values, wanted) for name, values in columns.items()}
    if np.isnan(columns["value"]).all():
        raise InputError(
            f"the array gives a velocity from {band[0]:.3g} to {band[-1]:.3g} Hz, and at none of "
            "the frequencies asked for"
        )
    return columns
