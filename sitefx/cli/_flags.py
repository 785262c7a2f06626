"""Turns declared options into flags, and merges flags with a TOML file."""

from collections.abc import Callable, Collection
from functools import partial
from pathlib import Path
from typing import Any, TypeVar, get_origin

import click
from pydantic.fields import FieldInfo

from ..core.errors import InputError, naming
from ..core.keywords import describe, leaves_of
from ..core.options import Options, unknown
from ._output import require_writable
from ._patterns import command_line

_Command = TypeVar("_Command", bound=Callable[..., Any])


class Numbers(click.ParamType):  # type: ignore[type-arg]
    """One number, or several joined by commas."""

    name = "numbers"

    def __init__(self, takes_text: bool = False) -> None:
        self._takes_text = takes_text

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        if not isinstance(value, str):
            return value
        try:
            numbers = tuple(float(part) for part in value.replace(":", ",").split(","))
        except ValueError:
            if self._takes_text:
                return value
            self.fail(f"{value!r} is not a number, or numbers joined by commas", param, ctx)
        return numbers if len(numbers) > 1 else numbers[0]


def flag(name: str, field: FieldInfo) -> click.Option:
    """Text goes through as it is, for the declaration itself to validate."""
    dashed, leaves = name.replace("_", "-"), leaves_of(field.annotation)
    if field.annotation is bool:
        names = f"--{dashed}/--no-{dashed}" if field.default else f"--{dashed}"
        return click.Option([names, name], is_flag=True, default=None, help=describe(field))
    is_number = float in leaves or int in leaves
    is_several = is_number and any(get_origin(leaf) in (tuple, list) for leaf in leaves)
    return click.Option(
        [f"--{dashed}", name],
        type=Numbers(str in leaves) if is_several else str,
        metavar="X,Y" if is_several else "X" if is_number else "TEXT",
        help=describe(field),
    )


def flags_of(
    options: type[Options], without: Collection[str] = ()
) -> Callable[[_Command], _Command]:
    def decorate(function: _Command) -> _Command:
        pending = vars(function).setdefault("__click_params__", [])
        fields = reversed(options.model_fields.items())
        pending.extend(flag(name, field) for name, field in fields if name not in without)
        return function

    return decorate


def _load_config(context: click.Context, _parameter: click.Parameter, path: str | None) -> None:
    """Make the file's values the command's defaults, so that flags override them."""
    if path is None:
        return
    from ..io.toml import read_toml

    known = {p.name: p for p in context.command.params if isinstance(p, click.Option) and p.name}
    del known["config"]
    with naming(path):
        table = {key.replace("-", "_"): value for key, value in read_toml(path).items()}
        for key, value in table.items():
            if key not in known:
                raise InputError(unknown("key", key, known))
            table[key] = _as_flag_value(value, known[key], Path(path).parent)
    context.default_map = table


def _as_flag_value(value: Any, option: click.Option, folder: Path) -> Any:
    if isinstance(value, dict) and option.multiple:  # [set.smc] walkers = 256
        tables = {name: table for name, table in value.items() if isinstance(table, dict)}
        if len(tables) < len(value):
            raise InputError(f"{option.name} takes tables named after plugins, such as [set.smc]")
        return [
            f"{name}.{key}={item}" for name, table in tables.items() for key, item in table.items()
        ]
    if option.multiple:
        items = map(str, value if isinstance(value, list) else [value])
        is_beside = isinstance(option.type, click.Path) and option.name != "dispersion"
        return [str(folder / item) if is_beside else item for item in items]
    if isinstance(option.type, click.Path):
        return str(folder / str(value))
    if isinstance(value, list):
        return ",".join(_as_flag_value(item, option, folder) for item in value)
    return value if option.is_flag else str(value)


config_flag = click.option(
    "--config",
    type=click.Path(),
    is_eager=True,
    expose_value=False,
    callback=_load_config,
    help="A TOML file of these options. Flags override it.",
)
_overwrite = partial(click.option, "--overwrite", is_flag=True, help="Replace earlier results.")
overwrite_flag = _overwrite()
coordinates_flag = click.option(
    "--coordinates",
    type=click.Path(),
    help="Stations' positions. Default: inventory or SAC headers.",
)


def example_flag(
    names: Collection[str], write: Callable[[Path], None], words: Callable[[Path], list[Any]]
) -> Callable[[_Command], _Command]:
    """With --overwrite, which it must see first. `words` are the arguments that run the example."""

    def callback(context: click.Context, _option: click.Parameter, folder: Path | None) -> None:
        if folder is None:
            return
        require_writable((folder / name for name in names), context.params["overwrite"])
        write(folder)
        command = command_line(["sitefx", context.info_name, *words(folder)])
        click.echo(f"Wrote synthetic records. Run: {command}")
        context.exit()

    example = click.option(
        "--example",
        type=click.Path(path_type=Path),
        metavar="FOLDER",
        callback=callback,
        expose_value=False,
        help="Write synthetic records into this folder instead.",
    )
    overwrite = _overwrite(is_eager=True)
    return lambda function: example(overwrite(function))


def given(values: dict[str, Any]) -> dict[str, Any]:
    """Only the options that the user set."""
    return {name: value for name, value in values.items() if value is not None}
