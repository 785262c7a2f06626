"""Small records and models with known answers."""

import numpy as np
from obspy import Stream, Trace, UTCDateTime

import sitefx

START = UTCDateTime(2020, 1, 1)
TWO_LAYERS = sitefx.LayeredModel([20, 0], [1512, 2178], [200, 800], [1700, 2000])
QUICK = [
    sitefx.Choice("differential-evolution", generations=10),
    "levenberg-marquardt",
    sitefx.Choice("mcmc", walkers=32, evaluations=1500, samples=200),
]
CONVERGING = [sitefx.Choice("smc", walkers=96, samples=200), "levenberg-marquardt"]


def stream_of(rate=50.0, **channels):
    """Keywords are the last letters of the channel codes, optionally after an underscore."""
    header = {"network": "XX", "station": "A", "sampling_rate": rate, "starttime": START}
    return Stream(
        Trace(np.array(data), header | {"channel": f"HH{letter[-1]}"})
        for letter, data in channels.items()
    )


def white(seconds=600, seed=0, rate=50.0, north=1.0, east=1.0):
    z, n, e = np.random.default_rng(seed).standard_normal((3, round(seconds * rate)))
    return stream_of(rate, Z=z, N=north * n, E=east * e)


def proportional(north=3.0, east=4.0, seconds=300):
    """Horizontals that are exact multiples of the vertical, so that every ratio is known."""
    z = np.random.default_rng(0).standard_normal(seconds * 50)
    return stream_of(Z=z, N=north * z, E=east * z)


def with_peaks(stream, *peaks):
    """Multiply the horizontals' spectra by bumps, given as (frequency, height)."""
    for trace in stream.select(component="[NE]"):
        frequency = np.fft.rfftfreq(len(trace), trace.stats.delta).clip(1e-9)
        gain = 1 + sum(
            (a - 1) * np.exp(-0.5 * (np.log(frequency / f) / 0.15) ** 2) for f, a in peaks
        )
        trace.data = np.fft.irfft(np.fft.rfft(trace.data) * gain, len(trace))
    return stream
