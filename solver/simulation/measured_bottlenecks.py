"""The bottlenecks that measured traffic shows.

While a queue stands behind a place, the flow there is all that the road can carry. Without that limit, vehicles that
an event has delayed would make up their time by driving through the measured queue at the diagram's capacity.
"""

import numpy as np

from ..arrays import Bools, Floats
from .bottleneck import Bottleneck
from .traffic import MeasuredTraffic

# Of the free speed. Slower traffic is held by a bottleneck, so its flow shows that one's capacity and not the demand.
BOTTLENECK_SPEED_SHARE = 0.6
RECOVERED_SPEED_SHARE = 0.8  # of the free speed: a vehicle that averages more up to the exit has left the queue
CELLS = 48  # cells of the section, which place a queue's head to about 2% of its length
SAMPLE_SECONDS = 10.0  # s between the vehicles that are followed, well under the life of a queue
FEWEST_SAMPLES = 200  # vehicles followed, so that shares of them mean something in a short period
MOST_SAMPLES = 4000  # vehicles followed, which bounds the cost of a long period
QUEUE_SEARCH_LENGTH = 300.0  # m (at least a cell) before a head in which its queue is sought, as vehicles speed up
LEAST_HEAD_SHARE = 0.1  # of the vehicles must leave a queue at one place, or it is only a passing wave
LEAST_HEAD_SECONDS = 600.0  # s of vehicles are enough as well, so that a long period does not hide a short queue
MOST_INNER_BOTTLENECKS = 2  # bottlenecks within the section, besides the exit: each one more slows every scenario


class MeasuredBottleneck(Bottleneck):
    """The head of a measured queue."""

    def is_affected_by(self, other: Bottleneck) -> bool:
        # Its measured flow already shows what the other measured ones did, and no wave may count twice.
        return not isinstance(other, MeasuredBottleneck)


def find_measured_bottlenecks(traffic: MeasuredTraffic, section: tuple[float, float]) -> list[Bottleneck]:
    """One at the exit and one at the head of each standing queue, allowing the measured flow while it is queued."""
    x, step = np.linspace(*section, CELLS + 1, retstep=True)
    duration, v_max = traffic.period[1] - traffic.period[0], traffic.diagram.v_max
    samples = int(np.clip(duration / SAMPLE_SECONDS, FEWEST_SAMPLES, MOST_SAMPLES))
    times = traffic.surface.crossing_time(np.linspace(*traffic.label_range, samples + 1)[:, None], x)
    slow = np.diff(times) * (BOTTLENECK_SPEED_SHARE * v_max) > step
    last_slow = CELLS - slow[:, ::-1].argmax(axis=1)
    rest = times[:, -1] - times[np.arange(len(times)), last_slow]
    freed = slow.any(axis=1) & (rest * RECOVERED_SPEED_SHARE * v_max < x[-1] - x[last_slow])
    leaving = np.bincount(last_slow[freed], minlength=CELLS)[:CELLS] / len(times)
    reach, bottlenecks = max(round(QUEUE_SEARCH_LENGTH / step), 1), []
    for edge in [*_queue_heads(leaving, min(LEAST_HEAD_SHARE, LEAST_HEAD_SECONDS / duration), reach), CELLS]:
        queued = slow[:, max(edge - reach, 0) : edge].any(axis=1) & np.isfinite(times[:, edge])
        if (queued[1:] & queued[:-1]).any():
            bottlenecks.append(_bottleneck_at(traffic, float(x[edge]), times[:, edge], queued))
    return bottlenecks


def _queue_heads(leaving: Floats, least: float, reach: int) -> list[int]:
    """The edges near which a share of at least ``least`` leave. A passing wave's head is spread over the road."""
    nearby, heads = np.convolve(leaving, np.ones(3), "same"), []
    while len(heads) < MOST_INNER_BOTTLENECKS and nearby.max() > least:
        peak = int(nearby.argmax())
        heads.append(min(peak + 1, CELLS - 1))
        nearby[max(peak - reach - 1, 0) : peak + reach + 2] = 0.0
    return heads


def _bottleneck_at(traffic: MeasuredTraffic, position: float, times: Floats, queued: Bools) -> Bottleneck:
    known = np.isfinite(times)
    t, first = np.unique(times[known], return_index=True)
    queued = queued[known][first]
    flow = np.diff(traffic.count(t, np.full(t.size, position))) / np.diff(t)
    capacities = np.where(queued[1:] & queued[:-1], flow, np.maximum(flow, traffic.diagram.capacity))
    return MeasuredBottleneck(traffic, position, t, capacities, name="measured queue")
