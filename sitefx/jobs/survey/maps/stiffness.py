"""Gives a Vs30 to the sites that have H/V alone, from those whose Vs is measured."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ....core.errors import InputError, withheld
from ....core.findings import Finding
from ....core.frozen import FloatArray
from ....inversion.prior.fitted import FittedPrior
from ....inversion.prior.statistics import default_statistics
from ....inversion.regional import fit_prior
from ....inversion.result import Inversion
from ....io.files import on_disk
from ....io.logs import Log, log_of
from ....io.results import read_result
from ....methods.town.bedrock import Z, bounds_of
from ....methods.town.velocity import EDGES, Classes, Velocities, classes_of
from ....model.borehole import Borehole
from ..knowledge import Known
from ..plan import folder_name
from ..summary import Row, flag
from .town import FEWEST_MAPPED, Town, moments_of

VS30 = ("vs30", "vs30_5_percent", "vs30_95_percent")
_LOG_ERROR, _LISTED_ERROR = 0.05, 0.08  # of ln Vs30
_SHALLOWEST_LOG, _SHALLOWEST_RESOLVED, _MOST_FITTED = 25.0, 10.0, 500
_WIDEST_GAP = 4.0  # m, in the top 30 m of a log
_ODD = 3.5  # standard deviations
_CLASS_COLUMNS = {"NEHRP": "nehrp_class", "Eurocode 8": "ec8_class"}


@dataclass(frozen=True)
class _Measured:
    """`ln_vs` is of Vs30 and then of each interval. A shallow log has only its `log`."""

    ln_vs: FloatArray
    error: float
    log: Log | None


@dataclass(frozen=True)
class Stiffness:
    velocities: Velocities
    prior: FittedPrior | None
    said: str


def _of_log(hole: Borehole) -> _Measured:
    """Its gaps are filled from the readings beside them."""
    top, base, vs = hole.vs[hole.vs[:, 2] > 0].T
    bases = np.maximum.accumulate(np.r_[(base[:-1] + top[1:]) / 2, base[-1]])
    thickness = np.diff(bases, prepend=0)
    depths, times = np.r_[0, bases, 1e5], np.cumsum(np.r_[0, thickness / vs, 1e5 / vs[-1]])
    times = np.interp(EDGES, depths, times)
    found = np.log(np.r_[30 / times[EDGES == 30], np.diff(EDGES) / np.diff(times)])
    found[np.r_[_SHALLOWEST_LOG, EDGES[1:]] > bases[-1]] = np.nan
    return _Measured(found, _LOG_ERROR, Log(hole.name, thickness[thickness > 0], vs[thickness > 0]))


def _of_inversion(inversion: Inversion) -> _Measured:
    times = np.array([inversion._models.travel_time(edge) for edge in EDGES.tolist()]).T
    cells = np.log(np.diff(EDGES) / np.diff(times)).mean(axis=0)
    cells[EDGES[1:] > inversion.resolved_depth] = np.nan
    error = max(float(np.log(inversion._models.vs30).std()), 0.02)
    log = log_of("", inversion.best, inversion.resolved_depth)
    return _Measured(np.r_[math.log(inversion.vs30), cells], error, log)


def _measured(row: Row, known: Known, folder: Path) -> _Measured | None:
    if row["vs30"] and (row["resolved_depth"] or 0) >= _SHALLOWEST_RESOLVED:
        if known.vs30:
            flag(row, Finding("input-ignored", "Its own Vs30 was used, and not the listed one."))
        try:
            with withheld():
                result: Any = read_result(folder / "sites" / on_disk(folder_name(row["name"])))
            return _of_inversion(getattr(result, "inversion", result))
        except InputError as error:
            flag(row, Finding("input-ignored", f"Its Vs is not in the maps: {error}."))
    logged = None
    if known.hole and len(read := known.hole.vs[known.hole.vs[:, 2] > 0]):
        above = np.r_[0, read[:-1, 1]]
        if np.all((read[:, 0] - above <= _WIDEST_GAP) | (above >= 30)):
            logged = _of_log(known.hole)
        else:
            text = f"Its log's Vs is not in the maps, as it has a gap of over {_WIDEST_GAP:g} m."
            flag(row, Finding("input-ignored", text))
    if known.vs30:
        only = np.r_[math.log(known.vs30), np.full(len(EDGES) - 1, np.nan)]
        return _Measured(only, _LISTED_ERROR, logged.log if logged else None)
    return logged


def _prior(logs: Sequence[Log]) -> FittedPrior | None:
    try:
        with withheld():
            return fit_prior(logs[:: 1 + len(logs) // _MOST_FITTED], "town")  # type: ignore[arg-type]
    except InputError:
        return None


def _fill(row: Row, vs30: FloatArray, source: str) -> None:
    """`vs30` is the mean and the variance of its ln."""
    row |= zip(VS30, bounds_of(vs30[:1], vs30[1:]).ravel().round(1).tolist(), strict=True)
    row |= {"scale_from": source, "grade": "estimated" if source == "neighbours" else "measured"}


def _classify(row: Row, classes: Classes, index: int, code: str) -> None:
    for name, own in classes.items():
        shares = sorted(((share[index], label) for label, share in own.items()), reverse=True)
        row |= {_CLASS_COLUMNS[name]: shares[0][1]} if name in _CLASS_COLUMNS else {}
        if name == code:
            odds = ", ".join(f"{label} {min(s, 0.99):.0%}" for s, label in shares if s >= 0.02)
            note = f"It is from Vs30 and the depth alone, and is for zoning: {odds}."
            row |= {"code": code, "site_class": shares[0][1], "class_notes": note}


def fill_vs30(town: Town, depths: FloatArray, folder: Path, notes: list[str]) -> Stiffness | None:
    """None if too few sites are measured."""
    found = (_measured(*pair, folder) for pair in zip(town.rows, town.known, strict=True))
    measured = {site: each for site, each in enumerate(found) if each}
    logs = [each.log for each in measured.values() if each.log]
    measured = {site: each for site, each in measured.items() if each.ln_vs[0] > 0}
    options = town.options
    codes = list(dict.fromkeys([options.code, *_CLASS_COLUMNS]))
    for site, each in measured.items():
        if not (row := town.rows[site])["vs30"]:
            vs30 = np.array([each.ln_vs[0], each.error**2])
            _fill(row, vs30, "listed log" if each.ln_vs[1] > 0 else "list")
            if depths[0, site] > 0:
                depth = moments_of(depths[:, [site]])
                classes = classes_of(vs30[:, None], depth, codes, options.foundation_depth)
                _classify(row, classes, 0, options.code)
    is_mapped = np.isfinite(depths[0]) & town.frame.is_placed
    sources = np.array([site for site in measured if is_mapped[site]], np.intp)
    if len(sources) < FEWEST_MAPPED or town.peaked.sum() < FEWEST_MAPPED:
        return None
    prior, own = _prior(logs), [measured[site] for site in sources]
    values, errors = np.array([each.ln_vs for each in own]), np.array([each.error for each in own])
    statistics = prior._numbers if prior else default_statistics()
    velocities = Velocities(statistics, town.ground_of_sites(depths, sources), values, errors)
    misses = values[:, 0] - velocities.left_out[0]
    scores = np.abs(misses) / np.sqrt(velocities.left_out[1])
    for site, expected in zip(
        sources[scores > _ODD], velocities.left_out[0, scores > _ODD], strict=True
    ):
        text = f"The other sites put its Vs30 near {math.exp(expected):.0f} m/s. Check it."
        flag(town.rows[site], Finding("against-neighbours", text))
    is_wanted = [not r["vs30"] and r["grade"] != "unreliable" for r in town.rows]
    targets = np.flatnonzero(is_mapped & is_wanted)
    estimate = velocities.at(town.ground_of_sites(depths, targets), codes, options.foundation_depth)
    for index, site in enumerate(targets.tolist()):
        _fill(town.rows[site], estimate.vs30[:, index], "neighbours")
        _classify(town.rows[site], estimate.classes, index, options.code)
    said = (
        f"With each of the {len(sources):,} measured sites left out in turn, the median error of "
        f"Vs30 is {np.median(np.abs(misses)):.0%}, and the 90% intervals hold "
        f"{np.sum(scores < Z):,} of them."
    )
    if len(targets):
        text = f"{len(targets):,} site(s) have a Vs30 that is estimated from others. {said}"
        notes.append(Finding("vs30-from-neighbours", text, "note"))
    return Stiffness(velocities, prior, said)
