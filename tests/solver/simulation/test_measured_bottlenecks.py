import numpy as np
import pytest

from probewave.solver import Condition
from probewave.solver.simulation import Incident, solve_events
from probewave.solver.simulation.measured_bottlenecks import find_measured_bottlenecks
from probewave.solver.simulation.traffic import MeasuredTraffic
from support.queueing import TRIANGLE


def bottlenecks_after(*events, heads=()):
    surface = solve_events(TRIANGLE, [Condition.from_flows([0, 1800], 0.5, x=0)], events)
    return find_measured_bottlenecks(MeasuredTraffic(TRIANGLE, surface, (0, 900), (0, 2000)), (0, 3000), heads)


def test_a_free_road_shows_no_bottleneck():
    assert bottlenecks_after(heads=[1800]) == []


@pytest.mark.parametrize("position", [1800, 3200])
def test_a_queue_shows_its_head_or_the_exit_and_its_flow(position):
    (bottleneck,) = bottlenecks_after(Incident(position, 300, 1000, 0.5), heads=[position])
    assert bottleneck.position == pytest.approx(min(position, 3000), abs=130)
    capacities = bottleneck.capacities[bottleneck.breakpoints.searchsorted([200, 800, 1800]) - 1]
    np.testing.assert_allclose(capacities, [0.8, 0.4, 0.8], rtol=1e-6)
