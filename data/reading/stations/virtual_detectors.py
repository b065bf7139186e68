"""Counts where no detector measured any: an assumed flow, or a virtual detector in complete trajectories."""

from collections.abc import Mapping, Sequence

import numpy as np

from ....solver import Detector, Track
from ..context import MismatchError, Reading
from .detectors import cut
from .intervals import PASSAGE_INTERVAL, check_interval_count, passage_edges
from .road import Road

_ASSUMED_INTERVAL = 30.0  # s; that of most real detectors
_LEAST_TRACKED_SHARE = 0.93  # of the counted vehicles; complete trajectories miss only a few at their ends
_COUNT_TOLERANCE = 3  # vehicles; cutting an interval miscounts about this many


def assumed_detector(flow: float, position: float, road: Road, reading: Reading) -> Detector:
    """``flow`` is in vehicles per hour."""
    start, end = road.period
    check_interval_count((end - start) / _ASSUMED_INTERVAL, "assumed flow")
    edges = np.linspace(start, end, int(np.ceil((end - start) / _ASSUMED_INTERVAL)) + 1)
    action = "Labels, densities and flows rest on that assumption, and were never measured."
    reading.warn("assumed flow", f"There is no detector, so a steady {flow:,.0f} veh/h is assumed.", action)
    return Detector(position, edges, np.diff(edges) * flow / 3600, "assumed flow", assumed=True)


def virtual_detector(
    tracks: Sequence[Track], weights: Mapping[str, float], position: float, road: Road, reading: Reading
) -> Detector:
    """Counts every vehicle that passes ``position``. A track may stand for several."""
    times = np.array([track.crossing_time(position) for track in tracks])
    vehicles = np.array([weights.get(track.id, weights.get(track.id.rpartition("#")[0], 1.0)) for track in tracks])
    counted = (times >= road.period[0]) & (times < road.period[1]) if road.period_is_set else np.isfinite(times)
    times, vehicles = times[counted], vehicles[counted]
    own = f"{road.frame.to_own(position):.6g} {road.frame.position_unit}"
    if not times.size:
        raise MismatchError(
            f"No vehicle passes {own} in the period. Check --detector-position, --section and --period."
        )
    seen = f"The trajectories are complete, and {times.size:,} of {len(tracks):,} pass {own}."
    reading.note("virtual detector", seen, f"A virtual detector counts them there every {PASSAGE_INTERVAL:g} s.")
    edges = passage_edges(times, "virtual detector")
    detector = Detector(position, edges, np.histogram(times, edges, weights=vehicles)[0], "virtual detector")
    return cut(detector, *road.period) if road.period_is_set else detector


def are_only_some(tracks: Sequence[Track], detector: Detector, reading: Reading) -> bool:
    """Whether a detector counts far more vehicles than there are tracks, as when SUMO equips only some."""
    times = np.array([track.crossing_time(detector.position) for track in tracks])
    start = max(detector.t[0], min(track.t[0] for track in tracks))
    end = min(detector.t[-1], max(track.t[-1] for track in tracks))
    passed = int(((times >= start) & (times <= end)).sum())
    counted = float(np.diff(detector.cumulative_count([start, end]))[0])
    if not passed < _LEAST_TRACKED_SHARE * counted - _COUNT_TOLERANCE:
        return False
    seen = f"The trajectories hold {passed:,} of the {counted:,.0f} vehicles that were counted."
    reading.note("sample", seen, "All of them serve as probes, and none as ground truth.")
    return True
