"""`sitefx hvsr --each`: a curve for each recording, and a table of them."""

import math
import warnings
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import click
from obspy import Stream

import sitefx

from ..core.errors import InputError, SitefxWarning, raise_if_machines
from ..io.obspy_formats import read_inventory
from ..io.records import read_apart
from ..io.saving import names_a_format, write_files
from ..jobs.survey.plan import folder_name
from ..jobs.survey.summary import format_summary
from ..methods.hv.options import HVOptions
from ..methods.hv.recordings import recordings_in
from ..methods.hv.result import HV_FILES
from . import EXIT_BAD_INPUT
from ._output import require_writable

_COLUMNS = (
    *("name", "file", "station", "start", "f0", "f0_std", "f0_in_doubt", "a0", "horizontal"),
    *("sesame_reliable", "sesame_clear", "other_peaks", "warnings", "reason"),
)


def _recordings(
    paths: Sequence[str], **reading: Any
) -> Iterator[tuple[str, str, Stream | InputError]]:
    """With its file and its name, which has its start too unless it has the file to itself."""
    for file, stream in read_apart(paths, **reading):
        name = Path(file).stem
        if isinstance(stream, InputError):
            yield file, name, stream
            continue
        parts = list(recordings_in(stream))
        for part in parts:
            first = part[0].stats
            own = f"{first.station}_{first.starttime.strftime('%Y%m%d_%H%M%S')}"
            yield file, name if name and len(parts) == 1 else f"{name}_{own}".strip("_"), part


def _unused(name: str, taken: set[str]) -> str:
    """Windows and macOS do not tell names apart by case."""
    names = (folder_name(f"{name}_{n}" if n > 1 else name) for n in range(1, len(taken) + 2))
    taken.add((free := next(each for each in names if each.lower() not in taken)).lower())
    return free


def _row(curve: sitefx.HVCurve) -> dict[str, Any]:
    row = {"station": curve.station, "start": curve.windows.origin} | curve.summary()
    row["warnings"] = " ".join(curve.warnings)
    return {key: None if isinstance(v, float) and math.isnan(v) else v for key, v in row.items()}


def _line(row: dict[str, Any]) -> str:
    f0 = f"f0 = {row['f0']:.3g} Hz" if row["f0"] else "no peak"
    notes = ", in doubt" if row["f0_in_doubt"] else ", with warnings" * bool(row["warnings"])
    return f"{row['name']}: " + (f"failed: {row['reason']}" if row["reason"] else f0 + notes)


def curve_for_each(
    paths: Sequence[str],
    reading: dict[str, Any],
    options: dict[str, Any],
    output: Path | None,
    overwrite: bool,
) -> int:
    """A recording that fails is listed with its reason. It returns the exit status."""
    HVOptions(**options)
    if output:
        if names_a_format(output):
            raise InputError(f"{output}: with --each, the output must be a folder")
        require_writable([output / "summary.csv"], overwrite)
    inventory = (path := reading.pop("inventory")) and read_inventory(path)
    rows: list[dict[str, Any]] = []
    taken: set[str] = set()
    for file, name, stream in _recordings(paths, **reading):
        row: dict[str, Any] = dict.fromkeys(_COLUMNS) | {"name": _unused(name, taken), "file": file}
        rows.append(row)
        try:
            if isinstance(stream, InputError):
                raise stream
            with warnings.catch_warnings(action="ignore", category=SitefxWarning):  # in the table
                curve = sitefx.hvsr(stream, inventory=inventory, **options)
        except InputError as error:
            raise_if_machines(error)
            row["reason"] = str(error)
            if output and overwrite:
                write_files(dict.fromkeys(output / row["name"] / each for each in HV_FILES))
        else:
            row |= _row(curve)
            if output:
                require_writable([output / row["name"] / "result.json"], overwrite)
                curve.write(output / row["name"])
        click.echo(_line(row), err=output is None)
    if all(row["reason"] for row in rows) and not (output and (output / "summary.csv").exists()):
        return EXIT_BAD_INPUT
    if output:
        write_files({output / "summary.csv": format_summary(rows)})
        click.echo(f"Table: {output / 'summary.csv'}")
    else:
        click.echo(format_summary(rows).removeprefix("\ufeff"), nl=False)
    return EXIT_BAD_INPUT if all(row["reason"] for row in rows) else 0
