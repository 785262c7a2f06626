from pathlib import Path
from typing import Any

import click

import sitefx

from ..core.curve import TO_TOTAL
from ..core.errors import InputError, naming
from ..inversion.result import INVERSION_FILES
from ..inversion.target import in_band
from ..io.geopsy_model import format_geopsy_model
from ..kinds import DISPERSION
from ._flags import config_flag, overwrite_flag
from ._inversion import by_abic, finish, inversion_arguments, inversion_flags, observed_in
from ._output import files_of, require_writable
from ._patterns import expanded


@click.command("invert")
@click.argument("curves", metavar="CURVE...", nargs=-1, required=True, callback=expanded)
@click.option(
    "-o",
    "--output",
    type=click.Path(path_type=Path),
    help="A folder for the report, or a .json file. Default: print the best model.",
)
@click.option(
    "--horizontal", type=click.Choice(list(TO_TOTAL)), help="The convention of the H/V curves."
)
@click.option(
    "--abic", is_flag=True, help="Cho and Iwata's method; tune it with --set abic.b=1,2,5."
)
@overwrite_flag
@config_flag
@inversion_flags
def command(
    curves: tuple[str, ...],
    output: Path | None,
    horizontal: Any,
    overwrite: bool,
    abic: bool,
    **values: Any,
) -> int:
    """Find the Vs profiles that fit one curve, or several together.

    H/V alone cannot fix the velocity scale: give a dispersion curve, --depth, --start or --space.
    End a dispersion curve's name in @rayleigh, @love or @rayleigh1 to give its wave and mode.
    """
    if output and output.suffix.lower() in (".csv", ".txt", ".model", ".hv"):
        raise InputError(f"{output}: the output must be a folder, or a .json file")
    require_writable(files_of(output, INVERSION_FILES) if output else (), overwrite)
    arguments = inversion_arguments(values)
    band, targets = arguments.pop("fit_band", None), []
    for path in curves:
        found = observed_in(path, horizontal=horizontal, kind=DISPERSION.name if abic else None)
        with naming(path):
            targets += in_band(found, band)
    result = (
        by_abic(targets, arguments, "--abic makes its own choices")
        if abic
        else sitefx.invert(targets, **arguments)
    )
    status = finish(result, output, ", ".join(Path(path).name for path in curves))
    if output is None:
        click.echo(f"# thickness, Vp, Vs, density\n{format_geopsy_model(result.best)}", nl=False)
    return status
