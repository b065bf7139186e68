import numpy as np
import pytest

from probewave.solver import Detector
from probewave.solver.estimation.table_surface import TableSurface

EDGES = np.arange(-50.0, 1000, 100)
DETECTOR = Detector(0, t=[0, 30, 60, 90], counts=[15, 0, 30])


@pytest.fixture
def surface():
    """Later vehicles slow down further on: T = t + x / 20 + t x^2 / 10^6."""
    t = np.arange(0.0, 91, 10)[:, None]
    times = t + EDGES / 20 + t * np.maximum(EDGES - 50, 0) ** 2 / 1e6
    return TableSurface(times, EDGES, DETECTOR, 25.0, lambda: np.arange(10)[:, None] * np.ones(10, dtype=int))


def test_labels_pass_the_detector_when_they_were_counted(surface):
    assert surface.crossing_time([0, 5, 14.5, 15.5, 45], 0) == pytest.approx([0, 10, 29, 60.5, 90])


def test_speed_and_spacing_are_the_slopes_of_position(surface):
    rng = np.random.default_rng(0)
    t, n, step = rng.uniform(-20, 200, 500), rng.uniform(0, 45, 500), 1e-6
    state = surface.state(t, n)
    assert (surface.position(t + step, n) - state.position) / step == pytest.approx(state.speed, rel=1e-4)
    assert (state.position - surface.position(t, n + step)) / step == pytest.approx(state.spacing, rel=1e-4)


def test_speed_has_no_steps_at_the_cells_edges(surface):
    speed = surface.speed(surface.crossing_time(40, np.arange(1.0, 899)), 40)
    assert np.ptp(speed) > 10
    assert np.abs(np.diff(speed)).max() < 0.1


def test_a_grid_and_scattered_points_agree(surface):
    n, x = np.linspace(0, 45, 7)[:, None], np.linspace(-100, 1100, 9)
    flat = surface.crossing_time(*(values.ravel() for values in np.broadcast_arrays(n, x))).reshape(7, 9)
    assert surface.crossing_time(n, x) == pytest.approx(flat)
    assert surface.crossing_time(n.T, x[:, None]) == pytest.approx(flat.T)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("t", "n"), [(np.nan, 5), (np.inf, 5), (10, np.nan), (10, np.inf), (10, -1), (10, 46)])
def test_what_was_not_counted_or_asked_is_unknown(surface, t, n):
    state = surface.state(t, n)
    assert (state.position, state.active) == (np.inf, -1)
    assert np.isnan([state.speed, state.spacing]).all()
    assert not np.isfinite(surface.crossing_time(n, t))


def test_no_points_give_no_values(surface):
    assert surface.state([], []).position.shape == (0,)
    assert surface.crossing_time(np.empty((0, 1)), EDGES).shape == (0, EDGES.size)
