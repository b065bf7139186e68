"""Training probes that the model cannot hold, and the likely reason.

On several lanes every probe passes some vehicles and is passed by others, so each is some way from its label. That is
no conflict. A probe is flagged only for what ordinary traffic does not do.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..arrays import Floats, Ints
from ..diagram import Diagram
from ..measurements import Track
from .estimate import Estimate, Observations
from .stations.speeds import CONGESTED_SHARE

SPEEDING = "above v_max"
OVERTAKING = "overtaking"
DRIFT = "count drift"

SPEEDING_SHARE = 1.25  # of the free speed; drivers' own speeds spread by about a tenth
SUSTAINED_SPEED_SECONDS = 30.0  # a speed counts if it is kept up this long, which noise in the fixes cannot fake
LEAST_TIME_RATIO = 1.3  # between a probe's time and that of the probes round it; lanes differ by less
LEAST_DENSITY_RATIO = 1.3  # between the vehicles counted in a queue and those that fit in it
SCATTERS = 3.5  # robust standard deviations of all the probes, by which one must stand out as well
FEWEST_FOR_SCATTER = 8  # probes; with fewer, only the least ratios above apply
NEIGHBOURS = 2  # probes on each side with which one is compared
AMPLE_VEHICLES = 300.0  # between two probes whose queue is measured, so that overtaking hardly counts
RUN = 5  # successive probes whose median ratio is steady enough to show a change in the count
MOMENTS = 24  # of each probe's trip at which its queue is measured
FEWEST_MOMENTS = 4  # of those, in a queue


@dataclass(frozen=True)
class Conflict:
    """At ``time`` track number ``track`` was ``metres`` ahead of where the estimate has its label (behind: negative).

    ``other`` is the track that it changed places with, or against which the count is wrong, if there is one.
    """

    track: int
    time: float
    metres: float
    reason: str
    other: int | None = None


def find_conflicts(observations: Observations, estimate: Estimate, diagram: Diagram) -> list[Conflict]:
    """At most one for each probe. The reasons rest on the data and the diagram; the sizes on the estimate."""
    tracks, labels, section = observations.tracks, observations.labels, observations.section
    order = np.argsort(labels)[: np.isfinite(labels).sum()]
    reasons: dict[int, tuple[str, int | None]] = {
        index: (SPEEDING, None) for index, track in enumerate(tracks) if _speeding(track, section, diagram)
    }
    for index, other in _out_of_order(tracks, order, section):
        reasons.setdefault(index, (OVERTAKING, other))
    for index, other in _miscounted(observations, order[~np.isin(order, list(reasons))], diagram):
        reasons[index] = DRIFT, other
    conflicts = []
    for index, (reason, other) in reasons.items():
        track = tracks[index]
        miss = track.x - estimate.surface.position(track.t, estimate.labels[index])
        miss[~np.isfinite(miss) | (track.x < section[0]) | (track.x > section[1])] = 0.0
        worst = int(np.abs(miss).argmax())
        conflicts.append(Conflict(index, float(track.t[worst]), float(miss[worst]), reason, other))
    return sorted(conflicts, key=lambda conflict: -abs(conflict.metres))


def _speeding(track: Track, section: tuple[float, float], diagram: Diagram) -> bool:
    start, end = np.interp(section, track.x, track.t)
    seconds = min(SUSTAINED_SPEED_SECONDS, end - start)
    t = np.clip(track.t, start, end - seconds)
    metres = np.interp(t + seconds, track.t, track.x) - np.interp(t, track.t, track.x)
    return bool(seconds > 0 and metres.max() >= SPEEDING_SHARE * diagram.v_max * seconds * (1 - 1e-9))


def _out_of_order(tracks: tuple[Track, ...], order: Ints, section: tuple[float, float]) -> Iterator[tuple[int, int]]:
    """Probes far quicker or slower than all those round them, and one with which each changes places."""
    crossings = np.array([tracks[index].crossing_time(section) for index in order]).reshape(-1, 2)
    whole = np.isfinite(crossings).all(axis=1)
    order, (entering, leaving) = order[whole], crossings[whole].T
    times = np.log(leaving - entering)
    least = _least_log(LEAST_TIME_RATIO, times[1:-1] - (times[2:] + times[:-2]) / 2)
    for own in range(order.size):
        round_it = np.array(
            [i for i in range(max(own - NEIGHBOURS, 0), min(own + NEIGHBOURS + 1, order.size)) if i != own]
        )
        # In a short queue one probe alone may be slow, but it then keeps its place.
        swapped = round_it[(round_it - own) * (leaving[round_it] - leaving[own]) < 0] if round_it.size else round_it
        if not swapped.size:
            continue
        # Of just two probes, the quicker is named.
        slower = times[own] - times[round_it].max() if round_it.size > 1 else 0.0
        if max(slower, times[round_it].min() - times[own]) >= least:
            yield int(order[own]), int(order[swapped[np.abs(swapped - own).argmin()]])


def _miscounted(observations: Observations, order: Ints, diagram: Diagram) -> Iterator[tuple[int, int]]:
    """Probes with too many or too few vehicles counted between them and a probe ahead in the same queue.

    Along a wave, a queue holds one vehicle for each jam spacing, whatever its speed. Past a ramp the count no longer
    holds, so on a corridor the stations are checked against each other instead.
    """
    if observations.detector.assumed or len(observations.corridor.count_stations) > 1:
        return
    labels = observations.labels[order]
    ahead = np.maximum(
        labels.searchsorted(labels - min(AMPLE_VEHICLES, np.ptp(labels) / 8 if labels.size else 0), "right") - 1, 0
    )
    ahead = np.minimum(ahead, np.arange(ahead.size))  # probes may share a label
    ratios = np.array(
        [_counted_over_held(observations, order[first : own + 1], diagram) for own, first in enumerate(ahead)]
    )
    known = np.flatnonzero(np.isfinite(ratios))
    ratios = np.log(ratios[known])
    wrong = np.abs(ratios) >= _least_log(LEAST_DENSITY_RATIO, np.diff(ratios) / np.sqrt(2))
    if known.size >= 2 * RUN:
        # A fitted diagram splits the difference when the count changes part-way, so runs are set against the first.
        runs = np.median(sliding_window_view(ratios, RUN), axis=1)
        runs, least = np.pad(runs, RUN // 2, mode="edge"), np.log(LEAST_DENSITY_RATIO)
        wrong |= np.abs(runs - (runs[0] if abs(runs[0]) < least else 0.0)) >= least
    for own in known[wrong]:
        yield int(order[own]), int(order[ahead[own]])


def _counted_over_held(observations: Observations, platoon: Ints, diagram: Diagram) -> float:
    """For the probes of ``platoon``, first to last, on the waves that find them all queued. NaN if too few do."""
    tracks, w = [observations.tracks[index] for index in platoon], diagram.wave_speed
    last = tracks[-1]
    enters, leaves = np.interp(observations.section, last.x, last.t)
    t = np.linspace(enters, leaves, MOMENTS)
    waves, step = t + last.position(t) / w, SUSTAINED_SPEED_SECONDS / 2
    places = np.array(
        [
            np.interp(waves + step * np.array([[-1], [0], [1]]), track.t + track.x / w, track.x, np.nan, np.nan)
            for track in tracks
        ]
    )
    metres = places[:, 2] - places[:, 0]
    queued = (metres < CONGESTED_SHARE * diagram.v_max * (2 * step - metres / w)).all(axis=0)
    held = np.median((places[0, 1] - places[-1, 1])[queued]) * diagram.rho_max if queued.sum() >= FEWEST_MOMENTS else 0
    counted = observations.labels[platoon[-1]] - observations.labels[platoon[0]]
    return float(counted / held) if held > 0 and counted > 0 else np.nan


def _least_log(ratio: float, scatter: Floats) -> float:
    usual = 1.48 * float(np.median(np.abs(scatter))) if scatter.size >= FEWEST_FOR_SCATTER else 0.0
    return max(float(np.log(ratio)), SCATTERS * usual)
