"""N(t, x) found directly, against bisection on the crossing times and against a linear programme."""

import tracemalloc

import numpy as np
import pytest
from scipy.optimize import linprog

from probewave.solver import Condition, Surface, TriangularDiagram, solve
from support.fan_oracle import fan_oracle_position, random_fan_diagram
from support.oracle import random_condition, random_diagram

ROAD = TriangularDiagram(v_max=20, rho_max=0.2, rho_crit=0.04)
LINK = [
    Condition.from_densities([0, 500, 1000], [0.02, 0.1]),
    Condition.from_flows([0, 100, 200], [0.5, 0.3], x=0, n=60),
    Condition.from_flows([0, 100, 200], [0.2, 0.7], x=1000),
]
each_kind = pytest.mark.parametrize("kind", ["triangular", "trapezoidal", "greenshields"])


class Inverted(Surface):
    """A solution with the ``label`` and ``eulerian`` that any surface has."""

    def __init__(self, solution):
        self.solution = solution

    @property
    def label_range(self):
        return self.solution.label_range

    def state(self, t, n):
        # Bisection can stop 1e-9 vehicles short, which is on the wrong side of an empty stretch.
        return self.solution.state(t, n + 1.1e-9)

    def crossing_time(self, n, x):
        return self.solution.crossing_time(n, x)


def random_problem(kind, seed, most):
    rng = np.random.default_rng(seed)
    diagram = random_diagram(rng) if kind == "triangular" else random_fan_diagram(rng, kind)
    return rng, diagram, [random_condition(rng, diagram) for _ in range(rng.integers(1, most))]


def random_link(rng, diagram, pieces):
    """With uneven steps, and with empty, jammed and impossible pieces."""
    x, t = np.cumsum(rng.uniform(0.01, 1, (2, pieces + 1)) ** 4, axis=1) * [[5000 / pieces], [1500 / pieces]]
    start = Condition.from_densities(x, rng.choice([0, 0.05, 0.2, 0.6, 1, 1.1], pieces) * diagram.rho_max, t=t[0])
    inflow, outflow = rng.choice([0, 0.3, 0.7, 1, 1.2], (2, pieces)) * diagram.capacity
    return [start, Condition.from_flows(t, inflow, x=x[0], n=start.n[-1]), Condition.from_flows(t, outflow, x=x[-1])]


def assert_same_road(found, expected):
    for name in ("count", "density", "flow", "speed"):
        np.testing.assert_allclose(getattr(found, name), getattr(expected, name), rtol=1e-6, atol=1e-6, err_msg=name)


def oracle_label(diagram, conditions, t, x):
    """The least label that some ride on the waves from a datum puts at or before x, at t or later."""
    best = np.inf
    for condition in conditions:
        vertices = np.column_stack([condition.t, condition.n, condition.x])
        for start, end in zip(vertices, vertices[1:] if len(vertices) > 1 else vertices, strict=False):
            dt, dn, dx = end - start
            result = linprog(
                c=[dn, 0, diagram.capacity, diagram.k],
                A_ub=[[-dt, -1, -1, -1], [dx, diagram.v_max, 0, -diagram.wave_speed]],
                b_ub=[start[0] - t, x - start[2]],
                bounds=[(0, 1), (0, None), (0, None), (0, None)],
            )
            best = min(best, start[1] + result.fun)
    return best


@each_kind
@pytest.mark.parametrize("seed", range(24))
def test_any_conditions_agree_with_bisection(kind, seed):
    rng, diagram, conditions = random_problem(kind, seed, most=[3, 8, 40][seed % 3])
    solution, t, x = solve(diagram, conditions), rng.uniform(-20, 300, 300), rng.uniform(-500, 3000, 300)
    np.testing.assert_allclose(solution.label(t, x), Inverted(solution).label(t, x), rtol=0, atol=1e-7)
    assert_same_road(solution.eulerian(t, x), Inverted(solution).eulerian(t, x))


@each_kind
@pytest.mark.parametrize("seed", range(4))
def test_a_link_agrees_with_bisection(kind, seed):
    rng, diagram, _ = random_problem(kind, seed, most=2)
    solution = solve(diagram, random_link(rng, diagram, 40))
    t, x = rng.uniform(-10, 400, 55), rng.uniform(-100, 1300, (40, 1))
    assert_same_road(solution.eulerian(t, x), Inverted(solution).eulerian(t, x))


@pytest.mark.parametrize("kind", ["triangular", "trapezoidal"])
@pytest.mark.parametrize("seed", range(15))
def test_agrees_with_the_linear_programme(kind, seed):
    rng, diagram, conditions = random_problem(kind, seed, most=5)
    first = conditions[0]
    t = np.array([*rng.uniform(0, 250, 6), first.t[-1], first.t[:2].mean()])
    x = np.array([*rng.uniform(-200, 2000, 6), first.x[-1], first.x[:2].mean()])
    expected = np.array([oracle_label(diagram, conditions, *point) for point in zip(t, x, strict=True)])
    solution = solve(diagram, conditions)
    found = solution.label(t, x)
    # Only the first label can be unknown, where that vehicle has yet to come.
    np.testing.assert_allclose(np.nan_to_num(found, nan=solution.label_range[0]), expected, rtol=0, atol=1e-6)


@pytest.mark.parametrize("seed", range(5))
def test_under_greenshields_the_oracle_puts_the_vehicle_found_at_the_place_asked(seed):
    rng, diagram, conditions = random_problem("greenshields", seed, most=4)
    t, x = rng.uniform(100, 300, 200), rng.uniform(0, 1500, 200)
    road = solve(diagram, conditions).eulerian(t, x)
    flowing = np.flatnonzero((road.flow > 0.01) & (road.density < diagram.critical_density))[:3]
    assert flowing.size
    expected = [fan_oracle_position(diagram, conditions, t[i], road.count[i]) for i in flowing]
    np.testing.assert_allclose(x[flowing], expected, rtol=0, atol=1e-5)


