"""The images, curves and layouts of arrays and shots."""

from contextlib import suppress
from typing import Any

import numpy as np
from scipy.special import j0

from ...core.curve import Curve
from ...core.errors import InputError, withheld
from ...core.frozen import FloatArray
from ...methods.array.options import ArrayOptions
from ...methods.array.result import ArrayDispersion
from ...methods.array.trimming import trimmed_array, with_some_left
from ...methods.masw.marks import NoFundamental
from ...methods.masw.options import MaswOptions
from ..measuring import Measurer
from ..project import Source
from .numbers import listed, packed, with_errors

_ROWS, _COLUMNS = 140, 160
_FIT_WIDTH = 0.06  # of the misfit of coherency that the image fades over


def _image(
    name: str, frequency: FloatArray, velocity: FloatArray, power: FloatArray
) -> dict[str, Any]:
    """Its columns are even in ln f, and its rows in velocity."""
    return {
        "name": name,
        "frequency": listed(frequency[[0, -1]]),
        "velocity": listed(velocity[[0, -1]]),
        "rows": len(velocity),
        "power": packed(power),
    }


def _coherency_image(array: ArrayDispersion) -> dict[str, Any]:
    """How well each velocity explains the coherencies, with any loss of signal fitted."""
    both = np.hstack([[c.frequency, c.value] for c in (array, array.love) if c])
    frequency, value = both[:, np.isfinite(both[1])]
    own = array.coherencies[0].frequency if array.coherencies else frequency
    columns = np.geomspace(
        max(frequency.min() / 1.5, own[0]), min(1.5 * frequency.max(), own[-1]), _COLUMNS
    )
    rows = np.linspace(0.5 * value.min(), 1.4 * value.max(), _ROWS)
    if not array.coherencies:
        return _image("Curve", columns, rows, np.zeros((_COLUMNS, _ROWS)))
    seen = np.array([np.interp(columns, own, c.value) for c in array.coherencies])[..., None]
    radii = np.array([c.forward_options["radius"] for c in array.coherencies])
    theory = j0(2 * np.pi * radii[:, None, None] * columns[:, None] / rows)
    signal = (np.sum(seen * theory, axis=0) / np.sum(theory**2, axis=0)).clip(0.5, 1)
    misfit = np.sqrt(np.mean((seen - signal * theory) ** 2, axis=0))
    return _image(
        "Fit of the coherencies",
        columns,
        rows,
        np.exp((misfit.min(axis=1, keepdims=True) - misfit) / _FIT_WIDTH),
    )


def _curve(curve: Curve, name: str, trim: str | None) -> dict[str, Any]:
    """`trim` is the option that trims it, and `mode` is None if that is in doubt."""
    mode = curve.mode
    return with_errors(curve) | {"name": name, "trim": trim, "mode": mode}


def array_view(source: Source, measurer: Measurer) -> dict[str, Any]:
    options, array = ArrayOptions(**source.options), measurer.whole_array(source)
    curves = [_curve(array, "Love" if array.forward_options else "Rayleigh", "trim")]
    curves += [_curve(array.love, "Love", "trim_love")] if array.love else []
    # Excluded sensors are in no result, but must be there to be put back.
    everyone = source.model_copy(
        update={"options": {k: v for k, v in source.options.items() if k != "exclude"}}
    )
    layout = array.layout
    with suppress(InputError), withheld():
        layout = measurer.whole_array(everyone).layout
    used = dict(zip(array.layout.names, array.layout.used, strict=True))
    sensors = [
        {
            "name": name,
            "x": listed(x),
            "y": listed(y),
            "isUsed": used.get(name, False),
            "fault": array.layout.faults.get(name),
        }
        for name, (x, y) in zip(
            layout.names, layout.points - layout.points.mean(axis=0), strict=True
        )
    ]
    return {
        "images": [_coherency_image(array)],
        "curves": curves,
        "sensors": sensors,
        "sources": [],
        "summary": str(trimmed_array(array, options)).splitlines(),
    }


def shots_view(source: Source, measurer: Measurer) -> dict[str, Any]:
    """Where no ridge is surely the fundamental, the picture is still shown, to be marked."""
    options, doubt = MaswOptions(**source.options), None
    try:
        shots = measurer.whole_shots(source)
    except NoFundamental as error:
        if error.mark is None:
            raise
        shots, doubt = (
            measurer.whole_shots(source, ridges=[*options.ridges, error.mark]),
            str(error),
        )
    curves = [
        _curve(shots, "Fundamental", "trim")
        | ({"mode": None, "name": "Longest ridge"} if doubt else {})
    ]
    curves += [_curve(branch, f"Ridge {n}", None) for n, branch in enumerate(shots.branches, 2)]
    places = np.unique(np.concatenate([each.receivers for each in shots.positions]))
    return {
        "images": [
            _image(
                f"{each.name} shots",
                each.frequency,
                each.velocity,
                each.power / np.fmax.reduce(each.power, axis=1, keepdims=True, initial=0.3),
            )
            for each in shots.images
        ],
        "curves": curves,
        "sensors": [{"name": None, "x": listed(x), "y": 0, "isUsed": True} for x in places],
        "sources": [each.source for each in shots.positions],
        "geometry": [str(each) for each in shots.positions],
        "summary": [doubt or str(with_some_left(shots, options.trim)).splitlines()[-1]],
    }
