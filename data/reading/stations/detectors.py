"""From the stations that were read to a study's stations, and the detector that labels its vehicles."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ....solver import Detector, Station, Track
from ...errors import InputError
from ..context import MismatchError
from ..tracks.section import Stretch, described, on_road
from .consistency import check_counts
from .counts import ALL_LANES, MAINLINE, StationCounts
from .faults import Faults
from .gathering import stations_of_the_road
from .intervals import Grid, grid_of, within
from .reference import Soundness, preference, reference_station, soundness_of
from .repair import Repair
from .road import Road
from .totals import detector_of, station_of

_LEAST_PERIOD_COVERED = 0.99  # of a period that was asked for; any real shortfall is worth a warning
_LEAST_PROBE_TIME_COVERED = 0.5  # of the probes' time; they usually run on somewhat beyond the counts


@dataclass(frozen=True)
class Detectors:
    """``section`` is set where there are no probes."""

    main: Detector
    stations: tuple[Station, ...] = ()
    checks: tuple[Detector, ...] = ()
    section: Stretch | None = None


def measured_detectors(
    parts: list[StationCounts], road: Road, entry: float | None = None, tracks: Sequence[Track] = ()
) -> Detectors:
    """Without probes there is no ``entry`` yet, and the stations give the section."""
    reading, faults = road.reading, Faults(road.reading)
    stations = stations_of_the_road(parts, road, faults)
    grids, errors = _grids(stations, road)
    if not grids:
        raise next(iter(errors.values()), road.no_overlap())
    soundness, section = soundness_of(stations, grids, road), None
    if entry is None:
        section = _section(stations, soundness, road)
        entry = section[0]
    reference = reference_station(stations, soundness, road, entry)
    name = reference.station.id
    if name not in grids:
        message = f"The {reference.station.name} has no counts in the period. Check --period and --station."
        raise errors.get(name, MismatchError(message))
    first, detector = _reference_records(reference, grids[name], road, faults, tracks)

    built, checks, places = {name: first}, {}, {detector.position}
    others = [counts for counts in stations.values() if counts is not reference]
    for counts in sorted(others, key=lambda counts: preference(counts, soundness[counts.station.id], road, entry)):
        site = counts.station
        if not (grid := _usable_grid(counts, grids, errors, detector, road, faults)):
            continue
        repair = Repair(
            counts, grid, road, faults, site.lanes or (reading.options.lane_count if site.mainline else None)
        )
        station = station_of(repair)
        if not (site.mainline and site.position in places):
            built[site.id] = station
            places |= {site.position} if site.mainline else set()
            repair.found("gap", np.isnan(station.counts), "has no usable count", "It was left unknown.", warning=False)
        elif np.isfinite(station.counts).any():
            check = detector_of(station, repair)
            checks[site.id] = cut(check, *road.period) if road.period_is_set else check
            action = (
                "It is only compared with the estimate. If it is another lane of that station, "
                "set --station-column '' and --lane-column."
            )
            faults.add(site, "station", "shares its position with another.", action, warning=not counts.simulated)
    faults.report(name, len(built))
    _account_for_metadata(road, built.keys() | checks.keys())
    mainline = [station for station in built.values() if station.kind == MAINLINE]
    only_counts = all(np.isnan(station.speeds).all() and np.isnan(station.occupancy).all() for station in mainline)
    if not tracks and len(mainline) < 2:
        raise MismatchError(
            f"There are no probes, and only the {detector.name} has records in the period. Change --period."
        )
    if not tracks and only_counts:
        action = "Counts alone say little about speed. If the table has such a column, set --speed-column."
        reading.warn("speed", "There are no probes, and no station has speeds or occupancy.", action)
    if len(built) == 1 and only_counts:
        built = {}
    return Detectors(
        detector,
        tuple(sorted(built.values(), key=lambda station: (station.position, station.id))),
        tuple(sorted(checks.values(), key=lambda check: check.position)),
        section,
    )


def cut(detector: Detector, start: float, end: float) -> Detector:
    """The part between two times. An interval that is cut keeps its flow."""
    edges = np.clip(detector.t, start, end)
    share = np.diff(edges) / np.diff(detector.t)
    if not share.any():
        return detector
    return Detector(detector.position, np.unique(edges), (detector.counts * share)[share > 0], detector.name)


def _grids(stations: Mapping[str, StationCounts], road: Road) -> tuple[dict[str, Grid], dict[str, InputError]]:
    """An error stops the reading only if it is the reference station's."""
    grids, errors, window = {}, {}, road.window()
    for name, counts in stations.items():
        try:
            if grid := grid_of(counts, window, road.reading):
                grids[name] = grid
        except InputError as error:
            errors[name] = error
    return grids, errors


