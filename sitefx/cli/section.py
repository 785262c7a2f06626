from pathlib import Path
from typing import Any

import click

import sitefx

from ..core.errors import InputError
from ..inversion.options import SiteKnowledge
from ..inversion.prior.fitted import is_prior_file, read_prior
from ..io.boreholes import read_log
from ..jobs.section.result import SECTION_FILES
from ..methods.line.options import LineOptions
from ..methods.masw.options import ImageOptions
from ..report.result import save
from ._flags import config_flag, flags_of, given, overwrite_flag
from ._headings import HeadedCommand
from ._inversion import plugin_options, prior_flag, run_flags
from ._output import files_of, report_line, require_writable
from ._patterns import expanded
from ._project import deliver_if_asked, require_project


def _boreholes(given: tuple[str, ...]) -> dict[float, Any]:
    found = {}
    for text in given:
        position, _, path = text.partition("=")
        try:
            found[float(position)] = read_log(path or "?")
        except ValueError as error:
            if path and isinstance(error, InputError):
                raise
            raise InputError(
                f"--borehole takes METRES=FILE, as in 45=bh1.ags; not {text!r}"
            ) from None
    if len(found) < len(given):
        raise InputError("two boreholes are at one position; move one a little")
    return found


@click.command("section", cls=HeadedCommand)
@click.argument("shots", metavar="SHOTS...", nargs=-1, required=True, callback=expanded)
@click.option(
    "-o",
    "--output",
    type=click.Path(path_type=Path),
    default="section",
    help="A folder for the report, grids and tables; or a .json file. Default: section.",
)
@click.option("--geometry", type=click.Path(), help="A table of each file's source and spread.")
@click.option("--sampling-rate", type=float, metavar="HZ", help="Of columns with no times.")
@click.option(
    "--topography", type=click.Path(), help="A table of position, easting, northing and elevation."
)
@click.option(
    "--noise", type=click.Path(), multiple=True, callback=expanded, help="Noise on the same line."
)
@click.option(
    "--breaks", type=click.Path(), help="A .sgt file of first breaks. Default: pick them."
)
@click.option("--no-breaks", is_flag=True, help="Fit no first breaks.")
@click.option("--borehole", metavar="METRES=FILE", multiple=True, help="A log to draw, and where.")
@click.option("--name", help="The line's name in the report.")
@overwrite_flag
@config_flag
@flags_of(LineOptions)
@flags_of(ImageOptions)
@flags_of(SiteKnowledge, without=("position",))
@prior_flag
@run_flags
def command(shots: tuple[str, ...], output: Path, overwrite: bool, **values: Any) -> None:
    """From shots along a line to a section of Vs, with grids and report.html.

    The spread may roll along, be towed, or stay while the source moves. Shots are read as by
    `sitefx masw`. In their place, give one table of curves that has a column named position.
    """
    require_writable(files_of(output, SECTION_FILES), overwrite)
    require_project()
    name = values.pop("name")
    if values.pop("no_breaks"):
        if values["breaks"]:
            raise InputError("give --breaks or --no-breaks, not both")
        values["breaks"] = False
    values["boreholes"], values["noise"] = (
        _boreholes(values.pop("borehole")),
        values["noise"] or None,
    )
    values["plugin_options"] = plugin_options(values.pop("set"))
    values["progress"] = not values.pop("quiet")
    if is_prior_file(values["prior"]):
        values["prior"] = read_prior(values["prior"])
    result = sitefx.masw_section(shots, **given(values))
    save(result, output, name)
    click.echo(f"{result}\n{report_line(output)}")
    deliver_if_asked(result, output, name)
