"""A taught route: where the vehicle went, and what its cameras saw from there."""

from collections.abc import Iterator, Mapping
from functools import cached_property

import numpy as np

from autonomy.core.arrays import Array, frozen
from autonomy.core.path import Path
from autonomy.core.pose3 import Pose3
from autonomy.vision.rigid import steps_of

FEWEST_LANDMARKS = 20  # of a keyframe that is of any use
_GAP, _ASKEW = 4.0, 0.035  # spacings and rad that are worth a warning
_LEAST_STEP = 0.05  # of the spacing, between two points of the path


class VisualRoute:
    """For each keyframe: the vehicle's `poses` and its camera's `views` (k, 4, 4), and its count of landmarks.

    `points` and `patches` list the landmarks keyframe by keyframe, each in that keyframe's optical frame. `mountings`
    has for each camera what the vehicle file said, and what the adjustment made of it.
    """

    def __init__(
        self,
        poses: Array,
        views: Array,
        counts: Array,
        points: Array,
        patches: Array,
        spacing: float,
        mountings: Mapping[str, tuple[Pose3, Pose3]],
    ) -> None:
        self.poses, self.views, self.counts = frozen(poses), frozen(views), frozen(counts, np.int64)
        self.points, self.patches = frozen(points, np.float32), frozen(patches, np.int8)
        self.spacing, self.mountings = spacing, dict(mountings)
        self._starts = np.append(0, np.cumsum(counts))

    def landmarks(self, keyframe: int) -> tuple[Array, Array]:
        """Its points and their patches."""
        part = slice(*self._starts[keyframe : keyframe + 2])
        return self.points[part].astype(float), self.patches[part]

    def mounting_of(self, camera: str, written: Pose3) -> Pose3:
        """The refined one, unless the vehicle file has changed since: then the camera has been moved or measured."""
        taught, refined = self.mountings.get(camera, (written, written))
        return refined if np.allclose(taught, written) else written

    @cached_property
    def path(self) -> Path:
        """In the order of teaching. Where the driver backed up and went on again, it has the first passage."""
        places = self.poses[:, :2, 3]
        steps = (np.diff(places, axis=0) * self.poses[1:, :2, 0]).sum(1)
        progress = np.append(0.0, np.cumsum(steps))
        progress *= 1 if progress.max() >= -progress.min() else -1
        kept = [0]
        for keyframe, made in enumerate(progress.tolist()):
            if made > progress[kept[-1]] + _LEAST_STEP * self.spacing:
                kept.append(keyframe)
        return Path(places[kept])

    @property
    def longest_gap(self) -> float:
        """The longest stretch between keyframes that have landmarks enough, m."""
        s = np.append(0.0, np.cumsum(np.linalg.norm(np.diff(self.poses[:, :3, 3], axis=0), axis=1)))
        return float(np.diff([0.0, *s[self.counts >= FEWEST_LANDMARKS], s[-1]]).max())

    def warnings(self) -> Iterator[str]:
        if self.longest_gap > _GAP * self.spacing:
            yield f"No camera had landmarks for {self.longest_gap:.1f} m of the route: a repeat will stop there."
        for name, (written, refined) in self.mountings.items():
            turn = np.linalg.norm(steps_of(np.linalg.inv(written.matrix) @ refined.matrix)[3:])
            if turn > _ASKEW:
                yield f"`{name}` seems turned {np.degrees(turn):.1f}° from its `mounting`. The route allows for that."

    def describe(self) -> dict[str, object]:
        return {
            "length": self.path.length,
            "keyframes": len(self.poses),
            "sightings": len(self.points),
            "longest_gap": self.longest_gap,
            "mountings": {name: [round(each, 4) for each in pair[1]] for name, pair in self.mountings.items()},
        }
