"""A tree as SVG, as Graphviz's DOT or as text, with no other program."""

import os
from collections.abc import Callable, Collection, Iterator
from pathlib import Path as FilePath
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from autonomy.core.errors import InputError, Place
from autonomy.engine.spec import Tree
from autonomy.formats.files import absolute, write_atomically, writing_to
from autonomy.viewer.layout import lay_out
from autonomy.viewer.outline import Item, Outline
from autonomy.viewer.wording import LONGEST, clipped

_MARGIN = 16
_INK, _FAINT, _LINE = "#1c2433", "#5d6b82", "#8794a8"
_BOXES = {"leaf": ("#ffffff", "#b6c0d0", 7), "branch": ("#eef2f8", "#c9d2e0", 10), "state": ("#f3efff", "#a998e0", 14)}
_TEXTS = {"name": (12.5, 600, _INK), "label": (11.5, 400, _INK), "sign": (13, 600, _FAINT), "detail": (11, 400, _FAINT)}


def as_svg(tree: Tree) -> str:
    outline = Outline(tree.root)
    layout = lay_out(outline)
    width, height = layout.width + 2 * _MARGIN, layout.height + 2 * _MARGIN
    svg = Element("svg", xmlns="http://www.w3.org/2000/svg", viewBox=f"0 0 {width:g} {height:g}")
    svg.attrib |= {"width": f"{width:g}", "height": f"{height:g}", "font-family": "Helvetica, Arial, sans-serif"}
    head = _add(_add(svg, "defs"), "marker", id="head", viewBox="0 0 8 8", refX=8, refY=4, orient="auto")
    head.attrib |= {"markerWidth": "6", "markerHeight": "6"}
    _add(head, "path", d="M0 0L8 4L0 8z", fill=_LINE)
    _add(svg, "rect", width="100%", height="100%", fill="#ffffff")
    picture = _add(svg, "g", transform=f"translate({_MARGIN} {_MARGIN})")
    for line in layout.lines:
        path = _add(picture, "path", d=line.path, fill="none", stroke=_LINE, stroke_width=1.3)
        if line.role == "arrow":
            path.set("marker-end", "url(#head)")
    for box in layout.boxes:
        group = _add(picture, "g", transform=f"translate({box.x:g} {box.y:g})")
        _add(group, "title").text = label(outline.items[box.node])
        fill, stroke, radius = _BOXES[box.role]
        _add(group, "rect", width=box.width, height=box.height, rx=radius, fill=fill, stroke=stroke)
        for text in box.texts:
            size, weight, colour = _TEXTS[text.role]
            _add(group, "text", x=text.x, y=text.y, font_size=size, font_weight=weight, fill=colour).text = text.text
    indent(svg)
    return tostring(svg, encoding="unicode") + "\n"


def as_dot(tree: Tree) -> str:
    lines = ["digraph tree {", "  rankdir=LR; ordering=out;", '  node [shape=box, fontname="Helvetica"];']
    items = Outline(tree.root).items
    for item in items:
        rows = (f"{item.sign} {item.spec.name}".strip(), item.detail)
        style = '"rounded,bold"' if item.is_state else "filled" if item.children else "rounded"
        lines.append(f"  n{item.number} [label={_quoted(*filter(None, rows))}, style={style}];")
        if item.parent is not None and (item.initial or not item.is_state):
            lines.append(f"  n{item.parent} -> n{item.number};")
        lines += [f"  n{item.number} -> n{e.target} [label={_quoted(e.label)}, style=dashed];" for e in item.exits]
    return "\n".join([*lines, "}", ""])


def as_text(tree: Tree) -> str:
    outline, lines = Outline(tree.root), []
    for item, stem, below in rows(outline):
        lines.append(stem + label(item))
        for each in item.exits:
            exit_text = clipped(f"→ {outline.items[each.target].spec.name} {each.label}", LONGEST)
            lines.append(f"{below}{'│' if item.children else ' '}  {exit_text}")
    return "\n".join(lines) + "\n"


FORMATS: dict[str, Callable[[Tree], str]] = {".svg": as_svg, ".dot": as_dot, ".gv": as_dot, ".txt": as_text}


def write_picture(tree: Tree, name: str | os.PathLike[str]) -> FilePath:
    """In the format that the file's suffix names."""
    file = absolute(name)
    if file.suffix.lower() not in FORMATS:
        raise InputError.at(Place(file), "the name tells no format", f"End it with one of: {', '.join(FORMATS)}.")
    with writing_to(file):
        write_atomically(file, FORMATS[file.suffix.lower()](tree).encode())
    return file


def label(item: Item) -> str:
    spec = item.spec
    kind = "" if spec.name == spec.kind else f"({'initial ' if item.initial else ''}{spec.kind})"
    return clipped(" ".join(filter(None, (spec.name, kind, item.detail and f"[{item.detail}]"))), LONGEST)


def rows(outline: Outline, folded: Collection[int] = ()) -> Iterator[tuple[Item, str, str]]:
    """Each node, with the tree's lines to the left of it, and those to the left of what is written below it."""
    waiting = [(outline.items[0], "", "")]
    while waiting:
        item, stem, below = waiting.pop()
        yield item, stem, below
        for number in () if item.number in folded else reversed(item.children):
            fork, trunk = ("└─ ", "   ") if number == item.children[-1] else ("├─ ", "│  ")
            waiting.append((outline.items[number], below + fork, below + trunk))


def _add(parent: Element, tag: str, **attributes: object) -> Element:
    return SubElement(parent, tag, {name.replace("_", "-"): str(value) for name, value in attributes.items()})


def _quoted(*lines: str) -> str:
    # Graphviz reads `&lt;` in any label as an entity, and `\N` as the node's name.
    escapes = str.maketrans({"\\": "\\\\", '"': '\\"', "&": "&amp;"})
    return '"' + "\\n".join(clipped(line, LONGEST).translate(escapes) for line in lines) + '"'
