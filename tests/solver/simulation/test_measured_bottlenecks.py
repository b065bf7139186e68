import numpy as np
import pytest

from probewave.solver import Condition
from probewave.solver.simulation import Incident, solve_events
from probewave.solver.simulation.measured_bottlenecks import road_limits
from probewave.solver.simulation.traffic import MeasuredTraffic
from support.queueing import TRIANGLE


def limits_after(*events):
    surface = solve_events(TRIANGLE, [Condition.from_flows([0, 1800], 0.5, x=0)], events)
    return road_limits(MeasuredTraffic(TRIANGLE, surface, (0, 900), (0, 2000)), (0, 3000))


def test_a_free_road_shows_no_bottleneck():
    assert limits_after() == []


@pytest.mark.parametrize("position", [1800, 3200])
def test_a_queue_shows_its_head_or_the_exit_and_its_flow(position):
    (limit,) = limits_after(Incident(position, 300, 1000, 0.5))
    assert limit.position == pytest.approx(min(position, 3000), abs=130)
    rates = limit.rates[limit.corners.searchsorted([200, 800, 1800]) - 1]
    np.testing.assert_allclose(rates, [0.8, 0.4, 0.8], rtol=1e-6)
