"""Options that were corrected by hand for single sites. Each belongs to the site's records."""

import hashlib
import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ...core.errors import InputError, naming
from ...core.findings import Finding
from ...io.files import split_name
from ...io.records import files_in
from ...io.saving import write_files
from .plan import checksum, files_named
from .recipe import read_table
from .site_list import SiteList

CORRECTIONS, MARKS = "corrections.json", "corrected_records.json"
_Corrections = dict[str, dict[str, Any]]


def mark_of(records: str, base: Path, among: set[str] | None = None) -> str | None:
    """Of these files' contents; None if they are out of reach, or of no size `among` those."""
    try:
        names = files_named("records", records, base)
        files = [file for name in names for file in files_in(split_name(name)[0])]
        size = f"{sum(file.stat().st_size for file in files)}-"
        if among is not None and not any(mark.startswith(size) for mark in among):
            return None
        return size + hashlib.sha256("".join(sorted(map(checksum, files))).encode()).hexdigest()
    except (InputError, OSError):
        return None


def _read(path: Path, kind: type, holds: str) -> dict[str, Any]:
    if not path.exists():
        return {}
    with naming(path):
        table = read_table(path)
        if not all(isinstance(each, kind) for each in table.values()):
            raise InputError(f"each site must have {holds}")
    return table


def read_corrections(folder: Path) -> _Corrections:
    """Options, by site."""
    return _read(folder / CORRECTIONS, dict, "a table of options")


def read_marks(folder: Path) -> dict[str, str]:
    return _read(folder / MARKS, str, "the mark of its records")


def _write(folder: Path, corrections: _Corrections, marks: Mapping[str, str]) -> None:
    marks = {name: marks[name] for name in corrections if name in marks}
    texts = json.dumps(marks, indent=1) if marks else None, json.dumps(corrections, indent=1)
    write_files(dict(zip((folder / MARKS, folder / CORRECTIONS), texts, strict=True)))


def _set_aside(name: str, corrections: _Corrections, marks: dict[str, str]) -> None:
    aside = f"{name} (earlier record {marks[name][-6:]})"
    corrections[aside], marks[aside] = corrections.pop(name), marks.pop(name)


def write_corrections(
    folder: Path, site: str, options: Mapping[str, Any], mark: str | None
) -> None:
    corrections, marks = read_corrections(folder), read_marks(folder)
    if mark and site in corrections and marks.get(site, mark) != mark:
        _set_aside(site, corrections, marks)
    corrections = {name: own for name, own in (corrections | {site: dict(options)}).items() if own}
    _write(folder, corrections, marks | ({site: mark} if mark else {}))


def follow_records(folder: Path, table: SiteList, base: Path, notes: list[str]) -> _Corrections:
    """The corrections, each now under the name of the site that has its records, if any has.

    One that has no mark yet, as it was typed or is of an earlier release, is of its site's records.
    """
    corrections, marks = read_corrections(folder), read_marks(folder)
    before = dict(corrections), dict(marks)
    records = {site.name: site.cells["records"] for site in table.sites if "records" in site.cells}
    for name in [name for name in corrections if name in records]:
        if (mark := mark_of(records[name], base)) and marks.setdefault(name, mark) != mark:
            _set_aside(name, corrections, marks)
    loose = {marks[name]: name for name in corrections if name in marks and name not in records}
    for name in (name for name in records if loose and name not in corrections):
        if old := loose.pop(mark_of(records[name], base, set(loose)) or "", None):
            corrections[name], marks[name] = corrections.pop(old), marks.pop(old)
            text = f"The correction of {old} follows its records to {name}."
            notes.append(Finding("correction-moved", text, "note"))
    if idle := [name for name in corrections if name not in records]:
        text = (
            f"These corrections are of records that no site has now, and were not applied: "
            f"{', '.join(idle):.300}. They stay in {CORRECTIONS}, and return with their records."
        )
        notes.append(Finding("correction-idle", text))
    if (corrections, marks) != before:
        _write(folder, corrections, marks)
    return corrections
