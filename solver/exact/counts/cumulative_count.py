"""N(t, x) under any conditions.

A datum says that its vehicle had not left its place before its time. So N(t, x) is at most its label plus the most
vehicles that can pass on the way to (t, x), which is the greatest flow(density) dt - density dx over all densities.
N is the least of these bounds. It is the exact inverse of the crossing times, even where conditions conflict.
"""

from collections.abc import Sequence

import numpy as np

from ...arrays import Floats
from ...condition import Condition
from ...diagram import Diagram, TriangularDiagram
from .count_field import CountField
from .joining import join_adjacent
from .newell import DetectorCount, Formula, ProbeCount, SnapshotCount, StraightDiagram, fill_by_formulas
from .pieces import CountPieces

MOST_FORMULAS = 20  # conditions: each one's formula visits every point, so for more the pruned search is quicker


class CumulativeCount:
    """The least of the counts that ``conditions`` allow, which is +inf if there are none."""

    def __init__(self, diagram: Diagram, conditions: Sequence[Condition]) -> None:
        # Clock times are large, and would cost the arithmetic its last digits.
        self._epoch = float(conditions[0].t[0]) if conditions else 0.0
        self._formulas: list[Formula] = []
        self._pieces: CountPieces | None = None
        if len(conditions) > MOST_FORMULAS:
            conditions = join_adjacent(conditions)
        entry, others = min((condition.x.min() for condition in conditions), default=0.0), []
        for condition in conditions:
            formulas = _formulas(diagram, condition, self._epoch, entry) if len(conditions) <= MOST_FORMULAS else []
            self._formulas += formulas
            if not formulas:
                others.append(condition)
        # Snapshots come last, when it is known where they cannot win.
        self._formulas.sort(key=lambda formula: isinstance(formula, SnapshotCount))
        if others:
            polylines = [np.stack([other.t - self._epoch, other.n, other.x]) for other in others]
            # A polyline of one vertex is a piece of no length.
            start = np.hstack([vertices[:, :-1] if vertices.shape[1] > 1 else vertices for vertices in polylines])
            end = np.hstack([vertices[:, 1:] if vertices.shape[1] > 1 else vertices for vertices in polylines])
            self._pieces = CountPieces(diagram, start, end)

    def fill(self, t: Floats, x: Floats, count: Floats, slopes: Floats | None) -> None:
        """Write N into ``count``, and the flow and the density into ``slopes``, at finite points."""
        t, x = (values.reshape((1,) * (count.ndim - values.ndim) + values.shape) for values in (t, x))
        field = CountField(t - self._epoch, x, count, slopes)
        if count.size and self._formulas:
            fill_by_formulas(field, self._formulas)
        else:
            count.fill(np.inf)
        if count.size and self._pieces:
            self._pieces.lower(field)


def _formulas(diagram: Diagram, condition: Condition, epoch: float, entry: float) -> Sequence[Formula]:
    """For a condition that keeps to one place, one moment or one vehicle; none if Newell's formulas do not apply."""
    t, n, x = condition.t - epoch, condition.n, condition.x
    if not isinstance(diagram, StraightDiagram):
        return []
    if (x == x[0]).all() and (order := _rising_order(t)):
        return [DetectorCount(diagram, t[order], n[order], x[0], at_entry=x[0] == entry)]
    if (t == t[0]).all() and (order := _rising_order(-x)):
        return SnapshotCount.at_each_corner(diagram, x[order], n[order], t[0])
    one_vehicle = (n == n[0]).all()
    if one_vehicle and isinstance(diagram, TriangularDiagram) and (order := _rising_order(t + x / diagram.wave_speed)):
        return [ProbeCount(diagram, t[order], x[order], n[0])]
    return []


def _rising_order(values: Floats) -> slice | None:
    """Forwards or backwards, whichever makes ``values`` never fall; None if they turn round."""
    if (values[1:] >= values[:-1]).all():
        return slice(None)
    return slice(None, None, -1) if (values[1:] <= values[:-1]).all() else None
