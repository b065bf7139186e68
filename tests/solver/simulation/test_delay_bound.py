import numpy as np
import pytest

from probewave.solver import Condition, solve
from probewave.solver.simulation.delay_bound import Backlog, DelayBound, DelayedSurface
from support.queueing import TRIANGLE

LABELS = np.linspace(0, 100, 1001)


def test_a_vehicle_is_bounded_by_the_one_that_passed_in_its_place():
    delay_bound = DelayBound.behind([Backlog(np.array([10.0, 30, 60, 80]), np.array([0.0, 10, 10, 0]))], LABELS)
    np.testing.assert_allclose(delay_bound.bounding_label([5, 15, 40, 90]), [5, 20, 50, 90], atol=0.25)


def test_a_delayed_vehicle_is_between_its_own_path_and_its_bounding_vehicles():
    base, limit = (solve(TRIANGLE, [Condition.from_flows([0, 400], flow, x=0)]) for flow in (0.5, 0.25))
    surface = DelayedSurface(base, limit, DelayBound(LABELS, LABELS + 10))
    # Vehicle 5 is let through at 20 s. Vehicle 40 would be at 160 s, but vehicle 50 passed at 100 s.
    np.testing.assert_allclose(surface.crossing_time([5, 40], 0), [20, 100])
    state = surface.state(110, 40)
    assert (state.position, state.speed, state.spacing) == pytest.approx((200, 20, 40))
