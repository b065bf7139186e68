from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from probewave.data import InputError, Scenario, Settings, read_study, reconstruct, simulated_hour, what_if
from probewave.solver import TriangularDiagram
from probewave.solver.estimation.methods import METHODS
from probewave.solver.simulation import Incident, Signal, SlowVehicle
from support.queueing import DIAGRAMS, GREENSHIELDS, TRAPEZOID, TRIANGLE, counted_road
from support.shared import shared_file

CLOCK = 1_202_500_000.0
either_start = pytest.mark.parametrize("start", ["measured", "demand"])
STUDIES = {
    "simulated hour": simulated_hour,
    "us101": cache(lambda: read_study(shared_file("us101/probes.csv"), shared_file("us101/counts.csv"))),
    "us101 at 250 m": cache(lambda: read_study(shared_file("us101/probes.csv"), shared_file("us101/counts_250m.csv"))),
    "above capacity on a clock": lambda: counted_road(1.0, clock=CLOCK, detector_at=900).study,
}


def noted(outcome, words):
    return any(words in note for note in outcome.notes)


@either_start
@pytest.mark.parametrize("method", ["fused", "lax-hopf"])
@pytest.mark.parametrize("clock", [0, CLOCK])
def test_an_incident_matches_queueing_theory(start, method, clock):
    incident = Incident(1000, clock + 300, clock + 420, remaining=0.25)
    outcome = what_if(counted_road(method=method, clock=clock), Scenario(events=[incident], start_from=start))
    # 0.3 veh/s pile up for 120 s and drain at 0.3 veh/s. The tail is a shock from 0.025 to 0.16 veh/m.
    assert outcome.baseline_delay == pytest.approx(0, abs=1e-3)
    assert outcome.added_delay == pytest.approx(36 * 240 / 2 / 3600, rel=0.005)
    assert outcome.clearing_time - incident.start == pytest.approx(240, rel=0.005)
    assert outcome.longest_queue == pytest.approx(120 * 0.3 / 0.135, rel=0.005)
    assert outcome.longest_queue_time == pytest.approx(incident.end, abs=0.5)
    worst = outcome.scenario_travel_time.argmax()
    assert outcome.scenario_travel_time[worst] == pytest.approx(100 + 36 / 0.5, rel=0.005)
    assert outcome.departure_time[worst] - clock == pytest.approx(250 + 24 / 0.5, abs=1)
    assert not noted(outcome, "past the entry")


@pytest.mark.parametrize("diagram", [GREENSHIELDS, TRAPEZOID])
def test_the_delay_does_not_depend_on_the_shape_of_the_diagram(diagram):
    outcome = what_if(
        counted_road(diagram=diagram), Scenario("At the exit", [Incident(2000, 600, 720, 0.25)], "demand")
    )
    assert outcome.added_delay == pytest.approx(1.2, rel=0.005)
    assert outcome.clearing_time - 600 == pytest.approx(240, rel=0.005)


@either_start
def test_a_signal_has_the_uniform_delay(start):
    outcome = what_if(counted_road(), Scenario("Signal", [Signal(1000, 300, 1500, cycle=60, green=45)], start))
    per_vehicle = 60 * (1 - 45 / 60) ** 2 / (2 * (1 - 0.5 / 0.8))
    assert outcome.added_delay == pytest.approx(per_vehicle * 0.5 * 1200 / 3600, rel=0.005)
    assert outcome.longest_queue == pytest.approx(15 * 0.5 / 0.175, rel=0.005)
    assert outcome.clearing_time == pytest.approx(1440 + 40, abs=0.2)


@either_start
def test_waiting_upstream_of_the_entry_counts(start):
    outcome = what_if(counted_road(), Scenario("Near the entry", [Incident(50, 300, 420, 0.25)], start))
    assert outcome.added_delay == pytest.approx(1.2, rel=0.005)
    assert outcome.longest_queue == pytest.approx(120 * 0.3 / 0.135, rel=0.005)
    assert noted(outcome, "past the entry")


@either_start
def test_unused_capacity_is_not_banked(start):
    road = counted_road([0.1] * 10 + [0.7] * 2 + [0.1] * 18)
    outcome = what_if(road, Scenario("Works", [Incident(1000, 0, 1800, 0.5)], start))
    assert outcome.added_delay == pytest.approx(36 * 240 / 2 / 3600, rel=0.005)


def test_both_starts_agree_on_a_free_road():
    events = [Incident(1500, 300, 420, 0.1), SlowVehicle(100, 280, 900, 8, 0.1), Signal(700, 200, 800, 60, 50)]
    measured, demand = (what_if(counted_road(), Scenario("Three", events, start)) for start in ("measured", "demand"))
    for measure in ("added_delay", "clearing_time", "longest_queue"):
        assert getattr(measured, measure) == pytest.approx(getattr(demand, measure), rel=0.01)
    assert measured.paths[1].x[-1] == pytest.approx(2000)
    assert measured.paths[1].t[-1] == pytest.approx(demand.paths[1].t[-1], abs=1)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("name", STUDIES)
