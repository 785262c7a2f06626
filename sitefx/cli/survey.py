from pathlib import Path
from typing import Any

import click

import sitefx

from ..methods.array.options import ArrayOptions
from ..methods.hv.options import HVOptions
from ..methods.masw.options import MaswOptions
from ..methods.town.laws import PUBLISHED
from . import EXIT_BAD_INPUT
from ._flags import config_flag, coordinates_flag, flags_of, given
from ._headings import HeadedCommand
from ._inversion import inversion_flags, plugin_options
from ._project import deliver_if_asked, require_project
from ._record import record_flags


@click.command("survey", cls=HeadedCommand)
@click.argument("sites", metavar="SITES.csv|FOLDER", type=click.Path())
@click.option("-o", "--output", type=click.Path(path_type=Path), required=True, help="A folder.")
@click.option(
    "--job",
    type=click.Choice(["hv", "site", "array", "masw", "invert"]),
    default="hv",
    help="H/V alone (the default), or as those commands do. invert takes curves for records.",
)
@click.option("--workers", type=int, help="Local processes. Default: one for each core.")
@click.option("--scheduler", metavar="ADDRESS", help="Of a Dask cluster, to use instead.")
@click.option("--crs", metavar="EPSG:N", help="The system of the columns x and y, and of the maps.")
@click.option("--dem", type=click.Path(), help="Elevations, as a GeoTIFF or another grid.")
@click.option(
    "--law",
    metavar="[ZONE=]LAW",
    multiple=True,
    help="What is known before any borehole: a,b of depth = a f0^-b; the cover's Vs; or a "
    f"published law, of {', '.join(PUBLISHED)}.",
)
@click.option("--cell-size", type=float, help="Of the grids, in m. Default: up to 240 across.")
@click.option(
    "--section",
    nargs=2,
    multiple=True,
    metavar="SITE SITE",
    help="The ends of a line to draw: names, or positions as the list has them, such as 50.8,4.35.",
)
@config_flag
@record_flags
@coordinates_flag
@flags_of(HVOptions, without={"method"})
@click.option("--method", metavar="TEXT", help="As in `sitefx hvsr`, or in `sitefx array`.")
@flags_of(ArrayOptions, without=HVOptions.model_fields)
@flags_of(MaswOptions, without={*HVOptions.model_fields, *ArrayOptions.model_fields})
@inversion_flags
def command(sites: str, output: Path, quiet: bool, **values: Any) -> int:
    """Run a job for each site in a table or a folder, and map the results.

    The table has the column name, and records, f0 or depth. It may have positions, elevation, zone,
    job, and any of these options. A bad site is recorded with its reason. A rerun does only what
    has changed.
    """
    values["section"] = values["section"] or None
    values["law"] = dict(each.rpartition("=")[::2] for each in values["law"]) or None
    values["plugin_options"] = plugin_options(values.pop("set")) or None
    values |= {key: list(values[key]) or None for key in ("forward", "optimizer")}
    require_project()
    result = sitefx.survey(sites, output, progress=not quiet, **given(values))
    click.echo(f"{result}\nReport: {output / 'index.html'}")
    deliver_if_asked(result, output, Path(sites).stem)
    return EXIT_BAD_INPUT if len(result.failed) == len(result.sites) else 0
