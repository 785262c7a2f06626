from pathlib import Path
from typing import Any

import click

import sitefx

from ..methods.masw.options import GeometryOptions
from ..report.result import FOLDER_FILES
from ._flags import config_flag, flags_of, given, overwrite_flag
from ._output import files_of, report_line, require_writable
from ._patterns import expanded

_PICKS = (".sgt", ".csv")


@click.command("first-breaks")
@click.argument("shots", metavar="SHOTS...", nargs=-1, required=True, callback=expanded)
@click.option(
    "-o",
    "--output",
    type=click.Path(path_type=Path),
    help="A .sgt or .csv file, or a folder for both and a report. Default: print them as CSV.",
)
@click.option("--geometry", type=click.Path(), help="A table of each file's source and spacing.")
@click.option("--sampling-rate", type=float, metavar="HZ", help="Of columns with no times.")
@overwrite_flag
@config_flag
@flags_of(GeometryOptions)
def command(shots: tuple[str, ...], output: Path | None, overwrite: bool, **values: Any) -> None:
    """Pick the first arrivals of P waves, with errors. Shots are read as by `sitefx masw`.

    pyGIMLi opens the .sgt file for tomography, and --curve fits it in any inversion.
    """
    is_one_file = output is None or output.suffix.lower() in _PICKS
    if output:
        names = [*FOLDER_FILES, *(f"first_breaks{ending}" for ending in _PICKS)]
        require_writable([output] if is_one_file else files_of(output, names), overwrite)
    result = sitefx.first_breaks(shots, **given(values))
    click.echo(str(result), err=output is None)
    if output is None:
        click.echo(result.files()["first_breaks.csv"], nl=False)
        return
    result.write(output)
    if not is_one_file:
        click.echo(report_line(output))
