"""Timing laps and writing them down."""

from pathlib import Path as FilePath

from py_trees.common import Status

from autonomy.core.geometry import Pose
from autonomy.core.marks import Mark
from autonomy.core.path import Path
from autonomy.engine.jobs import Job
from autonomy.engine.leaf import Leaf
from autonomy.engine.node import RUNNING, SUCCESS
from autonomy.engine.ports import param, reads, writes
from autonomy.formats.waypoints import write_path
from autonomy.localization.laps import LapCounter
from autonomy.planning.trail import Trail

SAVE_LATENCY = 0.1
REDRAW_POINTS = 10


class TimeLaps(Leaf):
    """Count and time laps, over a line across the place where this leaf was first ticked. Always SUCCESS."""

    continuous = True
    pose: Pose = reads("pose", "The vehicle's own estimate.", fresh=0.5)
    laps: int = writes("laps", "Laps done.")
    lap_time: float = writes("lap_time", "The last lap, s.")
    best_lap: float = writes("best_lap", "The fastest lap, s.")

    def prepare(self) -> None:
        self._counter: LapCounter | None = None

    def update(self) -> Status:
        if self._counter is None:
            self._counter = LapCounter(self.pose, self.time, self.vehicle.width, self.observation.scan)
            self.laps = 0
        times = self._counter.lap_times
        if self._counter.update(self.pose, self.time):
            self.laps, self.lap_time, self.best_lap = len(times), times[-1], min(times)
        self.feedback_message = f"lap {len(times)} took {times[-1]:.2f} s" if times else "on the first lap"
        return SUCCESS


class LogWaypoints(Leaf):
    """Log evenly spaced waypoints for one lap. RUNNING until it closes, then SUCCESS.

    The path is written and saved when the lap closes, and also when the leaf is halted or the run ends before that.
    """

    spacing: float = param(0.2, "Between waypoints, m.", gt=0)
    file: str = param("waypoints.csv", "Its name in the run's folder.")
    pose: Pose = reads("pose", "The vehicle's own estimate.", fresh=0.5)
    path: Path = writes("path", "The waypoints.")

    def prepare(self) -> None:
        self._saving: tuple[Job[None], Path] | None = None

    def initialise(self) -> None:
        self._counter = LapCounter(self.pose, self.time, self.vehicle.width, self.observation.scan)
        self._trail, self._drawn = Trail(self.spacing), -REDRAW_POINTS

    def update(self) -> Status:
        self._trail.extend(self.pose)
        if abs(len(self._trail) - self._drawn) >= max(REDRAW_POINTS, len(self._trail) // 50):
            self._mark, self._drawn = Mark("line", self._trail.points), len(self._trail)
        self.show("trail", self._mark)
        return SUCCESS if self._counter.update(self.pose, self.time) else RUNNING

    def terminate(self, new_status: Status) -> None:
        if path := self._trail.path(lapped=new_status is SUCCESS):
            self.path = path
            self._saving = self.start_job(_save, path, self._target, latency=SAVE_LATENCY), path

    def shutdown(self) -> None:
        if self._saving:
            job, path = self._saving
            # A job that has not begun is dropped when the runtime closes. One that has may have failed.
            if job.future.cancel():
                _save(path, self._target)
            else:
                job.future.result()

    @property
    def _target(self) -> FilePath | None:
        return self.context.out and self.context.out / FilePath(self.file).name


def _save(path: Path, file: FilePath | None) -> None:
    if file is not None:
        write_path(path, file)