@each_kind
def test_the_layout_of_the_points_does_not_matter(kind):
    rng, diagram, _ = random_problem(kind, 1, most=2)
    probe = Condition.probe([50, 90, 200], [0, 300, 900], n=70)
    solution = solve(diagram, [*random_link(rng, diagram, 30), probe])
    t, x = np.meshgrid(rng.uniform(0, 400, 210), rng.uniform(0, 1000, 160))
    by_rows = [solution.eulerian(*row) for row in zip(t, x, strict=True)]
    for name in ("count", "density", "speed"):
        expected = np.array([getattr(row, name) for row in by_rows])
        for found in (
            getattr(solution.eulerian(t[0], x[:, :1]), name),
            getattr(solution.eulerian(t[:1].T, x[:, 0]), name).T,
            getattr(solution.eulerian(t.ravel(), x.ravel()), name),
            getattr(solution.eulerian(t.reshape(2, 80, 210), x.reshape(2, 80, 210)), name),
        ):
            np.testing.assert_allclose(found.reshape(t.shape), expected, rtol=1e-6, atol=1e-6)


@each_kind
@pytest.mark.parametrize("seed", range(4))
def test_a_link_given_piece_by_piece_agrees_with_bisection(kind, seed):
    rng, diagram, _ = random_problem(kind, seed, most=2)
    pieces = [
        # Some have counts that do not meet their neighbours'.
        Condition(c.t[i : i + 2], c.n[i : i + 2] + rng.choice([0, 0, 3]), c.x[i : i + 2])
        for c in random_link(rng, diagram, 15)
        for i in range(15)
    ]
    solution = solve(diagram, [pieces[i] for i in rng.permutation(45)[: 45 - seed]])
    t, x = rng.uniform(-10, 400, 400), rng.uniform(-100, 1300, 400)
    assert_same_road(solution.eulerian(t, x), Inverted(solution).eulerian(t, x))


def test_a_link_follows_newells_formula():
    road = solve(ROAD, LINK).eulerian(60, [100, 900])
    # The count at the entry 5 s before; the count at the exit 20 s before, plus 100 m of jam.
    np.testing.assert_allclose(road.count, [60 + 0.5 * 55, 0.2 * 40 + 20])
    np.testing.assert_allclose(road.density, [0.5 / 20, 0.2 - 0.2 / 5])


def test_on_its_edges_a_link_has_the_state_within_it():
    solution = solve(ROAD, LINK)
    np.testing.assert_allclose(solution.eulerian([10, 33.3, 50], [[0], [1000]]).density, [[0.025] * 3, [0.16] * 3])
    np.testing.assert_allclose(solution.eulerian(0, [0, 250, 700, 1000]).speed, [20, 20, 5, 5])


def test_a_speeding_probe_is_held_to_the_free_speed():
    solution = solve(ROAD, [Condition.probe([0, 100], [0, 4000], n=0)])
    np.testing.assert_allclose(solution.label(50, [500, 1000, 1001]), [0.04 * 500, 0, np.nan], atol=1e-9)


def test_an_empty_road_has_the_next_vehicles_label_and_no_speed():
    solution = solve(ROAD, [Condition.from_flows([0, 10.1, 100, 200], [0.7, 0, 0.5], x=0)])
    road = solution.eulerian(60, 300)
    assert (road.count, road.density, road.flow) == (0.7 * 10.1, 0, 0) and np.isnan(road.speed)


@each_kind
def test_clock_times_lose_no_precision(kind):
    _, diagram, _ = random_problem(kind, 0, most=2)
    conditions = [*LINK, Condition.moving_observer([20, 80], [100, 400], n=65, passing_rate=0.05)]
    later = [Condition(condition.t + 1_202_500_000, condition.n, condition.x) for condition in conditions]
    t, x = np.arange(1.0, 200, 7), np.linspace(5, 995, 20)[:, None]
    found, expected = solve(diagram, later).label(t + 1_202_500_000, x), solve(diagram, conditions).label(t, x)
    np.testing.assert_allclose(found, expected, rtol=0, atol=1e-9)


@each_kind
def test_nothing_is_known_without_conditions_or_at_points_that_are_not_numbers(kind):
    _, diagram, _ = random_problem(kind, 0, most=2)
    assert np.isnan(list(vars(solve(diagram, []).eulerian([0, 1], 0)).values())).all()
    solution = solve(diagram, LINK)
    road = solution.eulerian([np.nan, 50, np.inf, 50, 50], [1, np.nan, 1, -np.inf, 500])
    assert np.isnan(list(vars(road).values())).tolist() == [[True, True, True, True, False]] * 4
    assert solution.label(np.empty((0, 3)), 1).shape == solution.eulerian(np.empty((0, 3)), 1).flow.shape == (0, 3)
    assert solution.label(50, 500).shape == ()


def test_memory_grows_with_points_plus_pieces():
    rng = np.random.default_rng(0)
    probes = [
        Condition.probe(2 * i + 10 * np.arange(11), np.cumsum(rng.uniform(50, 190, 11)), n=i) for i in range(1000)
    ]
    t, x = rng.uniform(200, 2000, 20_000), rng.uniform(200, 1000, 20_000)
    tracemalloc.start()
    count = solve(ROAD, probes).label(t, x)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert np.isfinite(count).all()
    assert peak < 40e6  # every piece at every point would take 1,600 MB
