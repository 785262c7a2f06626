"""Array records of plane waves with a known velocity."""

import numpy as np
from obspy import Stream, Trace, UTCDateTime

from .spoilt_records import noise_amplitude

RATE = 100


def velocity(frequency):
    return 170 + 330 / (1 + (frequency / 3.5) ** 2)


def ring(count, radius, centre=True, prefix="R"):
    angles = 0.3 + 2 * np.pi * np.arange(count) / count
    points = {
        f"{prefix}{i}": (radius * np.cos(a), radius * np.sin(a)) for i, a in enumerate(angles)
    }
    return points | ({"C": (0.0, 0.0)} if centre else {})


def scattered(count, size, seed):
    points = np.random.default_rng(seed).uniform(0, size, (count, 2))
    return {f"S{i}": tuple(point) for i, point in enumerate(points)}


def plane_waves(points, *, seconds=1200, noise=0.0, seed=0, spread=360, delays=None):
    """Each Fourier component is a wave from its own direction, within `spread` degrees.

    `noise` is the power of incoherent noise over the signal's. A station in `delays` starts
    sampling that much later, and its header says so.
    """
    rng, size = np.random.default_rng(seed), seconds * RATE
    frequency = np.fft.rfftfreq(size, 1 / RATE)
    level = 1e4 / np.sqrt(1 + (frequency / 2) ** 2) * (frequency > 0.1)

    def random_spectrum():
        return level * (rng.standard_normal((len(frequency), 2)) @ [1, 1j])

    source, azimuth = random_spectrum(), 1 + np.radians(spread) * rng.random(len(frequency))
    stream = Stream()
    for name, (east, north) in points.items():
        late = (delays or {}).get(name, 0.0)
        travel = (east * np.sin(azimuth) + north * np.cos(azimuth)) / velocity(frequency)
        spectrum = source * np.exp(2j * np.pi * frequency * (late - travel))
        data = np.fft.irfft(spectrum + np.sqrt(noise) * random_spectrum(), size)
        header = {"network": "XX", "station": name, "channel": "HHZ", "sampling_rate": RATE}
        stream += Trace(data, header | {"starttime": UTCDateTime(2020, 1, 1) + late})
    return stream


def errors(curve):
    """Relative, at the valid frequencies."""
    valid = np.isfinite(curve.value)
    return curve.value[valid] / velocity(curve.frequency[valid]) - 1


def with_machine(stream, points, tone, source=(60.0, 20.0)):
    """Cylindrical waves, stronger by `tone.size` than a bin of the noise."""
    stream, amplitude = stream.copy(), tone.size * noise_amplitude(stream, tone.frequency)
    for trace in stream:
        distance = np.hypot(*np.subtract(points[trace.stats.station], source))
        signal = tone.signal(trace.times(), len(trace) / RATE, distance / velocity(tone.frequency))
        trace.data = trace.data + amplitude * signal * np.sqrt(np.hypot(*source) / distance)
    return stream


def love_velocity(frequency):
    return 185 + 150 / (1 + (frequency / 3) ** 2)


def ellipticity(frequency):
    """Prograde under 3.5 Hz."""
    return np.where(frequency < 3.5, -1.6, 0.65) * np.tanh(3 * np.abs(np.log(frequency / 3.5)))


def three_components(
    points, *, seconds=600, seed=0, love=1.0, noise=0.01, spread=360, rate=40, in_step=0.0
):
    """Rayleigh and Love waves, each Fourier component from its own direction.

    In the share `in_step` of those, both have one source, and move in phase at the origin.
    """
    rng, size = np.random.default_rng(seed), seconds * rate
    frequency = np.fft.rfftfreq(size, 1 / rate).clip(1e-3)

    def random_spectrum():
        return rng.standard_normal((len(frequency), 2)) @ [1, 1j] * (frequency > 0.2)

    # Retrograde motion goes up, and a quarter of a cycle later back toward the source.
    motions = (
        (velocity, lambda a: [1 + 0 * a, *(1j * ellipticity(frequency) * [np.cos(a), np.sin(a)])]),
        (love_velocity, lambda a: [0 * a, -love * np.sin(a), love * np.cos(a)]),
    )
    waves = [
        (c, m, random_spectrum(), np.radians(spread) * rng.random(size // 2 + 1))
        for c, m in motions
    ]
    if in_step:
        shared = rng.random(len(frequency)) < in_step
        waves[1][2][shared], waves[1][3][shared] = 1j * waves[0][2][shared], waves[0][3][shared]
    stream = Stream()
    for name, (east, north) in points.items():
        spectra = np.sqrt(noise) * np.array([random_spectrum() for _ in "ZNE"])
        for speed, motion, source, azimuth in waves:
            travel = (east * np.sin(azimuth) + north * np.cos(azimuth)) / speed(frequency)
            spectra += source * np.exp(-2j * np.pi * frequency * travel) * np.array(motion(azimuth))
        for letter, spectrum in zip("ZNE", spectra, strict=True):
            header = {"network": "XX", "station": name, "channel": f"HH{letter}"}
            stream += Trace(np.fft.irfft(spectrum, size), header | {"sampling_rate": rate})
    return stream
