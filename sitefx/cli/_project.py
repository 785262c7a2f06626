"""--project, which has a fresh run write the client's files too."""

from pathlib import Path
from typing import Any

import click

import sitefx

from ..core.errors import InputError, emit
from ..core.findings import Finding
from ..io.saving import names_a_format, require_not_open
from ..report.project import read_project
from ._output import CLIENT_FOLDER

_KEY = "sitefx.project"


def _remember(context: click.Context, _option: click.Parameter, path: str | None) -> None:
    context.meta[_KEY] = path


project_flag = click.option(
    "--project",
    type=click.Path(),
    expose_value=False,
    callback=_remember,
    help=f"A TOML file of the client and author. The folder {CLIENT_FOLDER} then gets Word, Excel "
    "and AGS4 files.",
)


def require_project() -> None:
    """Before the long work."""
    context = click.get_current_context()
    if path := context.meta.get(_KEY):
        read_project(path)
        if (output := context.params.get("output")) is None or names_a_format(output):
            raise InputError("--project needs a folder for the results; give one with -o")
        require_not_open((output / CLIENT_FOLDER).glob("*.*"))


def deliver_if_asked(result: Any, output: Path, title: str | None = None) -> None:
    folder = output / CLIENT_FOLDER
    if path := click.get_current_context().meta.get(_KEY):
        sitefx.deliver(result, folder, project=path, name=read_project(path).site or title)
        click.echo(f"For the client: {folder / 'report.docx'}")
    elif (folder / "report.docx").exists():
        text = f"{folder} is still that of an earlier run; renew it with `sitefx report`."
        emit([Finding("client-files-old", text)])
