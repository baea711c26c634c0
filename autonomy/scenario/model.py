"""The keys of a scenario file."""

from typing import Annotated, Any, Literal

from pydantic import (
    ConfigDict,
    Field,
    JsonValue,
    NonNegativeFloat,
    NonNegativeInt,
    PositiveFloat,
    PositiveInt,
    model_validator,
)

from autonomy.core.geometry import Pose
from autonomy.core.settings import Settings
from autonomy.engine.declarations import Script
from autonomy.platforms.sim.body import INSTANT
from autonomy.platforms.sim.faults import Fault
from autonomy.platforms.sim.random_room import RandomRoom
from autonomy.platforms.sim.relief import Kerb, Ramp
from autonomy.platforms.sim.roadside import RoadsideUnit
from autonomy.platforms.sim.world import AnyObstacle, Lane, World
from autonomy.scenario.conditions import Written
from autonomy.scenario.expectations import Expect
from autonomy.scenario.looks_section import LooksSection
from autonomy.scenario.situation import Situation


class OtherVehicle(Settings):
    model_config = ConfigDict(populate_by_name=True)

    vehicle: str | dict[str, Any]
    tree: str | dict[str, Any]
    inputs: dict[str, Any] = Field(default_factory=dict)
    start: Pose | None = None
    """x, y and yaw."""
    s: float | None = None
    """In place of `start`: metres along the world's path."""
    offset: float = 0.0
    """With `s`: metres to the left of the path."""
    kind: str = Field(default="car", alias="class")
    """What an object list calls it."""

    @model_validator(mode="after")
    def _starts_one_way(self) -> "OtherVehicle":
        if (self.start is None) == (self.s is None) or (self.offset and self.s is None):
            raise ValueError("a vehicle needs either `start: [x, y, yaw]`, or `s` with an optional `offset`")
        return self

    def start_in(self, world: World) -> Pose | None:
        return world.path.pose_at(self.s, self.offset) if self.s is not None and world.path else self.start


class WorldSection(Settings):
    map: str | None = None
    """A map_server map, whose pixels darker than mid-grey are walls. Without one, the ground is open."""
    random: RandomRoom | None = None
    """In place of a map: a walled room with boxes. The seed draws it, and the start unless that is given."""
    road: str | dict[str, Any] | None = None
    """A template, or {file, seed, traffic}; or a Bézier road. It gives `path`, `lane` and `start`; and an input
    whose value is `$route` gets its line."""
    log: str | dict[str, Any] | None = None
    """A bag or a CARMEN log, or {file, scan_topic, …}, to play in place of the simulator, with the obstacles added."""
    path: str | dict[str, Any] | list[Any] | None = None
    """The reference line for laps, lateral error and the lane, written like an input of type `path`."""
    closed: bool | None = None
    """Whether the path is a loop. Without it, it is one if its ends are less than four median spacings apart."""
    lane: Lane | None = None
    start: Pose | None = None
    """x, y and yaw. Without it, the start of the path, or else (0, 0, 0)."""
    obstacles: list[AnyObstacle] = Field(default_factory=list)
    ramps: list[Ramp] = Field(default_factory=list)
    """Slopes of the ground, which lidars see."""
    kerbs: list[Kerb] = Field(default_factory=list)
    """Beside the path, for 3D lidars to see."""
    looks: LooksSection | None = None
    """What cameras see besides walls and obstacles."""
    vehicles: list[OtherVehicle] = Field(default_factory=list)
    """Others, which run trees of their own."""
    roadside: list[RoadsideUnit] = Field(default_factory=list)
    """Units that see the obstacles over any wall, and send them to the vehicle."""


class Event(Settings):
    """It happens once: at a time, after a count of laps, or when a condition first holds."""

    at: NonNegativeFloat | None = None
    """Seconds from the start."""
    laps: PositiveInt | None = None
    """Laps done."""
    when: Written | None = None
    """A condition."""
    set: dict[str, Any] | None = None
    """New values for keys of the tree."""
    fault: Fault | None = None
    send: dict[str, JsonValue] | str | None = None
    """A message from the fleet, or the text of a frame."""
    obstacle: AnyObstacle | None = None
    """One that appears. Its `from` and `until` count from the event."""

    @model_validator(mode="after")
    def _does_something(self) -> "Event":
        if [self.at, self.laps, self.when].count(None) != 2:
            raise ValueError("an event needs one of `at`, `laps` and `when`")
        if all(action is None for action in (self.set, self.fault, self.send, self.obstacle)):
            raise ValueError("an event needs `set`, `fault`, `send` or `obstacle`")
        return self

    def is_due(self, now: Situation) -> bool:
        if self.at is not None:
            return self.at < now.simulator.time + INSTANT
        return self.when.holds(now.lookup) if self.when else now.lookup("laps") >= self.laps


class Until(Settings):
    """The run ends when one of these is reached."""

    laps: PositiveInt | None = None
    distance: PositiveFloat | None = None
    """Metres driven."""
    when: Written | None = None
    """A condition."""


class ScenarioFile(Settings):
    """A vehicle, a tree and a world, with what happens and what is expected."""

    version: Literal[1] = 1
    doc: str = ""
    extends: str | None = None
    """A bundled scenario or a file, of which this one gives only what differs."""
    vehicle: str | dict[str, Any]
    """A bundled name, a file, or {extends: NAME, …} with what differs from that."""
    tree: str | dict[str, Any]
    """A bundled name, a file, or a tree written in place."""
    inputs: dict[str, Any] = Field(default_factory=dict)
    """What the tree is told."""
    scripts: dict[str, Script] = Field(default_factory=dict)
    """What the tree's external nodes answer, by name, by kind, or "*" for the rest."""
    world: WorldSection = WorldSection()
    """What only the simulator and the metrics know."""
    events: list[Event] = Field(default_factory=list)
    seed: Annotated[NonNegativeInt, Field(lt=2**63)] = 0
    until: Until = Until()
    time_limit: PositiveFloat = 300.0
    """Simulated seconds. Unless it is given, a log is played to its end."""
    expect: Expect = Expect()
    """For each metric a value, or {min, max}; and conditions over time."""
