"""Building blocks of immutable results that compare by value and store as JSON."""

import dataclasses
import math
from os import PathLike
from typing import Annotated, Any, NoReturn, TypeAlias

import numpy as np
from numpy.typing import NDArray
from pydantic import BeforeValidator, PlainSerializer, PlainValidator

from .._version import __version__
from .errors import InputError

FloatArray: TypeAlias = NDArray[np.float64]
FilePath: TypeAlias = str | PathLike[str]


def frozen_array(values: Any, name: str = "array") -> FloatArray:
    """A read-only copy. Masked values and None become NaN."""
    try:
        if np.iscomplexobj(values):
            raise TypeError("it is complex")
        if np.ma.isMaskedArray(values):
            values = np.ma.filled(values.astype(float), np.nan)
        array = np.array(values, dtype=float, order="C")
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must hold real numbers: {error}") from None
    array.flags.writeable = False
    return array


class FrozenDict(dict[str, Any]):
    """A read-only dict that, unlike a mapping proxy, can be sent to another process."""

    def _refuse(self, *_: Any, **__: Any) -> NoReturn:
        raise TypeError("results are immutable")

    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse

    def __reduce__(self) -> tuple[Any, ...]:
        return FrozenDict, (dict(self),)


def _freeze(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        return frozen_array(value) if value.flags.writeable else value
    if isinstance(value, dict):
        return FrozenDict({key: _freeze(item) for key, item in value.items()})
    if isinstance(value, list | tuple):
        return tuple(_freeze(item) for item in value)
    return value.item() if isinstance(value, np.generic) else value


def _equal(a: Any, b: Any) -> bool:
    if isinstance(a, np.ndarray | float) and isinstance(b, np.ndarray | float):
        return np.array_equal(a, b, equal_nan=True)
    if isinstance(a, dict) and isinstance(b, dict):
        return a.keys() == b.keys() and all(_equal(a[key], b[key]) for key in a)
    return (a is None) == (b is None) and bool(a == b)


# JSON has no NaN, so it is stored as null.
Array: TypeAlias = Annotated[
    FloatArray,
    PlainValidator(lambda values: frozen_array(values)),
    PlainSerializer(lambda array: np.where(np.isfinite(array), array, None).tolist()),
]
Number: TypeAlias = Annotated[
    float,
    BeforeValidator(lambda value: math.nan if value is None else value),
    PlainSerializer(lambda value: value if math.isfinite(value) else None),
]


@dataclasses.dataclass(frozen=True, eq=False)
class Frozen:
    """A dataclass whose arrays, dicts and lists are made read-only."""

    def __post_init__(self) -> None:
        self._set(**{name: _freeze(value) for name, value in vars(self).items()})

    def _set(self, **values: Any) -> None:
        vars(self).update(values)

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and all(
            _equal(getattr(self, field.name), getattr(other, field.name))
            for field in dataclasses.fields(self)
        )


@dataclasses.dataclass(frozen=True, eq=False)
class Provenance(Frozen):
    """What is needed to make a result again."""

    settings: dict[str, Any] = dataclasses.field(default_factory=dict)
    inputs: dict[str, str] = dataclasses.field(default_factory=dict)  # name -> SHA-256
    seed: int | None = None
    version: str = __version__
