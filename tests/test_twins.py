"""The twins' own simulator, against values worked out by hand. What-if is scored on it."""

import pytest
from roads.changes import CHANGES

from support.cell_transmission import Road, simulate_day
from support.twins import SUMO_TWINS, sumo_twin

ROAD = Road("Plain", 4000, 2400, 2, 25.0, 0.5, 0.125, {0: 2160}, stations=(), incident=(3000, 600, 900, 0.3))


@pytest.fixture(autouse=True)
def steady_demand(monkeypatch):
    monkeypatch.setattr("support.cell_transmission.DEMAND_NOISE", 0.0)


def added(road=ROAD, **event):
    return simulate_day(road, events=[event]).delay - simulate_day(road).delay


def test_an_incident_costs_its_queueing_triangle():
    # 0.6 veh/s arrive and 0.3 pass for 300 s. The 90 vehicles then leave at a net 0.4 veh/s.
    assert simulate_day(ROAD).delay == pytest.approx(90 * (300 + 225) / 2 / 3600, rel=0.01)
    assert added(kind="clearance", position=3000, start=750, end=2400) == pytest.approx(-0.75 * 6.5625, rel=0.01)


def test_a_closed_lane_costs_its_queueing_triangle():
    closure = {"kind": "lane_change", "position": 1000, "end_position": 1100, "lanes": -1}
    assert added(**closure, start=1500, end=2100) == pytest.approx(60 * (600 + 150) / 2 / 3600, rel=0.05)


def test_waiting_at_a_meter_counts_past_the_periods_end():
    ramp = Road(**vars(ROAD) | {"on_ramps": {3500: {0: 720}}, "incident": (0, 0, 0, 1.0)})
    # 60 vehicles wait at the end, and then leave at the meter's 0.1 veh/s.
    cost = added(ramp, kind="ramp_meter", position=3500, start=1800, end=9000, rate=0.1)
    assert cost == pytest.approx(60 * (600 + 600) / 2 / 3600, rel=0.01)


def test_the_stored_sumo_twins_are_those_of_the_script():
    listed = {(road, name): scenario for road, changes in CHANGES.items() for name, (_, scenario) in changes.items()}
    assert {key: sumo_twin(*key).scenario for key in SUMO_TWINS} == {
        key: {"start_from": "replay", **scenario} for key, scenario in listed.items()
    }
