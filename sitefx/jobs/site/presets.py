"""Published procedures, as defaults for the options of `site`."""

from typing import Any

import numpy as np

from ...core.errors import InputError
from ...core.options import unknown
from ...inversion.space import ModelSpace
from ...model.layered import LayeredModel

PRESETS = ("wu2017",)
_WU_OPTIONS = {"window": 40.96, "bandwidth": 50.0, "misfit": "em", "optimizer": "annealing"}
_WU_LOWEST, _WU_HIGHEST = 0.25, 20.0
_WU_LONGEST_PERIOD = 5.0  # in apparent periods: the cap layer's range of validity
# The paper's six modes give a false peak at about one site in ten.
_WU_MODES = 12


def _free_layers(log: LayeredModel, depth: float | None) -> int:
    """Those above the interface nearest to the depth."""
    if depth is None:
        return len(log) - 1
    bases = np.cumsum(log.thickness[:-1])
    if isinstance(depth, bool) or not isinstance(depth, int | float) or not depth > 0:
        raise InputError(f"moderate_depth must be a depth in m, not {depth!r}")
    if (count := int(np.abs(bases - min(depth, bases[-1])).argmin()) + 1) < 2:
        raise InputError(
            f"moderate_depth must take in two layers of the log, which reach {bases[1]:g} m"
        )
    return count


def _wu_space(log: LayeredModel, depth: float | None) -> ModelSpace:
    """The log's densities, Poisson's ratios, depth and average velocity are trusted.

    So is all of it under the moderate depth, which holds the average above that depth too.
    """
    space = ModelSpace.around(log, keep_depth=True, keep_average_vs=True).model_dump()
    for index in range(_free_layers(log, depth), len(log)):
        space["layers"][index].update(thickness=log.thickness[index], vs=log.vs[index])
    return ModelSpace(**space)


def with_preset(name: str, given: dict[str, Any]) -> dict[str, Any]:
    """The options of `site`, with the preset's wherever the user gave none."""
    if name not in PRESETS:
        raise InputError(unknown("preset", name, PRESETS))
    log = given.get("start")
    if not isinstance(log, LayeredModel) or len(log) < 3:
        raise InputError(
            f"the preset {name} needs a start: a PS log of two layers or more over a half-space"
        )
    lowest = max(_WU_LOWEST, 1 / (_WU_LONGEST_PERIOD * log.apparent_period))
    defaults: dict[str, Any] = {
        "forward": "dfa-caplayer",
        "space": _wu_space(log, given.get("moderate_depth")),
        "fit_band": (lowest, _WU_HIGHEST),
    }
    chosen = {key: value for key, value in given.items() if value is not None or key == "reject"}
    if "moderate_depth" in chosen and "space" in chosen:
        raise InputError("give moderate_depth or space, not both")
    if "prior" in chosen:
        raise InputError(f"the preset {name} has a prior of its own; give a space to replace it")
    del chosen["start"]  # the space is centred on it
    options: dict[str, Any] = _WU_OPTIONS | defaults | chosen
    if options["forward"] is defaults["forward"]:
        tuning = dict(options.get("plugin_options") or {})
        tuning["dfa-caplayer"] = {"modes": _WU_MODES, **tuning.get("dfa-caplayer", {})}
        options["plugin_options"] = tuning
    return options
