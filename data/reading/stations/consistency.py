"""The reference station's counts against its own occupancy and speeds, and against the probes.

These checks only ask or warn. They never set a value, so held-out probes do not reach the estimate through them.
"""

from collections.abc import Sequence

import numpy as np

from ....solver import Detector, Station, Track
from ..context import plural
from .counts import StationCounts
from .repair import MOST_LANES
from .road import Road

_SHORTEST_VEHICLE = 2.0  # m, as the detector sees it; no mean vehicle is shorter
_LONGEST_VEHICLE = 30.0  # m, likewise; nor longer
_MOST_PROBES = 2.0  # times the vehicles counted; a detector that misses a lane does not miss so many
_COUNT_TOLERANCE = 10  # vehicles; a few probes may pass in intervals that are cut
_LARGE_FACTOR = 1.5  # between two measures of speed; mph for km/h is the least mistake, at 1.61
_FEWEST_PASSES = 5  # probes; fewer may all be slow or fast
_FREE_SPEED = 10.0  # m/s; in slower traffic a detector's mean and one vehicle's speed differ widely
_SPEED_REACH = 100.0  # m on each side of the station, over which a probe's speed is taken


def check_counts(
    counts: StationCounts, station: Station, detector: Detector, tracks: Sequence[Track], road: Road
) -> None:
    if counts.simulated:
        return
    passing = np.array([track.crossing_time(detector.position) for track in tracks])
    if seen := _against_occupancy(counts, station) or _against_probes(detector, passing, road):
        seen = f"The {detector.name} {seen}"
        if road.reading.options.count_unit is None:
            cure = "Set {flag} to veh if its counts are vehicles in each interval, or to veh/h, veh/min or veh/s."
            road.reading.ask("count_unit", f"{seen} {cure}")
        road.reading.warn("units", seen, "It was read as --count-unit says. Check that, and --count-column.")
    _compare_speeds(station, detector, tracks, passing, road)


def _against_occupancy(counts: StationCounts, station: Station) -> str:
    """Speed times occupancy over flow is the vehicles' length. It matters only if another unit would mend it."""
    seconds = np.diff(station.t)
    lengths = station.speeds * station.occupancy * seconds / np.where(station.counts > 0, station.counts, np.nan)
    if not counts.unconverted or not (lengths > 0).any():
        return ""
    shortest, longest = float(np.median(lengths[lengths > 0])) * np.array(
        [station.lanes or 1, station.lanes or MOST_LANES]
    )
    # As the other of a count and a rate, the lengths would be this many times greater.
    factor = np.median(seconds) / counts.rate_seconds if counts.rate_seconds else 3600 / np.median(seconds)

    def is_real(scale: float) -> bool:
        return longest * scale >= _SHORTEST_VEHICLE and shortest * scale <= _LONGEST_VEHICLE

    if is_real(1) or not is_real(float(factor)):
        return ""
    flow = np.nanmedian(station.counts / seconds) * 3600
    amount = "many" if longest < _SHORTEST_VEHICLE else "few"
    return f"counts {flow:,.0f} veh/h, which is far too {amount} for its occupancy and speeds."


def _against_probes(detector: Detector, passing: np.ndarray, road: Road) -> str:
    passed, counted = int(((passing >= detector.t[0]) & (passing <= detector.t[-1])).sum()), detector.counts.sum()
    if road.reading.options.lanes or passed <= _MOST_PROBES * counted + _COUNT_TOLERANCE:
        return ""
    return f"counts {counted:,.0f} vehicles while {plural(passed, 'probe')} pass it."


def _compare_speeds(
    station: Station, detector: Detector, tracks: Sequence[Track], passing: np.ndarray, road: Road
) -> None:
    if np.isnan(station.speeds).all() or not tracks:
        return
    ends = [np.clip(detector.position + np.array([-1, 1]) * _SPEED_REACH, track.x[0], track.x[-1]) for track in tracks]
    driven = np.array(
        [np.ptp(x) / (np.ptp(track.crossing_time(x)) or np.nan) for x, track in zip(ends, tracks, strict=True)]
    )
    measured = np.concatenate([[np.nan], station.speeds, [np.nan]])[np.searchsorted(station.t, passing, side="right")]
    usable = (np.fmax(measured, driven) > _FREE_SPEED) & (measured > 0) & (driven > 0)
    if (
        usable.sum() >= _FEWEST_PASSES
        and not 1 / _LARGE_FACTOR < np.median(measured[usable] / driven[usable]) < _LARGE_FACTOR
    ):
        seen = (
            f"The {detector.name} measures {np.median(measured[usable]) * 3.6:.0f} km/h where the probes pass it at "
            f"{np.median(driven[usable]) * 3.6:.0f} km/h."
        )
        action = "Both were used. Check --speed-unit and --position-unit, or set --speed-column to '' to leave it out."
        road.reading.warn("units", seen, action)
