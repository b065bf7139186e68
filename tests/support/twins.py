"""Twins: one simulated day with and without a change. Probewave sees only the sensors of the day without it.

twin = lwr_twin("merge", "clearance")  # any of LWR_TWINS; or sumo_twin, with any of SUMO_TWINS
outcome = what_if(reconstruct(twin.study), Scenario.from_dict(twin.scenario))  # should add twin.added_delay
"""

import json
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from probewave.data import Study, simulated_corridor
from probewave.solver import Detector, Station

from .cell_transmission import CELL, RECORD, Road, simulate_day
from .roads import ROAD_FOLDER, road

COUNT_NOISE = 0.05  # standard deviations, as shares: of one record's count,
COUNT_BIAS = 0.01  # of all of a station's counts,
SPEED_NOISE = 0.04  # of one record's speed,
OCCUPANCY_NOISE = 0.05  # and of its occupancy
VEHICLE_LENGTH = 6.0  # m, with the loop's own length


@dataclass(frozen=True)
class Twin:
    """``added_delay`` is the true change in vehicle-hours, with all waiting to enter, until the last trip ends.

    ``repeats`` holds the same change with other drivers on the same trips, where chance plays a part.
    """

    study: Study
    scenario: dict
    added_delay: float
    repeats: tuple = ()


LWR_ROADS = {
    # The recurring bottleneck is the merge at 6,500 m. The incident comes later, and upstream of it.
    "merge": Road(
        name="Simulated merge",
        length=8000,
        duration=7200,
        lanes=3,
        free_speed=30.0,
        lane_capacity=2000 / 3600,
        lane_jam_density=0.13,
        demand={0: 3800, 15: 5450, 40: 5450, 55: 3900, 120: 3500},
        on_ramps={2000: {0: 400, 20: 600, 60: 450}, 6500: {0: 600, 15: 1250, 40: 1250, 55: 600}},
        off_ramps={1200: {0: 0.1}, 5000: {0: 0.1, 20: 0.08, 60: 0.12}},
        incident=(4200, 4500, 5400, 0.45),
        stations=(0, 500, 1000, 1550, 2300, 2850, 3400, 3950, 4500, 5250, 5750, 6250, 6800, 7400, 8000),
    ),
    # The recurring bottleneck is the lane drop at 9,000 m. The incident starves it, so clearing it gains less.
    "lane drop": Road(
        name="Simulated lane drop",
        length=11000,
        duration=7200,
        lanes=4,
        free_speed=27.0,
        lane_capacity=1900 / 3600,
        lane_jam_density=0.12,
        narrows=((9000, 11000, 3),),
        demand={0: 4200, 20: 6000, 55: 6000, 75: 4000, 120: 3600},
        on_ramps={3500: {0: 500, 25: 900, 60: 900, 80: 500}},
        off_ramps={7000: {0: 0.12}},
        incident=(5400, 1800, 2700, 0.55),
        stations=(0, 800, 1600, 2400, 3200, 4100, 5000, 5800, 6600, 7500, 8500, 9400, 10200, 11000),
    ),
    # The merge at 4,000 m queues back past an off-ramp. The incident's queue passes the entry, and outlasts the period.
    "short": Road(
        name="Simulated short road",
        length=5000,
        duration=5400,
        lanes=2,
        free_speed=25.0,
        lane_capacity=2100 / 3600,
        lane_jam_density=0.15,
        demand={0: 2700, 10: 3750, 30: 3750, 40: 2800, 90: 3000},
        on_ramps={4000: {0: 500, 10: 1150, 30: 1150, 40: 500}},
        off_ramps={3000: {0: 0.1}},
        incident=(2200, 3900, 4620, 0.4),
        stations=(0, 400, 800, 1200, 1600, 2000, 2400, 2800, 3300, 3750, 4250, 4650, 5000),
    ),
}


def _changes(clearance, closure, meter):
    def event(kind, names, values):
        return {"events": [{"kind": kind, **dict(zip(names.split(), values, strict=True))}]}

    return {
        "clearance": event("clearance", "position start end", clearance),
        "more demand": {"demand_scale": 1.06},
        "less demand": {"demand_scale": 0.94},
        "closure": event("lane_change", "position end_position start end lanes", (*closure, -1)),
        "metering": event("ramp_meter", "position start end rate", meter),
    }


