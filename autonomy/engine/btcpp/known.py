"""The nodes of BehaviorTree.CPP and Nav2 that have a counterpart here, and how each becomes it."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from autonomy.engine.btcpp.script import NotExpressible, Rename, literal, to_assignments, to_expression
from autonomy.engine.parser import bound_key

Data = dict[str, Any]  # a node as a tree file has it


@dataclass(frozen=True)
class Twin:
    """The same node under another name. `ports` maps theirs to ours; `fixed` is what ours needs to act alike."""

    kind: str
    shape: str
    ports: dict[str, str] = field(default_factory=dict)
    fixed: dict[str, Any] = field(default_factory=dict)


_SPEEDS = {name: name for name in ("min_rate", "max_rate", "min_speed", "max_speed")}

# On export, the first that fits is used.
TWINS = {
    "Sequence": Twin("sequence", "composite"),
    "AsyncSequence": Twin("sequence", "composite"),
    "Fallback": Twin("fallback", "composite"),
    "AsyncFallback": Twin("fallback", "composite"),
    "ReactiveSequence": Twin("reactive_sequence", "composite"),
    "ReactiveFallback": Twin("reactive_fallback", "composite"),
    "SequenceWithMemory": Twin("sequence_with_memory", "composite"),
    "SequenceStar": Twin("sequence_with_memory", "composite"),
    "WhileDoElse": Twin("if_then_else", "composite", fixed={"reactive": True}),
    "IfThenElse": Twin("if_then_else", "composite"),
    "PipelineSequence": Twin("pipeline_sequence", "composite"),
    "RecoveryNode": Twin("recovery", "composite", {"number_of_retries": "retries"}),
    "RoundRobin": Twin("round_robin", "composite", {"wrap_around": "wrap_around"}),
    "Inverter": Twin("invert", "decorator"),
    "ForceSuccess": Twin("force_success", "decorator"),
    "ForceFailure": Twin("force_failure", "decorator"),
    "Repeat": Twin("repeat", "decorator", {"num_cycles": "times"}),
    "KeepRunningUntilFailure": Twin("repeat", "decorator"),
    "RetryUntilSuccessful": Twin("retry", "decorator", {"num_attempts": "times"}),
    "RetryUntilSuccesful": Twin("retry", "decorator", {"num_attempts": "times"}),  # so spelt in version 3
    "RateController": Twin("rate_controller", "decorator", {"hz": "hz"}),
    "DistanceController": Twin("distance_controller", "decorator", {"distance": "distance"}),
    "SpeedController": Twin("speed_controller", "decorator", _SPEEDS),
    "AlwaysSuccess": Twin("succeed", "leaf"),
    "AlwaysFailure": Twin("fail", "leaf"),
}


@dataclass(frozen=True)
class Source:
    """An XML node whose children are converted. `values` has its ports as ours would, and `text` as written."""

    values: Data
    text: dict[str, str]
    children: list[Any]
    key: Rename

    def number(self, *names: str, default: float | None = None) -> Any:
        """The first of these ports. It must be a number here, since its unit or its sign is changed."""
        value = next((self.values[name] for name in names if name in self.values), default)
        if not isinstance(value, int | float):
            raise NotExpressible
        return value


def twin_of(twin: Twin, source: Source) -> Data:
    body = {ours: source.values[theirs] for theirs, ours in twin.ports.items() if theirs in source.values} | twin.fixed
    if body.get("times") == -1:
        del body["times"]
    if body.get("times") == 0:
        return {"succeed" if twin.kind == "repeat" else "fail": {}}
    return {twin.kind: with_children(body, twin.shape, source.children)}


def with_children(body: Data, shape: str, children: list[Any]) -> Data:
    return body if shape == "leaf" else body | ({"do": children[0]} if shape == "decorator" else {"children": children})


def in_order(nodes: list[Any]) -> Data:
    return nodes[0] if len(nodes) == 1 else {"sequence": {"children": nodes}}


def assignments(code: str, key: Rename) -> Data:
    return in_order([{"set": body} for body in to_assignments(code, key)])


def _parallel(source: Source) -> Data:
    count = len(source.children)
    success = source.number("success_count", "success_threshold", "threshold", default=-1)
    failure = source.number("failure_count", "failure_threshold", default=-1 if "threshold" in source.values else 1)
    success, failure = (count + 1 + each if each < 0 else each for each in (success, failure))
    body = {"success": "all" if success == count else success}
    return {
        "parallel": body | ({"failure": failure} if failure <= count - success else {}) | {"children": source.children}
    }


def _set_blackboard(source: Source) -> Data:
    if not source.text.get("output_key") or "value" not in source.values:
        raise NotExpressible
    key = bound_key(source.values["output_key"]) or source.key(source.text["output_key"])
    return {"set": {f"${key}" if key == "name" else key: source.values["value"]}}


def _precondition(source: Source) -> Data:
    otherwise = {"FAILURE": "fail", "SUCCESS": "succeed", "RUNNING": "wait"}.get(source.text.get("else", "FAILURE"))
    if otherwise is None:
        raise NotExpressible
    test = {"condition": {"if": to_expression(source.text.get("if", ""), source.key)}}
    if otherwise == "wait":
        return in_order([{"retry": {"do": test}}, *source.children])
    return {"if_then_else": {"children": [test, *source.children, otherwise]}}


def _switch(source: Source) -> Data:
    *cases, node = source.children
    names = [f"case_{number}" for number in range(1, len(cases) + 1)]
    if not cases or not bound_key(source.values.get("variable")) or not all(name in source.values for name in names):
        raise NotExpressible
    for name, case in reversed(list(zip(names, cases, strict=True))):
        value = bound_key(source.values[name]) and source.values[name]
        test = {"condition": {"if": f"{source.values['variable']} == {value or repr(literal(source.text[name]))}"}}
        node = {"if_then_else": {"reactive": True, "children": [test, case, node]}}
    return node


# Those that need more than a new name, with their shapes.
REWRITES: dict[str, tuple[str, Callable[[Source], Data]]] = {
    "Parallel": ("composite", _parallel),
    "Timeout": ("decorator", lambda s: {"timeout": {"seconds": s.number("msec") / 1000, "do": s.children[0]}}),
    "Delay": ("decorator", lambda s: in_order([{"wait": {"seconds": s.number("delay_msec") / 1000}}, *s.children])),
    "Precondition": ("decorator", _precondition),
    "Sleep": ("leaf", lambda s: {"wait": {"seconds": s.number("msec") / 1000}}),
    "SetBlackboard": ("leaf", _set_blackboard),
    "Script": ("leaf", lambda s: assignments(s.text.get("code", ""), s.key)),
    "ScriptCondition": ("leaf", lambda s: {"condition": {"if": to_expression(s.text.get("code", ""), s.key)}}),
    **{f"Switch{cases}": ("composite", _switch) for cases in range(2, 7)},
}
