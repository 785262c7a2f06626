"""An inversion's grade, ensemble and fits."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...inversion.logs import logs_of
from ...inversion.result import Inversion
from ...io.results import read_result
from ...kinds import DISPERSION
from ...report.ground import staircase
from ..book import Book
from .model import log_view
from .numbers import axes_of, listed, with_errors

_DRAWN, _DEPTHS = 80, 240


def _answer(inversion: Inversion) -> dict[str, Any]:
    """An unreliable result shows no Vs30, and one from the prior no class."""
    if inversion.doubts:
        return {}
    own = inversion.site_class() if inversion._is_for_design else None
    return {
        "vs30": listed(inversion.vs30),
        "interval": listed(inversion.vs30_interval()),
        "scaleFrom": inversion.scale_from,
        "siteClass": own and {"code": own.code, "name": own.name, "notes": own.notes},
    }


def inversion_view(inversion: Inversion, warnings: Sequence[str]) -> dict[str, Any]:
    ensemble, best = inversion.ensemble, inversion.best
    deepest = np.percentile(ensemble.depth, 60) if len(ensemble) else best.depth
    bottom = max(35.0, 1.3 * float(np.fmin(deepest, 1.5 * inversion.resolved_depth)))
    depth = np.linspace(0, bottom, _DEPTHS)
    band: Any = np.percentile(ensemble.vs_at(depth), [5, 50, 95], axis=0) if len(ensemble) else []
    shown, label = inversion._shown_model
    models = [shown, *(ensemble[:_DRAWN] if len(ensemble) else ())]
    return {
        "grade": inversion.grade,
        "doubts": inversion.doubts,
        "warnings": [note for note in warnings if note not in inversion.doubts],
        "depth": listed(depth),
        "resolved": listed(inversion.resolved_depth),
        "band": [listed(row) for row in band],
        "models": [[listed(row) for row in staircase(m, m.vs, bottom).T] for m in models],
        "shown": label,
        "layers": [listed(row[[0, 2, 1, 3]]) for row in shown.array],
        "log": next(
            (log_view(log.hole) for log in logs_of(inversion) if log.role != "start"), None
        ),
        "fits": [
            with_errors(fit.observed)
            | {
                "label": fit.observed.label,
                "isRatio": not (DISPERSION.holds(fit.observed) or fit.observed.axes[1].unit),
                "axes": axes_of(fit.observed),
                "predicted": listed(fit.predicted.value),
            }
            for fit in inversion.fits
            if fit.observed.mode is not None
        ],
        **_answer(inversion),
    }


def result_view(book: Book, site: str) -> dict[str, Any]:
    if not (path := book.folder.inside(book.results_of(site) / "result.json")).exists():
        return {"result": None}
    result = read_result(path)
    inversion = getattr(result, "inversion", result)
    own = inversion_view(inversion, result._notes()) if isinstance(inversion, Inversion) else None
    return {
        "result": own,
        "state": book.state_of(site),
        "report": book.folder.name_of(path.with_name("report.html")),
    }
