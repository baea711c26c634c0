"""Where each node of a tree goes, for the page and for SVG files alike.

The root is on the left and the leaves are stacked in the order of the file, so a tree grows downwards and stays
narrow. A state lists its transitions, each with an arrow through a lane on its left. Lengths are CSS pixels.
"""

import textwrap
from collections.abc import Collection
from dataclasses import dataclass, field

from autonomy.viewer.outline import Item, Outline
from autonomy.viewer.wording import clipped

ROW, ROW_GAP, COLUMN_GAP = 42, 12, 22
EXIT_ROW, STATE_GAP, LANE = 16, 16, 10
LEAF_WIDTH, PADDING = 192, 12
LETTER = {"name": 7.4, "label": 6.2, "sign": 11, "detail": 5.5}  # mean widths, a little generous
_LABEL_LETTERS, _EXIT_LETTERS = 14, 34
_FURTHEST_DROP = 160  # of a parent below its first child, so that the two are seen together
_BEND = 7


@dataclass(frozen=True)
class Text:
    """At a baseline within its box. `letters` is how many fit."""

    role: str
    text: str
    x: float
    y: float
    letters: int


@dataclass(frozen=True)
class Box:
    node: int
    role: str  # leaf, branch or state
    x: float
    y: float
    width: float
    height: float
    texts: tuple[Text, ...]
    hidden: int  # how many nodes are folded into it


@dataclass(frozen=True)
class Line:
    """An SVG path to `node`: a `link` from its parent, or an `arrow` from the state `source`."""

    role: str
    source: int
    node: int
    path: str


@dataclass
class Layout:
    boxes: list[Box] = field(default_factory=list)
    lines: list[Line] = field(default_factory=list)
    width: float = 0.0
    height: float = 0.0


def lay_out(outline: Outline, folded: Collection[int] = ()) -> Layout:
    """The nodes in `folded` are shown without what is below them."""
    placer = _Placer(outline, set(folded))
    _, placer.layout.height = placer.place(outline.items[0], 0, 0)
    placer.layout.boxes.sort(key=lambda box: box.node)
    placer.layout.width = max(box.x + box.width for box in placer.layout.boxes)
    return placer.layout


class _Placer:
    def __init__(self, outline: Outline, folded: set[int]) -> None:
        self._items, self._folded, self.layout = outline.items, folded, Layout()

    def place(self, item: Item, x: float, top: float, width: float | None = None) -> tuple[Box, float]:
        """The node's box, and the bottom of it and all that is below it."""
        role, texts, own_width = self._face(item)
        width = width or own_width
        height = ROW + EXIT_ROW * max(len(item.exits) - 1, 0)
        children = [] if item.number in self._folded else [self._items[number] for number in item.children]
        is_machine = bool(children) and children[0].is_state
        lanes = _lanes(children) if is_machine else {}
        gutter = LANE * (max(lanes.values(), default=0) + 2) if is_machine else 0
        state_width = max(self._face(child)[2] for child in children) if is_machine else None
        boxes, bottom = list[Box](), top
        for child in children:
            gap = (STATE_GAP if is_machine else ROW_GAP) if boxes else 0
            box, bottom = self.place(child, x + width + COLUMN_GAP + gutter, bottom + gap, state_width)
            boxes.append(box)
        linked = [box for box, child in zip(boxes, children, strict=True) if child.initial or not is_machine]
        y = min((linked[0].y + linked[-1].y) / 2, linked[0].y + _FURTHEST_DROP) if linked else top
        hidden = sum(1 for _ in item.spec.walk()) - 1 if item.number in self._folded else 0
        own = Box(item.number, role, x, y, width, height, texts, hidden)
        self.layout.boxes.append(own)
        self.layout.lines += [_link(own, box, is_machine) for box in linked]
        if is_machine:
            self.layout.lines += _arrows(children, boxes, lanes)
        return own, max(bottom, y + height)

    def _face(self, item: Item) -> tuple[str, tuple[Text, ...], float]:
        spec = item.spec
        if item.is_state:
            exits = [f"→ {self._items[each.target].spec.name} {each.label}" for each in item.exits] or [item.detail]
            rows = [_text("detail", text, PADDING, 33 + EXIT_ROW * i, _EXIT_LETTERS) for i, text in enumerate(exits)]
            texts = [_text("name", spec.name, PADDING, 18 if any(exits) else 25, 24), *rows]
            return "state", tuple(texts), _width(texts)
        if not item.children:
            room = LEAF_WIDTH - 2 * PADDING
            detail = item.detail or ("" if spec.name == spec.kind else spec.kind)
            name = _text("name", spec.name, PADDING, 18 if detail else 25, int(room / LETTER["name"]))
            return "leaf", (name, _text("detail", detail, PADDING, 33, int(room / LETTER["detail"]))), LEAF_WIDTH
        sign = _text("sign", item.sign, 9, 26, 2)
        left = 14 + LETTER["sign"] * max(len(item.sign), 1.2)
        if item.detail and item.detail != spec.name:
            texts = [_text("label", spec.name, left, 18, _LABEL_LETTERS), _text("detail", item.detail, left, 32, 16)]
        else:
            words = textwrap.wrap(spec.name.replace("_", " "), _LABEL_LETTERS - 2) or [spec.name]
            rows_at = [(words[0], 18), (" ".join(words[1:]), 32)] if words[1:] else [(words[0], 25)]
            texts = [_text("label", text, left, y, _LABEL_LETTERS) for text, y in rows_at]
        return "branch", (sign, *texts), _width(texts)


