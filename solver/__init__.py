"""The mathematics: arrays in, arrays out. Units are metres, seconds and vehicles."""

from .condition import Condition
from .diagram import PAPER_DIAGRAM, Diagram, GreenshieldsDiagram, TrapezoidalDiagram, TriangularDiagram
from .estimation.bands import Band, Interval
from .estimation.calibration import Calibration
from .estimation.estimate import Estimate
from .estimation.stations.faults import StationFault
from .exact.lax_hopf import solve
from .exact.solution import Solution
from .fields import Cells
from .measurements import Detector, Station, Track
from .simulation import (
    AlineaMeter,
    Clearance,
    Incident,
    LaneChange,
    RampDemand,
    RampMeter,
    Signal,
    SlowVehicle,
    SpeedLimit,
    solve_events,
)
from .surface import RoadState, Surface, VehicleState

__all__ = [
    "PAPER_DIAGRAM",
    "AlineaMeter",
    "Band",
    "Calibration",
    "Cells",
    "Clearance",
    "Condition",
    "Detector",
    "Diagram",
    "Estimate",
    "GreenshieldsDiagram",
    "Incident",
    "Interval",
    "LaneChange",
    "RampDemand",
    "RampMeter",
    "RoadState",
    "Signal",
    "SlowVehicle",
    "Solution",
    "SpeedLimit",
    "Station",
    "StationFault",
    "Surface",
    "Track",
    "TrapezoidalDiagram",
    "TriangularDiagram",
    "VehicleState",
    "solve",
    "solve_events",
]
