"""A grid of points, on which a minimum is affine over whole runs of a row."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from ...arrays import Floats, Ints
from .lines import TOLERANCE, Lines

BLOCK_POINTS = 170_000  # points worked on at once: larger temporary arrays cost more to allocate than to fill


@dataclass(frozen=True)
class Grid:
    """A row for each rising ``u`` and a column for each rising ``c``, with v = c + shear u.

    Its values are a minimum plus ``per_u`` u + ``per_c`` c.
    """

    u: Floats
    c: Floats
    shear: float
    per_u: float
    per_c: float

    def rows(self, rows: slice) -> Self:
        return replace(self, u=self.u[rows])

    def blocks(self) -> list[slice]:
        height = max(1, BLOCK_POINTS // self.c.size)
        return [slice(top, min(top + height, self.u.size)) for top in range(0, self.u.size, height)]

    def affine(self) -> Floats:
        return self.per_u * self.u[:, None] + self.per_c * self.c

    def points(self) -> tuple[Floats, Floats]:
        """u and v, flat."""
        return self.u.repeat(self.c.size), (self.c + self.shear * self.u[:, None]).ravel()

    def fill(self, out: Floats, lines: Lines, line: Ints, start: Floats, runs_per_row: Ints) -> None:
        """Write values from each row's lines and where they ``start`` in v. Repeating is far quicker than searching."""
        width, ends = self.c.size, runs_per_row.cumsum()
        u = self.u.repeat(runs_per_row)
        shift, slope = self.shear * u, lines.slope[line]
        column = self._first_column_from(start - TOLERANCE - shift)
        column[ends - runs_per_row] = 0
        following = np.append(column[1:], 0)
        following[ends - 1] = width
        lengths = following - column
        intercept = lines.height[line] + slope * (shift - lines.anchor[line]) + self.per_u * u
        slope += self.per_c
        np.multiply(slope.repeat(lengths).reshape(out.shape), self.c, out=out)
        out += intercept.repeat(lengths).reshape(out.shape)

    def _first_column_from(self, c: Floats) -> Ints:
        width = self.c.size
        step = (self.c[-1] - self.c[0]) / max(width - 1, 1)
        if step < TOLERANCE or np.abs(self.c - self.c[0] - step * np.arange(width)).max() > TOLERANCE / 10:
            return self.c.searchsorted(c)
        return np.ceil((c - self.c[0]) / step).clip(0, width).astype(np.intp)
