"""Recognised files to a study: first the probes, if there are any, which settle the road, and then its stations."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from ...solver import Track
from ...solver.arrays import Floats
from ..study import Frame, Study
from .context import MismatchError, Reading, listed
from .formats import mobile_century
from .formats.dispatch import Inputs
from .stations import virtual_detectors
from .stations.detectors import Detectors, measured_detectors
from .stations.road import Road
from .tracks import trips
from .tracks.fixes import Fixes, Probes
from .tracks.gps_jumps import without_doubles, without_jumps
from .tracks.probe_sample import drawn_probes
from .tracks.projection import project
from .tracks.repeats import without_repeats
from .tracks.route import Plane, Route
from .tracks.section import Stretch, check_section, covered_stretch, default_section, extent, on_road


@dataclass(frozen=True)
class _CleanedProbes:
    fixes: Fixes
    direction: int
    route: Route | None


def assemble(inputs: Inputs, name: str, reading: Reading) -> Study:
    if inputs.in_role("counts") and not inputs.in_role("probes"):
        return _from_stations(inputs, name, reading)
    return _from_probes(inputs, name, reading)


def _from_stations(inputs: Inputs, name: str, reading: Reading) -> Study:
    line, road = inputs.read_route(), Road(reading, inputs.clock)
    if line is not None:
        road.route = Route(plane := Plane(line), plane(line))
    counts = inputs.read_counts(road)
    reading.report(0.0, "Checking the stations")
    detectors = measured_detectors(counts, road)
    assert detectors.section is not None
    if reading.options.assumed_flow is not None:
        reading.note("assumed flow", "There are counts as well as an assumed flow.", "The counts were used.")
    _offer_section_and_period(detectors.section, detectors, road)
    inputs.account_for_the_rest()
    return Study(
        name,
        (),
        detectors.main,
        detectors.section,
        replace(road.frame, timezone=road.clock.zone),
        checks=detectors.checks,
        report=reading.data_report(),
        simulated=any(part.simulated for part in counts),
        credit=_credit(part.credit for part in counts),
        stations=detectors.stations,
    )


def _from_probes(inputs: Inputs, name: str, reading: Reading) -> Study:
    options, clock = reading.options, inputs.clock
    line = inputs.read_route()
    probes = inputs.read_probes()
    complete = probes.complete or options.probe_share is not None
    reading.report(0.0, "Cleaning the tracks")
    cleaned = _cleaned(probes, line, complete, reading)
    frame, is_paper = Frame(probes.unit, cleaned.direction), inputs.century_site == mobile_century.PAPER_SITE

    if day := clock.chosen_day():
        days = clock.days_of(np.sort(cleaned.fixes.t))
        cleaned = replace(cleaned, fixes=trips.within(cleaned.fixes, day, reading))
        if not len(cleaned.fixes):
            raise MismatchError(f"No probe drives on day {options.day}. Set --day to one of: {listed(days)}.")
    span = clock.span = (float(cleaned.fixes.t.min()), float(cleaned.fixes.t.max()))
    period = clock.period(options.period) if options.period else None
    if is_paper and period is None and clock.zone:
        day = clock.show(float(np.median(cleaned.fixes.t)))[:10]
        period = clock.period((f"{day} {mobile_century.PAPER_START}", f"{day} {mobile_century.PAPER_END}"))
        period = period if _overlap(period, span) else None
    fixes = trips.within(cleaned.fixes, period, reading) if period else cleaned.fixes
    if not len(fixes):
        raise MismatchError(f"No probe drives in the period; they run from {clock.between(*span)}. Change --period.")
    tracks = trips.tracks_of(fixes, reading)
    reading.tracks, reading.frame = tracks, replace(frame, timezone=clock.zone)
    probes_extent = extent(tracks)
    road = Road(
        reading,
        clock,
        frame,
        probes_extent,
        period or span,
        period is not None,
        route=cleaned.route,
        edges=probes.edges,
        heading=_heading(probes.headings, cleaned.direction),
        site_is_the_probes="site" in reading.choices,
    )
    road.preferred_station = mobile_century.PAPER_STATION if is_paper else None

    section = on_road(options.section, frame)
    if is_paper and section is None and cleaned.direction == 1:
        section = on_road(mobile_century.PAPER_SECTION, frame)
        section = section if section and _overlap(section, probes_extent) else None
    covered = covered_stretch(tracks)
    if section:
        check_section(section, tracks, frame, reading)
    counts = inputs.read_counts(road) if inputs.in_role("counts") else None
    entry = (section or default_section(covered, None, frame))[0]
    if counts is None:
        detectors = _unmeasured_detector(tracks, complete, probes.weights, entry, road)
    else:
        detectors = measured_detectors(counts, road, entry, tracks)
        if options.assumed_flow is not None:
            reading.note("assumed flow", "There are counts as well as an assumed flow.", "The counts were used.")
        if complete and options.probe_share is None:
            complete = not virtual_detectors.are_only_some(tracks, detectors.main, reading)
    if section is None:
        section = default_section(covered, detectors.main.position, frame)
        check_section(section, tracks, frame, reading)
    _offer_section_and_period(section, detectors, road)

    sample = drawn_probes(tracks, reading) if complete else tracks
    inputs.account_for_the_rest()
    return Study(
        f"Mobile Century, I-880 {inputs.century_site}" if inputs.century_site else name,
        sample,
        detectors.main,
        section,
        replace(frame, timezone=clock.zone),
        truth=tracks if complete and not probes.weights else (),
        checks=detectors.checks,
        report=reading.data_report(),
        preset=mobile_century.paper_settings() if is_paper else {},
        simulated=probes.simulated or any(part.simulated for part in counts or ()),
        credit=_credit([probes.credit, *(part.credit for part in counts or ())]),
        stations=detectors.stations,
    )


def _offer_section_and_period(section: Stretch, detectors: Detectors, road: Road) -> None:
    if not road.reading.partial:
        road.reading.offer("section", tuple(round(road.frame.to_own(end), 9) + 0.0 for end in section))
        road.reading.offer("period", tuple(road.clock.show(float(t)) for t in detectors.main.t[[0, -1]]))


def _heading(headings: Mapping[str, int], direction: int) -> str:
    along = [name for name, sign in headings.items() if sign in (0, direction)]
    return along[0] if len(along) == 1 else ""


def _credit(credits: Iterable[str]) -> str:
    return ". ".join(dict.fromkeys(filter(None, credits)))


def _cleaned(probes: Probes, line: Floats | None, complete: bool, reading: Reading) -> _CleanedProbes:
    fixes, route = probes.fixes.sorted(), None
    if not len(fixes):
        raise MismatchError("No row of the probe files is left to use. Check --site, --lanes and the columns.")
    if line is not None and (fixes.lon_lat is None or probes.planar):
        reading.warn("route", "The probes have positions, and no latitude and longitude.", "The route was not used.")
        line = None
    if fixes.lon_lat is not None:
        projected = project(fixes, fixes.lon_lat, line, reading, planar=probes.planar)
        fixes, route = projected.fixes, projected.route
    fixes = without_doubles(fixes, reading)
    fixes = without_repeats(trips.thinned(fixes, reading) if complete else fixes, reading)
    fixes = without_jumps(fixes, reading)
    trips.check_speeds(fixes, reading)
    direction = trips.direction_of(fixes, reading, on_given_route=route is not None and line is not None)
    fixes = fixes if direction == 1 else replace(fixes, x=-fixes.x + 0.0)
    return _CleanedProbes(trips.into_trips(fixes, reading), direction, route)


def _unmeasured_detector(
    tracks: tuple[Track, ...], complete: bool, weights: Mapping[str, float], entry: float, road: Road
) -> Detectors:
    reading = road.reading
    given = reading.options.detector_position
    reading.offer("detector_position", None if reading.partial else round(road.frame.to_own(entry), 9) + 0.0)
    position = entry if given is None else road.frame.to_road(given)
    if (flow := reading.offer("assumed_flow")) is not None:
        return Detectors(virtual_detectors.assumed_detector(flow, position, road, reading))
    if not complete:
        reading.offer("probe_share")
        reading.ask(
            "assumed_flow",
            "There are no counts. Add a detector file with --counts, or give a flow in veh/h with {flag}; "
            "if the probes are all of the traffic, set --probe-share.",
        )
    return Detectors(virtual_detectors.virtual_detector(tracks, weights, position, road, reading))


def _overlap(one: Stretch, other: Stretch) -> bool:
    return one[0] < other[1] and other[0] < one[1]
