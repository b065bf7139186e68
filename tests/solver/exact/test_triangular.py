import tracemalloc

import numpy as np
import pytest

from probewave.solver import PAPER_DIAGRAM, Condition, TriangularDiagram, solve
from support.oracle import oracle_position, random_condition, random_diagram

PROBE = Condition([0, 100], [0, 0], [0, 1000])
SPEEDING = Condition([0, 100], [0, 0], [0, 4000])
DETECTOR = Condition([0, 100], [0, 100], [0, 0])
DENSE = Condition([0, 0], [0, 100], [1000, 600])
LIGHT = Condition([0, 0], [0, 20], [1000, 0])


def random_problem(seed, most=6):
    rng = np.random.default_rng(seed)
    diagram = random_diagram(rng)
    return rng, diagram, [random_condition(rng, diagram) for _ in range(rng.integers(1, most))]


@pytest.mark.parametrize(
    ("condition", "t", "n", "x"),
    [
        (PROBE, 50, 20, 357.2583),
        (PROBE, 200, 20, 3786.3636),
        (PROBE, 5, 20, np.inf),
        (PROBE, 50, -1, np.inf),
        (SPEEDING, 50, 0, 1575.0),
        (SPEEDING, 50, 20, 1211.3636),
        (DETECTOR, 60, 30, 945.0),
        (DETECTOR, 60, 80, -82.2552),
        (DENSE, 20, 50, 877.8652),
        (DENSE, 20, 10, 1448.1818),
        (LIGHT, 20, 10, 1130.0),
    ],
)
def test_known_values(condition, t, n, x):
    assert solve(PAPER_DIAGRAM, [condition]).position(t, n) == pytest.approx(x, abs=1e-4)


@pytest.mark.parametrize("seed", range(40))
def test_agrees_with_the_linear_programme(seed):
    rng, diagram, conditions = random_problem(seed)
    t, n = rng.uniform(20, 220, 10), rng.uniform(0, 130, 10)
    # Points on a condition lie on the edges of cones, where rounding would tell.
    t[0], n[0] = conditions[0].t[-1], conditions[0].n[-1]
    t[1], n[1] = conditions[0].t[:2].mean(), conditions[0].n[:2].mean()
    expected = [oracle_position(diagram, conditions, *point) for point in zip(t, n, strict=True)]
    np.testing.assert_allclose(solve(diagram, conditions).position(t, n), expected, rtol=0, atol=1e-6)


@pytest.mark.parametrize("seed", range(30))
def test_many_conditions_give_the_minimum_of_their_pieces(seed):
    rng, diagram, conditions = random_problem(seed, most=40)
    t, n = rng.uniform(0, 250, 90), rng.uniform(-5, 200, (80, 1))
    pieces = [Condition(c.t[i : i + 2], c.n[i : i + 2], c.x[i : i + 2]) for c in conditions for i in range(c.t.size)]
    flat_t, flat_n = (values.ravel() for values in np.broadcast_arrays(t, n))
    expected = np.min([solve(diagram, [piece]).position(flat_t, flat_n) for piece in pieces], axis=0)
    solution = solve(diagram, conditions)
    for found in (
        solution.position(flat_t, flat_n),
        solution.position(t, n),
        solution.position(t[:, None], n.T).T,
        solution.position(*np.meshgrid(t, n)),
        solution.state(t, n).position,
    ):
        np.testing.assert_allclose(found.ravel(), expected, rtol=0, atol=1e-6)


@pytest.mark.parametrize("seed", range(20))
def test_speed_spacing_and_owner_belong_to_the_surface(seed):
    rng, diagram, conditions = random_problem(seed, most=12)
    solution = solve(diagram, conditions)
    t, n = rng.uniform(60, 250, 200), rng.uniform(30, 130, 200)
    state = solution.state(t, n)
    known = np.isfinite(state.position)
    assert (state.active[~known] == -1).all() and np.isnan(state.speed[~known]).all()
    t, n, x, step = t[known], n[known], state.position[known], 1e-6
    np.testing.assert_allclose(state.speed[known], (solution.position(t + step, n) - x) / step, atol=1e-3, rtol=1e-5)
    np.testing.assert_allclose(state.spacing[known], (x - solution.position(t, n + step)) / step, atol=1e-3, rtol=1e-5)
    alone = np.array([solve(diagram, [condition]).position(t, n) for condition in conditions])
    np.testing.assert_allclose(alone[state.active[known], np.arange(t.size)], x, atol=1e-6)


@pytest.mark.parametrize("seed", range(20))
def test_crossing_time_is_the_last_time_at_or_before_a_position(seed):
    rng, diagram, conditions = random_problem(seed, most=12)
    solution = solve(diagram, conditions)
    n, x = rng.uniform(0, 130, (60, 1)), rng.uniform(0, 2000, 40)
    crossing = solution.crossing_time(n, x)
    n, x = np.broadcast_arrays(n, x)
    known = np.isfinite(crossing)
    assert known.any()
    assert (solution.position(crossing[known], n[known]) <= x[known] + 1e-6).all()
    later = np.where(known, crossing + 1e-5, 0)[..., None] + np.linspace(0, 400, 200)
    assert (solution.position(later, n[..., None]) > x[..., None]).all()


def test_the_printed_closed_forms_are_the_case_of_no_jam_spacing():
    diagram = TriangularDiagram(v_max=30, rho_max=1e12, rho_crit=0.05)
    k, s_crit = 30 * 0.05, 20
    lead = solve(diagram, [Condition.lead_vehicle([0, 100], [0, 1000])])
    assert lead.position(50, 30) == pytest.approx(10 * 50 - 30 * 10 / k)
    assert lead.position(150, 30) == pytest.approx(1000 + s_crit * (k * 50 - 30))
    start = solve(diagram, [Condition.initial([0, 100], [500, 0])])
    assert start.position(10, 60) == pytest.approx(500 - 5 * 60 + 10 * k * 5)
    assert start.position(10, 6) == pytest.approx(500 + 10 * s_crit * k - s_crit * 6)


def test_clock_times_lose_no_precision():
    epoch = 1_202_500_000
    solution = solve(PAPER_DIAGRAM, [Condition.probe([epoch, epoch + 100], [0, 1000], n=0)])
    assert solution.position(epoch + 50, 20) == pytest.approx(10 * (50 - 20 / PAPER_DIAGRAM.k) - 40, abs=1e-9)


def test_nothing_reaches_without_conditions_or_at_points_that_are_not_numbers():
    assert np.isposinf(solve(PAPER_DIAGRAM, []).position(np.zeros((60, 1)), np.zeros(60))).all()
    assert np.isnan(solve(PAPER_DIAGRAM, []).crossing_time(0, 0))
    solution = solve(PAPER_DIAGRAM, [PROBE, DETECTOR])
    assert np.isposinf(solution.position([np.nan, 50], [1, np.nan])).all()
    assert solution.position(np.empty((0, 3)), 1).shape == (0, 3)


def test_memory_stays_linear_when_no_envelope_ever_settles():
    t = np.arange(20_000.0)
    lead = Condition.lead_vehicle(t, 10 * t + np.sin(t))
    probes = [Condition.probe([0, 1], [0, 10], n=label) for label in range(1, 600)]
    tracemalloc.start()
    position = solve(PAPER_DIAGRAM, [lead, *probes]).position(15_000, 700)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert position == solve(PAPER_DIAGRAM, [lead]).position(15_000, 700)
    assert peak < 60e6  # an envelope for each probe would take 190 MB
