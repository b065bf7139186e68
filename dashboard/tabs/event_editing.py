"""What a drag on the plot does to a scenario's events."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

import numpy as np

from ...data.analysis.what_if.scenario import event_from_dict
from ...solver import Diagram
from ...solver.simulation import Event, SlowVehicle
from ..components.event_table import changed_event
from ..views.sampling import Span

Point = tuple[float, float]
KINDS = {"Incident": "incident", "Signal": "signal", "Slow vehicle": "slow_vehicle"}
# A drag takes hold of an event if it starts within this share of the view's width: about a pointer's size.
GRAB_WIDTH_SHARE = 0.015
# The same distance as a share of the view's height, which is the shorter side.
GRAB_HEIGHT_SHARE = 0.04


def new_event(kind: str, start: Point, end: Point, diagram: Diagram) -> Event:
    """From the two ends of a drag, with usual values for the rest."""
    place = start[1]
    start, end = sorted((start, end))
    duration = max(end[0] - start[0], 1.0)
    values: dict[str, Any] = {"kind": kind, "position": place, "start": start[0], "end": start[0] + duration}
    if kind == "incident":
        values["remaining"] = 0.4
    elif kind == "signal":
        values.update(cycle=90.0, green=60.0)
    else:
        speed = min(max((end[1] - start[1]) / duration, 0.0), diagram.v_max)
        passing_rate = round(0.4 * diagram.capacity * (1 - speed / diagram.v_max), 2)
        values.update(position=start[1], speed=speed, passing_rate=passing_rate)
    return event_from_dict(values)


def ends_of(event: Event, section: Span) -> tuple[Point, Point]:
    """The two handles. A slow vehicle's second one is where it would get to unhindered, within the section."""
    if not isinstance(event, SlowVehicle) or not event.speed:
        return (event.start, event.position), (event.end, event.position)
    duration = min(event.end - event.start, (section[1] - event.position) / event.speed)
    return (event.start, event.position), (event.start + duration, event.position + event.speed * duration)


def events_after_drag(
    events: Sequence[Event],
    drag: tuple[Point, Point],
    kind: str,
    view: tuple[Span, Span],
    section: Span,
    diagram: Diagram,
) -> tuple[Event, ...]:
    """A drag from a handle stretches its event, one from its line moves it, and any other makes a new one."""
    scale = np.array([(view[0][1] - view[0][0]) * GRAB_WIDTH_SHARE, (view[1][1] - view[1][0]) * GRAB_HEIGHT_SHARE])
    start, end = ((float(round(t)), min(max(float(round(x)), section[0]), section[1])) for t, x in drag)
    for index, event in reversed(list(enumerate(events))):
        ends = list(ends_of(event, section))
        distance = np.hypot(*((np.linspace(ends[0], ends[1], 400) - drag[0]) / scale).T)
        if distance.min() > 1:
            continue
        if min(distance[0], distance[-1]) <= 1:
            ends[int(distance[-1] < distance[0])] = end
            drawn = asdict(new_event(event.kind, ends[0], ends[1], diagram))
            names = ("start", "end", "position", "speed") if isinstance(event, SlowVehicle) else ("start", "end")
            changes = {name: drawn[name] for name in names}
        else:
            later, place = end[0] - start[0], min(max(event.position + end[1] - start[1], section[0]), section[1])
            changes = {"start": event.start + later, "end": event.end + later, "position": place}
        return (*events[:index], changed_event(event, changes), *events[index + 1 :])
    return (*events, new_event(kind, start, end, diagram))
