"""The flags that add further shots and arrays to a site's job."""

from collections.abc import Callable
from itertools import zip_longest
from pathlib import Path
from typing import Any, TypeVar

import click

import sitefx

from ..core.curve import Curve
from ..core.errors import InputError, emit, withheld
from ..io.files import matching
from ..jobs.site.joint_dispersion import with_subjects
from ._record import opened

_Curve = TypeVar("_Curve", bound=Curve)
_FLAGS = (
    click.option(
        "--shots",
        type=click.Path(),
        multiple=True,
        help="A folder, archive or quoted pattern of one line's shots, placed by their headers.",
    ),
    click.option(
        "--array",
        type=click.Path(),
        multiple=True,
        help="A folder, archive or quoted pattern of a further array's records.",
    ),
    click.option(
        "--array-coordinates",
        type=click.Path(),
        multiple=True,
        help="One for each --array, in order.",
    ),
)


def field_day_flags(function: Callable[..., Any]) -> Callable[..., Any]:
    for decorate in reversed(_FLAGS):
        function = decorate(function)
    return function


def _files(pattern: str) -> list[str]:
    return [str(path) for path in matching(pattern, Path())]


def measured(measure: Callable[..., _Curve], *arguments: Any, **options: Any) -> _Curve:
    """Its own findings wait for `announce`, which knows what to call it."""
    own: tuple[str, ...] = ()
    try:
        with withheld() as notes:
            own = (curve := measure(*arguments, **options)).warnings
    finally:
        emit(note for note in notes if note not in own)
    return curve


def announce(curves: list[Curve]) -> None:
    emit(note for curve in with_subjects(curves) for note in curve.warnings)


def further_curves(values: dict[str, Any]) -> list[Curve]:
    """Takes the values of `field_day_flags` out of a command's, and measures what they name."""
    lines, arrays, tables = (values.pop(name) for name in ("shots", "array", "array_coordinates"))
    if tables and len(tables) != len(arrays):
        raise InputError("give one --array-coordinates for each --array")
    curves: list[Curve] = []
    for records, table in zip_longest(arrays, tables):
        with opened(_files(records), None) as (stream, _):
            curves.append(measured(sitefx.array_dispersion, stream, table))
    curves += [measured(sitefx.masw, _files(line)) for line in lines]
    for curve in curves:
        click.echo(str(curve))
    return curves
