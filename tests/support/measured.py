"""Other people's logs and curves, read in place from `../shared`."""

import csv
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

import sitefx

from .shared import SHARED

REGIONS = ("bay_area", "southern_california", "utah")
NEW_ZEALAND = SHARED / "measured" / "new_zealand"
FAULTY = "3636_new.hv"  # its H/V falls to 0.02, which no ground gives
_RECORDS = (
    *("data/noise/wellington/*.miniseed", "data/noise/formats/saf/*", "data/noise/tromino/*"),
    *("data/noise/raspberry_shake/*.MSEED", "measured/illinois/*.MSEED"),
    "data/array/wghs/*.miniseed",
)
_CURVES = ("data/curves/*.hv", "data/noise/wellington/geopsy/ex4.hv", "data/models/openhvsr/*.asc")


class Station(NamedTuple):
    name: str
    curve: sitefx.Curve
    vs30: float  # NaN where it was not measured
    quality: str


def _grouped(path, key, *columns):
    rows = defaultdict(list)
    with path.open(encoding="utf-8") as file:
        for row in csv.DictReader(file):
            rows[row[key]].append([float(row[column] or "nan") for column in columns])
    return {name: np.array(each) for name, each in rows.items()}


def logs_of(region: str):
    """By name, the thickness and Vs of each layer. The last ends at the log's base."""
    logs = _grouped(SHARED / "profiles" / f"{region}.csv", "log", "thickness_m", "vs_m_s")
    return {name: tuple(rows[rows[:, 0] > 0].T) for name, rows in logs.items()}


def stations() -> Iterator[Station]:
    """Earthquake H/V in New Zealand."""
    curves = _grouped(NEW_ZEALAND / "curves.csv", "station", "frequency_hz", "hv", "sigma_ln")
    with (NEW_ZEALAND / "stations.csv").open(encoding="utf-8") as file:
        for row in csv.DictReader(file):
            frequency, value, sigma = curves[row["station"]].T
            sigma = None if np.isnan(sigma).all() else sigma
            curve = sitefx.Curve(
                frequency,
                value,
                sigma,
                "earthquake-hv",
                "geometric-mean",
                samples=int(row["events"]),
            )
            vs30 = float(row["vs30_m_s"] or "nan")
            yield Station(row["station"], curve, vs30, row["vs30_quality"])


def noise_files():
    return [path for pattern in (*_RECORDS, *_CURVES) for path in sorted(SHARED.glob(pattern))]


def noise_curve(path: Path):
    """As `site` would fit it."""
    if path.suffix in (".hv", ".asc"):
        return sitefx.read_curve(path)
    return sitefx.hvsr(sitefx.read_record(path), method="diffuse")


def noise_for_fitting() -> list[Path]:
    """Every other site. The rest, and these sites' other records, are kept for scoring."""
    sites = {}
    for path in noise_files():
        shared_site = {"wellington", "wghs"}.intersection(path.parts)
        if path.name != FAULTY:
            sites.setdefault(min(shared_site, default=path), path)
    return list(sites.values())[::2]
