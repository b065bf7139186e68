"""From events to value conditions."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, floats
from ..condition import Condition
from ..diagram import Diagram
from ..exact.lax_hopf import solve
from ..exact.solution import Solution
from ..surface import Surface
from .bottleneck import Bottleneck, conditions_of, settle, slots_of
from .delay_bound import Slots
from .events import Event, Incident, Signal, SlowVehicle
from .moving_bottleneck import Journey
from .traffic import ModelTraffic, Traffic

INCIDENT_STEP = 1.0


@dataclass(frozen=True, eq=False)
class EventPath:
    """Where an event was, as a line to draw. A signal's is its red phases, with NaN between them."""

    t: Floats
    x: Floats


@dataclass(frozen=True, eq=False)
class Placement:
    """Each event's path and conditions (none if it held no one), the road's own, and the surface under them all."""

    paths: tuple[EventPath, ...]
    of_events: tuple[tuple[Condition, ...], ...]
    of_road: tuple[Condition, ...]
    surface: Surface
    slots: Slots | None

    @property
    def conditions(self) -> list[Condition]:
        return [condition for group in (*self.of_events, self.of_road) for condition in group]


def solve_events(diagram: Diagram, conditions: Iterable[Condition], events: Iterable[Event]) -> Solution:
    """The solution under ``conditions`` with ``events`` on the road. The events' own conditions follow those given.

    >>> from probewave.solver import TriangularDiagram
    >>> demand = Condition.from_flows([0, 600], 1.0, x=0)
    >>> closure = Incident(position=900, start=100, end=160, remaining=0)
    >>> solution = solve_events(TriangularDiagram(v_max=30, rho_max=0.4, rho_crit=0.05), [demand], [closure])
    >>> round(float(solution.crossing_time(85, 900)), 6)
    170.0
    """
    conditions = tuple(conditions)
    return solve(diagram, [*conditions, *place_events(ModelTraffic(diagram, conditions), events).conditions])


def place_events(
    traffic: Traffic, events: Iterable[Event], *, road: Sequence[Bottleneck] = (), road_end: float = np.inf
) -> Placement:
    """Settle ``events`` with each other and the ``road``'s own bottlenecks. Slow vehicles leave at ``road_end``."""
    events = tuple(events)
    if not all(isinstance(event, Incident | Signal | SlowVehicle) for event in events):
        raise TypeError("Give the events as a list of Incident, Signal and SlowVehicle objects.")
    journeys = {
        i: Journey(traffic, event, road_end) for i, event in enumerate(events) if isinstance(event, SlowVehicle)
    }
    groups = [_fixed_bottlenecks(traffic, event) for event in events]
    fixed = [bottleneck for group in groups for bottleneck in group]
    for bottleneck in fixed:
        # At one place, a queue begins exactly when another bottleneck opens.
        bottleneck.look_at(np.concatenate([b.corners for b in fixed if b.position == bottleneck.position]))
    _drive(traffic, list(journeys.values()), fixed, road)
    for index, journey in journeys.items():
        groups[index] = journey.legs

    bottlenecks = [*(bottleneck for group in groups for bottleneck in group), *road]
    settle(traffic, bottlenecks)
    for _ in range(traffic.closer_looks):
        if sum(bottleneck.look_closer() for bottleneck in bottlenecks):
            settle(traffic, bottlenecks)
    paths = [
        EventPath(floats(journeys[index].t), floats(journeys[index].x)) if index in journeys else _fixed_path(event)
        for index, event in enumerate(events)
    ]
    surface, slots = _surface(traffic, bottlenecks), slots_of(traffic, bottlenecks)
    return Placement(tuple(paths), tuple(map(conditions_of, groups)), conditions_of(road), surface, slots)


def _drive(traffic: Traffic, journeys: list[Journey], fixed: list[Bottleneck], road: Sequence[Bottleneck]) -> None:
    """Fix the journeys' stages in order of time, because each changes the traffic that later ones meet."""
    since = -np.inf
    while driving := [journey for journey in journeys if not journey.finished]:
        bottlenecks = [*fixed, *road, *(leg for journey in journeys for leg in journey.legs)]
        settle(traffic, bottlenecks, since=since, until=max(journey.horizon for journey in driving))
        stages = [
            journey.drive(fixed) if journey.behind is None else journey.follow(_surface(traffic, bottlenecks))
            for journey in driving
        ]
        first = int(np.argmin([stage.time for stage in stages]))
        driving[first].advance(stages[first])
        since = stages[first].time
        for bottleneck in bottlenecks:
            bottleneck.forget_after(since)


def _surface(traffic: Traffic, bottlenecks: Sequence[Bottleneck]) -> Surface:
    conditions, slots = conditions_of(bottlenecks), slots_of(traffic, bottlenecks)
    return traffic.under(conditions, slots) if conditions else traffic.surface


def _fixed_bottlenecks(traffic: Traffic, event: Event) -> list[Bottleneck]:
    capacity = traffic.diagram.capacity
    if isinstance(event, Incident) and event.remaining < 1:
        rate = event.remaining * capacity
        incident = Bottleneck(traffic, event.position, [event.start, event.end], [rate], name=event.title)
        if rate:
            incident.look_every(INCIDENT_STEP)
        return [incident]
    if isinstance(event, Signal) and (reds := _red_phases(event)).size:
        corners = np.maximum.accumulate(reds.ravel())
        rates = np.arange(corners.size - 1) % 2 * capacity
        return [Bottleneck(traffic, event.position, corners, rates, name=event.title)]
    return []


def _red_phases(signal: Signal) -> Floats:
    """A row for each: when it starts and ends."""
    starts = signal.start + signal.cycle * np.arange(np.ceil((signal.end - signal.start) / signal.cycle))
    phases = np.column_stack([starts, np.minimum(starts + (signal.cycle - signal.green), signal.end)])
    return phases[phases[:, 1] > phases[:, 0]]


def _fixed_path(event: Event) -> EventPath:
    spells = _red_phases(event) if isinstance(event, Signal) else floats([[event.start, event.end]])
    t = np.column_stack([spells, np.full(len(spells), np.nan)]).ravel()[:-1]
    return EventPath(t, np.where(np.isnan(t), np.nan, event.position))
