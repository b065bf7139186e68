"""A bottleneck's figures, measured from its queue."""

from dataclasses import dataclass, field

import numpy as np

from ....solver.arrays import Floats
from ....solver.congestion.grid import TrafficGrid
from ....solver.congestion.outline import outline
from ....solver.congestion.queues import Queue

HOUR = 3600.0  # s
DISCHARGE_OFFSET = 200.0  # m beyond the head, where vehicles have left the queue
BLURRED_SHARE = 0.2  # of a head's time at either end, in which an estimate mixes in the flow before and after


@dataclass(frozen=True, eq=False)
class Bottleneck:
    """A place where the head of a queue stood, in the study's metres and seconds.

    Attributes
    ----------
    position
        Where the head usually stood.
    stretch
        The ends of the stretch in which the cause lies. With stations alone, they are the stations on either side.
    start, end
        When the head stood there. Its queue can outlast it.
    longest_queue
        Metres from the front of the queue to the back of its last stop-and-go wave, at their greatest.
    discharge_flow
        Vehicles a second just beyond the head while it stood; NaN if that is not known.
    delay
        Vehicle-hours lost within the outline.
    beyond_exit
        Whether the head lies beyond the exit. ``position`` is then the exit, and the flow is that through the exit.
    cut_off
        Whether the queue reaches the entry or an end of the period, so that its length and delay are lower bounds.
    outline
        Times and positions of closed loops round the queue, with NaN between loops.
    """

    position: float
    stretch: tuple[float, float]
    start: float
    end: float
    longest_queue: float
    discharge_flow: float
    delay: float
    beyond_exit: bool
    cut_off: bool
    outline: tuple[Floats, Floats] = field(repr=False)


def measure_bottleneck(grid: TrafficGrid, queue: Queue, delay: Floats, stations: Floats) -> Bottleneck:
    """``delay`` is in vehicle-seconds for each cell. ``stations`` are the rising places of the only data, or empty."""
    head = queue.head
    position = float(grid.x[head.row + 1])
    stretch = position - grid.dx, position + grid.dx
    if head.beyond_exit:
        stretch = position, np.inf
    elif 0 < (beyond := int(stations.searchsorted(position - grid.dx / 2))) < stations.size:
        stretch = min(float(stations[beyond - 1]), position), max(float(stations[beyond]), position)
    # Between stations the flow is interpolated, and would miss part of what a ramp at the bottleneck adds.
    row = min(int(grid.x.searchsorted(max(stretch[1], position + DISCHARGE_OFFSET))), len(delay)) - 1
    blurred = 0 if head.beyond_exit else int(BLURRED_SHARE * head.columns.size)
    steady = head.columns[blurred : head.columns.size - blurred]
    flows = grid.cells.flow[row, steady][grid.known[row, steady]]
    return Bottleneck(
        position=position,
        stretch=stretch,
        start=float(grid.t[head.span.start]),
        end=float(grid.t[head.span.stop]),
        longest_queue=queue.longest * grid.dx,
        discharge_flow=float(flows.mean()) if flows.size else np.nan,
        delay=float(np.nansum(delay[queue.cells])) / HOUR,
        beyond_exit=head.beyond_exit,
        cut_off=bool(queue.cells[0].any() or queue.cells[:, [0, -1]].any()),
        outline=outline(queue.cells, grid.t, grid.x),
    )
