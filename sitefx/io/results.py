"""Stored results: JSON with a format version.

A change to any stored field needs a new version and a step in `_MIGRATIONS`.
"""

import hashlib
import json
import struct
from collections.abc import Callable, Iterator
from dataclasses import dataclass, fields, is_dataclass
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any, TypeVar, cast, overload

import numpy as np
from pydantic import TypeAdapter, ValidationError
from pydantic_core import from_json, to_json

from .._version import __version__
from ..core.curve import Curve
from ..core.data_kind import Axis
from ..core.errors import InputError, PluginError, naming
from ..core.findings import Finding, Severity
from ..core.frozen import FilePath, Number
from ..core.options import explain
from ..core.shown import Stored
from ..model.layered import LayeredModel
from ..plugin.registry import installed_registry
from .files import read_text
from .migration import add_findings
from .saving import format_named, write_files

FORMAT_VERSION = 3
MAX_RESULT_BYTES = 2 * 2**30
# From a version to the function that changes its result, in place, into the next version's.
# Version 2 only adds fields, which an older result has empty: peaks, machines and believed bands.
_MIGRATIONS: dict[int, Callable[[Any], object]] = {1: lambda _: None, 2: add_findings}
# What a result may keep beside its fields and its findings.
_KEPT: dict[str, Any] = {"_resolved_depth": Number, "_reach": Number, "_axes": tuple[Axis, Axis]}
_KEPT |= {"_design_model": LayeredModel}

_Kind = TypeVar("_Kind", bound=Stored)


@dataclass
class _Row:
    code: str
    text: str
    severity: Severity
    subject: str


@cache
def _adapter(kind: Any) -> TypeAdapter[Any]:
    return TypeAdapter(kind)


def stored_kinds() -> Iterator[type[Stored]]:
    """The exported classes that name a kind, then plugins'. Each is loaded only when reached."""
    yield Curve
    package = import_module("sitefx")
    for name in package.__all__:
        value = getattr(package, name) if name[0].isupper() else None
        if isinstance(value, type) and issubclass(value, Stored) and "stored_as" in vars(value):
            yield value
    yield from installed_registry().results.values()


def summary_of(result: Stored) -> dict[str, Any]:
    """The headline figures, for programs that read the JSON directly. sitefx ignores them."""
    return {key: None if value != value else value for key, value in result.summary().items()}


def _parts(item: Any, stored: Any) -> Iterator[tuple[Stored, dict[str, Any]]]:
    """Each result or curve within this one, and itself, beside its JSON."""
    if isinstance(item, tuple) and item and is_dataclass(item[0]):
        for pair in zip(item, stored, strict=True):
            yield from _parts(*pair)
    elif is_dataclass(item) and isinstance(stored, dict):
        for name in {field.name for field in fields(item)} & stored.keys():
            yield from _parts(getattr(item, name), stored[name])
        if isinstance(item, Stored):
            yield item, stored


def _restore(item: Stored, stored: dict[str, Any]) -> None:
    """Gives it what it kept beside its fields. Its warnings get their codes back."""
    for name, kind in _KEPT.items():
        if hasattr(type(item), name) and (key := name.lstrip("_")) in stored:
            item._set(**{name: _adapter(kind).validate_python(stored[key])})
    if "findings" in stored:
        findings = tuple(
            Finding(**vars(f)) for f in _adapter(list[_Row]).validate_python(stored["findings"])
        )
        coded: dict[str, str] = {finding: finding for finding in findings}
        if not coded.keys() >= set(warnings := vars(item).get("warnings", ())):
            raise ValueError("some of its findings are missing")
        item._set(
            _findings=findings, **{"warnings": tuple(map(coded.get, warnings))} if warnings else {}
        )


