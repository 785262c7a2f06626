"""The TOML file of `sitefx basin`, and an example of one."""

from pathlib import Path
from typing import Any

import numpy as np
from pydantic import Field

from ...core.errors import naming
from ...core.frozen import FilePath
from ...core.options import Options
from ...io.files import matching
from ...io.records import as_miniseed
from ...io.saving import write_files
from ...io.sections import format_section
from ...io.toml import read_toml
from ...model.section import SectionModel
from .synthetic import basin_records

EXAMPLE_FILES = (
    "project.toml",
    "synthetic.mseed",
    "stations.csv",
    "start.csv",
    "true.csv",
    "start_materials.csv",
    "true_materials.csv",
)
_EXAMPLE = """\
name = "Synthetic basin"
records = ["synthetic.mseed"]  # made in true.csv; patterns such as "knet/*" work too
coordinates = "stations.csv"
epicentre = [-20000, 0]        # in the stations' terms: x, y or latitude, longitude
section = "start.csv"          # with start_materials.csv
output = "out"

[selection]
periods = [1.5, 2, 3, 4]
units = "m/s"
focal_depth = 3300

[inversion]
nodes = 7

[fd-sh]
reference_frequency = 0.4
"""


class Project(Options):
    """Paths are relative to the project's file."""

    name: str | None = None
    records: tuple[str, ...] = Field(min_length=1)
    coordinates: str | None = None
    inventory: str | None = None
    epicentre: tuple[float, float] | None = None
    section: str
    materials: str | None = None
    output: str = "out"
    selection: dict[str, Any] = Field({})
    inversion: dict[str, Any] = Field({})
    plugins: dict[str, dict[str, Any]] = Field({})  # every other table, by its plugin's name


def read_project(path: FilePath) -> Project:
    """With its paths made absolute, and its patterns expanded."""
    folder = Path(path).resolve().parent
    with naming(path):
        table = read_toml(path)
        others = [
            k for k, v in table.items() if isinstance(v, dict) and k not in Project.model_fields
        ]
        table["plugins"] = {name: table.pop(name) for name in others}
        if isinstance(table.get("records"), str):
            table["records"] = [table["records"]]
        project = Project(**table)
        records: list[str] = []
        for pattern in project.records:
            records += map(str, matching(pattern, folder))
    keys = ("coordinates", "inventory", "section", "materials", "output")
    paths = {key: str(folder / name) for key in keys if (name := getattr(project, key))}
    return project.model_copy(update=paths | {"records": tuple(records)})


def write_example(folder: Path) -> None:
    x = np.linspace(0, 12_000, 61)
    rise = np.sin(np.pi / 2 * np.minimum(x / 7000, 1)) ** 2
    depths = np.array([220 * rise**2, 30 + 700 * rise + 40 * np.sin(x / 1200) * rise])
    materials: Any = [1800, 2400, 4200], [500, 1100, 2400], [1950, 2150, 2500], [80, 150, 300]
    truth, start = (SectionModel(x, scale * depths, *materials) for scale in (1, 0.8))
    stations = {f"S{number}": 2000.0 * number for number in range(6)}
    stream = basin_records(
        truth,
        stations,
        source=(-9000, 1500),
        epicentre=-20_000,
        duration=75,
        periods=(1.2, 5),
        reference_frequency=0.4,
    )
    table = "station,x,y\n" + "".join(f"{name},{place:g},0\n" for name, place in stations.items())
    interfaces, layers = zip(*map(format_section, (start, truth)), strict=True)
    contents: list[str | bytes] = [_EXAMPLE, as_miniseed(stream), table, *interfaces, *layers]
    write_files({folder / name: text for name, text in zip(EXAMPLE_FILES, contents, strict=True)})
