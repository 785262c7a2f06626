"""A synthetic field day on a known model: an array of three-component sensors, and shots."""

import io
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from obspy import Stream, Trace, UTCDateTime
from obspy.core import AttribDict
from obspy.io.segy.segy import SEGYBinaryFileHeader, SEGYTraceHeader

from ...core.errors import withheld
from ...core.frozen import FloatArray
from ...io.geopsy_model import format_geopsy_model
from ...io.records import as_miniseed
from ...io.saving import write_files
from ...model.layered import LayeredModel
from ...plugin.prediction import forward

FIELD_DAY_FILES = ("array.mseed", "stations.csv", "shots.sgy", "true.model")
DEMO_MODEL = LayeredModel(
    *np.array(
        [[4.0, 11, 25, 0], [300, 1510, 1640, 2400], [150, 210, 320, 1000], [1700, 1780, 1850, 2150]]
    )
)
_RATE, _SECONDS, _DIRECTIONS = 50.0, 1800, 6
_TRUCK = (430, 436)  # in s
_ANGLES = np.radians([0, 0, 120, 240, 60, 132, 204, 276, 348])
_POINTS = np.array([0, 8, 8, 8, 27, 27, 27, 27, 27]) * np.array([np.sin(_ANGLES), np.cos(_ANGLES)])
_GEOPHONES, _SOURCES = 2.0 * np.arange(24), (-10, -5, 51, 56)
_START = UTCDateTime(2000, 1, 1)


def _predicted(name: str, frequency: ArrayLike, **options: Any) -> FloatArray:
    knots = np.geomspace(0.1, 120, 500)
    curve = forward(name, DEMO_MODEL, knots, **options)
    known = np.isfinite(curve.value)
    return np.interp(np.asarray(frequency), knots[known], curve.value[known])


def _array(rng: np.random.Generator) -> Stream:
    """Fundamental Rayleigh and Love waves from all sides, with the full wave's H/V."""
    size = round(_RATE * _SECONDS)
    frequency = np.fft.rfftfreq(size, 1 / _RATE)
    hv = _predicted("dfa-fullwave", frequency)
    radial = _predicted("ellipticity", frequency, signed=True).clip(-0.95 * hv, 0.95 * hv)
    transverse = np.sqrt(hv**2 - radial**2)
    spectra = np.zeros((3, len(_ANGLES), len(frequency)), complex)  # up, east and north
    for wave in ("rayleigh", "love"):
        wavenumber = 2 * np.pi * frequency / _predicted("dispersion", frequency, wave=wave)
        for _ in range(_DIRECTIONS):
            east, north = (
                np.sin(azimuth := rng.uniform(0, 2 * np.pi, len(frequency))),
                np.cos(azimuth),
            )
            along = _POINTS.T @ np.array([east, north])
            motion = (
                [np.ones_like(east), 1j * radial * east, 1j * radial * north]
                if wave == "rayleigh"
                else [np.zeros_like(east), transverse * north, -transverse * east]
            )
            source = np.fft.rfft(rng.standard_normal(size))
            spectra += np.array(motion)[:, None] * source * np.exp(-1j * wavenumber * along)
    level = 1e3 * frequency**2 / np.sqrt((0.3**4 + frequency**4) * (1 + (frequency / 8) ** 2))
    records = np.fft.irfft(spectra * level, size)
    records += 0.02 * records[0].std() * rng.standard_normal(records.shape)
    records[..., slice(*(round(_RATE * second) for second in _TRUCK))] *= 9
    clock = {"network": "XX", "sampling_rate": _RATE, "starttime": _START}
    return Stream(
        [
            Trace(data.astype(np.float32), clock | {"station": f"S{n}", "channel": f"BH{letter}"})
            for letter, rows in zip("ZEN", records, strict=True)
            for n, data in enumerate(rows)
        ]
    )


def _shots(rng: np.random.Generator) -> bytes:
    """As SEG-Y. They hold the first two Rayleigh modes, of which the second is faint."""
    from scipy.special import hankel2

    frequency, stream = np.fft.rfftfreq(1000, 0.002)[1:], Stream()
    pulse = frequency**2 * np.exp(-((frequency / 35) ** 2) - 0.1j * np.pi * frequency)
    modes = [_predicted("dispersion", frequency, mode=mode) for mode in (0, 1)]
    strengths = 1, 0.8 / (1 + (40 / frequency) ** 8)
    for number, source in enumerate(_SOURCES, 1):
        phase = 2 * np.pi * frequency * np.abs(_GEOPHONES - source)[:, None] * (1 - 0.015j)
        waves = sum(a * hankel2(0, phase / c) for a, c in zip(strengths, modes, strict=True))
        gather = np.fft.irfft(np.pad(pulse * waves, ((0, 0), (1, 0))))
        gather += 0.003 * np.abs(gather).max() * rng.standard_normal(gather.shape)
        for place, data in zip(_GEOPHONES, gather, strict=True):
            header = SEGYTraceHeader()
            header.original_field_record_number = number
            header.source_coordinate_x, header.group_coordinate_x = source, round(place)
            stats = {"delta": 0.002, "starttime": _START, "segy": {"trace_header": header}}
            stream += Trace(data.astype(np.float32), stats)
    stream.stats = AttribDict(binary_file_header=SEGYBinaryFileHeader(), textual_file_header=b"")
    stream.stats.binary_file_header.measurement_system = 1
    stream.write(content := io.BytesIO(), "SEGY", data_encoding=5)
    return content.getvalue()


def write_field_day(folder: Path) -> None:
    rng = np.random.default_rng(0)
    rows = "".join(f"S{n},{x:.2f},{y:.2f}\n" for n, (x, y) in enumerate(_POINTS.T))
    with withheld():
        contents: list[str | bytes] = [
            as_miniseed(_array(rng)),
            f"station,x,y\n{rows}",
            _shots(rng),
            format_geopsy_model(DEMO_MODEL),
        ]
    write_files({folder / name: text for name, text in zip(FIELD_DAY_FILES, contents, strict=True)})
