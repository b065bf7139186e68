"""What can be changed on a road, and how the traffic responds."""

from .changes import AlineaMeter, Clearance, LaneChange, RampDemand, RampMeter, SpeedLimit
from .event_conditions import EventPath, solve_events
from .events import Event, Incident, Signal, SlowVehicle

RESTRICTIONS = (Incident, Signal, SlowVehicle)  # the events that any traffic can take; the others need a replay
EVENT_KINDS: dict[str, type[Event]] = {
    kind.kind: kind for kind in (*RESTRICTIONS, Clearance, LaneChange, RampMeter, AlineaMeter, SpeedLimit, RampDemand)
}

__all__ = [
    "EVENT_KINDS",
    "RESTRICTIONS",
    "AlineaMeter",
    "Clearance",
    "Event",
    "EventPath",
    "Incident",
    "LaneChange",
    "RampDemand",
    "RampMeter",
    "Signal",
    "SlowVehicle",
    "SpeedLimit",
    "solve_events",
]
