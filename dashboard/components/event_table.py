"""A scenario's events as a table of text."""

import math
from collections.abc import Sequence
from dataclasses import asdict

import pandas as pd

from ...data.analysis.what_if.scenario import event_from_dict
from ...data.errors import InputError
from ...solver.simulation import Event, LaneChange
from ...solver.simulation.changes import StretchEvent
from ..views.look import FLOW, Look, Unit


def changed_event(event: Event, changes: dict[str, float]) -> Event:
    if changes.get("end", event.end) <= changes.get("start", event.start):
        raise InputError("An event must end after it starts. Change its other time first.")
    if isinstance(event, StretchEvent):
        position = changes.get("position", event.position)
        if changes.get("end_position", math.inf) <= position:
            raise InputError("A stretch must end downstream of where it begins. Change its other end first.")
        if "end_position" not in changes and event.end_position <= position:
            changes = {**changes, "end_position": position + event.end_position - event.position}
    return event_from_dict({"kind": event.kind, **asdict(event), **changes})


def event_name(event: Event) -> str:
    if isinstance(event, LaneChange):
        return "lane closure" if event.lanes < 0 else "added lane"
    return event.title.replace("alinea", "ALINEA")


class EventCells:
    """Events as text in the units shown, and typed text back into events."""

    def __init__(self, look: Look) -> None:
        self._look = look
        place = Unit(look.place.name, look.place.factor * look.direction)
        time = "" if look.time_axis.clock else " (s)"
        self._columns: dict[str, tuple[str, float]] = {
            f"At ({place.name})": ("position", place.factor),
            f"To ({place.name})": ("end_position", place.factor),
            f"From{time}": ("start", 1.0),
            f"Until{time}": ("end", 1.0),
            "Capacity left (%)": ("remaining", 100.0),
            "Cycle (s)": ("cycle", 1.0),
            "Green (s)": ("green", 1.0),
            f"Speed ({look.speed.name})": ("speed", look.speed.factor),
            f"Passing ({FLOW.name})": ("passing_rate", FLOW.factor),
            "Lanes added": ("lanes", 1.0),
            f"Rate ({FLOW.name})": ("rate", FLOW.factor),
            "Target (% of critical)": ("target", 100.0),
            f"Least rate ({FLOW.name})": ("least_rate", FLOW.factor),
            "Demand (%)": ("scale", 100.0),
        }

    @property
    def columns(self) -> list[str]:
        """All that can be edited."""
        return list(self._columns)

    def frame(self, events: Sequence[Event]) -> pd.DataFrame:
        """With the columns that these events use."""
        used = {"position", "start", "end", *(field for event in events for field in asdict(event))}
        columns = {name: column for name, column in self._columns.items() if column[0] in used}
        rows = [
            [f"{number} {event_name(event)}", *(self._text(event, *column) for column in columns.values())]
            for number, event in enumerate(events, start=1)
        ]
        return pd.DataFrame(rows, columns=["Event", *columns], dtype=object)

    def _text(self, event: Event, field: str, factor: float) -> str:
        if not hasattr(event, field):
            return ""
        value = getattr(event, field)
        if field in ("start", "end") and self._look.time_axis.clock:
            return self._look.time_text(value)
        return f"{round(value * factor, 3 if field.endswith('position') and self._look.long_road else 1):.12g}"

    def edited(self, event: Event, column: str, text: str) -> Event:
        field, factor = self._columns[column]
        if not hasattr(event, field):
            raise InputError(f"{column} does not apply to this {event_name(event)}. Edit one of its filled cells.")
        if field in ("start", "end") and self._look.time_axis.clock:
            return changed_event(event, {field: self._clock_time(text, getattr(event, field))})
        value = typed_number(text, column)
        if field == "remaining" and not 0 <= value <= 100:
            raise InputError(f"{column} must be from 0 to 100, not {value:g}.")
        return changed_event(event, {field: value / factor})

    def _clock_time(self, text: str, near: float) -> float:
        """On the day that is nearest to the time that it replaces."""
        parts = text.strip().split(":")
        if len(parts) not in (2, 3) or not all(part.isdecimal() and len(part) <= 2 for part in parts):
            raise InputError(f"{text!r:.30} is not a time of day. Type one such as 11:30 or 11:30:15.")
        t = self._look.midnight + sum(int(part) * unit for part, unit in zip(parts, (3600, 60, 1), strict=False))
        return t + 86400 * round((near - t) / 86400)


def typed_number(text: str, column: str) -> float:
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise InputError(f"{column} must be a number such as 12.5, not {text!r:.30}.")
    return value
