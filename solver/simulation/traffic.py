"""The traffic that events are put into: a solution of the model, or any estimated surface."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import ClassVar

import numpy as np

from ..arrays import Floats
from ..condition import Condition
from ..diagram import Diagram
from ..exact.fans import CountView, Minimum
from ..exact.lax_hopf import solve
from ..exact.solution import Solution
from ..surface import Surface
from .bisection import last_true
from .delay_bound import HeldSurface, Slots

# Measured counts are interpolated between labels this far apart, and slots are kept for every tenth of them.
LABEL_STEP, MOST_LABELS = 0.1, 200_000


class Traffic(ABC):
    """``surface`` is the traffic without events, and ``diagram`` rules the queues that they make.

    ``period`` is when vehicles are on the road; a bottleneck looks closely only then. ``slot_labels`` are the labels
    for which ``Slots`` are kept, or None if the surface obeys the diagram.
    """

    slot_labels: Floats | None = None
    # Settling stops at changes below this many vehicles, after this many closer looks at where queues begin.
    resolution: ClassVar[float] = 1e-5
    closer_looks: ClassVar[int] = 2

    def __init__(self, diagram: Diagram, surface: Surface, period: tuple[float, float]) -> None:
        self.diagram, self.surface, self.period = diagram, surface, period

    @abstractmethod
    def count(self, t: Floats, x: Floats) -> Floats:
        """N(t, x) along a path; +inf where nothing limits it."""

    @abstractmethod
    def under(self, conditions: Iterable[Condition], slots: Slots | None) -> Surface:
        """The surface when these conditions hold too, within ``slots`` if the traffic keeps them."""


class ModelTraffic(Traffic):
    def __init__(
        self, diagram: Diagram, conditions: Iterable[Condition], *, period: tuple[float, float] = (-np.inf, np.inf)
    ) -> None:
        self._conditions = tuple(conditions)
        super().__init__(diagram, solve(diagram, self._conditions), period)
        self._counts = Minimum(CountView(diagram), self._conditions)

    def count(self, t: Floats, x: Floats) -> Floats:
        return self._counts.value(t=t, x=x)

    def under(self, conditions: Iterable[Condition], slots: Slots | None) -> Surface:
        return solve(self.diagram, [*self._conditions, *conditions])


class MeasuredTraffic(Traffic):
    """The vehicles in ``label_range`` of a surface that need not obey the diagram. None is ever ahead of it."""

    resolution, closer_looks = 0.02, 0

    def __init__(
        self, diagram: Diagram, surface: Surface, label_range: tuple[float, float], period: tuple[float, float]
    ) -> None:
        super().__init__(diagram, surface, period)
        first, last = self.label_range = label_range
        self._labels = np.linspace(first, last, int(min((last - first) / LABEL_STEP, MOST_LABELS)) + 2)
        if not (isinstance(surface, Solution) and surface.diagram == diagram):
            self.slot_labels = np.linspace(first, last, self._labels.size // 10 + 2)
        self._passing_times: dict[float, Floats] = {}

    def count(self, t: Floats, x: Floats) -> Floats:
        if np.ptp(x) > 0:
            first, last = (np.full(t.size, label) for label in self.label_range)
            return last_true(lambda n: ~(self.surface.crossing_time(n, x) >= t), first, last, rounds=7)
        if x[0] not in self._passing_times:
            times = self.surface.crossing_time(self._labels, x[0])
            self._passing_times[x[0]] = np.stack([times, self._labels]).compress(np.isfinite(times), axis=1)
        times, labels = self._passing_times[x[0]]
        return np.interp(t, times, labels) if times.size else np.full(t.size, np.inf)

    def under(self, conditions: Iterable[Condition], slots: Slots | None) -> Surface:
        return HeldSurface(self.surface, solve(self.diagram, conditions), slots)
