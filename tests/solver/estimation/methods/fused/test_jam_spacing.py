import numpy as np
import pytest

from probewave.solver import TriangularDiagram
from probewave.solver.estimation.mesh import lay_out
from probewave.solver.estimation.methods.fused.jam_spacing import kept_apart
from support.traffic import ONE_LANE, observe, steady_detector, steady_track

MESH = lay_out(observe([steady_track(300, 25)], steady_detector(0.5), (0.0, 1000.0)))
FREE = MESH.rows[:, None] + MESH.edges / 25


def test_vehicles_stopped_on_one_spot_form_a_queue():
    heap = np.where((MESH.edges > 500) & (FREE > 200), np.maximum(FREE, 240 + MESH.edges / 25), FREE)

    def densest(times):
        estimate = MESH.estimate(times, ONE_LANE)
        return -np.diff(estimate.surface.label(250, np.arange(300, 700, 50.0))).min() / 50

    assert densest(heap) > 1.8 * ONE_LANE.rho_max
    assert densest(kept_apart(MESH, heap, ONE_LANE)) < 1.1 * ONE_LANE.rho_max


@pytest.mark.parametrize("diagram", [ONE_LANE, TriangularDiagram(25, 0.01, 0.002)])
def test_roomy_traffic_is_left_alone_even_by_a_diagram_too_small_for_it(diagram):
    assert kept_apart(MESH, FREE, diagram) == pytest.approx(FREE)
