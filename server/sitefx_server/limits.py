"""What one request may ask for."""

import os
from collections.abc import Mapping
from functools import cache
from typing import Any

import sitefx

from .refusals import Refusal

LIMITS = {
    "message_bytes": 64 * 2**20,
    "layers": 200,
    "frequencies": 10_000,
    "models": 10_000,
    "targets": 50,
    "call_work": 20_000_000,  # models times layers times frequencies times modes
    "job_work": 1_000_000,  # the same, for each model of an inversion
    "grid_cells": 40_000_000,
    "cell_updates": 10**12,
    "evaluations": 2_000_000,
    "memory_gb": 4,
    "call_seconds": 600,
    "job_seconds": 6 * 3600,
    "stored_jobs": 10_000,
}
_BYTES_PER_CELL, _CORES = 100, os.cpu_count() or 1
_USUAL_PARAMETERS = 20


def require(name: str, amount: float) -> None:
    if amount > LIMITS[name]:
        excess = f"{amount:,.0f} exceeds this server's limit of {LIMITS[name]:,}"
        raise Refusal("RESOURCE_EXHAUSTED", f"{name.replace('_', ' ')}: {excess}")


@cache
def _path_options(declared: type[sitefx.Options]) -> set[str]:
    whole = declared.model_json_schema()

    def is_place(schema: Any, followed: tuple[str, ...] = ()) -> bool:
        if isinstance(schema, dict):
            named = str(schema.get("format", ""))
            parts = list(schema.values())
            if isinstance(link := schema.get("$ref"), str) and link not in followed:
                parts.append(whole.get("$defs", {}).get(link.rpartition("/")[2]))
                followed = (*followed, link)
            return "path" in named or "uri" in named or is_place(parts, followed)
        return isinstance(schema, list) and any(is_place(part, followed) for part in schema)

    return {name for name, schema in whole.get("properties", {}).items() if is_place(schema)}


def require_no_place(plugin: Any, options: Mapping[str, Any]) -> None:
    if places := options.keys() & _path_options(plugin.options):
        raise sitefx.InputError(
            f"the option {min(places)} names a file or URL, which no request may"
        )


def require_modest(options: Mapping[str, Any]) -> None:
    """The options that could take more of the machine than the server gives."""
    for name, most in (("threads", _CORES), ("max_memory", LIMITS["memory_gb"])):
        if number(options.get(name, 0)) > most:
            raise Refusal("RESOURCE_EXHAUSTED", f"{name} exceeds this server's limit of {most}")
    for value in options.values():
        if isinstance(value, dict):
            require_modest(value)


def number(value: Any) -> float:
    try:
        return float(value)  # as the options' own validation would
    except (TypeError, ValueError):
        return 0.0


def checked_options(plugin: Any, options: Mapping[str, Any]) -> Any:
    """A plugin's validated options, within the limits and naming no file or URL."""
    require_no_place(plugin, options)
    require_modest(options)
    valid = plugin.options(**options)

    def count(name: str, default: int = 1) -> int:
        value = vars(valid).get(name, default)
        return value if isinstance(value, int) else default

    searches = (
        count("steps") * count("trials"),
        count("generations") * count("population") * _USUAL_PARAMETERS,
    )
    require("evaluations", max(count("evaluations"), *searches))
    return valid


def require_small_grid(plugin: Any, model: Any, shot: Any, options: Any) -> None:
    if hasattr(plugin, "cost"):
        unbounded = options.model_copy(update={"max_memory": 1e12})
        updates, memory = plugin.cost(model, shot, unbounded)
        require("grid_cells", memory / _BYTES_PER_CELL)
        require("cell_updates", updates)
