"""The least value g on polylines in (u, v, g), among their points with u <= U and v <= V.

For the triangular diagram, both a position and a crossing time are such a minimum (see ``triangular``).
"""

from .grid import Grid
from .lines import Minimum
from .quadrant_minimum import QuadrantMinimum

__all__ = ["Grid", "Minimum", "QuadrantMinimum"]
