"""The Rayleigh velocity of an array's verticals, by whichever method."""

from dataclasses import replace

import numpy as np

from ...core.errors import RecordError
from ...core.findings import Finding
from ...core.frozen import FloatArray
from ...records.array.positions import is_linear
from .circular import cca, spac
from .cross_spectra import CrossSpectra, Matrices
from .esac import esac
from .estimate import Estimate, valid_points
from .fk import fk
from .merging import combined
from .options import ArrayOptions
from .rings import Ring, find_rings

_MUCH_MORE = 1.8  # times the points


def rayleigh_columns(
    spectra: CrossSpectra,
    blocks: Matrices,
    points: FloatArray,
    options: ArrayOptions,
    notes: list[str],
) -> tuple[ArrayOptions, dict[str, FloatArray]]:
    """With the options that served: where esac finds nothing on a ring, cca takes over."""
    shift = spectra.off_centre()

    def by(
        chosen: ArrayOptions, said: list[str]
    ) -> tuple[list[Estimate], dict[str, FloatArray], int]:
        estimates = [
            replace(
                e,
                wavenumber=e.wavenumber / np.nan_to_num(shift, nan=1),
                sound=e.sound & (shift > 0),
            )
            for e in _estimates(blocks, points, chosen, said)
        ]
        columns = _columns(estimates, spectra.frequency, chosen.wavelengths)
        return estimates, columns, int(np.isfinite(columns["value"]).sum())

    estimates, columns, count = by(options, notes)
    if options.method == "esac" and not options.wavelengths and find_rings(points):
        _, other, more = by(
            circular := options.model_copy(update={"method": "cca"}), said := list[str]()
        )
        if more and not count:
            notes += [
                Finding(
                    "other-method",
                    "esac finds no velocity on so small a ring, so cca was used.",
                    "note",
                ),
                *said,
            ]
            return circular, other
        if more > _MUCH_MORE * count:
            low, high = spectra.frequency[np.isfinite(other["value"])][[0, -1]]
            notes.append(
                Finding(
                    "other-method",
                    f"The method cca reaches further on this ring: from {low:.3g} to {high:.3g} "
                    "Hz.",
                    "note",
                )
            )
    if not count:
        raise RecordError(" ".join([_explain_nothing(estimates, options), *notes]))
    return options, columns


def rings_for(method: str, points: FloatArray, notes: list[str]) -> list[Ring]:
    rings = find_rings(points)
    if not rings or (method == "spac" and rings[0].centre is None):
        need = "a ring of at least 3 sensors" + (" around one more" if method == "spac" else "")
        problem = f"{method} needs {need}, and these {len(points)} form none; use esac."
        raise RecordError(" ".join([problem, *notes]))
    return rings


def _estimates(
    blocks: Matrices, points: FloatArray, options: ArrayOptions, notes: list[str]
) -> list[Estimate]:
    if options.method == "esac":
        if is_linear(points):
            notes.append(
                Finding(
                    "linear-array",
                    "The sensors lie in a line, so the velocity holds only if waves come equally "
                    "from all directions.",
                )
            )
        return [esac(blocks, points, options.wavelengths)]
    if options.method == "fk":
        return [fk(blocks, points, options.wavelengths, options.beamformer == "capon")]
    rings, check_noise = rings_for(options.method, points, notes), options.wavelengths is None
    if options.method == "spac":
        return [spac(blocks, ring, check_noise) for ring in rings]
    if rings[0].centre is None:
        notes.append(
            Finding(
                "no-centre-sensor",
                "With no centre sensor, noise is unknown; it lowers the longest waves' speed.",
            )
        )
    return [cca(blocks, ring, check_noise, options.compensate) for ring in rings]


def _columns(
    estimates: list[Estimate], frequency: FloatArray, wavelengths: tuple[float, float] | None
) -> dict[str, FloatArray]:
    """Rings are averaged where more than one is valid."""
    valid = np.array([valid_points(estimate, frequency, wavelengths) for estimate in estimates])
    wavenumbers = np.where(valid, [estimate.wavenumber for estimate in estimates], np.nan)
    mean, error = combined(np.log(wavenumbers), np.array([e.error for e in estimates]))
    columns = {"value": 2 * np.pi * frequency / np.exp(mean), "sigma": error}
    chosen = np.argmax(valid, axis=0), np.arange(len(frequency))
    for name in estimates[0].extra:
        values = np.array([estimate.extra[name] for estimate in estimates])[chosen]
        columns[name] = np.where(valid.any(axis=0), values, np.nan)
    return columns


def _explain_nothing(estimates: list[Estimate], options: ArrayOptions) -> str:
    shortest, longest = options.wavelengths or (
        estimates[0].wavelengths[0],
        estimates[-1].wavelengths[1],
    )
    return (
        f"{options.method} finds no reliable velocity at wavelengths from {shortest:.3g} to "
        f"{longest:.3g} m, and the nearest sensors' coherency peaks at "
        f"{estimates[0].nearest.max():.2f}. Check the coordinates, their units and the clocks; "
        "or try cca for a small ring, and fk for waves from one direction."
    )
