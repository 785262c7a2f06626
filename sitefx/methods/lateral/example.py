"""Synthetic noise over a dipping layer, for `sitefx lateral --example`."""

from pathlib import Path

import numpy as np
from obspy import Stream, Trace, UTCDateTime

from ...io.geopsy_model import format_geopsy_model
from ...io.records import as_miniseed
from ...io.saving import write_files
from ...model.layered import LayeredModel
from ...model.volume import VolumeModel
from ...plugin.prediction import forward

EXAMPLE_FILES = ("synthetic.mseed", "stations.csv", "site.model", "true_depths.csv")
_RATE, _SECONDS = 50.0, 1800
_STATIONS = {"C": (0, 0), "N": (0, 70), "E": (70, 0), "S": (0, -70), "W": (-70, 0)}
_MATERIALS = np.array([[450.0, 1500], [220, 750], [1800, 2100]])  # Vp, Vs and density
_KNOTS = np.geomspace(0.1, _RATE / 2, 400)


def write_example(folder: Path) -> None:
    """Each station has the powers of the flat layers under it. The model given is 5 m too deep."""
    truth, guess = (LayeredModel(np.array([h, 0.0]), *_MATERIALS) for h in (25, 30))
    ground = VolumeModel.from_planes(truth, dip=4.5, strike=30, reach=200)
    rng, size, stream = np.random.default_rng(0), round(_RATE * _SECONDS), Stream()
    frequency = np.fft.rfftfreq(size, 1 / _RATE)
    for name, place in _STATIONS.items():
        greens = forward("dfa-fullwave", ground.profile(*place), _KNOTS).extra
        for letter, column in zip("ZNE", ("im_g33", "im_g11", "im_g11"), strict=True):
            gain = np.interp(frequency, _KNOTS, 1e8 * np.sqrt(greens[column] / _KNOTS))
            data = np.fft.irfft(gain * np.fft.rfft(rng.standard_normal(size)), size)
            header = {"network": "XX", "station": name, "channel": f"BH{letter}"}
            clock = {"sampling_rate": _RATE, "starttime": UTCDateTime(2000, 1, 1)}
            stream += Trace(data.astype(np.float32), header | clock)
    places = "".join(f"{name},{x},{y}\n" for name, (x, y) in _STATIONS.items())
    depths = "".join(f"{name},{ground.depths_at(*p)[0]:.1f}\n" for name, p in _STATIONS.items())
    contents: list[str | bytes] = [
        as_miniseed(stream),
        f"station,x,y\n{places}",
        format_geopsy_model(guess),
        f"station,depth_m\n{depths}",
    ]
    write_files({folder / name: text for name, text in zip(EXAMPLE_FILES, contents, strict=True)})
