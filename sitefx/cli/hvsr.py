from pathlib import Path
from typing import Any

import click

import sitefx

from ..io.csv_curve import format_csv_curve
from ..io.curves import check_curve_path
from ..methods.hv.options import HVOptions
from ._flags import config_flag, flags_of, given, overwrite_flag
from ._output import require_writable
from ._patterns import expanded
from ._record import opened, reading_of, record_flags


@click.command("hvsr")
@click.argument("records", metavar="RECORD...", nargs=-1, required=True, callback=expanded)
@click.option(
    "-o",
    "--output",
    type=click.Path(path_type=Path),
    help="A .csv, .hv or .json file. Default: CSV on stdout.",
)
@click.option("--plot", type=click.Path(path_type=Path), help="A picture, such as hv.png.")
@overwrite_flag
@config_flag
@record_flags
@flags_of(HVOptions)
def command(
    records: tuple[str, ...],
    output: Path | None,
    plot: Path | None,
    overwrite: bool,
    **values: Any,
) -> None:
    """H/V of a three-component record, with its peaks and the SESAME criteria."""
    reading = reading_of(values)
    if output:
        check_curve_path(output)
    require_writable(filter(None, (output, plot)), overwrite)
    with opened(records, **reading) as (stream, metadata):
        hv = sitefx.hvsr(stream, inventory=metadata, **given(values))
    if plot:
        hv.plot(plot)
    if output:
        hv.write(output)
    else:
        click.echo(format_csv_curve(hv), nl=False)
    click.echo(f"{hv}\n\n{hv.sesame}", err=output is None)
