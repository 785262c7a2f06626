"""Lists all that users may rely on. Run it to add what is new to surface.txt."""

import inspect
from dataclasses import fields, is_dataclass
from pathlib import Path
from typing import get_args, get_type_hints

import click

import sitefx
from sitefx import testing
from sitefx.cli import _group
from sitefx.inversion.options import SiteKnowledge
from sitefx.jobs.survey.summary import COLUMNS
from sitefx.methods.abic.options import AbicOptions
from sitefx.methods.array.options import ArrayOptions
from sitefx.methods.basin.options import BasinOptions
from sitefx.methods.basin.project import Project
from sitefx.methods.basin.waves.options import LineOptions
from sitefx.methods.earthquakes.options import EarthquakeOptions
from sitefx.methods.hv.options import HVOptions
from sitefx.methods.lateral.options import LateralOptions
from sitefx.methods.lateral.ratios.options import RatioOptions
from sitefx.stream import StreamAccessor
from sitefx_server.stubs import sitefx_pb2 as pb

PINNED = Path(__file__).with_name("surface.txt")
KEYWORDS = {
    "hvsr": HVOptions,
    "array_dispersion": ArrayOptions,
    "earthquake_ratios": EarthquakeOptions,
    "power_ratios": RatioOptions,
    "love_waves": LineOptions,
    "invert": SiteKnowledge,
    "invert_abic": AbicOptions,
    "invert_basin": BasinOptions,
    "invert_lateral": LateralOptions,
    "basin project": Project,
}
# Reachable, but for sitefx's own use.
INTERNAL = {"usable", "weights", "support", "require_site", "filtered", "best_trials", "of", "near"}


def signature(function):
    given = inspect.signature(function)
    bare = [each.replace(annotation=each.empty) for each in given.parameters.values()]
    return str(given.replace(parameters=bare, return_annotation=given.empty))


def parts_of(annotation):
    """The dataclasses that a field can hold."""
    yield from [annotation] if is_dataclass(annotation) else ()
    for inner in get_args(annotation):
        yield from parts_of(inner)


def class_lines(kind, seen):
    if kind in seen:
        return
    seen.add(kind)
    declared = (
        [f.name for f in fields(kind)] if is_dataclass(kind) else getattr(kind, "model_fields", ())
    )
    yield f"class {kind.__name__}({', '.join(declared)})"
    inherited = {*dir(sitefx.Options), *dir(Exception), *declared, *INTERNAL}
    inherited |= set(dir(str) if issubclass(kind, str) else ())
    for name in (name for name in dir(kind) if name[0] != "_" and name not in inherited):
        member = getattr(kind, name)
        yield f"{kind.__name__}.{name}{signature(member) if inspect.isroutine(member) else ''}"
    for hint in get_type_hints(kind).values() if is_dataclass(kind) else ():
        for part in parts_of(hint):
            yield from class_lines(part, seen)


def lines():
    seen = set()
    yield from class_lines(StreamAccessor, seen)
    for module in (sitefx, testing):
        for name in module.__all__:
            value = getattr(module, name)
            yield f"{module.__name__}.{name}{signature(value) if inspect.isfunction(value) else ''}"
            yield from class_lines(value, seen) if inspect.isclass(value) else ()
    plugins = {n: p.options for c in sitefx.Registry().catalogues for n, p in c.plugins.items()}
    for name, options in (KEYWORDS | plugins).items():
        yield f"options of {name}: {' '.join(options.model_fields)}"
    for name in _group.list_commands(context := click.Context(_group)):
        command = _group.get_command(context, name)
        own = getattr(inspect.getmodule(command.callback), "_OWN_PARAMETERS", command.params)
        yield f"sitefx {name} {' '.join(word for p in own for word in p.opts + p.secondary_opts)}"
    yield f"summary.csv: {' '.join(COLUMNS)}"
    for method in pb.DESCRIPTOR.services_by_name["SitefxService"].methods:
        yield f"rpc {method.name}({method.input_type.name}) {method.output_type.name}"
    for name, message in pb.DESCRIPTOR.message_types_by_name.items():
        yield f"message {name}: {' '.join(f'{f.name}={f.number}' for f in message.fields)}".strip()
    for enum in pb.DESCRIPTOR.enum_types_by_name.values():
        yield f"enum {enum.name}: {' '.join(f'{v.name}={v.number}' for v in enum.values)}"


if __name__ == "__main__":
    promised = {*PINNED.read_text().splitlines(), *(line.strip() for line in lines())}
    PINNED.write_text("".join(f"{line}\n" for line in sorted(promised)))
