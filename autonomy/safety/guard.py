"""The guard: the last word on every command.

A command goes out unchanged if the vehicle could obey it for the reaction time and then still stop clear of
everything. If not, its speed is capped to what can. If no speed can, the guard makes the stop that it last found clear.
"""

import math
from dataclasses import replace
from typing import NamedTuple

from autonomy.core import messages
from autonomy.core.arrays import Array, frozen
from autonomy.core.command import Command, Decision, Drive, Intervention, Verdict
from autonomy.core.geometry import Pose
from autonomy.core.observation import Observation
from autonomy.core.vehicle import Vehicle
from autonomy.safety import wish
from autonomy.safety.health import Health
from autonomy.safety.motion import NO_PATH, REST, Motion
from autonomy.safety.plausibility import Movement
from autonomy.safety.reckoning import Reckoning
from autonomy.safety.surroundings import Surroundings

RESTART_MARGIN = 1.4  # times the margin, to set off toward what blocked; or the lidar's noise would inch it forward
HALVINGS = 5  # in the search for the highest clear speed
UNSTABLE_BRAKING = 0.2  # s for which a tree may slow harder than is stable; a spin takes longer than that to build up


class _Stop(NamedTuple):
    """A stop that was found clear, in the frame of `pose`: the path to steer along, if any, and the poses swept."""

    pose: Pose
    command: Command
    path: Array = NO_PATH
    swept: Array = NO_PATH


