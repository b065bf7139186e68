import tracemalloc

import numpy as np
import pytest

from probewave.solver import PAPER_DIAGRAM, Condition, solve
from probewave.solver.diagram import GreenshieldsDiagram, TrapezoidalDiagram
from probewave.solver.exact.fans import CountFormulation, LaxHopfMinimum
from support.fan_oracle import fan_oracle_position, random_fan_diagram
from support.oracle import random_condition

GREENSHIELDS = GreenshieldsDiagram(v_max=30, rho_max=0.2)
TRAPEZOID = TrapezoidalDiagram(v_max=30, rho_max=0.5, rho_crit=0.05, rho_plateau=0.2)
either_kind = pytest.mark.parametrize("kind", ["greenshields", "trapezoidal"])
either_diagram = pytest.mark.parametrize("diagram", [GREENSHIELDS, TRAPEZOID])


def random_problem(kind, seed, most=6):
    rng = np.random.default_rng(seed)
    diagram = random_fan_diagram(rng, kind)
    return rng, diagram, [random_condition(rng, diagram) for _ in range(rng.integers(1, most))]


def released_queue(diagram):
    return solve(diagram, [Condition.from_densities([-2000, 0], diagram.rho_max)])


def test_a_released_queue_spreads_into_greenshields_fan():
    x = np.linspace(-550, 550, 12)
    np.testing.assert_allclose(released_queue(GREENSHIELDS).eulerian(20, x).density, 0.1 * (1 - x / 600), atol=1e-7)


def test_a_released_queue_has_both_ends_of_the_plateau():
    road = released_queue(TRAPEZOID).eulerian(20, [-101, -99, -1, 1, 599])
    np.testing.assert_allclose(road.density, [0.5, 0.2, 0.2, 0.05, 0.05])
    np.testing.assert_allclose(road.flow, [0, 1.5, 1.5, 1.5, 1.5], atol=1e-9)


@either_kind
@pytest.mark.parametrize("seed", range(20))
def test_agrees_with_the_oracle(kind, seed):
    rng, diagram, conditions = random_problem(kind, seed, most=5)
    first = conditions[0]
    t = [*rng.uniform(20, 220, 4), first.t[-1], first.t[:2].mean()]
    n = [*rng.uniform(0, 130, 4), first.n[-1], first.n[:2].mean()]
    expected = [fan_oracle_position(diagram, conditions, *point) for point in zip(t, n, strict=True)]
    np.testing.assert_allclose(solve(diagram, conditions).position(t, n), expected, rtol=0, atol=1e-6)


@pytest.mark.parametrize("seed", range(10))
def test_a_trapezoid_without_a_plateau_is_the_triangle(seed):
    rng = np.random.default_rng(seed)
    conditions = [random_condition(rng, PAPER_DIAGRAM) for _ in range(20)]
    found, expected = solve(TrapezoidalDiagram(31.5, 0.5, 0.055, 0.055), conditions), solve(PAPER_DIAGRAM, conditions)
    t, n, x = rng.uniform(0, 250, 60), rng.uniform(-5, 200, (70, 1)), rng.uniform(0, 2000, 60)
    np.testing.assert_allclose(found.position(t, n), expected.position(t, n), rtol=0, atol=1e-6)
    np.testing.assert_allclose(found.crossing_time(n, x), expected.crossing_time(n, x), rtol=0, atol=1e-6)


@either_kind
@pytest.mark.parametrize("seed", range(12))
def test_pruning_loses_no_winner(kind, seed):
    rng, diagram, conditions = random_problem(kind, seed, most=60)
    t, n, x = rng.uniform(0, 250, 70), rng.uniform(-5, 200, (61, 1)), rng.uniform(0, 2000, 70)
    n[:10, 0] = rng.choice([condition.n[0] for condition in conditions], 10)
    together, alone = solve(diagram, conditions), [solve(diagram, [condition]) for condition in conditions]
    positions = np.array([solution.position(t, n) for solution in alone])
    state = together.state(t, n)
    np.testing.assert_allclose(state.position, positions.min(axis=0), rtol=0, atol=1e-7)
    np.testing.assert_allclose(np.take_along_axis(positions, state.active[None], 0)[0], state.position, atol=1e-7)
    latest = np.fmax.reduce([solution.crossing_time(n, x) for solution in alone])
    np.testing.assert_allclose(together.crossing_time(n, x), latest, rtol=0, atol=1e-7)


