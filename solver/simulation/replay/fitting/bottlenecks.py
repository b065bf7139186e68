"""From the standing heads of queues to bottlenecks, and from their queues to the road's capacity."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ....arrays import Bools, Floats
from ..road import OnRamp, RoadBottleneck
from .measured import MeasuredLinks

SUSTAINED_SECONDS = 600.0  # a flow that shows a capacity is a mean over this long
DISCHARGE_SECONDS = 300.0  # a recurring bottleneck's discharge is a mean over this long, and its noise is no cause
LONGEST_LEAD = 300.0  # s by which an incident may have begun before its queue reached a station
RELEASE_SECONDS = 600.0  # for which the flow out of a released queue is followed at most
LEAST_RELEASE_SECONDS = 90.0  # and at least, to show a capacity
RELEASE_RISE = 1.08  # times the discharge; a queue that then leaves this much faster was held by something temporary
GREATEST_DROP = 0.2  # of the flow before a breakdown; a greater loss is an incident
LEAST_DROP = 0.03  # a smaller one is within the noise of the counts


@dataclass(frozen=True)
class Spell:
    """The head of a queue stood near ``position``, and surely within ``stretch``, from ``start`` to ``end``."""

    position: float
    stretch: tuple[float, float]
    start: float
    end: float


def fit_bottlenecks(
    measured: MeasuredLinks, spells: Sequence[Spell], on_ramps: Sequence[OnRamp]
) -> tuple[list[RoadBottleneck], dict[int, float]]:
    """The bottlenecks, and for each link into which a queue was released, the flow at which it left."""
    middles, last = (measured.t[1:] + measured.t[:-1]) / 2, measured.x.size - 1
    nodes = [_node(measured, spell, on_ramps) for spell in spells]
    actives = [np.abs(middles - (s.start + s.end) / 2) <= max(s.end - s.start, measured.period) / 2 for s in spells]
    bottlenecks, releases = [], {}
    for spell, node, active in zip(spells, nodes, actives, strict=True):
        link = min(node, last - 1)
        flow, first = measured.flow[:, link], int(active.argmax())
        # Under a queue from further on, the flow is that queue's, and says nothing of this place.
        if node + 1 < last and (exposed := active & ~measured.queued[:, node : node + 2].all(axis=1)).any():
            active = exposed
        discharge, release = float(flow[active].mean()), _release(measured, node, active)
        busy = np.any([each for other, each in zip(nodes, actives, strict=True) if other == node], axis=0)
        before = float(measured.highest(np.where(busy, np.nan, flow), SUSTAINED_SECONDS))
        drop = 1 - discharge / max(before, discharge, 1e-9)
        recurring = drop <= GREATEST_DROP and not release > RELEASE_RISE * discharge
        if recurring:
            flow = measured.smoothed(np.where(active, flow, np.nan), DISCHARGE_SECONDS)
        else:
            active = active | _lead(measured, flow, first, discharge)
            if release > RELEASE_RISE * discharge:
                releases[link] = max(release, releases.get(link, 0.0))
        drop = drop if recurring and drop >= LEAST_DROP else 0.0
        position = min(spell.position, float(measured.x[-1]))
        bottlenecks.append(RoadBottleneck(node, position, np.where(active, flow, np.nan), recurring, drop))
    return bottlenecks, releases


def _node(measured: MeasuredLinks, spell: Spell, on_ramps: Sequence[OnRamp]) -> int:
    """The merge within its stretch, or else the nearest node there. The entry is no bottleneck."""
    low, high = spell.stretch
    within = [node for node in range(1, measured.x.size) if low <= measured.x[node] <= high]
    merges = [ramp.node for ramp in on_ramps if ramp.node in within]
    return min(merges or within or range(1, measured.x.size), key=lambda node: abs(measured.x[node] - spell.position))


def _release(measured: MeasuredLinks, node: int, active: Bools) -> float:
    """The flow past ``node`` after its spell, while some of its queue is still behind it; NaN if that is too brief."""
    stop, link = int(np.flatnonzero(active)[-1]) + 1, min(node, measured.x.size - 2)
    behind = measured.queued[stop : stop + measured.periods(RELEASE_SECONDS), :node]
    free = np.flatnonzero(~measured.queued[stop - 1, : max(node - 1, 0)])
    # The queue's tail may still grow, but not by more than a few links.
    lasting = np.logical_and.accumulate(behind[:, max(free[-1] - 2, 0) if free.size else 0 :].any(axis=1)).sum()
    flows = measured.flow[stop : stop + lasting + 1, link]
    return float(np.median(flows)) if flows.size >= measured.periods(LEAST_RELEASE_SECONDS) else np.nan


def _lead(measured: MeasuredLinks, flow: Floats, first: int, discharge: float) -> Bools:
    """The periods just before ``first`` in which the flow had already fallen most of the way to the discharge."""
    earliest, lead = max(first - measured.periods(LONGEST_LEAD), 0), np.zeros(flow.size, dtype=bool)
    if first:
        usual = flow[max(earliest - measured.periods(LONGEST_LEAD), 0) : max(earliest, 1)].mean()
        fallen = flow[earliest:first] < usual - (usual - discharge) / 3
        lead[earliest:first] = np.logical_and.accumulate(fallen[::-1])[::-1] & (usual > discharge)
    return lead
