from pathlib import Path
from typing import Any

import click

import sitefx

from ..core.errors import InputError
from ..io.csv_curve import format_csv_curve
from ..io.saving import format_named
from ..methods.hv.options import HVOptions
from ..methods.hv.result import HV_FILES, HV_FORMATS
from ._each import curve_for_each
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
    help="A folder for the report and curve, or a .csv, .hv, .json or .html file. Default: CSV "
    "on stdout.",
)
@click.option("--each", is_flag=True, help="A curve for each recording, and a table of them.")
@click.option("--plot", type=click.Path(path_type=Path), help="A picture, such as hv.png.")
@overwrite_flag
@config_flag
@record_flags
@flags_of(HVOptions)
def command(
    records: tuple[str, ...],
    output: Path | None,
    each: bool,
    plot: Path | None,
    overwrite: bool,
    **values: Any,
) -> int:
    """H/V of a three-component record, with its peaks and the SESAME criteria."""
    reading = reading_of(values)
    if each:
        if plot:
            raise InputError("--plot draws one curve; with --each, -o FOLDER has a report for each")
        return curve_for_each(records, reading, given(values), output, overwrite)
    require_writable([*_files(output), *filter(None, [plot])], overwrite)
    with opened(records, **reading) as (stream, metadata):
        hv = sitefx.hvsr(stream, inventory=metadata, **given(values))
    if plot:
        hv.plot(plot)
    if output:
        hv.write(output)
    else:
        click.echo(format_csv_curve(hv), nl=False)
    click.echo(f"{hv}\n\n{hv.sesame}", err=output is None)
    return 0


def _files(output: Path | None) -> list[Path]:
    if output is None:
        return []
    is_file = format_named(output, "an H/V curve", HV_FORMATS)
    return [output] if is_file else [output / name for name in HV_FILES]
