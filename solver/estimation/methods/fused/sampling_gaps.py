"""Fill what a probe did not record: the cells it was not seen in, and where it lost time between distant fixes."""

import numpy as np

from ....arrays import Bools, Floats
from ...mesh import Mesh, between_neighbours
from .kalman_smoother import Blend, axes

NEIGHBOURS_NOISE = np.array([0.4])  # a narrow blend, of about three probes
ROUNDS = 2  # the neighbours have gaps too, so the second round sees theirs filled


def cell_durations(mesh: Mesh) -> Floats:
    """Each probe's seconds per cell.

    A travel time depends on how much of the time between two fixes falls beyond an end of the section. So in those
    two gaps a probe is delayed where its neighbours are. In the others it keeps an even speed.
    """
    filled = between_neighbours(mesh.passing, mesh.passing, mesh.durations, mesh.seen)
    durations = np.where(mesh.seen, mesh.durations, filled)
    gaps = [gap for end in mesh.observations.section if (gap := _gap_round(mesh, end)).sum(axis=1).max() > 1]
    for _ in range(ROUNDS if gaps and mesh.passing.size > 2 else 0):
        usual = Blend(durations, mesh.seen, *axes(mesh.passing, mesh.passing), noises=NEIGHBOURS_NOISE).left_out[0]
        for gap in gaps:
            durations = np.where(gap, _spent_like(usual, durations, gap), durations)
    return durations


def _gap_round(mesh: Mesh, position: float) -> Bools:
    """For each probe, the cells that lie wholly between its two fixes round ``position``."""
    sides = np.array([-1, 0])
    fixes = np.array([track.x.take(track.x.searchsorted(position) + sides, mode="clip") for track in mesh.tracks])
    return (mesh.edges[:-1] >= fixes[:, :1]) & (mesh.edges[1:] <= fixes[:, 1:])


def _spent_like(usual: Floats, durations: Floats, gap: Bools) -> Floats:
    """The same time in ``gap``. What exceeds the quickest usual cell is shared out as the usual delay is."""

    def mean(values: Floats) -> Floats:
        return (values * gap).sum(axis=1, keepdims=True) / np.maximum(gap.sum(axis=1, keepdims=True), 1)

    own = mean(durations)
    undelayed = np.minimum(usual.min(axis=1, keepdims=True, where=gap, initial=np.inf), own)
    # A little of the delay falls everywhere, in case the neighbours had none.
    delay = usual - 0.9 * undelayed
    return undelayed + (own - undelayed) * delay / np.maximum(mean(delay), 1e-9)
