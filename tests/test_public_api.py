"""What users build on, a fact a line in `stored/public_api.txt`. Facts may be added; none may go or change.

`python tests/test_public_api.py` stores those that are new, and never drops one. Annotations are left out, since
Pythons spell them differently.
"""

import dataclasses
import inspect
import json
import re
from enum import Enum
from pathlib import Path
from typing import get_args

import pytest
import typer

import autonomy
from autonomy.cli.main import build_app
from autonomy.engine.context import Proposer
from autonomy.engine.jobs import Job
from autonomy.engine.reference import describe_nodes
from autonomy.engine.registry import Registry
from autonomy.formats.bundled import Kind, bundled
from autonomy.formats.yaml_file import read_yaml
from autonomy.platforms.log import Log
from autonomy.scenario.metrics import Metrics
from autonomy.scenario.report import Report
from autonomy.viewer.actions import DebuggerActions, EditorActions, VehicleActions
from autonomy.viewer.bench import Bench
from autonomy.viewer.questions import Questions
from autonomy.viewer.server import Server

STORED = Path(__file__).with_name("stored") / "public_api.txt"
HANDED_OUT = (Job, Log, Metrics, Proposer, Report)  # users call these, but never make one
MADE_FOR_USERS = (autonomy.Leaf, autonomy.Tick, autonomy.Vehicle)  # exported, but their constructors are ours
ENGINES_OWN = {"attach", "create", "lookup", "parse", "read_port", "stop", "structure_schema", "tick", "write_port"}
ON_INSTANCES = {
    "InputError": ("problems",),
    "Job": ("done",),
    "Leaf": ("feedback_message", "propose"),
    "Recording": ("complete", "gaps"),
    "Runtime": ("error", "status"),
}


def spelt(value):
    value = value.value if isinstance(value, Enum) else value
    return json.dumps(value, default=lambda other: str(other) if isinstance(other, Path) else "...")


def signature(name, function):
    """One fact lists what is required, so that a new parameter passes only if old calls still work."""
    given = [each for each in inspect.signature(function).parameters.values() if each.name != "self"]
    stars = {inspect.Parameter.VAR_POSITIONAL: "*", inspect.Parameter.VAR_KEYWORD: "**"}
    required = [each.name for each in given if each.default is each.empty and each.kind not in stars]
    yield f"{name}({', '.join(required)})"
    for position, each in enumerate(given):
        if each.kind in stars:
            yield f"{name} takes {stars[each.kind]}{each.name}"
        elif each.default is not each.empty:
            where = "" if each.kind is each.KEYWORD_ONLY else f" at {position}"
            yield f"{name} takes {each.name}={spelt(each.default)}{where}"


def members(name, cls):
    ours = [base for base in cls.__mro__ if base.__module__.startswith("autonomy.")]
    fields = [each.name for each in dataclasses.fields(cls)] if dataclasses.is_dataclass(cls) else []
    for member in {*fields, *getattr(cls, "model_fields", ()), *(key for base in ours for key in vars(base))}:
        if member.startswith(("_", "model_")) or (cls is autonomy.Leaf and member in ENGINES_OWN):
            continue
        if inspect.isfunction(found := getattr(cls, member, None)) or inspect.ismethod(found):
            yield from signature(f"{name}.{member}", found)
        else:
            yield f"{name}.{member}"
    for member in ON_INSTANCES.get(name, ()):
        if re.search(rf"\bself\.{member}\b", inspect.getsource(cls)):
            yield f"{name}.{member}"


def python():
    for name in autonomy.__all__:
        thing = getattr(autonomy, name)
        if inspect.isclass(thing) and thing.__module__.startswith("autonomy."):
            if thing not in MADE_FOR_USERS:
                yield from signature(name, thing if hasattr(thing, "_fields") else thing.__init__)
            yield from members(name, thing)
        else:
            yield from signature(name, thing) if inspect.isfunction(thing) else [name]
    for cls in HANDED_OUT:
        yield from members(cls.__name__, cls)


def command():
    root = typer.main.get_command(build_app())
    for name, each in {"autonomy": root, **root.commands}.items():
        arguments = [param for param in each.params if param.param_type_name == "argument"]
        options = [param for param in each.params if param.param_type_name == "option"]
        required = [str(sum(param.required for param in arguments)), *sorted(o.opts[0] for o in options if o.required)]
        yield f"{name} requires {' '.join(required)}"
        for position, param in enumerate(arguments):
            yield f"{name} takes {'arguments from' if param.nargs < 0 else 'an argument at'} {position}"
        for param in options:
            takes = "" if param.is_flag else " VALUE..." if param.multiple else " VALUE"
            default = "" if param.is_flag or param.default is None else f", by default {spelt(param.default)}"
            yield from (f"{name} {flag}{takes}{default}" for flag in param.opts)
        if each.context_settings.get("allow_extra_args"):
            yield f"{name} --ros-args"


def node():
    registry = Registry()
    yield from (f"type {name}" for name in registry.values.by_name)
    for each in describe_nodes(registry):
        kind, ports = each["kind"], each["ports"]
        yield f"{kind}({', '.join(sorted(port['name'] for port in ports if port['required']))}) is a {each['shape']}"
        if each["shorthand"]:
            yield f"{kind} has the shorthand {each['shorthand']}"
        for port in ports:
            name = f"{kind}.{port['name']}"
            default = "" if port["default"] is None else f"={spelt(port['default'])}"
            for type_ in registry.values.describe(registry.nodes[kind].ports[port["name"]].annotation).split(" or "):
                yield f"{name}{default} {'writes' if port['role'] == 'writes' else 'takes'} {type_}"


def bundle():
    for kind in get_args(Kind):
        yield from (f"{kind} {each}" for each in bundled(kind))
    for each, file in bundled("tree").items():
        yield from (f"tree {each} takes {key}" for key in read_yaml(file).get("inputs") or ())


def viewer():
    with Server(Bench(), port=0) as server:
        yield from (f"{type(route).__name__} {route.path or '/'}" for route in server.routes)
    for owner in (Questions, VehicleActions, DebuggerActions, EditorActions):
        for request, member in vars(owner).items():
            if hasattr(member, "is_request"):
                yield from signature(f"ask {request}", member)


PARTS = (python, command, node, bundle, viewer)


def facts(part):
    return {f"{part.__name__}: {fact}" for fact in part()}


def stored():
    return set(STORED.read_text(encoding="utf-8").splitlines())


@pytest.mark.parametrize("part", PARTS)
def test_nothing_that_was_released_has_gone_or_changed(part):
    promised = {fact for fact in stored() if fact.startswith(f"{part.__name__}: ")}
    assert promised
    assert sorted(promised - facts(part)) == []


def test_type_checkers_see_all_that_is_exported():
    source = inspect.getsource(autonomy)
    assert [each for each in autonomy.__all__ if f"import {each} as {each}\n" not in source] == []


if __name__ == "__main__":
    known = stored().union(*map(facts, PARTS))
    STORED.write_text("".join(f"{fact}\n" for fact in sorted(known)), encoding="utf-8")
