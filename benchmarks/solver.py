"""X(t, n) and N(t, x) against an array addition and against plainer solvers: python benchmarks/solver.py"""

import time
import timeit
from collections.abc import Callable

import numpy as np
from timing import median_seconds, peak_bytes

from probewave.solver import PAPER_DIAGRAM, Condition, Diagram, GreenshieldsDiagram, Surface, TrapezoidalDiagram, solve
from probewave.solver.arrays import Floats

DIAGRAM = PAPER_DIAGRAM
T, N = np.linspace(0, 3600, 1000), np.linspace(0, 5000, 1000)


def make_probes() -> list[Condition]:
    """44 probes of 13 pieces each, on labels of the grid so that the upwind scheme can take them as they are."""
    rng = np.random.default_rng(0)
    probes = []
    for label in N[np.linspace(0, 980, 44).astype(int)]:
        steps = rng.uniform(20, 40, 13)
        t, x = np.cumsum([0.72 * label, *steps]), np.cumsum([0, *steps * rng.uniform(3, 30, 13)])
        probes.append(Condition.probe(t, x, n=label))
    return probes


def pass_per_piece(probes: list[Condition]) -> Floats:
    best = np.full((N.size, T.size), np.inf)
    for probe in probes:
        behind = (N - probe.n[0])[:, None]
        latest = T - behind / DIAGRAM.k
        for t0, t1, x0, x1 in zip(probe.t, probe.t[1:], probe.x, probe.x[1:], strict=False):
            source = np.minimum(latest, t1)
            x = x0 + (x1 - x0) / (t1 - t0) * (source - t0) + DIAGRAM.v_max * (T - source) - DIAGRAM.s_crit * behind
            np.minimum(best, np.where((behind >= 0) & (latest >= t0), x, np.inf), out=best)
    return best


def upwind(probes: list[Condition]) -> Floats:
    """X += dt psi(spacing) on the same labels, with two steps to a column to keep it stable."""
    times = np.linspace(T[0], T[-1], 2 * T.size - 1)
    rows = N.searchsorted([probe.n[0] for probe in probes])
    data = np.array([np.interp(times, probe.t, probe.x, left=np.inf, right=np.inf) for probe in probes]).T
    x, grid = np.full(N.size, 1e7), np.empty((times.size, N.size))
    dt, dn = times[1] - times[0], N[1] - N[0]
    for step in range(times.size):
        x[1:] += dt * np.minimum(DIAGRAM.k * ((x[:-1] - x[1:]) / dn - DIAGRAM.s_min), DIAGRAM.v_max)
        x[0] += dt * DIAGRAM.v_max
        x[rows] = np.minimum(x[rows], data[step])
        grid[step] = x
    return grid[::2].T


def report_positions() -> None:
    probes = make_probes()
    detector = Condition.from_flows(np.arange(0, 3601, 30), np.random.default_rng(1).uniform(1.1, 1.7, 120), x=0)
    scattered = np.random.default_rng(2).uniform(size=(2, 1_000_000)) * [[3600], [5000]]
    exact = pass_per_piece(probes)
    on_road = (exact >= 0) & (exact <= 5550)
    cases = {
        "sweep": (lambda: solve(DIAGRAM, probes).position(T[None], N[:, None]), 41, True),
        "sweep, with a detector": (lambda: solve(DIAGRAM, [*probes, detector]).position(T, N[:, None]), 21, False),
        "sweep, scattered points": (lambda: solve(DIAGRAM, probes).position(*scattered), 5, False),
        "a pass per piece": (lambda: pass_per_piece(probes), 1, True),
        "Lagrangian upwind": (lambda: upwind(probes), 5, True),
    }
    unit = median_seconds(lambda: T[None] + N[:, None], 101)
    print(f"t[None] + n[:, None]: {unit * 1e3:.2f} ms\n")
    print("| Solver | ms | Ratio | Peak MB | Median error on the road, m | Largest, m |\n|---|---|---|---|---|---|")
    for name, (work, repeats, comparable) in cases.items():
        seconds = median_seconds(work, repeats)
        errors = np.abs(work()[on_road] - exact[on_road]) if comparable else None
        error = " | " if errors is None else f"{np.median(errors):.2g} | {errors.max():.2g}"
        print(f"| {name} | {seconds * 1e3:.1f} | {seconds / unit:.1f} | {peak_bytes(work) / 1e6:.0f} | {error} |")


