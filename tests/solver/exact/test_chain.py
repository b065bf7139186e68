import numpy as np
import pytest

from probewave.solver import Condition, TriangularDiagram, solve
from probewave.solver.exact.chain import Chain, Link

DIAGRAM = TriangularDiagram(v_max=20, rho_max=0.4, rho_crit=0.08)
LABELS = np.linspace(0, 200, 201)


def chain(second_starts=50.0):
    """0.5 veh/s enter. At 1,000 m a ramp doubles the flow."""
    first = solve(DIAGRAM, [Condition.from_flows([0, 1000], 0.5, x=0)])
    second = solve(DIAGRAM, [Condition.from_flows([second_starts, 1000], 1.0, x=1000)])
    return Chain(LABELS, [Link(0, first, LABELS), Link(1000, second, 2 * LABELS)])


def test_a_vehicle_keeps_its_label_past_a_ramp():
    n, x = np.array([[10.0], [77.5]]), np.array([0, 400, 1000, 1600.0])
    assert chain().crossing_time(n, x) == pytest.approx(2 * n + x / 20)
    assert chain().crossing_time([10, 20], [400, 1600]) == pytest.approx([40, 120])
    state = chain().state([40, 100], 10)
    assert np.array([state.position, state.spacing, state.active]) == pytest.approx(
        np.array([[400, 1600], [40, 40], [0, 1]])
    )


@pytest.mark.parametrize(("second_starts", "arrives"), [(80, 130), (20, 100)])
def test_a_vehicle_waits_for_the_next_link_and_never_enters_it_early(second_starts, arrives):
    surface = chain(second_starts)
    assert surface.crossing_time(10, 1600) == pytest.approx(arrives)
    assert surface.position(arrives, 10) == pytest.approx(1600)
    assert (np.diff(surface.position(np.linspace(21, 200, 300), 10)) >= 0).all()


def test_labels_outside_the_chain_are_unknown():
    assert np.isnan(chain().crossing_time([-1, 201], 500)).all() and np.isposinf(chain().position(500, 201))
