"""Hold a run against what its scenario expects."""

import math
from collections.abc import Iterator
from dataclasses import asdict

from autonomy.engine.tick import Tick
from autonomy.scenario.conditions import signed
from autonomy.scenario.expectations import Bounds, Expect, Expectation, Outcome, in_words, wanted
from autonomy.scenario.metrics import Metrics
from autonomy.scenario.rules import rules_of
from autonomy.scenario.situation import Situation

# Metrics that only rise (1) or only fall (-1), so that there is a moment from which a bound is lost.
_TRENDS = {
    **dict.fromkeys(("time", "distance", "laps", "max_speed", "lane_violations", "lateral_error_max"), 1),
    **dict.fromkeys(("pose_error_max", "emergency_stops", "guard_interventions", "broken_rules"), 1),
    **dict.fromkeys(("clearance", "best_lap"), -1),
}
_MOST_BREACHES = 5  # that a finding names


class Judge:
    """Judges what `expect` asks; and, unless it asks otherwise, that nothing collided and the root did not fail."""

    def __init__(self, expect: Expect) -> None:
        if expect.collisions is None and expect.outcome != "collision":
            expect = expect.model_copy(update={"collisions": Bounds(value=0)})
        self._expect, self._rules = expect, list(rules_of(expect))
        self._open = {name: bounds for name in _TRENDS if (bounds := getattr(expect, name))}
        self._lost: dict[str, tuple[float, Tick | None]] = {}

    def watch(self, now: Situation) -> None:
        for rule in self._rules:
            rule.watch(now)
        for name, bounds in self._open.items():
            value = None if name in self._lost else now.lookup(name)
            if value is not None and (value > bounds.highest if _TRENDS[name] > 0 else value < bounds.lowest):
                self._lost[name] = now.simulator.time, now.tick

    def judged(self, end: Situation, outcome: Outcome, metrics: Metrics, root_failed: bool) -> list[Expectation]:
        judged = [*self._outcome(end, outcome, root_failed), *self._metrics(end, metrics)]
        return judged + list({each.name: each for each in (rule.judged(end) for rule in self._rules)}.values())

    def _outcome(self, end: Situation, outcome: Outcome, root_failed: bool) -> Iterator[Expectation]:
        if self._expect.outcome or root_failed:
            expected, measured = (self._expect.outcome, outcome) if self._expect.outcome else ("no failure", "failure")
            finding = f"outcome is {measured}, expected {expected}"
            yield self._expectation("outcome", expected, measured, signed(expected == measured), finding, end)

    def _metrics(self, end: Situation, metrics: Metrics) -> Iterator[Expectation]:
        for name, measured in asdict(metrics).items():
            if bounds := getattr(self._expect, name):
                values = [] if measured is None else measured if isinstance(measured, list) else [measured]
                if name == "clearance" and not values:  # no obstacle ever came, so none came near
                    values = [math.inf]
                margin = min(map(bounds.margin, values), default=signed(False))
                if bounds.highest < 1 and (room := _room(name, end, margin > 0)) is not None:
                    margin = signed(margin > 0, room)
                finding = f"{name} is {in_words(measured)}, expected {wanted(bounds.written)}"
                if name == "broken_rules" and measured and end.meter.marshal:
                    finding += f" ({'; '.join(map(str, end.meter.marshal.breaches[:_MOST_BREACHES]))})"
                yield self._expectation(name, bounds.written, measured, margin, finding, end)

    def _expectation(
        self, name: str, expected: object, measured: object, margin: float, finding: str, end: Situation
    ) -> Expectation:
        if margin > 0:
            return Expectation(name, expected, measured, True, margin, finding)
        time, tick = self._lost.get(name, (end.simulator.time, end.tick))
        return Expectation(name, expected, measured, False, margin, finding, time, end.branch(tick))


def _room(name: str, end: Situation, passed: bool) -> float | None:
    """For a count that must stay zero, something that tells a near miss from a wide one."""
    meter = end.meter
    if name == "collisions":
        room = min(meter.clearance, meter.wall_clearance) if passed else end.simulator.state.speed
        return room if math.isfinite(room) else None
    return meter.progress.lane_room if name == "lane_violations" and meter.progress else None
