"""Lines of shots over ground that changes: by `fd-3d`, and quickly by waves of known velocity."""

import numpy as np
from obspy import Stream, Trace
from obspy.io.segy.segy import SEGYTraceHeader
from scipy.integrate import cumulative_trapezoid
from scipy.sparse.csgraph import dijkstra
from scipy.special import hankel2

import sitefx

from . import shots

LENGTH, SPREAD = 130.0, 2.0 * np.arange(24)
KINDS = ("flat", "dip", "step", "channel", "lens")
_X = np.linspace(-40, LENGTH + 40, 421)
HIGHEST, _SECONDS, _RATE = 42.0, 0.6, 500


def ground(kind, seed, width=None):
    """Three soils on a stiff base. A channel is filled with the second soil; a lens lies in it."""
    rng = np.random.default_rng([31, seed, KINDS.index(kind)])
    middle, width = rng.uniform(0.42, 0.58) * LENGTH, width or rng.uniform(26, 36)
    vs = rng.uniform(165, 200) * np.cumprod(
        [1, rng.uniform(1.1, 1.25), 1, 1, rng.uniform(1.4, 1.75), rng.uniform(1.1, 1.25)]
    )
    vs[2] = max(vs[2] * 0.68, 145)
    body = np.sqrt((1 - (2 * (_X - middle) / width) ** 2).clip(0))
    shallow, deep = rng.uniform(3, 4.5), rng.uniform(9, 12)
    base = {
        "flat": np.full(len(_X), rng.uniform(5, 9)),
        "dip": np.interp(_X, (0, LENGTH), (shallow, deep + 2)),
        "step": np.where(middle < _X, deep, shallow),
        "channel": shallow + (deep - shallow) * body,
        "lens": np.full(len(_X), deep),
    }[kind]
    top = np.full(len(_X), rng.uniform(1.2, 2.4))
    lens = np.minimum(5, base - 0.1) + np.outer([-2.4, 2.4], body) * (kind == "lens")
    depths = np.array([top, *lens, base, np.full(len(_X), rng.uniform(16, 22))])
    if kind != "lens":
        vs[2] = vs[1]
    vp = vs * rng.uniform(1.7, 2.3, len(vs))
    density = 1500 + 250 * np.log(vs / 80)
    return sitefx.SectionModel(_X, depths, vp, vs, density, np.full(len(vs), 25.0))


def roll_along(step=12.0, length=LENGTH):
    """Each source with its geophones: a blow off each end of each spread."""
    firsts = np.arange(0, length - SPREAD[-1] + 1, step)
    return [(first + end, first + SPREAD) for first in firsts for end in (-6, SPREAD[-1] + 6)]


def simulated(model, source, receivers):
    """Rows of vertical velocity, with all that the section scatters."""
    time = np.arange(round(0.1 * _RATE)) / _RATE
    phase = (np.pi * 22 * (time - 0.05)) ** 2
    shot = sitefx.VolumeShot(
        duration=_SECONDS,
        periods=(1 / HIGHEST, 1 / 7),
        sampling_rate=_RATE,
        wavelet=tuple((1 - 2 * phase) * np.exp(-phase)),
        receivers={f"{n}": (float(x), 0.0) for n, x in enumerate(receivers)},
        source=(float(source), 0.0, 0.0),
        force=(0, 0, -1),
    )
    volume = sitefx.VolumeModel.from_section(model)
    stream = sitefx.forward("fd-3d", volume, shot, components="Z", points=5.5, margin=12)
    return np.array([trace.data for trace in stream])


def of_slowness(source, receivers, factor, higher=0.0):
    """Waves with the velocities of `shots.velocity`, times `factor` of the place on the line."""
    frequency, rows = shots.FREQUENCY[1:], []
    for receiver in receivers:
        path = np.linspace(source, receiver, 200)
        distance = abs(cumulative_trapezoid(1 / factor(path), path)[-1])
        phase = 2 * np.pi * frequency / shots.velocity(frequency) * max(distance, 0.1)
        rows.append((hankel2(0, phase) + higher * hankel2(0, phase / 1.6)) * np.exp(-phase / 80))
    spectra = np.pad(np.array(rows) * shots.hammer(frequency), ((0, 0), (1, 0)))
    return np.fft.irfft(spectra, shots.SIZE)


