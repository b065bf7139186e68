"""A cumulative count along a time or a position, cut down to what the road can carry or hold."""

from functools import cached_property

import numpy as np

from ...arrays import Floats, Ints
from ..sweep.lines import TOLERANCE

FEWEST_BINNED_POINTS = 2000  # points: for fewer, a binary search is quicker than setting up bins
BINS_PER_KNOT = 8  # enough that two knots seldom share a bin, where a point would need a binary search after all


class CountCurve:
    """The greatest curve at or below the counts ``n`` at the rising ``s`` whose slope is from 0 to ``steepest``.

    It is level before the data, and as steep as it may be after them. ``slopes[i]`` holds before the knot ``s[i]``.
    """

    def __init__(self, s: Floats, n: Floats, steepest: float) -> None:
        if (n[1:] < n[:-1]).any():
            s, n = (values[::-1] for values in _cap_slope(s[::-1], n[::-1], 0.0))
        if (np.diff(n) > steepest * np.diff(s)).any():
            s, n = _cap_slope(s, n, steepest)
        # Between knots that all but coincide, a slope would be rounding error.
        apart = np.append(np.diff(s) > TOLERANCE, True)
        s, n = self.s, self.n = s[apart], n[apart]
        self.slopes = np.concatenate([[0.0], (np.diff(n) / np.diff(s)).clip(0.0, steepest), [steepest]])
        self._intercepts = np.append(n[0], n - self.slopes[1:] * s)
        self._ends = np.append(s, np.inf)

    def piece(self, s: Floats) -> Ints:
        """The index into ``slopes``, which is also the number of knots at or before ``s``."""
        if s.size < FEWEST_BINNED_POINTS:
            return self.s.searchsorted(s, "right")
        knots_before, crowded = self._bins
        piece = knots_before.take(self._bin(s))
        piece += s >= self._ends.take(piece)
        if crowded:
            further = s >= self._ends.take(piece)
            piece[further] = self.s.searchsorted(s[further], "right")
        return piece

    def count(self, s: Floats, piece: Ints) -> Floats:
        count = self.slopes.take(piece)
        count *= s
        count += self._intercepts.take(piece)
        return count

    @cached_property
    def _bins(self) -> tuple[Ints, bool]:
        """The knots before each of some even bins, and whether any bin holds several."""
        knots = np.bincount(self._bin(self.s))
        return knots.cumsum() - knots, bool(knots.max() > 1)

    def _bin(self, s: Floats) -> Ints:
        first, last = self.s[0], self.s[-1]
        place = s.clip(first, last)
        place -= first
        place *= BINS_PER_KNOT * self.s.size / (last - first or 1.0)
        return place.astype(np.intp)


def _cap_slope(s: Floats, n: Floats, slope: float) -> tuple[Floats, Floats]:
    """The running minimum of n - slope s, plus slope s, with a knot wherever it meets the data again."""
    surplus = n - slope * s
    least = np.minimum.accumulate(surplus)
    meets = np.flatnonzero((surplus[:-1] > least[:-1]) & (surplus[1:] < least[:-1]))
    share = (surplus[meets] - least[meets]) / (surplus[meets] - surplus[meets + 1])
    at = s[meets] + share * (s[meets + 1] - s[meets])
    # Counts that stand are kept to the last digit, since they are the labels round an empty stretch.
    capped = np.where(surplus > least, least + slope * s, n)
    return np.insert(s, meets + 1, at), np.insert(capped, meets + 1, least[meets] + slope * at)
