"""The keys of a scenario file."""

from typing import Annotated, Any, Literal

from pydantic import Field, JsonValue, NonNegativeFloat, NonNegativeInt, PositiveFloat, PositiveInt, model_validator

from autonomy.core.geometry import Pose
from autonomy.core.settings import Settings
from autonomy.platforms.sim.faults import Fault
from autonomy.platforms.sim.world import Disc, Lane
from autonomy.scenario.expectations import Expect


class WorldSection(Settings):
    map: str | None = None
    """A map_server map, whose pixels darker than mid-grey are walls. Without one, the ground is open."""
    log: str | dict[str, Any] | None = None
    """A bag or a CARMEN log, or {file, scan_topic, …}, to play in place of the simulator, with the obstacles added."""
    path: str | dict[str, Any] | list[Any] | None = None
    """The reference line for laps, lateral error and the lane, written like an input of type `path`."""
    closed: bool | None = None
    """Whether the path is a loop. Without it, it is one if its ends are less than four median spacings apart."""
    lane: Lane | None = None
    start: Pose | None = None
    """x, y and yaw. Without it, the start of the path, or else (0, 0, 0)."""
    obstacles: list[Disc] = Field(default_factory=list)


class Event(Settings):
    at: NonNegativeFloat
    """Seconds from the start."""
    set: dict[str, Any] | None = None
    """New values for keys of the tree."""
    fault: Fault | None = None
    send: dict[str, JsonValue] | None = None
    """A message from the fleet."""

    @model_validator(mode="after")
    def _does_something(self) -> "Event":
        if self.set is None and self.fault is None and self.send is None:
            raise ValueError("an event needs `set`, `fault` or `send`")
        return self


class Until(Settings):
    """The run ends when one of these is reached."""

    laps: PositiveInt | None = None
    distance: PositiveFloat | None = None
    """Metres driven."""


class ScenarioFile(Settings):
    """A vehicle, a tree and a world, with what happens and what is expected."""

    version: Literal[1] = 1
    doc: str = ""
    vehicle: str
    """A bundled name or a file."""
    tree: str | dict[str, Any]
    """A bundled name, a file, or a tree written in place."""
    inputs: dict[str, Any] = Field(default_factory=dict)
    """What the tree is told."""
    world: WorldSection = WorldSection()
    """What only the simulator and the metrics know."""
    events: list[Event] = Field(default_factory=list)
    seed: Annotated[NonNegativeInt, Field(lt=2**63)] = 0
    until: Until = Until()
    time_limit: PositiveFloat = 300.0
    """Simulated seconds. Unless it is given, a log is played to its end."""
    expect: Expect = Expect()
    """For each metric a value, or {min, max}."""