class Guard:
    """Each tick, call `observe` and then `judge`. `ready` means armed, with every sensor sound."""

    def __init__(self, vehicle: Vehicle, armed: bool) -> None:
        self.vehicle, self.armed = vehicle, armed
        self.ready = False
        self.latched: str | None = None  # the reason for a stop from outside, until it is released
        self._motion, self._health = Motion(vehicle), Health(vehicle)
        self._reckoning = Reckoning(vehicle, self._motion)
        self._surroundings = Surroundings(vehicle, self._reckoning)
        self._command, self._stop = Command(), _Stop(Pose(), Command())
        self._blocked = self._stopping = False
        self._unstable = 0.0  # s for which the tree has asked to slow harder than is stable

    def observe(self, observation: Observation) -> Observation:
        """Take in the tick's observation, and give it back for the tree without what cannot be believed."""
        for message in observation.messages:
            if message.topic == messages.ARM:
                self.armed = message.data is True
            elif message.topic == messages.STOP:
                self.latched = str(message.data or "no reason was given")
            elif message.topic == messages.RELEASE:
                self.latched = None
                self._health.release()
        state = self._reckoning.state
        pace = max(abs(state.speed), abs(state.yaw_rate) * self._motion.radius)
        fresh = self._health.observe(observation, Movement(pace, bool(self._pace(self._command))))
        self._reckoning.observe(observation.time, fresh, self._command)
        self._surroundings.observe(observation.time, fresh)
        self.ready = self.armed and not self._health.problems
        believable = self._health.believable(observation)
        # Until the guard takes over the tree steers, and steering by an old yaw rate makes a fast car swerve.
        if not self._health.problems and (present := self._reckoning.brought_forward()):
            return replace(believable, sensors={**believable.sensors, **present})
        return believable

    def judge(self, decision: Decision, fault: str | None) -> Verdict:
        """The command for what the tree decided. `fault` describes an exception in the tree."""
        drive, stop = decision.drive, decision.stop
        if reasons := self._reasons_to_stop(decision, fault):
            verdict = Verdict(self._brake(), reasons)
        elif stop or not drive:
            verdict = self._stop_as_asked(drive, stop.deceleration if stop else None)
        else:
            verdict = self._drive(drive, decision.limit.speed if decision.limit else math.inf)
        self._stopping = bool(reasons or stop or not drive)
        self._unstable = 0.0 if self._stopping else self._unstable
        self._blocked = any(each.kind == "obstacle" for each in verdict.interventions)
        self._command = verdict.command
        return verdict

    def _reasons_to_stop(self, decision: Decision, fault: str | None) -> tuple[Intervention, ...]:
        reasons = []
        if fault:
            reasons.append(Intervention("fault", fault))
        if defect := wish.defect(decision, self.vehicle):
            reasons.append(defect)
        if self.latched:
            reasons.append(Intervention("latched", f"stopped until released: {self.latched}"))
        if not self.armed:
            reasons.append(Intervention("unarmed", "the vehicle is not armed"))
        if not self._health.starting or (decision.drive and not decision.stop):
            reasons += self._health.problems
        return tuple(reasons)

    def _drive(self, drive: Drive, top: float) -> Verdict:
        wanted, clamps = wish.command_for(drive, top, self.vehicle)
        path = wish.honest_path(drive, wanted, self._reckoning.state.slip, self.vehicle)
        if (eased := self._eased(wanted, path)) and not self._try(eased, path):
            reason = f"slowing at once to {wanted.speed:.3g} m/s would spin the vehicle"
            return Verdict(eased, (Intervention("skid", reason), *clamps))
        objection = self._try(wanted, path)
        if objection is None:
            return Verdict(wanted, clamps)
        return Verdict(self._slower(wanted, path) or self._brake(), (objection, *clamps))

    def _eased(self, wanted: Command, path: Array) -> Command | None:
        """The command that slows as hard as stays stable, if `wanted` would slow harder for too long.

        The sweep cannot see this coming: on a straight the model has no disturbance to grow into a spin.
        """
        vehicle, state, so_far = self.vehicle, self._reckoning.state, self._unstable
        self._unstable = 0.0
        if not (vehicle.chassis and vehicle.chassis.saturates and state.speed > max(wanted.speed, 0.0)):
            return None
        stable = self._motion.braking(state, path)
        lowest = self._slowing(stable)
        if stable >= vehicle.limits.braking or lowest <= max(wanted.speed, 0.0):
            return None
        self._unstable = so_far + vehicle.period
        to_come = (lowest - wanted.speed) / vehicle.limits.braking
        return Command(lowest, wanted.steer) if self._unstable + to_come > UNSTABLE_BRAKING else None

    def _slower(self, wanted: Command, path: Array) -> Command | None:
        """The fastest clear command on the same arc, braking no harder than is stable."""
        pace = self._pace(wanted)
        if not pace:
            return None
        low, high = 0.0, 1.0
        if wanted.speed * self._reckoning.state.speed > 0:
            low = min(abs(self._braking_speed(math.inf) / wanted.speed), 1.0)
        if self._try(best := self._scaled(wanted, low), path):
            return None
        crawl = self.vehicle.guard.crawl_speed / pace
        for attempt in range(HALVINGS + 1):
            share = crawl if attempt == 0 and low < crawl < high else (low + high) / 2
            if self._try(slower := self._scaled(wanted, share), path):
                high = share
            else:
                low, best = share, slower
        return best

    def _try(self, command: Command, path: Array) -> Intervention | None:
        """The objection to a command. If there is none, its stop becomes the one to fall back on."""
        state, settings = self._reckoning.state, self.vehicle.guard
        margin = settings.margin
        if self._blocked:
            # Reckoning with the commanded speed makes the cap one that the vehicle can hold, so it does not lurch.
            if command.speed * state.speed >= 0 and abs(command.speed) > abs(state.speed):
                state = state._replace(speed=float(command.speed))
            if not self._pace(self._command):
                margin *= RESTART_MARGIN
        swept = self._motion.sweep(state, command, path, margin)
        if swept[-1, 4] == math.inf:
            return Intervention("skid", "the tyres would not hold: the vehicle could not stop without spinning")
        if contact := self._surroundings.contact(swept, settings.side_margin):
            return Intervention("obstacle", str(contact))
        if self._pace(command) > settings.crawl_speed + wish.ROUNDING and not self._surroundings.covers(swept):
            return Intervention("unseen", "no sensor covers all of the space that the vehicle needs to stop")
        self._stop = _Stop(self._reckoning.pose, command, path, swept)
        return None

    def _stop_as_asked(self, drive: Drive | None, deceleration: float | None) -> Verdict:
        state = self._reckoning.state
        if drive and len(self._stop.path) and drive.speed * state.speed > 0:
            path = wish.honest_path(drive, wish.command_for(drive, math.inf, self.vehicle)[0], state.slip, self.vehicle)
            if len(path):
                self._try(self._command, path)
        if deceleration is None or not 0 < deceleration < self._motion.braking(state, self._stop.path):
            return Verdict(self._brake())
        gentle = self._steered(self._braking_speed(deceleration))
        objection = self._try(gentle, self._path()) if gentle.speed else None
        return Verdict(self._brake(), (objection,)) if objection else Verdict(gentle)

    def _brake(self) -> Command:
        """The next command of the stop that was last found clear, or of a better one if that now meets something."""
        state, stop = self._reckoning.state, self._stop
        speed = self._braking_speed(math.inf)
        if abs(state.speed) <= REST or len(stop.swept) < 2 or not (self._blocked or len(stop.path)):
            return self._steered(speed)
        # Held steering corrects no errors and a wild path is not followed twice alike: next best is the track swept.
        paths = (stop.path, stop.swept[:, :2])
        options = []
        for each in dict.fromkeys((speed, 0.0)):
            for path in paths:
                self._stop = stop._replace(path=path)
                command = self._steered(each)
                swept = self._motion.sweep(state, command, self._path(), 0.0)
                spins, swept[:, 4] = swept[-1, 4] == math.inf, 0.0
                contact = self._surroundings.contact(swept, 0.0)
                if not (contact or spins):
                    return command
                options.append((spins, swept[-1, 3] - contact.distance if contact else 0.0, command, self._stop))
        *_, command, self._stop = min(options, key=lambda option: option[:2])
        return command

    def _braking_speed(self, deceleration: float) -> float:
        """The speed to command, to slow at `deceleration` or as hard as stays stable. It falls on every tick."""
        state, period, last = self._reckoning.state, self.vehicle.period, self._command.speed
        stable = self._motion.braking(state, self._stop.path)
        gentle = deceleration < stable
        if last * state.speed <= 0 or not (gentle or stable < self.vehicle.limits.braking or self.vehicle.differential):
            return 0.0
        deceleration = min(deceleration, stable)
        speed = abs(last) - deceleration * period
        if not (gentle and self._stopping):
            speed = min(speed, self._slowing(deceleration))
        return math.copysign(speed, last) if speed > 0 else 0.0

    def _slowing(self, deceleration: float) -> float:
        """The size of the command for that. A base with a lag slows by how far the command is below its speed."""
        state, period = self._reckoning.state, self.vehicle.period
        return abs(state.speed) - deceleration * max(self._motion.lag(state) + period / 2, period)

    def _steered(self, speed: float) -> Command:
        """The command at `speed` that follows the last good path, or else steers as it did."""
        vehicle, state = self.vehicle, self._reckoning.state
        path = self._path() if abs(state.speed) > REST else NO_PATH
        if not vehicle.differential:
            return Command(speed, self._motion.steer_along(state, path) if len(path) else self._command.steer)
        curvature = self._motion.steer_along(state, path) if len(path) else vehicle.curvature_of(self._stop.command)
        return Command(speed, min(max(speed * curvature, -vehicle.limits.steer), vehicle.limits.steer))

    def _path(self) -> Array:
        """The last good path, as seen from where the vehicle is now."""
        path = self._stop.path
        return frozen(self._stop.pose.relative_to(self._reckoning.pose).to_world(path)) if len(path) else NO_PATH

    def _scaled(self, command: Command, share: float) -> Command:
        return Command(command.speed * share, command.steer * share if self.vehicle.differential else command.steer)

    def _pace(self, command: Command) -> float:
        """The speed of the centre, or of the corners in a turn on the spot."""
        swing = abs(command.steer) * self._motion.radius if self.vehicle.differential else 0.0
        return max(abs(command.speed), swing)
