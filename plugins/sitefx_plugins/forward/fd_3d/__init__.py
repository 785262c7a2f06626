"""`fd-3d`: elastic waves in a volume, by finite differences."""

import math
from typing import TYPE_CHECKING, Literal

import numpy as np
from obspy import Stream, Trace
from pydantic import Field

from sitefx import VolumeModel, VolumeShot, thread_count

from .grid import BYTES_PER_CELL, Grid, VolumeOptions, choose_grid

if TYPE_CHECKING:
    from sitefx import FloatArray

_NOISE_RESPONSE = 3.0  # longest periods that a fault's waves ring for, once they have arrived


class SeismogramOptions(VolumeOptions):
    components: Literal["ZNE", "Z"] = Field("ZNE", description="Noise costs a run for each.")


def _simulated(model: VolumeModel, shot: VolumeShot, options: VolumeOptions) -> VolumeShot:
    """For noise, only the response to one fault is simulated."""
    if shot.noise is None:
        return shot
    grid = choose_grid(model, shot.model_copy(update={"duration": shot.periods[1]}), options)
    across = max(np.ptp(axis.core) for axis in (grid.x, grid.y))
    duration = across / model.vs.min() + _NOISE_RESPONSE * shot.periods[1]
    return shot.model_copy(update={"duration": duration})


def _records(
    model: VolumeModel,
    shot: VolumeShot,
    grid: Grid,
    channels: list[tuple[str, str]],
    options: VolumeOptions,
) -> "FloatArray":
    from .._staggered.traces import Traces
    from .noise import diffuse_noise
    from .simulation import Simulation
    from .sources import COMPONENTS, force_strengths, moment_strengths

    simulation, traces = Simulation(model, shot, grid, options), Traces(shot, grid.clock)
    threads = thread_count(options.threads)
    if shot.source is None:
        each = math.prod(grid.shape) * BYTES_PER_CELL
        threads = max(1, min(threads, int(0.5e9 * options.max_memory // each)))
        return diffuse_noise(
            simulation, traces, shot, channels, threads, 1e9 * options.max_memory - threads * each
        )
    if shot.force:
        strengths = force_strengths(shot.force)
    else:
        strengths = {f: float(v) for f, v in moment_strengths(*np.array(shot.mechanism)).items()}
    probes = [
        simulation.probe(COMPONENTS[c][0], *shot.receivers[name], 0.0) for name, c in channels
    ]
    signs = np.array([[COMPONENTS[component][1]] for _, component in channels])
    return traces.finished(
        traces.spectra(signs * simulation.records(strengths, shot.source, probes, threads))
    )


class FiniteDifference3D:
    name = "fd-3d"
    description = "Velocity (m/s) on the surface of a volume, from a force, a fault or noise."
    options = SeismogramOptions
    takes = "volume"
    predicts = "waveforms"

    def predict(
        self, model: VolumeModel, sampling: VolumeShot, options: SeismogramOptions
    ) -> Stream:
        grid = choose_grid(model, _simulated(model, sampling, options), options)
        channels = [(name, letter) for name in sampling.receivers for letter in options.components]
        records = _records(model, sampling, grid, channels, options)
        return Stream(
            [
                Trace(
                    np.array(data),
                    {"station": name, "channel": letter, "sampling_rate": sampling.rate},
                )
                for (name, letter), data in zip(channels, records, strict=True)
            ]
        )

    def cost(
        self, model: VolumeModel, sampling: VolumeShot, options: SeismogramOptions
    ) -> tuple[float, float]:
        grid = choose_grid(model, _simulated(model, sampling, options), options)
        runs = 1 if sampling.source else len(sampling.receivers) * len(options.components)
        return runs * grid.updates, math.prod(grid.shape) * BYTES_PER_CELL
