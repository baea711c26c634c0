"""The live tree in a terminal, for whoever has only SSH."""

import threading

from rich.console import Console, Group
from rich.live import Live
from rich.text import Text

from autonomy.core.interpreter import prompt_switching
from autonomy.engine.node import FAILURE, INVALID, RUNNING, SUCCESS
from autonomy.engine.spec import Tree
from autonomy.engine.tick import Tick
from autonomy.viewer.outline import Outline
from autonomy.viewer.render import rows
from autonomy.viewer.why import explain
from autonomy.viewer.wording import LONGEST, clipped

_PERIOD = 0.2  # s
_SPARE_LINES = 6  # for the sentence and the prompt
_MARKS = {RUNNING: ("▶", "bold blue"), SUCCESS: ("✓", "green"), FAILURE: ("✗", "red"), INVALID: ("·", "dim")}
_MOODS = {"driving": "bold blue", "held": "bold yellow", "stopped": "bold red", "idle": "bold"}


class TerminalTree:
    """An observer. It draws on a thread of its own, so a stalled connection delays no tick."""

    def __init__(self, tree: Tree) -> None:
        self._outline, self._console = Outline(tree.root), Console(stderr=True)
        self._newest: Tick | None = None
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._run, name="terminal-tree", daemon=True)
        self._thread.start()

    def observe(self, tick: Tick) -> None:
        self._newest = tick

    def close(self) -> None:
        self._closing.set()
        self._thread.join(timeout=1)

    def _run(self) -> None:
        # What others print is not redirected, or their threads would wait for this one's console.
        live = Live(console=self._console, auto_refresh=False, redirect_stdout=False, redirect_stderr=False)
        with prompt_switching(), live:
            closing, drawn = False, None
            while not closing:
                closing = self._closing.wait(_PERIOD)
                if (tick := self._newest) is not None and tick is not drawn:
                    live.update(picture(self._outline, tick, self._console.height - _SPARE_LINES), refresh=True)
                    drawn = tick


def picture(outline: Outline, tick: Tick, room: int) -> Group:
    """At most `room` rows of the tree around the active branch, and why the vehicle does what it does."""
    items, why, room = outline.items, explain(outline, tick), max(room, 3)
    crowded = len(items) > room
    folded = {item.number for item in items[1:] if crowded and tick.statuses[item.number] is not RUNNING}
    shown = list(rows(outline, folded))
    active = max((row for row, (item, _, _) in enumerate(shown) if tick.statuses[item.number] is RUNNING), default=0)
    first = max(min(active - room // 2, len(shown) - room), 0)
    lines = []
    for item, stem, _ in shown[first : first + room]:
        status = tick.statuses[item.number]
        mark, style = _MARKS[status]
        name = f"{mark} {clipped(item.spec.name, LONGEST)}{' …' if item.children and item.number in folded else ''}"
        note = (status is not INVALID and tick.notes[item.number]) or item.detail
        parts = ((stem, "dim"), (name, style), (f"  {clipped(note, LONGEST)}", "dim"))
        lines.append(Text.assemble(*parts, no_wrap=True, overflow="ellipsis"))
    return Group(*lines, Text(clipped(str(why), 3 * LONGEST), _MOODS[why.mood]))
