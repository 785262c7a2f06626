"""Wind and footsteps, added to any record."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import gaussian_filter1d


def swelling(rng, time, depth, duration):
    """A gain that wanders by `depth` in ln, over about `duration` seconds."""
    steps = np.arange(0, time[-1] + 20 * duration, duration / 4)
    slow = gaussian_filter1d(rng.standard_normal(len(steps)), 4, mode="wrap")
    return np.exp(depth * np.interp(time, steps, (slow - slow.mean()) / slow.std()))


def _level(traces, frequency):
    """The amplitude spectrum of the longest, as the gain that white noise needs to match it."""
    longest = max(traces, key=len)
    size = min(round(60 * longest.stats.sampling_rate), len(longest))
    rows = longest.data[: len(longest) // size * size].reshape(-1, size).astype(float)
    rows = (rows - rows.mean(axis=1, keepdims=True)) * np.hanning(size)
    power = np.median(np.abs(np.fft.rfft(rows)) ** 2, axis=0) / np.log(2) / (0.375 * size)
    near = np.abs(np.log((np.fft.rfftfreq(size, longest.stats.delta) + 1e-9) / frequency)) < 0.2
    return np.sqrt(power[near].mean())


def _added(stream, signals):
    """`signals` gives those of north, east and the vertical, from the times."""
    stream, rate = stream.copy(), stream[0].stats.sampling_rate
    start = min(trace.stats.starttime for trace in stream)
    duration = max(trace.stats.endtime for trace in stream) - start
    added = dict(zip("NEZ", signals(np.arange(round(duration * rate) + 2) / rate), strict=True))
    for trace in stream:
        first = round((trace.stats.starttime - start) * rate)
        trace.data = trace.data + added[trace.id[-1]][first : first + len(trace)]
    return stream


def _filtered(samples, time, gain):
    size = 1 << (len(time) - 1).bit_length()
    frequency = np.fft.rfftfreq(size, time[1]).clip(0.01)
    return np.fft.irfft(np.fft.rfft(samples, size) * gain(frequency), size)[..., : len(time)]


def _turned(along, across, azimuth):
    cosine, sine = np.cos(azimuth), np.sin(azimuth)
    return cosine * along - sine * across, sine * along + cosine * across


@dataclass(frozen=True)
class Wind:
    """Tilt as a sensor passes it: a hump, or with a `width` under it of infinity, a ramp."""

    frequency: float
    size: float = 1.0  # its amplitude there, over that of the horizontal noise
    widths: tuple[float, float] = (0.3, 0.3)  # in ln f, under and over
    gustiness: float = 0.0
    gust: float = 30.0  # s
    across: float = 1.0  # its amplitude across its direction, over that along it
    vertical: float = 0.0

    def on(self, stream, rng):
        def gain(frequency):
            offset = np.log(frequency / self.frequency)
            scaled = offset / np.where(offset < 0, *self.widths)
            return np.exp(2 - 2 * np.sqrt(1 + scaled**2 / 2))  # a bell with straight flanks

        def signals(time):
            gusts = swelling(rng, time, self.gustiness, self.gust)
            along, across, up = size * _filtered(
                rng.standard_normal((3, len(time))) * gusts, time, gain
            )
            scale = np.sqrt(2 / (1 + self.across**2))
            turned = _turned(scale * along, scale * self.across * across, rng.uniform(0, np.pi))
            return *turned, self.vertical * up

        size = self.size * _level(stream.select(component="[NE]"), self.frequency)
        return _added(stream, signals)


def _between(rng, low, high):
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def random_wind(rng, highest=1.0):
    is_steady = rng.random() < 0.12  # the sensor's own noise, or heat, which stay lower than gusts
    return Wind(
        _between(rng, 0.12, highest / (1 + is_steady)),
        _between(rng, 0.7, 12),
        (rng.choice([_between(rng, 0.2, 2), np.inf], p=[0.7, 0.3]), _between(rng, 0.15, 0.7)),
        0.0 if is_steady else rng.uniform(0.15, 1.0),
        _between(rng, 4, 120),
        1.0 if rng.random() < 0.25 else rng.uniform(0.1, 1),
        rng.choice([0, rng.uniform(0, 0.25)]),
    )


@dataclass(frozen=True)
class Footsteps:
    """Blows that shake the vertical most, and a weight that tilts the ground as it passes."""

    size: float = 3.0  # while they last, over the vertical noise at their own frequency
    frequency: float = 10.0
    duty: float = 0.5
    tilt: float = 2.0  # over the horizontal noise at 0.3 Hz

    def on(self, stream, rng):
        def signals(time):
            nearness = swelling(rng, time, 1.0, 10.0)
            walking = np.log(nearness) > np.quantile(np.log(nearness), 1 - self.duty)
            blows = np.zeros(len(time))
            at = (np.cumsum(rng.normal(0.55, 0.03, int(time[-1] / 0.6))) / time[1]).astype(int)
            blows[at] = walking[at] * rng.uniform(0.5, 1.5, len(at)) * np.sqrt(0.55 / time[1])
            shaking = size * _filtered(
                blows, time, lambda f: np.exp(-0.5 * (np.log(f / self.frequency) / 0.9) ** 2)
            )
            leaning = tilt * _filtered(
                rng.standard_normal(len(time)) * walking,
                time,
                lambda f: np.exp(-0.5 * (np.log(f / 0.3) / 0.5) ** 2),
            )
            return *_turned(0.6 * shaking + leaning, 0.0, rng.uniform(0, np.pi)), shaking

        size = self.size * _level(stream.select(component="Z"), self.frequency)
        tilt = self.tilt * _level(stream.select(component="[NE]"), 0.3)
        return _added(stream, signals)


def random_footsteps(rng):
    return Footsteps(
        _between(rng, 0.7, 6), _between(rng, 2, 15), rng.uniform(0.2, 0.9), _between(rng, 0.3, 8)
    )
