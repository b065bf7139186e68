"""N(t, x) from any straight piece of a condition, under any diagram, in closed form.

The count that a piece allows is convex along it. The least is at the foot of a characteristic, whose direction depends
only on the side of the piece that the point is on. Where that foot is off the piece, the least is at the nearer end.
"""

import numpy as np

from ...arrays import Floats, Ints, floats
from ...diagram import Diagram, GreenshieldsDiagram, TrapezoidalDiagram
from ..search import search
from ..sweep import Minimum
from ..sweep.lines import TOLERANCE
from .count_field import CountField

SHORTEST_TIME = 1e-200  # s: stands for no time in a denominator, and is large enough not to overflow the quotient


class CountPieces:
    """The pieces from each column of ``start`` to that of ``end``, whose rows are t, n and x."""

    def __init__(self, diagram: Diagram, start: Floats, end: Floats) -> None:
        self._diagram, self.size = diagram, start.shape[1]
        plateau = [diagram.rho_plateau] if isinstance(diagram, TrapezoidalDiagram) else []
        self._corner_density = floats([0.0, diagram.rho_max, diagram.critical_density, *plateau])
        self._corner_flow = floats([0.0, 0.0, diagram.capacity, *(diagram.capacity for _ in plateau)])
        dt, dn, dx = end - start
        # A piece whose count changes by all that could pass along it, or more, adds nothing to one of its ends.
        start_suffices = dn >= self._most_passing(dt, dx) - TOLERANCE
        end_suffices = -dn >= self._most_passing(-dt, -dx) - TOLERANCE
        self._is_point = start_suffices | end_suffices
        self._t, self._n, self._x = np.where(end_suffices, end, start)
        self._dt, self._dn, self._dx = np.where(self._is_point, 0.0, end - start)
        # Rounding must not leave the label at a piece's end just ahead of its own vehicle.
        self._dn += np.where(~self._is_point & (self._n + self._dn < end[1]), np.spacing(np.abs(self._dn)), 0.0)
        with np.errstate(invalid="ignore", divide="ignore", over="ignore"):
            self._choose_characteristics()

    def lower(self, field: CountField) -> None:
        """Take the least over the pieces wherever it is below the field's count."""
        t, x = (np.broadcast_to(values, field.count.shape).ravel() for values in (field.t, field.x))
        count, piece = search(self, t, x)
        wins = np.flatnonzero(count < field.count.ravel())
        field.count.put(wins, count[wins])
        if field.slopes is not None:
            least = self.least(piece[wins], t[wins], x[wins])
            field.slopes[0].put(wins, least.du)
            field.slopes[1].put(wins, -least.dv)

    def value(self, piece: Ints, u: Floats, v: Floats) -> Floats:
        """The count that each piece allows at the time ``u`` and the position ``v``."""
        _, _, n, dt, dx = self._foot(piece, u, v)
        return n + self._most_passing(dt, dx)

    def least(self, piece: Ints, u: Floats, v: Floats) -> Minimum:
        """The same with its slopes, which are the flow and minus the density."""
        side, share, n, dt, dx = self._foot(piece, u, v)
        on_piece = (share >= -TOLERANCE) & (share <= 1 + TOLERANCE) & ~self._is_point[piece]
        flow, density = self._fan_state(dt, dx)
        du, dv = np.where(on_piece, self._per_t[side], flow), np.where(on_piece, self._per_x[side], -density)
        return Minimum(n + self._most_passing(dt, dx), du, dv, piece)

    def _foot(self, piece: Ints, t: Floats, x: Floats) -> tuple[Ints, Floats, Floats, Floats, Floats]:
        """The side's entry in the tables, the foot's unclipped share of the piece, its label, and the way from it."""
        along_t, along_x = self._dt[piece], self._dx[piece]
        dt, dx = t - self._t[piece], x - self._x[piece]
        side = 2 * piece + (along_t * dx > along_x * dt)
        share = self._share_t.take(side) * dt + self._share_x.take(side) * dx
        along = share.clip(0.0, 1.0)
        dt -= along * along_t
        dx -= along * along_x
        return side, share, self._n[piece] + along * self._dn[piece], dt, dx

    def _most_passing(self, dt: Floats, dx: Floats) -> Floats:
        """The most vehicles that can pass an observer who goes ``dx`` in ``dt``: the greatest flow dt - density dx."""
        if isinstance(self._diagram, GreenshieldsDiagram):
            flow, density = self._fan_state(dt, dx)
            return flow * dt - density * dx
        most = np.maximum(-self._diagram.rho_max * dx, 0.0)
        for density in self._corner_density[2:]:
            np.maximum(most, self._diagram.capacity * dt - density * dx, out=most)
        return most

    def _fan_state(self, dt: Floats, dx: Floats) -> tuple[Floats, Floats]:
        """The flow and the density at which that many pass."""
        diagram = self._diagram
        if isinstance(diagram, GreenshieldsDiagram):
            wave_speed = dx / np.maximum(dt, SHORTEST_TIME)
            # With no time to go, the road is empty from the datum on, and jammed behind it.
            share = np.where(dt > 0, (0.5 - wave_speed * (0.5 / diagram.v_max)).clip(0.0, 1.0), dx < 0)
            return diagram.k * share * (1 - share), diagram.rho_max * share
        corner, most = np.zeros(dt.shape, dtype=np.intp), np.zeros(dt.shape)
        for index in range(1, self._corner_flow.size):
            passing = self._corner_flow[index] * dt - self._corner_density[index] * dx
            corner[passing > most] = index
            np.maximum(most, passing, out=most)
        return self._corner_flow[corner], self._corner_density[corner]

    def _choose_characteristics(self) -> None:
        """Tabulate the foot's share and the count's slopes, as linear forms: entry 2 i + side for piece i."""
        diagram, dt, dn, dx = self._diagram, self._dt, self._dn, self._dx
        # Besides the waves, a datum bears on earlier times at its own place: its vehicle had not left by then.
        wave_t, wave_x = np.ones((2, 5, self.size))
        wave_t[0], wave_x[0], wave_x[1], wave_x[2], wave_x[3:] = -1.0, 0.0, diagram.v_max, -diagram.wave_speed, 0.0
        if isinstance(diagram, GreenshieldsDiagram):
            # The shares of the jam density whose steady traffic contains the piece: dn = flow dt - density dx.
            square, linear = diagram.k * dt, diagram.rho_max * dx - diagram.k * dt
            half = -(linear + np.copysign(np.sqrt(linear**2 - 4 * square * dn), linear)) / 2
            wave_x[3:] = diagram.v_max * (1 - 2 * np.nan_to_num(np.stack([half / square, dn / half])).clip(0.0, 1.0))
        passing, turn = self._most_passing(wave_t, wave_x), dt * wave_x - dx * wave_t
        forms = np.stack([wave_x, -wave_t, dn * wave_x - dx * passing, dt * passing - dn * wave_t]) / turn
        rise = dt * forms[3] - dx * forms[2]
        best = np.stack([np.where(turn < 0, -rise, np.inf), np.where(turn > 0, rise, np.inf)], axis=-1).argmin(axis=0)
        chosen = forms[:, best, np.arange(self.size)[:, None]]
        chosen[:, self._is_point] = 0.0
        self._share_t, self._share_x, self._per_t, self._per_x = chosen.reshape(4, -1)
