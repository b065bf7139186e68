"""Falling piecewise affine functions of one variable, held as lists of lines, and their lower envelope."""

from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple, Self

import numpy as np

from ...arrays import Floats, Ints

# In m, s or veh. A point this close to a datum's domain of influence is inside it, so that rounding cannot lose it.
TOLERANCE = 1e-9
# Stands for minus infinity. It is finite, so that a flat line can be evaluated there.
FAR_LEFT = -1e300


@dataclass
class Minimum:
    """A minimum, its slopes in u and v, and the polyline that gives it (-1 where there is none)."""

    value: Floats
    du: Floats
    dv: Floats
    owner: Ints

    def lower_to(self, other: Self, at: Ints | None = None) -> None:
        """Take ``other``, which stands for the points ``at``, wherever it is lower."""
        better = np.flatnonzero(other.value < (self.value if at is None else self.value[at]))
        into = better if at is None else at[better]
        self.value[into], self.owner[into] = other.value[better], other.owner[better]
        self.du[into], self.dv[into] = other.du[better], other.dv[better]


class Envelope(NamedTuple):
    """Line ``line[i]`` holds from ``start[i]`` up to the next start."""

    start: Floats
    line: Ints


class Lines:
    """The running minima of several chains, each with rising ``v``. Line 0 is +inf: nothing reached yet."""

    def __init__(self, v: Floats, g: Floats, bounds: Ints, owners: Ints) -> None:
        lowest = np.concatenate([np.minimum.accumulate(g[a:b]) for a, b in pairwise(bounds.tolist())])
        step, drop = np.append(v[1:] - v[:-1], 0.0), np.append(g[1:] - g[:-1], 0.0)
        sets_record = np.append(lowest[1:] < lowest[:-1], False)
        sets_record[bounds[1:] - 1] = False
        slopes_down = sets_record & (step > TOLERANCE)
        # Each vertex offers a flat line and then, from where its piece goes below the minimum so far, a sloping one.
        anchor, slope = np.repeat(v, 2), np.zeros(2 * v.size)
        down = np.flatnonzero(slopes_down)
        slope[2 * down + 1] = drop[down] / step[down]
        anchor[2 * down + 1] += step[down] * np.minimum((lowest[down] - g[down]) / drop[down], 1.0)
        keep = np.empty(2 * v.size, dtype=bool)
        keep[0], keep[2::2], keep[1::2] = True, sets_record[:-1], slopes_down
        keep[2 * bounds[:-1]] = True
        keep[2 * down] &= lowest[down] < g[down]
        kept = np.flatnonzero(keep)
        self._bounds = (np.searchsorted(kept, 2 * bounds) + 1).tolist()
        self.anchor = np.concatenate([[0.0], anchor[kept]])
        self.height = np.concatenate([[np.inf], lowest[kept // 2]])
        self.slope = np.concatenate([[0.0], slope[kept]])
        self.owner = np.concatenate([[-1], np.repeat(owners, np.diff(self._bounds))])

    def of_chain(self, chain: int) -> Envelope:
        line = np.arange(self._bounds[chain] - 1, self._bounds[chain + 1])
        start = self.anchor[line]
        start[0], line[0] = FAR_LEFT, 0
        return Envelope(start, line)

    def value(self, line: Ints, v: Floats) -> Floats:
        return self.height[line] + self.slope[line] * (v - self.anchor[line])

    def least(self, line: Ints, v: Floats) -> Minimum:
        return Minimum(self.value(line, v), np.zeros(v.size), self.slope[line], self.owner[line])

    def lower(self, old: Envelope, new: Envelope) -> Envelope:
        """The lower of two envelopes, from the start of ``old`` on. A tie goes to ``new``."""
        cuts = np.concatenate([old.start, new.start[1:]])
        cuts.sort()
        a = old.line[old.start[1:].searchsorted(cuts, "right")]
        b = new.line[new.start[1:].searchsorted(cuts, "right")]
        slope_a, slope_b = self.slope[a], self.slope[b]
        gap = self.height[b] - self.height[a] + slope_b * (cuts - self.anchor[b]) - slope_a * (cuts - self.anchor[a])
        new_leads, crossing = gap <= 0, cuts + gap / (slope_a - slope_b)
        # Between two cuts the lines swap at most once, and only if the leader is the one that falls more slowly.
        swaps = (new_leads == (slope_b > slope_a)) & (crossing >= cuts)
        swaps[:-1] &= crossing[:-1] < cuts[1:]
        swaps[-1] = False
        start, line = cuts.repeat(2), a.repeat(2)
        np.copyto(start[1::2], crossing, where=swaps)
        np.copyto(line[::2], b, where=new_leads)
        np.copyto(line[1::2], b, where=new_leads != swaps)
        changes = np.empty(line.size, dtype=bool)
        changes[0] = True
        np.not_equal(line[1:], line[:-1], out=changes[1:])
        return Envelope(start[changes], line[changes])
