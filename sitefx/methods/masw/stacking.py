"""From the blows at one place to the spectra of their stack."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import fft
from scipy.ndimage import uniform_filter1d

from ...core.findings import Finding
from ...core.frozen import FloatArray
from .geometry import Blow
from .hum import without_hum
from .moveout import comes_from_beyond, energy_slowness

Spectra = NDArray[np.complex128]
_DEAD = 5e-3  # of its neighbours' amplitude
_SPOILT_BLOW = 2  # more faulty channels than the usual blow has
_FEWEST_WHOLE = 8  # channels, of a record that ends too soon
_STILL_LOUD, _OVER_QUIET, _PARTS = (
    0.3,
    8.0,
    10,
)  # a last part's power, over the loudest and quietest
_CLIPPED_SAMPLES, _FLAT = 3, 1e-4  # in a row, within this share of the extreme
_CORNER_COUNTS = 10  # rounding and a little noise can flatten a crest that is entered by fewer
_OVERSAMPLING, _UNLIKE = 4, 0.3
_LEAD, _SHORTEST_NOISE = 0.02, 0.08  # s
_ENERGY_KEPT, _LOW = (0.97, 0.8), 15.0  # of the whole record, and of its band about so many Hz
_TAIL = 0.6  # the window then falls over this share of its length again
_NOISE_WIDTH = 4.0  # Hz


@dataclass(frozen=True)
class Stack:
    first: Blow  # for the geometry
    names: tuple[str, ...]
    spectra: Spectra  # (blow, channel, frequency), aligned; 0 where a channel is at fault
    signal_to_noise: FloatArray  # of power at each frequency; NaN if no noise was recorded
    faults: dict[int, str]  # by channel
    jitter: float  # the largest shift of a blow, in s
    traces: FloatArray  # (channel, time) from `begin`
    begin: float  # s after the trigger
    duration: float  # of the taper, in s
    recorded: float  # s from `begin` to the record's end
    slowness: float  # of the loudest waves' energy, in s/m
    mains: float | None  # the frequency of a hum that was taken out


def grouped(blows: list[Blow]) -> list[list[Blow]]:
    groups = defaultdict(list)
    for blow in blows:
        groups[np.round([blow.source, *blow.receivers], 2).tobytes()].append(blow)
    return sorted(groups.values(), key=lambda group: (group[0].source, group[0].receivers[0]))


def is_misplaced(blow: Blow) -> bool:
    """Whether its waves did not come from where its source is said to be."""
    is_live = np.isfinite(size := np.ptp(blow.samples, axis=1)) & (size > 0)
    return comes_from_beyond(blow.samples[is_live], blow.offsets[is_live], blow.rate)


def faults_of(samples: FloatArray) -> NDArray[np.str_]:
    """Of each channel of a blow."""
    size = np.ptp(samples, axis=1)
    padded = np.pad(np.nan_to_num(size, posinf=0), 2, mode="reflect")
    usual = np.median(np.lib.stride_tricks.sliding_window_view(padded, 5), axis=1)
    is_dead = ~(size > _DEAD * usual) | np.isinf(size)
    for index in range(3, len(size)):  # a run of dead ones fills that median
        is_dead[index] |= size[index] < _DEAD * size[:index][~is_dead[:index]].min(
            initial=0 if is_dead[:index].all() else np.inf
        )
    steps = np.abs(np.diff(samples, axis=1))
    count = np.where(steps > 0, steps, np.inf).min(axis=1)  # of the digitiser
    # A smooth crest is flat too, but it is not entered at an angle.
    corner = steps[:, :-2] > np.maximum(50 * _FLAT * size, _CORNER_COUNTS * count)[:, None]
    is_clipped = np.zeros(len(samples), bool)
    for side in (samples, -samples):
        top = side.max(axis=1, keepdims=True)
        at_top = (side >= top - _FLAT * size[:, None]) & (top > 0.25 * size[:, None])
        runs = at_top[:, 2:] & at_top[:, 1:-1] & at_top[:, :-2]
        is_clipped |= np.any(runs[:, 1:] & corner, axis=1)
    return np.select([is_dead, is_clipped], ["dead", "clipped"], "")


def _cut_short(traces: FloatArray) -> NDArray[np.bool_]:
    """The channels from the first that is still loud when the record ends.

    Beyond it the slow waves have not arrived, so faster ones would pass for the fundamental.
    """
    power = np.array([np.mean(part**2, axis=1) for part in np.array_split(traces, _PARTS, axis=1)])
    is_loud = (power[-1] > _STILL_LOUD * power.max(axis=0)) & (
        power[-1] > _OVER_QUIET * power.min(axis=0)
    )
    is_cut = np.maximum.accumulate(is_loud & np.r_[is_loud[1:], True])
    return is_cut | is_cut[:_FEWEST_WHOLE].any()


def _aligned(spectra: Spectra, frequency: FloatArray) -> tuple[Spectra, FloatArray, FloatArray]:
    """With each blow's shift, and its likeness to the most typical. A reversed blow is turned."""
    phases = spectra / (np.abs(spectra) + 1e-300)
    # Summed over channels, only frequencies with a common shift count: noise and hum do not.
    pairs = np.einsum("acf,bcf->abf", phases, phases[:9].conj())
    cross = pairs[:, np.abs(pairs).sum(axis=(0, 2)).argmax()]
    cross = cross * np.abs(cross)
    size = _OVERSAMPLING * 2 * (len(frequency) - 1)
    correlation = fft.irfft(cross, size)
    rows, best = np.arange(len(spectra)), np.abs(correlation).argmax(axis=1)
    before, top, after = (correlation[rows, (best + step) % size] for step in (-1, 0, 1))
    bend = np.where(top == 0, 1, before - 2 * top + after)
    shift = ((best + size // 2) % size - size // 2 + (before - after) / (2 * bend)) / (
        size * frequency[1]
    )
    turn = np.sign(top)[:, None] * np.exp(2j * np.pi * shift[:, None] * frequency)
    return spectra * turn[:, None], shift - np.median(shift), np.abs(top)


def _cumulative_energy(traces: FloatArray) -> FloatArray:
    """Each trace counts alike."""
    return np.cumsum(
        np.sum(traces**2 / (np.sum(traces**2, axis=1, keepdims=True) + 1e-300), axis=0)
    )


def _window(
    traces: FloatArray, low: FloatArray, rate: float, trigger: int
) -> tuple[int, FloatArray]:
    """The samples of noise before the blow; and a taper that ends with the slowest waves.

    The `low` frequencies count too, since loud P waves can hold nearly all the energy.
    """
    near = _cumulative_energy(traces[:3])
    if near[trigger] > 0.5 * near[-1]:  # the header's delay is stale, as after a trim
        trigger = 0
    trigger = trigger or int(np.argmax(near > 0.02 * near[-1]) - 2 * _LEAD * rate)
    quiet = max(0, trigger - round(_LEAD * rate))
    time, is_heard = np.arange(len(near)), quiet > _SHORTEST_NOISE * rate
    end = quiet + 10 * _LEAD * rate
    for energy, kept in zip(map(_cumulative_energy, (traces, low)), _ENERGY_KEPT, strict=True):
        part = len(energy) // _PARTS  # with no pre-trigger, the quietest part tells the noise
        noise = energy[quiet] / quiet if is_heard else np.diff(energy[::part]).min() / part
        excess = energy - time * noise
        end = max(end, float(np.argmax(excess >= kept * excess.max())))
    last = min(end + _TAIL * (end - quiet), time[-1])
    corners = quiet - _LEAD * rate, quiet, min(end, quiet + 0.9 * (last - quiet)), last
    return quiet * is_heard, np.sin(np.pi / 2 * np.interp(time, corners, (0, 1, 1, 0))) ** 2


def _signal_to_noise(
    signal: Spectra,
    noise: FloatArray,
    taper: FloatArray,
    size: int,
    bins: NDArray[np.intp],
    rate: float,
) -> FloatArray:
    if not noise.shape[1]:
        return np.full(signal.shape[1], np.nan)
    own = np.sqrt(np.hanning(noise.shape[1]))
    noise = (noise - noise.mean(axis=1, keepdims=True)) * own
    heard = np.abs(fft.rfft(noise, size)) ** 2 * (taper @ taper) / (own @ own)
    width = max(1, round(_NOISE_WIDTH * size / rate))
    floor = np.abs(uniform_filter1d(heard, width))[:, bins] + 1e-300
    return np.median(np.minimum(np.abs(signal) ** 2, 1e12 * floor) / floor, axis=0)


def stacked(blows: list[Blow], size: int, bins: NDArray[np.intp], notes: list[str]) -> Stack:
    """At these `bins` of a transform of `size` samples."""
    first, length = blows[0], max(blow.samples.shape[1] for blow in blows)
    frequency, begin = fft.rfftfreq(size, 1 / first.rate), float(first.starts.min())
    with np.errstate(invalid="ignore"):
        faults = np.array([faults_of(blow.samples) for blow in blows])
    counts = np.count_nonzero(faults, axis=1)
    is_spoilt = counts > np.percentile(counts, 50, method="lower") + _SPOILT_BLOW
    for index in np.flatnonzero(is_spoilt):
        notes.append(
            Finding(
                "shot-left-out",
                f"{blows[index].name} has {counts[index]} dead or clipped channels, and was left "
                "out.",
            )
        )
    blows, faults = [blows[index] for index in np.flatnonzero(~is_spoilt)], faults[~is_spoilt]
    # The stack of a channel must have the same blows as its neighbours', or its phase would differ.
    is_sound = np.all(faults == "", axis=0)
    spectra = np.zeros((len(blows), len(is_sound), len(frequency)), complex)
    mains = None
    for rows, blow in zip(spectra, blows, strict=True):
        samples = blow.samples[is_sound]
        samples, heard = without_hum(samples - samples.mean(axis=1, keepdims=True), blow.rate)
        rows[is_sound], mains = fft.rfft(samples, size), mains or heard
        if np.ptp(blow.starts):
            rows *= np.exp(-2j * np.pi * (blow.starts - blow.starts.min())[:, None] * frequency)
    names, jitter = [blow.name for blow in blows], 0.0
    if len(blows) > 1:
        spectra, shifts, likeness = _aligned(spectra, frequency)
        kept = likeness >= _UNLIKE * np.median(likeness) * (len(blows) > 2)
        for name in np.array(names)[~kept]:
            notes.append(
                Finding(
                    "shot-left-out",
                    f"{name} is unlike the other blows at {first.source:g} m, and was left out.",
                )
            )
        spectra, names = spectra[kept], np.array(names)[kept].tolist()
        jitter = float(np.abs(shifts[kept]).max())
    records = fft.irfft(spectra, size)[..., :length]
    traces = records.sum(axis=0)
    is_cut = _cut_short(traces) & is_sound
    faults, is_sound = np.where(is_cut, "cut short", faults), is_sound & ~is_cut
    trigger = int(np.clip((-begin - jitter) * first.rate, 0, length - 1))
    band = (frequency * _LOW / (frequency**2 + _LOW**2)) ** 3
    low = fft.irfft(spectra.sum(axis=0)[is_sound] * band, size)[:, :length]
    quiet, taper = _window(traces[is_sound], low, first.rate, trigger)
    spectra = np.array([fft.rfft(record * taper, size)[:, bins] for record in records])
    ratio, slowness = np.zeros(len(bins)), 0.0
    if is_sound.sum() > 1:
        noise = traces[is_sound, :quiet]
        ratio = _signal_to_noise(
            spectra.sum(axis=0)[is_sound], noise, taper, size, bins, first.rate
        )
        slowness = energy_slowness(traces[is_sound] * taper, first.offsets[is_sound], first.rate)
    shown = np.flatnonzero(taper > 0)
    return Stack(
        first,
        tuple(names),
        spectra,
        ratio,
        {int(c): max(f) for c, f in zip(first.channels, faults.T.tolist(), strict=True) if any(f)},
        jitter,
        traces[:, shown],
        begin + shown[0] / first.rate,
        float(taper.sum() / first.rate),
        (length - shown[0]) / first.rate,
        slowness,
        mains,
    )
