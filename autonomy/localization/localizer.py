"""Keeps a pose on a map from odometry and scans, and knows whether to believe it."""

import enum
import math
from dataclasses import dataclass

import numpy as np

from autonomy.core.geometry import Pose
from autonomy.core.grid import FREE, OCCUPIED, Grid
from autonomy.core.scan import Scan
from autonomy.localization.background import Pending, Starter, at_once
from autonomy.localization.dead_reckoning import DeadReckoning
from autonomy.localization.matching import View, judge
from autonomy.localization.particles import MotionNoise, Particles
from autonomy.localization.search import EVIDENCE, Atlas, search, search_seconds

_FEWEST_POINTS = 8  # a scan with fewer hits says nothing
_GUESS = (0.3, 0.15)  # standard deviations of a guess, m and rad
_SCATTER = (0.4, 0.2)  # those of new particles
_NEWCOMER = 3.0  # log weights by which a new particle has to fit better to take over
_SAME, _SAME_PLACE = 0.1, 0.6  # m within which particles are merged, and are not rivals
_NEW_VIEW = 0.5  # m of travel after which a scan is fresh evidence; standing still proves nothing
_SEARCH_PAUSE = 1.0  # s
_SECONDS_A_CELL = 4e-7  # to prepare a map
_NOISE = MotionNoise()


class Belief(enum.Enum):
    SEARCHING = "searching the map"
    AMBIGUOUS = "several places on the map look like this one"
    SOUND = "sound"
    LOST = "the scan does not fit the map"


@dataclass(frozen=True)
class Tuning:
    particles: int = 32
    points: int = 120  # of a scan
    sigma: float = 0.05  # m from a hit to its wall
    min_fit: float = 0.35  # the share of hits on walls under which a scan does not fit
    max_through: float = 0.25  # the share behind walls over which it does not
    lost_after: float = 0.5  # s of scans that do not fit


