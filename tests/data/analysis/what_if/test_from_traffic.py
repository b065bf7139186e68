from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from probewave.data import Scenario, Settings, Study, reconstruct, simulated_hour, what_if
from probewave.solver import Condition, Detector, Incident, Signal, SlowVehicle, Track, TriangularDiagram, solve_events
from support.queueing import counted_road

DIAGRAM = TriangularDiagram(v_max=30, rho_max=0.4, rho_crit=0.05)
SAMPLING = 0.02  # veh·h by which the sampling of a queue's onset may move an answer


@cache
def hour(method):
    return reconstruct(simulated_hour(), Settings(method=method))


def added(road, event, start):
    return what_if(road, Scenario(events=[event], start_from=start)).added_delay


@pytest.mark.parametrize("method", ["lax-hopf", "fused"])
@pytest.mark.parametrize("seconds", [2100, 3600, 7200])
def test_a_short_measured_queue_is_seen_however_long_the_study(seconds, method):
    demand, incident, closure = (
        [Condition.from_flows([0, seconds], 1.0, x=0)],
        Incident(3700, 950, 1170, 0.3),
        Incident(1800, 720, 850, 0),
    )
    day, twin = solve_events(DIAGRAM, demand, [incident]), solve_events(DIAGRAM, demand, [incident, closure])
    probes = [Track(str(n), t := n + np.arange(0.0, 400, 2), day.position(t, n)) for n in range(0, seconds + 1, 15)]
    study = Study("Exact", probes, Detector(0, np.arange(0, seconds + 1, 30), np.full(seconds // 30, 30)), (0, 5000))
    road, n = reconstruct(study, Settings(method=method)), np.arange(seconds) + 0.5
    true = np.sum(twin.crossing_time(n, 5000) - day.crossing_time(n, 5000)) / 3600
    assert [added(road, closure, start) for start in ("measured", "replay")] == pytest.approx([true] * 2, rel=0.06)


def test_a_capacity_that_was_assumed_is_said_to_be():
    outcome = what_if(counted_road(diagram=None), Scenario(events=[Incident(1000, 300, 360, 0)], start_from="demand"))
    assert any("which is assumed" in note for note in outcome.notes)
    assert outcome.added_delay_range[0] < 0.5 * outcome.added_delay


def test_an_answer_that_depends_on_the_method_says_so():
    scenario = Scenario(events=[Incident(2000, 300, 600, 0.4)])
    exact, fused = what_if(hour("lax-hopf"), scenario), what_if(hour("fused"), scenario)
    for outcome in (exact, fused):
        low, high = outcome.added_delay_range
        assert "depends on the method" in outcome.notes[0]
        assert low <= 1.1 * exact.added_delay and high >= 0.95 * fused.added_delay
    assert (
        "depends on the method" not in what_if(counted_road(), Scenario(events=[Incident(900, 300, 600, 0)])).notes[0]
    )


def test_the_range_from_the_demand_is_that_of_the_capacity():
    outcome = what_if(counted_road(), Scenario(events=[Incident(1000, 300, 420, 0)], start_from="demand"))
    by_hand = [60 * (120 + 60 / (0.8 * factor - 0.5)) / 2 / 3600 for factor in (1.05, 0.95)]
    assert outcome.added_delay_range == pytest.approx(by_hand, rel=0.005)
    assert outcome.measured_delay == pytest.approx(0, abs=1e-3)
    assert np.nanmedian(outcome.measured_travel_time) == pytest.approx(100)


def test_a_slow_vehicle_that_drives_on_lowers_no_delay():
    delays = [added(hour("fused"), SlowVehicle(500, 600, end, 8, 0.5), "measured") for end in (900, 920, 1000)]
    assert np.diff(delays).min() > -SAMPLING


@pytest.mark.parametrize(
    ("start", "method"), [(s, "fused") for s in ("measured", "demand", "replay")] + [("measured", "lax-hopf")]
)
@pytest.mark.parametrize("seed", range(6))
def test_a_longer_or_tighter_restriction_never_lowers_the_delay(seed, start, method):
    rng = np.random.default_rng(seed)
    x, t, seconds = rng.uniform([100, 100, 60], [2500, 900, 400])
    event, looseness = [
        (Incident(2 * x, t, t + seconds, rng.uniform(0.1, 0.7)), "remaining"),
        (SlowVehicle(x, t, t + seconds, rng.uniform(3, 15), rng.uniform(0.1, 1)), "passing_rate"),
        (Signal(2 * x, t, t + seconds, 60, rng.uniform(20, 45)), "green"),
    ][seed % 3]
    worse = (
        replace(event, end=event.end + rng.uniform(5, 60)),
        replace(event, **{looseness: 0.9 * getattr(event, looseness)}),
    )
    assert min(added(hour(method), each, start) for each in worse) > added(hour(method), event, start) - SAMPLING
