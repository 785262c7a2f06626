from pathlib import Path
from typing import Any

import click

import sitefx

from ..core.errors import InputError
from ..methods.lateral.example import EXAMPLE_FILES, write_example
from ..methods.lateral.options import LateralOptions
from ..methods.lateral.ratios.options import RatioOptions
from ..methods.lateral.ratios.result import LATERAL_FILES
from ..report.result import save
from ._flags import config_flag, coordinates_flag, example_flag, flags_of, given
from ._inversion import plugin_options, set_flag
from ._output import files_of, report_line, require_writable
from ._patterns import expanded
from ._record import opened, reading_of, record_flags


def _example_words(folder: Path) -> list[Any]:
    records, stations, model, _ = (folder / name for name in EXAMPLE_FILES)
    return [records, "--coordinates", stations, "--model", model, "--fmin", 1, "-o", folder / "out"]


@click.command("lateral")
@click.argument("records", metavar="RECORD...", nargs=-1, required=True, callback=expanded)
@click.option(
    "-o",
    "--output",
    type=click.Path(path_type=Path),
    required=True,
    help="A folder, or a .json file.",
)
@coordinates_flag
@click.option(
    "--model", type=click.Path(), help="Flat layers, whose lowest interface is to be found."
)
@click.option("--name", help="The site's name in the report.")
@click.option(
    "--forward", metavar="NAME", multiple=True, help="For the flat layers, or the 3D runs."
)
@click.option("--misfit", metavar="NAME", help="One with a likelihood. Default: the method's own.")
@set_flag
@click.option("-q", "--quiet", is_flag=True, help="Show no progress.")
@example_flag(EXAMPLE_FILES, write_example, _example_words)
@config_flag
@record_flags
@flags_of(RatioOptions)
@flags_of(LateralOptions)
def command(
    records: tuple[str, ...],
    output: Path,
    coordinates: str | None,
    model: str | None,
    overwrite: bool,
    **values: Any,
) -> None:
    """Whether the ground under an array is flat, from ratios of vertical power.

    With --model, also the depth to its half-space under each station, and the dip and strike.
    """
    reading = reading_of(values)
    require_writable(files_of(output, LATERAL_FILES), overwrite)
    processing, search = (
        given({k: values[k] for k in o.model_fields}) for o in (RatioOptions, LateralOptions)
    )
    plugins = {"forward": values["forward"] or None, "misfit": values["misfit"]}
    search |= given(plugins | {"set": plugin_options(values["set"]) or None})
    if search and not model:
        raise InputError(f"--{min(search).replace('_', '-')} needs --model")
    search["plugin_options"] = search.pop("set", None)
    layers = sitefx.read_model(model) if model else None
    with opened(records, **reading) as (stream, metadata):
        ratios = sitefx.power_ratios(stream, coordinates, inventory=metadata, **processing)
    click.echo(str(ratios))
    result = layers and sitefx.invert_lateral(
        ratios, layers, progress=not values["quiet"], **search
    )
    if result:
        click.echo(str(result))
    save(result or ratios, output, values["name"])
    click.echo(report_line(output))
