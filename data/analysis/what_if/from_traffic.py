"""A scenario solved exactly on the measured traffic, or on the demand alone."""

import numpy as np

from ....solver.arrays import Floats
from ....solver.simulation.event_conditions import ImposedEvents, impose_events
from ....solver.simulation.measured_bottlenecks import find_measured_bottlenecks
from ....solver.simulation.queues import Queues, measure_queues
from ....solver.simulation.traffic import MeasuredTraffic
from ..reconstruction import Reconstruction
from .outcome import Outcome
from .scenario import Scenario
from .starting_points import StartingTraffic, demand_notes, from_demand, from_measured_traffic, measured_notes

CURVE_STRIDE = 10  # sampled labels to each point of the travel-time curves, which is still finer than a screen
NOTABLE_DELAY = 1.0  # s: the notes take a vehicle that loses less as not delayed, since no driver would notice


def traffic_outcome(reconstruction: Reconstruction, scenario: Scenario) -> Outcome:
    entry, exit = reconstruction.section
    diagram = scenario.diagram or reconstruction.diagram
    if scenario.start_from == "measured":
        before = after = from_measured_traffic(reconstruction, diagram)
        notes = measured_notes(reconstruction, diagram)
    else:
        before = after = from_demand(reconstruction, reconstruction.diagram, 1.0)
        if scenario.demand_scale != 1 or diagram != reconstruction.diagram:
            after = from_demand(reconstruction, diagram, scenario.demand_scale)
        notes = demand_notes(reconstruction, after)

    traffic = after.traffic
    road = (
        find_measured_bottlenecks(traffic, (entry, exit))
        if isinstance(traffic, MeasuredTraffic) and scenario.events
        else []
    )
    imposed = impose_events(traffic, scenario.events, road=road, road_end=exit)
    surface = imposed.surface
    queues = measure_queues(traffic, imposed, entry=entry, last=after.label_range[1])

    baseline_time = before.traffic.surface.crossing_time(before.labels, exit) - before.departure_time
    scenario_time = surface.crossing_time(after.labels, exit) - after.departure_time
    free_time = (exit - entry) / reconstruction.diagram.v_max
    if (unknown := np.isnan(baseline_time).mean()) > 0:
        notes.append(f"The reconstruction has no travel time for {unknown:.1%} of the vehicles, which are left out.")
    unhindered_entry = traffic.surface.crossing_time(after.labels, entry)
    if (surface.crossing_time(after.labels, entry) > unhindered_entry + NOTABLE_DELAY).any():
        notes.append(
            "The queue reaches back past the entry. The wait there counts, and the road before it is taken to be the "
            "same, with traffic arriving at the free speed."
        )
    if imposed.conditions and np.nanmax(np.abs(scenario_time - baseline_time)) < NOTABLE_DELAY and before is after:
        notes.append(
            "No vehicle leaves the section as much as a second later: those held up would have waited further on "
            "anyway, or lose next to nothing."
        )
    return Outcome(
        baseline=before.traffic.surface,
        scenario=surface,
        baseline_label_range=before.label_range,
        scenario_label_range=after.label_range,
        baseline_delay=_vehicle_hours(before, baseline_time - free_time),
        scenario_delay=_vehicle_hours(after, scenario_time - free_time),
        departure_time=before.departure_time[::CURVE_STRIDE],
        baseline_travel_time=baseline_time[::CURVE_STRIDE],
        scenario_travel_time=scenario_time[::CURVE_STRIDE],
        queue_time=queues.t,
        queue_length=queues.length,
        clearing_time=queues.clearing_time,
        paths=imposed.paths,
        notes=(*notes, *_event_notes(scenario, imposed, queues)),
    )


def _vehicle_hours(start: StartingTraffic, seconds: Floats) -> float:
    first, last = start.label_range
    return float(np.nansum(seconds) * (last - first) / seconds.size / 3600)


def _event_notes(scenario: Scenario, imposed: ImposedEvents, queues: Queues) -> list[str]:
    notes = [
        f"Event {number} ({event.title}) holds no one up: it lets through all the traffic that reaches it."
        for number, (event, conditions) in enumerate(zip(scenario.events, imposed.of_events, strict=True), start=1)
        if not conditions
    ]
    if imposed.of_road:
        notes.append(
            "Delayed vehicles run into measured congestion. While that lasts, its head lets through only the flow "
            "that was measured there, so time lost upstream is not made up."
        )
    if not queues.clears:
        notes.append(
            "The queue has not cleared when the last counted vehicle passes, so there is no clearing time, and the "
            "delay of later vehicles is missing."
        )
    return notes
