"""The bottlenecks that measured traffic shows.

While a queue stands behind a place, the flow there is all that the road can carry. Without that limit, vehicles that
an event has delayed would make up their time by driving through the measured queue at the diagram's capacity.
"""

import numpy as np

from ..arrays import Bools, Floats
from .bottleneck import Bottleneck
from .traffic import MeasuredTraffic

# Traffic below the first share of the free speed is queued, and traffic above the second flows freely.
QUEUED_SHARE, FREE_SHARE = 0.6, 0.8
CELLS = 48
# One vehicle is followed for each of these many seconds, within bounds.
SAMPLE_SECONDS, FEWEST_SAMPLES, MOST_SAMPLES = 10.0, 200, 4000
# A place has a queue behind it if there is one within this many metres, or in the cell before it.
BEHIND = 300.0
# A standing bottleneck is where this share of the vehicles, or ten minutes' worth, leave a queue for free road.
LEAST_HEAD_SHARE, LEAST_HEAD_SECONDS = 0.1, 600.0
MOST_INNER = 2


class RoadLimit(Bottleneck):
    def heeds(self, other: Bottleneck) -> bool:
        # Its measured flow already shows what the other limits did. Heeding them would count each wave twice.
        return not isinstance(other, RoadLimit)


def road_limits(traffic: MeasuredTraffic, section: tuple[float, float]) -> list[Bottleneck]:
    """One at the exit and one at the head of each standing queue, allowing the measured flow while it is queued."""
    x, step = np.linspace(*section, CELLS + 1, retstep=True)
    duration, v_max = traffic.period[1] - traffic.period[0], traffic.diagram.v_max
    samples = int(np.clip(duration / SAMPLE_SECONDS, FEWEST_SAMPLES, MOST_SAMPLES))
    times = traffic.surface.crossing_time(np.linspace(*traffic.label_range, samples + 1)[:, None], x)
    slow = np.diff(times) * (QUEUED_SHARE * v_max) > step
    last_slow = CELLS - slow[:, ::-1].argmax(axis=1)
    rest = times[:, -1] - times[np.arange(len(times)), last_slow]
    freed = slow.any(axis=1) & (rest * FREE_SHARE * v_max < x[-1] - x[last_slow])
    leaving = np.bincount(last_slow[freed], minlength=CELLS)[:CELLS] / len(times)
    reach, limits = max(round(BEHIND / step), 1), []
    for edge in [*_peaks(leaving, min(LEAST_HEAD_SHARE, LEAST_HEAD_SECONDS / duration), reach), CELLS]:
        queued = slow[:, max(edge - reach, 0) : edge].any(axis=1) & np.isfinite(times[:, edge])
        if (queued[1:] & queued[:-1]).any():
            limits.append(_limit(traffic, float(x[edge]), times[:, edge], queued))
    return limits


def _peaks(leaving: Floats, least: float, reach: int) -> list[int]:
    """The edges near which a share of at least ``least`` leave. A passing wave's head is spread over the road."""
    nearby, heads = np.convolve(leaving, np.ones(3), "same"), []
    while len(heads) < MOST_INNER and nearby.max() > least:
        peak = int(nearby.argmax())
        heads.append(min(peak + 1, CELLS - 1))
        nearby[max(peak - reach - 1, 0) : peak + reach + 2] = 0.0
    return heads


def _limit(traffic: MeasuredTraffic, position: float, times: Floats, queued: Bools) -> Bottleneck:
    known = np.isfinite(times)
    t, first = np.unique(times[known], return_index=True)
    queued = queued[known][first]
    flow = np.diff(traffic.count(t, np.full(t.size, position))) / np.diff(t)
    rates = np.where(queued[1:] & queued[:-1], flow, np.maximum(flow, traffic.diagram.capacity))
    return RoadLimit(traffic, position, t, rates, name="measured queue")
