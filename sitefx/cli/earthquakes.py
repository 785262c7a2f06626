from pathlib import Path
from typing import Any

import click

import sitefx

from ..io.obspy_formats import read_catalog
from ..methods.earthquakes.options import EarthquakeOptions
from ..methods.earthquakes.result import EARTHQUAKE_FILES
from ._flags import config_flag, flags_of, given, overwrite_flag
from ._output import files_of, require_writable
from ._patterns import expanded
from ._record import opened, reading_of, record_flags


@click.command("earthquakes")
@click.argument("records", metavar="RECORD...", nargs=-1, required=True, callback=expanded)
@click.option(
    "-o",
    "--output",
    type=click.Path(path_type=Path),
    help="A folder for the report and curves, or a .json file. Default: list the events.",
)
@click.option(
    "--catalog", type=click.Path(), help="Origins, magnitudes and picks, such as QuakeML."
)
@overwrite_flag
@config_flag
@record_flags
@flags_of(EarthquakeOptions)
def command(
    records: tuple[str, ...],
    output: Path | None,
    catalog: str | None,
    overwrite: bool,
    **values: Any,
) -> None:
    """The mean earthquake H/V and surface/borehole ratio of one station.

    Give the files, or archives, of all its events. Each event is listed, used or not.
    """
    reading = reading_of(values)
    if output:
        require_writable(files_of(output, EARTHQUAKE_FILES), overwrite)
    events = read_catalog(catalog) if catalog else None
    with opened(records, **reading) as (stream, metadata):
        result = sitefx.earthquake_ratios(
            stream, catalog=events, inventory=metadata, **given(values)
        )
    if output:
        result.write(output)
    click.echo(str(result))
