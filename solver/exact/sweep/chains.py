"""Polylines cut into chains along which u and v each run one way, and the minimum over a partly passed chain."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from ...arrays import Bools, Floats, Ints
from ..range_minimum import RangeMinimum
from .grid import Grid
from .history import EnvelopeHistory
from .lines import TOLERANCE, Lines, Minimum


@dataclass(frozen=True)
class Chains:
    """Chain i is the vertices ``bounds[i]:bounds[i + 1]``, in order of rising v, of polyline ``owner[i]``."""

    u: Floats
    v: Floats
    g: Floats
    bounds: Ints
    owner: Ints

    @classmethod
    def cut(cls, u: Floats, v: Floats, g: Floats, polyline: Ints) -> Self:
        """Cut the polylines wherever u or v turns round. ``polyline`` numbers each vertex's polyline."""
        joined = polyline[1:] == polyline[:-1]
        du, dv = _direction(u, joined), _direction(v, joined)
        turns = np.flatnonzero((du[1:] * du[:-1] < 0) | (dv[1:] * dv[:-1] < 0)) + 1
        turns = turns[joined[turns] & joined[turns - 1]]
        breaks = np.flatnonzero(~joined)
        first = np.sort(np.concatenate([[0], breaks + 1, turns]))
        last = np.sort(np.concatenate([breaks, turns, [u.size - 1]]))
        sizes = last - first + 1
        bounds = np.concatenate([[0], np.cumsum(sizes)])
        along = np.arange(bounds[-1]) - np.repeat(bounds[:-1], sizes)
        backwards = np.repeat(v[last] < v[first], sizes)
        vertex = np.where(backwards, np.repeat(last, sizes) - along, np.repeat(first, sizes) + along)
        return cls(u[vertex], v[vertex], g[vertex], bounds, polyline[first])

    @cached_property
    def lowest_u(self) -> Floats:
        return np.minimum(self.u[self.bounds[:-1]], self.u[self.bounds[1:] - 1])

    @cached_property
    def highest_u(self) -> Floats:
        return np.maximum(self.u[self.bounds[:-1]], self.u[self.bounds[1:] - 1])

    def partly_passed(self, chain: int) -> "RisingChain | FallingChain":
        part = slice(self.bounds[chain], self.bounds[chain + 1])
        kind = RisingChain if self.u[part][0] <= self.u[part][-1] else FallingChain
        return kind(self.u[part], self.v[part], self.g[part], int(self.owner[chain]))


def _direction(values: Floats, joined: Bools) -> Floats:
    """Each piece's sign; a level piece carries on the way its polyline was going."""
    sign = np.sign(values[1:] - values[:-1]) * joined
    decided = np.where((sign != 0) | ~joined, np.arange(sign.size), 0)
    return sign[np.maximum.accumulate(decided)]


class RisingChain:
    """u and v rise together, as along a detector. What is reached is a first part, which either of them may end."""

    def __init__(self, u: Floats, v: Floats, g: Floats, owner: int) -> None:
        bounds = np.array([0, u.size, 2 * u.size])
        self._lines = Lines(np.concatenate([u, v]), np.concatenate([g, g]), bounds, np.array([owner, owner]))
        self._by_u, self._by_v = self._lines.of_chain(0), self._lines.of_chain(1)

    def least(self, u: Floats, v: Floats) -> Minimum:
        lines = self._lines
        by_u = self._by_u.line[self._by_u.start.searchsorted(u + TOLERANCE, "right") - 1]
        by_v = self._by_v.line[self._by_v.start.searchsorted(v + TOLERANCE, "right") - 1]
        value_u, value_v = lines.value(by_u, u), lines.value(by_v, v)
        u_ends = value_u >= value_v
        return Minimum(
            np.maximum(value_u, value_v), lines.slope[by_u] * u_ends, lines.slope[by_v] * ~u_ends, lines.owner[by_v]
        )

    def on(self, grid: Grid) -> Floats:
        values = np.empty((grid.u.size, grid.c.size))
        self._whole.fill(values, grid)
        by_u = self._lines.value(
            self._by_u.line[self._by_u.start.searchsorted(grid.u + TOLERANCE, "right") - 1], grid.u
        )
        return np.maximum(values, (by_u + grid.per_u * grid.u)[:, None] + grid.per_c * grid.c, out=values)

    @cached_property
    def _whole(self) -> EnvelopeHistory:
        return EnvelopeHistory(self._lines, np.array([1]), np.array([-np.inf]), np.zeros(1))


class FallingChain:
    """u falls as v rises, as along an initial condition. What is reached runs from where u allows to where v does."""

    def __init__(self, u: Floats, v: Floats, g: Floats, owner: int) -> None:
        self._u, self._v, self._g, self._owner = u, v, g, owner
        self._between = RangeMinimum(g)

    def least(self, u: Floats, v: Floats) -> Minimum:
        """Each ``u`` must be at least the chain's lowest and below its highest."""
        us, vs, gs = self._u, self._v, self._g
        first = np.searchsorted(-us, -u, "left")
        share = (us[first] - u) / (us[first] - us[first - 1])
        du = (gs[first] - gs[first - 1]) / (us[first] - us[first - 1])
        at_u, v_at_u = gs[first] + du * (u - us[first]), vs[first] + share * (vs[first - 1] - vs[first])

        last = np.maximum(vs.searchsorted(v + TOLERANCE, "right") - 1, 0)
        after = np.minimum(last + 1, vs.size - 1)
        step = vs[after] - vs[last]
        dv = np.divide(gs[after] - gs[last], step, out=np.zeros(v.size), where=step > TOLERANCE)
        at_v = np.where(step > TOLERANCE, gs[last] + dv * (np.maximum(v, v_at_u) - vs[last]), np.inf)

        value = np.minimum(np.minimum(at_u, at_v), self._between.within(first, np.maximum(last + 1, first)))
        value[v + TOLERANCE < v_at_u] = np.inf
        u_wins = value == at_u
        return Minimum(value, du * u_wins, dv * ((value == at_v) & ~u_wins), np.full(u.size, self._owner))

    def on(self, grid: Grid) -> Floats:
        return self.least(*grid.points()).value.reshape(-1, grid.c.size) + grid.affine()
