"""A road network, as directed lanes."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from autonomy.core.georeference import Georeference
from autonomy.core.path import Path


@dataclass(frozen=True, eq=False)
class DirectedLane:
    """`centre` has widths, and speeds if there is a limit. A two-way lane is two of these with one `name`.

    `successors` go on from its end, and `neighbours` run beside it, the same way, and may be changed into. Both are
    positions in the graph's `lanes`.
    """

    name: str
    centre: Path
    successors: tuple[int, ...] = ()
    neighbours: tuple[int, ...] = ()
    closed: bool = False


@dataclass(frozen=True, eq=False)
class LaneGraph:
    """`places` are named points, which can be goals."""

    lanes: tuple[DirectedLane, ...]
    places: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    georeference: Georeference | None = None

    @property
    def names(self) -> set[str]:
        return {lane.name for lane in self.lanes}
