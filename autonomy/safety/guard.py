"""The guard: the last word on every command."""

from autonomy.core.command import Command, Decision, Verdict
from autonomy.core.observation import Observation
from autonomy.core.vehicle import Vehicle


class Guard:
    def __init__(self, vehicle: Vehicle, armed: bool) -> None:
        self.vehicle, self.armed = vehicle, armed
        self.ready = False

    def observe(self, observation: Observation) -> None:
        """Take in the tick's observation, before the tree does. `ready`: armed, and every sensor is sound."""
        self.ready = self.armed and all(name in observation.sensors for name in self.vehicle.sensors)

    def judge(self, decision: Decision, fault: str | None) -> Verdict:
        """The command for what the tree decided. `fault` describes an exception in the tree."""
        if fault or decision.stop or not decision.drive or not self.ready:
            return Verdict()
        drive, top = decision.drive, decision.limit.speed if decision.limit else self.vehicle.limits.speed
        command = self.vehicle.command_for(max(-top, min(drive.speed, top)), drive.curvature)
        return Verdict(Command(command.speed, drive.spin or command.steer))
