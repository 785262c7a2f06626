"""The logs that an inversion was given. Its provenance keeps them, so that its report can."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

from ..core.errors import InputError
from ..model.borehole import Borehole
from ..model.layered import LayeredModel

if TYPE_CHECKING:
    from .result import Inversion

_Result = TypeVar("_Result", bound="Inversion")
_NAMES = {"start": "Starting model", "compare_with": "Vs log"}
_TAKEN = {
    "borehole": (Borehole,),
    "start": (LayeredModel,),
    "compare_with": (Borehole, LayeredModel),
}


class Log(NamedTuple):
    role: str  # the keyword that gave it
    hole: Borehole

    @property
    def is_used(self) -> bool:
        return self.role != "compare_with"


def listed_logs(**given: Any) -> list[Log]:
    logs = []
    for role, log in ((role, log) for role, log in given.items() if log is not None):
        if not isinstance(log, _TAKEN[role]):
            kinds = " or ".join(kind.__name__ for kind in _TAKEN[role])
            hint = "; read_borehole reads one from a file" * (Borehole in _TAKEN[role])
            raise InputError(f"{role} must be a {kinds}, not {type(log).__name__}{hint}")
        hole: Any = Borehole._of_model(log, _NAMES[role]) if isinstance(log, LayeredModel) else log
        logs.append(Log(role, hole))
    return logs


def logs_of(result: "Inversion") -> list[Log]:
    stored = result.provenance.settings.get("logs", ())
    return [Log(each["role"], Borehole(**each["hole"])) for each in stored]


def with_logs(result: _Result, logs: Sequence[Log]) -> _Result:
    """Beside any that it has. Its findings stay as they are."""
    if not logs:
        return result
    stored = [{"role": log.role, "hole": log.hole._as_json()} for log in [*logs_of(result), *logs]]
    old, inputs = result.provenance, {log.hole.name: log.hole._checksum for log in logs}
    provenance = replace(old, settings=old.settings | {"logs": stored}, inputs=old.inputs | inputs)
    return replace(result, provenance=provenance)
