"""Recognised files to a study: first the probes, which settle the road, and then what counts the traffic on it."""

from dataclasses import dataclass, replace

import numpy as np

from ...solver import Track
from ...solver.arrays import Floats
from ..study import Frame, Study
from .context import MismatchError, Reading
from .formats import mobile_century
from .formats.dispatch import Inputs
from .stations import virtual_detectors
from .stations.counts import Road
from .stations.detectors import Detectors, measured_detectors
from .tracks import trips
from .tracks.fixes import Fixes, Probes
from .tracks.gps_jumps import without_doubles, without_jumps
from .tracks.probe_sample import drawn_probes
from .tracks.projection import project
from .tracks.route import Route
from .tracks.section import Stretch, check_section, covered_stretch, default_section, extent


@dataclass(frozen=True)
class _CleanedProbes:
    fixes: Fixes
    direction: int
    route: Route | None


def assemble(inputs: Inputs, name: str, reading: Reading) -> Study:
    options, clock = reading.options, inputs.clock
    line = inputs.read_route()
    probes = inputs.read_probes()
    complete = probes.complete or options.probe_share is not None
    reading.report(0.0, "Cleaning the tracks")
    cleaned = _cleaned(probes, line, complete, reading)
    frame, is_paper = Frame(probes.unit, cleaned.direction), inputs.century_site == mobile_century.PAPER_SITE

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
    road = Road(
        frame, clock, extent(tracks), period or span, period is not None, route=cleaned.route, edges=probes.edges
    )
    road.preferred_station = mobile_century.PAPER_STATION if is_paper else None

    section = _on_road(options.section, frame)
    if is_paper and section is None and cleaned.direction == 1:
        section = _on_road(mobile_century.PAPER_SECTION, frame)
        section = section if section and _overlap(section, road.extent) else None
    covered = covered_stretch(tracks)
    if section:
        check_section(section, tracks, frame, reading)
    counts = inputs.read_counts(road) if inputs.in_role("counts") else None
    entry = (section or default_section(covered, None, frame))[0]
    if counts is None:
        detectors = _unmeasured_detector(tracks, complete, entry, road, reading)
    else:
        detectors = measured_detectors(counts, road, entry, tracks, reading)
        if options.assumed_flow is not None:
            reading.note("assumed flow", "There are counts as well as an assumed flow.", "The counts were used.")
        if complete and options.probe_share is None:
            complete = not virtual_detectors.are_only_some(tracks, detectors.main, reading)
    if section is None:
        section = default_section(covered, detectors.main.position, frame)
        check_section(section, tracks, frame, reading)
    if not reading.partial:
        reading.offer("section", tuple(round(frame.to_own(end), 9) + 0.0 for end in section))
        reading.offer("period", tuple(clock.show(float(t)) for t in detectors.main.t[[0, -1]]))

    sample = drawn_probes(tracks, reading) if complete else tracks
    inputs.account_for_the_rest()
    return Study(
        f"Mobile Century, I-880 {inputs.century_site}" if inputs.century_site else name,
        sample,
        detectors.main,
        section,
        replace(frame, timezone=clock.zone),
        truth=tracks if complete else (),
        checks=detectors.checks,
        report=reading.data_report(),
        preset=mobile_century.paper_settings() if is_paper else {},
        simulated=probes.simulated or any(part.simulated for part in counts or ()),
        credit=". ".join(dict.fromkeys(filter(None, [probes.credit, *(part.credit for part in counts or ())]))),
    )


def _cleaned(probes: Probes, line: Floats | None, complete: bool, reading: Reading) -> _CleanedProbes:
    fixes, route = probes.fixes.sorted(), None
    if not len(fixes):
        raise MismatchError("No row of the probe files is left to use. Check --site, --lanes and the columns.")
    if fixes.lon_lat is not None:
        projected = project(fixes, fixes.lon_lat, line, reading)
        fixes, route = projected.fixes, projected.route
    elif line is not None:
        reading.warn("route", "The probes have positions, and no latitude and longitude.", "The route was not used.")
    fixes = without_doubles(fixes, reading)
    fixes = without_jumps(trips.thinned(fixes, reading) if complete else fixes, reading)
    trips.check_speeds(fixes, reading)
    direction = trips.direction_of(fixes, reading, on_given_route=route is not None and line is not None)
    fixes = fixes if direction == 1 else replace(fixes, x=-fixes.x + 0.0)
    return _CleanedProbes(trips.into_trips(fixes, reading), direction, route)


def _unmeasured_detector(
    tracks: tuple[Track, ...], complete: bool, entry: float, road: Road, reading: Reading
) -> Detectors:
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
    return Detectors(virtual_detectors.virtual_detector(tracks, position, road, reading))


def _on_road(section: tuple[float, float] | None, frame: Frame) -> Stretch | None:
    return section and (frame.to_road(section[0]) + 0.0, frame.to_road(section[1]) + 0.0)


def _overlap(one: Stretch, other: Stretch) -> bool:
    return one[0] < other[1] and other[0] < one[1]