def _text(role: str, text: str, x: float, y: float, letters: int) -> Text:
    return Text(role, clipped(text, letters), x, y, letters)


def _width(texts: list[Text]) -> float:
    return round(max(text.x + len(text.text) * LETTER[text.role] for text in texts)) + PADDING


def _link(parent: Box, child: Box, to_state: bool) -> Line:
    x, start, end = parent.x + parent.width, parent.y + ROW / 2, child.y + ROW / 2
    if to_state:
        return Line("arrow", parent.node, child.node, f"M{x} {child.y + 14}H{child.x - 1}")
    return Line("link", parent.node, child.node, _detour(x, start, x + COLUMN_GAP / 2, child.x, end))


def _lanes(states: list[Item]) -> dict[int, int]:
    """A lane for each state that is a target, 0 being the innermost. Arrows to one state share theirs."""
    spans: dict[int, list[int]] = {}
    for state in states:
        for each in state.exits:
            spans.setdefault(each.target, [each.target]).append(state.number)
    taken: list[list[tuple[int, int]]] = [[] for _ in spans]
    lanes = {}
    for target, members in sorted(spans.items(), key=lambda pair: max(pair[1]) - min(pair[1])):
        low, high = min(members), max(members)
        lanes[target] = next(i for i, used in enumerate(taken) if all(b < low or a > high for a, b in used))
        taken[lanes[target]].append((low, high))
    return lanes


def _arrows(states: list[Item], boxes: list[Box], lanes: dict[int, int]) -> list[Line]:
    by_node = {box.node: box for box in boxes}
    arrows = []
    for state, box in zip(states, boxes, strict=True):
        for row, each in enumerate(state.exits):
            lane = box.x - LANE * (lanes[each.target] + 1.6)
            path = _detour(box.x, box.y + 29 + EXIT_ROW * row, lane, box.x - 1, by_node[each.target].y + 14)
            arrows.append(Line("arrow", state.number, each.target, path))
    return arrows


def _detour(x0: float, y0: float, lane: float, x1: float, y1: float) -> str:
    """Sideways to `lane`, along it, and sideways again, with round corners."""
    bend = min(_BEND, abs(y1 - y0) / 2)
    down, out, back = (bend if b > a else -bend for a, b in ((y0, y1), (x0, lane), (lane, x1)))
    return (
        f"M{x0:g} {y0:g}H{lane - out:g}Q{lane:g} {y0:g} {lane:g} {y0 + down:g}"
        f"V{y1 - down:g}Q{lane:g} {y1:g} {lane + back:g} {y1:g}H{x1:g}"
    )
