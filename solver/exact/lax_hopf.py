"""The entry to the solver."""

from collections.abc import Iterable

from ..condition import Condition
from ..diagram import Diagram, GreenshieldsDiagram, TrapezoidalDiagram, TriangularDiagram
from .fans import FanSolution
from .solution import Solution
from .triangular import TriangularSolution


def solve(diagram: Diagram, conditions: Iterable[Condition]) -> Solution:
    """The exact, grid-free solution of dX/dt = psi(-dX/dn) under any mix of conditions.

    >>> probe = Condition(t=[0, 100], n=[0, 0], x=[0, 1000])
    >>> solution = solve(TriangularDiagram(v_max=31.5, rho_max=0.5, rho_crit=0.055), [probe])
    >>> round(float(solution.position(50, 20)), 4)
    357.2583
    """
    if isinstance(diagram, TriangularDiagram):
        return TriangularSolution(diagram, conditions)
    if isinstance(diagram, GreenshieldsDiagram | TrapezoidalDiagram):
        return FanSolution(diagram, conditions)
    raise TypeError(f"solve needs a fundamental diagram first, not {type(diagram).__name__}.")
