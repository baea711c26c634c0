"""A scenario's world on ROS 2 topics, for a driver in another process."""

import logging
import os
from collections.abc import Sequence
from contextlib import closing
from dataclasses import replace
from typing import Any

from autonomy.platforms.ros.session import Session
from autonomy.platforms.ros.signals import Signals
from autonomy.platforms.ros.stand_in import StandIn
from autonomy.platforms.ros.transport import needs_shared_memory
from autonomy.scenario.loader import Scenario
from autonomy.scenario.report import Report
from autonomy.scenario.stage import Stage

_log = logging.getLogger(__name__)

_OF_THE_TREE = ("pose_error_mean", "pose_error_max", "emergency_stops", "guard_interventions", "explored")


def serve_scenario(
    scenario: Scenario, out: str | os.PathLike[str] | None = None, pace: float = 1.0, ros_arguments: Sequence[str] = ()
) -> Report:
    """Serve it until it ends or a signal comes. Its time starts when a driver is there. Needs the main thread."""
    bulky = needs_shared_memory(scenario.vehicle)
    with Signals() as signals, Session("autonomy_sim", ros_arguments, shared_memory=bulky) as session:
        with closing(Stage(_as_seen_from_outside(scenario), out)) as stage:
            first, stand_in = stage.simulator.observe(), StandIn(session, scenario.vehicle, pace)
            _log.info("waiting for a driver on %s", session.resolve(scenario.vehicle.ros.command.topic))
            while not (signals.received or stand_in.has_driver):
                stand_in.publish(first, again=True)
                stand_in.listen_for_a_period()
            _log.info("the scenario's time runs")
            while not (signals.received or stage.outcome):
                stand_in.publish(stage.observe())
                stand_in.listen_for_a_period()
                stage.step(stand_in.command)
        return stage.finish()


def _as_seen_from_outside(scenario: Scenario) -> Scenario:
    """Without the expectations that only the tree's own process could judge."""
    expect = scenario.expect
    unseen = [name for name in _OF_THE_TREE if getattr(expect, name) is not None]
    if expect.outcome in ("success", "failure"):
        unseen.append("outcome")
    changes: dict[str, Any] = dict.fromkeys(unseen)
    beyond = {keys[:2]: condition for keys, condition in expect.conditions() if condition.needs_the_tree}
    for word, _ in beyond:
        rules = enumerate(getattr(expect, str(word)))
        changes[str(word)] = tuple(rule for number, rule in rules if (word, number) not in beyond)
    if unseen := unseen + [f"`{condition}`" for condition in beyond.values()]:
        _log.warning("not judged, since the tree runs elsewhere: %s", ", ".join(unseen))
    if any(event.set or event.send is not None for event in scenario.events):
        _log.warning("`set` and `send` events do not reach a tree that runs elsewhere")
    for condition in (scenario.until.when, *(event.when for event in scenario.events)):
        if condition and condition.needs_the_tree:
            _log.warning("`%s` is never known, since the tree runs elsewhere", condition)
    return replace(scenario, expect=expect.model_copy(update=changes))
