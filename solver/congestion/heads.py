"""Where the head of a queue stands still. The head of a wave runs upstream, and is no bottleneck."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Bools, Ints
from .grid import TrafficGrid

WINDOWS = (90.0, 270.0, 810.0)  # s; a brief closure has a sharp head, and that of a merge wanders
HEAD_DRIFT = 1 / 3  # of the distance that a wave runs in a window; a standing head stays within it
LEAST_STANDING = 0.8  # of a window; the head must be in place for this much of it
FREE_BEYOND = 300.0  # m of road without a queue that make a head; the gaps within stop-and-go are shorter
LONGEST_PAUSE = 300.0  # s; a head that is back within this time is the same bottleneck
SAME_PLACE = 700.0  # m by which it may wander, about the length of an interchange
RECEDED = 250.0  # m; a head that ends this far upstream of its usual place has already been released


@dataclass(frozen=True, eq=False)
class Head:
    """The last queued cell of a bottleneck, at each of the rising ``columns`` in which it is active."""

    rows: Ints
    columns: Ints
    beyond_exit: bool = False

    @cached_property
    def row(self) -> int:
        """Where it usually stands."""
        return int(np.sort(self.rows)[self.rows.size // 2])

    @property
    def span(self) -> slice:
        return slice(int(self.columns[0]), int(self.columns[-1]) + 1)


def find_heads(grid: TrafficGrid) -> list[Head]:
    """The standing heads, and the spells in which a queue comes in through the exit."""
    fronts = _fronts(grid)
    standing = np.logical_or.reduce([_standing(grid, fronts, window) for window in WINDOWS])
    at_exit = np.zeros_like(standing)
    at_exit[-1] = grid.queued[-1]
    inside = [_trimmed(grid, head) for head in join_heads(grid, _runs(standing))]
    outside = join_heads(grid, _runs(at_exit, beyond_exit=True))
    return [*inside, *(head for head in outside if not any(_is_spill(grid, head, other) for other in inside))]


def _fronts(grid: TrafficGrid) -> Bools:
    """Queued cells with free traffic just beyond them."""
    free, fronts = grid.known & ~grid.queued, grid.queued.copy()
    fronts[-1] = False
    for ahead in range(1, grid.rows(FREE_BEYOND) + 1):
        fronts[:-ahead] &= free[ahead:]
    return fronts


def _standing(grid: TrafficGrid, fronts: Bools, window: float) -> Bools:
    """The fronts that keep to one stretch for most of some window, while few waves come into it from downstream."""
    rows, columns = grid.rows(HEAD_DRIFT * grid.diagram.wave_speed * window), grid.columns(window)
    standing = np.zeros_like(fronts)
    if columns > fronts.shape[1]:
        return standing
    for first in range(len(fronts) - 1):
        beyond = min(first + rows, len(fronts) - 1)
        in_place = fronts[first:beyond].any(axis=0) & ~grid.queued[beyond]
        holds = np.convolve(in_place, np.ones(columns), "valid") >= LEAST_STANDING * columns
        standing[first:beyond] |= fronts[first:beyond] & (in_place & (np.convolve(holds, np.ones(columns)) > 0))
    return standing


def join_heads(grid: TrafficGrid, heads: list[Head], longest_hidden: float = 0.0) -> list[Head]:
    """Make one of heads that follow each other at one place. Queues may hide it for ``longest_hidden`` seconds."""
    joined: list[Head] = []
    for head in sorted(heads, key=lambda head: head.columns[0]):
        for number, earlier in enumerate(joined):
            if _resumes(grid, earlier, head, longest_hidden):
                rows = np.full(grid.t.size, -1)
                rows[earlier.columns] = earlier.rows
                rows[head.columns] = np.maximum(rows[head.columns], head.rows)
                joined[number] = Head(rows[rows >= 0], np.flatnonzero(rows >= 0), head.beyond_exit)
                break
        else:
            joined.append(head)
    return joined


def _resumes(grid: TrafficGrid, earlier: Head, head: Head, longest_hidden: float) -> bool:
    gap = slice(earlier.span.stop, head.span.start)
    if (gap.stop - gap.start) * grid.dt > LONGEST_PAUSE + longest_hidden or earlier.beyond_exit != head.beyond_exit:
        return False
    behind = max(min(earlier.row, head.row) - grid.rows(RECEDED), 0)
    clear = np.count_nonzero(~grid.queued[behind, gap]) * grid.dt
    return bool(abs(earlier.row - head.row) <= grid.rows(SAME_PLACE) and clear <= LONGEST_PAUSE)


def _runs(cells: Bools, beyond_exit: bool = False) -> list[Head]:
    """Each unbroken run of the cells along a row."""
    changes = np.argwhere(np.diff(cells, axis=1, prepend=False, append=False)).reshape(-1, 4)
    return [Head(np.full(stop - first, row), np.arange(first, stop), beyond_exit) for row, first, _, stop in changes]


def _trimmed(grid: TrafficGrid, head: Head) -> Head:
    """Without the end, in which the head sets off upstream."""
    stop = np.flatnonzero((head.row - head.rows) * grid.dx < RECEDED)[-1] + 1
    setting_off = head.columns[:stop] >= head.columns[stop - 1] - grid.columns(2 * RECEDED / grid.diagram.wave_speed)
    stop = np.flatnonzero(~setting_off | (head.rows[:stop] >= head.row))[-1] + 1
    return Head(head.rows[:stop], head.columns[:stop])


def _is_spill(grid: TrafficGrid, at_exit: Head, head: Head) -> bool:
    """Whether a spell at the exit is only the slow start of vehicles that leave a longer-lived ``head`` beside it."""
    within = head.columns[0] <= at_exit.columns[0] and at_exit.columns[-1] <= head.columns[-1]
    return bool(within and at_exit.row - head.row <= grid.rows(SAME_PLACE) and at_exit.columns.size < head.columns.size)