@either_kind
@pytest.mark.parametrize("seed", range(12))
def test_speed_and_spacing_are_the_slopes_of_the_surface(kind, seed):
    rng, diagram, conditions = random_problem(kind, seed, most=12)
    solution = solve(diagram, conditions)
    t, n = rng.uniform(60, 250, 200), rng.uniform(30, 130, 200)
    state = solution.state(t, n)
    known = np.isfinite(state.position)
    assert (state.active[~known] == -1).all() and np.isnan(state.speed[~known]).all()
    t, n, x, step = t[known], n[known], state.position[known], 1e-6
    np.testing.assert_allclose(state.speed[known], (solution.position(t + step, n) - x) / step, atol=1e-3, rtol=1e-4)
    np.testing.assert_allclose(state.spacing[known], (x - solution.position(t, n + step)) / step, atol=1e-3, rtol=1e-4)


@either_kind
@pytest.mark.parametrize("seed", range(12))
def test_crossing_time_is_the_last_time_at_or_before_a_position(kind, seed):
    rng, diagram, conditions = random_problem(kind, seed, most=12)
    solution = solve(diagram, conditions)
    n, x = rng.uniform(0, 130, 500), rng.uniform(0, 2000, 500)
    crossing = solution.crossing_time(n, x)
    known = np.isfinite(crossing)
    assert known.any()
    assert (solution.position(crossing[known], n[known]) <= x[known] + 1e-6).all()
    later = np.where(known, crossing + 1e-5, 0)[:, None] + np.linspace(0, 400, 100)
    assert (solution.position(later, n[:, None]) > x[:, None]).all()


@pytest.mark.parametrize("diagram", [GREENSHIELDS, TRAPEZOID, PAPER_DIAGRAM])
@pytest.mark.parametrize("seed", range(6))
def test_the_count_is_the_first_label_at_or_before_a_position(diagram, seed):
    rng = np.random.default_rng(seed)
    conditions = [random_condition(rng, diagram) for _ in range(8)]
    solution, t, x = solve(diagram, conditions), rng.uniform(100, 300, 3000), rng.uniform(500, 2000, 3000)
    count = LaxHopfMinimum(CountFormulation(diagram), conditions).value(t=t, x=x)
    t, x, count = (values[np.isfinite(count)] for values in (t, x, count))
    assert (solution.position(t, count - 1e-6) > x).all()
    assert (np.minimum(solution.position(t, count), solution.position(t, count + 1e-7)) <= x + 1e-5).all()


@either_diagram
def test_only_conditions_that_the_diagram_forbids_are_incompatible(diagram):
    steady, speeding = Condition.probe([0, 50, 100], [0, 0, 900], n=0), Condition.probe([900, 1000], [0, 4000], n=9)
    np.testing.assert_allclose(solve(diagram, [steady, speeding]).incompatibility(), [0, 1000], atol=1e-6)


@either_diagram
def test_clock_times_lose_no_precision(diagram):
    near, far = (solve(diagram, [Condition.probe([t, t + 100], [0, 1000], n=0)]) for t in (0, 1_202_500_000))
    assert far.position(1_202_500_050, 20) == pytest.approx(near.position(50, 20), abs=1e-9)


@either_diagram
def test_nothing_reaches_without_conditions_or_at_points_that_are_not_numbers(diagram):
    assert np.isposinf(solve(diagram, []).position(np.zeros((30, 1)), np.zeros(30))).all()
    assert np.isnan(solve(diagram, []).crossing_time(0, 0))
    solution = released_queue(diagram)
    assert np.isposinf(solution.position([np.nan, 50, np.inf], [1, np.nan, np.inf])).all()
    assert solution.state(np.empty((0, 3)), 1).speed.shape == (0, 3)


@either_diagram
def test_memory_grows_with_points_plus_pieces(diagram):
    rng = np.random.default_rng(0)
    probes = [
        Condition.probe(2 * i + 10 * np.arange(11), np.cumsum(rng.uniform(50, 250, 11)), n=2 * i) for i in range(1000)
    ]
    n = rng.uniform(0, 2000, 20_000)
    tracemalloc.start()
    position = solve(diagram, probes).position(n + rng.uniform(10, 100, n.size), n)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert np.isfinite(position).all()
    assert peak < 40e6  # every piece at every point would take 1,600 MB
