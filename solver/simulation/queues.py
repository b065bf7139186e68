"""How long the events' queues grow, and when they have cleared."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..arrays import Bools, Floats, Ints, floats
from ..condition import Condition
from ..exact.fans import CountFormulation, LaxHopfMinimum
from .bisection import bisect
from .bottleneck import SAME_COUNT
from .delay_bound import DelayBound
from .event_conditions import ImposedEvents
from .traffic import Traffic

TIME_SAMPLES = 160  # times at which queues are first measured: enough for a smooth curve
POSITION_SAMPLES = 96  # places at which they are first sought; bisection then finds their ends
HELD_UP_SECONDS = 1e-3  # s: a vehicle later than this has been held up, and less is rounding
JUST_UPSTREAM = 1e-3  # m before a bottleneck, where even its shortest queue is found
JUST_BEHIND = 1e-6  # veh behind a label: above rounding, and far below one vehicle
PEAK_REFINEMENTS = 2  # rounds of finer times round the longest queue, whose peak is sharp
PEAK_SAMPLES = 32  # times added in each of those rounds, which makes the step about 16 times finer
SPLIT_ROUNDS = 4  # most rounds of looking for free road within a queue, which may be several stop-and-go bands
SPLIT_SAMPLES = 12  # places tried in each of those rounds; more would slow every scenario
GOLDEN_RATIO = (5**0.5 - 1) / 2  # its multiples spread evenly, and fall in step with no signal's period
CLEARING_ROUNDS = 4  # of bisection for the clearing time: to 1/4096 of a step between times
QUEUE_END_ROUNDS = 3  # of bisection for a queue's two ends: to 1/512 of a step between places


@dataclass(frozen=True, eq=False)
class Queues:
    """The longest unbroken queue (m) at each of the rising times ``t``, and when the last backlog has been served.

    A queue is road on which vehicles that an event holds up are denser than critical. ``clearing_time`` is NaN if no
    one is held up, or if the last vehicle still is, in which case ``clears`` is false.
    """

    t: Floats
    length: Floats
    clearing_time: float
    clears: bool


class _DelayedTraffic:
    """Where ``conditions`` hold up the vehicles up to label ``last``. Before ``entry`` these arrive at free speed."""

    def __init__(
        self,
        traffic: Traffic,
        conditions: Sequence[Condition],
        delay_bound: DelayBound | None,
        entry: float,
        last: float,
    ) -> None:
        self._traffic, self._delay_bound, self._entry, self._last = traffic, delay_bound, entry, last
        formulation = CountFormulation(traffic.diagram)
        self._counts, self._heads = (
            LaxHopfMinimum(formulation, conditions),
            floats([condition.x[-1] for condition in conditions]),
        )
        # Each bottleneck's critical density is that of the wave which keeps pace with it.
        speed = floats([np.ptp(condition.x) / np.ptp(condition.t) for condition in conditions]) + 1e-9
        self._critical = -formulation.slopes(np.ones(speed.size), speed + traffic.diagram.wave_speed).v * (1 + 1e-6)

    def queued(self, t: Floats, x: Floats) -> Bools:
        t, x = np.broadcast_arrays(t, x)
        count = self._counts.least(t=t, x=x)
        dense = (-count.dv > self._critical[count.owner]) & (x <= self._heads[count.owner])
        queued = self._late(count.value, t, x, among=dense)
        if self._delay_bound:
            # A vehicle that has caught up with its bounding vehicle drives with the measured traffic.
            queued[queued] = ~(
                self._baseline_time(self._delay_bound.bounding_label(count.value[queued]), x[queued])
                < t[queued] - HELD_UP_SECONDS
            )
        return queued

    def discharging(self, t: Floats) -> Bools:
        """Whether some bottleneck is itself the reason that vehicles pass its place late."""
        sites, site_of = np.unique(self._heads, return_inverse=True)
        times, x = np.broadcast_arrays(t[..., None], sites)
        count = self._counts.least(t=times, x=x)
        late = self._late(count.value, times, x, among=site_of[count.owner] == np.arange(sites.size))
        if self._delay_bound:
            measured = np.stack([self._traffic.count(t.ravel(), np.full(t.size, site)) for site in sites], axis=-1)
            late &= (self._delay_bound.bounded_label(measured) < measured - SAME_COUNT).reshape(late.shape)
        return np.any(late, axis=-1)

    def _late(self, n: Floats, t: Floats, x: Floats, *, among: Bools) -> Bools:
        late = among & (n < self._last)
        # A little further back, because on an empty stretch the count is that of the vehicle that has already left.
        late[late] = self._baseline_time(n[late] + JUST_BEHIND, x[late]) < t[late] - HELD_UP_SECONDS
        return late

    def _baseline_time(self, n: Floats, x: Floats) -> Floats:
        """When vehicles ``n`` would pass ``x`` without the events."""
        before_entry = np.maximum(self._entry - x, 0.0)
        return self._traffic.surface.crossing_time(n, x + before_entry) - before_entry / self._traffic.diagram.v_max


def measure_queues(traffic: Traffic, imposed: ImposedEvents, *, entry: float, last: float) -> Queues:
    """For the vehicles up to label ``last``, on a road whose traffic is known from ``entry`` on."""
    conditions, of_events = imposed.conditions, [condition for group in imposed.of_events for condition in group]
    if not of_events:
        return Queues(np.empty(0), np.empty(0), np.nan, clears=True)
    sites = np.unique([condition.x[-1] for condition in conditions])
    served = imposed.surface.crossing_time(last, sites)
    clears = not (served > traffic.surface.crossing_time(last, sites) + HELD_UP_SECONDS).any()
    start = min(condition.t[0] for condition in conditions)
    end, clearing_time = np.fmax.reduce([start, *served]), np.nan
    if clears:
        t = np.union1d(np.linspace(start, end, TIME_SAMPLES), [condition.t[[0, -1]].mean() for condition in conditions])
        clearing_time = _clearing_time(_DelayedTraffic(traffic, conditions, imposed.delay_bound, entry, last), t)
        end = np.fmin(end, clearing_time)
    # A queue is longest as its cause ends, unless the demand falls first.
    corners = np.concatenate([condition.t for condition in of_events])
    t = np.union1d(np.linspace(start, end, TIME_SAMPLES), corners[corners < end])

    delayed = _DelayedTraffic(traffic, of_events, imposed.delay_bound, entry, last)
    x = _queued_road(delayed, t, of_events)
    length = _lengths(delayed, t, x)
    for _ in range(PEAK_REFINEMENTS):
        best = int(length.argmax())
        closer = np.linspace(t[max(best - 1, 0)], t[min(best + 1, t.size - 1)], PEAK_SAMPLES + 2)[1:-1]
        t, order = np.unique(np.append(t, closer), return_index=True)
        length = np.append(length, _lengths(delayed, closer, x))[order]
    return Queues(t, length, clearing_time, clears)


def _clearing_time(delayed: _DelayedTraffic, t: Floats) -> float:
    busy = np.flatnonzero(delayed.discharging(t))
    if not busy.size:
        return np.nan
    return float(
        bisect(delayed.discharging, t[busy[-1:]], t[[min(busy[-1] + 1, t.size - 1)]], rounds=CLEARING_ROUNDS)[0]
    )


def _queued_road(delayed: _DelayedTraffic, t: Floats, conditions: Sequence[Condition]) -> Floats:
    """Rising positions that span all queues, with one at the head of each."""
    heads = np.unique([condition.x[-1] for condition in conditions])
    further = min(condition.x[0] for condition in conditions) - 50 * 1.5 ** np.arange(24)
    reached = np.flatnonzero(delayed.queued(t[:, None], further).any(axis=0))
    start = further[min(reached[-1] + 1, further.size - 1) if reached.size else 0]
    return np.union1d(np.linspace(start, heads[-1] + 1, POSITION_SAMPLES), heads - JUST_UPSTREAM)


class _Stretches(NamedTuple):
    """Queued stretches: the index of each one's time, and in ``ends`` four rows of positions.

    They are the last place seen free before it, its first and last places seen queued, and the next one seen free.
    """

    moment: Ints
    ends: Floats


def _lengths(delayed: _DelayedTraffic, t: Floats, x: Floats) -> Floats:
    stretches = _longest_stretches(delayed, t, np.arange(t.size), np.broadcast_to(x, (t.size, x.size)))
    # Stop-and-go bands that are finer than the grid can look like one queue, so look within until none splits.
    shares = np.sort(np.append(np.arange(SPLIT_SAMPLES) * GOLDEN_RATIO % 1, 1.0))[:, None]
    for _ in range(SPLIT_ROUNDS):
        before, first, last, after = stretches.ends
        within = np.vstack([before, first + shares * (last - first), after]).T
        earlier, stretches = stretches, _longest_stretches(delayed, t, stretches.moment, within)
        if earlier.ends.shape == stretches.ends.shape and np.allclose(earlier.ends, stretches.ends):
            break
    moment, ends = stretches
    tail, head = bisect(
        lambda places: delayed.queued(np.tile(t[moment], 2), places),
        ends[1:3].ravel(),
        ends[::3].ravel(),
        rounds=QUEUE_END_ROUNDS,
    ).reshape(2, -1)
    length = np.zeros(t.size)
    np.maximum.at(length, moment, head - tail)
    return length


def _longest_stretches(delayed: _DelayedTraffic, t: Floats, moment: Ints, x: Floats) -> _Stretches:
    """The two that seem longest at each time. Row i of ``x`` rises, at time ``t[moment[i]]``, between free places."""
    queued = np.pad(delayed.queued(t[moment, None], x[:, 1:-1]), ((0, 0), (1, 1)))
    row, edge = np.nonzero(queued[:, 1:] != queued[:, :-1])
    row, tail, head = row[::2], edge[::2], edge[1::2]
    ends = x[row, np.stack([tail, tail + 1, head, head + 1])]
    # Of two that look alike, the one further downstream is nearer its cause, and has had less time to shrink.
    order = np.lexsort((-ends[2], ends[1] - ends[2], moment[row]))
    moment = moment[row][order]
    kept = np.arange(moment.size) < moment.searchsorted(moment) + 2
    return _Stretches(moment[kept], ends[:, order[kept]])
