from pathlib import Path

import click

import sitefx

from ..io.boreholes import read_log
from ..jobs.deliverable.procedure import CLIENT_FILES
from ._flags import overwrite_flag
from ._output import CLIENT_FOLDER, require_writable


@click.command("report")
@click.argument("result", type=click.Path(path_type=Path))
@click.option(
    "-o",
    "--output",
    type=click.Path(path_type=Path),
    help=f"A folder. Default: {CLIENT_FOLDER}, beside the result's own files.",
)
@click.option("--project", type=click.Path(), help="A TOML file of the client, author and logo.")
@click.option("--name", help="The site's name. Default: the project file's, or the result's.")
@click.option("--feet/--metres", default=None, help="The units. Default: the project file's.")
@click.option("--compare-with", type=click.Path(), help="A log to draw beside the profile.")
@overwrite_flag
def command(
    result: Path,
    output: Path | None,
    project: str | None,
    name: str | None,
    feet: bool | None,
    compare_with: str | None,
    overwrite: bool,
) -> None:
    """The client's files from a stored RESULT, which may be a site's or a survey's folder.

    They are a Word report, a workbook, the figures, AGS4, and tables for DEEPSOIL and Strata.
    """
    output = output or (result if result.is_dir() else result.parent) / CLIENT_FOLDER
    require_writable((output / each for each in CLIENT_FILES), overwrite)
    log = read_log(compare_with) if compare_with else None
    sitefx.deliver(result, output, project=project, name=name, feet=feet, compare_with=log)
    click.echo(f"Report: {output / CLIENT_FILES[0]}")
