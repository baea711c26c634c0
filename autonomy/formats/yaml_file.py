"""YAML with the scalars of version 1.2, no duplicate keys, and a line for every value.

PyYAML only parses here; its constructors follow YAML 1.1, where `no` is false and `1e-3` is text.
"""

import os
import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import yaml

from autonomy.core.errors import InputError, Place
from autonomy.formats import files
from autonomy.formats.document import Items, Table
from autonomy.formats.text import read_text

MAX_BYTES = 8 * 2**20
MAX_CHARACTERS = 2_000_000
MAX_DEPTH = 150
MAX_VALUES = 100_000  # counted with every alias expanded

_Parser = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_WORDS: dict[str, Any] = {
    **dict.fromkeys(("", "~", "null", "Null", "NULL")),
    **dict.fromkeys(("true", "True", "TRUE"), True),
    **dict.fromkeys(("false", "False", "FALSE"), False),
}
_INTEGER = re.compile(r"[-+]?[0-9]{1,300}")
_OTHER_BASE = re.compile(r"0x[0-9a-fA-F]{1,200}|0o[0-7]{1,300}")
_FLOAT = re.compile(r"[-+]?(\.[0-9]+|[0-9]+(\.[0-9]*)?)([eE][-+]?[0-9]+)?")
_SPECIAL_FLOAT = re.compile(r"[-+]?\.(inf|Inf|INF)|\.(nan|NaN|NAN)")
_STANDARD_TAG = re.compile(r"tag:yaml.org,2002:(str|int|float|bool|null|map|seq)")


def read_yaml(file: str | os.PathLike[str]) -> Table:
    """A file whose top level is a mapping."""
    place = Place(files.absolute(file), 1)
    data = parse_yaml(read_text(file, MAX_BYTES), place)
    if not isinstance(data, Table):
        cause = "the file is empty" if data is None else "the file is not a YAML mapping"
        raise InputError.at(place, cause, "Write it as lines of `key: value`.")
    return data


def parse_yaml(text: str, place: Place) -> Any:
    """The one document in `text`, which was written at `place`."""
    if len(text) > MAX_CHARACTERS:
        raise InputError.at(place, f"the YAML is over {MAX_CHARACTERS:,} characters", "Move long lists to a CSV file.")
    try:
        return _Reader(text, place).document()
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        lines = text.split("\n")
        remedy = "Check the indentation, brackets and quotes there, and quote text that contains `: `."
        if "\t" in lines[min(line, len(lines)) - 1]:
            remedy = "Indent with spaces, not tabs."
        elif error.context_mark and error.context_mark.line + 1 != line:
            remedy = f"Check the indentation, brackets and quotes from line {error.context_mark.line + 1} to there."
        raise InputError.at(replace(place, line=line), f"not valid YAML: {error.problem}", remedy) from None
    except yaml.reader.ReaderError as error:
        line = text.count("\n", 0, error.position) + 1
        raise InputError.at(replace(place, line=line), "there is a control character", "Delete it.") from None


def yaml_text(data: Any) -> str:
    """Plain data as YAML that reads back the same, here and in tools that follow version 1.1."""
    return yaml.dump(data, Dumper=_Writer, sort_keys=False, allow_unicode=True, default_flow_style=None, width=116)


class _Writer(yaml.SafeDumper):
    def ignore_aliases(self, data: Any) -> bool:
        return True

    def increase_indent(self, flow: bool = False, indentless: bool = False) -> None:
        super().increase_indent(flow, indentless=False)

    def represent_str(self, data: str) -> yaml.ScalarNode:
        style = None if isinstance(_scalar(data), str) else "'"
        # These end a line in version 1.1, and survive only as escapes.
        style = '"' if re.search("[\x85\u2028\u2029]", data) else style
        return self.represent_scalar("tag:yaml.org,2002:str", data, style)


_Writer.add_representer(str, _Writer.represent_str)


def _scalar(text: str) -> Any:
    if text in _WORDS:
        return _WORDS[text]
    if _INTEGER.fullmatch(text):
        return int(text)
    if _OTHER_BASE.fullmatch(text):
        return int(text, 0)
    if _FLOAT.fullmatch(text):
        return float(text)
    return float(text.replace(".", "")) if _SPECIAL_FLOAT.fullmatch(text) else text


class _Reader:
    def __init__(self, text: str, place: Place) -> None:
        self._events: Iterator[Any] = yaml.parse(text, _Parser)
        self._origin = place
        self._anchors: dict[str, tuple[Any, int]] = {}
        self._values = 0

    def document(self) -> Any:
        documents: list[Any] = []
        for event in self._events:
            if isinstance(event, yaml.NodeEvent) and (value := self._value(event, 0)) is not None:
                if documents:
                    raise InputError.at(self._place(event), "a second document starts here", "Keep one a file.")
                documents.append(value)
        return documents[0] if documents else None

    def _place(self, event: Any) -> Place:
        return Place(self._origin.file, event.start_mark.line + 1, self._origin.label)

    def _value(self, event: Any, depth: int) -> Any:
        before = self._values
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self._anchors:
                raise InputError.at(self._place(event), f"`*{event.anchor}` has no anchor", "Define it above.")
            value, size = self._anchors[event.anchor]
            self._count(size, event)
            return value
        self._count(1, event)
        if depth > MAX_DEPTH:
            raise InputError.at(self._place(event), f"nested over {MAX_DEPTH} deep", "Move a part to its own file.")
        if event.tag and not _STANDARD_TAG.fullmatch(event.tag):
            raise InputError.at(self._place(event), f"the tag `{event.tag}` is not read", "Write a plain value.")
        if isinstance(event, yaml.ScalarEvent):
            is_text = event.tag.endswith(":str") if event.tag else bool(event.style)
            value = event.value if is_text else _scalar(event.value)
        elif isinstance(event, yaml.SequenceStartEvent):
            value = Items(self._place(event))
            while not isinstance(item := next(self._events), yaml.SequenceEndEvent):
                value.add(self._value(item, depth + 1), self._place(item))
        else:
            value = self._table(event, depth)
        if event.anchor:
            self._anchors[event.anchor] = (value, self._values - before)
        return value

    def _table(self, start: Any, depth: int) -> Table:
        table, inherited = Table(self._place(start)), []
        while not isinstance(event := next(self._events), yaml.MappingEndEvent):
            key, place = self._value(event, depth + 1), self._place(event)
            value = self._value(next(self._events), depth + 1)
            if isinstance(key, dict | list):
                raise InputError.at(place, "a key is a list or a mapping", "Use a plain name, or quote it.")
            if key in table:
                cause = f"`{key}` is given twice, first on line {table.places[key].line}"
                raise InputError.at(place, cause, "Keep one of them.")
            if key == "<<":
                inherited += value if isinstance(value, list) else [value]
                if not all(isinstance(other, Table) for other in inherited):
                    raise InputError.at(place, "`<<` merges mappings only", "Give it the alias of one.")
            else:
                table.put(key, value, place)
        for other in inherited:
            for key in [key for key in other if key not in table]:
                table.put(key, other[key], other.places[key])
        return table

    def _count(self, values: int, event: Any) -> None:
        self._values += values
        if self._values > MAX_VALUES:
            cause = f"the YAML expands to over {MAX_VALUES:,} values"
            raise InputError.at(self._place(event), cause, "Use fewer aliases, or move long lists to a CSV file.")
