"""A slow vehicle's path, which the traffic decides: legs at its own speed, and spells behind slower traffic.

Each leg is a bottleneck. The vehicle never overtakes, so a leg ends where the count along it would fall.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, floats
from ..surface import Surface
from .bottleneck import SAME_COUNT, Bottleneck
from .events import SlowVehicle
from .traffic import Traffic

STEP, MOST_PATIENCE = 0.5, 15.0
# A gap (m) that shows the traffic ahead to be faster.
DRAWN_AWAY = 1e-3
# Plans reach twice as far ahead as the last one held, because what lies beyond a change has to be solved again.
SHORTEST_PLAN, MOST_STEPS = 120.0, 20_000
# Vehicles a second: more than any road carries.
NO_LIMIT = 100.0


@dataclass(frozen=True)
class Stage:
    """The next stretch of a path. The plan holds until ``time``; then the vehicle follows label ``behind``, if any."""

    time: float
    t: Floats
    x: Floats
    behind: float | None = None


class Journey:
    """The path so far, in ``t`` and ``x``, and the ``legs``. The last leg is only a plan until ``advance`` fixes it."""

    def __init__(self, traffic: Traffic, vehicle: SlowVehicle, road_end: float) -> None:
        self._traffic, self._vehicle, self._road_end = traffic, vehicle, road_end
        self._speed = min(vehicle.speed, traffic.diagram.v_max)
        # A passing rate that the road itself could not supply is no limit, whatever the measured traffic did.
        limits = vehicle.passing_rate < traffic.diagram.passing_capacity(self._speed)
        self._rate = vehicle.passing_rate if limits else NO_LIMIT
        self.t, self.x = [vehicle.start], [vehicle.position]
        self._legs: list[Bottleneck] = []
        self._plan: Bottleneck | None = None
        self.behind: float | None = None
        self._look_ahead, self._patience = 2 * SHORTEST_PLAN, 0.0
        self._make_plan()

    @property
    def finished(self) -> bool:
        return self._free_until <= self.t[-1]

    @property
    def horizon(self) -> float:
        """How far ahead the traffic must be known to find the next stage."""
        return min(self._free_until if self.behind is None else self._vehicle.end, self.t[-1] + self._look_ahead)

    @property
    def legs(self) -> list[Bottleneck]:
        return [*self._legs, self._plan] if self._plan else self._legs

    @property
    def _free_until(self) -> float:
        to_go = self._road_end - self.x[-1]
        return min(self._vehicle.end, self.t[-1] + to_go / self._speed) if self._speed else self._vehicle.end

    def drive(self, fixed: Sequence[Bottleneck]) -> Stage:
        """Along the planned leg, until it meets slower traffic or one of ``fixed`` that is shut."""
        assert self._plan
        t, x, passed = self._plan.t, self._plan.x, self._plan.passed
        blocked = np.flatnonzero((passed[1:] < passed[:-1] - SAME_COUNT) & (passed[:-1] < np.inf))
        last = blocked[0] if blocked.size else -1
        stages = [Stage(t[last], t[[last]], x[[last]], float(passed[last]) if blocked.size else None)]
        for gate in fixed if self._speed else ():
            arrives = float(t[0] + (gate.position - x[0]) / self._speed)
            phase = gate.corners.searchsorted(arrives, "right") - 1
            if gate.position >= x[0] and 0 <= phase < gate.rates.size and gate.rates[phase] == 0:
                opens = min(float(gate.corners[phase + 1]), self._vehicle.end)
                stages.append(Stage(arrives, floats([arrives, opens]), np.full(2, gate.position)))
        return min(stages, key=lambda stage: stage.time)

    def follow(self, surface: Surface) -> Stage:
        """With the traffic, until it draws away."""
        assert self.behind is not None
        t = np.linspace(self.t[-1], self.horizon, min(int((self.horizon - self.t[-1]) / STEP), MOST_STEPS) + 2)
        driven = self._speed * (t - t[0])
        # Just ahead of its own label, which after an empty stretch belongs to the vehicle behind.
        ahead = surface.position(t, self.behind - SAME_COUNT)
        ahead[0] = self.x[-1]
        x = np.maximum.accumulate(np.minimum.accumulate(ahead - driven) + driven)
        drawn_away = x[2:] < ahead[2:] - DRAWN_AWAY - 1e-12 * driven[2:]
        free = (drawn_away & (t[1:-1] >= t[0] + self._patience)) | (x[1:-1] >= self._road_end)
        size = int(np.argmax(free)) + 2 if free.any() else t.size
        t, x = t[:size], x[:size]
        if x[-1] > self._road_end:
            t[-1], x[-1] = np.interp(self._road_end, x[-2:], t[-2:]), self._road_end
        return Stage(t[-1], t[1:], x[1:], None if free.any() else self.behind)

    def advance(self, stage: Stage) -> None:
        if self._plan:
            # After a false start it stays with the traffic for longer, or every step could become a stage.
            false_start = stage.behind is not None and stage.time - self.t[-1] <= STEP and len(self.t) > 1
            self._patience = min(4 * self._patience + STEP, MOST_PATIENCE) if false_start else 0.0
        if self._plan and stage.time > self.t[-1]:
            self._plan.end_at(stage.time)
            self._legs.append(self._plan)
        self._look_ahead = max(2 * (stage.time - self.t[-1]), SHORTEST_PLAN)
        self.t += stage.t.tolist()
        self.x += stage.x.tolist()
        self.behind = stage.behind
        self._make_plan()

    def _make_plan(self) -> None:
        self._plan = None
        if self.behind is None and not self.finished:
            period, name = [self.t[-1], self.horizon], self._vehicle.title
            self._plan = Bottleneck(self._traffic, self.x[-1], period, [self._rate], speed=self._speed, name=name)
            self._plan.look_every(STEP)
