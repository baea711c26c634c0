"""Road templates: `<template><sequence>…`, the language of TUM Phoenix's drive_sim_road_generation.

The whole file is checked, so whether it is accepted does not depend on the seed.
"""

import os
import re
from collections.abc import Iterator
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path as FilePath
from typing import Any

from autonomy.core.errors import InputError, Place, Problem, suggest
from autonomy.courses.course import LANE
from autonomy.courses.layout import SIGN_TYPES
from autonomy.courses.shapes import middle_line
from autonomy.courses.template import CONTROLS, MOST_PIECES, Part
from autonomy.formats import files
from autonomy.formats.text import read_text
from autonomy.formats.validation import shown
from autonomy.formats.xml_file import Element, read_xml

LONGEST_PIECE = 100.0  # m
MOST_ELEMENTS = 5000
_MOST_PROBLEMS = 20
_TRUTHS = {"true": True, "1": True, "false": False, "0": False}


@dataclass(frozen=True)
class _Number:
    low: float
    high: float
    unit: str = " m"
    whole: bool = False
    default: None = None

    def read(self, element: Element, name: str) -> float:
        value = element.number(name)
        if not self.low <= value <= self.high or (self.whole and value % 1):
            remedy = f"Give a {'whole ' * self.whole}number from {self.low:g} to {self.high:g}{self.unit}."
            raise InputError.at(element.place, f"`{name}` is {value:g}", remedy)
        return int(value) if self.whole else value


@dataclass(frozen=True)
class _Word:
    words: tuple[str, ...]
    default: Any = None

    def read(self, element: Element, name: str) -> Any:
        if (word := element.value(name).lower()) not in self.words:
            raise InputError.at(element.place, f"`{name}` is {shown(word or None)}", suggest(word, self.words))
        return _TRUTHS.get(word, word)


_SIZE, _COORDINATE = _Number(0.001, LONGEST_PIECE), _Number(-LONGEST_PIECE, LONGEST_PIECE)
_COUNT, _WEIGHT = _Number(0, MOST_PIECES, "", whole=True), _Number(0, 1e9, "")
_FLAG, _STYLES = _Word(tuple(_TRUTHS), False), ("solid", "dashed", "missing")
_LINES = {
    "leftline": _Word(_STYLES, "solid"),
    "middleline": _Word(_STYLES, "dashed"),
    "rightline": _Word(_STYLES, "solid"),
}
_STRAIGHT = {**_LINES, "length": _SIZE, "isstart": _FLAG}
_ARC = {**_LINES, "radius": _Number(LANE, LONGEST_PIECE), "angle": _Number(0.1, 360, " degrees")}
_QUADRATIC = {**_LINES, **dict.fromkeys(("p1x", "p1y", "p2x", "p2y"), _COORDINATE)}
_ELEMENTS: dict[str, dict[str, Any]] = {
    "line": _STRAIGHT,
    "leftArc": _ARC,
    "rightArc": _ARC,
    "quadBezier": _QUADRATIC,
    "cubicBezier": {**_QUADRATIC, "p3x": _COORDINATE, "p3y": _COORDINATE},
    "staticObstacle": {
        **_STRAIGHT,
        "width": _Number(0.001, 5 * LANE),
        "position": _Number(-5, 5, " lane widths"),
        "anchor": _Word(("left", "center", "right"), "center"),
    },
    "blockedArea": {**_STRAIGHT, "width": _Number(0.02, 2 * LANE)},
    "zebraCrossing": {**_STRAIGHT, "middleline": _Word(_STYLES, "missing")},
    "parkingLot": _STRAIGHT,
    "parkingObstacle": {**_STRAIGHT, "width": _Number(0.001, 2 * LANE)},
    "intersection": {
        **_LINES,
        "rule": _Word(("priority-yield", "priority-stop", "yield", "stop", "equal")),
        "turn": _Word(("left", "right", "straight"), "straight"),
    },
    "trafficSign": {"type": _Word(tuple(SIGN_TYPES)), "on_opposite_side": _FLAG},
    "sequence": {},
    "optional": {"p": _Number(0, 1, "")},
    "select": {},
    "case": {"w": _WEIGHT},
    "repeat": {"min": _COUNT, "max": _COUNT},
    "shuffle": {},
}
_SPELLINGS = {tag.lower(): tag for tag in _ELEMENTS}


