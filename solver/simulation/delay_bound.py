"""How late measured traffic can be made, in vehicles.

An estimate may carry more flow, or faster traffic, than the diagram allows. Left alone, the fan behind the smallest
event would hold all of that back for ever after. So a delayed vehicle is nowhere later than its bounding vehicle:
the measured one that passed the bottleneck at the moment when the delayed one now does. Traffic that obeys the diagram
never needs this bound.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats, floats
from ..surface import Surface, VehicleState

UNBOUNDED = 1e9  # veh: the lag of a vehicle that passes after the last measured one, so that none bounds it
LABEL_DIFFERENCE = 1e-3  # veh: the step over which the bound's slope is taken, well inside one of its intervals


@dataclass(frozen=True, eq=False)
class Backlog:
    """While the measured count at a bottleneck is ``measured[i]``, ``size[i]`` fewer vehicles have passed it."""

    measured: Floats
    size: Floats

    def at(self, measured: Floats) -> Floats:
        return np.interp(measured, self.measured, self.size, left=0.0)

    def lag(self, labels: Floats) -> Floats:
        """How many places vehicles ``labels`` fall back. The last of them is the last that was measured."""
        counting = int(np.argmax(np.append(self.measured, np.inf) >= labels[-1])) + 1
        passed = np.minimum.accumulate((self.measured - self.size)[::-1])[::-1][:counting]
        size = self.size[:counting]
        return np.interp(labels, passed, size, left=0.0, right=UNBOUNDED if size[-1] > 0 else 0.0)


@dataclass(frozen=True, eq=False)
class DelayBound:
    """Vehicle ``labels[i]`` runs no later than measured vehicle ``bounding_labels[i]``. Labels are evenly spaced."""

    labels: Floats
    bounding_labels: Floats

    @classmethod
    def behind(cls, backlogs: Sequence[Backlog], labels: Floats) -> Self:
        lag = np.pad(np.max([backlog.lag(labels) for backlog in backlogs], axis=0), 1, mode="edge")
        # A margin, so that a jump or peak between two labels cuts no real delay short.
        lag = np.maximum.reduce([lag[:-2], lag[1:-1], lag[2:]])
        return cls(labels, np.maximum.accumulate(labels + lag + np.minimum(lag, labels[1] - labels[0])))

    def bounding_label(self, n: ArrayLike) -> Floats:
        """The measured vehicles that bound vehicles ``n``."""
        return floats(np.interp(floats(n), self.labels, self.bounding_labels, right=UNBOUNDED))

    def bounded_label(self, bounding: Floats) -> Floats:
        """The inverse: the vehicles that these measured ones bound."""
        return np.interp(bounding, self.bounding_labels, self.labels)


class DelayedSurface(Surface):
    """The lower of ``base`` and ``limit`` where ``base`` is known, with no vehicle behind its bounding vehicle.

    ``active`` stays that of ``base``.
    """

    def __init__(self, base: Surface, limit: Surface, delay_bound: DelayBound | None) -> None:
        self._base, self._limit, self._delay_bound = base, limit, delay_bound

    @property
    def label_range(self) -> tuple[float, float]:
        return self._base.label_range

    def state(self, t: ArrayLike, n: ArrayLike) -> VehicleState:
        t, n = np.broadcast_arrays(floats(t), floats(n))
        base = self._base.state(t, n)
        values = np.array([base.position, base.speed, base.spacing]).reshape(3, -1)
        t, n = t.ravel(), n.ravel()
        limit = self._limit.state(t, n)
        held = np.flatnonzero((limit.position < values[0]) & (values[0] < np.inf))
        values[:, held] = limit.position[held], limit.speed[held], limit.spacing[held]
        if self._delay_bound:
            bounding, step = self._delay_bound.bounding_label(n[held]), LABEL_DIFFERENCE
            rear = self._base.state(t[held], bounding)
            stretch = (self._delay_bound.bounding_label(n[held] + step) - bounding) / step
            follows = (rear.position > values[0, held]) & (rear.position < np.inf)
            spacing = rear.spacing * np.where((stretch > step) & (stretch < UNBOUNDED / 1e3), stretch, 1.0)
            values[:, held[follows]] = rear.position[follows], rear.speed[follows], spacing[follows]
        position, speed, spacing = values.reshape(3, *np.shape(base.position))
        return VehicleState(position, speed, spacing, base.active)

    def crossing_time(self, n: ArrayLike, x: ArrayLike) -> Floats:
        base, limit = self._base.crossing_time(n, x), self._limit.crossing_time(n, x)
        if self._delay_bound:
            rear = self._base.crossing_time(self._delay_bound.bounding_label(n), x)
            limit = np.where(rear < limit, rear, limit)
        return np.where(limit > base, limit, base)[()]
