"""Incidents, signals and slow vehicles as value conditions."""

from .event_conditions import EventPath, solve_events
from .events import EVENT_KINDS, Event, Incident, Signal, SlowVehicle

__all__ = ["EVENT_KINDS", "Event", "EventPath", "Incident", "Signal", "SlowVehicle", "solve_events"]
