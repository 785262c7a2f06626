"""A prior for a region, from its logs or its inverted profiles."""

from collections.abc import Iterable, Iterator
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from ..core.errors import InputError, emit
from ..core.findings import Finding
from ..core.frozen import FilePath
from ..io.files import matching, natural_order
from ..io.logs import Log, log_of, read_logs
from ..io.results import read_result
from ..model.layered import LayeredModel
from ..report.result import Result
from .prior.fitted import FittedPrior, checked_name, drawn_profiles
from .prior.fitting import Logs, fitted_statistics
from .prior.statistics import Statistics, default_statistics
from .result import Inversion

# In logs. `tools/fit_prior.py` shows that it does best on the logs that a fit has not seen.
WEIGHT_OF_DEFAULT = 40.0
_MOST_LOGS = 5000
_SHALLOWEST, _DEEPEST, _VS = 3.0, 10_000.0, (20.0, 5500.0)
_MOST_NAMED, _UNLIKE = 5, 1.5


def _items(source: Any, number: int) -> Iterator[tuple[str, Any]]:
    if not isinstance(source, str | PathLike):
        yield f"item {number}", source
        return
    for path in matching(str(source), Path()):
        if (path / "result.json").exists() or path.suffix.lower() == ".json":
            yield str(path), read_result(path)
        elif path.is_dir():
            for inner in sorted(path.glob("[!.]*"), key=natural_order):
                yield from _items(inner, number)
        else:
            yield from ((log.name, log) for log in read_logs(path))


def _as_log(name: str, item: Any) -> Log | str:
    """Or else why it cannot serve."""
    if isinstance(result := getattr(item, "inversion", item), Inversion):
        if result.doubts:
            return "it is unreliable"
        if not result.resolved_depth > 0:
            return "its data do not measure Vs"
        item = log_of(name, result.best, result.resolved_depth)
    elif isinstance(item, LayeredModel):
        item = log_of(name, item)
    elif not isinstance(item, Log):
        raise InputError(f"{name} is a {type(item).__name__}, not a model, an inversion or a file")
    if not _SHALLOWEST <= item.thickness.sum() <= _DEEPEST:
        return f"its depth is not from {_SHALLOWEST:g} to {_DEEPEST:,.0f} m"
    if not _VS[0] <= item.vs.min() <= item.vs.max() <= _VS[1]:
        return f"its Vs is not from {_VS[0]:g} to {_VS[1]:,.0f} m/s"
    return item


def _left_out(reason: str, names: list[str]) -> Finding:
    more = f" and {len(names) - _MOST_NAMED} more" * (len(names) > _MOST_NAMED)
    return Finding(
        "input-ignored", f"Left out, as {reason}: {', '.join(names[:_MOST_NAMED])}{more}."
    )


def _unlike(logs: Logs, statistics: Statistics) -> Iterator[Finding]:
    edges = np.array([0, min(30.0, np.median(logs.base))])
    pair = logs.profiles, drawn_profiles(statistics)
    measured, fitted = (np.exp(np.median(each.mean_ln_vs(edges))) for each in pair)
    if not 1 / _UNLIKE < measured / fitted < _UNLIKE:
        yield Finding(
            "prior-unlike-logs",
            f"The top {edges[1]:.0f} m is typically {measured:.0f} m/s in the logs, but "
            f"{fitted:.0f} m/s in the prior, which stays near the default. Check their units. If "
            "they are right, give more logs, or give one as the starting model of each site.",
        )


def fit_prior(
    models: Iterable[LayeredModel | Result | FilePath] | FilePath, name: str = "regional"
) -> FittedPrior:
    """Fit the prior to a region's logs, as the default was fitted to its own.

    Each of `models` is a model, an inversion, a file of either, or a pattern of files. A table may
    hold many logs, with a column `log` that names them. Nothing is learnt under a log's base, or
    under the depth that an inversion resolves. The default counts for 40 logs, so few change it
    little. Reports give its `name`.
    """
    checked_name(name)
    is_one = isinstance(models, str | PathLike) or not isinstance(models, Iterable)
    logs, refused = dict[bytes, Log](), dict[str, list[str]]()
    for number, source in enumerate([models] if is_one else models, 1):  # type: ignore[arg-type]
        for label, item in _items(source, number):
            log = _as_log(label, item)
            if isinstance(log, str):
                refused.setdefault(log, []).append(label)
            elif logs.setdefault(log.thickness.tobytes() + log.vs.tobytes(), log) is not log:
                refused.setdefault("it repeats another", []).append(label)
            if len(logs) > _MOST_LOGS:
                raise InputError(f"there are over {_MOST_LOGS:,} logs; fit a sample of them")
    warnings = [_left_out(*each) for each in refused.items()]
    if not logs:
        raise InputError(" ".join(["there is no log to fit.", *warnings]).removesuffix("."))
    with threadpool_limits(1, user_api="blas"):
        measured = Logs.of([(log.thickness, log.vs) for log in logs.values()])
        statistics = fitted_statistics(measured, default_statistics(), WEIGHT_OF_DEFAULT)
    warnings += _unlike(measured, statistics)
    emit(warnings)
    return FittedPrior(
        statistics.rounded(), len(logs), float(np.median(measured.base)), name, tuple(warnings)
    )
