"""The traffic that events are put into: a solution of the model, or any estimated surface."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import ClassVar

import numpy as np

from ..arrays import Floats
from ..condition import Condition
from ..diagram import Diagram
from ..exact.fans import CountFormulation, LaxHopfMinimum
from ..exact.lax_hopf import solve
from ..exact.solution import Solution
from ..surface import Surface
from .bisection import bisect
from .delay_bound import DelayBound, DelayedSurface

LABEL_STEP = 0.1  # veh between the labels from which measured counts are interpolated: well under one vehicle
MOST_LABELS = 200_000  # such labels, which bounds the memory that a long period takes
LABELS_PER_BOUND = 10  # of them to each label of the delay bound, which needs only whole vehicles
COUNT_ROUNDS = 7  # of bisection for the count along a moving path: to 1 part in 2 million of the labels


class Traffic(ABC):
    """``surface`` is the traffic without events, and ``diagram`` rules the queues that they make.

    ``period`` is when vehicles are on the road; a bottleneck is sampled finely only then. ``delay_bound_labels``
    are the labels for which a ``DelayBound`` is kept, or None if the surface obeys the diagram.
    """

    delay_bound_labels: Floats | None = None
    resolution: ClassVar[float] = 1e-5  # veh: a smaller change is rounding, and is not passed on to other bottlenecks
    onset_refinements: ClassVar[int] = 2  # times that the onset of each queue is sampled more finely

    def __init__(self, diagram: Diagram, surface: Surface, period: tuple[float, float]) -> None:
        self.diagram, self.surface, self.period = diagram, surface, period

    @abstractmethod
    def count(self, t: Floats, x: Floats) -> Floats:
        """N(t, x) along a path; +inf where nothing limits it."""

    @abstractmethod
    def with_conditions(self, conditions: Iterable[Condition], delay_bound: DelayBound | None) -> Surface:
        """The surface when these conditions hold too, within ``delay_bound`` if the traffic needs one."""


class ModelTraffic(Traffic):
    """The Lax-Hopf solution under ``conditions``."""

    def __init__(
        self, diagram: Diagram, conditions: Iterable[Condition], *, period: tuple[float, float] = (-np.inf, np.inf)
    ) -> None:
        self._conditions = tuple(conditions)
        super().__init__(diagram, solve(diagram, self._conditions), period)
        self._counts = LaxHopfMinimum(CountFormulation(diagram), self._conditions)

    def count(self, t: Floats, x: Floats) -> Floats:
        return self._counts.value(t=t, x=x)

    def with_conditions(self, conditions: Iterable[Condition], delay_bound: DelayBound | None) -> Surface:
        return solve(self.diagram, [*self._conditions, *conditions])


class MeasuredTraffic(Traffic):
    """The vehicles in ``label_range`` of a surface that need not obey the diagram. None is ever ahead of it."""

    resolution = 0.02  # veh: interpolated counts are no finer than this
    onset_refinements = 0  # an estimate does not place an onset to better than a second

    def __init__(
        self, diagram: Diagram, surface: Surface, label_range: tuple[float, float], period: tuple[float, float]
    ) -> None:
        super().__init__(diagram, surface, period)
        first, last = self.label_range = label_range
        self._labels = np.linspace(first, last, int(min((last - first) / LABEL_STEP, MOST_LABELS)) + 2)
        if not (isinstance(surface, Solution) and surface.diagram == diagram):
            self.delay_bound_labels = np.linspace(first, last, self._labels.size // LABELS_PER_BOUND + 2)
        self._passing_times: dict[float, Floats] = {}

    def count(self, t: Floats, x: Floats) -> Floats:
        if np.ptp(x) > 0:
            first, last = (np.full(t.size, label) for label in self.label_range)
            return bisect(lambda n: ~(self.surface.crossing_time(n, x) >= t), first, last, rounds=COUNT_ROUNDS)
        if x[0] not in self._passing_times:
            times = self.surface.crossing_time(self._labels, x[0])
            self._passing_times[x[0]] = np.stack([times, self._labels]).compress(np.isfinite(times), axis=1)
        times, labels = self._passing_times[x[0]]
        return np.interp(t, times, labels) if times.size else np.full(t.size, np.inf)

    def with_conditions(self, conditions: Iterable[Condition], delay_bound: DelayBound | None) -> Surface:
        return DelayedSurface(self.surface, solve(self.diagram, conditions), delay_bound)
