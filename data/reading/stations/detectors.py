"""From the stations that were read, the detector that labels the vehicles and the checks beside it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ....solver import Detector, Track
from ...errors import InputError
from ..context import MismatchError, Reading, listed
from ..tracks.section import described
from .counts import ALL_LANES, OUTSIDE, Road, StationCounts
from .intervals import counted_passages, grid_of, lane_order
from .repair import Repair

_LONGEST_OVERHANG = 3600.0  # s; counts that run on for longer beyond the probes are a whole day's file
_DIFFERENT_CLOCKS = 6e8  # s; only Unix times and plain seconds lie this far apart
_FURTHEST_STATION = 2.0  # times the probes' range; a station further from them has a wrong unit or origin
_LEAST_PERIOD_COVERED = 0.99  # of a period that was asked for; any real shortfall is worth a warning
_LEAST_PROBE_TIME_COVERED = 0.5  # of the probes' time; they usually run on somewhat beyond the counts


@dataclass(frozen=True)
class Detectors:
    main: Detector
    checks: tuple[Detector, ...] = ()


def measured_detectors(
    parts: list[StationCounts], road: Road, entry: float, tracks: Sequence[Track], reading: Reading
) -> Detectors:
    stations = _by_station(parts)
    if not stations:
        raise _no_overlap(road)
    main = _main_station(stations, road, entry, reading)
    window = _window(main, road, reading)
    _keep_lanes(main, reading)
    lane_count = main.station.lanes
    if set(main.cells["lane"]) == {ALL_LANES}:
        lane_count = reading.offer("lane_count", lane_count)
    reading.offer("zero_counts")
    detector = _built(main, window, road, reading, lane_count, tracks)
    if detector.t[-1] <= road.period[0] or detector.t[0] >= road.period[1]:
        raise _no_overlap(road)
    if not detector.counts.any():
        raise MismatchError(
            f"The {detector.name} counts no vehicle at all. Check --count-column, --station and --lanes."
        )
    _warn_of_short_counts(detector, road, reading)

    checks, used = [], {main.station.id}
    for counts in stations.values():
        if counts is not main and (check := _check(counts, detector, road, reading)):
            checks.append(check)
            used.add(counts.station.id)
    for station in road.stations.values():
        if station.source is not None and station.id in used:
            reading.ledger.use([station.source])
        elif station.source is not None:
            reading.ledger.drop([station.source], "station not in the study")
    colocated = [check.name for check in checks if check.position == detector.position]
    if colocated and not main.simulated:
        action = "They were not added. If they are its other lanes, set --station-column '' and --lane-column."
        reading.warn("station", f"The {detector.name} shares its position with: {listed(colocated)}.", action)
    return Detectors(detector, tuple(sorted(checks, key=lambda check: check.position)))


def cut(detector: Detector, start: float, end: float) -> Detector:
    """The part between two times. An interval that is cut keeps its flow."""
    edges = np.clip(detector.t, start, end)
    share = np.diff(edges) / np.diff(detector.t)
    return Detector(detector.position, np.unique(edges), (detector.counts * share)[share > 0], detector.name)


def _by_station(parts: list[StationCounts]) -> dict[str, StationCounts]:
    grouped: dict[str, list[StationCounts]] = {}
    for part in parts:
        grouped.setdefault(part.station.id, []).append(part)
    for first, *others in grouped.values():
        if any((o.rate_seconds, o.stamped_at_end) != (first.rate_seconds, first.stamped_at_end) for o in others):
            raise InputError(f"The files give the {first.station.name} in different units. Give one kind at a time.")
    return {
        name: replace(grouped[name][0], cells=pd.concat([part.cells for part in grouped[name]]))
        for name in sorted(grouped, key=lane_order)
    }


def _main_station(stations: dict[str, StationCounts], road: Road, entry: float, reading: Reading) -> StationCounts:
    """Unless one is named: the sound mainline station nearest to the entry."""
    placed = [counts for counts in stations.values() if math.isfinite(counts.station.position)]
    best = min(
        placed,
        key=lambda c: (not _is_sound(c), abs(c.station.position - entry), -c.cells["lane"].nunique(), c.passages),
        default=None,
    )
    default = best.station.id if best else None
    if road.preferred_station in stations:
        default = road.preferred_station
    main = stations[reading.pick("station", list(stations), "station", default)]
    station, frame = main.station, road.frame
    own = round(frame.to_own(station.position), 9) + 0.0 if math.isfinite(station.position) else None
    if reading.offer("detector_position", own) is None:
        message = f"Nothing says where the {station.name} stands. Add its metadata file, or set {{flag}}"
        reading.ask("detector_position", f"{message} (the probes cover {described(road.extent, frame)}).")
    if reading.options.detector_position not in (None, own):
        main.station = station = replace(station, position=frame.to_road(reading.options.detector_position or 0.0))
    seen = f"The {station.name} stands at {frame.to_own(station.position):.6g} {frame.position_unit}"
    if not road.reaches(station.position):
        seen += f", but the probes cover {described(road.extent, frame)}."
        if not road.reaches(station.position, margin=_FURTHEST_STATION):
            raise MismatchError(f"{seen} Check --count-position-unit, or set --detector-position.")
        reading.warn("station", seen, "It was used all the same. Check --detector-position.")
    elif len(stations) > 1 and reading.options.station is None:
        reading.note(
            "station",
            f"Of {len(stations):,} stations, the {station.name} was chosen.",
            "It labels the vehicles; --station picks another.",
        )
    return main


def _is_sound(counts: StationCounts) -> bool:
    observed = counts.cells[(counts.cells["count"] > 0) & ~counts.cells["imputed"]]
    return counts.station.mainline and 2 * observed["t"].nunique() > counts.cells["t"].nunique()


def _window(main: StationCounts, road: Road, reading: Reading) -> tuple[float, float]:
    """The period if one is set. Else all of the counts, unless they run on for long before or after the probes."""
    if road.period_is_set:
        return road.period
    start, end = road.period
    early = start - min(road.count_times, default=start) > _LONGEST_OVERHANG
    late = max(road.count_times, default=end) - end > _LONGEST_OVERHANG
    if early or late:
        seen = f"The counts of the {main.station.name} run on for over an hour beyond the probes."
        reading.note("period", seen, "They were cut to the probes' time. Set --period to choose otherwise.")
    return start if early else -math.inf, end if late else math.inf


def _keep_lanes(main: StationCounts, reading: Reading) -> None:
    lanes = sorted(main.cells["lane"].unique(), key=lane_order)
    if lanes == [ALL_LANES] and reading.options.lanes is None:
        return
    if len(lanes) < (main.station.lanes or 0):
        seen = f"The {main.station.name} has counts for only {len(lanes)} of its {main.station.lanes} lanes."
        reading.warn("lane gap", seen, "They were left as they are, and miss the other lanes.")
    chosen = chosen_lanes(lanes, reading)
    main.drop(~main.cells["lane"].isin(chosen).to_numpy(), "lane not chosen", reading.ledger)


def chosen_lanes(lanes: list[str], reading: Reading) -> tuple[str, ...]:
    chosen = reading.offer("lanes", tuple(lanes), lanes)
    if unknown := [lane for lane in chosen if lane not in lanes]:
        raise MismatchError(f"There is no lane {listed(unknown)}. Set --lanes to some of: {listed(lanes)}.")
    return chosen


def _built(
    counts: StationCounts,
    window: tuple[float, float],
    road: Road,
    reading: Reading,
    lane_count: int | None,
    tracks: Sequence[Track] | None,
) -> Detector:
    """Without ``tracks`` the station is a check, whose faults cannot change the results and so are no warnings."""
    station = counts.station
    if counts.passages:
        t = counts.column("t")
        counts.drop((t < window[0]) | (t >= window[1]), OUTSIDE, reading.ledger)
        if counts.cells.empty:
            raise _no_overlap(road)
        detector = counted_passages(counts.column("t"), station.position, station.name)
    else:
        report = reading.note if tracks is None else reading.warn
        grid = grid_of(counts, window, reading)
        detector = Repair(counts, grid, reading, road.clock, report, lane_count, tracks or ()).detector()
    counts.use_all(reading.ledger)
    return cut(detector, *window) if road.period_is_set else detector


def _check(counts: StationCounts, main: Detector, road: Road, reading: Reading) -> Detector | None:
    station = counts.station
    if not (station.mainline and road.reaches(station.position)):
        counts.drop_all("station not on the probes' road", reading.ledger)
        return None
    cause = "It was mostly dead or imputed."
    if _is_sound(counts) or counts.zeros == "real":
        try:
            return _built(counts, (main.t[0], main.t[-1]), road, reading, station.lanes, None)
        except InputError as error:
            cause = str(error)
    reading.note("station", f"The {station.name} cannot serve as a check.", cause)
    counts.drop_all("station unusable", reading.ledger)
    return None


def _warn_of_short_counts(detector: Detector, road: Road, reading: Reading) -> None:
    start, end = road.period
    covered = (min(detector.t[-1], end) - max(detector.t[0], start)) / (end - start)
    if covered < (_LEAST_PERIOD_COVERED if road.period_is_set else _LEAST_PROBE_TIME_COVERED):
        asked = "period" if road.period_is_set else "probes' time"
        seen = f"The counts cover only {covered:.0%} of the {asked}, {road.clock.between(start, end)}."
        reading.warn("period", seen, f"The study runs from {road.clock.between(detector.t[0], detector.t[-1])}.")


def _no_overlap(road: Road) -> MismatchError:
    if not road.count_times:
        return MismatchError("The count files have no rows for a station on this road. Check --site and --station.")
    if abs(road.count_times[0] - road.period[0]) > _DIFFERENT_CLOCKS:
        return MismatchError(
            "The probes and the counts are on different clocks: one has dates, and the other plain seconds. "
            "Give both alike, or check --time-column and --count-time-column."
        )
    counted = road.clock.between(min(road.count_times), max(road.count_times))
    return MismatchError(
        f"The counts ({counted}) miss the {'period' if road.period_is_set else 'probes'} "
        f"({road.clock.between(*road.period)}). Check --timezone, --date-order, --count-time-unit and --period."
    )
