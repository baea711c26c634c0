"""From ticks to blocks. A block's first tick repeats the state, so that reading can start at any block."""

import json
import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from autonomy.core import messages
from autonomy.core.command import Drive
from autonomy.core.geometry import Pose
from autonomy.core.grid import Grid
from autonomy.core.messages import Message
from autonomy.core.path import Path
from autonomy.core.scan import Scan
from autonomy.engine.tick import Tick
from autonomy.recording import ros_messages as ros
from autonomy.recording.container import Block, Entry, Schema
from autonomy.recording.packing import Packer, dumps, scan_frame
from autonomy.recording.shelf import Shelf
from autonomy.recording.timeline import STATUSES, Digester, changed

_NUMBER = {"type": "number"}
_COMMAND = {"type": "object", "properties": {"speed": _NUMBER, "steer": _NUMBER}}
_PLOTTABLE = {"type": "object", "properties": {"index": {"type": "integer"}, "time": _NUMBER, "command": _COMMAND}}
_TICK = Schema("autonomy.Tick", "jsonschema", json.dumps(_PLOTTABLE), "json")
_DIGEST = Schema("autonomy.Digest", "jsonschema", '{"type": "object"}', "json")
_LAST_NANOSECOND = (2**31 - 1) * 10**9  # that a ROS stamp can hold


class TickEncoder:
    """Call `add` for each tick, and `take` for each block."""

    def __init__(self) -> None:
        self._block, self._shelf, self._digester = Block(1), Shelf(), Digester()
        self._ticks: list[int] = []  # which of the block's messages are ticks
        self._jobs: dict[str, int] = {}
        self._before: Tick | None = None
        self._zero: float | None = None
        self._nanoseconds = 0
        self._board: dict[str, Any] = {}
        self._unstored: dict[str, Any] = {}  # written, but held back by the budget
        self._estimate: Pose | None = None

    def add(self, tick: Tick, truth: Mapping[str, Any]) -> None:
        observation, block, shelf = tick.observation, self._block, self._shelf
        self._advance_clock(observation.time)
        shelf.begin_tick(block, self._nanoseconds / 1e9)
        pack = Packer(block).pack
        record = {
            "index": tick.index,
            "time": pack(observation.time),
            "command": {"speed": pack(tick.command.speed), "steer": pack(tick.command.steer)},
            "status": STATUSES.index(tick.status),
            "sensors": {name: shelf.keep(f"/sensors/{name}", value) for name, value in observation.sensors.items()},
        }
        occasional = {
            "messages": [pack(_standing_alone(message, tick)) for message in observation.messages],
            "jobs": tick.finished_jobs,
            "outbox": [pack(message) for message in tick.outbox],
            "proposals": [pack(_without_path(proposal)) for proposal in tick.proposals],
            "guard": [pack(intervention) for intervention in tick.interventions],
            "error": tick.error,
            "truth": {name: pack(value) for name, value in truth.items()},
            **self._node_changes(tick),
            **self._pictures(tick),
            "values": shelf.fresh,
        }
        record |= {name: part for name, part in occasional.items() if part}
        self._add_frames(tick, truth.get("pose"))
        self._digester.add(tick, truth)
        self._ticks.append(block.add("/autonomy/tick", _TICK, dumps(record))[1])
        self._jobs.update(dict.fromkeys(tick.finished_jobs, tick.index))
        self._before = tick

    def take(self) -> tuple[list[Entry], list[Entry]]:
        """The block's body and its digest."""
        body, digest = self._block, {**self._digester.take(), "records": self._ticks, "jobs": self._jobs}
        self._block, self._ticks, self._jobs, self._before = Block(body.number + 1), [], {}, None
        return body.entries, [("/autonomy/digest", _DIGEST, self._nanoseconds, (dumps(digest),))]

    def _advance_clock(self, time: float) -> None:
        """The file's clock starts at the first tick and never runs backwards."""
        if math.isfinite(time):
            self._zero = time if self._zero is None else self._zero
            self._nanoseconds = min(max(self._nanoseconds, round((time - self._zero) * 1e9)), _LAST_NANOSECOND)
        self._block.nanoseconds = self._nanoseconds

    def _node_changes(self, tick: Tick) -> dict[str, Any]:
        before = self._before
        statuses = changed(before.statuses if before else (STATUSES[0],) * len(tick.statuses), tick.statuses)
        notes = changed(before.notes if before else ("",) * len(tick.notes), tick.notes)
        return {
            "statuses": [(node, STATUSES.index(tick.statuses[node])) for node in statuses],
            "notes": [(node, str(tick.notes[node])) for node in notes],
        }

    def _pictures(self, tick: Tick) -> dict[str, Any]:
        """What is kept only to be looked at: the blackboard, the marks, and the path of the drive that counted."""
        show, drive = self._shelf.show, tick.decision.drive
        self._board.update(tick.writes)
        due, self._unstored, writes = {**self._unstored, **tick.writes}, {}, {}
        for key, value in due.items():
            serial, stored = show(f"/blackboard/{key}", value)
            if stored or key in tick.writes:
                writes[key] = serial
            if not stored:
                self._unstored[key] = value
        pictures: dict[str, Any] = {
            "writes": writes,
            "marks": [(*key, show(f"/marks/{key[0]}/{key[1]}", mark)[0]) for key, mark in tick.marks.items()],
        }
        if drive and drive.path is not None:
            pictures["path"] = show(f"/drive/{drive.source}", drive.path)[0]
        if self._before is None:
            pictures["blackboard"] = {key: self._shelf.current(f"/blackboard/{key}") for key in self._board}
        return pictures

    def _add_frames(self, tick: Tick, true_pose: Pose | None) -> None:
        """For Foxglove: the vehicle on the map, by the best that is known, and its lidars on the vehicle."""
        block, now, schemas = self._block, self._nanoseconds, ros.schemas()
        observation = tick.observation
        self._estimate = tick.pose or self._estimate
        reading = None if self._estimate or true_pose else observation.fix or observation.odometry
        pose = self._estimate or true_pose or (reading.pose if reading else Pose())
        links = [("map", "vehicle", pose)]
        for name, scan in observation.sensors.items():
            if isinstance(scan, Scan):
                links.append(("vehicle", scan_frame(f"/sensors/{name}"), Pose(*scan.origin)))
        block.add("/tf", schemas[ros.TRANSFORMS], *ros.transforms(now, links))
        block.add("/pose", schemas[ros.POSE], *ros.pose_stamped(now, "map", pose))
        if true_pose:
            block.add("/truth/pose", schemas[ros.POSE], *ros.pose_stamped(now, "map", true_pose))


def _without_path(proposal: Any) -> Any:
    if isinstance(proposal, Drive) and proposal.path is not None:
        return replace(proposal, path=None)
    return proposal


def _standing_alone(message: Message, tick: Tick) -> Message:
    """A key that was set to the name of a file is recorded as set to what the file held."""
    if message.topic != messages.SET:
        return message
    loaded = {key: tick.writes[key] for key in message.data if isinstance(tick.writes.get(key), Path | Grid)}
    return replace(message, data={**message.data, **loaded})
