"""What the forward models of flat layers have in common."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any

import numpy as np
from pydantic import Field

from sitefx import Curve, Finding, FloatArray, LayeredModel, Options, map_chunks, thread_count

Columns = dict[str, FloatArray]
_STEPS_PER_THREAD = 1000  # layers times frequencies below which a thread costs more than it saves
_QUICK_MODELS_PER_THREAD = 8


class ThreadOptions(Options):
    threads: int | None = Field(
        None, ge=1, le=256, description="Default: SITEFX_THREADS, or else every core."
    )


class LayeredSolver(ABC):
    """Spreads `columns` over threads: by frequency for one model, and by model for many."""

    name: str
    predicts: str
    takes = "layered"
    advice_on_q = ""

    @abstractmethod
    def columns(self, arrays: FloatArray, frequency: FloatArray, options: Any) -> Columns:
        """The "value" and any extra columns, each as (model, frequency)."""

    def describe(self, model: LayeredModel, columns: Columns, options: Any) -> dict[str, Any]:
        """Further arguments of the Curve."""
        return {}

    def with_q(self, model: LayeredModel, frequency: FloatArray, options: Any) -> Columns:
        """Further columns, from the model's Qp and Qs; none if it cannot use them."""
        return {}

    def predict(self, model: LayeredModel, sampling: FloatArray, options: Any) -> Curve:
        arrays = model.array[None]
        parts = map_chunks(
            lambda part: self.columns(arrays, sampling[part], options),
            len(sampling),
            smallest=max(64, _STEPS_PER_THREAD // len(model)),
            threads=options.threads,
        )
        columns = {name: np.concatenate([part[name][0] for part in parts]) for name in parts[0]}
        details = self.describe(model, {"frequency": sampling, **columns}, options)
        if damped := self.with_q(model, sampling, options):
            columns |= damped
        elif model.qp is not None or model.qs is not None:
            note = Finding(
                "damping-ignored", f"{self.name} ignores the model's Qp and Qs{self.advice_on_q}."
            )
            details["warnings"] = (*details.get("warnings", ()), note)
        return Curve(sampling, columns.pop("value"), kind=self.predicts, extra=columns, **details)

    def predict_many(self, arrays: FloatArray, sampling: FloatArray, options: Any) -> FloatArray:
        parts = map_chunks(
            lambda part: self.columns(arrays[part], sampling, options)["value"],
            len(arrays),
            smallest=max(1, _STEPS_PER_THREAD // (arrays.shape[1] * len(sampling))),
            threads=options.threads,
        )
        return np.concatenate(parts)


def shared_out(
    work: Callable[[slice], FloatArray], count: int, threads: int | None = None
) -> FloatArray:
    """Rows for quick models, in one part for each thread: more would cost more than they save."""
    smallest = max(_QUICK_MODELS_PER_THREAD, count // thread_count(threads))
    return np.concatenate(map_chunks(work, count, smallest=smallest, threads=threads))
