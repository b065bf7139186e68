"""Where the head of a queue stands still. The head of a wave runs upstream, and is no bottleneck."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from ..arrays import Bools, Ints
from .grid import TrafficGrid

WINDOWS = (90.0, 270.0, 810.0)  # s; a brief closure has a sharp head, and that of a merge wanders
HEAD_DRIFT = 1 / 3  # of the distance that a wave runs in a window; a standing head stays within it
LEAST_STANDING = 0.8  # of a window; the head must be in place for this much of it
FREE_BEYOND = 300.0  # m of road without a queue that make a head; the gaps within stop-and-go are shorter
LONGEST_PAUSE = 300.0  # s; a head that is back within this time is the same bottleneck
SAME_PLACE = 200.0  # m by which it may have moved


@dataclass(frozen=True, eq=False)
class Head:
    """The last queued cell of a bottleneck, at each of the rising ``columns`` in which it is active."""

    rows: Ints
    columns: Ints
    beyond_exit: bool = False

    @property
    def row(self) -> int:
        """Where it usually stands."""
        return int(np.quantile(self.rows, 0.5, method="higher"))

    @property
    def span(self) -> slice:
        return slice(int(self.columns[0]), int(self.columns[-1]) + 1)


def find_heads(grid: TrafficGrid) -> list[Head]:
    """The standing heads, and the spells in which a queue comes in through the exit."""
    fronts = _fronts(grid)
    standing = np.logical_or.reduce([_standing(grid, fronts, window) for window in WINDOWS])
    at_exit = np.zeros_like(standing)
    at_exit[-1] = grid.queued[-1]
    return [*_spells(grid, at_exit, beyond_exit=True), *_spells(grid, standing, beyond_exit=False)]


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


def _spells(grid: TrafficGrid, cells: Bools, beyond_exit: bool) -> list[Head]:
    near = ndimage.maximum_filter(cells, (grid.rows(SAME_PLACE), grid.columns(LONGEST_PAUSE)), mode="constant")
    groups = np.where(cells, ndimage.label(near, np.ones((3, 3)))[0], 0)  # pyright: ignore[reportIndexIssue]
    heads = []
    for number, (rows, columns) in enumerate(ndimage.find_objects(groups), start=1):
        own = groups[rows, columns] == number
        active = np.flatnonzero(own.any(axis=0))
        heads.append(Head(rows.stop - 1 - own[::-1, active].argmax(axis=0), columns.start + active, beyond_exit))
    return heads
