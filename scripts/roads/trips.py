"""A layout's traffic in SUMO's XML: who sets out when, and by which ramps."""

from math import floor
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .drivers import VehicleType
from .layout import RoadLayout, Schedule
from .network import cuts

BRAKING_ROOM = 250.0  # m in which a vehicle that breaks down comes to a halt without braking hard.
HALT_OFFSET = 10.0  # m past a blockage's position, so that a halted car stands wholly on one edge.
RAMP_CAPACITY = 1800.0  # veh/h, at which the queue behind a meter leaves once the meter is off.


class Trip(NamedTuple):
    """A departure in SUMO's seconds, and the edges that the vehicle takes."""

    departure: int
    route: list[str]


def routes(layout: RoadLayout) -> list[str]:
    vehicles = []
    for number, (_, t, kind, route) in enumerate(_vehicles(layout)):
        start = f'id="v{number}" type="{kind}" depart="{t}" departLane="free" departSpeed="avg"'
        vehicles.append((t, f'<vehicle {start}><route edges="{" ".join(route)}"/></vehicle>'))
    return [
        _vehicle_type("car", layout.car),
        _vehicle_type("truck", layout.truck),
        *(line for _, line in sorted(vehicles + _broken_down(layout), key=lambda vehicle: vehicle[0])),
    ]


def wait_at_meters(layout: RoadLayout) -> float:
    """The seconds that all the vehicles wait before the meters let them set out."""
    return sum(released - wanted for wanted, released, _, _ in _vehicles(layout))


def _vehicles(layout: RoadLayout) -> list[tuple[int, float, str, list[str]]]:
    """When each vehicle wants to set out and when it may, with its type and its route."""
    rng = np.random.default_rng(layout.seed)
    trips = _trips(layout, rng)
    kinds = ["truck" if rng.random() < layout.truck_share else "car" for _ in trips]
    meters = {f"on{k}": ramp.meter for k, ramp in enumerate(layout.on_ramps) if ramp.meter}
    vehicles, next_green = [], dict.fromkeys(meters, 0.0)
    for number, ((t, route), kind) in enumerate(zip(trips, kinds, strict=True)):
        for _ in range(floor((number + 1) * layout.demand_scale) - floor(number * layout.demand_scale)):
            released = t
            if (meter := meters.get(route[0])) and t >= layout.warm_up + meter.begin:
                released = max(t, round(next_green[route[0]], 2))
                metered = released < layout.warm_up + meter.begin + meter.duration
                next_green[route[0]] = released + 3600 / (meter.rate if metered else RAMP_CAPACITY)
            vehicles.append((t, released, kind, route))
    return vehicles


def _vehicle_type(name: str, attributes: VehicleType) -> str:
    return " ".join([f'<vType id="{name}"', *(f'{key}="{value}"' for key, value in attributes.items()), "/>"])


def _trips(layout: RoadLayout, rng: np.random.Generator) -> list[Trip]:
    """All trips in order of departure. Within a second, the ramps' come first, and then the shortest."""
    places = cuts(layout)
    origins = [([], 0, layout.demand)]
    origins += [([f"on{k}"], places.index(ramp.position), ramp.demand) for k, ramp in enumerate(layout.on_ramps)]
    trips = []
    for on_ramp, first, demand in origins:
        for t in _departures(demand, layout, rng):
            last, off_ramp = len(places) - 1, []
            for k, ramp in sorted(enumerate(layout.off_ramps), key=lambda numbered: numbered[1].position):
                if ramp.position > places[first] and rng.random() < _value_at(ramp.share, t - layout.warm_up):
                    last, off_ramp = places.index(ramp.position), [f"off{k}"]
                    break
            trips.append(Trip(t, [*on_ramp, *(f"e{i}" for i in range(first, last)), *off_ramp]))
    return sorted(trips, key=lambda trip: (trip.departure, trip.route[0] == "e0", len(trip.route)))


def _departures(demand: Schedule, layout: RoadLayout, rng: np.random.Generator) -> list[int]:
    """Poisson arrivals, in SUMO's seconds."""
    seconds = np.arange(layout.simulated_time)
    return np.repeat(seconds, rng.poisson(_value_at(demand, seconds - layout.warm_up) / 3600)).tolist()


def _value_at(schedule: Schedule, t: ArrayLike) -> NDArray[np.float64]:
    step = np.maximum(np.searchsorted(list(schedule), np.asarray(t), side="right") - 1, 0)
    return np.array(list(schedule.values()))[step]


def _broken_down(layout: RoadLayout) -> list[tuple[float, str]]:
    """Vehicles that join the traffic, brake to a halt, and vanish when the road is cleared.

    They cannot appear at rest, because a busy lane has no gap long enough for that.
    """
    if not (block := layout.blockage):
        return []
    i, begin = cuts(layout).index(block.position), layout.warm_up + block.begin
    return [
        (
            begin,
            f'<vehicle id="broken{lane}" type="car" depart="{begin}" departLane="{lane}" departPos="-{BRAKING_ROOM}"'
            f' departSpeed="avg" arrivalPos="{HALT_OFFSET}"><route edges="e{i - 1} e{i}"/>'
            f'<stop lane="e{i}_{lane}" endPos="{HALT_OFFSET}" until="{begin + block.duration}"/></vehicle>',
        )
        for lane in range(block.lanes)
    ]
