from pathlib import Path

import click

import sitefx

from ..core.errors import InputError
from ._flags import overwrite_flag
from ._output import require_writable
from ._patterns import expanded


@click.command("fit-prior")
@click.argument("models", nargs=-1, required=True, callback=expanded)
@click.option(
    "-o", "--output", type=click.Path(path_type=Path), required=True, help="A .json file."
)
@click.option("--name", help="By which reports call it. Default: that of the file.")
@click.option("--plot", type=click.Path(path_type=Path), help="A picture of it, such as a .png.")
@overwrite_flag
def command(
    models: tuple[str, ...], output: Path, name: str | None, plot: Path | None, overwrite: bool
) -> None:
    """Fit a prior to a region's logs or inversions. Give its file to --prior in any job.

    MODELS are files of models, tables of many logs with a column `log` that names them, or the
    results of inversions. A folder stands for all that is in it.
    """
    if output.suffix.lower() != ".json":
        raise InputError(f"a prior is stored as a .json file, not as {output.name}")
    require_writable(filter(None, (output, plot)), overwrite)
    prior = sitefx.fit_prior(models, name or output.stem)
    if plot:
        prior.plot(plot)
    prior.write(output)
    click.echo(f"{prior}\nUse it with --prior {output}")
