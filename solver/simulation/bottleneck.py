"""A straight path that only so many vehicles may cross, and how several of them settle with each other.

Let F(t) be the count that all else offers along the path and A(t) the running total of what the bottleneck allows.
What passes is the least of F(s) + A(t) - A(s) over earlier times s. So the allowance runs from the moment at which a
queue last began, and what went unused before then is lost.
"""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Bools, Floats, Ints, floats
from ..condition import Condition
from ..exact.fans import CountView, Minimum
from .delay_bound import Backlog, Slots
from .traffic import Traffic

# Counts closer than this are the same. It is above the rounding of a flow times a Unix time.
SAME_COUNT = 1e-5
MOST_NODES = 20_000
FINER = 16
SLOT_STEP = 1.0


class Bottleneck:
    """It leaves ``position`` at ``corners[0]`` (s), at ``speed``. From corner i, ``rates[i]`` veh/s may pass.

    The offer is read at nodes: the corners, and any that ``look_at`` adds. Corners alone are exact for a bottleneck
    that is only ever shut or fully open.
    """

    def __init__(
        self, traffic: Traffic, position: float, corners: ArrayLike, rates: ArrayLike, *, speed: float = 0.0, name: str
    ) -> None:
        self._traffic, self.position, self.speed, self.name = traffic, position, speed, name
        self.corners, self.rates = floats(corners), floats(rates)
        self._allowance = np.append(0.0, np.cumsum(self.rates * np.diff(self.corners)))
        self._sampled = False
        self.t = self.corners
        self._unhindered = traffic.count(self.t, self.x)
        self._offered = self._unhindered.copy()
        self._held_before = np.zeros(self.t.size, dtype=bool)

    @property
    def x(self) -> Floats:
        return self._place(self.t)

    @property
    def passed(self) -> Floats:
        """The count at each node."""
        allowance = self._allowed(self.t)
        return np.minimum.accumulate(self._offered - allowance) + allowance

    def heeds(self, other: "Bottleneck") -> bool:
        """Whether what ``other`` lets through changes this one's offer."""
        return other is not self

    def look_every(self, step: float) -> None:
        """Add nodes ``step`` seconds apart while there is traffic, and a few over the rest."""
        start, end = np.clip(self._traffic.period, self.t[0], self.t[-1])
        close = np.linspace(start, end, int(min(np.ceil((end - start) / step), MOST_NODES)) + 1)
        self._sampled = True
        self.look_at(np.append(close, np.linspace(end, self.t[-1], 256)))

    def look_at(self, times: Floats) -> bool:
        """Add nodes, unless the corners are enough. Says whether any were new."""
        new = np.setdiff1d(times[(times > self.t[0]) & (times < self.t[-1])], self.t)
        if not (self._sampled and new.size):
            return False
        at, count = self.t.searchsorted(new), self._traffic.count(new, self._place(new))
        self.t, self._held_before = np.insert(self.t, at, new), np.insert(self._held_before, at, self._held_before[at])
        self._unhindered, self._offered = np.insert(self._unhindered, at, count), np.insert(self._offered, at, count)
        self._drop_derived()
        return True

    def look_closer(self) -> bool:
        """Add nodes on both sides of each moment at which a queue begins."""
        first = self._queues()[0]
        beside = self.t[np.stack([np.maximum(first - 1, 0), first + 1])]
        return self.look_at(np.linspace(self.t[first], beside, FINER + 1).ravel())

    def end_at(self, time: float) -> None:
        self.look_at(floats([time]))
        kept = self.t <= time
        self.t, self._held_before = self.t[kept], self._held_before[kept]
        self._unhindered, self._offered = self._unhindered[kept], self._offered[kept]
        self._drop_derived()

    def lower_offer(self, nodes: Bools, count: Floats, backlogs: Sequence[Backlog]) -> float:
        """Offer at most ``count`` at ``nodes``, but fall no further behind than the worst of any ``backlogs``.

        Gives the first time by which fewer then pass, or +inf.
        """
        if backlogs:
            measured = self._unhindered[nodes]
            count = np.maximum(count, measured - np.max([backlog.at(measured) for backlog in backlogs], axis=0))
        if not (count < self._offered[nodes]).any():
            return np.inf
        before, self._held_before = self.passed, self._held()
        self._offered[nodes] = np.minimum(self._offered[nodes], count)
        self._drop_derived()
        return float(self.t[self.passed < before - self._traffic.resolution].min(initial=np.inf))

    def forget_after(self, time: float) -> None:
        """Drop what other bottlenecks said about later times."""
        if ((self.t > time) & (self._offered < self._unhindered)).any():
            self._offered = np.where(self.t > time, self._unhindered, self._offered)
            self._held_before &= self.t <= time
            self._drop_derived()

    @cached_property
    def conditions(self) -> list[Condition]:
        """A value condition for each spell in which it holds vehicles back."""
        conditions = []
        for first, last in self._queues().T:
            start, end = self.t[first], self.t[last]
            t = np.concatenate([[start], self.corners[(self.corners > start) & (self.corners < end)], [end]])
            allowance = self._allowed(t)
            conditions.append(Condition(t, self._offered[first] + allowance - allowance[0], self._place(t), self.name))
        return conditions

    @cached_property
    def backlog(self) -> Backlog:
        """Once it has ended, its backlog leaves at capacity, or at the measured flow where that is greater."""
        traffic, end = self._traffic, self.t[-1]
        ticks = np.linspace(*traffic.period, int(min(np.ptp(traffic.period) / SLOT_STEP, MOST_NODES)) + 2)
        t, later = self.t, np.append(end, ticks[ticks > end])
        measured = self._unhindered
        if not self._sampled:
            t = np.union1d(t, ticks[(ticks > t[0]) & (ticks < end)])
            measured = traffic.count(t, self._place(t))
        node = self.t.searchsorted(t, "right") - 1
        passed = (self.passed - self._allowed(self.t))[node] + self._allowed(t)
        afterwards = traffic.count(later, np.full(later.size, self._place(end)))
        served = np.cumsum(np.maximum(np.diff(afterwards), traffic.diagram.capacity * np.diff(later)))
        measured, passed = np.append(measured, afterwards[1:]), np.append(passed, passed[-1] + served)
        measured = np.maximum.accumulate(measured)
        return Backlog(measured, np.where(passed < measured - SAME_COUNT, measured - passed, 0.0))

    def _drop_derived(self) -> None:
        for derived in ("conditions", "backlog"):
            self.__dict__.pop(derived, None)

    def _queues(self) -> Ints:
        """Two rows: the node before each spell of holding vehicles back, and the node after it."""
        changes = np.flatnonzero(np.diff(self._held(), append=False)).reshape(-1, 2)
        return np.stack([changes[:, 0], np.minimum(changes[:, 1] + 1, self.t.size - 1)])

    def _held(self) -> Bools:
        """Whether the allowance decides the count at each node.

        A tie keeps a hold: the offer may only be this bottleneck's own count, handed back by another at the same place.
        """
        surplus = self._offered - self._allowed(self.t)
        least_before = np.append(np.inf, np.minimum.accumulate(surplus)[:-1])
        return surplus > least_before + np.where(self._held_before, -SAME_COUNT, SAME_COUNT)

    def _allowed(self, t: Floats) -> Floats:
        return np.interp(t, self.corners, self._allowance)

    def _place(self, t: Floats) -> Floats:
        return self.position + self.speed * (t - self.corners[0])


