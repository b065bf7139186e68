import numpy as np
import pytest

from probewave.solver import Condition
from probewave.solver.simulation import Incident, Signal, SlowVehicle
from probewave.solver.simulation.event_conditions import impose_events
from probewave.solver.simulation.queues import measure_queues
from probewave.solver.simulation.traffic import ModelTraffic
from support.queueing import GREENSHIELDS, TRIANGLE


def queues_of(*events, diagram=TRIANGLE):
    traffic = ModelTraffic(diagram, [Condition.from_flows([0, 3600], 0.5, x=0)])
    return measure_queues(traffic, impose_events(traffic, events), entry=0, last=1800)


def test_a_queue_grows_at_the_shock_speed_and_is_eaten_from_its_head():
    queues = queues_of(Incident(3000, 300, 420, 0.25))
    tail = 0.3 / 0.135 * (queues.t - 300)
    np.testing.assert_allclose(queues.length, np.maximum(tail - 5 * np.maximum(queues.t - 420, 0), 0), atol=0.1)


def test_stop_and_go_bands_are_not_one_queue():
    # Each red sends back a band 20 s times 5 m/s long, over kilometres of road.
    assert queues_of(Signal(9000, 0, 3600, cycle=30, green=10)).length.max() == pytest.approx(100, rel=0.005)


def test_the_platoon_behind_a_slow_vehicle_is_a_queue():
    density = 0.9 / 13
    tail_speed = (0.1 + 8 * density - 0.5) / (density - 0.025)
    longest = queues_of(SlowVehicle(200, 100, 300, 8, 0.1)).length.max()
    assert longest == pytest.approx((8 - tail_speed) * 200, rel=0.005)


def test_a_platoon_counts_even_below_the_roads_critical_density():
    density = np.roots([125, -10, 0.02]).max()
    assert density < GREENSHIELDS.critical_density
    assert queues_of(SlowVehicle(200, 600, 800, 10, 0.02), diagram=GREENSHIELDS).length.max() > 500


def test_the_last_backlog_decides_the_clearing_time():
    early, late = Incident(3000, 300, 420, 0.25), Incident(1000, 900, 960, 0)
    assert queues_of(early, late).clearing_time == pytest.approx(960 + 30 / 0.3, abs=0.05)
