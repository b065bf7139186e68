"""The exact Lax-Hopf solution for the triangular diagram.

Put g = x - v_max t + s_crit n. A datum reaches (t, n) when its label is at most n and its t - n/k is at most that of
the point, and X(t, n) = v_max t - s_crit n + the least g that reaches. Likewise it holds vehicle n back from x when
its label is at most n and its x + n s_min is at most that of the point, and the least such g gives the crossing time.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats, floats
from ..condition import Condition
from ..diagram import TriangularDiagram
from ..surface import VehicleState
from .solution import Solution
from .sweep import Grid, Minimum, QuadrantMinimum

FEWEST_GRID_POINTS = 2000  # points: for fewer, a grid is not worth setting up
UNREACHABLE_LABEL = 1e200  # veh: beyond any real label, yet safe to do arithmetic with


@dataclass(frozen=True)
class _Formulation:
    """A position or a crossing time, as an affine part plus the least g over u = n and v = c + shear n.

    c is the time for a position, and the position for a crossing time.
    """

    sweep: QuadrantMinimum
    shear: float
    per_c: float
    per_n: float

    def least(self, c: Floats, n: Floats) -> Minimum:
        """At flat arrays of points. One that is not finite is reached by nothing."""
        v = c + self.shear * n
        finite = np.isfinite(v)
        if not finite.all():
            c, n, v = np.where(finite, c, 0.0), np.where(finite, n, -UNREACHABLE_LABEL), np.where(finite, v, 0.0)
        least = self.sweep.at(n, v)
        least.value += self.per_c * c + self.per_n * n
        return least

    def value(self, c: Floats, n: Floats) -> Floats:
        c, n = np.broadcast_arrays(c, n)
        if c.ndim == 2 and c.size >= FEWEST_GRID_POINTS:
            if _rows_alike(c) and _rows_alike(n.T):
                return self._on_grid(c[0], n[:, 0])
            if _rows_alike(n) and _rows_alike(c.T):
                return self._on_grid(c[:, 0], n[0]).T
        return self.least(c.ravel(), n.ravel()).value.reshape(c.shape)

    def _on_grid(self, c: Floats, n: Floats) -> Floats:
        if (n[1:] < n[:-1]).any():
            order = np.argsort(n)
            return self._on_grid(c, n[order])[np.argsort(order)]
        if (c[1:] < c[:-1]).any():
            order = np.argsort(c)
            return self._on_grid(c[order], n).take(np.argsort(order), axis=1)
        return self.sweep.on(Grid(n, c, self.shear, self.per_n, self.per_c))


def _rows_alike(values: Floats) -> bool:
    return bool(np.isfinite(values[0]).all() and (values.strides[0] == 0 or (values == values[0]).all()))


class TriangularSolution(Solution):
    def __init__(self, diagram: TriangularDiagram, conditions: Iterable[Condition]) -> None:
        super().__init__(diagram, conditions)
        self._s_crit = diagram.s_crit
        # Clock times are large, and would cost the arithmetic its last digits.
        self._epoch = float(self._t.min()) if self.conditions else 0.0

    def _formulation(self, c: Floats, shear: float, per_c: float) -> _Formulation:
        n, owner = self._n, self._owner
        g = self._x - self.diagram.v_max * (self._t - self._epoch) + self._s_crit * n
        if not self.conditions:
            c, n, g, owner = np.zeros(1), np.full(1, UNREACHABLE_LABEL), np.zeros(1), np.full(1, -1)
        return _Formulation(QuadrantMinimum(n, c + shear * n, g, owner), shear, per_c, -self._s_crit)

    @cached_property
    def _positions(self) -> _Formulation:
        return self._formulation(self._t - self._epoch, -1 / self.diagram.k, self.diagram.v_max)

    @cached_property
    def _crossings(self) -> _Formulation:
        return self._formulation(self._x, self.diagram.s_min, -1.0)

    def position(self, t: ArrayLike, n: ArrayLike) -> Floats:
        return self._positions.value(floats(t) - self._epoch, floats(n))[()]

    def state(self, t: ArrayLike, n: ArrayLike) -> VehicleState:
        t, n = np.broadcast_arrays(floats(t) - self._epoch, floats(n))
        least = self._positions.least(t.ravel(), n.ravel())
        least.dv[least.owner < 0] = np.nan
        speed = self.diagram.v_max + least.dv
        spacing = self._s_crit - least.du + least.dv / self.diagram.k
        position, speed, spacing = (values.reshape(t.shape)[()] for values in (least.value, speed, spacing))
        return VehicleState(position, speed, spacing, least.owner.reshape(t.shape)[()])

    def crossing_time(self, n: ArrayLike, x: ArrayLike) -> Floats:
        least = self._crossings.value(floats(x), floats(n))
        return np.where(least < np.inf, self._epoch - least / self.diagram.v_max, np.nan)[()]
