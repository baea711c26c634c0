"""Leaves that drive without looking. The guard still does."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from py_trees.common import Status

from autonomy.core.command import Command
from autonomy.core.errors import Problem
from autonomy.core.vehicle import Vehicle
from autonomy.engine.leaf import Leaf
from autonomy.engine.node import RUNNING, SUCCESS
from autonomy.engine.ports import param
from autonomy.engine.spec import NodeSpec
from autonomy.formats.commands import Commands

_RATE_TOLERANCE = 0.05


class Drive(Leaf):
    """Drive at a fixed speed along a fixed curvature. SUCCESS after `seconds`, and RUNNING for ever without them."""

    speed: float = param(doc="m/s; negative is backwards.")
    curvature: float = param(0.0, "One over the turn's radius, 1/m; positive is to the left.")
    seconds: float | None = param(None, "How long to drive.", ge=0)

    def update(self) -> Status:
        if self.seconds is not None and self.has_run_for(self.seconds):
            return SUCCESS
        self.propose.drive(self.speed, self.curvature)
        return RUNNING


class PlayCommands(Leaf):
    """Issue the commands of a CSV file, one row a tick. SUCCESS on the tick after the last row.

    The columns are `t`, `cmd_speed` and `cmd_steer`, so a run's trajectory.csv plays as it is. For a differential
    drive `cmd_steer` is a turn rate. The first row is held until the vehicle is armed and its sensors are heard.
    """

    shorthand = "file"
    file: Commands = param(doc="The CSV file.")

    @classmethod
    def check(cls, spec: NodeSpec, known: Mapping[str, Any], vehicle: Vehicle | None) -> Iterator[Problem]:
        commands = known.get("file")
        if vehicle and commands and commands.times is not None and len(commands.times) > 1:
            period = float(np.median(np.diff(commands.times)))
            if abs(period * vehicle.rate - 1) > _RATE_TOLERANCE:
                cause = f"the rows are {period:g} s apart, but play one a tick, which is {vehicle.period:g} s"
                yield Problem(spec.place, cause, "Resample the file, or set the vehicle's `rate`.", warning=True)

    def initialise(self) -> None:
        self._row, self._shown_at = 0, self.time

    def update(self) -> Status:
        if self.time > self._shown_at:
            self._row, self._shown_at = self._row + 1, self.time
        if self._row >= len(self.file.speeds):
            return SUCCESS
        command = Command(float(self.file.speeds[self._row]), float(self.file.steers[self._row]))
        if self.vehicle.differential and command.speed == 0:
            self.propose.spin(command.steer)
        else:
            self.propose.drive(command.speed, self.vehicle.curvature_of(command))
        return RUNNING