def recorded(traces, source, receivers, rng, noise=0.01, rate=_RATE, places=None):
    """With noise, geophones that differ, and SEG-2's headers. `places` gives x, y and z."""
    frequency = np.fft.rfftfreq(size := traces.shape[1] + rate // 10, 1 / rate)
    natural = rng.normal(4.5, 0.3, (len(traces), 1))
    response = frequency**2 / (natural**2 - frequency**2 + 1.3j * natural * frequency)
    response *= np.exp(rng.normal(0, 0.15, natural.shape))
    traces = np.fft.irfft(np.fft.rfft(traces, size) * response, size)
    traces += noise * np.median(np.abs(traces).max(axis=1)) * rng.standard_normal(traces.shape)

    def located(x):
        return " ".join(f"{part:.3f}" for part in (places(x) if places else [x]))

    stream = Stream([Trace(row, {"sampling_rate": rate}) for row in traces])
    for trace, receiver in zip(stream, receivers, strict=True):
        trace.stats.seg2 = {
            "SOURCE_LOCATION": located(source),
            "RECEIVER_LOCATION": located(receiver),
            "UNITS": "METERS",
        }
    return stream


def quick_line(factor, seed=0, layout=None, higher=0.0, **how):
    rng = np.random.default_rng(seed)
    return [
        recorded(of_slowness(source, receivers, factor, higher), source, receivers, rng, **how)
        for source, receivers in layout or roll_along()
    ]


def quickest_paths(model, offsets, step=0.5):
    """First arrivals by Fermat's principle alone: shortest paths through nodes on interfaces."""
    x = np.union1d(np.arange(0, offsets.max(), step), offsets)
    count = min(len(model), np.searchsorted(np.cumsum(model.thickness[:-1]), x[-1] / 2) + 1)
    apart, times = np.abs(x[:, None] - x), np.zeros((count, len(x), count, len(x)))
    for top in range(count):
        times[top, :, top] = apart / model.vp[max(top - 1, 0) : top + 1].max()
        if top + 1 < count:
            times[top, :, top + 1] = np.hypot(apart, model.thickness[top]) / model.vp[top]
    graph = times.reshape(count * len(x), -1)
    return dijkstra(graph, directed=False, indices=0)[np.searchsorted(x, offsets)]


def with_first_breaks(stream, times, rng, size=0.05, sound=0.0):
    """Adds a P wave at these times, and sound in air, as shares of each trace's peak."""
    for trace, time in zip(stream, times, strict=True):
        source, receiver = (
            float(trace.stats.seg2[f"{end}_LOCATION"].split()[0]) for end in ("SOURCE", "RECEIVER")
        )
        peak = np.abs(trace.data).max()
        for onset, pitch, share in ((time, 60, size), (abs(receiver - source) / 340, 400, sound)):
            cycles = (trace.times() - onset).clip(0) * pitch
            trace.data += share * peak * 3 * cycles * np.exp(-cycles) * np.sin(2 * np.pi * cycles)
        trace.data += 5e-4 * peak * rng.standard_normal(len(trace))
    return stream


def noise_from(azimuths, receivers, rng, seconds=120, rate=125, turn=0):
    """Plane waves with the velocities of `shots.velocity`. Azimuths are degrees from the line.

    Under 7 Hz, where shots cannot check them, they are greater by `turn`.
    """
    frequency = np.fft.rfftfreq(seconds * rate, 1 / rate)
    spectra = np.zeros((len(receivers), len(frequency)), complex)
    for azimuth in np.radians(azimuths):
        delay = np.outer(
            receivers,
            np.cos(azimuth + np.radians(turn) * (frequency < 7)) / shots.velocity(frequency),
        )
        size = rng.standard_normal((2, len(frequency))).T @ [1, 1j]
        spectra += size * np.exp(-2j * np.pi * frequency * delay)
    traces = np.fft.irfft(spectra)
    traces += 0.3 * traces.std() * rng.standard_normal(traces.shape)
    return recorded(traces, 0.0, receivers, rng, noise=0, rate=rate)


def p_times(offsets):
    """Of 4 m at 450 m/s over wet ground."""
    return np.minimum(offsets / 450, offsets / 1600 + 8 * np.sqrt(450**-2.0 - 1600**-2.0))


def with_water_table(layout, sound=0.0, rate=2000):
    """Shots on even ground, whose ground roll starts late enough to leave the P wave clear."""
    rng, found = np.random.default_rng(0), []
    for source, receivers in layout:
        traces = of_slowness(source, receivers, np.ones_like)
        traces = np.fft.irfft(np.fft.rfft(traces), shots.SIZE * rate // shots.RATE)[:, :rate]
        times = p_times(np.abs(receivers - source))
        traces *= ((np.arange(rate) / rate - times[:, None] - 0.01) / 0.02).clip(0, 1) ** 2
        stream = recorded(traces, source, receivers, rng, noise=0, rate=rate)
        found.append(with_first_breaks(stream, times, rng, sound=sound))
    return found


def write(folder, streams):
    """As Seismic Unix files, in centimetres."""
    folder.mkdir()
    for number, stream in enumerate(streams, 1):
        for trace in (stream := stream.copy()):
            header, own = SEGYTraceHeader(), trace.stats.pop("seg2")
            header.scalar_to_be_applied_to_all_coordinates = -100
            header.source_coordinate_x = round(100 * float(own["SOURCE_LOCATION"]))
            header.group_coordinate_x = round(100 * float(own["RECEIVER_LOCATION"]))
            trace.stats.su, trace.data = {"trace_header": header}, trace.data.astype(np.float32)
        stream.write(str(folder / f"{number}.su"), "SU")
    return folder
