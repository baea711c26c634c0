"""One tick, and the timeline around it, as the page draws them."""

import logging
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from autonomy.core.scan import Scan
from autonomy.engine.tick import Tick
from autonomy.recording.timeline import Digester
from autonomy.viewer.history import History, Moment
from autonomy.viewer.layers import Layer, encoded, moment_layers, packed
from autonomy.viewer.outline import Outline
from autonomy.viewer.scene import Scene
from autonomy.viewer.service import Service, runs_missions
from autonomy.viewer.trace import LETTERS, Trace
from autonomy.viewer.why import explain
from autonomy.viewer.wording import LONGEST, clipped, key_text, value_text

_log = logging.getLogger(__name__)

_LABELS = {"cmd_steer": "steering", "cmd_speed": "commanded speed", "true.lateral_error": "lateral error"}
_TONES = {"guard": "held", "stop": "failure", "error": "failure", "message": "ink"}
_NUMBERS = (int, float, np.integer, np.floating)


class Frames:
    """For one page and one scene. It remembers the layers that the page has, so that a map is sent once."""

    def __init__(self, scene: Scene) -> None:
        assert scene.history and scene.outline and scene.vehicle
        self._scene, self._history, self._outline = scene, scene.history, scene.outline
        self._sent: dict[str, object] = {}
        self._last: int | None = None
        self._service = Service(scene.history, scene.vehicle) if runs_missions(scene) else None

    def frame(self, at: int | None) -> dict[str, Any] | None:
        """That tick or else the newest; None if it is the one that the page has."""
        history = self._history
        moment = history.moment(history.count - 1 if at is None else at) if history.count else None
        if moment is None or moment.index == self._last:
            return None
        self._last, tick = moment.index, moment.tick
        odometry, fix = tick.observation.odometry, tick.observation.fix
        reading = fix or odometry
        return {
            "index": moment.index,
            "time": tick.observation.time - history.began,
            "statuses": "".join(map(LETTERS.__getitem__, tick.statuses)),
            "notes": {node: clipped(str(note), LONGEST) for node, note in enumerate(tick.notes) if note},
            "why": explain(self._outline, tick, lambda node: _last_failure(history, node, moment.index)),
            "speed": odometry and odometry.speed,
            "truth": moment.truth.get("pose"),
            "estimate": tick.pose or (reading.pose if reading and (fix or not moment.truth) else None),
            "scans": [_scan(scan) for scan in tick.observation.scans],
            "layers": self._layers(moment_layers(self._scene, moment)),
            "blackboard": [_entry(key, moment) for key in sorted(moment.blackboard)],
            "values": _plotted(moment),
            "service": self._service and self._service.at(moment),
        }

    def _layers(self, layers: Iterable[Layer]) -> list[dict[str, Any]]:
        before, self._sent, answer = self._sent, {}, []
        for layer in layers:
            try:
                answer.append({"id": layer.id} if before.get(layer.id) is layer.source else encoded(layer))
                self._sent[layer.id] = layer.source
            except (TypeError, ValueError) as error:  # one leaf's malformed mark must not cost the whole picture
                _log.debug("the mark %s cannot be drawn: %s", layer.id, error)
        return answer


def strips(
    scene: Scene, span: tuple[int, int] | None, buckets: int, series: Sequence[str] | None, rows: int, node: int | None
) -> dict[str, Any] | None:
    """The timeline over `span`, or over all: plots of `series`, events, and `rows` nodes with `node` among them."""
    if not (scene.history and scene.outline) or (trace := scene.history.trace()).end == trace.start:
        return None
    edges, known = trace.buckets(*(span or (trace.start, trace.end)), buckets), trace.timeline.series
    seconds = trace.timeline.time[edges[[0, -1]] - trace.start - (0, 1)] - scene.history.began
    plots = []
    for name in [name for name in (_usual(known) if series is None else series) if name in known]:
        low, high = trace.envelope(name, edges)
        plots.append({"name": name, "label": _label(name), "low": low.tolist(), "high": high.tolist()})
    return {
        "start": int(edges[0]),
        "end": int(edges[-1]),
        "seconds": seconds.tolist(),
        "available": [{"name": name, "label": _label(name)} for name in known],
        "plots": plots,
        "activity": [
            {"node": n, "statuses": trace.activity(n, edges)} for n in _rows(scene.outline, trace, rows, node)
        ],
        "events": [
            {"start": each.start, "end": each.end, "tone": _TONES[each.kind], "text": clipped(each.text, LONGEST)}
            for each in trace.episodes(edges)
        ],
    }


def _rows(outline: Outline, trace: Trace, count: int, chosen: int | None) -> list[int]:
    leaves = trace.busiest([item.number for item in outline.items if not item.children])
    first = [chosen] if chosen is not None and chosen < len(outline.items) else []
    return sorted(list(dict.fromkeys([*first, *leaves]))[:count])


def _usual(known: Iterable[str]) -> list[str]:
    errors = [name for name in known if name.endswith("lateral_error")]
    return ["speed", "cmd_steer", *sorted(errors, key=lambda name: not name.startswith("true."))[:1]]


def _label(name: str) -> str:
    path, _, mark = name.rpartition(":")
    return f"{mark} of {path.rpartition('/')[2]}" if path else _LABELS.get(name, key_text(name))


def _last_failure(history: History, node: int, before: int) -> Tick | None:
    index = history.trace().last_failure(node, before)
    return None if index is None else history.moment(index).tick


def _scan(scan: Scan) -> dict[str, Any]:
    layout = {name: getattr(scan, name) for name in ("angle_min", "angle_step", "range_min", "range_max", "origin")}
    return {"ranges": packed(scan.ranges), **layout}


def _entry(key: str, moment: Moment) -> dict[str, Any]:
    value = moment.blackboard[key]
    return {
        "key": key,
        "label": key_text(key),
        "text": value_text(value),
        "numeric": isinstance(value, _NUMBERS),
        "written": key in moment.tick.writes,
    }


def _plotted(moment: Moment) -> dict[str, float]:
    """The value of each of the timeline's series. A live run's own timeline ends a few ticks before the newest."""
    digester = Digester()
    digester.add(replace(moment.tick, writes=moment.blackboard), moment.truth)
    return {name: value for name, (value,) in digester.take()["series"].items()}