def make_link(diagram: Diagram, duration: float, flows: int = 90) -> list[Condition]:
    """2 km of simulated road with 20 initial densities, and ``flows`` flows at each end."""
    rng, t = np.random.default_rng(0), np.linspace(0, duration, flows + 1)
    start = Condition.from_densities(np.linspace(0, 2000, 21), rng.uniform(0.01, 0.9, 20) * diagram.rho_max)
    inflow, outflow = rng.uniform(0.1, 1, (2, flows)) * diagram.capacity
    return [start, Condition.from_flows(t, inflow, x=0, n=start.n[-1]), Condition.from_flows(t, outflow, x=2000)]


def least_seconds(work: Callable[[], object], repeats: int) -> float:
    """The least processor time, which a busy neighbour disturbs least."""
    return min(timeit.repeat(work, number=1, repeat=repeats, timer=time.process_time))


def report_counts() -> None:
    t, x = np.linspace(0, 2700, 400), np.linspace(0, 2000, 250)[:, None]
    a, b = np.random.default_rng(3).uniform(size=(2, x.size, t.size))
    scattered = 2700 * a, 2000 * b
    link, short, probes = make_link(DIAGRAM, 2700), make_link(DIAGRAM, 270), make_probes()
    pieces = [Condition(c.t[i : i + 2], c.n[i : i + 2], c.x[i : i + 2]) for c in link for i in range(c.t.size - 1)]
    trapezoid, parabola = TrapezoidalDiagram(31.5, 0.5, 0.055, 0.2), GreenshieldsDiagram(31.5, 0.22)
    trapezoid_link, parabola_link = make_link(trapezoid, 2700), make_link(parabola, 2700)
    signal = Condition.from_flows(link[2].t, np.arange(90) % 2 * DIAGRAM.capacity, x=2000)
    cases = {
        "a link for 45 minutes": lambda: solve(DIAGRAM, link).eulerian(t, x),
        "the same, `label` alone": lambda: solve(DIAGRAM, link).label(t, x),
        "the same, `label` by bisection": lambda: Surface.label(solve(DIAGRAM, link), t, x),
        "the same, scattered points": lambda: solve(DIAGRAM, link).eulerian(*scattered),
        "the same, a condition for each piece": lambda: solve(DIAGRAM, pieces).eulerian(t, x),
        "a link for 4.5 minutes": lambda: solve(DIAGRAM, short).eulerian(t / 10, x),
        "a link, trapezoidal diagram": lambda: solve(trapezoid, trapezoid_link).eulerian(t, x),
        "a link, Greenshields's diagram": lambda: solve(parabola, parabola_link).eulerian(t, x),
        "a link whose exit is shut half the time": lambda: solve(DIAGRAM, [*link[:2], signal]).eulerian(t, x),
        "11 probes": lambda: solve(DIAGRAM, probes[::4]).eulerian(t, x),
        "44 probes": lambda: solve(DIAGRAM, probes).eulerian(t, x),
    }
    # In rounds, so that a slow spell of the machine falls on all alike.
    timed = [(lambda: a + b, 100), *((work, 3) for work in cases.values())]
    unit, *times = np.min([[least_seconds(*case) for case in timed] for _ in range(4)], axis=0)
    error = np.nanmax(np.abs(solve(DIAGRAM, link).label(t, x) - Surface.label(solve(DIAGRAM, link), t, x)))
    print(f"\na + b: {unit * 1e3:.3f} ms. Direct counts are within {error:.0e} vehicles of bisection.\n")
    print("| `eulerian` on | ms | Ratio |\n|---|---|---|")
    for name, seconds in zip(cases, times, strict=True):
        print(f"| {name} | {seconds * 1e3:.1f} | {seconds / unit:,.0f} |")
    print("\n| Flows at each end | Set-up of `label`, ms | Set-up of `crossing_time`, ms |\n|---|---|---|")
    for flows in (300, 3000, 30_000):
        link = make_link(DIAGRAM, 30 * flows, flows)
        label = least_seconds(lambda link=link: solve(DIAGRAM, link).label(600, 1000), 9)
        crossing = least_seconds(lambda link=link: solve(DIAGRAM, link).crossing_time(600, 1000), 9)
        print(f"| {flows:,} | {label * 1e3:.1f} | {crossing * 1e3:.1f} |")


if __name__ == "__main__":
    report_positions()
    report_counts()