LWR_CHANGES = {
    "merge": _changes((4200, 4860, 6000), (2800, 3400, 600, 1500), (6500, 900, 3300, 0.28)),
    "lane drop": _changes((5400, 2100, 3300), (9600, 10200, 5700, 6600), (3500, 1200, 4800, 0.17)),
    "short": _changes((2200, 4200, 5400), (1000, 1400, 2700, 3300), (4000, 600, 2400, 0.2)),
}
LWR_CHANGES["merge"]["incident"] = {
    "events": [{"kind": "incident", "position": 7200, "start": 3600, "end": 4200, "remaining": 0.4}]
}
LWR_TWINS = [(name, change) for name, changes in LWR_CHANGES.items() for change in changes]

_SUMO = {(twin["road"], twin["change"]): twin for twin in json.loads((ROAD_FOLDER / "twins.json").read_text())["twins"]}
SUMO_TWINS = list(_SUMO)


def lwr_twin(name, change, *, seed=0):
    scenario = LWR_CHANGES[name][change]
    added = simulate_day(LWR_ROADS[name], seed, **scenario).delay - lwr_day(name, seed).delay
    return Twin(lwr_study(name, seed), {"start_from": "replay", **scenario}, added)


def sumo_twin(name, change, *, free_speed=None):
    """Delay is against ``free_speed`` (m/s), or else the mean speed of the study's fastest tenth of records."""
    study, twin = _sumo_study(name), _SUMO[name, change]
    if free_speed is None:
        speeds = np.concatenate([station.speeds for station in study.stations if station.kind == "mainline"])
        free_speed = speeds[speeds >= np.nanquantile(speeds, 0.9)].mean()
    added = np.array(twin["added_vehicle_hours"]) - np.array(twin["added_vehicle_kilometres"]) / (3.6 * free_speed)
    return Twin(study, twin["scenario"], float(added[0]), tuple(added[1:].tolist()))


@cache
def _sumo_study(name):
    """Without the preset, so that every station and probe trains."""
    return replace(simulated_corridor() if name == "simulated_corridor" else road(name), preset={})


@cache
def lwr_day(name, seed=0):
    return simulate_day(LWR_ROADS[name], seed)


@cache
def lwr_study(name, seed=0, ramp_stations=True):
    """The day without a change, as noisy stations record it."""
    layout, day, rng = LWR_ROADS[name], lwr_day(name, seed), np.random.default_rng([seed, 1])

    def noisy(values, noise):
        return np.maximum(values * rng.normal(1, noise, np.shape(values)), 0)

    def counted(flow):
        return np.diff(np.round(np.cumsum(noisy(noisy(1.0, COUNT_BIAS) * flow * RECORD, COUNT_NOISE))), prepend=0)

    stations = []
    for number, position in enumerate(layout.stations, start=1):
        cell = min(round(position / CELL), len(day.density) - 1)
        flow, density, lanes = day.flow[cell : cell + 2].mean(axis=0), day.density[cell], day.lanes[cell]
        speeds = noisy(np.minimum(flow / density, layout.free_speed), SPEED_NOISE)
        occupancy = np.minimum(noisy(density / lanes * VEHICLE_LENGTH, OCCUPANCY_NOISE), 1)
        stations.append(
            Station(f"S{number:02}", position, day.t, counted(flow), speeds=speeds, occupancy=occupancy, lanes=lanes)
        )
    for position, flow in day.ramp_flow.items() if ramp_stations else ():
        kind = "on-ramp" if position in layout.on_ramps else "off-ramp"
        stations.append(Station(f"{kind} {position}", position, day.t, counted(flow), lanes=1, kind=kind))
    detector = Detector(0, day.t, stations[0].counts, name=stations[0].id)
    stations.sort(key=lambda station: station.position)
    return Study(layout.name, (), detector, (0, layout.length), stations=stations, simulated=True)
