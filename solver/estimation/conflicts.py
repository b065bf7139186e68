"""Where training probes and the model disagree, and the likely reason."""

from dataclasses import dataclass

import numpy as np

from ..diagram import Diagram
from .estimate import Estimate, Observations

NOTABLE_METRES = 25.0  # less is GPS noise and a car's length
SPEEDING = "above v_max"
OVERTAKING = "overtaking"
DRIFT = "count drift"


@dataclass(frozen=True)
class Conflict:
    """At ``time`` track number ``track`` was ``metres`` ahead of where the estimate has its label (behind: negative).

    ``other`` is the track that it overtook or that holds it back, if there is one.
    """

    track: int
    time: float
    metres: float
    reason: str
    other: int | None = None


def find_conflicts(observations: Observations, estimate: Estimate, diagram: Diagram) -> list[Conflict]:
    """Each training probe's worst miss within the section, if notable. The largest come first."""
    entry, exit = observations.section
    tracks = observations.tracks
    sizes = [track.t.size for track in tracks]
    t, x = np.concatenate([[], *(track.t for track in tracks)]), np.concatenate([[], *(track.x for track in tracks)])
    miss = x - estimate.surface.position(t, np.repeat(estimate.labels, sizes))
    miss[~np.isfinite(miss) | (x < entry) | (x > exit)] = 0.0
    spans = np.array([(track.t[0], track.t[-1]) for track in tracks]).reshape(-1, 2)
    conflicts = []
    for index, misses in enumerate(np.split(miss, np.cumsum(sizes))[:-1]):
        worst = int(np.abs(misses).argmax())
        if abs(misses[worst]) < NOTABLE_METRES:
            continue
        track, time, metres = tracks[index], float(tracks[index].t[worst]), float(misses[worst])
        lead = track.x[: worst + 1] - diagram.v_max * track.t[: worst + 1]
        nearby = np.flatnonzero((spans[:, 0] <= time) & (spans[:, 1] >= track.t[0]))
        passed = next((int(i) for i in nearby if _swapped(observations, estimate, index, int(i), time)), None)
        if metres > 0 and lead[-1] - lead.min() >= metres / 2:
            conflicts.append(Conflict(index, time, metres, SPEEDING))
        elif passed is not None:
            conflicts.append(Conflict(index, time, metres, OVERTAKING, passed))
        else:
            governor = int(estimate.governing(time, estimate.labels[index]))
            other = governor if 0 <= governor < len(tracks) and governor != index else None
            conflicts.append(Conflict(index, time, metres, DRIFT, other))
    return sorted(conflicts, key=lambda conflict: -abs(conflict.metres))


def _swapped(observations: Observations, estimate: Estimate, one: int, other: int, until: float) -> bool:
    """Whether the two were seen in the order opposite to their labels."""
    track = observations.tracks[one]
    seen = track.t <= until
    ahead_by = track.x[seen] - observations.tracks[other].position(track.t[seen])
    return bool((ahead_by * (estimate.labels[one] - estimate.labels[other]) > 0).any())
