"""A Lax-Hopf solution: a surface that knows its diagram and conditions."""

from collections.abc import Iterable

import numpy as np

from ..arrays import Floats, floats
from ..condition import Condition
from ..diagram import Diagram
from ..surface import Surface

LEAST_SHORTFALL = 1e-7  # m: a condition that is missed by less is met, up to rounding


class Solution(Surface):
    """The greatest surface that obeys the diagram and lies at or below every condition.

    ``active`` gives indices into ``conditions``.
    """

    def __init__(self, diagram: Diagram, conditions: Iterable[Condition]) -> None:
        self.diagram = diagram
        self.conditions = tuple(conditions)
        if not all(isinstance(condition, Condition) for condition in self.conditions):
            raise TypeError("Give the conditions as a list of Condition objects.")
        self._sizes = [condition.t.size for condition in self.conditions]
        self._t = np.concatenate([[], *(condition.t for condition in self.conditions)])
        self._n = np.concatenate([[], *(condition.n for condition in self.conditions)])
        self._x = np.concatenate([[], *(condition.x for condition in self.conditions)])
        self._owner = np.repeat(np.arange(len(self._sizes)), self._sizes)

    @property
    def label_range(self) -> tuple[float, float]:
        return (float(self._n.min()), np.inf) if self.conditions else (0.0, 0.0)

    def incompatibility(self, *, samples_per_piece: int = 16) -> Floats:
        """For each condition, how far (m) the solution falls short of it at worst. Zero means that it is met.

        The shortfall is taken at the vertices and at ``samples_per_piece`` even steps along each piece.
        """
        worst = np.zeros(len(self.conditions))
        within = np.append(self._owner[1:] == self._owner[:-1], False)[: self._owner.size]
        shares = np.arange(samples_per_piece) / samples_per_piece

        def along(values: Floats) -> Floats:
            return values[:, None] + (np.diff(values, append=0.0) * within)[:, None] * shares

        shortfall = floats(along(self._x) - self.position(along(self._t), along(self._n)))
        np.maximum.at(worst, self._owner, shortfall.max(axis=1))
        return np.where(worst > LEAST_SHORTFALL, worst, 0.0)
