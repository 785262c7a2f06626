"""Does one site, unless its folder shows that the same work is done.

A site's site.json leaves before its other files change, and comes after them. So a folder that
has one is whole, whenever the work was killed.
"""

import json
import threading
import warnings
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeAlias

import sitefx

from ...core.curve import Curve
from ...core.errors import InputError, MachineFault, SitefxError, SitefxWarning, emit
from ...core.findings import Finding, as_findings, joined, using
from ...inversion.options import DesignOptions
from ...inversion.prior.fitted import read_prior
from ...inversion.result import INVERSION_FILES, designed
from ...inversion.target import in_band
from ...io.boreholes import read_log, read_named_borehole
from ...io.curves import read_observed
from ...io.files import readable
from ...io.obspy_formats import read_inventory
from ...io.results import format_result, summary_of
from ...io.saving import remove_unfinished, write_files
from ...kinds import DISPERSION
from ...methods.abic.procedure import suits_abic
from ...methods.array.options import ArrayOptions
from ...methods.array.stations import central_station
from ...methods.masw.options import MaswOptions
from ...report.pages import page, section
from ...report.result import FOLDER_FILES, Result, folder_files
from ..site.options import BEYOND_ABIC, HV_ALONE
from .given import figures_of_ratio, given_in, ratio_in
from .placard import BLANK
from .plan import SEARCH, Work

SITE_RECORD = "site.json"
Solved: TypeAlias = tuple[dict[str, Any], dict[str, str | None]]  # its figures, and its files
_ONE_AT_A_TIME = threading.Lock()  # warnings and plotting are not safe among a worker's threads


def _without_hv(curves: list[Any], options: dict[str, Any]) -> Any:
    search = {key: options[key] for key in options.keys() - HV_ALONE}
    return sitefx.invert_dispersion(curves, progress=False, **search)


def _array(stream: Any, name: str, options: dict[str, Any]) -> Any:
    """As `sitefx array` does: jointly with H/V, or by ABIC if there are only verticals."""
    processing = {
        key: options.pop(key) for key in options.keys() & ArrayOptions.model_fields.keys()
    }
    coordinates, inventory = options.pop("coordinates", None), options.pop("inventory", None)
    curve = sitefx.array_dispersion(stream, coordinates, inventory=inventory, **processing)
    curves = [curve, *options.pop("dispersion", ())]
    if channels := central_station(stream, curve):
        more = {"dispersion": curves, "channels": channels, "inventory": inventory}
        return sitefx.site(stream, name=name, progress=False, **more, **options)
    is_mixed = any(isinstance(c, sitefx.ShotDispersion) or not suits_abic(c) for c in curves)
    if is_mixed or options.keys() & BEYOND_ABIC:
        return _without_hv(curves, options)
    tuned = options.pop("plugin_options", {})
    tuning = {**tuned.get("abic", {}), "plugin_options": {"smc": tuned.get("smc", {})}}
    if idle := options.keys() - {"seed", *DesignOptions.model_fields}:
        emit([Finding("input-ignored", f"With verticals alone, ABIC used no {min(idle)}.")])
    result = sitefx.invert_abic(curves, seed=options.get("seed", 0), progress=False, **tuning)
    return designed(result, options)


def _inverted(paths: list[str], options: dict[str, Any]) -> Any:
    horizontal, band = options.pop("horizontal", None), options.pop("fit_band", None)
    curves = [curve for path in paths for curve in read_observed(path, horizontal=horizontal)]
    targets = in_band(curves, band)
    return sitefx.invert([*targets, *options.pop("dispersion", ())], progress=False, **options)


def _of_given(given: Any, job: str, options: dict[str, Any]) -> Any:
    """A curve is inverted only if the job asks for that. Any other result stays as it is."""
    is_inverted = job == "site" and isinstance(given, Curve)
    used = SEARCH if is_inverted else {"band", "peak", "horizontal"} if type(given) is Curve else ()
    if idle := sorted(options.keys() - {*used, "position"}):
        text = f"Its file is no record, so these were not used: {', '.join(idle)}."
        emit([Finding("input-ignored", text)])
    if is_inverted:
        search = {key: options[key] for key in options.keys() & SEARCH}
        targets = [*in_band([given], search.pop("fit_band", None)), *search.pop("dispersion", ())]
        return sitefx.invert(targets, progress=False, **search)
    if not (ratio_in(given) or hasattr(given, "vs30")):
        raise InputError("its file holds no H/V and no profile; for dispersion, use the job invert")
    return given


def _files_of_curve(
    curve: Curve, name: str, heading: str, figures: dict[str, Any]
) -> dict[str, str | None]:
    """A bare curve has no page of its own."""
    from ...report.figures import picture

    shown = {key: value for key, value in figures.items() if key != "outline"}
    values = {"summary": shown, "picture": picture(lambda figure, own: own.draw(figure), curve)}
    own = section("plain.html", "sitefx.report", curve.provenance, **values)
    report = page(name, [own], curve.warnings).replace("</header>", f"{heading}</header>", 1)
    return dict(zip(FOLDER_FILES, (report, format_result(curve)), strict=True))


