"""The exact Lax-Hopf solution for any diagram: a closed form for each piece, and a pruned search."""

from .formulations import CountFormulation
from .solution import FanSolution, LaxHopfMinimum

__all__ = ["CountFormulation", "FanSolution", "LaxHopfMinimum"]
