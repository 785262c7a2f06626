"""An inversion at each position, on all cores."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ...core.errors import SolverError, withheld
from ...core.findings import INTERFACE, Interface, using
from ...core.progress import Progress
from ...core.threads import thread_count
from ...inversion.ensemble import Ensemble
from ...inversion.procedure import invert
from ...inversion.result import Inversion
from ...inversion.target import Target
from ...kinds import TRAVEL_TIME
from ..pools import on_local_cores

_MODELS, _DIGITS = 500, 5  # kept for each position, so that a long line can be stored
_FEWEST_FOR_A_PROCESS = 4
_Work = tuple[int, list[Target]]


def _rounded(result: Inversion) -> Inversion:
    arrays = result.ensemble.arrays
    scale = 10 ** (_DIGITS - 1 - np.floor(np.log10(arrays.clip(1e-9))))
    return replace(result, ensemble=Ensemble(np.round(arrays * scale) / scale))


def _inverted(options: dict[str, Any], interface: Interface, work: _Work) -> Inversion | str:
    """Or why there is none. First breaks that cannot be fitted beside the curve are dropped."""
    number, targets = work
    try:
        with withheld(), using(interface):
            result = invert(targets, **options | {"seed": options["seed"] + number}, progress=False)
    except SolverError as error:
        return str(error)
    if result.interrupted:
        raise KeyboardInterrupt
    others = [target for target in targets if not TRAVEL_TIME.holds(target.curve)]
    misses = (f for f in result.findings if f.code == "poor-fit")
    is_poor = any(f.subject == TRAVEL_TIME.quantity.label for f in misses)
    if (result.doubts or is_poor) and len(others) < len(targets):
        return _inverted(options, interface, (number, others))
    result = _rounded(result)
    for name in result._kept():  # here, where the cores share the work
        getattr(result, name)
    vars(result).pop("_columns", None)
    return result


def inversions_of(
    targets: Sequence[list[Target]], options: dict[str, Any], report: Progress
) -> list[Inversion | str]:
    """The same for any number of cores. A registry of the caller's own stays in its process."""
    tuning = dict(options.get("plugin_options") or {})
    tuning["smc"] = {"samples": _MODELS, **tuning.get("smc", {})}
    work = partial(_inverted, options | {"plugin_options": tuning}, INTERFACE.get())
    workers = min(thread_count(), len(targets) // _FEWEST_FOR_A_PROCESS)

    def outcomes() -> Iterator[tuple[_Work, Inversion | str | None]]:
        """The first is done here, which compiles the kernels once and shows any bad option."""
        first, *rest = enumerate(targets)
        yield first, work(first)
        if workers > 1 and not options.get("registry"):
            yield from on_local_cores(work, rest, workers)
        else:
            yield from ((each, work(each)) for each in rest)

    found: dict[int, Inversion | str] = {}
    report("inverting", 0.0)
    for (number, _), result in outcomes():
        found[number] = "its process crashed" if result is None else result
        report("inverting", len(found) / len(targets))
    return [found[number] for number in range(len(targets))]
