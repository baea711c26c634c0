"""What leaves propose, how proposals combine, and the one command that goes out."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

from autonomy.core.arrays import Array


@dataclass(frozen=True)
class Command:
    """Signed speed, and the steering angle; for a differential drive, `steer` is the turn rate."""

    speed: float = 0.0
    steer: float = 0.0


@dataclass(frozen=True, eq=False)
class Drive:
    """Drive so. `spin` is a turn rate on the spot, which only a differential drive can follow.

    `path` is where the footprint's centre is meant to go, (n, 2) in the vehicle's frame and in the order of
    travel, starting at the vehicle. The guard sweeps along it, and steers along it while it brakes.
    """

    source: str
    speed: float
    curvature: float = 0.0
    spin: float = 0.0
    path: Array | None = None


@dataclass(frozen=True)
class Limit:
    """Go no faster than this, in either direction."""

    source: str
    speed: float
    reason: str


@dataclass(frozen=True)
class Stop:
    """Stop for this reason, at `deceleration` or else as hard as stays stable.

    It is repeated for `hold` seconds after it was last proposed; if that is infinite, until a release.
    """

    source: str
    reason: str
    deceleration: float | None = None
    emergency: bool = False
    hold: float = 0.0


Proposal = Drive | Limit | Stop


@dataclass(frozen=True)
class Decision:
    """The proposals that count. A stop wins over the drive, and no drive means stop."""

    drive: Drive | None = None
    limit: Limit | None = None
    stop: Stop | None = None

    @classmethod
    def among(cls, proposals: Iterable[Proposal]) -> "Decision":
        """The last drive, the lowest limit and the hardest stop."""
        drive, limit, stop = None, None, None
        for proposal in proposals:
            if isinstance(proposal, Drive):
                drive = proposal
            elif isinstance(proposal, Limit):
                # A limit that is not a number is kept over any other, so that the guard sees it.
                if limit is None or (limit.speed == limit.speed and not proposal.speed >= limit.speed):
                    limit = proposal
            elif stop is None or _hardness(proposal) > _hardness(stop):
                stop = proposal
        return cls(drive, limit, stop)


def _hardness(stop: Stop) -> float:
    return float("inf") if stop.deceleration is None else stop.deceleration


InterventionKind = Literal["stale", "invalid", "fault", "unarmed", "latched", "clamp", "obstacle", "unseen", "skid"]


@dataclass(frozen=True)
class Intervention:
    """Something the guard did against the tree's wish. `reason` is for people."""

    kind: InterventionKind
    reason: str


@dataclass(frozen=True)
class Verdict:
    """The guard's last word."""

    command: Command = Command()
    interventions: tuple[Intervention, ...] = ()
