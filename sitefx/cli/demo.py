from dataclasses import replace
from pathlib import Path
from typing import Any

import click

import sitefx

from ..core.findings import Finding
from ..inversion.result import INVERSION_FILES
from ..io.records import as_miniseed
from ..io.saving import write_files
from ..jobs.site.field_day import DEMO_MODEL
from ._flags import overwrite_flag
from ._inversion import finish, inversion_arguments, inversion_flags
from ._output import require_writable

_RECORD, _TRUTH = "synthetic.mseed", "true.model"


@click.command("demo")
@click.option(
    "-o", "--output", type=click.Path(path_type=Path), default="sitefx-demo", show_default=True
)
@overwrite_flag
@inversion_flags
def command(output: Path, overwrite: bool, **values: Any) -> int:
    """Write a synthetic record of a known model, and run `sitefx site` on it.

    Of the model, the inversion is told only the depth to bedrock.
    """
    require_writable((output / name for name in (*INVERSION_FILES, _RECORD, _TRUTH)), overwrite)
    truth = DEMO_MODEL
    arguments = inversion_arguments(values)
    if not arguments.keys() & {"depth", "start", "space"}:
        arguments["depth"] = truth.depth
    stream = sitefx.synthetic_record(truth)
    result = sitefx.site(stream, name="Synthetic demonstration site", **arguments)
    label = Finding(
        "synthetic",
        f"This record is synthetic, not a measurement. The model that made it ({_TRUTH}) has "
        f"Vs30 = {truth.vs30:.0f} m/s and bedrock at {truth.depth:.0f} m.",
        "note",
    )
    write_files({output / _RECORD: as_miniseed(stream)})
    truth.write(output / _TRUTH)
    click.echo(label)
    return finish(replace(result, warnings=(label, *result.warnings)), output)