def bundled_templates() -> dict[str, FilePath]:
    folder = FilePath(import_module("autonomy.scenarios").__path__[0]) / "courses"
    return {file.stem: file for file in sorted(folder.glob("*.xml"))}


def find_road(name: str | os.PathLike[str], place: Place) -> FilePath:
    """A bundled template by its bare name, or any file."""
    return bundled_templates().get(os.fspath(name)) or files.find(name, place)


def is_template(file: FilePath) -> bool:
    """Whether its first XML element, outside comments, is a `template`."""
    tags = (found[1] for found in re.finditer(r"<!--.*?(?:-->|\Z)|<(\w[\w:.-]*)", read_text(file), re.DOTALL))
    return next(filter(None, tags), "").rpartition(":")[2].lower() == "template"


def read_template(file: FilePath) -> Part:
    top, problems = read_xml(file, "template"), list[Problem]()
    if sum(1 for _ in _descendants(top)) > MOST_ELEMENTS:
        raise InputError.at(top.place, f"the template has over {MOST_ELEMENTS:,} elements", "Use `repeat`.")
    template = Part("template", top.place, children=_children(top, problems))
    if problems:
        raise InputError(*problems[:_MOST_PROBLEMS])
    return template


def _descendants(element: Element) -> Iterator[Element]:
    for child in element.children:
        yield child
        yield from _descendants(child)


def _children(element: Element, problems: list[Problem]) -> tuple[Part, ...]:
    parts = []
    for child in element.children:
        try:
            _check_place(child, element)
            parts.append(Part(child.tag, child.place, {}, _children(child, problems)))
            parts[-1] = _checked(Part(child.tag, child.place, _values(child), parts[-1].children))
        except InputError as error:
            problems += error.problems
    return tuple(parts)


def _check_place(element: Element, parent: Element) -> None:
    if element.tag not in _SPELLINGS:
        raise InputError.at(element.place, f"there is no element {shown(element.tag)}", suggest(element.tag, _ELEMENTS))
    if parent.tag not in CONTROLS:
        cause = f"`{_SPELLINGS[parent.tag]}` holds a `{_SPELLINGS[element.tag]}`"
        raise InputError.at(element.place, cause, "Put one after the other.")
    if (element.tag == "case") != (parent.tag == "select"):
        cause = f"a `{_SPELLINGS[element.tag]}` stands in a `{parent.tag}`"
        raise InputError.at(element.place, cause, "A `select` holds `case` elements, and nothing else does.")


def _values(element: Element) -> dict[str, Any]:
    tag, written = _SPELLINGS[element.tag], element.attributes
    known = dict(_ELEMENTS[tag])
    if tag == "case" and "p" in written and "w" not in written:  # as older templates have it
        known = {"p": _WEIGHT}
    if tag == "repeat" and not written.keys() & known.keys():
        known = {"n": _COUNT}
    for name in sorted(written.keys() - known.keys()):
        raise InputError.at(element.place, f"this `{tag}` takes no {shown(name)}", suggest(name, known))
    for name, kind in known.items():
        if name not in written and kind.default is None:
            raise InputError.at(element.place, f"the `{tag}` has no `{name}`", "Add it.")
    values = {name: kind.read(element, name) if name in written else kind.default for name, kind in known.items()}
    if "n" in values:
        return {"min": values["n"], "max": values["n"]}
    return {"w": values["p"]} if tag == "case" and "p" in values else values


def _checked(part: Part) -> Part:
    if part.tag == "repeat" and part["min"] > part["max"]:
        raise InputError.at(part.place, "`min` is above `max`", "Swap them.")
    if part.tag == "select" and not any(case.values.get("w", 1) for case in part.children):
        raise InputError.at(part.place, "the `select` has no `case` with a weight above 0", "Add one.")
    if part.tag.endswith("bezier"):
        middle_line(part)  # which refuses one that is too tight
    return part
