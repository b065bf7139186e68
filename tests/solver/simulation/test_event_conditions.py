import numpy as np
import pytest

from probewave.solver import Condition
from probewave.solver.simulation import Incident, Signal, SlowVehicle, solve_events
from probewave.solver.simulation.event_conditions import impose_events
from probewave.solver.simulation.traffic import ModelTraffic
from support.godunov import transmit
from support.queueing import DIAGRAMS, GREENSHIELDS, TRAPEZOID, TRIANGLE

STEADY = Condition.from_flows([0, 1800], 0.5, x=0)
RISING = Condition.from_flows([0, 100, 400], [0.3, 0.55], x=0)
each_diagram = pytest.mark.parametrize("diagram", DIAGRAMS, ids=lambda diagram: diagram.kind)
INTERACTIONS = {
    "in sequence": [Incident(600, 60, 120, 0.2), Incident(600, 150, 220, 0.5)],
    "at one place at once": [Incident(600, 60, 260, 0.6), Signal(600, 80, 240, 40, 25)],
    "the same twice": [Incident(600, 60, 160, 0.3), Incident(600, 60, 160, 0.3)],
    "spilling back": [Incident(800, 60, 200, 0.1), Signal(600, 0, 300, 40, 32)],
    "starving": [Incident(300, 60, 160, 0.1), Incident(700, 50, 300, 0.5)],
    "signals that block each other": [Signal(500, 0, 300, 40, 30), Signal(560, 10, 300, 50, 25)],
    "a slow vehicle in a queue": [Incident(700, 50, 200, 0.2), SlowVehicle(100, 70, 220, 8, 0.1)],
    "a slow vehicle at a red light": [Signal(500, 0, 300, 80, 40), SlowVehicle(100, 50, 180, 8, 0)],
    "one slow vehicle behind another": [SlowVehicle(300, 50, 200, 3, 0.2), SlowVehicle(50, 60, 170, 9, 0.05)],
}


@each_diagram
@pytest.mark.parametrize("name", INTERACTIONS)
def test_interacting_events_agree_with_cell_transmission(diagram, name):
    events = INTERACTIONS[name]
    run = transmit(diagram, lambda t: 0.3 if t < 100 else 0.55, events, length=1200, duration=300, cell=2)
    imposed = impose_events(ModelTraffic(diagram, [RISING]), events)
    count = ModelTraffic(diagram, [RISING, *imposed.conditions]).count(run.t[::20, None], run.x[::10])
    error = np.abs(count - run.count[::20, ::10])
    # The scheme smears each wave over some cells, which is worth a vehicle or two there.
    assert error.max() < 2.5 and error.mean() < 0.12
    driven = [path for path, event in zip(imposed.paths, events, strict=True) if isinstance(event, SlowVehicle)]
    for path, expected in zip(driven, run.paths, strict=True):
        assert np.nanmax(np.abs(np.interp(run.t, path.t, path.x) - expected)) < 5


@each_diagram
def test_the_order_of_the_events_does_not_matter(diagram):
    events = [*INTERACTIONS["spilling back"], SlowVehicle(100, 70, 220, 8, 0.1)]
    forwards, backwards = (solve_events(diagram, [RISING], order) for order in (events, events[::-1]))
    labels = np.linspace(1, 190, 200)
    np.testing.assert_allclose(forwards.crossing_time(labels, 1000), backwards.crossing_time(labels, 1000), atol=0.01)


@each_diagram
def test_unused_capacity_is_not_banked(diagram):
    platoon = Condition.from_flows([0, 300.3, 400.3, 900], [0.05, 0.7, 0.05], x=0)
    solution = solve_events(diagram, [platoon], [Incident(500, 0, 900, 0.5)])
    headways = np.diff(solution.crossing_time(np.arange(1.0, 100), 500))
    assert headways.min() == pytest.approx(1 / 0.4, rel=1e-6)


def test_a_queue_begins_when_the_platoon_arrives():
    platoon = Condition.from_flows([0, 300.3, 400.3], [0.05, 0.7], x=0)
    solution = solve_events(TRIANGLE, [platoon], [Incident(500, 0, 900, 0.5)])
    assert solution.crossing_time(0.05 * 300.3 + 40, 500) == pytest.approx(300.3 + 25 + 40 / 0.4, abs=0.01)


def test_a_moving_bottleneck_has_its_two_states():
    road = solve_events(TRIANGLE, [STEADY], [SlowVehicle(200, 100, 300, speed=8, passing_rate=0.1)]).eulerian(
        200, [950, 1050]
    )
    # Both lie on the line flow = 0.1 + 8 density: one where flow is 5 (0.2 - density), one where it is 20 density.
    np.testing.assert_allclose(road.density, [0.9 / 13, 0.1 / 12], rtol=1e-6)
    np.testing.assert_allclose(road.flow, 0.1 + 8 * road.density, rtol=1e-6)


def test_a_moving_bottleneck_has_both_roots_of_the_parabola():
    road = solve_events(GREENSHIELDS, [STEADY], [SlowVehicle(200, 300, 500, 5, 0.1)]).eulerian(400, [680, 720])
    np.testing.assert_allclose(road.density, np.sort(np.roots([125, -15, 0.1]))[::-1], rtol=1e-6)


def test_a_slow_vehicle_waits_in_a_queue_and_leaves_at_the_end_of_the_road():
    events = [Incident(1000, 100, 300, 0), SlowVehicle(0, 100, 900, speed=10, passing_rate=0)]
    path = impose_events(ModelTraffic(TRIANGLE, [STEADY]), events, road_end=2000).paths[1]
    # The 25 vehicles ahead of it stand in 125 m, and the start takes 25 s to come back through them.
    np.testing.assert_allclose(np.interp([150, 200, 320], path.t, path.x), [500, 875, 875], atol=0.01)
    assert (path.t[-1], path.x[-1]) == pytest.approx((325 + 112.5, 2000), abs=0.5)


def test_a_signal_is_red_first():
    path = impose_events(ModelTraffic(TRIANGLE, [STEADY]), [Signal(500, 100, 170, cycle=60, green=45)]).paths[0]
    np.testing.assert_array_equal(path.t, [100, 115, np.nan, 160, 170])


@each_diagram
def test_events_that_limit_nothing_add_no_condition(diagram):
    idle = [Incident(500, 0, 900, 1), Incident(600, 0, 900, 0.7), Signal(700, 0, 900, 60, 60)]
    assert solve_events(diagram, [STEADY], [*idle, SlowVehicle(0, 50, 99, 10, 5)]).conditions == (STEADY,)


@pytest.mark.parametrize("diagram", [TRIANGLE, TRAPEZOID])
def test_a_vehicle_stuck_for_years_stays_put(diagram):
    events = [Incident(1000, 100, 1e8, 0), SlowVehicle(0, 100, 1e8, 10, 0)]
    assert impose_events(ModelTraffic(diagram, [STEADY]), events).paths[1].x[-1] == pytest.approx(875, abs=0.01)


def test_only_events_are_taken():
    with pytest.raises(TypeError, match="Incident, Signal and SlowVehicle"):
        solve_events(TRIANGLE, [STEADY], [STEADY])
