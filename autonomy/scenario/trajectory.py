"""`trajectory.csv`: a row a tick, with the true state and the command then issued."""

from pathlib import Path as FilePath

from autonomy.core.command import Command
from autonomy.platforms.sim.state import State

HEADER = "t,x,y,yaw,speed,steer,cmd_speed,cmd_steer"
_ROW = ",".join(["%.6f"] * len(HEADER.split(","))) + "\n"


class TrajectoryWriter:
    def __init__(self, file: FilePath) -> None:
        self._stream = file.open("w", encoding="ascii", newline="\n")
        self._stream.write(HEADER + "\n")

    def add(self, time: float, state: State, command: Command) -> None:
        self._stream.write(_ROW % (time, *state.pose, state.speed, state.steer, command.speed, command.steer))

    def close(self) -> None:
        self._stream.close()
