"""Keep vehicles a jam spacing apart. A blend of paces alone can stop many of them on the same spot."""

import numpy as np

from ....arrays import Floats
from ....diagram import Diagram
from ...mesh import Mesh

# A diagram that would call more of the traffic than this too dense is wrong about the road, and gives way.
MOST_CROWDED_SHARE = 0.03


def kept_apart(mesh: Mesh, times: Floats, diagram: Diagram) -> Floats:
    """The mesh's table of ``times``, with followers delayed and leaders advanced equally where they crowd."""
    vehicles = np.diff(mesh.count(mesh.rows))
    some = np.flatnonzero(vehicles > 0)[:: vehicles.size // 200 + 1]
    spacings = (times[some + 1, 1:] - times[some, 1:]) / np.diff(times[some]) * (mesh.step / vehicles[some, None])
    in_order = spacings[spacings > 0]
    if not in_order.size:
        return times
    lengths = vehicles * min(diagram.s_min, float(np.quantile(in_order, MOST_CROWDED_SHARE)))
    held = _held_back(times, mesh.edges, lengths)
    advanced = _held_back(-times[::-1, ::-1], mesh.edges, lengths[::-1])
    return (held - advanced[::-1, ::-1]) / 2


def _held_back(times: Floats, edges: Floats, lengths: Floats) -> Floats:
    """No row reaches a place before the row ahead is its ``lengths`` beyond it."""
    times = times.copy()
    for ahead, row, length in zip(times, times[1:], lengths.tolist(), strict=False):
        np.maximum(row, np.interp(edges + length, edges, ahead), out=row)
    return times
