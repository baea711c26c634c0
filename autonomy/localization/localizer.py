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
from autonomy.localization.matching import Fit, View, judge
from autonomy.localization.particles import Particles, warm_up_particles
from autonomy.localization.search import EVIDENCE, Atlas, search, search_seconds

_LONGEST_LOOK = 0.2  # s that one scan counts for, so that the first after a dropout does not decide alone
_FEW = 4  # particles kept while there is no ambiguity
_FEWEST_POINTS = 8  # a scan with fewer hits says nothing
_GUESS = (0.3, 0.15)  # standard deviations of a guess, m and rad
_SCATTER = (0.4, 0.2)  # those of new particles
_NEWCOMER = 3.0  # log weights by which a new particle has to fit better to take over
_TOLL = 1.0  # log weights that a rival of a sound pose loses with each new view, or chance would let it take over
_SAME, _SAME_PLACE = 0.1, 0.6  # m within which particles are merged, and are not rivals
_NEW_VIEW = 0.5  # m of travel after which a scan is fresh evidence; standing still proves nothing
_SCATTER_PAUSE, _SEARCH_PAUSE = 0.15, 0.5  # s
_SECONDS_A_CELL = 5e-7  # to prepare a map


class Belief(enum.Enum):
    SEARCHING = "searching the map"
    AMBIGUOUS = "several places on the map look like this one"
    GUESSED = "no scan has confirmed the guess yet"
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
        self,
        reckoning: DeadReckoning,
        tuning: Tuning,
        random: np.random.Generator,
        start_job: Starter = at_once,
        atlas: Atlas | None = None,
    ) -> None:
        self.belief, self.fit = Belief.SEARCHING, 0.0
        self.particles: Particles | None = None
        self._reckoning, self._tuning, self._random, self._start_job = reckoning, tuning, random, start_job
        self._atlas = atlas
        self._preparing: Pending | None = None
        self._next_map: Grid | None = None
        self._searching: tuple[Pending, Pose] | None = None  # and where dead reckoning had the vehicle for its scan
        self._reckoned = Pose()  # likewise for the particles
        self._stamp = self._next_scatter = self._next_search = -math.inf
        self._unfit_for = 0.0
        self._crowded = False

    @property
    def trusted(self) -> bool:
        return self.belief in (Belief.GUESSED, Belief.SOUND)

    def use_map(self, grid: Grid) -> None:
        """Change to another map, in the same frame, as soon as it is prepared."""
        self._next_map = grid

    def guess(self, pose: Pose, time: float) -> None:
        """Start again from about `pose`, which held at `time`. The first scan that does not fit refutes it."""
        self.particles, self._reckoned = Particles.at(np.array([pose]), *_GUESS), self._reckoning.pose_at(time)
        self.belief, self._searching, self._next_scatter = Belief.GUESSED, None, -math.inf

    def pose_at(self, time: float) -> Pose | None:
        """The best particle, whatever the belief."""
        if self.particles is None:
            return None
        return self.particles.first_after(self._reckoning.pose_at(time).relative_to(self._reckoned))

    def update(self, scan: Scan) -> None:
        self._change_map()
        if self._atlas is None or scan.stamp == self._stamp:
            return
        seconds, self._stamp = min(scan.stamp - self._stamp, _LONGEST_LOOK), scan.stamp
        view, reckoned = View.of(scan, self._tuning.points), self._reckoning.pose_at(scan.stamp)
        if len(view.points) < _FEWEST_POINTS:
            if self.belief is Belief.SEARCHING:  # any open space looks so
                self.belief, self.particles, self._crowded = Belief.AMBIGUOUS, None, True
            return
        if self.particles is not None:
            self.particles, fit = self._followed(
                self._atlas, view, self.particles, reckoned.relative_to(self._reckoned)
            )
            self._reconsider(self.particles, fit, seconds)
        self._reckoned = reckoned
        if self.belief is Belief.SOUND:
            self._searching = None
        else:
            self._search(self._atlas, view)

    def _change_map(self) -> None:
        if self._preparing is None and (grid := self._next_map):
            self._preparing = self._start_job(Atlas.of, grid, latency=_SECONDS_A_CELL * grid.cells.size)
            self._next_map = None
        if self._preparing and self._preparing.done:
            self._atlas, self._preparing = self._preparing.result, None

    def _fitted(self, atlas: Atlas, view: View, particles: Particles) -> tuple[Particles, Fit]:
        particles = particles.fitted(atlas.walls, view, self._tuning.sigma)
        return particles, judge(atlas.walls, view, particles.poses, self._tuning.sigma)

    def _followed(self, atlas: Atlas, view: View, particles: Particles, step: Pose) -> tuple[Particles, Fit]:
        """The particles after a step and a scan, best first, and how they fit."""
        reckoned = particles.moved(step)
        particles, fit = self._fitted(atlas, view, reckoned)
        evidence = EVIDENCE * (fit.likelihood - fit.likelihood[0])
        evidence[1:] -= _TOLL * (self.belief is Belief.SOUND)
        particles = particles.weighted(evidence * min((math.hypot(step.x, step.y) + abs(step.yaw)) / _NEW_VIEW, 1.0))
        doubtful = self.belief is Belief.GUESSED or (self.belief is Belief.SOUND and not self._fits_well(fit))
        if doubtful and self._stamp >= self._next_scatter:
            self._next_scatter = self._stamp + _SCATTER_PAUSE
            drawn = particles.scattered(self._tuning.particles // 2, *_SCATTER, self._random)
            drawn, theirs = self._fitted(atlas, view, drawn)
            particles += drawn.weighted(EVIDENCE * (theirs.likelihood - fit.likelihood[0]) - _NEWCOMER)
            fit = Fit(*np.hstack((fit, theirs)))
        kept = particles.survivors(_SAME, self._tuning.particles if self.belief is Belief.AMBIGUOUS else _FEW)
        fit = Fit(*(values[kept] for values in fit))
        # A scan that fits nowhere near shows something else, such as a crowd, and must not drag the pose.
        return particles[kept] if self._fits(fit) else reckoned, fit

    def _fits(self, fit: Fit) -> bool:
        return bool(fit.on_wall[0] >= self._tuning.min_fit and fit.through[0] <= self._tuning.max_through)

    def _fits_well(self, fit: Fit) -> bool:
        """It takes more to find the vehicle than to keep it."""
        return bool(fit.on_wall[0] >= (1 + self._tuning.min_fit) / 2 and fit.through[0] <= self._tuning.max_through / 2)

    def _reconsider(self, particles: Particles, fit: Fit, seconds: float) -> None:
        """Only a search ends being lost: a lost particle slides along walls until some corridor happens to fit."""
        self.fit, fits = float(fit.on_wall[0]), self._fits(fit)
        self._unfit_for = max(self._unfit_for - seconds, 0.0) if fits else self._unfit_for + seconds
        if self.belief is Belief.GUESSED:
            self.belief, self._unfit_for = Belief.SOUND if fits else Belief.SEARCHING, 0.0
        elif not fits and self._unfit_for >= self._tuning.lost_after and self.belief is not Belief.SEARCHING:
            self.belief = Belief.LOST
        elif self.belief is Belief.AMBIGUOUS and not self._crowded and particles.distances_from(0).max() < _SAME_PLACE:
            self.belief = Belief.SOUND

    def _search(self, atlas: Atlas, view: View) -> None:
        tuning = self._tuning
        wanted = self.belief is not Belief.AMBIGUOUS or self._crowded
        if self._searching is None and wanted and self._stamp >= self._next_search:
            job = self._start_job(search, atlas, view, tuning.sigma, tuning.particles, latency=search_seconds(atlas))
            self._searching = (job, self._reckoned)
        if self._searching and self._searching[0].done:
            (job, then), self._searching, self._next_search = self._searching, None, self._stamp + _SEARCH_PAUSE
            if job.result is not None:
                self._adopt(*self._fitted(atlas, view, job.result.moved(self._reckoned.relative_to(then))))
            if self.belief is Belief.SEARCHING:
                self.belief = Belief.LOST

    def _adopt(self, found: Particles, fit: Fit) -> None:
        if not self._fits_well(fit):
            return
        if self.belief is Belief.LOST and self.particles is not None and not self._crowded:
            # If the place where it was believed to be is as good as any, it was only blinded.
            near = (self.particles[:1] + found).distances_from(0)[1:] < _SAME_PLACE
            if (same := near & (found.weights > found.weights[0] - _NEWCOMER)).any():
                found = found[same]
        # With more look-alikes than particles, the true place may be among those left out.
        self.particles, self._crowded = found, len(found) == self._tuning.particles
        self.belief, self._unfit_for = Belief.AMBIGUOUS, 0.0
        self._reconsider(found, fit, 0.0)


def warm_up() -> None:
    """Compile the kernels, by finding a vehicle in a small room."""
    cells = np.pad(np.full((20, 20), FREE), 1, constant_values=OCCUPIED)
    localizer = Localizer(DeadReckoning(), Tuning(), np.random.default_rng(0))
    localizer.use_map(Grid(cells, 0.1))
    localizer.update(Scan(0.0, np.ones(16), 0.0, math.tau / 16, 0.0, 10.0))
    warm_up_particles()