def _feed(digest: Any, value: Any) -> None:
    """By value, so that neither a file's layout nor its spelling of a number matters."""
    if isinstance(value, dict):
        value = [part for key in sorted(value) for part in (key, value[key])]
    if isinstance(value, list):
        digest.update(b"[%d" % len(value))
        if set(map(type, value)) <= {float, int}:
            digest.update((np.array(value, "<f8") + 0.0).tobytes())
        else:
            for item in value:
                _feed(digest, item)
    elif type(value) in (float, int):
        digest.update(b"#" + struct.pack("<d", value + 0.0))
    else:
        digest.update(json.dumps(value).encode())


def _checksum(content: Any) -> str:
    _feed(digest := hashlib.sha256(), content)
    return digest.hexdigest()


def format_result(result: Stored) -> str:
    kind = next((base for base in type(result).__mro__ if "stored_as" in vars(base)), None)
    if kind is None:
        raise PluginError(f"{type(result).__name__} must set `stored_as` to be saved")
    head = {
        "format": "sitefx",
        "format_version": FORMAT_VERSION,
        "sitefx_version": __version__,
        "kind": result.stored_as,
        "summary": summary_of(result),
    }
    content = _adapter(kind).dump_python(result, mode="json")
    for item, stored in _parts(result, content):
        for name in filter(_KEPT.get, item._kept()):
            stored[name.lstrip("_")] = _adapter(_KEPT[name]).dump_python(
                getattr(item, name), mode="json"
            )
        stored["findings"] = [finding._as_json() for finding in item.findings]
    body = to_json(content, inf_nan_mode="null").decode()
    head["checksum"] = _checksum(from_json(body))
    return f'{json.dumps(head, indent=2)[:-2]},\n  "result": {body}\n}}\n'


def parse_result(text: str) -> Stored:
    try:
        document = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"not valid JSON, so perhaps truncated: {error}") from error
    if not isinstance(document, dict) or document.get("format") != "sitefx":
        raise InputError("not a result stored by sitefx")
    version = document.get("format_version")
    if not isinstance(version, int) or version < 1:
        raise InputError(f"the format_version {version!r} is not valid")
    if version > FORMAT_VERSION:
        raise InputError(
            f"a {document.get('kind')!r} result in format {version}, from sitefx "
            f"{document.get('sitefx_version')}, is newer than this sitefx; upgrade to open it"
        )
    kind = next((each for each in stored_kinds() if each.stored_as == document.get("kind")), None)
    if kind is None:
        raise InputError(
            f"the kind of result {document.get('kind')!r:.60} is unknown; install the package that "
            "wrote it, or upgrade sitefx"
        )
    content = document.get("result")
    try:
        is_whole = "checksum" not in document or document["checksum"] == _checksum(content)
        result = _adapter(cast(type, kind)).validate_python(content)
        for older in range(version, FORMAT_VERSION):
            _MIGRATIONS[older](content)
        for item, stored in _parts(result, content):
            _restore(item, stored)
    except ValidationError as error:
        raise InputError(f"the stored result is damaged: {explain(error)}") from error
    except (TypeError, ValueError, LookupError, OverflowError, RecursionError) as error:
        raise InputError("the stored result is damaged: its parts do not agree") from error
    if not is_whole:
        raise InputError("the stored result is damaged or was edited: its checksum does not match")
    return result


@overload
def read_result(path: FilePath) -> Stored: ...
@overload
def read_result(path: FilePath, kind: type[_Kind]) -> _Kind: ...
def read_result(path: FilePath, kind: type[Stored] | None = None) -> Stored:
    """Open a stored result, as the kind of object that wrote it. A folder means its result.json.

    With a `kind`, such as `sitefx.SiteResult`, any other is refused, and editors know its type.
    """
    file = Path(path) / "result.json" if Path(path).is_dir() else path
    with naming(file):
        result = parse_result(read_text(file, MAX_RESULT_BYTES))
        if kind and not isinstance(result, kind):
            raise InputError(f"it holds a stored {type(result).__name__}, not {kind.__name__}")
    return result


def write_result(result: Stored, path: FilePath) -> None:
    format_named(path, "this result", (".json",))
    write_files({Path(path): format_result(result)})
