"""Which bottleneck each queued cell belongs to. Congestion runs upstream along the waves from the head that sent it."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Bools, Ints
from .grid import TrafficGrid
from .heads import FREE_BEYOND, SAME_PLACE, Head, find_heads, join_heads

NOBODY = -1
DENSE_SHARE = 0.85  # of the free speed; slower traffic passes a disturbance on, though it is not queued
LONGEST_FREE_RUN = 1000.0  # m of faster traffic, after which a disturbance has died out
LONGEST_WAVE_GAP = 2500.0  # m between two waves of one queue: 8 minutes at their usual speed
EDGE_BLUR = 45.0  # s before and after a head stands, in which the waves that pass its place are its own too
LONGEST_HIDDEN = 900.0  # s for which a queue from downstream may cover a head that then carries on
SHORTEST_NESTED = 1200.0  # s; a briefer head among another bottleneck's waves is those waves growing
SHORTEST_LASTING = 300.0  # s; a briefer head is a wave, if its jam came from downstream or long outlives it
OUTLIVES = 2.0  # times as long as the head stood
OBSTRUCTED_SHARE = 0.6  # of the capacity; a head that lets less through is an obstruction, however brief


@dataclass(frozen=True, eq=False)
class Queue:
    """A head and the ``cells`` behind it, with the faster traffic between its stop-and-go waves."""

    head: Head
    cells: Bools

    @property
    def longest(self) -> int:
        """The most cells in an unbroken line along the road at one time."""
        count = np.cumsum(self.cells, axis=0)
        return int((count - np.maximum.accumulate(np.where(self.cells, 0, count), axis=0)).max())


def find_queues(grid: TrafficGrid) -> list[Queue]:
    """A queue for each bottleneck. No cell is in two, and a wave that no standing head sent is in none."""
    heads = find_heads(grid)
    reached = _follow_waves(grid, heads)
    heads = [head for number, head in enumerate(heads) if not _is_wave(grid, head, number, reached)]
    heads = join_heads(grid, heads, LONGEST_HIDDEN)
    owner = _spread(grid, np.where(grid.queued, _follow_waves(grid, heads), NOBODY))
    for number, head in enumerate(heads):
        beyond = owner[head.row + grid.rows(SAME_PLACE) + 1 :]
        beyond[beyond == number] = NOBODY
    (behind, back), (ahead, front) = _nearest_owners(owner, np.ones_like(grid.queued))
    between = (behind == ahead) & (back + front <= grid.rows(LONGEST_WAVE_GAP))
    owner = np.where(between, behind, owner)
    return [Queue(head, owner == number) for number, head in enumerate(heads) if (owner == number).any()]


def _follow_waves(grid: TrafficGrid, heads: list[Head]) -> Ints:
    """For each cell, the first head that the wave through it meets, followed back in time and downstream."""
    owner, margin = np.full(grid.queued.shape, NOBODY), grid.columns(EDGE_BLUR)
    for number, head in enumerate(heads):
        span = slice(max(head.span.start - margin, 0), min(head.span.stop + margin, grid.t.size - 1))
        columns = np.arange(span.start, span.stop)
        rows = np.interp(columns, head.columns, head.rows).round().astype(int)
        # Painted as a band, or waves would slip through wherever the head shifts.
        band = np.arange(rows.min(), rows.max() + 1)
        owner[band[0] : band[-1] + 1, span][band[:, None] <= rows] = number
    fast, lag = ~grid.slower_than(DENSE_SHARE), grid.dx / grid.diagram.wave_speed / grid.dt
    free_run, columns = np.zeros(grid.t.size - 1), np.arange(grid.t.size - 1)
    for row in range(len(owner) - 2, -1, -1):
        # A wave that left before the period began is taken to come from what was there at its start.
        source = np.maximum(columns - (round((row + 1) * lag) - round(row * lag)), 0)
        free_run = np.where(grid.queued[row] | (owner[row] != NOBODY), 0.0, free_run[source] + grid.dx * fast[row])
        carried = np.where(free_run > LONGEST_FREE_RUN, NOBODY, owner[row + 1, source])
        owner[row] = np.where(owner[row] == NOBODY, carried, owner[row])
    return owner


def _is_wave(grid: TrafficGrid, head: Head, number: int, reached: Ints) -> bool:
    """A wave stands for a while as it grows. Unlike an obstruction, it leaves the road beyond it full."""
    if head.beyond_exit:
        return False
    stood, beyond = head.columns.size * grid.dt, (head.rows + 1, head.columns)
    if np.median(grid.cells.flow[beyond]) < OBSTRUCTED_SHARE * grid.diagram.capacity:
        return False
    nested = np.mean((reached[beyond] != NOBODY) & (reached[beyond] != number)) > 0.5
    lived = (grid.queued & (reached == number)).any(axis=0).sum() * grid.dt
    before = slice(max(head.span.start - grid.columns(SAME_PLACE / grid.diagram.wave_speed), 0), head.span.start)
    arrived = grid.queued[min(head.row + grid.rows(FREE_BEYOND), len(reached) - 1), before].any()
    passing = stood < SHORTEST_LASTING and (arrived or lived > OUTLIVES * stood)
    return bool(passing or (nested and stood < SHORTEST_NESTED))


def _spread(grid: TrafficGrid, owner: Ints) -> Ints:
    """Waves do not keep exactly to the diagram's speed, so the rest of a jam goes with its nearest owned part."""
    while True:
        unowned = np.count_nonzero(owner == NOBODY)
        for turn in (np.transpose, np.asarray):
            (before, back), (after, front) = _nearest_owners(turn(owner), turn(grid.queued))
            owner = turn(np.where((after == NOBODY) | ((before != NOBODY) & (back <= front)), before, after))
        if np.count_nonzero(owner == NOBODY) == unowned:
            return owner


def _nearest_owners(owner: Ints, passable: Bools) -> list[tuple[Ints, Ints]]:
    """The nearest owner in an earlier row and in a later one, through ``passable`` cells, and how many rows away."""
    rows, found = np.arange(len(owner))[:, None], []
    for step in (1, -1):
        stop = np.maximum.accumulate(np.where((owner[::step] != NOBODY) | ~passable[::step], rows, 0), axis=0)
        found.append((np.take_along_axis(owner[::step], stop, axis=0)[::step], (rows - stop)[::step]))
    return found
