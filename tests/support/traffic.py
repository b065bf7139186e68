"""Model-made traffic: the exact solution for a known diagram, measured as probes and a detector would."""

from functools import cache

import numpy as np

from probewave.data.study import Study
from probewave.solver import Condition, Detector, Track, TriangularDiagram, solve
from probewave.solver.estimation.methods import Observations

ONE_LANE = TriangularDiagram(v_max=28.0, rho_max=0.14, rho_crit=0.02)
LENGTH, PERIOD, MARGIN = 3000.0, 2400.0, 150.0


def observe(tracks, detector, section):
    """Every track trains, labelled by the count as it passes the detector."""
    labels = detector.cumulative_count([track.crossing_time(detector.position) for track in tracks])
    return Observations(tuple(tracks), labels, detector, section)


def steady_detector(flow=0.5, *, position=0.0, period=600.0):
    edges = np.arange(0, period + 1, 30.0)
    return Detector(position, edges, flow * np.diff(edges))


def steady_track(passes, speed, *, start=-100.0, end=1100.0):
    """A vehicle that passes 0 m at time ``passes``."""
    x = np.linspace(start, end, 13)
    return Track(f"{passes:g}", passes + x / speed, x)


@cache
def model_road(diagram=ONE_LANE, *, kind="incidents", seed=0, detector_position=0.0):
    """40 minutes on 3 km. ``kind`` is "free", "incidents" (two), "waves" (stop-and-go) or "jammed" (never free)."""
    rng = np.random.default_rng(seed)
    edges = np.arange(-3600, PERIOD + 301, 30.0)
    demand = np.interp(edges[:-1], np.linspace(edges[0], edges[-1], 24), rng.uniform(0.5, 0.88, 24))
    flow = diagram.capacity * demand * rng.uniform(0.85, 1.1, demand.size)
    conditions = [Condition.from_flows(edges, flow, x=-1000)]
    for place, times, shares in _bottlenecks(kind, rng):
        first = float(solve(diagram, conditions).label(times[0], place))
        conditions.append(Condition.from_flows(times, diagram.capacity * np.array(shares), x=place, n=first))
    solution = solve(diagram, conditions)

    labels = np.arange(1.0, int(flow.sum() * 30))
    passing = solution.crossing_time(labels, detector_position)
    counted = (passing > 0) & (passing < PERIOD)
    vehicles = []
    for label in labels[counted]:
        t = np.arange(*np.round(solution.crossing_time(label, [-MARGIN, LENGTH + MARGIN])), 2.0)
        vehicles.append(Track(f"{label:.0f}", t, np.maximum.accumulate(solution.position(t, label))))
    intervals = np.arange(0, PERIOD + 1, 30.0)
    detector = Detector(detector_position, intervals, np.histogram(passing[counted], intervals)[0])
    chosen = np.sort(rng.choice(len(vehicles), 120, replace=False))
    name = f"Model-made {kind}"
    return Study(
        name, tuple(vehicles[i] for i in chosen), detector, (0.0, LENGTH), truth=tuple(vehicles), simulated=True
    )


def _bottlenecks(kind, rng):
    """Each is a place, rising times, and the share of capacity that passes between them."""
    match kind:
        case "incidents":
            return [(2600, [500, 900], [0.3]), (2600, [1500, 1750], [0.5])]
        case "waves":
            starts = 200 + np.cumsum(rng.uniform(100, 220, 11))
            return [(2900, [start, start + rng.uniform(30, 70)], [rng.uniform(0.02, 0.3)]) for start in starts]
        case "jammed":
            return [(3300, np.arange(-3300, 5101, 120.0), rng.uniform(0.1, 0.7, 70))]
    return []


def random_observations(seed):
    """Lawless data: probes that stop, overtake, start and end anywhere, and a detector that is sometimes dead."""
    rng = np.random.default_rng(seed)
    length, period = rng.choice([200.0, 1000.0, 6000.0]), rng.choice([120.0, 900.0])
    edges = np.linspace(0, period, rng.choice([2, 7, 120]))
    counts = rng.uniform(0.1, 2, edges.size - 1) * np.diff(edges) * (rng.random(edges.size - 1) > 0.2)
    counts[rng.integers(counts.size)] += 1
    detector = Detector(length * rng.choice([-0.1, 0, 0.4, 1]), edges, counts)
    tracks = [steady_track(period / 2, 20, start=-100, end=length)]
    for i in range(rng.choice([0, 1, 2, 5, 40])):
        steps = rng.uniform(0.5, rng.choice([2, 60]), rng.integers(1, 200))
        speeds = rng.uniform(0, 40, steps.size) * (rng.random(steps.size) > 0.2)
        t, x = np.append(0, np.cumsum(steps)), np.append(0, np.cumsum(steps * speeds))
        tracks.append(Track(str(i), rng.uniform(-50, period) + t, length * rng.uniform(-1, 0.8) + x))
    return observe(tracks, detector, (0.0, length))
