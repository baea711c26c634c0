"""What the nodes of one runtime share."""

from dataclasses import dataclass, field
from pathlib import Path as FilePath
from typing import Any

from autonomy.core.arrays import Array
from autonomy.core.command import Drive, Limit, Proposal, Stop, Verdict
from autonomy.core.marks import Mark
from autonomy.core.messages import Channel, Message
from autonomy.core.observation import Observation
from autonomy.core.vehicle import Vehicle
from autonomy.engine.blackboard import Blackboard
from autonomy.engine.jobs import Jobs
from autonomy.engine.values import Values


@dataclass
class Context:
    vehicle: Vehicle
    seed: int
    values: Values
    jobs: Jobs
    out: FilePath | None  # the folder for what leaves save; None when the run writes nothing
    setup_arguments: dict[str, Any]  # for the `setup` of plain py_trees behaviours
    blackboard: Blackboard = field(default_factory=Blackboard)
    channels: list[Channel] = field(default_factory=list)

    observation: Observation = field(default_factory=lambda: Observation(0.0))
    time: float = 0.0
    verdict: Verdict = field(default_factory=Verdict)  # of the tick before
    proposals: list[Proposal] = field(default_factory=list)
    outbox: list[Message] = field(default_factory=list)
    marks: dict[tuple[str, str], Mark] = field(default_factory=dict)
    # The newest message of each topic and call, and when it came, for a leaf that was not ticked just then.
    heard: dict[tuple[str, int | None], tuple[float, Message]] = field(default_factory=dict)

    def hear(self, message: Message) -> None:
        self.heard[message.topic, message.call] = (self.observation.time, message)

    @property
    def speed(self) -> float | None:
        odometry = self.observation.odometry
        return odometry.speed if odometry else None


class Proposer:
    """A leaf's say in the command. A proposal holds for the tick in which it is made."""

    def __init__(self, context: Context, source: str) -> None:
        self._context, self._source = context, source

    def drive(self, speed: float, curvature: float = 0.0, path: Array | None = None) -> None:
        """Drive at a signed speed along a curvature; `path` is as in `Drive`. The last such proposal counts."""
        self._context.proposals.append(Drive(self._source, float(speed), float(curvature), path=path))

    def spin(self, turn_rate: float) -> None:
        """Turn on the spot, which only a differential drive can."""
        self._context.proposals.append(Drive(self._source, 0.0, spin=float(turn_rate)))

    def limit(self, speed: float, reason: str) -> None:
        """Go no faster than this. The lowest limit applies."""
        self._context.proposals.append(Limit(self._source, float(speed), reason))

    def stop(self, reason: str, deceleration: float | None = None, emergency: bool = False, hold: float = 0.0) -> None:
        """Stop, whatever else is proposed: at `deceleration`, or else as hard as stays stable. See `Stop`."""
        self._context.proposals.append(Stop(self._source, reason, deceleration, emergency, hold))

    def withdraw_drive(self) -> None:
        proposals = self._context.proposals
        proposals[:] = [each for each in proposals if not (isinstance(each, Drive) and each.source == self._source)]