def test_an_empty_or_idle_scenario_changes_nothing(name, method):
    study = STUDIES[name]()
    diagram = TRIANGLE if "capacity" in name else None
    road = reconstruct(study, replace(Settings.from_dict(study.preset), method=method, diagram=diagram))
    middle, period = np.mean(road.section), road.period
    idle = [Incident(middle, *period, 1), Signal(middle, *period, 60, 60), SlowVehicle(middle, *period, 50, 0)]
    for start in ("measured", "demand"):
        for events in ([], idle):
            outcome = what_if(road, Scenario("Nothing", events, start))
            assert outcome.scenario is outcome.baseline
            assert (outcome.baseline is road.surface) == (start == "measured")
            assert outcome.added_delay == outcome.longest_queue == 0 and np.isnan(outcome.clearing_time)
            assert np.isfinite(outcome.baseline_travel_time).mean() > 0.9
            np.testing.assert_array_equal(outcome.scenario_travel_time, outcome.baseline_travel_time)
            assert noted(outcome, "holds no one up") == bool(events)


def test_measured_flow_above_capacity_does_not_feed_a_backlog():
    road = counted_road([0.5] * 10 + [1.1] * 15 + [0.5] * 5)
    outcome = what_if(road, Scenario("Before the peak", [Incident(1000, 300, 420, 0.25)]))
    assert outcome.added_delay == pytest.approx(1.2, rel=0.005)
    assert outcome.clearing_time == pytest.approx(540, abs=1.2)
    assert noted(outcome, "exceed the diagram's capacity")


def test_time_lost_at_a_measured_bottleneck_is_not_made_up():
    road = counted_road(extra_wait=lambda t: np.interp(t, [100, 200, 1200, 1300], [0, 30, 30, 0]))
    outcome = what_if(road, Scenario("Upstream of a queue", [Incident(500, 400, 500, 0)]))
    # The closure outlasts the 30 s queue by 70 s, and the bottleneck has nothing to spare until that queue ends.
    lost = np.interp([600, 1000], outcome.departure_time, outcome.scenario_travel_time - outcome.baseline_travel_time)
    np.testing.assert_allclose(lost, 70, atol=3)
    assert 1300 < outcome.clearing_time < 1600 and noted(outcome, "measured congestion. While")
    brief = what_if(road, Scenario("Shorter than the queue", [Incident(500, 400, 410, 0)]))
    assert brief.added_delay == pytest.approx(0, abs=1e-6) and noted(brief, "would have waited")


@pytest.mark.parametrize("diagram", [None, *DIAGRAMS[1:]])
def test_a_measured_scenario_is_a_surface_behind_its_baseline(diagram):
    road = reconstruct(simulated_hour())
    diagram = diagram and replace(diagram, v_max=road.diagram.v_max, rho_max=0.3)
    events = [Incident(2000, 300, 600, 0.4), SlowVehicle(500, 2800, 3000, 12, 0.3)]
    outcome = what_if(road, Scenario("Two", events, diagram=diagram))
    n, x = np.linspace(*outcome.scenario_label_range, 300)[1:-1, None], np.linspace(0, 5550, 40)
    times, before = outcome.scenario.crossing_time(n, x), outcome.baseline.crossing_time(n, x)
    assert (times >= before).all() and (times > before + 60).any()
    assert (np.diff(times, axis=0) >= 0).all() and (np.diff(times, axis=1) > 0).all()
    state = outcome.scenario.state(times, n)
    np.testing.assert_allclose(state.position, np.broadcast_to(x, times.shape), atol=1e-3)
    speed = 1e-3 / (outcome.scenario.crossing_time(n, x + 1e-3) - times)
    assert np.isclose(state.speed, speed, rtol=0.01).mean() > 0.95


def test_more_demand_than_capacity_waits_at_the_entry():
    outcome = what_if(counted_road(), Scenario("Double", start_from="demand", demand_scale=2))
    assert (outcome.baseline_label_range, outcome.scenario_label_range) == ((0, 900), (0, 1800))
    # Vehicle n arrives at n s and enters at n / 0.8 s.
    assert outcome.added_delay == pytest.approx(0.25 * 1800**2 / 2 / 3600, rel=0.005)
    assert noted(outcome, "360 vehicles wait to enter")


def test_a_lower_speed_limit_shows_as_delay_only_from_the_demand():
    slower = TriangularDiagram(v_max=16, rho_max=0.2, rho_crit=0.05)
    assert what_if(counted_road(), Scenario("Limit", (), "demand", 1, slower)).added_delay == pytest.approx(6.25)
    measured = what_if(counted_road(), Scenario("Limit", diagram=slower))
    assert measured.added_delay == 0 and noted(measured, "shapes only the queues")


@either_start
def test_a_queue_that_outlasts_the_data_has_no_clearing_time(start):
    outcome = what_if(counted_road(), Scenario("Late", [Incident(1000, 1700, 2500, 0)], start))
    assert np.isnan(outcome.clearing_time) and noted(outcome, "has not cleared")
    # The last 75 vehicles stand in it, and no uncounted ones join them.
    assert outcome.longest_queue == pytest.approx(75 * 5, rel=0.005)


def test_a_detector_within_the_section_is_moved_to_the_entry():
    outcome = what_if(counted_road(detector_at=900), Scenario(start_from="demand"))
    assert outcome.departure_time[0] == pytest.approx(-45, abs=0.1) and noted(outcome, "not at the entry")


@pytest.mark.parametrize(
    ("flow", "scenario", "named"),
    [
        (0.5, Scenario(demand_scale=1.1), "Start from the demand"),
        (0.5, Scenario(events=[Incident(2500, 0, 60, 0)]), "between 0 and 2000 m"),
        (0.0, Scenario(start_from="demand"), "counted no vehicles"),
        (0.0, Scenario(), "no measured traffic"),
    ],
)
def test_what_cannot_be_asked_is_refused(flow, scenario, named):
    with pytest.raises(InputError, match=named):
        what_if(counted_road(flow), scenario)
