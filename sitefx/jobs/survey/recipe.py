"""What a survey's folder remembers, so that it can be run again."""

import json
import os
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from ...core.errors import InputError, naming
from ...core.frozen import FilePath
from ...inversion.prior.fitted import is_prior_file
from ...io.files import read_text
from .plan import FILES

RECIPE = "survey.json"


def relative(path: FilePath, folder: Path) -> str:
    try:
        return Path(os.path.relpath(path, folder)).as_posix()
    except ValueError:  # on another drive
        return str(Path(path).absolute())


def _plain(value: Any) -> Any:
    return value.tolist() if isinstance(value, np.ndarray | np.generic) else json.dumps(value)


def _files_among(arguments: Mapping[str, Any]) -> list[str]:
    given = ((key, value) for key, value in arguments.items() if value is not None)
    return [k for k, v in given if k in (*FILES, "dem") or (k == "prior" and is_prior_file(v))]


def format_recipe(
    sites: FilePath, folder: Path, arguments: Mapping[str, Any], corrections: Mapping[str, Any]
) -> str:
    """Files count from the folder. Arguments that JSON cannot hold are all left out."""
    listed = {"sites": relative(sites, folder), "corrections": corrections}
    files = {kind: relative(arguments[kind], folder) for kind in _files_among(arguments)}
    try:
        return json.dumps(listed | {"arguments": {**arguments, **files}}, default=_plain, indent=1)
    except TypeError:
        return json.dumps(listed)


def read_table(path: Path) -> dict[str, Any]:
    try:
        if isinstance(table := json.loads(read_text(path)), dict):
            return table
    except (ValueError, RecursionError) as error:
        raise InputError(f"it cannot be read: {error}") from error
    raise InputError("it must hold a table")


def read_recipe(folder: Path) -> tuple[Path, dict[str, Any]]:
    """The list of sites, and the other arguments of `survey`."""
    again = "run `sitefx survey` into this folder again, and its sites can then be corrected"
    if not (folder / RECIPE).exists():
        raise InputError(f"this survey does not say how it was made; {again}")
    with naming(RECIPE):
        recipe = read_table(folder / RECIPE)
        if not (isinstance(recipe.get("sites"), str) and isinstance(recipe.get("arguments"), dict)):
            raise InputError(f"the survey's options could not be stored; {again}")
    arguments = recipe["arguments"]
    files = {
        kind: os.path.normpath(folder / str(arguments[kind])) for kind in _files_among(arguments)
    }
    return Path(os.path.normpath(folder / recipe["sites"])), arguments | files


def applied_corrections(folder: Path) -> dict[str, Any]:
    """Those that the survey's present summaries are of."""
    with suppress(InputError, TypeError, ValueError):
        return dict(read_table(folder / RECIPE).get("corrections", {}))
    return {}
