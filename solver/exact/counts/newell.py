"""Newell's formulas for N(t, x), for a diagram of straight lines: each costs a look-up or two, however many pieces."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from ...arrays import Floats, Ints
from ...diagram import TrapezoidalDiagram, TriangularDiagram
from ..range_minimum import RangeMinimum
from .count_curve import CountCurve
from .count_field import CountField

StraightDiagram = TriangularDiagram | TrapezoidalDiagram


@dataclass(frozen=True)
class Counts:
    """A formula's count at some points, and for each the column of its ``states`` that holds the flow and density."""

    count: Floats
    state: Ints

    def lower_to(self, count: Floats, state: Ints, first_column: int) -> None:
        np.copyto(self.state, state + first_column, where=count <= self.count)
        np.minimum(self.count, count, out=self.count)


class DetectorCount:
    """From the counts ``n`` at the rising times ``t`` at one ``position``.

    Downstream, N is that count a free-flow trip earlier. Upstream, it is that count a backward wave's trip earlier,
    plus the vehicles that a jam would hold in between. The state on the detector itself is the upstream one, unless
    it is ``at_entry``, where no data lie upstream.
    """

    def __init__(self, diagram: StraightDiagram, t: Floats, n: Floats, position: float, *, at_entry: bool) -> None:
        self._at_entry = at_entry
        self._diagram, self._position, self._curve = diagram, position, CountCurve(t, n, diagram.capacity)
        flow = self._curve.slopes
        self.states = np.hstack([[flow, flow / diagram.v_max], [flow, diagram.rho_max - flow / diagram.wave_speed]])

    def at(self, t: Floats, x: Floats) -> Counts:
        diagram, beyond = self._diagram, x - self._position
        then = t - np.maximum(beyond / diagram.v_max, -beyond / diagram.wave_speed)
        state = self._curve.piece(then)
        count = self._curve.count(then, state)
        if (upstream := beyond < 0 if self._at_entry else beyond <= 0).any():
            count -= diagram.rho_max * np.minimum(beyond, 0.0)
            state += upstream * self._curve.slopes.size
        return Counts(count, state)


class ProbeCount:
    """From the positions ``x`` of the vehicle ``n`` at the times ``t``, along which t + x / w must rise.

    Behind it, N is its label plus the vehicles that a jam would hold between the point and the place where a backward
    wave through the point left it. Ahead of it, N is its label.
    """

    def __init__(self, diagram: TriangularDiagram, t: Floats, x: Floats, n: float) -> None:
        self._diagram, self._n = diagram, n
        self._curve = CountCurve(t + x / diagram.wave_speed, diagram.rho_max * x, diagram.capacity)
        flow = self._curve.slopes
        # The first state, with no flow, also serves ahead of the probe.
        self.states = np.array([flow, diagram.rho_max - flow / diagram.wave_speed])

    def at(self, t: Floats, x: Floats) -> Counts:
        wave = t + x / self._diagram.wave_speed
        state = self._curve.piece(wave)
        between = self._curve.count(wave, state)
        between -= self._diagram.rho_max * x
        state *= between > 0
        return Counts(np.maximum(between, 0.0, out=between) + self._n, state)


class Corner(NamedTuple):
    """A corner of the diagram at capacity: its density, and the speeds of the waves on its two sides."""

    density: float
    fastest: float
    slowest: float


class SnapshotCount:
    """From the counts ``n`` at the falling positions ``x`` at one ``time``, through one ``corner`` of the diagram.

    The waves between the corner's two speeds come from a stretch of road. N is the least over that stretch of the count
    plus the vehicles that pass on the way. The least is at the stretch's front, at its rear, or at a knot within it.
    """

    def __init__(self, diagram: StraightDiagram, x: Floats, n: Floats, time: float, corner: Corner) -> None:
        self._capacity, self._time, self._corner = diagram.capacity, time, corner
        # The curve runs upstream, as the labels do.
        curve = self._curve = CountCurve(-x, n, diagram.rho_max)
        self._surplus = RangeMinimum(curve.n - corner.density * curve.s)
        # From the front, from the rear, at the snapshot itself, from a knot, and before the snapshot.
        slopes = curve.slopes
        density = np.hstack([slopes.clip(min=corner.density), slopes.clip(max=corner.density), slopes, corner.density])
        self.states = np.pad([diagram.flow(density), density], ((0, 0), (0, 1)))

    @classmethod
    def at_each_corner(cls, diagram: StraightDiagram, x: Floats, n: Floats, time: float) -> list[Self]:
        v, w = diagram.v_max, diagram.wave_speed
        if isinstance(diagram, TriangularDiagram):
            corners = [Corner(diagram.rho_crit, v, -w)]
        else:
            corners = [Corner(diagram.rho_crit, v, 0.0), Corner(diagram.rho_plateau, 0.0, -w)]
        return [cls(diagram, x, n, time, corner) for corner in corners]

    def may_be_below(self, count: Floats, t: Floats, x: Floats) -> bool:
        """A quick test by its best knot. Soon after the snapshot, even that cannot win against detectors."""
        best = self._capacity * np.maximum(t - self._time, 0.0) + (self._surplus.overall - self._corner.density * x)
        return bool((best <= count).any())

    def at(self, t: Floats, x: Floats) -> Counts:
        curve, corner, size = self._curve, self._corner, self._curve.slopes.size
        since = t - self._time
        elapsed = np.maximum(since, 0.0)
        front, rear = corner.slowest * elapsed - x, corner.fastest * elapsed - x
        first, end = curve.piece(front), curve.piece(rear)
        from_knot = self._surplus.within(first, end) + self._capacity * elapsed - corner.density * x
        least = Counts(from_knot, np.full(from_knot.shape, 3 * size))
        for s, piece, speed, column in ((front, first, corner.slowest, 0), (rear, end, corner.fastest, size)):
            from_end = curve.count(s, piece)
            from_end += (self._capacity - corner.density * speed) * elapsed
            least.lower_to(from_end, piece, column)
        if (since <= 0).any():
            # On the snapshot the state is the one just upstream, but at its rear end the one within it.
            np.copyto(least.state, end - (rear == curve.s[-1]) + 2 * size, where=since == 0)
            np.copyto(least.state, 3 * size + 1, where=since < 0)
        return least


Formula = DetectorCount | ProbeCount | SnapshotCount


def fill_by_formulas(field: CountField, formulas: Sequence[Formula]) -> None:
    """Fill ``field`` with the least count that the ``formulas`` give."""
    states = np.hstack([formula.states for formula in formulas])
    columns = np.cumsum([0, *(formula.states.shape[1] for formula in formulas[:-1])])
    for block in field.blocks():
        t, x = block.t, block.x
        least = formulas[0].at(t, x)
        for formula, column in zip(formulas[1:], columns[1:], strict=True):
            if not isinstance(formula, SnapshotCount) or formula.may_be_below(least.count, t, x):
                other = formula.at(t, x)
                least.lower_to(other.count, other.state, column)
        block.count[:] = least.count
        if block.slopes is not None:
            block.slopes[0], block.slopes[1] = states[0].take(least.state), states[1].take(least.state)
