"""What describes a road to simulate. Positions are metres from the section's entry, times seconds from its start."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from .drivers import CAR, TRUCK, VehicleType

COOL_DOWN = 500  # s simulated after the period, so that the vehicles then on the road finish their trips.

# Values by time, each holding until the next one's. The first also holds during the warm-up.
Schedule = Mapping[int, float]


@dataclass(frozen=True)
class SlowZone:
    """A stretch of road whose speed limit (m/s) changes at the given times. None lifts the limit."""

    start: float
    end: float
    limits: Mapping[int, float | None]


@dataclass(frozen=True)
class Blockage:
    """Broken-down vehicles that stand in the rightmost ``lanes`` lanes."""

    position: float
    lanes: int
    begin: int
    duration: int


@dataclass(frozen=True)
class Closure:
    """The leftmost lane is closed from ``start`` to ``end``, which are places where the road changes anyway."""

    start: float
    end: float
    begin: int
    duration: int


@dataclass(frozen=True)
class Meter:
    """A signal that lets ``rate`` veh/h onto a ramp. Afterwards it lets its queue go as fast as one lane can."""

    rate: float
    begin: int
    duration: int


@dataclass(frozen=True)
class OnRamp:
    """A ramp whose acceleration lane begins at ``position``. Its ``demand`` is in veh/h."""

    position: float
    demand: Schedule
    meter: Meter | None = None


@dataclass(frozen=True)
class OffRamp:
    """A ramp whose deceleration lane ends at ``position``. It takes a ``share`` of the vehicles that set out then."""

    position: float
    share: Schedule


@dataclass(frozen=True)
class RoadLayout:
    """A road, its traffic and how it is measured.

    ``dataclasses.replace(layout, blockage=None)`` and ``replace(layout, demand_scale=1.08)`` are twins of a layout:
    the same trips set out at the same times, but for that change.

    Attributes
    ----------
    demand
        Vehicles per hour that set out on the mainline.
    demand_scale
        Multiplies the demand of the mainline and the on-ramps, by repeating or leaving out evenly spaced trips.
    lane_drop
        Where the rightmost lane ends.
    stations
        Positions of mainline stations, of which one is at ``detector_position``. With any, each ramp has one too.
    checks
        Positions of further detectors, which miss nothing.
    missed_share
        The share of vehicles that the detector misses, on a road without stations.
    """

    name: str
    seed: int
    length: float
    lanes: int
    duration: int
    demand: Schedule
    probe_count: int
    demand_scale: float = 1.0
    lane_drop: float | None = None
    slow_zone: SlowZone | None = None
    blockage: Blockage | None = None
    closure: Closure | None = None
    on_ramps: tuple[OnRamp, ...] = ()
    off_ramps: tuple[OffRamp, ...] = ()
    speed_limit: float = 32.0  # m/s, about 70 mph.
    warm_up: int = 400  # s simulated before the period. The slowest truck must cross the road in it.
    car: VehicleType = field(default_factory=CAR.copy)
    truck: VehicleType = field(default_factory=TRUCK.copy)
    truck_share: float = 0.05  # Of all vehicles, as on a commuter freeway.
    stations: tuple[float, ...] = ()
    checks: tuple[float, ...] = ()
    detector_position: float = 0.0
    missed_share: float = 0.0
    count_interval: int = 30  # s, the usual record of a loop detector.
    fix_gaps: tuple[int, ...] = (1, 2, 3)  # s. The time from one GPS fix to the next is drawn from these.
    preset: Mapping[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if self.stations and self.warm_up % self.count_interval:
            raise ValueError("SUMO's loops count from the start of the warm-up. Make it a whole number of intervals.")
        if self.stations and self.detector_position not in self.stations:
            raise ValueError(f"The detector is one of the stations. Add a station at {self.detector_position:g} m.")

    @property
    def simulated_time(self) -> int:
        """Seconds that SUMO runs. Its clock is ``warm_up`` ahead of the layout's."""
        return self.warm_up + self.duration + COOL_DOWN

    @property
    def interval_edges(self) -> list[int]:
        return list(range(0, self.duration + 1, self.count_interval))
