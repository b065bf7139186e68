"""A day of LWR traffic on a road with ramps, by cell transmission. It shares nothing with Probewave's engine."""

from dataclasses import dataclass, field

import numpy as np

CELL = 50.0  # m; everything on the road stands on a multiple of it
RECORD = 30  # s in a station's record, and between changes of demand
WARM_UP = 600  # s before the period, in which the road fills
RAMP_CAPACITY = 0.5  # veh/s
DEMAND_NOISE = 0.04  # standard deviation of each record's demand, as a share


@dataclass(frozen=True)
class Road:
    """Demands are in veh/h and shares from 0 to 1. Both are given by minute, and run straight between the minutes.

    ``narrows`` holds (from, to, lanes) for stretches with other than ``lanes`` lanes, and ``incident`` is
    (position, start, end, share of the capacity that remains).
    """

    name: str
    length: float
    duration: int
    lanes: int
    free_speed: float
    lane_capacity: float
    lane_jam_density: float
    demand: dict
    stations: tuple
    incident: tuple
    on_ramps: dict = field(default_factory=dict)
    off_ramps: dict = field(default_factory=dict)
    narrows: tuple = ()


@dataclass(frozen=True)
class Day:
    """Means over each record of the period: ``flow`` at each edge between cells, and ``density`` in each cell.

    ``delay`` is in vehicle-hours against the free speed. It counts waiting to enter, and runs until the road is empty.
    """

    t: np.ndarray
    lanes: np.ndarray
    flow: np.ndarray
    density: np.ndarray
    ramp_flow: dict
    delay: float


def simulate_day(road, seed=0, demand_scale=1.0, events=()):
    """``events`` are a scenario's, as plain values. A clearance lifts the road's own incident."""
    cells, rng = round(road.length / CELL), np.random.default_rng(seed)
    steps = int(np.ceil(RECORD * road.free_speed / CELL))
    dt, minutes = RECORD / steps, np.arange(-WARM_UP, road.duration, RECORD) / 60
    wave_speed = road.lane_capacity / (road.lane_jam_density - road.lane_capacity / road.free_speed)
    built = np.full(cells, float(road.lanes))
    for start, end, count in road.narrows:
        built[_edge(start) : _edge(end)] = count

    # A column for each edge between cells. The entry is the source at edge 0.
    arrivals, leaving = np.zeros((2, minutes.size, cells + 1))
    for position, demand in {0: road.demand, **road.on_ramps}.items():
        noise = rng.normal(1, DEMAND_NOISE, minutes.size)
        arrivals[:, _edge(position)] = demand_scale * noise * np.interp(minutes, *zip(*demand.items(), strict=True))
    for position, share in road.off_ramps.items():
        leaving[:, _edge(position)] = np.interp(minutes, *zip(*share.items(), strict=True))

    density, waiting, lost, records = np.zeros(cells), np.zeros(cells + 1), 0.0, []
    while (record := len(records)) < minutes.size or density.sum() * CELL + waiting.sum() > 1e-3:
        arriving = arrivals[record] / 3600 if record < minutes.size else 0.0
        staying, totals = 1 - leaving[min(record, minutes.size - 1)], np.zeros((4, cells + 1))
        for now in record * RECORD - WARM_UP + dt * (np.arange(steps) + 0.5):
            lanes, limit, release = _controls(road, built, events, now)
            capacity = lanes * road.lane_capacity
            sending = np.append(0.0, np.minimum(road.free_speed * density, capacity))
            room = np.clip(wave_speed * (lanes * road.lane_jam_density - density), 0, capacity)
            room = np.minimum(np.append(room, np.inf), limit)
            # Daganzo's merge: a ramp is sure of one lane's share of the room. A blocked diverge holds everyone.
            joining = np.minimum(waiting / dt + arriving, release)
            joining = np.minimum(joining, np.maximum(room - sending * staying, room / (road.lanes + 1)))
            through = np.minimum(sending * staying, room - joining)
            out = through / staying
            if now > 0:
                lost += dt * (CELL * (density.sum() - out.sum() / road.free_speed) + waiting.sum())
            totals += through + joining, np.append(density, 0.0), joining, out - through
            density = density + dt / CELL * ((through + joining)[:-1] - out[1:])
            waiting = waiting + dt * (arriving - joining)
        records.append(totals / steps)

    flow, mean_density, joined, left = np.stack(records[WARM_UP // RECORD : minutes.size], axis=-1)
    ramp_flow = {x: joined[_edge(x)] for x in road.on_ramps} | {x: left[_edge(x)] for x in road.off_ramps}
    return Day(np.arange(0, road.duration + 1, RECORD), built, flow, mean_density[:-1], ramp_flow, lost / 3600)


def _edge(position):
    assert position % CELL == 0, position
    return round(position / CELL)


def _controls(road, built, events, now):
    """The open lanes of each cell, and for each edge the most that may cross it and join at it."""
    lanes, limit, release = built.copy(), np.full(built.size + 1, np.inf), np.full(built.size + 1, RAMP_CAPACITY)
    release[0] = np.inf
    active = [event for event in events if event["start"] <= now < event["end"]]
    position, start, end, remaining = road.incident
    if start <= now < end and not any(event["kind"] == "clearance" for event in active):
        active.append({"kind": "incident", "position": position, "remaining": remaining})
    for event in active:
        at = _edge(event["position"])
        match event["kind"]:
            case "incident":
                limit[at] = min(limit[at], event["remaining"] * built[at] * road.lane_capacity)
            case "lane_change":
                lanes[at : _edge(event["end_position"])] += event["lanes"]
            case "ramp_meter":
                release[at] = event["rate"]
            case kind:
                assert kind == "clearance", kind
    return lanes, limit, release