class Localizer:
    """Until it has a map it follows odometry. `fit` is the share of the last scan's hits that lie on walls."""

    def __init__(
        self, reckoning: DeadReckoning, tuning: Tuning, random: np.random.Generator, start_job: Starter = at_once
    ) -> None:
        self.belief, self.fit = Belief.SEARCHING, 0.0
        self.particles: Particles | None = None
        self._reckoning, self._tuning, self._random, self._start_job = reckoning, tuning, random, start_job
        self._atlas: Atlas | None = None
        self._preparing: Pending | None = None
        self._searching: tuple[Pending, Pose] | None = None
        self._reckoned = Pose()  # where dead reckoning had the vehicle at the particles' time
        self._stamp = self._next_search = -math.inf
        self._unfit_since: float | None = None
        self._unproven = self._crowded = False

    def use_map(self, grid: Grid, wait: bool = False) -> None:
        """Change to another map, in the same frame, as soon as it is prepared."""
        start = at_once if wait else self._start_job
        self._preparing = start(Atlas.of, grid, latency=_SECONDS_A_CELL * grid.cells.size)

    def guess(self, pose: Pose, time: float) -> None:
        """Start again from about `pose`, which held at `time`."""
        self.particles, self._reckoned = Particles.at(np.array([pose]), *_GUESS), self._reckoning.pose_at(time)
        self.belief, self._unproven, self._unfit_since, self._searching = Belief.SOUND, True, None, None

    def pose_at(self, time: float) -> Pose | None:
        """The best particle, whatever the belief."""
        if self.particles is None:
            return None
        return self.particles.first_after(self._reckoning.pose_at(time).relative_to(self._reckoned))

    def update(self, scan: Scan) -> None:
        if self._preparing and self._preparing.done:
            self._atlas, self._preparing = self._preparing.result, None
        if self._atlas is None or scan.stamp == self._stamp:
            return
        self._stamp = scan.stamp
        view, reckoned = View.of(scan, self._tuning.points), self._reckoning.pose_at(scan.stamp)
        if len(view.points) < _FEWEST_POINTS:
            return
        if self.particles is not None:
            self._track(self._atlas, view, self.particles, reckoned.relative_to(self._reckoned))
        self._reckoned = reckoned
        if self.belief is not Belief.SOUND:
            self._search(self._atlas, view)

    def _track(self, atlas: Atlas, view: View, particles: Particles, step: Pose) -> None:
        tuning = self._tuning
        particles = particles.moved(step, _NOISE).fitted(atlas.walls, view, tuning.sigma)
        fit = judge(atlas.walls, view, particles.poses, tuning.sigma)
        novelty = min((math.hypot(step.x, step.y) + abs(step.yaw)) / _NEW_VIEW, 1.0)
        particles = particles.weighted(novelty * EVIDENCE * (fit.likelihood - fit.likelihood.max()))
        on_wall, through = fit.on_wall, fit.through
        doubtful = not self._fits_well(on_wall[0], through[0])
        if self._unproven or (doubtful and self.belief is not Belief.AMBIGUOUS):
            drawn = particles.scattered(tuning.particles // 2, *_SCATTER, self._random)
            drawn = drawn.fitted(atlas.walls, view, tuning.sigma)
            theirs = judge(atlas.walls, view, drawn.poses, tuning.sigma)
            particles += drawn.weighted(EVIDENCE * (theirs.likelihood - fit.likelihood[0]) - _NEWCOMER)
            on_wall, through = np.append(on_wall, theirs.on_wall), np.append(through, theirs.through)
        kept = particles.survivors(
            _SAME, tuning.particles if self.belief is Belief.AMBIGUOUS else tuning.particles // 4
        )
        self.particles, self.fit = particles[kept], float(on_wall[kept[0]])
        self._reconsider(self.particles, float(through[kept[0]]))

    def _fits_well(self, on_wall: float, through: float) -> bool:
        """It takes more to find the vehicle than to keep it."""
        return on_wall >= (1 + self._tuning.min_fit) / 2 and through <= self._tuning.max_through / 2

    def _reconsider(self, particles: Particles, through: float) -> None:
        if self.fit < self._tuning.min_fit or through > self._tuning.max_through:
            self._unfit_since = self._stamp if self._unfit_since is None else self._unfit_since
            if self._unproven:
                self.belief = Belief.SEARCHING
            elif self._stamp - self._unfit_since >= self._tuning.lost_after and self.belief is not Belief.SEARCHING:
                self.belief = Belief.LOST
        else:
            self._unfit_since = None
            if self.belief is Belief.AMBIGUOUS:
                if not self._crowded and particles.distances_from(0).max() < _SAME_PLACE:
                    self.belief = Belief.SOUND
            elif self._fits_well(self.fit, through):
                self.belief = Belief.SOUND
        self._unproven = False
        if self.belief is Belief.SOUND:
            self._searching = None

    def _search(self, atlas: Atlas, view: View) -> None:
        tuning = self._tuning
        wanted = self.belief is not Belief.AMBIGUOUS or self._crowded
        if self._searching is None and wanted and self._stamp >= self._next_search:
            job = self._start_job(search, atlas, view, tuning.sigma, tuning.particles, latency=search_seconds(atlas))
            self._searching = (job, self._reckoned)
        if self._searching is None or not self._searching[0].done:
            return
        (job, then), self._searching, self._next_search = self._searching, None, self._stamp + _SEARCH_PAUSE
        if job.result is not None:
            found = job.result.moved(self._reckoned.relative_to(then), _NOISE)
            found = found.fitted(atlas.walls, view, tuning.sigma)
            fit = judge(atlas.walls, view, found.poses[:1], tuning.sigma)
            if self._fits_well(fit.on_wall[0], fit.through[0]):
                # With more look-alikes than particles, the true place may be among those left out.
                self.particles, self._crowded = found, len(found) == tuning.particles
                self.belief, self.fit = Belief.AMBIGUOUS, float(fit.on_wall[0])
                self._reconsider(found, float(fit.through[0]))
                return
        if self.belief is Belief.SEARCHING:
            self.belief = Belief.LOST


def warm_up() -> None:
    """Compile the kernels, by finding a vehicle in a small room."""
    cells = np.pad(np.full((20, 20), FREE), 1, constant_values=OCCUPIED)
    localizer = Localizer(DeadReckoning(), Tuning(), np.random.default_rng(0))
    localizer.use_map(Grid(cells, 0.1))
    localizer.update(Scan(0.0, np.ones(16), 0.0, math.tau / 16, 0.0, 10.0))
