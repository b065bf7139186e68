"""Exact solutions on successive links, joined into one surface."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats, Ints, floats
from ..surface import Surface, VehicleState
from .solution import Solution


@dataclass(frozen=True, eq=False)
class Link:
    """``solution`` holds from ``start`` (m) to the next link. ``labels`` are its own for the chain's vehicles."""

    start: float
    solution: Solution
    labels: Floats


class Chain(Surface):
    """Vehicle ``labels[i]`` is vehicle ``link.labels[i]`` on each link, and those between are in proportion.

    Ramps make the two differ. A vehicle enters a link no earlier than it left the one before. ``active`` counts the
    links' conditions in turn. The first link runs on upstream, and the last downstream.
    """

    def __init__(self, labels: Floats, links: Sequence[Link]) -> None:
        self._labels, self._links = labels, tuple(links)
        self._starts = np.array([link.start for link in links[1:]])
        self._first_condition = np.cumsum([0, *(len(link.solution.conditions) for link in links)])
        leaving = [
            link.solution.crossing_time(link.labels, end) for link, end in zip(links, self._starts, strict=False)
        ]
        self._v_max = links[0].solution.diagram.v_max
        free = self._starts[:, None] / self._v_max
        self._entering = np.fmax.accumulate(np.reshape(leaving, (-1, labels.size)) - free, axis=0) + free

    @property
    def label_range(self) -> tuple[float, float]:
        return float(self._labels[0]), float(self._labels[-1])

    def crossing_time(self, n: ArrayLike, x: ArrayLike) -> Floats:
        n, x = floats(n), floats(x)
        if n.ndim == 2 and n.shape[1] == 1 and x.size > 1 and x.shape[-1] == x.size:
            # Each link then solves a grid, which is far quicker than scattered points.
            x, times = x.ravel(), np.empty((n.size, x.size))
            on = self._starts.searchsorted(x)
            for index in np.unique(on):
                times[:, on == index] = self._crossing_on(index, n, x[None, on == index])
            return times
        n, x = np.broadcast_arrays(n, x)
        on, times = self._starts.searchsorted(x), np.empty(n.shape)
        for index in np.unique(on):
            times[on == index] = self._crossing_on(index, n[on == index], x[on == index])
        return times[()]

    def state(self, t: ArrayLike, n: ArrayLike) -> VehicleState:
        t, n = np.broadcast_arrays(floats(t), floats(n))
        on, values, active = self._link_at(t, n), np.empty((3, *t.shape)), np.empty(t.shape, dtype=np.intp)
        bounds = np.concatenate([[-np.inf], self._starts, [np.inf]])
        piece = np.clip(self._labels.searchsorted(n, "right") - 1, 0, self._labels.size - 2)
        for index in np.unique(on):
            link, here = self._links[index], on == index
            found = link.solution.state(t[here], self._along(link.labels, n[here]))
            position, speed = found.position, found.speed
            if index:
                # Until a link's data reach a vehicle, it waits at the link's start.
                waiting = np.isinf(position)
                furthest = link.start + self._v_max * (t[here] - self._along(self._entering[index - 1], n[here]))
                speed = np.where(waiting, 0.0, np.where(furthest < position, self._v_max, speed))
                position = np.where(waiting, link.start, np.minimum(position, furthest))
            position = np.where(np.isinf(position), np.inf, np.clip(position, *bounds[index : index + 2]))
            per_label = (np.diff(link.labels) / np.diff(self._labels))[piece[here]]
            values[:, here] = position, speed, found.spacing * per_label
            active[here] = np.where(found.active < 0, -1, found.active + self._first_condition[index])
        return VehicleState(values[0][()], values[1][()], values[2][()], active[()])

    def _crossing_on(self, index: int, n: Floats, x: Floats) -> Floats:
        link = self._links[index]
        times = link.solution.crossing_time(self._along(link.labels, n), x)
        if not index:
            return times
        return np.maximum(times, self._along(self._entering[index - 1], n) + (x - link.start) / self._v_max)

    def _link_at(self, t: Floats, n: Floats) -> Ints:
        on = np.zeros(t.shape, dtype=np.intp)
        for entering in self._entering:
            on += t > self._along(entering, n)
        return on

    def _along(self, values: Floats, n: Floats) -> Floats:
        return np.interp(n, self._labels, values, left=np.nan, right=np.nan)
