"""What one server shows and offers, from one run to the next."""

import logging
import os
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from queue import SimpleQueue
from typing import Literal, NoReturn

from autonomy.core.errors import InputError, Place
from autonomy.core.messages import Message
from autonomy.core.vehicle import Vehicle
from autonomy.engine.spec import Tree
from autonomy.engine.tick import Observer
from autonomy.formats.aerial import Aerial
from autonomy.scenario.loader import Scenario
from autonomy.scenario.report import Report
from autonomy.scenario.run import Run
from autonomy.viewer.breakpoints import Breakpoints
from autonomy.viewer.controls import WALKING_PACE, Controls
from autonomy.viewer.debugger import Debugger
from autonomy.viewer.document import Document
from autonomy.viewer.history import LiveHistory
from autonomy.viewer.outline import Outline
from autonomy.viewer.scene import Scene

_log = logging.getLogger(__name__)

Phase = Literal["preparing", "running", "paused", "ended"]
Inbox = Callable[[], Iterable[Message]]
Folder = str | os.PathLike[str] | None

# Few, since the garbage collector's pauses grow with what is kept. The recording has the whole run.
_KEPT_ON_A_VEHICLE = 600


@dataclass(frozen=True, eq=False)
class Showing:
    """Replaced as a whole, so that no request sees one run's tree with another's ticks."""

    scene: Scene
    generation: int
    phase: Phase
    news: str = ""
    controls: Controls | None = None
    debugger: Debugger | None = None  # there is none on a real vehicle, so nothing can pause its tick


class Bench:
    def __init__(self, document: Document | None = None, aerial: Aerial | None = None) -> None:
        self.document = document
        self._underlay = {"aerial": aerial} if aerial else {}
        self.showing = Showing(Scene("authoring", ""), 0, "preparing", "Setting up.")
        self._breakpoints = Breakpoints()
        self._wanted: SimpleQueue[tuple[Scenario, bool]] = SimpleQueue()

    def show(self, scene: Scene, news: str = "") -> None:
        """Something that does not move."""
        scene = replace(scene, world={**scene.world, **self._underlay})
        self.showing = Showing(scene, self.showing.generation + 1, "ended", news)

    def watch_vehicle(self, tree: Tree, vehicle: Vehicle, teleop: bool) -> tuple[list[Observer], list[Inbox]]:
        """For a real vehicle's loop: the observers of its ticks, and the inboxes to empty before each."""
        history = LiveHistory(_KEPT_ON_A_VEHICLE)
        controls = Controls(vehicle, min(vehicle.cruise.speed, WALKING_PACE) if teleop else None)
        title = f"{tree.file.name if tree.file else 'tree'} on {vehicle.name}"
        scene = Scene("vehicle", title, Outline(tree.root), tree.doc, vehicle, history)
        self.showing = Showing(scene, self.showing.generation + 1, "running", controls=controls)
        return [history], [controls.take]

    def simulate(
        self,
        scenario: Scenario,
        out: Folder = None,
        pace: float = 1.0,
        observers: Iterable[Observer] = (),
        paused: bool = False,
    ) -> Report:
        """Run a scenario on this thread, under the debugger."""
        self.showing = replace(self.showing, phase="preparing", news="Setting up.")
        with Run(scenario, out) as run:
            for observer in observers:
                run.watch(observer)
            debugger, outline = Debugger(run, self._breakpoints, pace, paused), Outline(run.runtime.tree.root)
            history, world = debugger.history, {**run.stage.scenery(), **self._underlay}
            scene = Scene("simulation", scenario.name, outline, scenario.doc, scenario.vehicle, history, world)
            self.showing = Showing(scene, self.showing.generation + 1, "running", "", debugger.controls, debugger)
            if self._wanted.empty():
                debugger.drive()
            report = run.finish()
        verdict = f"{'Passed' if report.passed else 'Failed'}: {'; '.join([report.ending, *report.failures])}."
        self.showing = replace(self.showing, phase="ended", news=verdict)
        return report

    def want(self, scenario: Scenario, paused: bool = False) -> None:
        """From any thread: have `keep_simulating` end the present run and begin this one."""
        earlier = self.showing.debugger
        self._wanted.put((scenario, paused))
        if earlier:
            earlier.quit()

    def keep_simulating(self, out: Folder = None) -> NoReturn:
        """Run whatever is wanted, on this thread, until it is interrupted."""
        while True:
            scenario, paused = self._wanted.get()
            pace = self.showing.debugger.pace if self.showing.debugger else 1.0
            try:
                self.simulate(scenario, out, pace, paused=paused)
            except InputError as error:
                self.showing = replace(self.showing, phase="ended", news=str(error))

    def open_document(self) -> None:
        """Show the document's tree, and make a scenario ready to run. A faulty file opens too, to be mended."""
        assert self.document is not None
        text, title = self.document.read()[0], self.document.file.name
        if (kind := self.document.kind(text)) == "vehicle":
            raise InputError.at(
                Place(self.document.file), "this is a vehicle", "Open a tree, a scenario or a recording."
            )
        try:
            tree = self.document.tree(text)
        except InputError as error:
            _log.warning("the file is opened to be mended:\n%s", error)
            self.show(Scene("authoring", title, doc="The file did not load. Its problems are listed below its text."))
            return
        self.show(Scene("authoring", title, Outline(tree.root), tree.doc or "Edit the text, then run or save it."))
        if kind == "scenario":
            self.want(self.document.scenario(text), paused=True)
