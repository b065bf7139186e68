"""Bisection with many cuts at once, for tests that cost more by the call than by the point."""

from collections.abc import Callable

import numpy as np

from ..arrays import Bools, Floats

PARTS = 8  # parts that each round cuts an interval into, so that one call does the work of three halvings


def bisect(test: Callable[[Floats], Bools], inside: Floats, outside: Floats, *, rounds: int) -> Floats:
    """Where ``test`` stops holding on the way from each ``inside`` to its ``outside``, to 1 / 8**rounds of that way.

    ``test`` is given an array with a row for each cut and a column for each pair.
    """
    step, cuts = outside - inside, np.arange(1, PARTS)[:, None]
    for _ in range(rounds):
        step = step / PARTS
        inside = inside + step * np.logical_and.accumulate(test(inside + step * cuts)).sum(axis=0)
    return inside
