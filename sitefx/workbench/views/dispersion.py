"""The images, curves and layouts of arrays and shots, and curves that came as files."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.special import j0

from ...core.curve import Curve
from ...core.errors import InputError, withheld
from ...core.frozen import FloatArray
from ...jobs.site.joint_dispersion import size_of
from ...kinds import DISPERSION
from ...methods.array.merging import mode_of
from ...methods.array.options import ArrayOptions
from ...methods.array.result import ArrayDispersion
from ...methods.array.trimming import higher_modes, with_own_points
from ...methods.masw.marks import NoFundamental
from ...methods.masw.options import MaswOptions
from ...methods.masw.result import ShotDispersion
from ..controls import in_its_words
from ..measuring import Measurer, trim_of
from ..site import Source
from .numbers import axes_of, capitalised, listed, packed, with_errors

_ROWS, _COLUMNS = 140, 160
_ANYWHERE = 20.0, 200.0, 0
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


def _curve(curve: Curve, name: str, trim: str | None, points: str | None = None) -> dict[str, Any]:
    """`trim` and `points` are the options that edit it. `mode` is None if that is in doubt."""
    return with_errors(curve) | {
        "name": name,
        "trim": trim,
        "points": points,
        "mode": curve.mode,
        "wave": mode_of(curve)[0],
        "isVelocity": DISPERSION.holds(curve),
        "axes": axes_of(curve),
    }


def _array_view(source: Source, measurer: Measurer) -> dict[str, Any]:
    options, whole = ArrayOptions(**source.options), measurer.whole_array(source)
    array = whole
    with suppress(InputError):  # the summary says why
        array = with_own_points(whole, options)
    curves = [_curve(array, "Love" if array.forward_options else "Rayleigh", "trim", "points")]
    curves += [_curve(array.love, "Love", "trim_love", "points_love")] if array.love else []
    given = replace(array.provenance, settings=options.model_dump(mode="json"))
    for own in higher_modes(replace(array, provenance=given)):
        wave, mode, _ = mode_of(own)
        points = "points_love" if wave == "love" and array.love else "points"
        curves.append(_curve(own, f"{wave.title()} mode {mode}", None, points))
    if array.ellipticity and np.isfinite((size := size_of(array.ellipticity)).value).any():
        curves.append(_curve(size, "Ellipticity", "trim_ellipticity"))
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
    return {"images": [_coherency_image(whole)], "curves": curves, "sensors": sensors}


def _pictured(source: Source, measurer: Measurer) -> tuple[ShotDispersion, bool]:
    """And whether it has a fundamental mode. If not, one point stands in, to get the picture."""
    try:
        return measurer.whole_shots(source), True
    except NoFundamental as error:
        options = MaswOptions(**source.options)
        stand_in = (*(error.mark or next(iter(options.ridges), _ANYWHERE))[:2], 0)
        return measurer.whole_shots(source, points=[*options.points, stand_in]), False


def _shots_view(source: Source, measurer: Measurer) -> dict[str, Any]:
    shots, has_main = _pictured(source, measurer)
    curves = [_curve(shots, "Fundamental", "trim", "points")] * has_main
    curves += [
        _curve(branch, f"Ridge {n}", "trim_ridges", "points")
        for n, branch in enumerate(shots.branches, 1 + has_main)
    ]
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
    }


def _files_view(source: Source, measurer: Measurer) -> dict[str, Any]:
    own = enumerate(measurer.whole_curves(source))
    return {"curves": [_curve(c, capitalised(c.label), trim_of(n)) for n, c in own]}


def dispersion_view(part: str, source: Source, measurer: Measurer) -> dict[str, Any]:
    """Edits that leave nothing to invert are a `problem`, and the picture stays, to undo them."""
    view = {"arrays": _array_view, "shots": _shots_view, "curves": _files_view}[part]
    found: dict[str, Any] = {"images": [], "sensors": [], "sources": [], "summary": []}
    found |= view(source, measurer)
    try:
        with withheld():
            edited = measurer.edited(part, source)
        lines = str(edited[0]).splitlines() if part != "curves" else []
        return found | {"summary": lines[-1:] if part == "shots" else lines}
    except InputError as error:
        return found | {"problem": in_its_words(str(error))}
