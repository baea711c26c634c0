"""Measures where an earlier keyframe lies from a new one, and how surely."""

import itertools

import numpy as np

from autonomy.core.arrays import Array
from autonomy.localization.matching import View, align, judge
from autonomy.localization.walls import Walls

PLAUSIBLE = 3.0  # standard deviations that a match may move a guess

_START_SPACING, _MOST_STARTS = 0.6, 4  # m between the guesses that are tried, and how many to each side
_THROUGH = 0.1  # the most hits behind walls, as a share
_AS_GOOD = 0.1  # a match with this much less of its hits on walls is still a rival; overlap alone varies so much
_SHARED_ERRORS = 0.25  # of a match's information; its hits do not err independently


def tie(
    walls: Walls, view: View, expected: Array, doubt: Array, least_fit: float, sigma: float
) -> tuple[Array, Array] | None:
    """The pose of `view` among `walls` and its information, if `least_fit` of its hits lie on them.

    `doubt` has the standard deviations of `expected`. Where the scan fits as well at several poses, as along a
    corridor or an even bend, the information says nothing about the way from one to the other.
    """
    count = min(int(PLAUSIBLE * doubt[0] / _START_SPACING), _MOST_STARTS)
    offsets = _START_SPACING * np.arange(-count, count + 1)
    starts = expected + np.array(list(itertools.product(offsets, offsets, [0.0])))
    prior = np.diag(np.minimum(doubt, _START_SPACING / 2) ** 2)
    poses, information = align(walls, view, starts, np.tile(prior, (len(starts), 1, 1)), sigma)
    fit = judge(walls, view, poses, sigma)
    surprise = np.square((poses - expected) / doubt).sum(axis=1)
    good = (fit.on_wall >= least_fit) & (fit.through <= _THROUGH) & (surprise < PLAUSIBLE**2)
    if not good.any():
        return None
    rivals = good & (fit.on_wall >= fit.on_wall[good].max() - _AS_GOOD)
    best = np.where(rivals, surprise, np.inf).argmin()
    others = poses[rivals] - poses[best]
    sure = _SHARED_ERRORS * information[best]
    return poses[best], np.linalg.solve(np.eye(3) + sure @ others.T @ others, sure)
