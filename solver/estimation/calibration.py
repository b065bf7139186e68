"""Fit a triangular diagram to the training probes and the detector.

Free speed is read from the probes. In a queue, Newell's rule says that a wave meets one vehicle every ``s_min``
metres whatever their speed. So the wave speed is the one along which the metres per vehicle between two probes vary
least, and those metres are the jam spacing.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Floats, Ints
from ..diagram import TriangularDiagram
from ..measurements import Detector
from .estimate import Observations
from .probe_pairs import ProbePairs

# What is assumed where the data are silent.
USUAL_FREE_SPEED, USUAL_WAVE_SPEED, LANE_CAPACITY = 80 / 3.6, 5.0, 2000 / 3600
# Traffic above the first speed flows freely, and traffic that all keeps to one speed below the second is a queue.
SURELY_FREE, SURELY_QUEUED = 22.0, 14.0
CRUISING_SPREAD, CRUISING_SHARE, QUEUED_SHARE = 0.07, 0.35, 0.7
# A wave that crosses free road between two queues misses the branch by any amount, so misses are capped.
WORST_MISS, UNUSUAL_WAVE_COST, SHORTFALL_COST = 0.2, 0.25, 3.0
# The diagram bounds the traffic, and too wide a spacing makes the slowest probe hold back all behind it.
TIGHT_SHARE = 0.42
# Overtaking matters less between distant probes, but on a short section a wave leaves before it meets both.
HEADWAY_PER_METRE, SHORTEST_HEADWAY, LONGEST_HEADWAY = 1 / 40, 20.0, 120.0
WAVE_SPEEDS = np.geomspace(2.0, 12.0, 19)
FEWEST_SAMPLES, TELLING_SAMPLES, MOST_POINTS, PEAK_SECONDS = 8, 80, 600, 300.0


@dataclass(frozen=True, eq=False)
class Calibration:
    """A fitted diagram and its evidence.

    Attributes
    ----------
    density, flow
        The states measured between pairs of probes (veh/m and veh/s), to draw on the diagram.
    undetermined
        For each of "v_max", "rho_max" and "rho_crit" that the data cannot determine: why, and what was assumed.
    """

    diagram: TriangularDiagram
    density: Floats
    flow: Floats
    undetermined: Mapping[str, str]


@dataclass(frozen=True)
class _Queue:
    """The congested branch for one wave speed, and how widely ``count`` samples scatter round it."""

    wave_speed: float
    rho_max: float
    scatter: float
    count: int

    def capacity(self, v_max: float) -> float:
        return self.rho_max / (1 / v_max + 1 / self.wave_speed)


def calibrate(observations: Observations) -> Calibration:
    """The triangular diagram that suits ``observations``. Where they are silent it assumes usual values and says so."""
    headway = min(HEADWAY_PER_METRE * float(np.ptp(observations.section)), LONGEST_HEADWAY)
    pairs, peak = ProbePairs(observations, max(headway, SHORTEST_HEADWAY)), _peak_flow(observations.detector)
    undetermined: dict[str, str] = {}
    v_max = _free_speed(pairs)
    queued_below = math.inf if v_max is None else QUEUED_SHARE * v_max
    if v_max is None:
        v_max = USUAL_FREE_SPEED
        cause = "The probes never drive in free flow" if pairs.speed.size else "No training probe drives on the section"
        undetermined["v_max"] = f"{cause}, so a free speed of {v_max * 3.6:.0f} km/h is assumed."

    queues = _queues(pairs, queued_below, WAVE_SPEEDS)
    if not _tells_wave_speed(queues) and headway > SHORTEST_HEADWAY:
        # A short-lived queue is seen only by close probes.
        close = ProbePairs(observations, SHORTEST_HEADWAY)
        if _tells_wave_speed(closer := _queues(close, queued_below, WAVE_SPEEDS)) or not queues:
            pairs, queues = close, closer
    if not queues:
        capacity = max(math.ceil(peak / LANE_CAPACITY), 1) * LANE_CAPACITY
        queue = _Queue(USUAL_WAVE_SPEED, capacity * (1 / v_max + 1 / USUAL_WAVE_SPEED), math.nan, 0)
        cause = "No two training probes are seen in the same queue"
        undetermined["rho_crit"] = f"{cause}, so a capacity of {capacity * 3600:,.0f} veh/h is assumed from the counts."
        undetermined["rho_max"] = f"{cause}, so it follows from an assumed wave speed of {_km_h(queue)}."
    elif _tells_wave_speed(queues):
        queue = _best(queues, v_max, peak)
        finer = _queues(pairs, queued_below, queue.wave_speed * np.geomspace(0.92, 1.08, 10))
        queue = _best([queue, *finer], v_max, peak)
    else:
        likely = [queue for queue in queues if queue.wave_speed < 1.4 * USUAL_WAVE_SPEED] or queues
        queue = _best([replace(queue, scatter=1.0) for queue in likely], v_max, peak)
        reason = f"The queues seen do not show how fast waves run, so a wave speed of {_km_h(queue)} is assumed."
        undetermined["rho_max"] = undetermined["rho_crit"] = reason

    if "v_max" in undetermined:
        undetermined.setdefault("rho_crit", "It lies where the queues' line meets the free speed, which is assumed.")
    if observations.detector.assumed:
        for name in ("rho_max", "rho_crit"):
            undetermined.setdefault(name, "No vehicles were counted, so it is in proportion to the assumed flow.")
    # A road that carried the peak flow has at least that capacity.
    rho_max = queue.rho_max * max(peak / queue.capacity(v_max), 1.0)
    diagram = TriangularDiagram(v_max, rho_max, rho_max * queue.wave_speed / (v_max + queue.wave_speed))
    density, flow = _states(pairs, queue.wave_speed)
    return Calibration(diagram, density, flow, undetermined)


def _km_h(queue: _Queue) -> str:
    return f"{queue.wave_speed * 3.6:.0f} km/h"


def _peak_flow(detector: Detector) -> float:
    window = min(PEAK_SECONDS, float(detector.t[-1] - detector.t[0]))
    later = np.interp(detector.t + window, detector.t, detector.cumulative)
    return float((later - detector.cumulative).max() / window)


def _free_speed(pairs: ProbePairs) -> float | None:
    """The median of the fastest traffic, or None if that too may be held up by the vehicles ahead."""
    speed = np.sort(pairs.speed)
    if not speed.any():
        return None
    top = speed[np.cumsum(speed).searchsorted(0.98 * speed.sum())]
    fastest = float(np.median(speed[speed >= 0.8 * top]))
    # On a slow road, free flow shows as one speed at which much of the distance is driven.
    cruising = speed[np.abs(speed / fastest - 1) < CRUISING_SPREAD].sum() > CRUISING_SHARE * speed.sum()
    return fastest if fastest >= SURELY_FREE or (cruising and fastest >= SURELY_QUEUED) else None


def _queues(pairs: ProbePairs, queued_below: float, wave_speeds: Floats) -> list[_Queue]:
    """The branch for each wave speed at which enough waves run from one queued probe to another."""
    # Vehicles that leave a queue as it dissolves drive at capacity, which lies on the same branch.
    joined = pairs.first_slower_than(queued_below)
    chosen = pairs.time >= joined[pairs.own]
    own, slow, ahead_joined = pairs.own[chosen], pairs.speed[chosen] < queued_below, joined[pairs.ahead[chosen]]
    queues = []
    for wave_speed in wave_speeds:
        reach = pairs.reach(wave_speed, chosen)
        spacing, queued = np.log(reach.metres), slow & (reach.speed < queued_below)
        if queued.sum() < FEWEST_SAMPLES:
            continue
        jam_spacing, middle = np.quantile(spacing[queued], [TIGHT_SHARE, 0.5])
        # Against its own median, a pair's scatter does not depend on how well its vehicles were counted.
        within = (spacing - _medians(spacing[queued], own[queued], joined.size)[own])[reach.time >= ahead_joined]
        misses = np.concatenate([spacing[queued] - middle, within[np.isfinite(within)]])
        scatter = np.minimum(np.abs(misses), WORST_MISS).mean()
        queues.append(_Queue(float(wave_speed), math.exp(-jam_spacing), float(scatter), misses.size))
    most = max((queue.count for queue in queues), default=0)
    return [queue for queue in queues if queue.count >= most / 3]


def _medians(values: Floats, groups: Ints, count: int) -> Floats:
    """The median of each of ``count`` groups; NaN for an empty one."""
    sizes = np.bincount(groups, minlength=count)
    middles = np.minimum(np.cumsum(sizes) - (sizes + 1) // 2, values.size - 1)
    return np.where(sizes > 0, values[np.lexsort((values, groups))][middles], np.nan)


def _tells_wave_speed(queues: list[_Queue]) -> bool:
    """Whether the scatter has a clear and well-supported low between the slowest and fastest wave tried."""
    if not queues:
        return False
    best = min(queues, key=lambda queue: queue.scatter)
    return best.count >= TELLING_SAMPLES and min(queues[0].scatter, queues[-1].scatter) > 1.05 * best.scatter + 0.001


def _best(queues: list[_Queue], v_max: float, peak: float) -> _Queue:
    """The least scatter. It counts against a branch that its wave is unusual, or its capacity under the peak flow."""

    def cost(queue: _Queue) -> float:
        unusual = math.log(queue.wave_speed / USUAL_WAVE_SPEED) ** 2
        shortfall = max(peak / queue.capacity(v_max) - 1, 0)
        return (queue.scatter + 1e-4) * (1 + UNUSUAL_WAVE_COST * unusual + SHORTFALL_COST * shortfall)

    return min(queues, key=cost)


def _states(pairs: ProbePairs, wave_speed: float) -> Floats:
    """Density and flow between pairs of probes that drive at much the same speed."""
    reach = pairs.reach(wave_speed, np.ones(pairs.speed.size, dtype=bool))
    speed = (pairs.speed + reach.speed) / 2
    steady = np.flatnonzero(np.abs(pairs.speed - reach.speed) < 2 + 0.2 * speed)
    steady = steady[:: steady.size // MOST_POINTS + 1]
    density = 1 / (reach.metres + speed * reach.seconds)[steady]
    return np.array([density, density * speed[steady]])
