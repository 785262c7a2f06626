"""Files for other programs: AGS4, and tables to paste into those for site response."""

import datetime
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from ..._version import __version__
from ...inversion.design.tables import design_table, response_tables
from ...inversion.result import Inversion
from ...io.ags import Group, Heading, as_ascii, format_ags
from ...report.document import table_in_feet
from ...report.project import Project

NOT_INVERTED = ("neighbours", "listed log", "list")  # what else gives a survey's site its Vs30
_LOCATION = Heading("LOCA_ID", "ID", meaning="Location identifier", is_key=True)
_SUMMARY = {
    "f0": Heading("VSSG_F0", "3DP", "Hz", "Resonant frequency, from H/V"),
    "vs30": Heading("VSSG_VS30", "0DP", "m/s", "Vs30, the median"),
    "vs30_5_percent": Heading("VSSG_V305", "0DP", "m/s", "Vs30, the 5th percentile"),
    "vs30_95_percent": Heading("VSSG_V395", "0DP", "m/s", "Vs30, the 95th percentile"),
    "grade": Heading("VSSG_GRAD", meaning="Whether Vs30 is measured, estimated or unreliable"),
    "code": Heading("VSSG_CODE", meaning="Building code of the site class"),
    "site_class": Heading("VSSG_CLAS", meaning="Site class"),
    "reach": Heading("VSSG_DPTH", "1DP", "m", "Depth that the data reach"),
    "remarks": Heading("VSSG_REM", meaning="Warnings and notes"),
}
_LAYERS = (
    Heading("VSSL_TOP", "2DP", "m", "Depth to the top of the layer", is_key=True),
    Heading("VSSL_BASE", "2DP", "m", "Depth to its base; empty for the half-space"),
    Heading("VSSL_VS", "0DP", "m/s", "Shear-wave velocity"),
    Heading("VSSL_VS5", "0DP", "m/s", "Its 5th percentile"),
    Heading("VSSL_VS95", "0DP", "m/s", "Its 95th percentile"),
    Heading("VSSL_VP", "0DP", "m/s", "Compression-wave velocity, mostly assumed"),
    Heading("VSSL_DENS", "0DP", "kg/m3", "Density, assumed"),
    Heading("VSSL_G0", "1DP", "MPa", "Small-strain shear modulus"),
    Heading("VSSL_REM", meaning="Whether it is measured, inferred or assumed"),
)


@dataclass(frozen=True)
class Site:
    """`figures` are named as in a survey's summary. It has layers if it has a design model."""

    name: str
    figures: Mapping[str, Any]
    layers: Sequence[Sequence[Any]] = ()


def site_of(name: str, figures: Mapping[str, Any], inversion: Inversion | None) -> Site:
    """A Vs30 from the prior is left out, as a table would pass it off as measured."""
    if inversion and inversion._is_for_design:
        return Site(name, {**figures, "reach": inversion._reach}, design_table(inversion).rows)
    if figures.get("scale_from") in NOT_INVERTED:
        return Site(name, figures)
    return Site(name, {key: value for key, value in figures.items() if not key.startswith("vs30")})


def pasted_tables(inversion: Inversion, project: Project) -> Iterator[tuple[str, str]]:
    """By the program's name. Tabs part the columns, so that they paste into its cells."""
    for own in response_tables(inversion):
        table = table_in_feet(own) if project.units == "feet" else own
        rows = [
            [c.shown(v) if v else "" for c, v in zip(table.columns, row, strict=True)]
            for row in table.rows
        ]
        header = [column.header.replace("³", "3") for column in table.columns]
        yield table.name.lower(), "".join("\t".join(row) + "\r\n" for row in [header, *rows])


def _sexagesimal(degrees: float | None) -> str | None:
    if degrees is None:
        return None
    minutes, hundredths = divmod(round(abs(degrees) * 360_000), 6000)
    return f"{'-' * (degrees < 0)}{minutes // 60}:{minutes % 60:02}:{hundredths / 100:05.2f}"


def _identifiers(sites: Sequence[Site]) -> Iterator[str]:
    """Names that differ only in their accents would be one key."""
    taken: set[str] = set()
    for site in sites:
        name = as_ascii(site.name) or "Site"
        while name in taken:
            name += "_"
        taken.add(name)
        yield name


def ags_of(sites: Sequence[Site], project: Project) -> str:
    """The standard has no group for surface waves or H/V, so the file defines two."""
    named = list(zip(_identifiers(sites), sites, strict=True))
    about = [project.job_number.strip() or "None", project.title, project.client]
    made = [
        "1",
        datetime.date.today().isoformat(),
        project.author.strip() or f"sitefx {__version__}",
    ]
    made += ["Draft", "4.1.1", project.client.strip() or "Not stated", "|", "+"]
    transmission = [Heading("TRAN_ISNO"), Heading("TRAN_DATE", "DT", "yyyy-mm-dd")]
    transmission += [
        Heading(f"TRAN_{key}") for key in ("PROD", "STAT", "AGS", "RECV", "DLIM", "RCON")
    ]
    places = [Heading(f"LOCA_{key}", "2DP", "m") for key in ("LOCX", "LOCY")]
    places += [Heading(f"LOCA_{key}", "DMS") for key in ("LAT", "LON")]
    located = [
        [
            name,
            *map(s.figures.get, ("x", "y")),
            *(_sexagesimal(s.figures.get(k)) for k in ("latitude", "longitude")),
        ]
        for name, s in named
    ]
    summaries = [[name, *map(site.figures.get, _SUMMARY)] for name, site in named]
    layers = [[name, *row] for name, site in named for row in site.layers]
    return format_ags(
        [
            Group(
                "PROJ",
                [Heading("PROJ_ID", "ID"), Heading("PROJ_NAME"), Heading("PROJ_CLNT")],
                [about],
            ),
            Group("TRAN", transmission, [made]),
            Group("LOCA", [_LOCATION, *places], located),
            Group(
                "VSSG",
                [_LOCATION, *_SUMMARY.values()],
                summaries,
                "Seismic site survey - general",
                "LOCA",
            ),
            Group(
                "VSSL", [_LOCATION, *_LAYERS], layers, "Seismic site survey - design model", "VSSG"
            ),
        ]
    )