def _section(stations: Mapping[str, StationCounts], soundness: Mapping[str, Soundness], road: Road) -> Stretch:
    """The one that was given, or else from the first sound mainline station to the last."""
    sites = [counts.station for counts in stations.values()]
    sites = [site for site in sites if site.mainline and math.isfinite(site.position)]
    places = [sorted({site.position for site in sites if soundness[site.id] <= worst}) for worst in Soundness]
    if len(places[-1]) < 2:
        raise MismatchError("There are no probes, and fewer than two stations have the chosen lanes. Change --lanes.")
    sound, extent = next(each for each in places if len(each) > 1), (places[-1][0], places[-1][-1])
    section, frame = on_road(road.reading.options.section, road.frame), road.frame
    if section is None:
        seen = f"The sound mainline stations stand from {described((sound[0], sound[-1]), frame)}."
        road.reading.note("section", seen, "That is the section. Set --section to study another.")
        return sound[0], sound[-1]
    seen = f"The section is {described(section, frame)}, but the stations stand from {described(extent, frame)}."
    if section[0] >= extent[1] or section[1] <= extent[0]:
        raise MismatchError(f"{seen} Give --section in the stations' own positions.")
    if round(extent[0] - section[0], 3) > 0 or round(section[1] - extent[1], 3) > 0:
        road.reading.warn("section", seen, "Nothing was measured beyond them. A shorter --section avoids that.")
    return section


def _reference_records(
    counts: StationCounts, grid: Grid, road: Road, faults: Faults, tracks: Sequence[Track]
) -> tuple[Station, Detector]:
    lane_count = counts.station.lanes
    if grid.lanes == [ALL_LANES]:
        lane_count = road.reading.offer("lane_count", lane_count)
    road.reading.offer("zero_counts")
    repair = Repair(counts, grid, road, faults, lane_count, is_reference=True, tracks=tracks)
    station = station_of(repair)
    detector = detector_of(station, repair)
    if detector.t[-1] <= road.period[0] or detector.t[0] >= road.period[1]:
        raise road.no_overlap()
    detector = cut(detector, *road.period) if road.period_is_set else detector
    if not detector.counts.any():
        cure = "Check --count-column, --station and --lanes."
        raise MismatchError(f"The {detector.name} counts no vehicle at all. {cure}")
    check_counts(counts, station, detector, tracks, road)
    if road.period_is_set or road.extent:
        _warn_of_short_counts(detector, road)
    return station, detector


def _usable_grid(
    counts: StationCounts,
    grids: Mapping[str, Grid],
    errors: Mapping[str, InputError],
    detector: Detector,
    road: Road,
    faults: Faults,
) -> Grid | None:
    """Another station's records in the study's period. If it cannot be used, its rows are dropped."""
    site, reading = counts.station, road.reading
    if not math.isfinite(site.position):
        seen, reason = "has no position on the road.", "station not placed on the road"
        action = "It was left out. Its metadata, or SUMO's network file, would place it if it is on this road."
    elif site.id in errors:
        seen, reason, action = f"cannot be read. {errors[site.id]}", "station unusable", "It was left out."
    elif site.id in grids and (grid := within(grids[site.id], counts, (detector.t[0], detector.t[-1]), reading)):
        return grid
    else:
        seen, reason, action = "has no record in the period.", "", "It was left out of this study."
    faults.add(site, "station", seen, action, warning=site.id in errors or road.extent is None)
    counts.drop_all(reason, reading.ledger)
    return None


def _account_for_metadata(road: Road, used: set[str]) -> None:
    for station in road.stations.values():
        if station.source is not None and used & {station.id, station.part_of}:
            road.reading.ledger.use([station.source])
        elif station.source is not None:
            road.reading.ledger.drop([station.source], "station not in the study")


def _warn_of_short_counts(detector: Detector, road: Road) -> None:
    start, end = road.period
    covered = (min(detector.t[-1], end) - max(detector.t[0], start)) / (end - start)
    if covered < (_LEAST_PERIOD_COVERED if road.period_is_set else _LEAST_PROBE_TIME_COVERED):
        asked = "period" if road.period_is_set else "probes' time"
        seen = f"The counts cover only {covered:.0%} of the {asked}, {road.clock.between(start, end)}."
        road.reading.warn("period", seen, f"The study runs from {road.clock.between(detector.t[0], detector.t[-1])}.")