def settle(
    traffic: Traffic, bottlenecks: Sequence[Bottleneck], *, since: float = -np.inf, until: float = np.inf
) -> None:
    """Lower each one's offer to what the others let through, from ``since`` to ``until``, until nothing changes.

    Offers only fall, and each round carries the news one more bottleneck forward in time, so it ends.
    """
    view = CountView(traffic.diagram)
    stale = dict.fromkeys(bottlenecks, since)
    while stale:
        target = next(iter(stale))
        nodes = (target.t >= stale.pop(target)) & (target.t <= until)
        if not nodes.any():
            continue
        heeded = [other for other in bottlenecks if target.heeds(other)]
        count = Minimum(view, conditions_of(heeded)).value(t=target.t[nodes], x=target.x[nodes])
        changed = target.lower_offer(nodes, count, _backlogs(traffic, heeded))
        for other in bottlenecks:
            if other.heeds(target) and changed < stale.get(other, np.inf):
                # Slots are by label, so they also bear on what happened upstream a little earlier.
                stale[other] = changed if traffic.slot_labels is None else since


def conditions_of(bottlenecks: Sequence[Bottleneck]) -> tuple[Condition, ...]:
    return tuple(condition for bottleneck in bottlenecks for condition in bottleneck.conditions)


def slots_of(traffic: Traffic, bottlenecks: Sequence[Bottleneck]) -> Slots | None:
    backlogs = _backlogs(traffic, bottlenecks)
    return Slots.behind(backlogs, traffic.slot_labels) if backlogs and traffic.slot_labels is not None else None


def _backlogs(traffic: Traffic, bottlenecks: Sequence[Bottleneck]) -> list[Backlog]:
    if traffic.slot_labels is None:
        return []
    return [bottleneck.backlog for bottleneck in bottlenecks if bottleneck.conditions]
