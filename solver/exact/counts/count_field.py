"""The least count found so far at some points, and the traffic state that comes with it."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np

from ...arrays import Floats

BLOCK_POINTS = 15_000  # points worked on at once: few enough for the processor's cache, and for memory to be reused


@dataclass(frozen=True)
class CountField:
    """At the finite times ``t`` and positions ``x``, which have as many dimensions as ``count`` and broadcast to it.

    ``slopes`` holds the flow and the density, or is None where only the count is wanted.
    """

    t: Floats
    x: Floats
    count: Floats
    slopes: Floats | None

    def blocks(self) -> Iterator[Self]:
        """Views of a short period at a time, where the points allow: a snapshot can then be skipped once it is old."""
        axis = int(np.argmax(self.t.shape if self.t.size > 1 else self.count.shape))
        length = self.count.shape[axis]
        step = max(BLOCK_POINTS * length // self.count.size, 1)
        for start in range(0, length, step):
            part = (..., slice(start, start + step), *[slice(None)] * (self.count.ndim - axis - 1))
            t, x = (values[part] if values.shape[axis] > 1 else values for values in (self.t, self.x))
            yield type(self)(t, x, self.count[part], None if self.slopes is None else self.slopes[part])
