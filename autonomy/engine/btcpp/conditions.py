"""BehaviorTree.CPP's pre- and post-conditions, which are attributes there and nodes around the node here."""

from autonomy.core.errors import InputError
from autonomy.engine.btcpp.known import TWINS, Data, assignments
from autonomy.engine.btcpp.script import NotExpressible, Rename, to_expression
from autonomy.formats.xml_file import Element

# From the innermost to the outermost.
HOOKS = ("_onSuccess", "_onFailure", "_post", "_onHalted", "_while", "_skipIf", "_successIf", "_failureIf")

# We have no status SKIPPED. Under these parents it means the same as one that we have.
_SKIPPED = {
    **dict.fromkeys(("sequence", "reactive_sequence", "sequence_with_memory", "pipeline_sequence"), "succeed"),
    **dict.fromkeys(("fallback", "reactive_fallback"), "fail"),
}


def with_hooks(node: Data, element: Element, parent: str, key: Rename) -> Data:
    skipped = _SKIPPED.get(TWINS[parent].kind) if parent in TWINS else None
    for hook in HOOKS:
        if code := element.attributes.get(hook, "").strip():
            try:
                node = _hooked(node, hook, code, skipped, key)
            except NotExpressible:
                remedy = "Move it into a node of its own, such as Script or Precondition, which can be external."
                raise InputError.at(element.place, f'`{hook}="{code}"` has no counterpart here', remedy) from None
    return node


def _hooked(node: Data, hook: str, code: str, skipped: str | None, key: Rename) -> Data:
    if hook in ("_onSuccess", "_onFailure", "_post"):
        won = assignments(code, key) if hook != "_onFailure" else "succeed"
        lost = {"force_failure": {"do": assignments(code, key)}} if hook != "_onSuccess" else "fail"
        return {"if_then_else": {"children": [node, won, lost]}}
    instead = {"_successIf": "succeed", "_failureIf": "fail", "_skipIf": skipped, "_while": skipped}.get(hook)
    if instead is None:
        raise NotExpressible
    test = {"condition": {"if": to_expression(code, key)}}
    if hook == "_while":
        return {"if_then_else": {"reactive": True, "children": [test, node, instead]}}
    return {"if_then_else": {"children": [test, instead, node]}}
