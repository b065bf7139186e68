"""The exact Lax-Hopf solution for diagrams whose fans spread: a closed form for each piece, and a pruned search."""

from .formulations import CountView
from .solution import FanSolution, Minimum

__all__ = ["CountView", "FanSolution", "Minimum"]
