"""Which bottleneck each queued cell belongs to. Congestion runs upstream along the waves from the head that sent it."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from ..arrays import Bools, Floats, Ints
from .grid import TrafficGrid
from .heads import Head, find_heads

NOBODY = -1
DENSE_SHARE = 0.85  # of the free speed; slower traffic passes a disturbance on, though it is not queued
LONGEST_FREE_RUN = 1000.0  # m of faster traffic, after which a disturbance has died out
SHORTEST_NESTED = 600.0  # s; a briefer head among another bottleneck's waves is one of those waves growing


@dataclass(frozen=True, eq=False)
class Queue:
    """A head and the ``cells`` behind it, with the faster traffic between its stop-and-go waves."""

    head: Head
    cells: Bools

    def extent(self, grid: TrafficGrid) -> tuple[Floats, Floats]:
        """The upstream and the downstream end (m) in each column; NaN where there is no queue."""
        blank = np.where(self.cells.any(axis=0), 0.0, np.nan)
        return grid.x[self.cells.argmax(axis=0)] + blank, grid.x[-1 - self.cells[::-1].argmax(axis=0)] + blank

    def outline(self, grid: TrafficGrid) -> tuple[Floats, Floats]:
        """Times and positions of closed loops round the queue, with NaN between loops."""
        back, front = self.extent(grid)
        loops = []
        for first, stop in np.flatnonzero(np.diff(np.isfinite(back), prepend=False, append=False)).reshape(-1, 2):
            t = np.concatenate([grid.t[[first]], grid.t[first:stop] + grid.dt / 2, grid.t[[stop]]])
            low, high = (np.pad(end[first:stop], 1, "edge") for end in (back, front))
            loops.append([[*t, *t[::-1], t[0], np.nan], [*high, *low[::-1], high[0], np.nan]])
        t, x = np.hstack(loops)[:, :-1]
        return t, x


def find_queues(grid: TrafficGrid) -> list[Queue]:
    """A queue for each bottleneck. No cell is in two, and a wave that no standing head sent is in none."""
    heads = find_heads(grid)
    reached = _follow_waves(grid, heads)
    heads = [head for number, head in enumerate(heads) if not _is_growing_wave(grid, head, number, reached)]
    owner = _spread(grid, np.where(grid.queued, _follow_waves(grid, heads), NOBODY))
    # From the entry on, so that the gaps between a bottleneck's waves do not go to one further downstream.
    for number in sorted(range(len(heads)), key=lambda number: heads[number].row):
        own = owner == number
        between = np.logical_or.accumulate(own, axis=0) & np.logical_or.accumulate(own[::-1], axis=0)[::-1]
        owner[between & (owner == NOBODY)] = number
    return [Queue(head, owner == number) for number, head in enumerate(heads) if (owner == number).any()]


def _follow_waves(grid: TrafficGrid, heads: list[Head]) -> Ints:
    """For each cell, the first head that the wave through it meets, followed back in time and downstream."""
    owner = np.full(grid.queued.shape, NOBODY)
    for number, head in enumerate(heads):
        columns = np.arange(head.span.start, head.span.stop)
        owner[np.interp(columns, head.columns, head.rows).round().astype(int), columns] = number
    fast, lag = ~grid.slower_than(DENSE_SHARE), grid.dx / grid.diagram.wave_speed / grid.dt
    free_run, columns = np.zeros(owner.shape[1]), np.arange(owner.shape[1])
    for row in range(len(owner) - 2, -1, -1):
        # A wave that left before the period began is taken to come from what was there at its start.
        source = np.maximum(columns - (round((row + 1) * lag) - round(row * lag)), 0)
        free_run = np.where(grid.queued[row] | (owner[row] != NOBODY), 0.0, free_run[source] + grid.dx * fast[row])
        carried = np.where(free_run > LONGEST_FREE_RUN, NOBODY, owner[row + 1, source])
        owner[row] = np.where(owner[row] == NOBODY, carried, owner[row])
    return owner


def _is_growing_wave(grid: TrafficGrid, head: Head, number: int, reached: Ints) -> bool:
    if head.beyond_exit or head.columns.size * grid.dt >= SHORTEST_NESTED:
        return False
    beyond = reached[head.rows + 1, head.columns]
    return bool(np.mean((beyond != NOBODY) & (beyond != number)) > 0.5)


def _spread(grid: TrafficGrid, owner: Ints) -> Ints:
    """Waves do not keep exactly to the diagram's speed, so the rest of a jam goes with its nearest part that is owned."""
    jams, _ = ndimage.label(grid.queued, np.ones((3, 3)))  # pyright: ignore[reportGeneralTypeIssues]
    for number, box in enumerate(ndimage.find_objects(jams), start=1):
        jam, part = jams[box] == number, owner[box]
        owned = jam & (part != NOBODY)
        if owned.any() and (jam & ~owned).any():
            steps = grid.dx, grid.dt * grid.diagram.wave_speed
            nearest = ndimage.distance_transform_edt(~owned, steps, return_distances=False, return_indices=True)
            part[jam] = part[tuple(np.asarray(nearest))][jam]
    return owner
