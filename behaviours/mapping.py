"""Making a map while driving."""

import logging
import math
from concurrent.futures import wait
from pathlib import Path as FilePath

from py_trees.common import Status

from autonomy.core.errors import InputError
from autonomy.core.geometry import Pose
from autonomy.core.grid import Grid
from autonomy.core.marks import Mark
from autonomy.engine.jobs import Job
from autonomy.engine.node import FAILURE
from autonomy.engine.ports import param, writes
from autonomy.formats.map_server import write_map
from autonomy.mapping.occupancy import Occupancy, drawing_seconds
from autonomy.mapping.slam import Slam, Tuning, warm_up
from autonomy.mapping.survey import Survey

from .estimator import Estimator

_log = logging.getLogger(__name__)


class BuildMap(Estimator):
    """Map the surroundings by lidar SLAM and keep the pose on that map, in place of `localize`.

    With a pose sensor the scans are drawn at its poses. The map is saved as `map.yaml` in the run's folder each time it
    is renewed, and at the end. Succeeds while scans fit what it has mapped, and fails while they contradict it.
    """

    needs = ("scan", "odometry")

    map: Grid = writes("map", "The map so far. It is renewed every `refresh` seconds, and when a loop closes.")
    start: Pose | None = param(
        None, "The first pose, which places the map. Without one: the last `pose`, else the origin."
    )
    resolution: float = param(Tuning.resolution, "The size of a cell, m.", ge=0.01)
    spacing: float = param(Tuning.spacing, "The distance between the scans that the map is made of, m.", gt=0)
    sigma: float = param(Tuning.sigma, "How far a hit lies from the wall that another scan shows, m.", gt=0)
    refresh: float = param(1.0, "Seconds between renewals of the map.", ge=0)

    def prepare(self) -> None:
        super().prepare()
        warm_up()
        self._slam = Slam(self.reckoning, Tuning(self.resolution, self.spacing, self.sigma), self.start_job)
        self._occupancy = Occupancy(self.resolution)
        self._drawing: Job[tuple[Occupancy, Grid]] | None = None
        self._drawn, self._drawn_at = self._slam.survey, -math.inf
        self._marks: dict[str, Mark] = {}
        self._file = self.context.out and self.context.out / "map.yaml"

    def update(self) -> Status:
        self.reckon()
        now, scan, slam = self.observation.time, self.scan, self._slam
        if self.vehicle.has("pose"):
            pose = self.sensed_pose(now)
            if taken_at := self.sensed_pose(scan.stamp):
                slam.update_at(scan, taken_at)
        else:
            if self._written is None:
                slam.place(self.start or self.inherited_pose() or Pose(), now)
            slam.update(scan)
            pose = slam.pose_at(now)
        self._renew_map(slam.survey)
        if slam.lost:
            self.feedback_message = "the scan contradicts the map so far"
            return FAILURE
        return self.publish(pose)

    def shutdown(self) -> None:
        if self._drawing:
            wait([self._drawing.future])  # or it might save its older map last
        if self._file and self._slam.survey.keyframes:
            _draw(self._occupancy, self._slam.survey.optimised(), self._file)

    def _renew_map(self, survey: Survey) -> None:
        if self._drawing and self._drawing.done:
            (self._occupancy, self.map), self._drawing = self._drawing.result, None
            self._marks = {"map": Mark("grid", self.map), "keyframes": Mark("points", self._occupancy.poses[:, :2])}
        due = self.time >= self._drawn_at + self.refresh or survey.closures > self._drawn.closures
        if due and self._drawing is None and survey.graph is not self._drawn.graph:
            latency = drawing_seconds(len(survey.keyframes))
            self._drawing = self.start_job(_draw, self._occupancy, survey, self._file, latency=latency)
            self._drawn, self._drawn_at = survey, self.time
        for name, mark in self._marks.items():
            self.show(name, mark)


def _draw(occupancy: Occupancy, survey: Survey, file: FilePath | None) -> tuple[Occupancy, Grid]:
    occupancy = occupancy.with_scans(survey.scans, survey.graph.poses)
    grid = occupancy.grid()
    if file:
        try:
            write_map(grid, file)
        except (OSError, InputError) as error:  # a full disk costs the file, never the drive
            _log.warning("The map could not be saved: %s", error)
    return occupancy, grid
