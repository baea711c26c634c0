"""Expectations about order and time. Each watches the run tick by tick and keeps only its telling moment."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Protocol

from autonomy.engine.tick import Tick
from autonomy.platforms.sim.body import INSTANT
from autonomy.scenario.conditions import Condition, signed
from autonomy.scenario.expectations import Expect, Expectation, Within, in_words
from autonomy.scenario.situation import Situation


class Rule(Protocol):
    def watch(self, now: Situation) -> None: ...

    def judged(self, end: Situation) -> Expectation: ...


def rules_of(expect: Expect) -> Iterator[Rule]:
    yield from (_Throughout("always", condition) for condition in expect.always)
    yield from (_Throughout("never", condition) for condition in expect.never)
    yield from (_InOrder("eventually", (condition,)) for condition in expect.eventually)
    if expect.in_order:
        yield _InOrder("in order", expect.in_order)
    yield from map(_Within, expect.within)


@dataclass(frozen=True)
class _Moment:
    time: float
    tick: Tick | None
    measured: dict[str, Any]

    @classmethod
    def of(cls, condition: Condition, now: Situation) -> "_Moment":
        return cls(now.simulator.time, now.tick, condition.measured(now.lookup))

    def judged(self, name: str, expected: Any, margin: float, verdict: str, end: Situation) -> Expectation:
        values = ", ".join(f"{text} is {in_words(value)}" for text, value in self.measured.items())
        finding = f"`{name}` {verdict}" + (f": {values}" if values else "")
        return Expectation(name, expected, self.measured, margin > 0, margin, finding, self.time, end.branch(self.tick))


class _Throughout:
    """`always` or `never`. Its moment is the first that broke it, or else the one that came nearest."""

    def __init__(self, word: str, condition: Condition) -> None:
        self._name, self._condition, self._sign = f"{word} {condition}", condition, 1 if word == "always" else -1
        self._least = math.inf
        self._moment: _Moment | None = None

    def watch(self, now: Situation) -> None:
        margin = self._condition.margin(now.lookup)
        if margin is not None and self._sign * margin < self._least:
            if self._least > 0:
                self._moment = _Moment.of(self._condition, now)
            self._least = self._sign * margin

    def judged(self, end: Situation) -> Expectation:
        if self._moment is None:
            moment = _Moment.of(self._condition, end)
            return moment.judged(self._name, str(self._condition), signed(False), "was never known", end)
        verdict = "held, and came nearest" if self._least > 0 else "was broken"
        return self._moment.judged(self._name, str(self._condition), self._least, verdict, end)


class _InOrder:
    """Each condition holds at some time, and no sooner than the one before it. With one, this is `eventually`."""

    def __init__(self, word: str, conditions: tuple[Condition, ...]) -> None:
        self._name, self._conditions = f"{word} {'; '.join(map(str, conditions))}", conditions
        self._reached = 0
        self._best = [-math.inf] * len(conditions)  # the margin of each, from when it was awaited
        self._moment: _Moment | None = None

    def watch(self, now: Situation) -> None:
        for step, condition in enumerate(self._conditions):
            margin = condition.margin(now.lookup) if step <= self._reached else None
            if margin is None:
                continue
            if step == self._reached and margin >= self._best[step]:
                self._moment = _Moment.of(condition, now)
                self._reached += margin > 0
            self._best[step] = max(self._best[step], margin)

    def judged(self, end: Situation) -> Expectation:
        expected = list(map(str, self._conditions))
        if self._moment and self._reached == len(self._conditions):
            return self._moment.judged(self._name, expected, min(self._best), "came true", end)
        awaited, margin = self._conditions[self._reached], self._best[self._reached]
        verdict = "never came true" if len(expected) == 1 else f"got no further than awaiting `{awaited}`"
        if self._moment is None or margin == -math.inf:
            return _Moment.of(awaited, end).judged(self._name, expected, signed(False), verdict, end)
        return self._moment.judged(self._name, expected, margin, f"{verdict}, and came nearest", end)


class _Within:
    """Each time `of` comes to hold, `then` must within `seconds`. The margin is the least time to spare."""

    def __init__(self, rule: Within) -> None:
        self._rule = rule
        self._was_on = False
        self._since: float | None = None  # when the oldest cause that is still unanswered came
        self._longest = -math.inf
        self._moment: _Moment | None = None
        self._late: float | None = None  # when the first cause came that was answered late

    def watch(self, now: Situation) -> None:
        rule, time = self._rule, now.simulator.time
        is_on = rule.of.holds(now.lookup)
        if is_on and not self._was_on and self._since is None:
            self._since = time
        self._was_on = is_on
        if self._since is None:
            return
        if (waited := time - self._since) > self._longest:
            self._longest = waited
            if self._late is None and waited > rule.seconds + INSTANT:
                self._late = self._since
            if self._late is None:  # so that it stays the last moment at which the answer would have been in time
                self._moment = _Moment.of(rule.then, now)
        if rule.then.holds(now.lookup):
            self._since = None

    def judged(self, end: Situation) -> Expectation:
        rule = self._rule
        name, expected = f"{rule.then} within {rule.seconds:g} s of {rule.of}", rule.model_dump()
        if self._moment is None:
            return Expectation(name, expected, None, True, signed(True, rule.seconds), f"`{name}` was never called for")
        margin = signed(self._late is None, rule.seconds - self._longest)
        verdict = f"took at most {self._longest:.2f} s"
        if self._late is not None:
            verdict = f"was not in time after {self._late:.2f} s"
        elif self._since is not None:
            verdict += ", and was still awaited when the run ended"
        return self._moment.judged(name, expected, margin, verdict, end)
