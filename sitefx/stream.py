"""The `Stream.sitefx` accessor. ObsPy has no hook for Stream methods, so it is one attribute."""

from collections.abc import Callable
from types import MethodType
from typing import Any, Concatenate, Generic, ParamSpec, TypeVar

from obspy import Stream

import sitefx

_Rest = ParamSpec("_Rest")
_Result = TypeVar("_Result")


class _Method(Generic[_Rest, _Result]):
    """The function bound to a Stream, with its own signature and help. It loads on first use."""

    def __init__(self, find: Callable[[], Callable[Concatenate[Stream, _Rest], _Result]]) -> None:
        self._find = find

    def __get__(self, accessor: "StreamAccessor | None", _owner: Any) -> Callable[_Rest, _Result]:
        function: Callable[..., _Result] = self._find()
        return function if accessor is None else MethodType(function, accessor._stream)


class StreamAccessor:
    """Every sitefx function that takes a Stream, as a method. None changes the Stream."""

    def __init__(self, stream: Stream) -> None:
        self._stream = stream

    hvsr = _Method(lambda: sitefx.hvsr)
    hvsr_by_azimuth = _Method(lambda: sitefx.hvsr_by_azimuth)
    hvsr_by_time = _Method(lambda: sitefx.hvsr_by_time)
    earthquake_ratios = _Method(lambda: sitefx.earthquake_ratios)
    array_dispersion = _Method(lambda: sitefx.array_dispersion)
    masw = _Method(lambda: sitefx.masw)
    masw_section = _Method(lambda: sitefx.masw_section)
    first_breaks = _Method(lambda: sitefx.first_breaks)
    love_waves = _Method(lambda: sitefx.love_waves)
    power_ratios = _Method(lambda: sitefx.power_ratios)
    site = _Method(lambda: sitefx.site)


def attach_accessor() -> None:
    Stream.sitefx = property(StreamAccessor, doc=StreamAccessor.__doc__)
