from pathlib import Path
from typing import Any

import click

import sitefx

from ..core.errors import InputError, emit, naming
from ..core.findings import Interface, using
from ..core.options import Options
from ..io.saving import names_a_format
from ..methods.basin.options import BasinOptions
from ..methods.basin.procedure import BasinJob
from ..methods.basin.project import EXAMPLE_FILES, Project, read_project, write_example
from ..methods.basin.result import BASIN_FILES
from ..methods.basin.waves.options import LineOptions
from ..report.result import save
from . import EXIT_INTERRUPTED
from ._flags import overwrite_flag
from ._output import require_writable
from ._patterns import command_line
from ._record import opened

_USUAL_PLUGINS = {"forward": "fd-sh", "misfit": "waveform", "optimizer": "gauss-newton"}


def _inversion_options(project: Project) -> dict[str, Any]:
    options, tables = _USUAL_PLUGINS | project.inversion, dict(project.plugins)
    for role in _USUAL_PLUGINS:
        name = str(options[role])
        options[role] = sitefx.Choice(name, **tables.pop(name, {}))
    for name in tables:
        raise InputError(f"[{name}] is neither selection, inversion nor a plugin of this run")
    return options


@click.command("basin")
@click.argument("path", metavar="PROJECT.toml", type=click.Path(path_type=Path))
@click.option("-o", "--output", type=click.Path(path_type=Path), help="Default: the project's.")
@click.option("--estimate", is_flag=True, help="Only show the selection and the cost.")
@click.option("--example", is_flag=True, help="Write a synthetic project into this folder instead.")
@click.option("-q", "--quiet", is_flag=True, help="Show no progress.")
@overwrite_flag
def command(
    path: Path, output: Path | None, estimate: bool, example: bool, quiet: bool, overwrite: bool
) -> int:
    """Invert one earthquake's Love waves along a line for the interfaces of a basin.

    Each iteration is saved. After an interruption, run the same command to go on.
    """
    if example:
        require_writable((path / name for name in EXAMPLE_FILES), overwrite)
        write_example(path)
        command = command_line(["sitefx", "basin", path / EXAMPLE_FILES[0]])
        click.echo(f"Wrote a synthetic project. Run: {command}")
        return 0
    project = read_project(path)
    tables: dict[str, type[Options]] = {"selection": LineOptions, "inversion": BasinOptions}
    keys = {
        key: f"{key} under [{table}] in {path.name}"
        for table, own in tables.items()
        for key in own.model_fields
    }
    click.get_current_context().with_resource(using(Interface(keys, "")))
    folder = output or Path(project.output)
    if names_a_format(folder):
        raise InputError(f"{folder}: the output must be a folder, which also holds the checkpoint")
    checkpoint = folder / "checkpoint.json"
    if not estimate:
        require_writable((folder / name for name in BASIN_FILES), overwrite or checkpoint.exists())
    start = sitefx.read_section(project.section, project.materials)
    with naming(path), opened(project.records, project.inventory) as (stream, metadata):
        waves = sitefx.love_waves(
            stream, project.coordinates, project.epicentre, inventory=metadata, **project.selection
        )
        click.echo(str(waves))
        job = BasinJob(waves, start, **_inversion_options(project))
    click.echo(job.estimate())
    if estimate:
        return 0
    if checkpoint.exists():
        click.echo(f"Resuming from {checkpoint}", err=True)
    result = job.run(checkpoint, not quiet)
    emit(result.warnings)
    save(result, folder, project.name)
    click.echo(f"{result}\nReport: {folder / 'report.html'}")
    if result.interrupted:
        return EXIT_INTERRUPTED
    checkpoint.unlink()
    return 0
