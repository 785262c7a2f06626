"""Fills a survey's columns of depth, and says how far they can be believed."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.stats import truncnorm

from ....core.findings import Finding, advice
from ....core.frozen import FloatArray
from ....methods.town.bedrock import Bedrock, is_known
from ..summary import Row, flag
from .town import Town, moments_of

DEPTHS = ("depth", "depth_5_percent", "depth_95_percent")
_FURTHEST = 2.0  # times the boreholes' range of f0
_FEWEST_JUDGED, _POORLY_HELD = 5, 0.7


@dataclass(frozen=True)
class Validation:
    """Each borehole, with its depth and the rows that all other data predict."""

    holes: list[Row]
    drilled: FloatArray
    predicted: FloatArray

    @property
    def held(self) -> np.ndarray:
        return (self.predicted[1] <= self.drilled) & (self.drilled <= self.predicted[2])

    def __str__(self) -> str:
        misses = self.predicted[0] - self.drilled
        return (
            f"With each of the {len(misses):,} boreholes left out in turn, the RMS error is "
            f"{np.sqrt(np.mean(misses**2)):.3g} m, the median error is "
            f"{np.median(np.abs(misses) / self.drilled):.0%}, and the 90% intervals hold "
            f"{self.held.sum():,} of them."
        )


def _within(depths: FloatArray, least: FloatArray, most: FloatArray) -> FloatArray:
    mean, variance = moments_of(depths)
    ends = (np.log([least, most]) - mean) / np.sqrt(variance)
    return np.exp(mean + np.sqrt(variance) * truncnorm.ppf([[0.5], [0.05], [0.95]], *ends))


def _flag_odd_sites(town: Town, bedrock: Bedrock, depths: FloatArray, checked: Validation) -> None:
    def said(bounds: FloatArray) -> str:
        return "{1:.3g} to {2:.3g} m".format(*bounds)

    by_law = bedrock.by_law(town.f0[bedrock.odd_f0], town.zone[bedrock.odd_f0])
    for site, own in zip(bedrock.odd_f0, by_law[0], strict=True):
        text = (
            f"Its f0 of {town.f0[site]:.3g} Hz means rock at about {own:.3g} m, which its "
            "neighbours or its borehole contradict. Check the peak and the position. It took no "
            "part in the maps."
        )
        flag(town.rows[site], Finding("against-neighbours", text))
    for site in bedrock.odd_holes:
        bounds = checked.predicted[:, np.searchsorted(bedrock.holes, site)]
        text = (
            f"The other data put its rock at {said(bounds)}. Check the depth, its unit and the "
            "position. It took no part in the maps."
        )
        flag(town.rows[site], Finding("against-neighbours", text))
    for site in bedrock.odd_limits:
        text = (
            f"The law is wrong at {town.rows[site]['name']}, where the listed limits rule out its "
            f"depth of {said(depths[:, site])}. It may be as wrong at sites with no borehole."
        )
        flag(town.rows[site], Finding("against-depth-law", text))


def _findings(town: Town, bedrock: Bedrock, checked: Validation) -> Iterator[Finding]:
    paired, count = town.f0[bedrock.holes], len(checked.holes)
    if not count and (town.f0 > 0).any():
        laws = "; ".join(dict.fromkeys(f"{law.source}, {law}" for law in town.laws))
        yield Finding(
            "depth-law-assumed",
            f"No borehole found rock, so the depths come from {laws}. They are all out by about "
            "the same unknown factor, for which their intervals allow. A column depth would fix it."
            + advice("Or give the cover's law or Vs, with {law}.")
            * (not town.options.laws),
            "note",
        )
    if count >= _FEWEST_JUDGED:
        if checked.held.mean() < _POORLY_HELD:
            text = f"{checked} So the other depths are less sure than they say. Is a zone unnamed?"
            yield Finding("depths-poorly-held", text)
        else:
            yield Finding("depths-validated", str(checked), "note")
    if len(paired := paired[paired > 0]):
        is_far = (town.f0 < paired.min() / _FURTHEST) | (town.f0 > paired.max() * _FURTHEST)
        if is_far.any():
            names = ", ".join(
                town.rows[site]["name"] for site in np.flatnonzero(is_far)[:10].tolist()
            )
            yield Finding(
                "beyond-depth-law",
                f"{is_far.sum():,} site(s) have an f0 far from any borehole's, so their depths "
                f"rest on the law's form, and are less sure. Among them: {names}.",
            )


def fill_depths(town: Town, notes: list[str]) -> tuple[FloatArray, Validation]:
    """It returns each site's rows of depth, which are NaN where it has none."""
    sites, bedrock = town.sites, town.bedrock
    depths = town.depths.copy()
    is_hole, checked = (
        is_known(sites.least, sites.most),
        Validation([], depths[0, :0], depths[:, :0]),
    )
    drilled, is_limit = np.sqrt(sites.least * sites.most), (sites.least > 0) & ~is_hole
    if bedrock:
        holes = [town.rows[site] for site in bedrock.holes.tolist()]
        checked = Validation(holes, drilled[bedrock.holes], bedrock.cross_validation())
        _flag_odd_sites(town, bedrock, depths, checked)
        notes += _findings(town, bedrock, checked)
        depths[:, bedrock.odd_limits] = np.nan
    # A curve with no peak may be that of bare rock, which no neighbour could tell, and so may
    # one that failed.
    is_flat = np.array([bool(r["horizontal"]) and not r["f0"] for r in town.rows])
    is_flat |= [
        k.has_records and bool(r["reason"]) for r, k in zip(town.rows, town.known, strict=True)
    ]
    depths[:, ~((town.f0 > 0) | town.reaches(sites.points) & ~is_flat)] = np.nan
    if (own := is_limit & np.isfinite(depths[0])).any():
        depths[:, own] = _within(depths[:, own], sites.least[own], sites.most[own])
    depths[:, is_hole] = drilled[is_hole] * np.array([[1], [0.97], [1.03]])
    for site, (row, values) in enumerate(zip(town.rows, depths.T.tolist(), strict=True)):
        source = "law" if town.f0[site] > 0 else "neighbours"
        if is_hole[site]:
            row |= {"depth": values[0], "depth_from": "listed"}
        elif values[0] == values[0] and row["depth_from"] != "not read":
            row |= zip(DEPTHS, (float(f"{value:.5g}") for value in values), strict=True)
            row["depth_from"] = "listed limits" if is_limit[site] else source
        elif is_limit[site]:
            least, most = float(sites.least[site]), float(sites.most[site])
            row |= {DEPTHS[1]: least, DEPTHS[2]: most if most < math.inf else None}
            row["depth_from"] = "listed limits"
        if (elevation := float(town.elevations.of_sites[site])) == elevation:
            row["elevation"] = elevation
            row["bedrock_elevation"] = row["depth"] and round(elevation - row["depth"], 2)
    return depths, checked
