"""The least value g on polylines in (u, v, g), among their points with u <= U and v <= V.

For the triangular diagram, both a position and a crossing time are such a minimum (see ``triangular``).
"""

from .grid import Grid
from .least import LeastBelow
from .lines import Least

__all__ = ["Grid", "Least", "LeastBelow"]