def _result(work: Work, files: dict[str, list[str]]) -> Any:
    options = dict(work.options)
    readers: dict[str, Any] = {
        "inventory": read_inventory,
        "start": sitefx.read_model,
        "borehole": read_named_borehole,
        "compare_with": read_log,
        "space": sitefx.read_space,
        "prior": read_prior,
        "coordinates": str,
        "geometry": str,
    }
    options |= {kind: readers[kind](files[kind][0]) for kind in readers.keys() & files.keys()}
    if paths := files.get("dispersion"):
        options["dispersion"] = [
            c for path in paths for c in read_observed(path, kind=DISPERSION.name)
        ]
    if paths := files.get("curves"):
        others = (curve for path in paths for curve in read_observed(path))
        options["dispersion"] = [*options.get("dispersion", ()), *others]
    if paths := files.get("shots"):
        options["dispersion"] = [*options.get("dispersion", ()), sitefx.masw(paths)]
    if work.job == "masw":
        own = options.keys() & {"geometry", "sampling_rate", *MaswOptions.model_fields}
        curve = sitefx.masw(files["records"], **{key: options.pop(key) for key in own})
        return _without_hv([curve, *options.pop("dispersion", ())], options)
    if work.job == "invert":
        return _inverted(files["records"], options)
    if work.job != "array" and (given := given_in(files["records"], options.get("horizontal"))):
        return _of_given(given, work.job, options)
    reading = {key: options.pop(key, None) for key in ("components", "sampling_rate")}
    stream = sitefx.read_record(files["records"], **reading)
    if work.job == "array":
        return _array(stream, work.name, options)
    if work.job == "site":
        return sitefx.site(stream, name=work.name, progress=False, **options)
    return sitefx.hvsr(stream, **options)


def solved(work: Work, solve: Callable[[], Any], heading: str = BLANK) -> Solved:
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", SitefxWarning)
        figures = figures_of_ratio(result := solve(), work.options)
    said = (each.message.args[0] for each in caught if isinstance(each.message, SitefxWarning))
    notes = [
        Finding(f.code, readable(f), f.severity, readable(f.subject)) for f in as_findings(said)
    ]
    stored = replace(result, warnings=joined(result.warnings, notes))
    if isinstance(stored, Result):
        files, figures = folder_files(stored, work.name, heading), figures | summary_of(result)
    else:
        files = _files_of_curve(stored, work.name, heading, figures)
    codes = " ".join(dict.fromkeys(finding.code for finding in stored.findings))
    return figures | {"warnings": stored.warnings, "findings": codes}, files


def store(work: Work, fingerprint: str, found: Solved) -> None:
    """In place of all that an earlier run left."""
    outcome, files = found
    sizes = {n: len(text.encode(errors="surrogateescape")) for n, text in files.items() if text}
    record = {
        "fingerprint": fingerprint,
        "records": work.patterns["records"][0],
        "files": list(sizes),
        "outcome": outcome,
        "sizes": list(sizes.values()),
    }
    for folder in (work.folder, work.folder / "profiles"):
        remove_unfinished(folder)
    gone = dict.fromkeys(name for name in INVERSION_FILES if name not in files)
    files = gone | files | {SITE_RECORD: json.dumps(record, indent=1)}
    write_files({work.folder / name: text for name, text in files.items()})


def site_record(folder: Path) -> dict[str, Any]:
    """Its site.json, if the folder is whole."""
    with suppress(OSError, ValueError, KeyError, TypeError):
        stored = json.loads((folder / SITE_RECORD).read_bytes())
        sizes = [(folder / name).stat().st_size for name in stored["files"]]
        if all(sizes) and sizes == stored.get("sizes", sizes):
            return {**stored, "outcome": dict(stored["outcome"])}
    return {}


def stored_outcome(work: Work, fingerprint: str) -> dict[str, Any] | None:
    stored = site_record(work.folder)
    return stored["outcome"] if stored.get("fingerprint") == fingerprint else None


def _last_outcome(work: Work, error: InputError) -> dict[str, Any]:
    """Only if the list names the same records. An earlier release did not store their names."""
    stored, records = site_record(work.folder), work.patterns["records"][0]
    if not stored or "reason" in stored["outcome"] or stored.get("records", records) != records:
        raise error
    text = f"These are its last results, whatever has changed since: {readable(str(error))}."
    return stored["outcome"] | {"kept": Finding("files-out-of-reach", text)}


def do_site(work: Work) -> tuple[dict[str, Any], bool]:
    """Its figures or its `reason` for failing, and whether they are from an earlier run.

    Missing files, a full disk and unexpected errors may pass, so they are not remembered.
    """
    try:
        with _ONE_AT_A_TIME, using(work.interface):
            try:
                fingerprint = work.fingerprint(files := work.files())
            except InputError as error:
                return _last_outcome(work, error), True
            if outcome := stored_outcome(work, fingerprint):
                return outcome, True
            try:
                found = solved(work, lambda: _result(work, files))
            except MachineFault:
                raise
            except SitefxError as error:
                found = {"reason": readable(str(error))}, {}
            store(work, fingerprint, found)
            return found[0], False
    except InputError as error:
        return {"reason": readable(str(error))}, False
    except Exception as error:
        return {"reason": f"unexpected {type(error).__name__}: {error}"}, False
